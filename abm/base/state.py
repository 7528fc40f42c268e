"""Copying a running model onto a selection of its scenarios.

State keeps its scenarios on the last axis of its arrays. That one convention lets a copy pick
scenarios from any agent, a user's subclass included, without code of its own in each class.
"""

import copy
from collections.abc import Iterator
from typing import Any, Self, TypeVar

import numpy as np

from .amounts import Integers

T = TypeVar("T")


class Shared:
    """Never changes and holds no scenario data, so that copies of a model share it."""

    __slots__ = ()

    def __deepcopy__(self, memo: dict[int, Any] | None = None) -> Self:
        return self


class SameInAllScenarios:
    """Is copied, but holds no scenario data, whatever the shapes of its arrays.

    A class that holds both kinds names the others in `same_in_all_scenarios`.
    """


def copy_scenarios(state: T, scenarios: int, origins: Integers, leave_out: list[object]) -> T:
    """Deep-copy `state`, with scenario `origins[i]` of the original as scenario i of the copy.

    The objects in `leave_out` become None in the copy.
    """
    memo: dict[int, Any] = dict.fromkeys(map(id, leave_out))
    for array in _arrays(state, set(memo)):
        if array.shape[-1:] == (scenarios,):
            memo[id(array)] = array.take(origins, axis=-1)
    return copy.deepcopy(state, memo)


def _arrays(root: object, seen: set[int]) -> Iterator[np.ndarray[Any, Any]]:
    pending = [root]
    while pending:
        value = pending.pop()
        if id(value) in seen or isinstance(
            value, (float, int, str, type, Shared, SameInAllScenarios)
        ):
            continue
        seen.add(id(value))
        if isinstance(value, np.ndarray):
            yield value
        elif isinstance(value, dict):
            pending.extend(value.values())
        elif isinstance(value, (list, tuple)):
            pending.extend(value)
        else:
            others = getattr(value, "same_in_all_scenarios", ())
            parts = getattr(value, "__dict__", {}).items()
            pending.extend(part for name, part in parts if name not in others)
