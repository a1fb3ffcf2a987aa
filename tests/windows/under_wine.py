"""Runs tests in the Windows builds that setup.mk installs. Only `make test-windows` collects this file."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.blender.test_addon import INSTALL

ROOT = Path(__file__).parents[2]
OF_LINUX = ("THALWEG_", "PYTEST_", "PYTHON")  # variables that are not handed on
# Wine is slow to start each of its many Dask processes. The other suites run batches on one worker.
TOO_SLOW = "tests/cli/test_batch.py", "tests/cli/test_tls.py"
# For a machine that is several times slower than usual. A hang ends with the first, and shows where it was.
SECONDS_FOR_A_TEST, SECONDS_FOR_A_RUN = 300, 1200
PYTEST = ("-m", "pytest", "-q", "-rfEs", "-p", "no:cacheprovider", "--durations=8", f"--timeout={SECONDS_FOR_A_TEST}")


def on_windows(path):
    return "Z:" + str(path).replace("/", "\\")


def output_until_it_ends(process):
    """The pipe's end would come too late: Wine's own services inherit it, and last while any other test runs."""
    output, ended = b"", False
    with process:
        os.set_blocking(process.stdout.fileno(), False)
        while not ended:
            time.sleep(0.1)
            ended = process.poll() is not None
            output += process.stdout.read() or b""
    return output


def python(environment, *words, **variables):
    """Output goes to a pipe, since Wine gives Python no valid handle for a file."""
    program = Path(os.environ["THALWEG_TEST_WINDOWS"], environment, "python.exe")
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(OF_LINUX)}
    variables["PYTHONPYCACHEPREFIX"] = "C:\\bytecode"  # every process would compile anew, or mix it with Linux's
    if data := os.environ.get("THALWEG_TEST_DATA"):
        variables["THALWEG_TEST_DATA"] = on_windows(data)
    process = subprocess.Popen(
        ["timeout", str(SECONDS_FOR_A_RUN), os.environ["THALWEG_TEST_WINE"], program, *words],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        cwd=ROOT,
        env=inherited | variables,
    )
    output = output_until_it_ends(process).decode(errors="replace")
    print(output)
    assert process.returncode == 0
    return output


def test_the_zip_in_blender(tmp_path):
    build = [sys.executable, ROOT / "tools/build_addon.py", "--platform", "windows-x64", "--output", tmp_path]
    subprocess.run(build, check=True, timeout=SECONDS_FOR_A_TEST)
    resources = tmp_path / "Blender für 地形"
    resources.mkdir()
    options = {"BLENDER_USER_RESOURCES": on_windows(resources)}
    python("bpy", "-c", INSTALL, on_windows(next(tmp_path.glob("*.zip"))), **options)
    python("bpy", *PYTEST, "--noconftest", "tests/windows/in_blender.py", **options)


@pytest.mark.parametrize("suites", ["windows worker cli", "files"])
def test_the_wheel(suites, tmp_path):
    assert "site-packages" in python("wheel", "-c", "import thalweg; print(thalweg.__file__)")
    chosen = (*(f"tests/{name}" for name in suites.split()), *(f"--ignore={name}" for name in TOO_SLOW))
    python("wheel", *PYTEST, f"--basetemp={on_windows(tmp_path)}", *chosen)
