from pathlib import Path

import numpy as np
import pytest

import thalweg
from thalweg.farm.batch.job import read_job
from thalweg.files.record import read_record

JOB = 'version = 1\nmode = "refine"\ninputs = ["hills.png"]\nresolution = 127\n'


def test_the_command_does_what_python_does(run):
    run("refine hills.png -o out")
    np.testing.assert_array_equal(thalweg.read("out").height, thalweg.refine(thalweg.read("hills.png")).height)


def test_a_result_from_python_repeats(run):
    thalweg.write(thalweg.refine(thalweg.read("hills.png"), resolution=100), "first")
    assert "Every file is the same" in run("repeat first -o second --input hills.png").out


def test_a_job_refines_and_redoes_its_items_when_the_mode_changes(run):
    for mode in ("refine", "erode"):
        Path("job.toml").write_text(JOB.replace("refine", mode))
        (item,) = thalweg.run_batch("job.toml", workers=1)
        expected = getattr(thalweg, mode)(thalweg.read("hills.png"), resolution=127)
        np.testing.assert_array_equal(thalweg.read(item.folder).height, expected.height)


def test_a_preset_keeps_a_results_sea_and_a_flag_drains_it(run):
    run("generate --size 48 --sea-level 0.2 -o first")
    run("refine first --preset glacial -o preset")
    thalweg.build_world("refine", "first", "python", thalweg.PRESETS["glacial"])
    Path("job.toml").write_text('version = 1\nmode = "refine"\ninputs = ["first"]\npresets = ["glacial"]')
    (item,) = read_job(Path("job.toml"), None).items
    assert item.run.get(thalweg.ErosionSettings).sea_level == read_record(Path("preset"))["settings"]["sea_level"]
    run("refine first --preset glacial --sea-level 0 -o dry")
    first, *kept, dry = (read_record(Path(name))["sea_level"] for name in ("first", "preset", "python", "dry"))
    assert kept == pytest.approx([first, first], abs=1) and dry is None


def test_a_wrong_mode_is_named(run):
    for text, cause in (
        (JOB.replace("refine", "refin"), "Did you mean 'refine'"),
        (JOB + 'shapes = ["range"]', "Only"),
    ):
        Path("job.toml").write_text(text)
        assert cause in run("batch job.toml", 1).err
