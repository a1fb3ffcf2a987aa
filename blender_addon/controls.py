"""Blender properties from declared controls, and back."""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar
from zlib import crc32

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty
from bpy.types import UILayout

from thalweg.settings.controls import Control

C = TypeVar("C", bound=type)

_SHORT_UNITS = {"degrees": "°", "m": "m", "years": "yr"}


def with_properties(*declared: Mapping[str, Any]) -> Callable[[C], C]:
    """Declares properties on a class. Blender looks for them among its annotations."""

    def declare(owner: C) -> C:
        owner.__annotations__ = {name: value for group in declared for name, value in group.items()}
        return owner

    return declare


def properties_of(controls: Iterable[Control], *, remembered: bool = False) -> dict[str, Any]:
    """A control that can be left out also gets a switch. `remembered` ones keep their value between dialogs."""
    options = set() if remembered else {"SKIP_SAVE"}
    properties = {}
    for control in controls:
        unit = f" ({control.unit})" if control.unit else ""
        properties[control.name] = _property(
            control, name=control.label, description=control.help + unit, options=options
        )
        if control.default is None:
            properties[_switch(control)] = BoolProperty(name=control.label, description=control.help, options=options)
    return properties


def enum_items(choices: Iterable[object]) -> list[tuple[str, str, str, int]]:
    """Files store an item's number, so it comes from the name and not from a place in a list that may grow."""
    return [(str(choice), title(str(choice)), "", crc32(str(choice).encode()) & 0xFFFF) for choice in choices]


def title(name: str) -> str:
    return name.replace("-", " ").title()


def read_values(owner: Any, controls: Iterable[Control]) -> dict[str, Any]:
    return {
        control.name: None
        if control.default is None and not getattr(owner, _switch(control))
        else _read(owner, control)
        for control in controls
    }


def given_values(operator: Any, controls: Iterable[Control]) -> dict[str, Any]:
    """The arguments that the caller passed."""
    is_set = operator.properties.is_property_set
    given: dict[str, Any] = {}
    for control in controls:
        if control.default is None and is_set(_switch(control)):
            given |= read_values(operator, [control])
        elif is_set(control.name):
            given[control.name] = _read(operator, control)
    return given


def write_values(owner: Any, controls: Iterable[Control], values: Mapping[str, Any]) -> None:
    for control in controls:
        value = values[control.name]
        if control.default is None:
            setattr(owner, _switch(control), value is not None)
        if value is not None:
            setattr(owner, control.name, str(value) if control.choices else value)


def draw_controls(layout: UILayout, owner: Any, controls: Iterable[Control]) -> None:
    layout.use_property_split, layout.use_property_decorate = True, False
    column = layout.column()
    for control in controls:
        label = f"{control.label} ({_SHORT_UNITS[control.unit]})" if control.unit in _SHORT_UNITS else control.label
        if control.default is None:
            row = column.row(heading=label)
            row.prop(owner, _switch(control), text="")
            value = row.row()
            value.active = getattr(owner, _switch(control))
            value.prop(owner, control.name, text="")
        else:
            row = column.row()
            row.active = not control.needs or getattr(owner, control.needs) > 0
            row.prop(owner, control.name, text=label)


def _switch(control: Control) -> str:
    return f"use_{control.name}"


def _read(owner: Any, control: Control) -> Any:
    value = getattr(owner, control.name)
    # Blender holds 0.7 as 0.699999988. The shortest decimal gives the engine what was typed.
    return float(str(np.float32(value))) if control.kind is float else control.kind(value)


def _property(control: Control, **common: Any) -> Any:
    if control.choices:
        return EnumProperty(items=enum_items(control.choices), default=str(control.default), **common)
    if control.kind is bool:
        return BoolProperty(default=control.default, **common)
    soft_low, soft_high = control.slider or (control.low, control.high)
    limits = {"min": control.low, "max": control.high, "soft_min": soft_low, "soft_max": soft_high}
    common |= {name: control.kind(limit) for name, limit in limits.items() if math.isfinite(limit)}
    if control.kind is int:
        return IntProperty(default=control.default, **common)
    digits = min(max(3 - math.ceil(math.log10(soft_high) - 0.01), 0), 6)
    return FloatProperty(
        default=max(soft_low, 0.0) if control.default is None else control.default,
        precision=digits,
        step=min(max(soft_high - soft_low, 1e-4), 100),  # in hundredths
        subtype="FACTOR" if (control.low, control.high) == (0, 1) else "NONE",
        **common,
    )
