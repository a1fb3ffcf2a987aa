"""Installs a zip of the add-on, ours or the release's, and times each piece of work that is named on its input."""

import os
import sys
import time
import timeit
from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import Any

import bpy

ADDON = "bl_ext.user_default.thalweg"
_SIZE = 1024
# A river across the terrain, in metres from its middle.
_RIVER = ((-3500, -2500), (-1000, -500), (1500, 0), (4000, 3000))
_NUDGE = 50.0
_CHANGES = 4
_SECONDS_BETWEEN_POLLS = 0.01  # as the preview's own timer


def addon(module: str) -> Any:
    return import_module(f"{ADDON}.{module}")


def seconds(work: Callable[[], object]) -> float:
    return timeit.timeit(work, number=1)


class Trials:
    """Each public method returns the seconds that count."""

    def __init__(self) -> None:
        bpy.ops.wm.read_homefile(use_empty=True)
        self._bare, self._dressed = (self._generate(with_material) for with_material in (False, True))
        self._source = addon("scene.survey").survey(bpy.context, self._bare, {}).terrain()
        self._landscape = addon("engine").worker().erode(self._source).wait()

    def slider(self) -> float:
        return self._follow(self._bare, partial(_nudge_slider, self._bare))

    def slider_with_material(self) -> float:
        return self._follow(self._dressed, partial(_nudge_slider, self._dressed))

    def covers(self) -> float:
        return self._follow(self._dressed, partial(_nudge_slider, self._dressed), until="is_settled")

    def guide(self) -> float:
        return self._follow_guide(self._bare)

    def guide_with_material(self) -> float:
        return self._follow_guide(self._dressed)

    def added(self) -> float:
        return self._added(self._bare)

    def added_with_material(self) -> float:
        return self._added(self._dressed)

    def _added(self, terrain: Any) -> float:
        """Mesh in, to the worker and back, and heights, layers, water and rivers out."""
        addon("preview").forget()
        thalweg, worker, results = import_module("thalweg"), addon("engine").worker(), addon("scene.results")

        def in_and_out() -> None:
            found = addon("scene.survey").survey(bpy.context, terrain, {}, from_start=True)
            found.terrain()
            results.write_result(
                bpy.context, found, self._landscape, results.Extras(add_material=terrain == self._dressed)
            )
            bpy.context.view_layer.update()

        # With no erosion or water to compute, the engine is quick and steady, and as many bytes cross to it and back.
        idle = self._source, thalweg.ErosionSettings(strength=0.0, river_density=0.0, lakes=0.0)
        return seconds(in_and_out) + seconds(lambda: worker.erode(*idle).wait()) - seconds(lambda: thalweg.erode(*idle))

    def _generate(self, with_material: bool) -> Any:
        bpy.ops.thalweg.generate(size=_SIZE, scene_width=0, add_water=False, add_material=with_material)
        return bpy.context.object

    def _follow_guide(self, terrain: Any) -> float:
        guide = addon("scene.guides").new_guide(terrain, "river")
        points = guide.data.splines.new("BEZIER").bezier_points
        points.add(len(_RIVER) - 1)
        for point, place in zip(points, _RIVER, strict=True):
            point.co, point.handle_left_type, point.handle_right_type = (*place, 0.0), "AUTO", "AUTO"

        def nudge() -> None:
            points[1].co.y += _NUDGE

        spent = self._follow(terrain, nudge)
        bpy.data.objects.remove(guide)
        return spent

    def _follow(self, terrain: Any, change: Callable[[], None], until: str = "is_shaped") -> float:
        """The mean of a few changes, each from a settled preview to the next."""
        addon("scene.objects").select_only(bpy.context, terrain)
        spent = 0.0
        for _ in range(_CHANGES):
            _await("is_settled")
            change()
            spent += seconds(partial(_await, until))
        _await("is_settled")
        return spent / _CHANGES


def _nudge_slider(terrain: Any) -> None:
    terrain.thalweg.look.strength += 0.001


def _await(stage: str) -> None:
    """What the preview's timer does in a window. The release's has only the one stage."""
    preview = addon("preview")
    is_reached = getattr(preview, stage, preview.is_settled)
    bpy.context.view_layer.update()
    preview.update(bpy.context)
    while not is_reached():
        time.sleep(_SECONDS_BETWEEN_POLLS)
        preview.update(bpy.context)
    bpy.context.view_layer.update()


if __name__ == "__main__":
    bpy.ops.extensions.package_install_files(filepath=sys.argv[1], repo="user_default", enable_on_install=True)
    os.environ["NUMBA_CACHE_DIR"] = bpy.utils.extension_path_user(ADDON, path="kernels")
    trials = Trials()
    for name in sys.stdin:
        print("\nseconds", getattr(trials, name.strip())(), flush=True)
