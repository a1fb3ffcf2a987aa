"""Nothing is lost: limits, stops and dead workers, through the command."""

import errno
import json
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import thalweg
from tests import terrains
from tests.cli.test_batch import cluster, wait_for  # noqa: F401
from tests.files.samples import contents
from thalweg.farm.world import budget, store
from thalweg.farm.world.crews import in_lots

pytestmark = pytest.mark.usefixtures("small_blocks")
ERODE = "erode hills.png --resolution 520 --layers river,drainage"
SCRATCH = Path("out/thalweg-unfinished")


@pytest.fixture
def full_disk(monkeypatch):
    """Makes the disk fill as a block of the named pass is noted, once."""
    keep, failing, kept = store.Scratch.keep, [], []

    def keeping(self, name, notes):
        if name in failing:
            failing.clear()
            raise OSError(errno.ENOSPC, "No space left on device")
        kept.append(name)
        keep(self, name, notes)

    monkeypatch.setattr(store.Scratch, "keep", keeping)
    return failing, kept


def test_a_stopped_run_goes_on_to_the_same_bits(run, full_disk):
    failing, kept = full_disk
    run(f"{ERODE} --workers 1 -o first")
    passes = kept.copy()
    kept.clear()
    for name in ("finish-1", "blend-2", "turn-1", "silt-3", "write-1"):
        failing.append(name)
        assert "same command" in run(f"{ERODE} --workers 1 -o out", 1).err
        assert [path.name for path in Path("out").iterdir()] == [SCRATCH.name]
    assert "Going on" in run(f"{ERODE} --workers 1 -o out").out
    assert kept == passes and contents(Path("out")) == contents(Path("first"))
    assert "Every file is the same" in run("repeat out -o again").out


@pytest.mark.parametrize("change", ["input", "settings"])
def test_blocks_of_another_run_are_not_used(run, full_disk, change):
    height = terrains.fractal(400)
    np.save("a.npy", height)
    full_disk[0].append("fill-1")
    run("fill a.npy --width 900 --workers 1 -o out", 1)
    np.save("a.npy", height[::-1] if change == "input" else height)
    shown = run(f"fill a.npy --width 900 --workers 1 -o out --neighbors {4 if change == 'settings' else 8}")
    expected = thalweg.fill(thalweg.read("a.npy"), neighbors=4 if change == "settings" else 8)
    assert "Going on" not in shown.out and np.array_equal(thalweg.read("out").height, expected)
    assert "Starting afresh" in shown.out and not SCRATCH.exists()


def test_a_run_in_memory_names_the_blocks_that_it_leaves(run, full_disk):
    full_disk[0].append("finish-1")
    run(f"{ERODE} --workers 1 -o out", 1)
    assert SCRATCH.name in run(f"{ERODE} -o out").out and SCRATCH.exists()


def test_a_dead_workers_blocks_are_redone_to_the_same_bits(run, cluster):  # noqa: F811
    address, client, workers = cluster

    def kill_a_busy_worker():
        wait_for(lambda: list(SCRATCH.glob("*/span-*.npz")))
        busy = wait_for(lambda: [worker for worker, keys in client.processing().items() if keys])[0]
        workers[client.scheduler_info()["workers"][busy]["name"]].kill()

    with ThreadPoolExecutor(1) as pool:
        killing = pool.submit(kill_a_busy_worker)
        shown = run(f"{ERODE} --scheduler {address} -o out")
        killing.result()
    assert "was lost" in shown.err and " left" in shown.err
    run(f"{ERODE} --workers 1 -o alone")
    assert contents(Path("out")) == contents(Path("alone"))


def test_a_memory_limit_decides_the_way(run, monkeypatch):
    monkeypatch.setattr(budget, "BYTES_PER_CELL", 2000)
    assert "by blocks" not in run("water hills.png --memory 2GB -o small").out
    np.save("a.npy", terrains.fractal(512))
    assert "by blocks" in run("water a.npy --width 9000 --memory 500MB -o out").out
    run("water a.npy --width 9000 --format tif -o whole")
    for name in ("height.tif", "drainage.tif", "lake.tif", "lakes.geojson"):
        assert Path("out", name).read_bytes() == Path("whole", name).read_bytes(), name


def test_a_batch_takes_large_items_by_blocks(run, monkeypatch):
    from thalweg.farm.batch import running, tasks

    def in_this_process(job, plan, *_):
        """Workers would not see the fixture's small blocks."""
        return {name: tasks.perform(task, "cpu", 1) for name, task in plan.tasks.items()}

    monkeypatch.setattr(budget, "BYTES_PER_CELL", 2000)
    monkeypatch.setattr(running, "_work_through", in_this_process)
    Path("job.toml").write_text(
        'version = 1\nshapes = ["range"]\nresolution = 420\nmemory = "500MB"\n[export]\nlayers = "none"'
    )
    first, again = (run("batch job.toml").out for _ in range(2))
    assert "1 of them will go by blocks" in first and "1 done" in first
    assert "by blocks" not in again and "1 kept" in again
    (record,) = Path("job-results").glob("*/thalweg.json")
    assert "blocks" in json.loads(record.read_text())["run"]["settings"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--memory 3", "with its unit"),
        ("--size 9000 --memory 100MB", "needs about"),
        ("--size 9000 --memory 1GB --workers 4", "Give fewer"),
        ("--size 9000 --memory 1GB --format exr", "--tiles"),
        ("--size 9000 --memory 1GB --backend cuda", "on the CPU"),
        ("--size 9000 --region 1,2,3", "four whole numbers"),
        ("--size 64 --region 0,0,9,9", "too small"),
    ],
)
def test_a_run_that_cannot_be_done_is_refused_at_once(run, flags, message):
    assert message in run(f"generate {flags} -o out", 1).err
    assert not Path("out").exists()


def test_the_disk_is_checked_first(run, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: type("Usage", (), {"free": 10**9}))
    assert "GB of disk" in run("generate --size 9000 --memory 1GB -o out", 1).err


def test_a_folder_of_the_scratchs_name_is_not_ours_to_clear(run):
    SCRATCH.joinpath("mine").mkdir(parents=True)
    assert "did not make it" in run(f"{ERODE} --workers 1 -o out", 1).err
    assert SCRATCH.joinpath("mine").exists()


@pytest.mark.parametrize(("count", "workers"), [(0, 2), (1, 0), (36, 2), (1000, 32)])
def test_lots_hold_each_block_once_and_end_singly(count, workers):
    names = [str(index) for index in range(count)]
    lots = list(in_lots(names, workers, 4))
    sizes = [len(lot) for lot in lots]
    assert [name for lot in lots for name in lot] == names
    assert sizes == sorted(sizes, reverse=True) and set(sizes) <= {1, 2, 3, 4} and set(sizes[-max(workers, 1) :]) <= {1}


def test_under_a_tight_ulimit_it_goes_by_blocks_alone(run, monkeypatch):
    monkeypatch.setattr(budget, "room_under_ulimit", lambda: 3e8)
    assert "ulimit" in run(f"{ERODE} -o out", 1).err
    monkeypatch.setattr(budget, "room_under_ulimit", lambda: 5e8)
    assert "Give fewer" in run(f"{ERODE} --workers 2 -o out", 1).err
    assert "on 1 worker." in run("erode hills.png --resolution 640 --layers none --textures -o out").out
