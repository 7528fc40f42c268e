"""Declared state, so that a running model can be copied onto a selection of its scenarios."""

import copy
from collections.abc import Iterator
from enum import Enum, auto
from functools import cache
from typing import Any, ClassVar, Self, TypeVar

import numpy as np

from .amounts import Integers

T = TypeVar("T")


class Shared:
    """Never changes and holds no scenario data, so that copies of a model share it."""

    __slots__ = ()

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Self:
        return self


class Stateful:
    """Says which of its attributes have scenarios. Each subclass adds to the lists.

    - `by_scenario`: the last axis is the scenarios, or has length one where they all agree.
    - `from_users`: holds what users' code made. As the manual says, an array there is by
      scenario if its last axis has that length.

    All others are the same in every scenario, unless users can add attributes to the class.
    """

    by_scenario: ClassVar[tuple[str, ...]] = ()
    from_users: ClassVar[tuple[str, ...]] = ()
    open_to_users: ClassVar[bool] = False


class Axes(Enum):
    BY_SCENARIO = auto()
    FIXED = auto()
    FROM_USERS = auto()


def copy_scenarios(state: T, scenarios: int, origins: Integers, leave_out: list[object]) -> T:
    """Deep-copy `state`, with scenario `origins[i]` of the original as scenario i of the copy.

    The objects in `leave_out` become None in the copy.
    """
    memo: dict[int, Any] = dict.fromkeys(map(id, leave_out))
    for _, array, axes in arrays_in(state, set(memo)):
        if axes is not Axes.FIXED and array.shape[-1:] == (scenarios,):
            memo[id(array)] = array.take(origins, axis=-1)
    return copy.deepcopy(state, memo)


def arrays_in(root: object, seen: set[int]) -> Iterator[tuple[str, np.ndarray[Any, Any], Axes]]:
    """Each array that `root` leads to, with the attribute that holds it."""
    pending: list[tuple[str, object, Axes]] = [("", root, Axes.FROM_USERS)]
    while pending:
        name, value, axes = pending.pop()
        if isinstance(value, np.ndarray):
            yield name, value, axes
        elif not (id(value) in seen or isinstance(value, (float, int, str, type, Shared))):
            seen.add(id(value))
            if isinstance(value, (dict, list, tuple)):
                parts = [*value, *value.values()] if isinstance(value, dict) else value
                pending += ((name, part, axes) for part in parts)
            else:
                pending += _attributes(value)


def _attributes(value: object) -> Iterator[tuple[str, object, Axes]]:
    declared, otherwise = _declarations(type(value))  # type: ignore[arg-type]
    # What a class of ours leaves out of its copies needs no axes.
    parts: Any = (
        value.__getstate__() if isinstance(value, Stateful) else getattr(value, "__dict__", None)
    )
    for name, part in (parts or {}).items():
        yield f"{type(value).__name__}.{name}", part, declared.get(name, otherwise)


@cache
def _declarations(kind: type) -> tuple[dict[str, Axes], Axes]:
    lists = {"by_scenario": Axes.BY_SCENARIO, "from_users": Axes.FROM_USERS}
    if not issubclass(kind, Stateful):
        return {}, Axes.FROM_USERS
    declared = {
        name: axes
        for base in kind.__mro__
        for title, axes in lists.items()
        for name in vars(base).get(title, ())
    }
    return declared, Axes.FROM_USERS if kind.open_to_users else Axes.FIXED
