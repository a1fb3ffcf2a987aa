"""Runs in the Windows build of Blender, where under_wine.py has installed the zip."""

import os
import signal
import tempfile
import threading
from importlib import import_module

import bpy
import numpy as np
import pytest

ADDON = "bl_ext.user_default.thalweg"
ops = bpy.ops.thalweg


@pytest.fixture(autouse=True)
def terrain():
    bpy.ops.preferences.addon_enable(module=ADDON)
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=48, y_subdivisions=48)
    for vertex in bpy.context.object.data.vertices:
        vertex.co.z = 0.4 * np.exp(-3 * vertex.co.length_squared) + 0.02 * np.sin(9 * vertex.co.x)


def heights():
    return [vertex.co.z for vertex in bpy.context.object.data.vertices]


def worker():
    return import_module(f"{ADDON}.engine").worker()


def test_an_eroded_scene_is_saved_opened_and_reset(tmp_path):
    before, path = heights(), str(tmp_path / "Zoë's 地形.blend")
    assert ops.erode() == {"FINISHED"}
    eroded = heights()
    bpy.ops.wm.save_as_mainfile(filepath=path)
    bpy.ops.wm.open_mainfile(filepath=path)
    assert heights() == eroded != before
    ops.reset()
    assert heights() == before


def test_a_landscape_is_generated():
    bpy.ops.object.delete()
    assert ops.generate(size=64) == {"FINISHED"}
    assert np.ptp(heights()) > 0


def test_a_killed_worker_leaves_the_scene_whole_and_is_replaced():
    before = heights()
    worker().describe().wait()
    threading.Timer(2, os.kill, (worker().pid, signal.SIGTERM)).start()
    with pytest.raises(RuntimeError, match="stopped unexpectedly"):
        ops.simulate(steps=10**9)
    assert heights() == before
    assert ops.erode() == {"FINISHED"}


def test_disabling_leaves_no_folder_behind(tmp_path, monkeypatch):
    worker().close()
    # Other suites share Wine's temporary folder meanwhile, and Wine ignores a TEMP that comes from Linux.
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("TEMP", str(tmp_path))
    ops.erode()
    assert list(tmp_path.glob("thalweg-*"))
    bpy.ops.preferences.addon_disable(module=ADDON)
    assert not list(tmp_path.iterdir())
