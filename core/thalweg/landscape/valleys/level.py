"""One level of the ladder on a back end's device, with the change that the coarser levels made."""

from typing import TYPE_CHECKING

import numpy as np

from thalweg.backends.interface import Backend, Field, Tree, cellwise
from thalweg.landscape.distances import ramp
from thalweg.landscape.fields import blurred, copied, enlarged, enlarged_linearly, on_device, product, steepness, stream
from thalweg.landscape.valleys.ladder import LevelInput
from thalweg.landscape.valleys.recipe import Recipe
from thalweg.terrain import Array

if TYPE_CHECKING:
    from thalweg.landscape.landforms.soil import Mantle

# Cells over which the input's own relief is smoothed away, and over which slopes are then compared.
_OWN_RELIEF_SIZE, _OWN_RELIEF_REACH = 2.0, 4.0
# The share of chance that is left where the input has relief of its own.
_LEAST_RANDOMNESS = 0.3
# A channel lies below its banks by this many times the usual drop across a cell.
_CHANNEL_DEPTH = 1.5
# No valley takes more than this share of the height above the lowest ground or the sea.
_DEEPEST_CUT = 0.9
# Basins shelter the ground this many map widths around them, once they are this share of the relief deep.
_SHELTER_REACH, _SHELTERING_DEPTH = 0.04, 0.015
# A level's change fades over this many of its cells towards kept ground, and ends half a cell short of it. So large
# valleys end far from it, and gullies close by. The finest level takes longer, or the last cells would be a step.
_FADE, _FINEST_FADE = 2.0, 4.0
# The change may add this share to the input's slope beside kept ground. That grows by 1 in the first of these map
# widths, and with the square of the way in the second.
_FIRST_STEEPENING, _STEEPENING_REACH = 0.2, (0.05, 0.03)
# Map widths over which ridges that rose too far are scaled down together, so that their crests stay sharp.
_RIDGE_REACH = 0.03


class Level:
    """Heights are in map widths and start at 0. Those at or below `base_level` stay as they are."""

    def __init__(
        self,
        backend_class: type[Backend],
        given: LevelInput,
        recipe: Recipe,
        base_level: float,
        seed: int,
        coarser: "Level | None",
        finest: bool,
    ) -> None:
        backend = self.backend = backend_class(given.grid())
        self.cell: float = backend.grid.cell_area**0.5
        self.recipe, self.base_level, self.seed = recipe, base_level, stream(seed, round(given.rung))
        self.given = given
        self.original = backend.upload(given.height)
        self.rain: Field = on_device(backend, given.rain)
        fade: Field = 1.0
        if given.clearance is not None:
            fade = ramp((given.clearance / self.cell - 0.5) / (_FINEST_FADE if finest else _FADE))
        self.fade = on_device(backend, fade)
        self.painted_softness = on_device(backend, _firm_at_edges(given.softness * fade, backend.grid.wrap))
        self.softness: Field = self.painted_softness
        self.randomness, self._channels = self._own_relief()
        self.height = copied(backend, self.original)
        self.cover: dict[str, Array] = {}
        """The depth of each kind of loose ground, which `height` includes."""
        self.mantle: Mantle | None = None if coarser is None else coarser.mantle
        if coarser is None:
            self.broad_slope: Array = blurred(backend, steepness(backend, self.original), 1.0)
        else:
            self.broad_slope = enlarged(backend, coarser.broad_slope)
            backend.xp.maximum(self.broad_slope, 0.0, out=self.broad_slope)
            warp = product(backend, self.randomness, recipe.warp)
            self.rise(enlarged(backend, coarser.change(), warp=warp, seed=stream(self.seed, 3)), self.fade)
        self._leeway = None
        if given.clearance is not None:
            away = given.clearance
            steepening = _FIRST_STEEPENING + away / _STEEPENING_REACH[0] + (away / _STEEPENING_REACH[1]) ** 2
            self._leeway = self.broad_slope * backend.upload(away * steepening) * self.fade + 1e-20

    @property
    def yielding(self) -> Field:
        """The share of any change that each cell takes."""
        return self.softness * self.recipe.pace

    def change(self) -> Array:
        """What has been done so far, eased off once it is past half the deepest cut."""
        return _eased_change(self.backend, self.height, self.original, self._channels, self._leeway, self.base_level)

    def eased_height(self) -> Array:
        """The ground that finer levels start from, as a new map."""
        return self.original + self.change()

    def route(self, height: Array) -> Tree:
        """Down to the base level, with the same draws each time: fresh ones would blur the valleys away."""
        return self.backend.route(height, random=True, seed=self.seed, sea_level=self.base_level)

    def bare_rock(self) -> Array:
        """From 0, under soil, to 1."""
        assert self.mantle is not None
        return enlarged_linearly(self.backend, self.mantle.bare_rock)

    def rise(self, amount: Array, share: Field) -> None:
        _rise(self.backend, self.height, amount, share)

    def wear(self, depth: Array) -> None:
        """Lower the ground. Loose cover goes first."""
        _wear(self.backend, depth, self.height, *self.cover.values())

    def lower_ridges(self, highest_rise: float) -> None:
        """Scale down the rise wherever its peaks are past the limit."""
        xp = self.backend.xp
        rise = xp.maximum(self.height - self.original, 0.0) / highest_rise
        peaks = (blurred(self.backend, rise**8, _RIDGE_REACH / self.cell) + 1e-30) / (
            blurred(self.backend, rise**7, _RIDGE_REACH / self.cell) + 1e-30
        )
        self.height -= rise * (highest_rise * (1 - 1 / xp.maximum(peaks, 1.0)))

    def keep_below(self, ceiling: Array) -> None:
        self.backend.xp.minimum(self.height, ceiling, out=self.height)

    def shelter_basins(self, relief: float, share: float) -> None:
        """Harden the ground around deep basins, whose rims the trunk valleys would otherwise breach."""
        backend, depth = self.backend, self.original.copy()
        backend.fill(depth, self.base_level)
        depth = blurred(backend, depth - self.original, _SHELTER_REACH / self.cell) ** 2
        self.softness = self.softness * (1 - share * depth / (depth + ((_SHELTERING_DEPTH * relief) ** 2 + 1e-30)))

    def _own_relief(self) -> tuple[Array, Array]:
        """Two maps up to 1: where the input is smooth, and needs chance to hide the grid; and where it has channels."""
        backend, smooth = self.backend, blurred(self.backend, self.original, _OWN_RELIEF_SIZE)
        broad, fine = (blurred(backend, steepness(backend, z), _OWN_RELIEF_REACH) for z in (smooth, self.original))
        return _randomness_and_channels(backend, self.original, smooth, broad, fine, self.cell)


@cellwise
def _randomness_and_channels(
    backend: Backend, original: Array, smooth: Array, broad_slope: Array, fine_slope: Array, cell: float
) -> tuple[Array, Array]:
    xp, fine_slope = backend.xp, fine_slope + 1e-20
    share = xp.minimum(broad_slope / fine_slope, 1.0)
    sunken = xp.clip((smooth - original) / (fine_slope * (_CHANNEL_DEPTH * cell)), 0.0, 1.0)
    return xp.maximum(share * share * share * xp.sqrt(share), _LEAST_RANDOMNESS), sunken


@cellwise
def _eased_change(
    backend: Backend, height: Array, original: Array, channels: Array, leeway: Array | None, base_level: float
) -> Array:
    xp, change = backend.xp, height - original
    if leeway is not None:  # even slow wear would add up to a cliff below kept ground
        change = xp.tanh(change / leeway) * leeway
    change -= xp.maximum(change, 0.0) * channels  # raising one would dam its river
    room = xp.maximum(original - max(base_level, 0.0), 1e-20) * (_DEEPEST_CUT / 2)
    free = xp.minimum(xp.maximum(change, -room), room)
    eased = free + xp.tanh((change - free) / room) * room
    return eased if base_level >= 0 else xp.maximum(change, eased)


@cellwise
def _rise(_backend: Backend, height: Array, amount: Array, share: Field) -> None:
    height += amount * share


@cellwise
def _wear(backend: Backend, depth: Array, height: Array, *covers: Array) -> None:
    height -= depth
    for cover in covers:
        stripped = backend.xp.minimum(cover, depth)
        cover -= stripped
        depth = depth - stripped


class StoredLevel(Level):
    """A fine level of a large world, whose maps lie on disk, as the next level sees it."""

    def __init__(self, last_coarse: Level, change: Array, broad_slope: Array) -> None:
        vars(self).update(vars(last_coarse))
        self._change, self.broad_slope = change, broad_slope

    def change(self) -> Array:
        return self._change


def _firm_at_edges(softness: Field, wrap: tuple[bool, bool]) -> Field:
    """Edge cells wear as their inner neighbours would, so a softer one would undercut its neighbour without end."""
    if not isinstance(softness, np.ndarray):
        return softness
    firm = softness.copy()
    for lines, wraps in zip((firm, firm.T), wrap, strict=True):
        if not wraps:
            lines[[0, -1]] = np.minimum(lines[[0, -1]], lines[[1, -2]])
    return firm
