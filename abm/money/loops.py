"""The compiled loop over the table of balances."""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar, cast

import numba

from ..base.amounts import Array, Integers

F = TypeVar("F", bound=Callable[..., Any])
Terms: TypeAlias = tuple[float, float, float, float]
_TILE = 4096  # scenarios whose rates stay in the cache while all rows pass


def _compiled(loop: F) -> F:
    try:
        return cast(F, numba.njit(cache=True)(loop))
    except RuntimeError:  # there is no folder that the cache may be written to
        return cast(F, numba.njit(loop))


@_compiled
def _terms(waiting: Array, row: int) -> Terms:
    return waiting[row, 0], waiting[row, 1], waiting[row, 2], waiting[row, 3]


@_compiled
def _grown(held: float, terms: Terms, rate: float, gain: float) -> float:
    share, flat, weight, rest = terms
    invested = held + held * (share * rate) + flat
    return invested + invested * (weight * gain + rest)


@_compiled
def settle(
    euros: Array,
    rows: Integers,
    waiting: Array,
    shared: Array,
    earned: Array,
    weights: Array,
    total: Array,
) -> None:
    """Pay these rows what waits. Unless `total` is empty, add each to it at its weight."""
    paired = len(rows) - len(rows) % 2 if len(total) else 0
    for start in range(0, euros.shape[1], _TILE):
        tile = slice(start, start + _TILE)
        rate, gain, sums = shared[tile], earned[tile], total[tile]
        for place in range(0, paired, 2):  # two at once, so that what both need is read once
            a, b = rows[place], rows[place + 1]
            first, first_terms, first_weight = euros[a, tile], _terms(waiting, a), weights[a]
            second, second_terms, second_weight = euros[b, tile], _terms(waiting, b), weights[b]
            for i in range(len(first)):
                its_rate, its_gain = rate[i], gain[i]
                first[i] = one = _grown(first[i], first_terms, its_rate, its_gain)
                second[i] = other = _grown(second[i], second_terms, its_rate, its_gain)
                sums[i] = sums[i] + one * first_weight + other * second_weight
        for row in rows[paired:]:
            held, terms = euros[row, tile], _terms(waiting, row)
            if terms != (0.0, 0.0, 0.0, 0.0):
                for i in range(len(held)):
                    held[i] = _grown(held[i], terms, rate[i], gain[i])
            for i in range(len(sums)):
                sums[i] += held[i] * weights[row]
    for row in rows:
        waiting[row] = 0.0
