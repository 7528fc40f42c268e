"""A parameter that is a short table by age."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from .amounts import Array, Integers

_Pairs = tuple[tuple[int, float], ...]


def _as_pairs(given: Any) -> Any:
    """From a mapping, or from the command line's `40:0.1,41:0.2` or `40,0.1,41,0.2`."""
    if isinstance(given, Mapping):
        return list(given.items())
    if isinstance(given, (list, tuple)) and all(isinstance(each, str) for each in given):
        given = ",".join(given)
    if isinstance(given, str):
        if len(parts := given.replace(":", ",").split(",")) % 2:
            raise ValueError("it should be pairs of an age and a value, like 40:0.1,41:0.2")
        return list(zip(parts[::2], parts[1::2], strict=True))
    return given


def _in_order(pairs: _Pairs) -> _Pairs:
    if not pairs:
        raise ValueError("it needs at least one pair of an age and a value")
    for (age, _), (later, _) in pairwise(ordered := tuple(sorted(pairs))):
        if age == later:
            raise ValueError(f"age {age} comes twice")
    if min(min(pair) for pair in pairs) < 0:
        raise ValueError("ages and values should be zero or more")
    return ordered


def _as_shares(pairs: _Pairs) -> _Pairs:
    if max(share for _, share in pairs) > 3:
        raise ValueError("it should have fractions, and no percentages")
    return pairs


def _without_gaps(pairs: _Pairs) -> _Pairs:
    ages = {age for age, _ in pairs}
    for age, later in pairwise(sorted(ages)):
        if later > age + 1:
            raise ValueError(f"age {age + 1} is missing. Give each from {min(ages)} to {max(ages)}")
    return pairs


ByAge = Annotated[_Pairs, BeforeValidator(_as_pairs), AfterValidator(_in_order)]
SharesByAge = Annotated[ByAge, AfterValidator(_as_shares)]
SharesAtEachAge = Annotated[SharesByAge, AfterValidator(_without_gaps)]


def at_ages(pairs: _Pairs, ages: Integers, outside: float | None = None) -> Array:
    """Straight lines between the ages given. Beyond those it is level, or `outside`."""
    known, values = zip(*pairs, strict=True)
    return np.asarray(np.interp(ages, known, values, outside, outside))
