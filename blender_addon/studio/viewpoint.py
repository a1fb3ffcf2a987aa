"""Finds a place on the ground that is worth looking from, by tracing what could be seen from many."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from thalweg import Landscape
from thalweg.resampling import bilinear
from thalweg.settings.render import RenderSettings
from thalweg.terrain import Array

from ..geometry.frame import Frame
from ..geometry.interpolation import stretched
from ..scene.map_place import metres_in_unit

FIELD = 60.0
"""Degrees across the picture."""
CLEARING = 60.0
"""Metres around the camera that have no trees."""
_PLACES, _BEARINGS, _STEPS = 600, 60, 72
# A view takes this many neighbouring bearings.
_ACROSS = round(_BEARINGS * FIELD / 360) + 1
# In map widths: where the foreground ends, and where each of the grounds behind it does.
_FOREGROUND, _GROUNDS = 0.025, (0.07, 0.18, 1.0)
# Radians: the best height for the summits above the horizon, and how far below them the picture reaches.
_SUMMITS, _BELOW_SUMMITS = 0.22, 0.46
# Degrees from behind the camera: where the sun may stand. Light from there shows the relief.
_SUN_SIDES = (58.0, -58.0, 76.0, -76.0, 94.0, -94.0)
# Radians: ground is well lit when the sun stands this far above it.
_FULL_LIGHT = 0.3
# Metres.
_CANOPY = 20.0


@dataclass(frozen=True, kw_only=True)
class Viewpoint:
    eye: Array
    """In ground space."""
    heading: float
    """Degrees clockwise from north."""
    skyline: float
    """The angle of its highest part above the horizon, in radians."""


@dataclass(frozen=True, kw_only=True)
class _Sights:
    """Lines of sight, as (places, bearings, steps outwards)."""

    distance: Array
    """Of each step, in map widths."""
    horizon: Array
    """The angle of the highest land so far."""
    wet: Array
    wooded: Array


def find_viewpoint(frame: Frame, landscape: Landscape, forest: Array, settings: RenderSettings) -> Viewpoint:
    """Whatever the settings give of its place and bearing is kept. `forest` is a map of any size."""
    water, metre = landscape.layers["water"], 1 / metres_in_unit(frame)[0]
    surface, forest = (landscape.height + water) / frame.scale[2], stretched(forest, frame.shape)
    if settings.camera_east is None:
        eyes = _places(frame, surface, water > 0, forest)
    else:
        eyes = frame.local(np.array([(settings.camera_east, settings.camera_north, 0.0)]), landscape.cell_size)
    surface = np.nan_to_num(surface, nan=np.nanmin(surface))
    eyes[:, 2] = bilinear(surface, *frame.cells_at(eyes)) + settings.eye_height * metre

    first = 0.0 if settings.camera_bearing is None else settings.camera_bearing + 180
    turns = np.radians(first + np.arange(_BEARINGS) * 360 / _BEARINGS)
    reach = np.geomspace(min(frame.spacing) / 2, max(frame.extent), _STEPS, dtype=np.float32)
    rows, cols = _cells_along(frame, eyes, turns, reach)
    is_mapped = (rows >= 0) & (rows <= frame.shape[0] - 1) & (cols >= 0) & (cols <= frame.shape[1] - 1)
    nearest = tuple(
        np.rint(lines).astype(int).clip(0, side - 1) for lines, side in zip((rows, cols), frame.shape, strict=True)
    )
    wooded = np.minimum(4 * forest[nearest], 1) * bool(settings.scatter)
    tops = bilinear(surface, rows, cols) + wooded * (reach > CLEARING * metre) * _CANOPY * metre
    angle = np.where(is_mapped, np.arctan((tops - eyes[:, 2, None, None]) / reach), -np.pi / 2)
    horizon = np.maximum.accumulate(angle, axis=2)
    merit = _merit(_Sights(distance=reach / max(frame.extent), horizon=horizon, wet=water[nearest] > 0, wooded=wooded))
    if settings.camera_bearing is not None:
        merit = merit[:, :1]
    for _ in range(settings.viewpoint):  # the next best view is some way from the others
        place, turn = np.unravel_index(np.argmax(merit), merit.shape)
        merit[np.linalg.norm(eyes - eyes[place], axis=1) < 0.07 * max(frame.extent)] -= 100
    skyline = max(float(_in_view(horizon[..., -1])[place, turn].max()), _SUMMITS / 2)
    return Viewpoint(eye=eyes[place], heading=math.degrees(turns[turn]) % 360, skyline=skyline)


def _merit(sights: _Sights) -> Array:
    """Of each place and heading. The best has summits in the middle, ridge behind ridge, and water in front."""
    distance, skyline = sights.distance, _in_view(sights.horizon[..., -1])
    summit = skyline.max(axis=2)
    bottom = (summit - _BELOW_SUMMITS)[..., None]
    # The share of the picture's height that each step takes.
    filled = np.diff(np.maximum(sights.horizon, bottom), axis=2, prepend=bottom) / _BELOW_SUMMITS

    def share(of: Array) -> Array:
        return _in_view((filled * of).sum(axis=2)).mean(axis=2)

    is_near = distance <= _FOREGROUND
    grounds = [share((distance > low) & (distance <= high)) for low, high in pairwise((_FOREGROUND, *_GROUNDS))]
    is_ridge = (filled[..., 1:] > 0) & (filled[..., :-1] == 0) & ~is_near[1:]
    far_skyline = _in_view(np.where(filled * (distance > _GROUNDS[0]) > 0, sights.horizon, 0).max(axis=2))
    middle = far_skyline[..., _ACROSS // 4 : -(_ACROSS // 4)].max(axis=2)
    return np.asarray(
        2.5 * np.minimum(middle / _SUMMITS, 1)
        - 8 * np.maximum(summit - np.minimum(middle, 1.2 * _SUMMITS) - 0.02, 0)
        + 2.0 * np.prod([np.minimum(ground / 0.14, 1) for ground in grounds], axis=0) ** (1 / 3)
        + 0.2 * np.minimum(_in_view(is_ridge.sum(axis=2)).mean(axis=2), 3)
        + 2.2 * np.sqrt(np.minimum(share(sights.wet) / 0.22, 1))
        - 4 * np.maximum(share(is_near & ~sights.wet) - 0.2, 0)
        - 2 * share(is_near * sights.wooded)
        - 6 * np.maximum(-0.03 - skyline, 0).mean(axis=2)
    )


def sun_for(frame: Frame, landscape: Landscape, viewpoint: Viewpoint, sun_height: float) -> float:
    """The bearing, well to one side of the camera, from which the sun lights the most of the picture."""
    surface = (landscape.height + landscape.layers["water"]) / frame.scale[2]
    surface, eye = np.nan_to_num(surface, nan=np.nanmin(surface)), viewpoint.eye
    turns = np.radians(viewpoint.heading + np.linspace(-FIELD / 2, FIELD / 2, 24))
    reach = np.geomspace(min(frame.spacing), max(frame.extent), 2 * _STEPS)
    rows, cols = (lines[0] for lines in _cells_along(frame, eye[None], turns, reach))
    height, bottom = bilinear(surface, rows, cols), viewpoint.skyline - _BELOW_SUMMITS
    horizon = np.maximum.accumulate(np.maximum(np.arctan((height - eye[2]) / reach), bottom), axis=1)
    filled = np.diff(horizon, prepend=bottom)

    def light(bearing: float) -> float:
        north, east = (way(math.radians(bearing)) * reach for way in (math.cos, math.sin))
        sunward = bilinear(
            surface, rows[..., None] - north / frame.spacing[1], cols[..., None] + east / frame.spacing[0]
        )
        clearance = math.radians(sun_height) - np.arctan((sunward - height[..., None]) / reach).max(axis=2)
        return float((filled * (clearance / _FULL_LIGHT).clip(0, 1)).sum())

    return max((viewpoint.heading + 180 + side for side in _SUN_SIDES), key=light)


def _in_view(values: Array) -> Array:
    """From (places, bearings) to (places, headings, bearings in the picture)."""
    return values[:, (np.arange(_BEARINGS)[:, None] + np.arange(_ACROSS) - _ACROSS // 2) % _BEARINGS]


def seen_from(frame: Frame, height: Array, eye: Array, lift: float) -> Array:
    """Whether something `lift` tall on each cell can be seen from the eye. All is in ground space."""
    surface, turns = np.nan_to_num(height, nan=np.nanmin(height)), np.linspace(-np.pi, np.pi, 1441)
    reach = np.linspace(min(frame.spacing), math.hypot(*frame.extent) + np.linalg.norm(eye[:2]), 900)
    ground = bilinear(surface, *_cells_along(frame, eye[None], turns, reach))[0]
    hidden_below = np.maximum.accumulate((ground - eye[2]) / reach, axis=1)
    east, north, up = (frame.positions(np.arange(surface.size), surface * frame.scale[2]) - eye).T
    away = np.maximum(np.hypot(east, north), reach[0])
    ray = np.rint((np.arctan2(east, north) + np.pi) / (turns[1] - turns[0])).astype(int)
    step = (np.searchsorted(reach, away) - 2).clip(0, len(reach) - 1)
    return np.reshape((up + lift) / away >= hidden_below[ray, step], surface.shape)


def _places(frame: Frame, surface: Array, wet: Array, forest: Array) -> Array:
    """In the open: half on shores, and half anywhere. With no such place, anywhere at all."""
    chance, known = np.random.default_rng(0), np.isfinite(surface)
    free = known & ~wet & (forest < 0.1)
    shore = known & ~wet & np.any([np.roll(wet, step, axis) for step in (-1, 1) for axis in (0, 1)], axis=0)
    choices = [among for among in (free, shore) if among.any()] or [known]
    cells = [chance.choice(np.flatnonzero(among), _PLACES // 2) for among in choices]
    return frame.positions(np.concatenate(cells), surface)


def _cells_along(frame: Frame, eyes: Array, turns: Array, reach: Array) -> tuple[Array, Array]:
    """Rows and columns, as (eyes, turns, reach)."""
    rows, cols = frame.cells_at(eyes)
    north, east = (np.outer(way(turns), reach).astype(np.float32) for way in (np.cos, np.sin))
    return rows[:, None, None] - north / frame.spacing[1], cols[:, None, None] + east / frame.spacing[0]
