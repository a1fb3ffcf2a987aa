"""The one state that every stage reads and changes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from thalweg.backends.interface import NO_SEA, Backend, Field
from thalweg.landscape.guide import Guide
from thalweg.landscape.progress import Reporter
from thalweg.landscape.result import ALL_LAYERS, GROUND_LAYERS, Bridge, Lake, Landscape, River
from thalweg.settings.edges import parse_edges
from thalweg.settings.look import ErosionSettings, GenerationSettings
from thalweg.terrain import Array, Terrain, like_input
from thalweg.world_window import Window

if TYPE_CHECKING:
    from thalweg.landscape.guides.layout import Layout
    from thalweg.landscape.valleys.ladder import Ladder
    from thalweg.landscape.valleys.level import Level
    from thalweg.landscape.water.beds import Beds
    from thalweg.landscape.water.courses import Network
    from thalweg.landscape.water.drainage import Drainage
    from thalweg.landscape.water.drawn import DrawnWater

BYTES_PER_CELL = 120
# Erosion raises no ground by more than this share of the relief.
HIGHEST_RISE = 0.2


@dataclass(frozen=True, kw_only=True)
class Whole:
    """What a window of a large world cannot see for itself."""

    window: Window
    size: int
    """Cells."""
    lowest: float
    highest: float
    """Of the ground as it stands."""
    input_relief: float = 0.0
    most_drained: float = 1.0
    """Cells, through any one."""
    mean_slope: float = 0.0
    octaves: tuple[Window, ...] = ()
    """For `refine`: the windows of its input and of each octave."""
    ruggedness: float = 1.0


@dataclass(kw_only=True, eq=False)
class State:
    """Maps are numpy, and lengths are in metres, except within `ladder` and `level`."""

    backend: type[Backend]
    settings: ErosionSettings
    reporter: Reporter
    shape: tuple[int, int]
    """Of the result."""
    mask: Field = 1.0
    rain: Field = 1.0
    hardness: Field = 0.0
    outlets: Array | None = None
    sea_level: float = NO_SEA
    guides: tuple[Guide, ...] = ()
    whole: Whole | None = None
    """Given if the maps are only a window of the result, whose `shape` is then the window's."""

    # What `generate` is given.
    generated: bool = False
    plan: GenerationSettings = field(default_factory=GenerationSettings)
    uplift: Array | None = None

    # From the preparation.
    source: Terrain = field(init=False)
    """The input as it came."""
    terrain: Terrain = field(init=False)
    """The input at the result's resolution."""
    height: Array = field(init=False)
    layers: dict[str, Array] = field(default_factory=dict)
    """Until the last stage, `wear` is negative where the bedrock rose."""
    workable: Field = 0.0
    """How far, from 0 to 1, water may fill pits and cut beds."""
    clearance: Array | None = None
    """Map widths to the nearest kept ground, if there is any."""
    inland: Array | None = None
    """Map widths to the nearest wide stretch of no-data, if there is any."""
    headroom: Array | None = None
    """How many reliefs each cell may rise, if there is a tableland that must get no rim."""
    ceiling: Array | None = None
    """The highest that erosion may leave each cell."""

    # From the guides.
    layout: Layout | None = None
    drawn: DrawnWater | None = None
    bridges: tuple[Bridge, ...] = ()

    # From the valleys.
    ladder: Ladder = field(init=False)
    level: Level = field(init=False)
    """The finest that has been eroded so far."""
    talus_slope: float = field(init=False)
    """In the ladder's heights, which `generate` has yet to scale."""
    findings: dict[object, Any] = field(default_factory=dict)
    """What each `planning` stage found, for the stages that are `following` it."""

    # From the water.
    drainage: Drainage = field(init=False)
    lake_exits: Array = field(init=False)
    """On the device: for a flooded cell, the last flooded cell on its way out."""
    lake_cells: Array = field(default_factory=lambda: np.empty(0, int))
    """Flat indices. The depression at each is a lake, however small."""
    lake_labels: Array = field(init=False)
    lakes: tuple[Lake, ...] = ()
    network: Network = field(init=False)
    beds: Beds = field(init=False)
    rivers: tuple[River, ...] = ()

    @property
    def wrap(self) -> tuple[bool, bool]:
        """Whether the maps do, which those of a window never do."""
        return (False, False) if self.whole else parse_edges(self.settings.edges).wrap

    @property
    def window(self) -> Window | None:
        return self.whole.window if self.whole else None

    @property
    def size(self) -> int:
        """The cells of the whole result."""
        return self.whole.size if self.whole else self.shape[0] * self.shape[1]

    @property
    def spacing(self) -> tuple[float, float]:
        """The cell size in map widths. A map's width is that of a square of its area."""
        dx, dy = self.terrain.cell_size
        width = math.sqrt(dx * dy * self.size)
        return dx / width, dy / width

    @property
    def extremes(self) -> tuple[float, float]:
        """The lowest ground of the whole result and the highest, as they stand."""
        if self.whole:
            return self.whole.lowest, self.whole.highest
        return float(np.nanmin(self.height)), float(np.nanmax(self.height))

    @property
    def relief(self) -> float:
        lowest, highest = self.extremes
        return highest - lowest

    def start_from(self, terrain: Terrain) -> None:
        """Take heights of the result's shape, with nothing worn away or laid down."""
        self.terrain, self.height = terrain, terrain.height.copy()
        self.layers = {name: np.zeros(self.shape, np.float32) for name in GROUND_LAYERS}

    def landscape(self, process: str, record: Mapping[str, Any]) -> Landscape:
        self.reporter.report(1.0, "Done", self.height.copy)
        return Landscape(
            height=like_input(self.terrain, self.height),
            layers={name: like_input(self.terrain, self.layers[name]) for name in ALL_LAYERS if name in self.layers},
            rivers=self.rivers,
            lakes=self.lakes,
            cell_size=self.terrain.cell_size,
            place=self.terrain.place,
            sea_level=None if self.sea_level == NO_SEA else self.sea_level,
            process=process,
            settings=record,
            backend=self.backend.name,
            guides=self.guides,
            bridges=self.bridges,
        )
