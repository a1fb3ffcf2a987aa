"""What `erode`, `generate` and `find_water` return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from thalweg.landscape.guide import Guide
from thalweg.terrain import Array, Place


class Layer(NamedTuple):
    """Files, Blender and Houdini take all that they know of a layer from its line below."""

    unit: Literal["m", "m²", "share", "direction"]
    meaning: str
    optional: bool = False
    """A landscape has it only if what makes it is turned on."""


ALL_LAYERS: Mapping[str, Layer] = {
    "flow": Layer("share", "0–1, drainage on a log scale"),
    "drainage": Layer("m²", "m² that drain through the cell, weighted by rain"),
    "river": Layer("share", "0–1 mask of rivers"),
    "lake": Layer("share", "0–1 mask of lakes"),
    "water": Layer("m", "depth in metres of rivers, lakes and sea"),
    "wear": Layer("m", "metres cut away"),
    "sediment": Layer("m", "metres laid down by water"),
    "debris": Layer("m", "metres laid down as talus"),
    "wetness": Layer("share", "0–1, from the topographic wetness index"),
    "flowdir.x": Layer("direction", "eastward part of the unit direction of flow"),
    "flowdir.y": Layer("direction", "northward part of the unit direction of flow"),
    "ice": Layer("m", "metres of glacier ice above the ground", optional=True),
    "beach": Layer("share", "0–1 mask of sand along the shore", optional=True),
    "road": Layer("share", "0–1 mask of drawn roads, with gaps at bridges", optional=True),
    "pad": Layer("share", "0–1 mask of drawn pads", optional=True),
}
LAYERS: Mapping[str, str] = {name: layer.meaning for name, layer in ALL_LAYERS.items() if not layer.optional}
"""Those that every landscape has, with their meanings."""
OPTIONAL_LAYERS = tuple(name for name, layer in ALL_LAYERS.items() if layer.optional)
GROUND_LAYERS = ("wear", "sediment", "debris")
BUILT_LAYERS = ("road", "pad")
LASTING_LAYERS = (*GROUND_LAYERS, *OPTIONAL_LAYERS)
"""They tell what has happened to the ground, so they outlast the run that made them."""


def layers_in(unit: str) -> tuple[str, ...]:
    return tuple(name for name, layer in ALL_LAYERS.items() if layer.unit == unit)


@dataclass(frozen=True, kw_only=True, eq=False)
class River:
    """A stretch of one Strahler order, from upstream to downstream."""

    id: int
    points: Array = field(repr=False)
    """(n, 3): x east and y north in metres from the centre of the south-west cell, and the water surface."""
    width: Array = field(repr=False)
    """Metres, at each point."""
    discharge: Array = field(repr=False)
    """m³ a year at each point, if a rain of 1 is a metre a year: the same number as the `drainage` layer."""
    order: int
    ends_at: str
    """"river", "lake", "sea" or "edge" (of the map or of its data, or a simulation's outlet)."""
    ends_in: int | None
    """The id of that river or lake."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Lake:
    """Level water with one outlet. Points are as a river's."""

    id: int
    level: float
    area: float
    """m²."""
    volume: float
    """m³."""
    outlet: tuple[float, float, float]
    outline: Array = field(repr=False)
    """(n, 3): the outer shore, anticlockwise; the last point repeats the first."""
    islands: tuple[Array, ...] = field(repr=False)
    """The shores of its islands, clockwise."""


@dataclass(frozen=True, kw_only=True)
class Bridge:
    """A gap in a road, through which a river passes. Points are as a river's, at the road's height."""

    guide: int
    """The road's place in the list of guides."""
    start: tuple[float, float, float]
    end: tuple[float, float, float]
    clearance: float
    """Metres from a straight deck down to the river."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Landscape:
    """Heights with their water."""

    height: Array = field(repr=False)
    layers: Mapping[str, Array] = field(repr=False)
    """float32 maps by name. They are 0 where the heights have no data."""
    rivers: tuple[River, ...] = field(repr=False)
    lakes: tuple[Lake, ...] = field(repr=False)
    cell_size: tuple[float, float]
    place: Place | None
    sea_level: float | None
    """Metres. Every cell at or below it is sea, or the bed of a river near its mouth."""
    process: str
    """What made it: "erode", "refine", "generate", "water" or "simulate"."""
    settings: Mapping[str, Any]
    """The controls that made it, by name. A simulation's are under "physics", with its "steps"."""
    backend: str
    guides: tuple[Guide, ...] = field(default=(), repr=False)
    """Those that directed it."""
    bridges: tuple[Bridge, ...] = field(default=(), repr=False)
