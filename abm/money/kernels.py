"""The operations that a large run spends its time in.

numpy makes a pass over the block for every operation; compiled, each makes one. Both forms do the
same arithmetic in the same order, so balances agree to the last bit.
"""

from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from ..base.amounts import Amount, Array

if TYPE_CHECKING:
    from .loops import Terms

# Below this many scenarios, loading the compiler costs more than it saves.
COMPILED_FROM = 4096
_AT_ONCE = 8  # a fixed number, as each other would be compiled anew

Growth: TypeAlias = tuple[Array, "Terms"]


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
    padded = (*amounts, *[*amounts[-1:]] * spare)
    for start in range(0, len(padded), _AT_ONCE):
        loops.add_weighted(total, padded[start : start + _AT_ONCE], factors[start:])
    return total


def grow(growths: Sequence[Growth], rate: Array, gain: Array, total: Array | None) -> list[float]:
    """Each balance gets `weight * rate` per euro, then `flat`, then `share * gain + rest` per euro.

    Its terms are those four numbers, and the weight at which its new value is added to `total`.
    Returns the means of each one's first and last amount.
    """
    from . import loops

    means: list[float] = []
    alone = [(None, growths[-1][1])]  # the partner of an odd one out
    for (a, a_terms), (b, b_terms) in zip(growths[::2], [*growths[1::2], *alone], strict=False):
        means += loops.grow(a, a_terms, b, b_terms, rate, gain, total)
    return means[: 2 * len(growths)]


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
