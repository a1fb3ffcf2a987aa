"""An operator's arguments. One that is left out takes the value in the panel, and a finished run stores the rest."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

import bpy
from bpy.props import EnumProperty, StringProperty
from bpy.types import Image, Object, Operator

from thalweg import PRESETS
from thalweg.landscape.result import ALL_LAYERS, OPTIONAL_LAYERS
from thalweg.settings.controls import Control

from ..controls import enum_items, given_values, read_values, write_values
from ..properties import chosen_paints
from ..scene import record
from ..scene.first_material import LAYER_INPUTS
from ..scene.images import find_image
from ..scene.paint import Paint
from ..settings import LOOK, OPTIONS, PAINTS, PHYSICS

PRESET = {
    "preset": EnumProperty(
        name="Preset",
        description="A built-in look, which the other arguments then change",
        items=enum_items(PRESETS),
        default="default",
        options={"SKIP_SAVE"},
    )
}
IMAGE_LAYERS = {
    "layers": EnumProperty(
        name="Layers",
        description="The layers that become images, besides the heights. Those that the result lacks are left out",
        items=[(name, name, layer.meaning) for name, layer in ALL_LAYERS.items()],
        default={*LAYER_INPUTS, *OPTIONAL_LAYERS},
        options={"ENUM_FLAG"},
    )
}


def paint_properties(roles: Iterable[str], kinds: Iterable[str] = ("attribute", "image")) -> dict[str, Any]:
    names = {"attribute": "a vertex group or attribute", "image": "an image"}
    return {
        f"{role}_{kind}": StringProperty(
            name=f"{role} {kind}".title(),
            description=f"{PAINTS[role]}. The name of {names[kind]}; empty is none",
            options={"SKIP_SAVE"},
        )
        for role in roles
        for kind in kinds
    }


def preset_values(operator: Operator) -> dict[str, Any]:
    properties = operator.properties
    return (
        asdict(PRESETS[operator.preset])
        if hasattr(properties, "preset") and properties.is_property_set("preset")
        else {}
    )


class Arguments:
    """Reads all that a run needs at its start, and holds no reference to Blender's data afterwards."""

    def __init__(
        self,
        operator: Operator,
        owner: Object | Image,
        look: Iterable[Control],
        physics: Iterable[Control] = (),
        *,
        mode: str = "",
    ) -> None:
        """`look` and `physics` are the controls that the operator takes: some names are in both.

        `mode` is for an operator that has only one.
        """
        stored = owner.thalweg
        record.require_known(owner.name, stored.version)
        options = [entry for entry in OPTIONS if hasattr(operator.properties, entry.name)]
        self._given_look = preset_values(operator) | given_values(operator, look)
        self._given_physics = given_values(operator, physics)
        self._given_options = given_values(operator, options) | ({"mode": mode} if mode else {})
        self._given_paints = {
            (role, kind): getattr(operator, name)
            for role in PAINTS
            for kind in ("attribute", "image")
            if hasattr(operator.properties, name := f"{role}_{kind}") and operator.properties.is_property_set(name)
        }
        self.look = read_values(stored.look, LOOK) | self._given_look
        self.physics = read_values(stored.physics, PHYSICS) | self._given_physics
        self.options: dict[str, Any] = read_values(stored, OPTIONS) | self._given_options

    def paints(self, owner: Object | Image, roles: Iterable[str]) -> Mapping[str, Paint]:
        paints = chosen_paints(owner, roles)
        for role, _ in self._given_paints:
            paints.pop(role, None)
        for (role, kind), name in self._given_paints.items():
            if name:
                paints[role] = find_image(name) if kind == "image" else name
        return paints

    def store(self, owner: Object | Image) -> None:
        """Every value is written, so that a later release's defaults cannot change this terrain."""
        stored = owner.thalweg
        stored.version = record.FORMAT
        for group, controls, given in (
            (stored.look, LOOK, self._given_look),
            (stored.physics, PHYSICS, self._given_physics),
            (stored, OPTIONS, self._given_options),
        ):
            write_values(group, controls, read_values(group, controls) | given)
        for (role, kind), name in sorted(self._given_paints.items(), key=lambda item: bool(item[1])):
            paint = getattr(stored, role)
            if kind == "image":
                paint.source, paint.image = "IMAGE", bpy.data.images.get(name)
            else:
                paint.source, paint.attribute = "GROUP" if name in owner.vertex_groups else "ATTRIBUTE", name

    def share(self, active: Object, tile: Object) -> None:
        """Give another tile the active one's settings, so that either can be active next time."""
        self.store(tile)
        for path, controls in (("look", LOOK), ("physics", PHYSICS)):
            write_values(getattr(tile.thalweg, path), controls, read_values(getattr(active.thalweg, path), controls))
        write_values(tile.thalweg, OPTIONS, read_values(active.thalweg, OPTIONS))
