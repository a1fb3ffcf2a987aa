"""Turns the node's inputs into the engine's terrain, maps and guides."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import hou
import numpy as np

from thalweg import Guide, SimulationSettings, Terrain, WaterSettings
from thalweg.errors import InputError
from thalweg.landscape.maps import within_range
from thalweg.settings.edges import parse_edges
from thalweg.terrain import Array
from thalweg_sop.guides import read_guides
from thalweg_sop.lattice import Wrap
from thalweg_sop.layers import Layer, read_layer
from thalweg_sop.panel import Panel
from thalweg_sop.parameters import ALPHA_LAYER, DEFAULT_ALPHA, DEFAULT_MASK, HEIGHT_LAYER, MAPS, USE_BORDERS
from thalweg_sop.volumes import layer_names

S = TypeVar("S", bound=WaterSettings | SimulationSettings)

_ALPHA_CUT = 0.5  # where Houdini's viewport cuts


@dataclass(frozen=True, kw_only=True, eq=False)
class Inputs:
    height_name: str
    height: Layer
    terrain: Terrain
    maps: dict[str, Array]
    """By the engine's name for each."""
    guides: list[Guide]
    repeats: bool
    """Whether the terrain's border says that it is a seamless tile."""
    warnings: list[str]

    def with_border(self, settings: S) -> S:
        return replace(settings, edges="wrap") if self.repeats and settings.edges == "open" else settings

    def wrap(self, settings: WaterSettings) -> Wrap:
        """Whether the terrain's rows and its columns wrap."""
        return parse_edges(self.with_border(settings).edges).wrap


def read_inputs(panel: Panel, geometries: Sequence[hou.Geometry | None]) -> Inputs:
    """`geometries` has an entry for each input of the node."""
    first, second, third = (*geometries, None)[:3]  # version 1 has two
    if first is None:
        raise InputError("There is no terrain. Connect a HeightField node to the first input.")
    height_name, use_borders = panel.value(HEIGHT_LAYER), panel.value(USE_BORDERS)
    height = read_layer(first, height_name)
    if height is None:
        raise InputError(
            f"The first input has no layer '{height_name}'{_listing([first])}. "
            f"Connect a HeightField node, or name the terrain's layer in {HEIGHT_LAYER.control.label}."
        )
    lattice, maps = height.lattice, {}
    guides, warnings = read_guides(panel, third, lattice.frame(lattice.cell_size))
    terrain = Terrain(lattice.reorder(_cut_heights(panel, first, height)), cell_size=lattice.cell_size)
    for role, binding in MAPS.items():
        name, label = panel.uses(binding) and panel.value(binding), binding.control.label
        # Every heightfield carries an empty `mask`, which Houdini's own nodes also obey only on the second input.
        searched = [second] if (role, name) == ("mask", DEFAULT_MASK) else [second, first]
        sources = [geometry for geometry in searched if geometry is not None]
        if name and sources:
            values = _first_layer(sources, name, label).seen_from(height, use_border=use_borders)
            values = lattice.reorder(values)
            maps[role] = values >= 0.5 if role == "outlets" else within_range(role, values)
            if role != "hardness" and not maps[role].any():
                warnings.append(f"The layer '{name}' gives no {role} anywhere. Paint it, or clear {label}.")
    repeats = use_borders and height.border.repeats
    return Inputs(
        height_name=height_name,
        height=height,
        terrain=terrain,
        maps=maps,
        guides=guides,
        repeats=repeats,
        warnings=warnings,
    )


def _cut_heights(panel: Panel, geometry: hou.Geometry, height: Layer) -> Array:
    """The heights, with NaN in the holes of the alpha layer."""
    name, label = panel.value(ALPHA_LAYER), ALPHA_LAYER.control.label
    if not name or (name == DEFAULT_ALPHA and name not in layer_names(geometry)):
        return height.heights()
    alpha = _first_layer([geometry], name, label).seen_from(height, use_border=panel.value(USE_BORDERS), absent=1.0)
    heights = np.where(alpha < _ALPHA_CUT, np.float32(np.nan), height.heights())
    if np.isnan(heights).all():
        raise InputError(f"The layer '{name}' cuts away the whole terrain. Invert it, or clear {label}.")
    return heights


def _first_layer(sources: list[hou.Geometry], name: str, label: str) -> Layer:
    for geometry in sources:
        if layer := read_layer(geometry, name):
            return layer
    raise InputError(f"There is no layer '{name}' for {label}{_listing(sources)}. Create it, or clear {label}.")


def _listing(sources: list[hou.Geometry]) -> str:
    names = sorted({name for geometry in sources for name in layer_names(geometry)})
    return f" (found: {', '.join(names)})" if names else ""
