"""The add-on beside the release's, each built and installed in a Blender of its own: make bench ONLY=blender"""

import os
import platform
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.release import unpack_release
from benchmarks.timing import side_by_side

_ROOT = Path(__file__).parents[1]
_PLATFORM = {"Linux": "linux-x64", "Windows": "windows-x64", "Darwin": "macos-arm64"}[platform.system()]
# Each row's name, our trial and the release's in scripts/in_blender.py, and its target. The release has no guides.
_ROWS = (
    ("from a slider to the preview", "slider", "slider", "at most 1.5"),
    ("from a guide to the preview, beside a slider", "guide", "slider", "at most 1.5"),
    ("from a slider to the preview, with the material", "slider_with_material", "slider_with_material", "at most 1.5"),
    ("from a guide to the preview, with the material", "guide_with_material", "slider_with_material", "at most 1.5"),
    ("from a slider to the material's covers", "covers", "slider_with_material", ""),
    ("added to the engine's time, 1024²", "added", "added", "500 ms"),
    ("added to the engine's time, with the material", "added_with_material", "added_with_material", "500 ms"),
)


def compare(python: str, rounds: int) -> Iterator[tuple[str, float, float, str]]:
    """Each row's name, our seconds, the release's, and its target. `python` has `bpy`."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        unpack_release(folder)
        with _blender(python, _ROOT, folder / "ours") as ours, _blender(python, folder, folder / "release") as release:
            for work, our_trial, their_trial, target in _ROWS:
                trials = partial(_ask, ours, our_trial), partial(_ask, release, their_trial)
                side_by_side(*trials, rounds=1)  # compiles
                our_seconds, their_seconds = side_by_side(*trials, rounds=rounds)
                yield work, our_seconds, their_seconds, target


@contextmanager
def _blender(python: str, checkout: Path, profile: Path) -> Iterator["subprocess.Popen[str]"]:
    options = f"--platform={_PLATFORM}", f"--output={profile}", f"--downloads={_ROOT / 'build/wheels'}"
    subprocess.run([sys.executable, checkout / "tools/build_addon.py", *options], check=True, stdout=subprocess.DEVNULL)
    command = python, Path(__file__).with_name("scripts") / "in_blender.py", next(profile.glob("*.zip"))
    environment, pipe = os.environ | {"BLENDER_USER_RESOURCES": str(profile)}, subprocess.PIPE
    with subprocess.Popen(command, env=environment, stdin=pipe, stdout=pipe, text=True) as process:
        yield process
        process.communicate()


def _ask(blender: "subprocess.Popen[str]", trial: str) -> float:
    assert blender.stdin is not None and blender.stdout is not None
    print(trial, file=blender.stdin, flush=True)
    for line in blender.stdout:  # Blender prints there too
        if line.startswith("seconds "):
            return float(line.split()[1])
    raise RuntimeError(f"Blender stopped during '{trial}'.")
