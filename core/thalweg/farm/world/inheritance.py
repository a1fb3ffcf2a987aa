"""`refine` by blocks keeps the layers of the result that it refines."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from thalweg.farm.world.land import Land
from thalweg.farm.world.maps import Derived, by_corners
from thalweg.farm.world.world import World
from thalweg.landscape.inheritance import inherited, sparing_works, with_earlier
from thalweg.landscape.result import BUILT_LAYERS, LASTING_LAYERS
from thalweg.terrain import Array
from thalweg.world_window import Map, Window


def inputs_with(layers: Mapping[str, Map], world: World, maps: Mapping[str, Map]) -> dict[str, Map]:
    """The maps to take in: these, the inherited layers, and a mask and rain that spare their roads and pads."""
    earlier = inherited(layers, world.guides)
    if works := {name: earlier[name] for name in BUILT_LAYERS if name in earlier}:
        rows, cols = maps["height"].shape
        for name in ("mask", "rain"):
            given = by_corners(maps[name], (rows, cols), world.window.wrap) if name in maps else None
            earlier[name] = Derived((rows, cols), partial(_sparing, given, works))
    return {**maps, **earlier}


def with_inherited(world: World, land: Land) -> Land:
    earlier = {name: world.inputs[name].at(world.shape) for name in LASTING_LAYERS if name in world.inputs}
    return land.changed(
        {name: Derived(world.shape, partial(_layer, land.maps.get(name), values)) for name, values in earlier.items()}
    )


def _sparing(given: Map | None, works: Mapping[str, Map], window: Window) -> Array:
    own = 1.0 if given is None else window.take(given)
    return np.asarray(sparing_works(own, {name: window.take(values) for name, values in works.items()}))


def _layer(own: Map | None, earlier: Map, window: Window) -> Array:
    return with_earlier(0.0 if own is None else window.take(own), window.take(earlier))
