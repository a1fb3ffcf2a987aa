"""From a world's inputs to its finished maps."""

import math
from collections.abc import Collection
from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np

from thalweg.errors import InputError
from thalweg.farm.world import amending, region
from thalweg.farm.world.guides import build_guides
from thalweg.farm.world.inheritance import with_inherited
from thalweg.farm.world.inputs import copied
from thalweg.farm.world.land import Land
from thalweg.farm.world.levels import shape_land
from thalweg.farm.world.maps import Pyramid
from thalweg.farm.world.overview import overview_of, stages_of
from thalweg.farm.world.passes import Passes
from thalweg.farm.world.result import Built
from thalweg.farm.world.routing.forests import Ground
from thalweg.farm.world.store import Notes
from thalweg.farm.world.tiling import Tiling
from thalweg.farm.world.water.flow import find_water
from thalweg.farm.world.world import OVERVIEW_ACROSS, World
from thalweg.landscape.preparation.sea import gather_inland_sea
from thalweg.landscape.result import Bridge
from thalweg.landscape.state import Whole
from thalweg.landscape.water.meanders import plan_meanders
from thalweg.landscape.water.spillways import drain_kept_ground
from thalweg.settings.edges import parse_edges
from thalweg.world_window import Map, Window

# The share of the work that shapes the land; its water takes the rest.
_SHAPING = 0.55
# The share of that rest for what comes between.
_AMENDING = 0.02


def build_landscape(passes: Passes, world: World, tiling: Tiling, layers: Collection[str], share: float) -> Built:
    """`erode`, `generate`, `refine` or `find_water`, in the tiling's area."""
    draft = None if tiling.area == world.window else region.draft_of(world)
    if world.process == "water":
        land = _as_given(passes, world, tiling)
    else:
        land, share = (
            shape_land(passes, world, tiling, _SHAPING * share, draft.unscaled if draft else None),
            (1 - _SHAPING) * share,
        )
    if math.isnan(land.whole.lowest):
        raise InputError("The region holds no data. Move it onto the terrain.")
    if "rain" in world.inputs:
        land = replace(
            land.changed({"rain": world.inputs["rain"].at(world.shape)}), mean_rain=world.inputs["rain"].mean
        )
    if world.process == "refine":
        land = _with_inland_sea(world, land)
    land, bridges = _amended(passes, world, tiling, land, draft, _AMENDING * share)
    land = with_inherited(world, land)
    if draft is not None:
        land = region.alone(world, land, tiling.area, draft)
        tiling = Tiling(land.whole.window, tiling.side)
    sea_level = float(land.ground.height.dtype.type(land.ground.sea_level))
    land = replace(land, ground=with_last_resort(passes, tiling, replace(land.ground, sea_level=sea_level)))
    built = find_water(passes, tiling, land, layers, (1 - _AMENDING) * share)
    return replace(built, bridges=bridges, sea_level=sea_level if math.isfinite(sea_level) else None)


def input_at_full_size(passes: Passes, world: World, name: str) -> Map:
    pyramid = world.inputs[name]
    values = pyramid.at(world.shape)
    return values if values is pyramid.copies[0] else copied(passes, f"resampled-{name}", values)


def with_last_resort(passes: Passes, tiling: Tiling, ground: Ground) -> Ground:
    """A world with no other outlet drains to its lowest cell."""
    if "open" in parse_edges(ground.edges):
        return ground
    notes = passes.each("lowest", partial(_lowest_cell, ground), tiling, weight=0)
    if any(own["has_outlet"] for own in notes):
        return ground
    return replace(ground, last_resort=min((float(own["height"]), int(own["cell"])) for own in notes)[1])


def _as_given(passes: Passes, world: World, tiling: Tiling) -> Land:
    height, (lowest, highest) = input_at_full_size(passes, world, "height"), world.inputs["height"].limits
    edges, sea_level = str(world.settings.edges), overview_of(world).state.sea_level
    return Land(
        ground=Ground(
            height=height, cell_size=world.cell_size, edges=edges, sea_level=sea_level, seed=world.settings.seed
        ),
        settings=world.settings,
        whole=Whole(window=tiling.area, size=world.size, lowest=lowest, highest=highest),
    )


def _with_inland_sea(world: World, land: Land) -> Land:
    """Refined land averages back to its input, so the input's overview serves."""
    state = copy(overview_of(world).state)
    gather_inland_sea.work(state)
    return replace(land, ground=replace(land.ground, sea_level=state.sea_level))


def _amended(
    passes: Passes, world: World, tiling: Tiling, land: Land, draft: region.Draft | None, share: float
) -> tuple[Land, tuple[Bridge, ...]]:
    """The late stages, each on an overview of the land as it stands. A region has only its draft to go by."""
    overview = overview_of(world)
    due = {stage.work for stage in stages_of(world.process).late if stage.applies(overview.state)}
    passes.begin("Finishing the land", share, 3)
    if overview.state.clearance is not None:
        clearance = Pyramid((overview.state.clearance,), world.window).at(world.shape)
        land = land.changed({"clearance": clearance, "input": overview.height.at(world.shape)})
    if drain_kept_ground.work in due:
        finished = draft.height if draft else amending.averaged(passes, world, land, "eroded", OVERVIEW_ACROSS)
        land = amending.drain_kept_ground(passes, world, tiling, land, finished)
    if plan_meanders.work in due:
        land = amending.lay_floodplains(
            passes, world, tiling, land, draft.height if draft else amending.lowest(passes, world, land)
        )
    if not world.guides:
        return land, ()
    finished = draft.height if draft else amending.averaged(passes, world, land, "finished", 1.1 * tiling.side)
    return build_guides(passes, world, tiling, land, finished)


def _lowest_cell(ground: Ground, block: Window) -> Notes:
    height = block.take(ground.height)
    has_outlet = np.isnan(height).any() or (ground.outlets is not None and (block.take(ground.outlets) > 0.5).any())
    row, col = np.divmod(height.argmin(), block.shape[1])
    return {"has_outlet": has_outlet, "height": height[row, col], "cell": block.numbers(row, col)}
