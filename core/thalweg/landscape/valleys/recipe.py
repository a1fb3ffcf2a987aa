"""Turns the artist's controls into the work of one level. The numbers were chosen by eye, beside surveyed terrain.

A triple is the value with its control at 0, ½ and 1. A pair is the value on any other rung, and on the lead rung.
"""

import math
from dataclasses import dataclass

import numpy as np

from thalweg.settings.look import ErosionSettings

# Rungs below this shape the valleys, and those above it the gullies on their sides.
FIRST_GULLY_RUNG = 3.5
# From this rung a level has so many cells that it gets fewer steps and sweeps. It also leaves floors to the alluvium.
FIRST_FINE_RUNG = 4.5

# The rung that lays out the trunk valleys, by `feature_size`. A coarser one spaces them more widely.
_LEAD_RUNG = (3.2, 1.0, 0.0)
# Steps on a level. More give better-joined networks. Fine rungs do with few.
_STEPS, _STEPS_SAVED = (8, 20), 6
# Sweeps of slope retreat in a step, on coarse and on fine rungs. More give flatter faces.
_COARSE_SWEEPS, _FINE_SWEEPS = 3, 2

# The share of its drop that a hilltop cell loses in a step at the default settings: the depth of all valleys.
_INCISION = 0.11
# What `strength` multiplies that by. Fine rungs get less at the top of its range, where they would only scratch.
_STRENGTH, _STRENGTH_LOST_WHEN_FINE = (0.4, 1.0, 2.6), 1.2
# Each rung past the lead keeps this share of the incision, by `feature_size`, down to the least share.
_FADING, _LEAST_FADED = (0.74, 0.74, 0.62), 0.3
# Above this `feature_size` the lead rung cuts deeper than the rest, and below it less deep.
_EVEN_FEATURE_SIZE = 0.75
# What `detail` multiplies incision and bumps by. It starts to tell on the first of these rungs, and fully on the last.
_DETAIL, _DETAIL_RUNGS = (0.12, 1.0, 2.2), (2, 5)

# Cells of drainage past which a stream gains little power. More gives longer valleys.
_CHANNEL_AREA = (80, 300)
# Bumps, as a share of the drop across a cell, and what the lead rung adds. More gives less regular gullies.
_ROUGHNESS, _LEAD_ROUGHNESS = 0.15, 0.3
# The warp in coarse cells, which bends valleys off the grid, and the power of `detail` with which it falls.
_WARP, _WARP_FALL = 0.7, 0.7
# Fine rungs warp less, or long gullies would break up into lumps.
_FINE_WARP = 0.38
# What `detail` multiplies crags and rills by.
_TEXTURE = (0.7, 1.0, 1.2)
# The share of the way to its neighbours' mean that a cell creeps in a step, and its limit. More rounds the crests.
_CREEP, _MOST_CREEP = 0.06, 0.3
# The same on valley floors, by `sediment`. It fades out over so many rungs before the last that has any.
_SILTING, _SILTING_FADE, _LAST_SILTING_RUNG = (0.0, 0.5, 0.8), 2, 5.3
# Cells over which the land rebounds, and what the lead rung takes off that. More lets wider valleys form.
_REBOUND_REACH, _LEAD_REBOUND_CUT = 3.5, 1.6
# The share of the broad shape's error that a step mends when `keep_shape` is 1; it falls with that control's cube.
_RESTORING = 0.2
# The smallest form that counts as that shape, in map widths, by `feature_size`.
_SHAPE_SIZE = (1 / 16, 1 / 16, 2.2 / 16)


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """Lengths are in the level's own cells, and rates are per step."""

    steps: int
    incision: float
    """The share of its drop that a cell loses when only its own rain falls on it."""
    channel_area: float
    """Streams that drain more cells than this were cut by a coarser level, and gain little power."""
    roughness: float
    """Bumps that start new gullies, as a share of the drop across a cell."""
    warp: float
    """How far the coarser level's change is shifted about, in its cells, to hide its grid."""
    texture: float
    """Scales crags and rills."""
    talus_slope: float
    retreat_sweeps: int
    creep: float
    """How far every cell moves towards the mean of its neighbours."""
    silting: float
    """The same, on valley floors."""
    rebound_reach: float
    """The land rises again by its loss within this reach, so that valleys deepen and ridges do not sink."""
    restoring: float
    """The share of the error in the broad shape that is put right."""
    shape_size: float
    """In map widths: forms larger than this are that shape."""
    pace: float
    """Scales every change, so that the lowest strengths fade to none."""


def lead_rung(settings: ErosionSettings) -> float:
    return along(settings.feature_size, _LEAD_RUNG)


def recipe(settings: ErosionSettings, rung: float, lead: float) -> Recipe:
    """The lead rung works longest. Coarser ones fade out, so that the valleys change smoothly with feature size."""
    onset, leading = _clamp(rung - lead + 1), _clamp(lead + 1 - rung)
    fineness = _clamp((rung - _DETAIL_RUNGS[0]) / (_DETAIL_RUNGS[1] - _DETAIL_RUNGS[0]))
    detail = along(settings.detail, _DETAIL) ** fineness
    power = along(settings.strength, (*_STRENGTH[:2], _STRENGTH[2] - _STRENGTH_LOST_WHEN_FINE * fineness))
    emphasis = 1 + (settings.feature_size - _EVEN_FEATURE_SIZE) * leading
    faded = max(along(settings.feature_size, _FADING) ** max(rung - lead, 0), _LEAST_FADED)
    silted = _clamp((_LAST_SILTING_RUNG - rung) / _SILTING_FADE)
    hurry, fine = _clamp(rung - FIRST_FINE_RUNG), rung >= FIRST_FINE_RUNG
    return Recipe(
        steps=round(along(leading, _STEPS) - _STEPS_SAVED * hurry) if onset else 0,
        incision=_INCISION * power * detail * emphasis * faded,
        channel_area=_CHANNEL_AREA[0] * (_CHANNEL_AREA[1] / _CHANNEL_AREA[0]) ** leading,
        roughness=(_ROUGHNESS + _LEAD_ROUGHNESS * leading) * min(detail, math.sqrt(detail)),
        warp=(_FINE_WARP if fine else _WARP) * min(detail, 1.0) ** _WARP_FALL,
        texture=along(settings.detail, _TEXTURE),
        talus_slope=math.tan(math.radians(settings.talus_angle)),
        retreat_sweeps=_FINE_SWEEPS if fine else _COARSE_SWEEPS,
        creep=min(_CREEP / detail, _MOST_CREEP),
        silting=along(settings.sediment, _SILTING) * (1 - leading) * silted,
        rebound_reach=_REBOUND_REACH - _LEAD_REBOUND_CUT * leading,
        restoring=_RESTORING * settings.keep_shape**3 * (rung < FIRST_GULLY_RUNG),
        shape_size=along(settings.feature_size, _SHAPE_SIZE),
        pace=onset * min(1.0, 2 * settings.strength),
    )


def along(share: float, values: tuple[float, ...]) -> float:
    """The value at a control's `share`, of some that are spaced evenly from 0 to 1."""
    return float(np.interp(share, np.linspace(0, 1, len(values)), values))


def _clamp(value: float) -> float:
    return min(max(value, 0.0), 1.0)
