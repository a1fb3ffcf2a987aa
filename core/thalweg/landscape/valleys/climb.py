"""Erosion from coarse to fine: each level cuts its own valleys into the one before (Schott et al. 2024)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from thalweg.backends.cpu.memory import MapStore
from thalweg.backends.cpu.strips import by_strips
from thalweg.backends.interface import NO_SEA, Field
from thalweg.landscape.distances import ramp
from thalweg.landscape.guides.shaping import hold_level
from thalweg.landscape.preparation.holes import without_holes
from thalweg.landscape.progress import ERODED
from thalweg.landscape.stage import global_, local
from thalweg.landscape.state import HIGHEST_RISE, State
from thalweg.landscape.valleys.gorges import breach_basins
from thalweg.landscape.valleys.ladder import Ladder, LevelInput, pyramid, unit_extent
from thalweg.landscape.valleys.level import Level, StoredLevel
from thalweg.landscape.valleys.recipe import FIRST_FINE_RUNG, FIRST_GULLY_RUNG, lead_rung, recipe
from thalweg.landscape.valleys.step import Stepper
from thalweg.resampling import resample
from thalweg.terrain import Array

# Rivers cut to this share of the relief below a sea that the artist sets, which then floods their valleys.
_DROWNED = 0.13
# Valleys deepen with the mean rain up to this. Beyond it they could not, and the ridges would rise instead.
_HEAVIEST_RAIN = 3.0
# The share of their softness that the rims of basins lose once `lakes` is at its middle, so that they keep their lakes.
_SHELTER = 0.9
# A step's time grows with this power of the cells across.
_COST_EXPONENT = 1.5
# The share of the highest rise that ridges take freely. The rest is left for gullies, beds and scree.
_COARSE_RISE = 0.78
# Map widths from a shore of no-data within which ground rises less, so that the shore keeps its height.
_SHORE = 0.04


@global_
def build_ladder(state: State) -> None:
    """Average the input down to every rung, and plan the work of each."""
    settings, (lowest, highest) = state.settings, state.extremes
    width = unit_extent(state.shape, state.terrain.cell_size)[1]
    rain_scale = max(float(np.mean(state.rain)) / _HEAVIEST_RAIN, 1.0)
    finest = _level_input(state, lowest, rain_scale)
    base = state.sea_level - _DROWNED * (highest - lowest) * bool(settings.sea_level)
    lead = min(lead_rung(settings), finest.rung)
    plan = [(given, work) for given in pyramid(finest) if (work := recipe(settings, given.rung, lead)).steps]
    fractions = np.cumsum([0.0, *(work.steps * given.across**_COST_EXPONENT for given, work in plan)])
    fractions *= ERODED / fractions[-1]
    state.ladder = Ladder(
        ahead=[(given, work, fractions[index : index + 2]) for index, (given, work) in enumerate(plan)],
        width=width,
        base_level=(base - lowest) / width if base >= lowest else NO_SEA,
        relief=float(np.ptp(plan[0][0].height)),
        weight=_weight(state, base, lowest),
        highest_rise=HIGHEST_RISE * (highest - lowest) / width + 1e-20,
        datum=lowest,
        base=base,
        rain_scale=rain_scale,
        lead=lead,
    )


def enter_window(state: State, coarser: Mapping[str, Any] | None, *, is_finest: bool) -> None:
    """Turn the overview's ladder, past its coarse levels, to the state's window of one fine level.

    `coarser` has the "change" and the "broad_slope" of the whole level before, unless that is the last coarse one.
    """
    ladder = state.ladder
    given = _level_input(state, ladder.datum, ladder.rain_scale)
    ahead = [(given, recipe(state.settings, given.rung, ladder.lead), np.zeros(2))]
    state.ladder = replace(ladder, ahead=ahead, weight=_weight(state, ladder.base, ladder.datum), ends_finest=is_finest)
    if coarser is not None:
        state.level = StoredLevel(state.level, coarser["change"], coarser["broad_slope"])


@global_
def cut_valleys(state: State) -> None:
    """Erode the coarse levels."""
    _erode_next_level(state, None)
    while _coarse_level_ahead(state.ladder):
        _erode_next_level(state, state.level)
    state.level.lower_ridges(_COARSE_RISE * state.ladder.highest_rise)


@local(reach=128)
def cut_gullies(state: State) -> None:
    """Erode the fine levels. The reach is in each one's cells: a longer stream still gains power, but little."""
    while state.ladder.ahead:
        _erode_next_level(state, state.level)
    state.level.height = state.level.change()
    state.level.height += state.level.original


@local(reach=0)
def take_heights(state: State) -> None:
    """Leave the ladder, with the finest level's change and cover in metres."""
    level, ladder, start = state.level, state.ladder, state.terrain.height
    level.height -= level.original
    state.height = _in_metres(state, level.height)
    relief = state.whole.input_relief if state.whole else float(np.nanmax(start)) - float(np.nanmin(start))
    state.ceiling = start + HIGHEST_RISE * relief
    state.layers["wear"] = (start - state.height).astype(np.float32, copy=False)
    for name in ("sediment", "debris"):
        if name in level.cover:
            state.layers[name] = level.backend.download(level.cover[name])
            state.layers[name] *= ladder.weight * ladder.width
            state.layers["wear"] += state.layers[name]
    del state.level, state.ladder


def _level_input(state: State, datum: float, rain_scale: float) -> LevelInput:
    extent, width = unit_extent(state.window.world if state.window else state.shape, state.terrain.cell_size)
    return LevelInput(
        extent=extent,
        edges=state.settings.edges,
        height=without_holes(by_strips(_in_map_widths, MapStore(state.shape), state.height, datum, width)),
        rain=state.rain / rain_scale,
        softness=1 - state.hardness,
        clearance=state.clearance,
        inland=state.inland,
        headroom=state.headroom,
        window=state.window,
    )


def _in_map_widths(height: Array, datum: float, width: float) -> Array:
    return ((height.astype(np.float64) - datum) / width).astype(np.float32)


def _weight(state: State, base: float, lowest: float) -> Field:
    return np.multiply(state.mask, state.height > base, dtype=np.float32) if base >= lowest else state.mask


def _coarse_level_ahead(ladder: Ladder) -> bool:
    return bool(ladder.ahead) and ladder.ahead[0][0].rung < FIRST_FINE_RUNG


def _erode_next_level(state: State, coarser: Level | None) -> None:
    ladder, reporter, settings = state.ladder, state.reporter, state.settings
    given, work, (begins, ends) = ladder.ahead.pop(0)
    is_finest = ladder.ends_finest and not ladder.ahead
    level = state.level = Level(state.backend, given, work, ladder.base_level, settings.seed, coarser, is_finest)
    del coarser  # its maps would add a quarter to the memory
    if given.rung < FIRST_GULLY_RUNG and ladder.ahead:
        level.shelter_basins(ladder.relief, _SHELTER * min(1.0, 2 * settings.lakes))
    if reporter.stopped:
        return
    if given.rung < FIRST_FINE_RUNG and not _coarse_level_ahead(ladder):  # its steps then roughen the gorges
        breach_basins(level, ladder.relief, settings.lakes)
    if given.rung < FIRST_FINE_RUNG:
        hold_level(state, level)
    stepper, name = Stepper(level), "Cutting valleys" if given.rung < FIRST_GULLY_RUNG else "Cutting gullies"
    for fraction in np.linspace(begins, ends, work.steps, endpoint=False).tolist():
        reporter.report(fraction, name, lambda: _in_metres(state, level.change()))
        if reporter.stopped:
            return
        stepper.step()
    if given.headroom is not None and given.rung < FIRST_FINE_RUNG:
        level.keep_below(level.original + level.backend.upload(given.headroom) * ladder.relief)


def _in_metres(state: State, change: Array) -> Array:
    """The result's heights, given the present level's change, which it uses up."""
    ladder, change = state.ladder, state.level.backend.download(change)
    change = change if change.shape == state.shape else resample(change, state.shape)
    free, high = _COARSE_RISE * ladder.highest_rise, change > _COARSE_RISE * ladder.highest_rise
    change[high] = free + np.tanh((change[high] - free) / (ladder.highest_rise - free)) * (ladder.highest_rise - free)
    if state.inland is not None:
        change -= np.maximum(change, 0) * (1 - ramp(state.inland / _SHORE))
    change *= ladder.weight * ladder.width
    return state.height + change
