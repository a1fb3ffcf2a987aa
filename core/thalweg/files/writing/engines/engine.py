"""What is known of a game engine's importer."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, TypeAlias

from thalweg.files.stored_maps import Piece
from thalweg.files.writing.tiling import TILE_NAME, Spans, pieces, shared_spans

Shape: TypeAlias = tuple[int, int]


@dataclass(frozen=True, kw_only=True)
class Heights:
    """The heights, as an importer sees them."""

    shape: Shape
    files: tuple[Piece, ...]
    cell_size: tuple[float, float]
    low: float
    high: float


@dataclass(frozen=True, kw_only=True)
class Engine(ABC):
    tiles: tuple[int, int]
    """Columns and rows."""
    plain_tiles: bool

    title: ClassVar[str]
    formats: ClassVar[tuple[str, ...]]
    """Of the heights; the first is the default."""
    south_first: ClassVar[bool] = False
    green_is_north: ClassVar[bool] = True
    """The OpenGL convention for normal maps, and not that of DirectX."""
    can_join_tiles: ClassVar[bool] = False

    @property
    def joins_tiles(self) -> bool:
        """Whether it makes one terrain of all the tiles, which then must not overlap."""
        return self.can_join_tiles and self.tiles != (1, 1) and not self.plain_tiles

    def fit(self, shape: Shape, aspect: float) -> Shape:
        """The nearest shape that it takes, for cells of this dy / dx."""
        across, down = self.tiles
        rows, cols = self.fit_tile((shape[0] - 1) / down, (shape[1] - 1) / across, aspect)
        return rows * down + 1, cols * across + 1

    @abstractmethod
    def fit_tile(self, rows: float, cols: float, aspect: float) -> Shape:
        """The same for one tile, in quads."""

    def files(self, name: str, extension: str, shape: Shape) -> tuple[Piece, ...]:
        rows, columns = self.spans(shape)
        return pieces(self.tile_name(), name, extension, rows[::-1] if self.south_first else rows, columns)

    def spans(self, shape: Shape) -> tuple[Spans, Spans]:
        return shared_spans(shape[0], self.tiles[1]), shared_spans(shape[1], self.tiles[0])

    def tile_name(self) -> str:
        return TILE_NAME

    @abstractmethod
    def numbers(self, heights: Heights) -> dict[str, str]:
        """What to type into the importer."""

    @abstractmethod
    def texture_numbers(self) -> dict[str, str]:
        """How to import the textures."""

    def separate_tiles(self, heights: Heights) -> dict[str, str]:
        """Where to put tiles that are each a terrain of their own."""
        (rows, cols), (dx, dy) = heights.files[0].shape, heights.cell_size
        corner = "south-west" if self.south_first else "north-west"
        steps = f"every {dx * (cols - 1):.7g} x {dy * (rows - 1):.7g} m from the {corner}, all with these numbers"
        return {"Tiles": steps} if len(heights.files) > 1 else {}
