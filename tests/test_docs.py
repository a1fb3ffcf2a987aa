"""The manual's examples run, its links lead somewhere, and its generated page is current."""

import doctest
import re
import shlex
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import thalweg
from tests import terrains
from tests.manual import PAGES, ROOT, commands, examples
from tests.survey_walk import prepare_the_survey_walk
from thalweg.cli import main
from tools import write_controls

# These need a host or a cluster, and have tests of their own.
ELSEWHERE = ("install", "render", "batch")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A working folder with the heightmap that the examples name."""
    monkeypatch.chdir(tmp_path)
    Image.fromarray((terrains.fractal(96) * 65).astype(np.uint16)).save("mountain.png")
    return tmp_path


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/walk-range.md", "docs/assets.md"])
def test_python_examples(page, folder):
    exec("\n".join(examples(page, "python")), {})
    assert list(folder.glob("out/*/preview.png"))


@pytest.mark.parametrize("page", ["README.md", "docs/command-line.md", "docs/assets.md"])
def test_commands(page, folder):
    here = [arguments for arguments in commands(page) if arguments[0] not in ELSEWHERE]
    assert here
    for arguments in here:
        assert main(arguments) == 0, arguments


def test_the_walk_from_a_survey(folder):
    prepare_the_survey_walk()
    for arguments in commands("docs/walk-survey.md"):
        assert main(arguments) == 0, arguments
    named = re.findall(
        r"`(\w+\.(?:png|geojson))`", (ROOT / "docs/walk-survey.md").read_text(encoding="utf-8").split("## 4")[1]
    )
    assert all((folder / "out/level" / name.replace("NAME", "rock")).exists() for name in named)


def test_the_examples_of_formats(folder):
    assert [main(arguments) for arguments in commands("docs/formats.md")] == [0, 0]
    exec("\n".join(examples("docs/formats.md", "python")), {})
    assert (folder / "out/plain/height.npy").exists() and (folder / "out/python/river.png").exists()


def test_the_examples_of_guides(folder):
    exec("\n".join(examples("docs/guides.md", "python")), {})
    (command,) = examples("docs/guides.md", "sh")
    assert main(shlex.split(command.replace("examples/", f"{ROOT.as_posix()}/examples/"))[1:]) == 0
    assert list(folder.glob("out/*/road.*"))


def test_the_preset_and_the_job(folder):
    Path("mesa.toml").write_text(examples("docs/command-line.md", "toml")[0])
    assert thalweg.load_preset("mesa.toml").talus_angle == 55
    Path("job.toml").write_text(examples("docs/batch.md", "toml")[0].replace("1009", "127"))
    assert main(["batch", "job.toml", "--workers", "1"]) == 0
    assert len(list(folder.glob("results/*/preview.png"))) == 16


@pytest.mark.parametrize("module", ["terrain", "hydrology.flow", "hydrology.filling", "simulation.simulation"])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(import_module(f"thalweg.{module}"))
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, heading in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if heading:
            titles = re.findall("^#+ (.*)", linked.read_text(encoding="utf-8").lower(), re.M)
            assert heading in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_page_of_controls_is_current():
    assert (ROOT / "docs/controls.md").read_text(encoding="utf-8") == write_controls.page(), "run make generated"
