import os
import signal
import sys
from dataclasses import replace

import bpy
import numpy as np
import pytest
from numpy.testing import assert_array_equal

import thalweg

from .conftest import ADDON
from .scenes import (
    SPACING,
    addon,
    as_map,
    evaluated,
    grid,
    inventory,
    ops,
    positions,
    reopen,
    set_positions,
    settle,
    snapshot,
)


@pytest.fixture
def preferences():
    yield bpy.context.preferences.addons[ADDON].preferences
    bpy.context.preferences.addons[ADDON].preferences.python = ""


def test_when_the_worker_dies_the_scene_is_whole_and_the_next_run_works():
    terrain, worker = grid(), addon("engine").worker()
    before = snapshot(terrain)
    worker.describe().wait()
    earlier = signal.signal(signal.SIGALRM, lambda *_: os.kill(worker.pid, signal.SIGKILL))
    signal.alarm(2)
    with pytest.raises(RuntimeError, match="stopped unexpectedly"):
        ops.simulate(steps=10**9)
    signal.signal(signal.SIGALRM, earlier)
    assert snapshot(terrain) == before
    assert ops.erode() == {"FINISHED"}


def test_another_python_is_used_and_described(preferences, tmp_path):
    terrain = grid()
    before = snapshot(terrain)
    preferences.python = sys.executable  # without the add-on's wheels, it has no numba
    with pytest.raises(RuntimeError, match="has no numba"):
        ops.erode()
    assert snapshot(terrain) == before

    wheels = bpy.path.abspath(thalweg.__path__[0] + "/..")
    other = tmp_path / "other python"
    other.write_text(f'#!/bin/sh\nPYTHONPATH="{wheels}" exec "{sys.executable}" "$@"\n')
    other.chmod(0o755)
    preferences.python = str(other)
    ops.check_engine()
    assert "numba" in addon("engine").findings()[0] and "cpu" in " ".join(addon("engine").findings()).lower()
    assert ops.erode() == {"FINISHED"}


def test_compiled_kernels_are_kept_for_the_next_worker():
    engine, source = addon("engine"), thalweg.Terrain(as_map(grid()))
    engine.worker().erode(source).wait()
    engine.shut_down()
    job = engine.worker().erode(source)
    job.wait()
    assert job.notices == []


def surveyed(terrain):
    found = addon("scene.survey").survey(bpy.context, terrain, {})
    return found, addon("engine").worker().erode(found.terrain()).wait()


def write(found, landscape):
    results = addon("scene.results")
    results.write_result(bpy.context, found, landscape, results.Extras())


def test_a_result_that_is_not_finite_is_never_written():
    terrain = grid()
    before, (found, landscape) = snapshot(terrain), surveyed(terrain)
    with pytest.raises(thalweg.ThalwegError, match="not finite"):
        write(found, replace(landscape, height=np.where(landscape.height > 1, np.inf, landscape.height)))
    assert snapshot(terrain) == before


def test_edits_during_a_run_win():
    terrain = grid()
    run = surveyed(terrain)
    set_positions(terrain, positions(terrain) + 1)
    edited = snapshot(terrain)
    with pytest.raises(thalweg.ThalwegError, match="edited during the run"):
        write(*run)
    assert snapshot(terrain) == edited
    bpy.ops.object.delete()
    with pytest.raises(thalweg.ThalwegError, match="deleted during the run"):
        write(*run)


def test_the_preview_follows_the_sliders_and_is_never_saved(tmp_path):
    terrain = grid()
    source, before, contents = thalweg.Terrain(as_map(terrain), cell_size=SPACING), snapshot(terrain), inventory()
    for strength in (0.25, 0.75):
        terrain.thalweg.look.strength = strength
        settle()
        shown = positions(evaluated(terrain))[:, 2]
        assert np.isin(thalweg.erode(source, thalweg.ErosionSettings(strength=strength)).height, shown).all()
    assert_array_equal(as_map(terrain), source.height)
    assert (snapshot(reopen(tmp_path)), inventory()) == (before, contents)


def test_the_previews_covers_follow_its_shape_once_the_slider_rests():
    terrain, preview = grid(), addon("preview")
    ops.erode()
    images = set(bpy.data.images.keys())
    for strength in (0.2, 0.3):
        terrain.thalweg.look.strength = strength
        preview.update(bpy.context)
    while not preview.is_shaped():
        preview.update(bpy.context)
    assert terrain.modifiers and not preview.is_settled() and set(bpy.data.images.keys()) == images
    settle()
    assert set(bpy.data.images.keys()) > images
    preview.forget()


def test_a_run_or_an_undo_takes_the_preview_down():
    terrain = grid()
    settle()
    ops.erode()
    assert bpy.context.object == terrain and not terrain.modifiers
    contents = inventory()
    settle()
    assert not evaluated(terrain.children[1]).data.vertices
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo()
    assert inventory() == contents and not any(found.modifiers for found in bpy.data.objects)


def test_the_preview_says_why_it_cannot_show():
    bpy.ops.mesh.primitive_uv_sphere_add()
    addon("preview").update(bpy.context)
    assert "not a terrain" in addon("preview").message()


def test_showing_the_panel_starts_no_compiler_without_a_window():
    engine = addon("engine")
    engine.shut_down()
    engine.warm_up()
    assert not bpy.app.timers.is_registered(engine._keep_warming) and engine._state.worker is None
