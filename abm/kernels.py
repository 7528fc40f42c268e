"""The two loops that a large run spends its time in.

numpy makes a pass over the block for every operation; compiled, each loop makes one. Both forms
do the same arithmetic in the same order, so they agree to the last bit.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from .amounts import Amount, Array

# Below this many scenarios, loading the compiler costs more than it saves.
COMPILED_FROM = 4096


def add_weighted(total: Array, amounts: Array, weight: Amount) -> None:
    """total += amounts * weight"""
    if type(weight) is float and len(total) >= COMPILED_FROM:
        _compiled(_add_weighted)(total, amounts, weight)
    else:
        total += amounts * weight


def move_pro_rata(
    credited: Array, debited: Array | None, total: Array, weight: Amount, rate: Amount, rest: Amount
) -> None:
    """Move `credited * (weight * rate + rest)` from `debited` to `credited`, and add to `total`."""
    usual = type(weight) is float and type(rest) is float and type(rate) is np.ndarray
    if usual and len(total) >= COMPILED_FROM and np.shape(rate) == total.shape:
        _compiled(_move_pro_rata)(credited, debited, total, weight, rate, rest)
        return
    amount = credited * (weight * rate + rest)
    total += amount
    credited += amount
    if debited is not None:
        debited -= amount


def _add_weighted(total: Array, amounts: Array, weight: float) -> None:
    for i in range(len(total)):
        total[i] += amounts[i] * weight


def _move_pro_rata(
    credited: Array, debited: Array | None, total: Array, weight: float, rate: Array, rest: float
) -> None:
    for i in range(len(total)):
        amount = credited[i] * (weight * rate[i] + rest)
        total[i] += amount
        credited[i] += amount
        if debited is not None:
            debited[i] -= amount


@cache
def _compiled(loop: Callable[..., None]) -> Callable[..., None]:
    import numba

    compiled: Callable[..., None]
    try:
        compiled = numba.njit(cache=True)(loop)
    except RuntimeError:  # there is no folder that the cache may be written to
        compiled = numba.njit(loop)
    return compiled
