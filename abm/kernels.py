"""The operations that a large run spends its time in.

numpy makes a pass over the block for every operation; compiled, each makes one. Both forms do the
same arithmetic in the same order, so balances agree to the last bit.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from .amounts import Amount, Array

# Below this many scenarios, loading the compiler costs more than it saves.
COMPILED_FROM = 4096
_AT_ONCE = 8  # a fixed number, as each other would be compiled anew
_FILLER = np.zeros(0)


def weighted_sum(amounts: Sequence[Array], weights: Sequence[Amount], scenarios: int) -> Array:
    total = aligned_zeros(scenarios)
    plain = all(type(each) is float for each in weights)
    if scenarios < COMPILED_FROM or not (plain and all(each.flags.carray for each in amounts)):
        for amount, weight in zip(amounts, weights, strict=True):
            total += amount * weight
        return total
    from . import loops

    spare = -len(amounts) % _AT_ONCE  # filled with the last one, at a weight of zero
    factors = np.array([*weights, *[0.0] * spare])
    for start, group in _groups([*amounts, *[*amounts[-1:]] * spare]):
        loops.add_weighted(total, group, factors[start:])
    return total


def grow(
    balances: Sequence[Array], terms: Sequence[tuple[float, ...]], rate: Array, gain: Array
) -> list[list[float]]:
    """Each balance gets `weight * rate` per euro, then `flat`, then `share * gain + rest` per euro.

    Its `terms` are those four numbers. Returns the means of its first and its last amount.
    """
    from . import loops

    table = np.array([*terms, *[(0.0,) * 4] * _AT_ONCE])
    sums = np.zeros((len(table), 2))
    for start, group in _groups(balances):
        loops.grow(group, table[start:], rate, gain, sums[start:])
    means: list[list[float]] = (sums[: len(terms)] / len(gain)).tolist()
    return means


def power(base: Array, exponent: float) -> Array:
    """A whole exponent goes by repeated squaring, which is several times as fast."""
    if exponent % 1 or not exponent:
        return base**exponent
    base = 1 / base if exponent < 0 else base
    result = base.copy()
    for bit in f"{abs(int(exponent)):b}"[1:]:
        result *= result
        if bit == "1":
            result *= base
    return result


def aligned_zeros(count: int) -> Array:
    """Starts on a cache line, so that no vector of the compiled loops straddles two."""
    if count < COMPILED_FROM:
        return np.zeros(count)
    room = np.zeros(count + 8)
    return room[-room.ctypes.data % 64 // 8 :][:count]


@cache
def keep_memory() -> None:
    """Once glibc has freed an array this large, it reuses smaller ones and stops returning them
    to the system. Fetching them back took a quarter of a run's time."""
    np.empty(4_000_000)


def _groups(arrays: Sequence[Array]) -> list[tuple[int, tuple[Array, ...]]]:
    padded = (*arrays, *[_FILLER] * _AT_ONCE)
    return [(start, padded[start : start + _AT_ONCE]) for start in range(0, len(arrays), _AT_ONCE)]
