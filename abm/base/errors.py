"""Errors that a user can mend, with messages that say how."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A parameter, file or request that cannot be used."""


class RuleError(InputError):
    """A rule gave an answer that the engine cannot use."""


def nearest(name: str, valid: Iterable[str], likeness: float = 0.5) -> str | None:
    matches = get_close_matches(name.lower(), list(valid), n=1, cutoff=likeness)
    return matches[0] if matches else None


def unknown_name(kind: str, name: str, valid: Iterable[str]) -> str:
    """Say that `name` does not exist, and offer the nearest name that does."""
    names = sorted(valid)
    if meant := nearest(name, names):
        return f"Unknown {kind} '{name}'. Did you mean '{meant}'?"
    return f"Unknown {kind} '{name}'. Choose from: {', '.join(names[:40]) or 'nothing'}."


def whole_number(name: str, value: object, minimum: int) -> int:
    """Return `value` as a plain int, or refuse it by name."""
    if isinstance(value, bool) or not hasattr(value, "__index__") or value.__index__() < minimum:
        raise InputError(f"{name} must be a whole number of at least {minimum}, not {value!r}.")
    return int(value.__index__())
