"""Where a map lies in a terrain's ground space."""

from dataclasses import dataclass, replace

import numpy as np

from thalweg import Landscape
from thalweg.landscape.result import layers_in
from thalweg.terrain import Array

LENGTH_LAYERS = layers_in("m")


@dataclass(frozen=True, kw_only=True)
class Frame:
    """North is +Y and east +X. The map's corner samples lie on `low` and `high`."""

    shape: tuple[int, int]
    low: tuple[float, float]
    high: tuple[float, float]
    scale: tuple[float, float, float]
    """Metres per unit along each axis. Z is negative for an object that is upside down."""

    @classmethod
    def centred(
        cls, shape: tuple[int, int], cell_size: tuple[float, float], scene_width: float, unit: float = 1.0
    ) -> "Frame":
        """For a new object whose longer side is `scene_width` units long; 0 is its true size, at `unit` metres."""
        across, down = cell_size[0] * (shape[1] - 1), cell_size[1] * (shape[0] - 1)
        scale = max(across, down) / scene_width if scene_width else unit
        x, y = across / scale / 2, down / scale / 2
        return cls(shape=shape, low=(-x, -y), high=(x, y), scale=(scale, scale, scale))

    @property
    def extent(self) -> tuple[float, float]:
        return self.high[0] - self.low[0], self.high[1] - self.low[1]

    @property
    def spacing(self) -> tuple[float, float]:
        return self.extent[0] / (self.shape[1] - 1), self.extent[1] / (self.shape[0] - 1)

    @property
    def cell_size(self) -> tuple[float, float]:
        return self.spacing[0] * self.scale[0], self.spacing[1] * self.scale[1]

    @property
    def width(self) -> float:
        """The longer side, in metres."""
        return max(self.extent[0] * self.scale[0], self.extent[1] * self.scale[1])

    def with_shape(self, shape: tuple[int, ...]) -> "Frame":
        return replace(self, shape=(shape[0], shape[1]))

    def with_width(self, metres: float) -> "Frame":
        x, y, z = (length * metres / self.width for length in self.scale)
        return replace(self, scale=(x, y, z))

    def cells_at(self, positions: Array) -> tuple[Array, Array]:
        """The fractional row and column of each position."""
        return (self.high[1] - positions[:, 1]) / self.spacing[1], (positions[:, 0] - self.low[0]) / self.spacing[0]

    def positions(self, cells: Array, height: Array) -> Array:
        """Where the cells of these flat indices lie, on a map of metres."""
        rows, cols = np.divmod(cells, self.shape[1])
        positions = np.empty((len(cells), 3), np.float32)
        positions[:, 0] = np.linspace(self.low[0], self.high[0], self.shape[1], dtype=np.float32)[cols]
        positions[:, 1] = np.linspace(self.high[1], self.low[1], self.shape[0], dtype=np.float32)[rows]
        positions[:, 2] = height.ravel()[cells] / self.scale[2]
        return positions

    def local(self, points: Array, cell_size: tuple[float, float]) -> Array:
        """The points of a river or a lake in ground space."""
        per_metre = (self.spacing[0] / cell_size[0], self.spacing[1] / cell_size[1], 1 / self.scale[2])
        return points * per_metre + np.array((*self.low, 0.0))

    def uv(self, positions: Array) -> Array:
        """Coordinates that put each cell on the centre of its pixel, in an image of the map."""
        rows, cols = self.cells_at(positions)
        return np.column_stack(((cols + 0.5) / self.shape[1], 1 - (rows + 0.5) / self.shape[0]))

    def layers(self, landscape: Landscape) -> dict[str, Array]:
        """Its layers in the object's units, so that a vertex's Z plus its `water` is the water's surface."""
        units = dict.fromkeys(LENGTH_LAYERS, abs(self.scale[2])) | {"drainage": self.scale[0] * self.scale[1]}
        return {name: values / units[name] if name in units else values for name, values in landscape.layers.items()}
