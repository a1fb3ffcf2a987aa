"""The errors that a user can cause. Each message names the cause and the cure."""

from collections.abc import Collection, Sequence
from difflib import get_close_matches


class ThalwegError(Exception):
    """Base of every error that a user can cause."""


class InputError(ThalwegError, ValueError):
    """A value, map or file that cannot be used."""


class ThalwegWarning(UserWarning):
    """The work was done, but perhaps not as intended."""


def require_choice(what: str, value: object, choices: Collection[object]) -> None:
    """Refuse a value that is not one of `choices`, and point to the nearest one."""
    if isinstance(value, Collection) and not isinstance(value, str):
        raise InputError(f"{what} must be one value, not a {type(value).__name__}.")
    if value not in choices:
        names = [str(choice) for choice in choices]
        nearest = get_close_matches(str(value).lower(), names, n=1)
        hint = f" Did you mean '{nearest[0]}'?" if nearest and nearest[0] != value else ""
        raise InputError(f"Unknown {what} {value!r}.{hint} Choose from: {', '.join(names)}.")


def require_type(what: str, value: object, expected: type) -> None:
    """Refuse an argument that is not an instance of one of our classes."""
    if not isinstance(value, expected):
        name = expected.__name__
        raise InputError(f"{what} must be a thalweg.{name}, not {type(value).__name__}. Make one with {name}(...).")


def some_of(names: Sequence[str], most: int = 3) -> str:
    """The first few for a message, and how many more there are."""
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most} more" if len(names) > most else shown
