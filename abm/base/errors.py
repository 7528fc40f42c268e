"""Errors that a user can mend, with messages that say how."""

import multiprocessing
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from difflib import get_close_matches

_NOT_THE_USERS = ("pensionabm.", "dataclasses")
_listener: ContextVar[list[str] | None] = ContextVar("listener", default=None)


class InputError(ValueError):
    """A parameter, file or request that cannot be used."""


class RuleError(InputError):
    """A rule gave an answer that the engine cannot use."""


class InputWarning(UserWarning):
    """Something that runs, but is unlikely to do what was meant."""


@contextmanager
def heard() -> Iterator[list[str]]:
    """Collects the warnings of what is enclosed, which are then not shown."""
    said: list[str] = []
    token = _listener.set(said)
    try:
        yield said
    finally:
        _listener.reset(token)


def warn(message: str) -> None:
    """As from the first line outside this package, which is the user's."""
    if (said := _listener.get()) is not None:
        said.extend({message}.difference(said))
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_NOT_THE_USERS):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, InputWarning, stacklevel=level)


def note(message: str) -> None:
    """Something worth knowing that is no fault."""
    if (said := _listener.get()) is not None:
        said.extend({message}.difference(said))
    elif multiprocessing.parent_process() is None:
        print(f"Note: {message}", file=sys.stderr)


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
