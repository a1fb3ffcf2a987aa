"""How a control is declared. Flags, host parameters, presets and the docs all derive from these declarations."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from numbers import Integral, Real
from typing import Any, TypeVar

from thalweg.errors import InputError, require_choice

MAIN = "Main"
"""The group of the few controls that a host shows first."""

S = TypeVar("S", bound="Settings")


@dataclass(frozen=True, kw_only=True)
class Control:
    """One setting, as people see it."""

    name: str = ""
    kind: type
    """bool, int, float or str."""
    default: Any
    """None marks a number that can be left out."""
    label: str
    help: str
    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    slider: tuple[float, float] | None = None
    """The useful part of a range that is too wide for a slider."""
    choices: tuple[Any, ...] = ()
    group: str = MAIN
    needs: str = ""
    """The control that turns on what this one shapes. Hosts grey this one while that is 0."""
    normalise: Callable[[Any], Any] | None = None
    """Checks a control that takes more forms than its `choices`, and returns the standard one."""

    def checked(self, value: Any) -> Any:
        """The value as a plain Python one of this control's kind, or an error."""
        if self.normalise:
            return self.normalise(value)
        if value is None and self.default is None:
            return None
        if self.choices or self.kind is bool:
            require_choice(self.name, value, self.choices or (True, False))
            return self.kind(value)
        if isinstance(value, bool) or not isinstance(value, Integral if self.kind is int else Real):
            raise InputError(f"{self.name} is {value!r}. Give a {'whole number' if self.kind is int else 'number'}.")
        number: Any = value
        if not (self.low <= number <= self.high and math.isfinite(number)):
            raise InputError(f"{self.name} is {value}. Give a number from {self.low:.10g} to {self.high:.10g}.")
        return self.kind(value)


def control(default: Any, label: str, help: str, **details: Any) -> Any:
    """A dataclass field that declares a control."""
    kind = float if default is None else type(default)
    declared = Control(kind=kind, default=default, label=label, help=help, **details)
    return field(default=default, metadata={"control": declared})


def controls(settings_class: type["Settings"]) -> tuple[Control, ...]:
    """The controls of a settings class, in the order that hosts show them."""
    declared = [replace(entry.metadata["control"], name=entry.name) for entry in fields(settings_class)]
    groups = [MAIN, *(entry.group for entry in reversed(declared))]  # a subclass's groups before those it inherits
    return tuple(sorted(declared, key=lambda entry: groups.index(entry.group)))


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Base of the settings classes: every value is checked as the object is made."""

    def __new__(cls: type[S], **values: Any) -> S:
        names = [entry.name for entry in fields(cls)]
        for name in values:
            require_choice("setting", name, names)
        return object.__new__(cls)

    def __post_init__(self) -> None:
        for declared in controls(type(self)):
            object.__setattr__(self, declared.name, declared.checked(getattr(self, declared.name)))


def pick(settings_class: type[S], values: Mapping[str, Any]) -> S:
    """Settings from those of `values` that the class declares."""
    return settings_class(
        **{entry.name: values[entry.name] for entry in fields(settings_class) if entry.name in values}
    )
