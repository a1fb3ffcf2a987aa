"""The array operations that routing, simulation and erosion are written in.

Arrays are C-ordered maps of the grid's shape that live on the back end's device, and float32 unless a method says
otherwise. Callers own and check them; methods do neither, and none allocates a map once it is warm.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial, wraps
from typing import Any, ClassVar, Literal, TypeAlias, TypeVar, cast

from thalweg.backends.grid import Grid
from thalweg.terrain import Array

F = TypeVar("F", bound=Callable[..., Any])
Correction = Literal["carve", "jump", "none"]
Field: TypeAlias = Array | float
"""A map, or one number for every cell."""
NO_SEA = -math.inf
# Passes of equal height are ordered by edge index × EDGE_HASH modulo 2³², which is one-to-one.
EDGE_HASH = 0x9E3779B1
EDGE_UNHASH = pow(EDGE_HASH, -1, 2**32)
# A rise of this share of a height survives rounding to float32.
FLOAT32_STEP = 2.0**-22
# In `spread`, a cell whose slopes sum to less than this counts as level.
LEAST_SLOPE = 1e-20
# `enlarge` clamps its shifts to this many cells.
LARGEST_SHIFT = 3
# `retreat` lowers a cell by this share of the smaller cell size per unit of excess slope, which cannot overshoot.
RETREAT_SHARE = 0.5
# A talus flux has a map for each of the links that a cell owns: east, south, south-west and south-east.
FLUX_DIRECTIONS = (2, 3, 6, 7)
# `adjust_flux` moves this share of an excess drop: one over the largest eigenvalue of the eight-neighbour Laplacian.
FLUX_SHARE = 1 / 12


class Tree(ABC):
    """A forest of receivers. It is valid until its back end makes another."""

    receivers: Array
    """uint32 flat indices. A root (an outlet, sea, no-data or unresolved pit) points to itself."""
    pits: int
    """How many pits there were before depression routing."""

    @abstractmethod
    def accumulate(self, weights: Field, out: Array) -> None:
        """out = own weight + Σ out[donors]. Both float32 or both float64."""

    @abstractmethod
    def transport(self, load: Array, onward: Field, capacity: Field) -> None:
        """In place: load += Σ over donors of max(0, onward × load − capacity), for onward in [0, 1]."""

    @abstractmethod
    def inherit(self, values: Array, where: Array) -> None:
        """In place: values = values[receiver] on the cells `where` is true. float32 or uint32."""

    @abstractmethod
    def flood(self, surface: Array, rise: Array | None = None) -> None:
        """In place: surface = max(surface, surface[receiver] + rise), roots unchanged. float32 or float64."""

    @abstractmethod
    def link_lengths(self, out: Array) -> None:
        """Metres from each cell to its receiver."""

    @abstractmethod
    def directions(self, east: Array, north: Array) -> None:
        """The unit vector to each cell's receiver's receiver, which gives more directions than eight; 0 on roots."""

    @abstractmethod
    def lowest_donor(self, height: Array, out: Array) -> None:
        """The height of the lowest of the eight neighbours that drain here; the cell's own if none does."""

    @abstractmethod
    def spread(self, height: Array, drainage: Array, rain: Field, out: Array) -> None:
        """One sweep of multiple-direction flow: out = rain + the shares of `drainage` that neighbours send here.

        A cell shares in proportion to slope; with no lower neighbour it sends all to its receiver. Roots send none.
        """

    @abstractmethod
    def incise(
        self,
        height: Array,
        area: Array,
        rate: Field,
        area_exponent: float,
        slope_exponent: float = 1.0,
        sea_level: float = NO_SEA,
    ) -> None:
        """In place, implicitly: height −= rate × areaᵐ × slopeⁿ. `area` is used up as scratch.

        The slope runs to the receiver's new height or to sea level, whichever is higher. No cell is raised.
        """

    @abstractmethod
    def cut_depths(
        self,
        height: Array,
        area: Array,
        rate: Field,
        area_exponent: float,
        slope_exponent: float,
        sea_level: float,
        out: Array,
    ) -> None:
        """What `incise` would take off each cell, even where that is too little to change a float32 height."""


class Backend(ABC):
    """One device's operations on one grid."""

    name: ClassVar[str]
    xp: Any
    """numpy or CuPy, for arithmetic cell by cell."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid

    def new_map(self, dtype: str = "float32") -> Array:
        """A map of zeros."""
        zeros: Array = self.xp.zeros(self.grid.shape, dtype)
        return zeros

    def empty_map(self) -> Array:
        """A map for an operation to fill."""
        empty: Array = self.xp.empty(self.grid.shape, "float32")
        return empty

    def evaluate(self, formula: Callable[..., Any], *arguments: Any) -> Any:
        """`formula(*arguments)`, by whatever parts of the map are quickest. See `cellwise`."""
        return formula(*arguments)

    def take(self, values: Array, cells: Array) -> Array:
        """A new map of the values at a map of flat indices, such as the receivers."""
        taken: Array = self.evaluate(partial(self.xp.take, values), cells)
        return taken

    def pick(self, values: Array, cells: Array) -> Array:
        """In numpy: a map's values at some flat indices, which are in numpy too."""
        return self.download(self.xp.take(values, self.upload(cells)))

    @abstractmethod
    def upload(self, values: Array) -> Array:
        """A numpy array on the device. It may share memory with `values`."""

    @abstractmethod
    def download(self, values: Array) -> Array:
        """A device array as numpy. It may share memory with `values`."""

    @abstractmethod
    def route(
        self,
        height: Array,
        *,
        random: bool = False,
        seed: int = 0,
        correction: Correction = "carve",
        sea_level: float = NO_SEA,
    ) -> Tree:
        """Choose receivers and lead them out of depressions. Heights are float32 or float64.

        Cells at or below sea level are roots. Unless the correction is "none", level cells first descend the
        grid's tie relief.
        """

    @abstractmethod
    def adopt(self, receivers: Array, pits: int) -> Tree:
        """The tree of uint32 receivers that were chosen elsewhere."""

    @abstractmethod
    def fill(self, surface: Array, sea_level: float = NO_SEA) -> None:
        """In place: fill every depression, in float32 or float64. It ends the life of the last tree."""

    @abstractmethod
    def lift(self, height: Array, amount: Field) -> None:
        """In place: height += amount, except on the grid's outlets."""

    @abstractmethod
    def diffuse(self, height: Array, amount: float) -> None:
        """In place: one implicit step of diffusivity × time = `amount` m², along rows and then along columns."""

    @abstractmethod
    def laplacian(self, values: Array, amount: float, out: Array) -> None:
        """out = amount × ∇²values over four neighbours, and 0 on outlets. Both float32 or both float64."""

    @abstractmethod
    def net_flux(self, flux: Array, out: Array, busy: Array | None = None) -> None:
        """What each cell gains from a (4, rows, columns) flux along FLUX_DIRECTIONS, of any float; 0 on outlets."""

    @abstractmethod
    def adjust_flux(
        self,
        height: Array,
        gain: Array,
        repose: float,
        momentum: float,
        trial: Array,
        flux: Array,
        tolerance: float | None = None,
        busy: Array | None = None,
    ) -> bool:
        """One accelerated sweep towards the least flux that leaves no slope over `repose`; `gain` is that of `trial`.

        With shrink(x, t) = sign(x) × max(0, |x| − t), and drops taken on height + gain:
        new = shrink(trial + FLUX_SHARE × drop, FLUX_SHARE × repose × length); trial = new + momentum × (new − flux);
        flux = new. Nothing leaves an outlet. Returns whether a tolerance is given and no link's slope
        was further than that from where it belongs.

        `busy` is a numpy flag for each row, which starts true and goes from sweep to sweep and to `net_flux`. A back
        end may clear those of rows where nothing moves, and skip them, if `net_flux` always has the same `out`.
        """

    @abstractmethod
    def steepness(self, height: Array, out: Array) -> None:
        """The upwind slope, which is the same in every direction: √(½ Σ s²) over the four lines through a cell.

        s is the slope to the lower of the line's two neighbours, or 0 if neither is lower or on the map. Outlets
        count as any other cell, the grid has eight neighbours, and there is no no-data.
        """

    @abstractmethod
    def retreat(self, height: Array, repose: Array, out: Array) -> None:
        """One sweep of slope retreat: out = height − RETREAT_SHARE × min(dx, dy) × max(0, steepness − repose)."""

    @abstractmethod
    def white_noise(self, seed: int, out: Array) -> None:
        """Uniform in [0, 1), from a hash of the seed and the cell: the numbers that random receivers use."""

    @abstractmethod
    def blur(self, values: Array, weights: Array, out: Array) -> None:
        """Convolve both axes with an odd number of `weights`, given as numpy float32. `out` is not `values`.

        Past an edge that does not wrap, the edge's value repeats.
        """

    @abstractmethod
    def enlarge(self, source: Array, shift_down: Field, shift_across: Field, out: Array) -> None:
        """Catmull-Rom samples of a smaller map that covers the same ground, each shifted by that many of its cells.

        On a window, `source` covers the whole world, and may lie on disk.
        """

    @abstractmethod
    def stretch(self, source: Array, out: Array) -> None:
        """Bilinear samples of such a map, which is in memory."""


def cellwise(formula: F) -> F:
    """Marks arithmetic that treats each cell alone, which its first argument, a back end, may then do in strips.

    Every map that it reads must be an argument. It returns a map or a tuple of maps, or works in place.
    """

    @wraps(formula)
    def evaluated(backend: Backend, *arguments: Any) -> Any:
        return backend.evaluate(formula, backend, *arguments)

    return cast(F, evaluated)
