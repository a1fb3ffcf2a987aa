"""A world's preview and mesh, from its overview, and its textures, block by block."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields, replace
from functools import partial

import numpy as np

from thalweg.farm.world.inputs import copied
from thalweg.farm.world.maps import Derived, Shape, by_corners
from thalweg.farm.world.passes import Passes
from thalweg.farm.world.store import DiskMap, Notes
from thalweg.farm.world.tiling import SIDE, Tiling
from thalweg.files.options import ExportSettings
from thalweg.files.writing.texture_files import CHANNELS, plan_textures, texture_pixels
from thalweg.landscape.preparation.holes import without_holes
from thalweg.landscape.preparation.resolution import cell_size_at
from thalweg.landscape.result import OPTIONAL_LAYERS, Landscape, River
from thalweg.resampling import scaled_shape
from thalweg.settings.assets import TextureSettings
from thalweg.settings.controls import pick
from thalweg.surface import relief
from thalweg.surface.ground import Ground, lay_ground, wrap_of
from thalweg.surface.painting import paint, surroundings_of
from thalweg.surface.surroundings import Norms, Surroundings
from thalweg.surface.texturing import textures_of
from thalweg.terrain import Array, moved
from thalweg.world_window import Map, Window

SHOWN_LAYERS = ("lake", "water", "flow", "wetness", "sediment", "debris", *OPTIONAL_LAYERS)
"""Those that the preview and the textures follow."""
# Cells round each that its colour depends on, given the overview.
_MARGIN = 32


def overview_of(passes: Passes, world: Landscape, side: int) -> Landscape:
    """The world, whose maps are on disk, with no more than `side` cells along its own. Its maps are on disk too."""
    whole, wrap = (world.height.shape[0], world.height.shape[1]), wrap_of(world)
    shape = scaled_shape(whole, side) if max(whole) > side else whole
    # Each piece reads about a block of the world.
    piece = max(2 * SIDE * shape[0] // whole[0] // 4 * 4, 64)
    maps = {
        name: copied(
            passes, f"overview-{name}", by_corners(values, shape, wrap, picking=name != "height"), min(piece, SIDE)
        )
        for name, values in {"height": world.height, **world.layers}.items()
        if name == "height" or name in SHOWN_LAYERS
    }
    across, down = cell_size_at((1.0, 1.0), whole, shape)
    return replace(
        world,
        height=maps.pop("height"),  # type: ignore[arg-type]
        layers=maps,  # type: ignore[arg-type]
        cell_size=cell_size_at(world.cell_size, whole, shape),
        place=world.place and moved(world.place, col=(1 - across) / 2, row=(1 - down) / 2, across=across, down=down),
    )


def loaded(landscape: Landscape, window: Window | None = None) -> Landscape:
    """With its maps in memory, or a window of them."""
    window = window or Window.whole(landscape.height.shape, (False, False))
    layers = {name: window.take(values) for name, values in landscape.layers.items() if name in SHOWN_LAYERS}
    return replace(landscape, height=window.take(landscape.height), layers=layers)


def paint_world(passes: Passes, world: Landscape, overview: Landscape, export: ExportSettings) -> dict[str, "Stack"]:
    """Each texture on the heights' own samples, as it is stored."""
    tiling = Tiling(Window.whole(world.height.shape, wrap_of(world)), SIDE)
    small = Tiling(Window.whole(overview.height.shape, tiling.area.wrap), SIDE)
    far = {
        name: passes.new_map(small, f"around-{name}") for name in (*(each.name for each in fields(Surroundings)), "sky")
    }
    (notes,) = passes.each("around", partial(_look_around, export, far), [overview], weight=0)
    planes = {
        name: [
            passes.new_map(tiling, f"{name}-{index}", "float32" if name == "control" else "uint8")
            for index in range(CHANNELS.get(name, 1))
        ]
        for name in plan_textures(tiling.area.shape, export)
        if not name.startswith("splat")
    }
    bare, rivers = replace(world, rivers=(), lakes=()), _Rivers(world)
    work = partial(_paint_block, bare, export, far, notes, planes)
    passes.each("paint", work, tiling, (rivers.near(block.grown(_MARGIN)) for block in tiling))
    return {name: Stack(tuple(own)) for name, own in planes.items()}


@dataclass(frozen=True)
class Stack:
    """A picture whose channels are maps."""

    planes: tuple[Map, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return self.planes[0].shape

    @property
    def dtype(self) -> np.dtype[np.generic]:
        return self.planes[0].dtype

    def __getitem__(self, part: tuple[slice, slice]) -> Array:
        return np.dstack([plane[part] for plane in self.planes]) if len(self.planes) > 1 else self.planes[0][part]

    def at(self, shape: Shape, wrap: tuple[bool, bool]) -> "Stack":
        if shape == self.shape:
            return self
        return Stack(
            tuple(
                Derived(shape, partial(_in_bytes, by_corners(plane, shape, wrap)), self.dtype) for plane in self.planes
            )
        )


def _in_bytes(values: Map, window: Window) -> Array:
    """In narrow strips, since shrinking reads far more than it gives."""
    rows, cols = window.slices
    strips = (
        values[rows, slice(left, min(left + SIDE // 4, cols.stop))] for left in range(cols.start, cols.stop, SIDE // 4)
    )
    return np.hstack([np.rint(strip).clip(0, 255).astype(np.uint8) for strip in strips])


class _Rivers:
    def __init__(self, world: Landscape) -> None:
        self._rivers, self._cell_size = world.rivers, np.array(world.cell_size)

    def near(self, window: Window) -> tuple[River, ...]:
        """The stretches that reach a window, measured from its own south-west cell."""
        found, (rows, cols) = [], window.shape
        extent = np.array([cols, rows]) * self._cell_size
        for down, across in window.shifts():
            shift = np.array([across, rows - window.world[0] - down]) * self._cell_size
            for river in self._rivers:
                points, reach = river.points[:, :2] + shift, 2 * river.width.max() + 3 * self._cell_size.max()
                if len(near := np.flatnonzero(((points > -reach) & (points < extent + reach)).all(axis=1))):
                    part = slice(max(near[0] - 1, 0), near[-1] + 2)
                    own = np.column_stack((points[part], river.points[part, 2]))
                    found.append(replace(river, points=own, width=river.width[part], discharge=river.discharge[part]))
        return tuple(found)


def _look_around(export: ExportSettings, far: Mapping[str, DiskMap], overview: Landscape) -> Notes:
    landscape, whole = loaded(overview), Window.whole(overview.height.shape, (False, False))
    ground = lay_ground(landscape, whole.shape)
    around, norms = surroundings_of(ground, pick(TextureSettings, asdict(export)))
    for name, values in (vars(around) | {"sky": relief.occlusion(ground)}).items():
        far[name].put(whole, values)
    floor = np.nanmin(landscape.height) if landscape.sea_level is None else landscape.sea_level
    present = [name for name, values in landscape.layers.items() if values.any()]
    return {
        "norms": json.dumps(asdict(norms)),
        "floor": floor,
        "width": ground.width,
        "present": np.array(present, str),
    }


def _paint_block(
    world: Landscape,
    export: ExportSettings,
    far: Mapping[str, DiskMap],
    notes: Notes,
    planes: Mapping[str, list[DiskMap]],
    block: Window,
    rivers: tuple[River, ...],
) -> None:
    window, width = block.grown(_MARGIN), float(notes["width"])
    landscape = replace(loaded(world, window), rivers=rivers)
    height, missing = (
        ((landscape.height - float(notes["floor"])) / width).astype(np.float32),
        np.isnan(landscape.height),
    )
    across, down = ((count - 1) * size / width for count, size in zip(window.shape[::-1], world.cell_size, strict=True))
    ground = Ground(
        landscape=replace(landscape, layers={name: landscape.layers[name] for name in notes["present"].tolist()}),
        height=np.zeros_like(height) if missing.all() else without_holes(height),
        width=width,
        extent=(across, down),
        wrap=(False, False),
        window=window,
    )
    maps = {name: window.take(by_corners(values, window.world, window.wrap)) for name, values in far.items()}
    sky, norms = (
        np.minimum(maps.pop("sky").clip(0, 1), relief.near_occlusion(ground)),
        Norms(**json.loads(str(notes["norms"]))),
    )
    painted = paint(ground, pick(TextureSettings, asdict(export)), (Surroundings(**maps), norms))
    pixels = texture_pixels(textures_of(ground, painted, sky), missing, (False, False), export)
    for name, own in planes.items():
        for stored, plane in zip(
            own, np.moveaxis(np.atleast_3d(pixels[name](block.within(window))), 2, 0), strict=True
        ):
            stored.put(block, plane)
