"""Glaciers: their beds are carved on a coarse level; then come scoured rock, moraines and ice on the finest.

Lengths are in map widths, and heights in shares of the relief.
"""

from dataclasses import dataclass

import numpy as np

from thalweg.landscape.distances import ramp
from thalweg.landscape.fields import blurred, enlarged, steepness, stream
from thalweg.landscape.landforms.flowlines import Climate, find_flowlines
from thalweg.landscape.landforms.glacier_beds import glacier_bed
from thalweg.landscape.landforms.ice import ice_surface
from thalweg.landscape.landforms.moraines import Moraines, find_moraines
from thalweg.landscape.landforms.reserves import eased_yielding, freedom
from thalweg.landscape.landforms.scales import gentle, knobs, near, patches
from thalweg.landscape.stage import following, planning
from thalweg.landscape.state import State
from thalweg.landscape.valleys.level import Level
from thalweg.terrain import Array

_STREAM = 20
# Pairs are the standard deviation of a noise and its size. These vary the walls (in the logarithm), size the cirques
# and basins, make rock rougher or smoother, and fray the walls.
_WALL_SPREAD, _LUCK, _ROUGH_PATCHES, _BUTTRESSES = (0.15, 0.02), (1.0, 0.015), (0.7, 0.02), (0.0008, 0.005)
# A trough's walls have at least this slope, in reliefs for each map width. This share of the land's adds to it.
_LEAST_WALL, _LAND_SHARE, _WALL_REACH = 3.2, 0.75, 0.04
# The share of the bed that is dug; the rest lets the old spurs show. Ground counts as worn once it has lost this.
_DUG, _WORN = 0.98, 0.02
# The summits rise again by this share of the loss within this reach, and lower ground by less.
_REBOUND, _REBOUND_REACH = 0.9, 0.1
# Floors are gentler than this share of the walls. Till rests up to the next share, and snow up to the last.
_FLOOR_SLOPE, _TILL_SLOPE, _SNOW_SLOPE = 0.5, 0.6, 1.2
# Ice leaves knolls of these sizes on high floors, with this slope in reliefs for each map width.
_KNOLLS, _KNOLL_SLOPE = (0.004, 0.009), 1.3
# Their height is multiplied by about the first number, and within the range of the second.
_USUAL_ROUGHNESS, _ROUGHNESS = 0.75, (0.35, 1.4)
# Below the snow line, this share of them shows through the till.
_HUMMOCKS = 0.5
# The same on the finest level, with sizes in its cells.
_KNOBS, _KNOB_SLOPE = (0.8, 1.6, 3.2), 2.2
# Frost shatters the crests that stand this far above the ground within this reach.
_CREST_HEIGHT, _CREST_REACH = 0.012, 0.01
# The share of the finer gullies that ice wipes out.
_POLISH = 0.85
# Below the snow line, bare rock gives way to till over this height.
_LOWLAND = 0.15
# All of this fades over so far towards reserved ground.
_FADE = 0.06
_SMOOTHING = 0.004
# A blur of this many coarse cells, up to this many fine ones, takes the coarse grid's ripples out of the troughs.
_GRID_BLUR, _WIDEST_GRID_BLUR = 0.4, 4.0


@dataclass(frozen=True, kw_only=True)
class Glaciation:
    """Maps of a coarse level, on the device."""

    change: Array
    """The level's, once the beds are carved."""
    polish: Array
    """The share of the finer levels' work that is undone."""
    overdeepening: Array
    """How much deeper ice dug than rivers may."""
    roughness: Array
    moraines: Moraines
    ice: Array | None
    """The surface of what is left."""


@planning
def carve_troughs(state: State) -> Glaciation | None:
    settings, level = state.settings, state.level
    if not settings.glaciers:
        return None
    state.layers["ice"] = np.zeros(state.shape, np.float32)
    backend, xp, amount = level.backend, level.backend.xp, settings.glaciers
    start = level.eased_height()
    lowest = max(float(start.min()), level.base_level)
    if (relief := float(start.max()) - lowest) <= 0:
        return None
    sea = state.ladder.height_of(state.sea_level)
    climate = Climate(snow_line=lowest + settings.snow_line * relief, relief=relief, sea=sea)
    wall = xp.hypot(near(backend, steepness(backend, start), _WALL_REACH) * _LAND_SHARE, _LEAST_WALL * relief)
    wall *= xp.exp(_noise(level, 0, *_WALL_SPREAD))
    upland = ramp((near(backend, start, _CREST_REACH) - climate.snow_line) / (_LOWLAND * relief) + 0.5)

    lines = find_flowlines(level, start, climate)
    bed = glacier_bed(lines, start, wall, _noise(level, 5, *_LUCK), climate, amount)
    cut = (start - bed) * (_DUG * min(1.0, 2 * amount))
    worn, floors = xp.tanh(cut / (_WORN * relief)), gentle(backend, bed, _FLOOR_SLOPE * wall)
    rough = xp.clip(_USUAL_ROUGHNESS + _noise(level, 1, *_ROUGH_PATCHES), *_ROUGHNESS)
    rough *= floors * worn * xp.maximum(upland, _HUMMOCKS)
    cut -= knobs(backend, stream(level.seed, _STREAM, 2), _KNOLLS) * rough * (_KNOLL_SLOPE * relief)
    cut += _noise(level, 3, *_BUTTRESSES) * wall * worn * (1 - floors / 2)
    rebound = near(backend, cut, _REBOUND_REACH) * xp.clip((bed - max(lowest, sea)) / relief, 0.0, 1.0) * _REBOUND
    free = freedom(state, _FADE)
    level.height = start + (rebound - cut) * eased_yielding(level) * free

    change = level.change()
    height = level.original + change
    overdeepening = xp.maximum(height - level.height, 0.0)
    crests = xp.clip((height - near(backend, height, _CREST_REACH)) / (_CREST_HEIGHT * relief), 0.0, 1.0)
    lying = gentle(backend, height, _TILL_SLOPE * wall) * (1 - upland) * free * amount
    return Glaciation(
        change=change,
        polish=near(backend, worn * (1 - crests), _SMOOTHING) * _POLISH,
        overdeepening=overdeepening,
        roughness=near(backend, rough + crests * upland, _SMOOTHING) * (amount * _KNOB_SLOPE * relief),
        moraines=find_moraines(lines, start, climate, lying, stream(level.seed, _STREAM, 6)),
        ice=ice_surface(level, height - overdeepening, climate, _SNOW_SLOPE * wall, settings.ice, free)
        if settings.ice
        else None,
    )


@following(carve_troughs, reach=12)
def scour_rock(state: State, found: Glaciation) -> None:
    """Smooth the gullies out of the troughs, and leave knobs on their floors and teeth on the crests."""
    level, backend = state.level, state.level.backend
    grid_size = min(_GRID_BLUR * backend.grid.place.world[0] / len(found.change), _WIDEST_GRID_BLUR)
    carved = blurred(backend, level.original + enlarged(backend, found.change), grid_size)
    change = (carved - level.height) * enlarged(backend, found.polish)
    humps = knobs(backend, stream(level.seed, _STREAM, 4), tuple(size * level.cell for size in _KNOBS))
    level.height += (change + humps * enlarged(backend, found.roughness)) * level.yielding


@following(carve_troughs, reach=0)
def leave_moraines(state: State, found: Glaciation) -> None:
    """Open the fjords and ribbon lakes, leave the moraines, and measure the ice that is left."""
    level, backend, xp = state.level, state.level.backend, state.level.backend.xp
    till = found.moraines.till(level) * level.yielding
    level.height += till - enlarged(backend, found.overdeepening) * level.fade
    level.cover["sediment"] = level.cover.get("sediment", 0.0) + till
    if found.ice is not None:
        ice = xp.maximum(enlarged(backend, found.ice) - level.height, 0.0) * level.fade
        state.layers["ice"] += backend.download(ice) * state.ladder.weight * state.ladder.width


def _noise(level: Level, use: int, spread: float, size: float) -> Array:
    return spread * patches(level.backend, stream(level.seed, _STREAM, use), size)
