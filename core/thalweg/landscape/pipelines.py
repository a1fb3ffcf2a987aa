"""Each process as its list of stages. Importing this loads numba, so the entry points do it on first use."""

from thalweg.landscape.detail import octaves
from thalweg.landscape.guides import building, shaping
from thalweg.landscape.landforms import (
    alluvium,
    ash,
    coasts,
    crags,
    denudation,
    glaciers,
    plateau,
    scree,
    soil,
    strata,
    talus,
)
from thalweg.landscape.preparation import borders, holes, kept_ground, level_ground, resolution, sea, spikes, terraces
from thalweg.landscape.stage import plans_for, when
from thalweg.landscape.state import State
from thalweg.landscape.valleys import climb, uplift
from thalweg.landscape.water import (
    beds,
    courses,
    drainage,
    floodplains,
    lakes,
    layers,
    meanders,
    rivers,
    silt,
    spillways,
)


def eroding(state: State) -> bool:
    return state.settings.strength > 0


def guided(state: State) -> bool:
    return bool(state.guides)


COARSE_EROSION = (
    climb.build_ladder,
    climb.cut_valleys,
    soil.mantle_slopes,
    talus.crumble_valley_sides,
    soil.gully_hills,
    ash.lay_ash,
    glaciers.carve_troughs,
    soil.bare_glacial_crests,
)
FINE_EROSION = (
    climb.cut_gullies,
    glaciers.scour_rock,
    strata.expose_beds,
    scree.lay_scree,
    alluvium.bury_floors,
    crags.break_rock,
    talus.settle_loose_ground,
    ash.cut_furrows,
    glaciers.leave_moraines,
    denudation.lower_land,
    coasts.cut_coast,
)
EROSION = (
    *COARSE_EROSION,
    *plans_for(FINE_EROSION, besides=COARSE_EROSION),
    *FINE_EROSION,
    climb.take_heights,
    *when(lambda state: state.clearance is not None, spillways.drain_kept_ground),
)
LOWLANDS = when(
    lambda state: eroding(state) and state.settings.meanders > 0, meanders.plan_meanders, floodplains.lay_floodplains
)
WATER = (
    drainage.route_water,
    lakes.find_lakes,
    silt.silt_up_pits,
    courses.find_courses,
    beds.draw_beds,
    beds.cut_beds,
    rivers.trace_rivers,
    layers.draw_layers,
)

ERODE = (
    resolution.resample_inputs,
    *when(eroding, kept_ground.find_kept_ground, spikes.remove_spikes),
    sea.find_sea,
    *when(eroding, holes.find_shores, terraces.smooth_terraces, borders.join_seams),
    *when(guided, shaping.shape_land),
    *when(eroding, level_ground.cap_tablelands, level_ground.tilt_level_ground, borders.raise_rims),
    sea.gather_inland_sea,
    *when(eroding, *EROSION),
    *LOWLANDS,
    *when(guided, building.build_guides),
    *WATER,
)
GENERATE = (
    uplift.grow_land,
    sea.find_sea,
    *when(eroding, kept_ground.find_kept_ground, borders.raise_rims),
    *when(guided, shaping.shape_land),
    sea.gather_inland_sea,
    *when(eroding, *EROSION),
    plateau.plane_off,
    uplift.scale_to_relief,
    *LOWLANDS,
    *when(guided, building.build_guides),
    *WATER,
)
REFINED_LAND = (
    resolution.resample_inputs,
    sea.find_sea,
    *when(guided, shaping.shape_finished_land, shaping.shape_source),
    octaves.add_octaves,
    sea.gather_inland_sea,
    *LOWLANDS,
    *when(guided, building.build_guides),
)
REFINE = (*REFINED_LAND, *WATER)
FIND_WATER = (resolution.resample_inputs, sea.find_sea, sea.gather_inland_sea, *WATER)
SIMULATED_WATER = (*when(lambda state: state.settings.sea_level > 0, sea.find_sea), *WATER)
