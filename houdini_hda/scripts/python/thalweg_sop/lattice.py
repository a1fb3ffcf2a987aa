"""Where a heightfield's voxels lie in space, and how they map to the engine's rows and columns."""

from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from thalweg.resampling import bilinear, resample
from thalweg.terrain import Array

Wrap: TypeAlias = tuple[bool, bool]

_SAME_PLACE = 0.01  # of a voxel
# Looser, since a far tile's place is measured in steps that were themselves found from float32 positions.
_ON_THE_GRID = 0.1
_ROWS_AT_ONCE = 256


@dataclass(frozen=True)
class Border:
    """What a layer holds beyond its edge. With neither field, its edge values continue."""

    constant: float | None = None
    repeats: bool = False


@dataclass(frozen=True, eq=False)
class Frame:
    """Between the engine's points (x east, y north, height, from the south-west cell) and positions in a geometry."""

    origin: Array
    axes: Array

    def positions(self, points: Array) -> Array:
        return self.origin + points @ self.axes

    def points(self, positions: Array) -> Array:
        return (positions - self.origin) @ np.linalg.inv(self.axes)


@dataclass(frozen=True, kw_only=True, eq=False)
class Lattice:
    """The voxel `[j, i]` of a layer has its centre at `origin + i·step_i + j·step_j`, and its height along `up`.

    The engine's map is the view from above, never a mirror image. It turns with the volume, and on one that has not
    been turned, east is +X and north is -Z whichever of the two indices runs along X.
    """

    shape: tuple[int, int]
    origin: Array
    step_i: Array
    step_j: Array
    up: Array

    @property
    def cell_size(self) -> tuple[float, float]:
        """Rounded, so that the rounding errors of moving or turning a volume do not make it another terrain."""
        dx, dy = (float(f"{np.linalg.norm(step):.5g}") for step in self._east_and_south)
        return dx, dy

    def reorder(self, values: Array) -> Array:
        """Voxels as the engine's map, or the reverse."""
        return values.T if self._i_runs_south else values

    def in_index_order(self, wrap: Wrap) -> Wrap:
        """Whether the engine's rows and columns wrap, as whether j and i do."""
        return wrap[::-1] if self._i_runs_south else wrap

    def along_axes(self, east: Array, north: Array) -> tuple[Array, Array]:
        """A direction's parts along the volume's x and y axes."""
        return (-north, east) if self._i_runs_south else (east, -north)

    def frame(self, cell_size: tuple[float, float]) -> Frame:
        """Of a map on this lattice, whose cells the engine takes to be of this size."""
        (dx, dy), (east, south) = cell_size, self._east_and_south
        rows = self.shape[1 if self._i_runs_south else 0]
        return Frame(self.origin + (rows - 1) * south, np.array([east / dx, -south / dy, self.up]))

    def finer(self, factor: int, shape: tuple[int, int], wrap: Wrap) -> "Lattice":
        """It starts on our first voxel. Along an axis that wraps, it starts at that voxel's edge, as we do."""
        j, i = ((1 / factor - 1) / 2 * wraps for wraps in wrap)
        origin = self.origin + j * self.step_j + i * self.step_i
        return replace(self, shape=shape, origin=origin, step_i=self.step_i / factor, step_j=self.step_j / factor)

    def coincides_with(self, other: "Lattice") -> bool:
        """Whether the same voxel of each lies over the same ground."""
        return self.shape == other.shape and bool(abs(self._corner_shifts(other)).max() < _SAME_PLACE)

    def start_in(self, other: "Lattice") -> tuple[int, int] | None:
        """The other's (j, i) under our first voxel, if the two are parts of one grid."""
        shifts = self._corner_shifts(other)
        j, i = (round(shift) for shift in shifts[0])
        return (j, i) if abs(shifts - (j, i)).max() < _ON_THE_GRID and self.up @ other.up > 0 else None

    def height_above(self, other: "Lattice") -> float:
        """How far our plane lies above the other's."""
        height = float((self.origin - other.origin) @ other.up)
        return height if abs(height) > _SAME_PLACE * min(self.cell_size) else 0.0

    def part(self, start: tuple[int, int], shape: tuple[int, int]) -> "Lattice":
        """Other voxels of the same grid."""
        return replace(self, shape=shape, origin=self.origin + start[0] * self.step_j + start[1] * self.step_i)

    def sample(self, source: "Lattice", voxels: Array, border: Border) -> Array:
        """Another lattice's voxels, seen from above at our own."""
        if self.coincides_with(source):
            return voxels
        mapping = self._indices_in(source)
        # Averaging a finer layer first keeps thin strokes from falling between our voxels.
        voxels_per_step = np.maximum(np.linalg.norm(mapping[:2], axis=0), 1)
        rows, cols = (max(round(count), 2) for count in np.divide(voxels.shape, voxels_per_step))
        scale = np.divide((rows, cols), voxels.shape)
        voxels = resample(voxels, (rows, cols))
        if border.repeats:
            voxels = np.pad(voxels, (0, 1), mode="wrap")
        result = np.empty(self.shape, np.float32)
        i = np.arange(self.shape[1])
        for start in range(0, self.shape[0], _ROWS_AT_ONCE):
            j = np.arange(start, min(start + _ROWS_AT_ONCE, self.shape[0]))[:, None]
            row, col = ((j * a + i * b + c + 0.5) * k - 0.5 for (a, b, c), k in zip(mapping.T, scale, strict=True))
            result[start : start + _ROWS_AT_ONCE] = _bordered(voxels, row, col, border)
        return result

    @property
    def _i_runs_south(self) -> bool:
        """True of Houdini's own layout, where index x runs along +Z and index y along +X."""
        return bool(np.cross(self.step_i, self.step_j) @ self.up > 0)

    @property
    def _east_and_south(self) -> tuple[Array, Array]:
        return (self.step_j, self.step_i) if self._i_runs_south else (self.step_i, self.step_j)

    def _corner_shifts(self, other: "Lattice") -> Array:
        """For three of our corners, the other's (j, i) less our own."""
        corners = np.array([[0, 0, 1], [self.shape[0] - 1, 0, 1], [0, self.shape[1] - 1, 1]])
        return corners @ self._indices_in(other) - corners[:, :2]

    def _indices_in(self, other: "Lattice") -> Array:
        """The 3 x 2 matrix that takes our (j, i, 1) to the other's (j, i)."""
        ours = np.array([self.step_j, self.step_i, self.origin - other.origin])
        return ours @ np.linalg.pinv(np.array([other.step_j, other.step_i]))


def _bordered(values: Array, row: Array, col: Array, border: Border) -> Array:
    """Values that repeat end with their first row and column again."""
    rows, cols = values.shape
    if border.repeats:
        return bilinear(values, row % (rows - 1), col % (cols - 1))
    inner = bilinear(values, row, col)
    if border.constant is None:
        return inner
    # A voxel reaches half a step beyond its centre.
    outside = (abs(2 * row + 1 - rows) > rows + _SAME_PLACE) | (abs(2 * col + 1 - cols) > cols + _SAME_PLACE)
    return np.where(outside, border.constant, inner)
