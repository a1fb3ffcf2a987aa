"""The artists' controls. All are shares or angles, so that one preset fits any terrain."""

from dataclasses import dataclass
from typing import Any

from thalweg.settings.controls import Settings, control
from thalweg.settings.edges import EdgeSpec, edges_control
from thalweg.settings.physics import seed_control

SHAPES = ("range", "island", "plateau", "volcano")
LARGEST_SIDE = 66_000


def _share(default: float, label: str, help: str, **details: Any) -> Any:
    return control(default, label, help, low=0, high=1, **details)


@dataclass(frozen=True, kw_only=True)
class WaterSettings(Settings):
    """Which water to draw on a terrain."""

    sea_level: float = _share(
        0.0, "Sea Level", "Height of the sea as a share of the relief; 0 is none, or a survey's own", group="Water"
    )
    river_density: float = _share(0.5, "River Density", "From no rivers to every small stream", group="Water")
    river_width: float = _share(0.5, "River Width", "How wide rivers grow downstream", group="Water")
    river_depth: float = _share(0.5, "River Depth", "How deep their beds are cut", group="Water")
    lakes: float = _share(0.5, "Lakes", "From no lakes, through the large ones, to every pit", group="Water")
    edges: EdgeSpec = edges_control("Water")


@dataclass(frozen=True, kw_only=True)
class ErosionSettings(WaterSettings):
    """The look of `erode` and `generate`."""

    strength: float = _share(0.5, "Strength", "How deep the valleys cut; 0 changes nothing")
    feature_size: float = _share(0.5, "Feature Size", "From many small gullies to a few large valleys")
    detail: float = _share(0.5, "Fine Detail", "From smooth slopes to finely gullied ones")
    sediment: float = _share(0.5, "Sediment", "How much settles as flat valley floors and fans")
    seed: int = seed_control(1)
    keep_shape: float = _share(0.8, "Keep Shape", "How much of the input's broad shape and height stays", group="Rock")
    talus_angle: float = control(
        48.0, "Talus Angle", "Valley sides crumble to about this angle", unit="degrees", low=10, high=80, group="Rock"
    )
    strata: float = _share(0.0, "Rock Strata", "Hard and soft layers that make cliffs and benches", group="Rock")
    strata_dip: float = control(
        0.0, "Strata Dip", "How steeply the layers of rock tilt", unit="degrees", low=0, high=60, group="Rock"
    )
    strata_direction: float = control(
        90.0,
        "Dip Direction",
        "Which way the layers tilt down, clockwise from north; folds run across it",
        unit="degrees",
        low=0,
        high=360,
        group="Rock",
    )
    strata_folds: float = _share(0.0, "Strata Folds", "How tightly the layers bend into arches", group="Rock")
    glaciers: float = _share(0.0, "Glaciers", "How deep ice carves troughs, cirques and lakes", group="Landforms")
    snow_line: float = _share(
        0.3,
        "Snow Line",
        "Glaciers start above this share of the relief; lower ones reach farther",
        group="Landforms",
        needs="glaciers",
    )
    ice: float = _share(
        0.3,
        "Ice Left",
        "How much of the glaciers is left as the ice layer; it moves no ground",
        group="Landforms",
        needs="glaciers",
    )
    meanders: float = _share(
        0.0, "Meanders", "How far gentle rivers wander, and build floodplains and deltas", group="Landforms"
    )
    waves: float = _share(
        0.0, "Waves", "How far the sea cuts cliffs and builds beaches; needs a sea", group="Landforms"
    )
    wave_direction: float = control(
        270.0,
        "Wave Direction",
        "Where the waves come from, clockwise from north",
        unit="degrees",
        low=0,
        high=360,
        group="Landforms",
        needs="waves",
    )
    ash: float = _share(0.0, "Ash", "Buries valleys under smooth slopes with long, straight gullies", group="Landforms")


@dataclass(frozen=True, kw_only=True)
class GenerationSettings(Settings):
    """What `generate` grows."""

    shape: str = control(
        "range", "Shape", "A mountain range, an island, a plateau with canyons, or a volcano", choices=SHAPES
    )
    size: int = control(1024, "Size", "Cells along the longer side", low=8, high=LARGEST_SIDE, slider=(128, 4096))
    width: float = control(
        10_000.0, "Width", "Length of the longer side", unit="m", low=1e-3, high=1e8, slider=(1, 50_000)
    )
    relief: float = control(
        1500.0, "Relief", "From the lowest point to the highest", unit="m", low=1e-6, high=1e7, slider=(0.1, 5000)
    )
