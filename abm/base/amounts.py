"""Amounts over a block of scenarios."""

from functools import lru_cache
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Integers: TypeAlias = NDArray[np.int64]

# A float stands for the same value in every scenario, and costs no pass over the block.
Amount: TypeAlias = float | Array


def read_only(values: T) -> T:
    """A view that a rule or a reader cannot write through. A plain number stays as it is."""
    if not isinstance(values, np.ndarray):
        return values
    view = values.view()
    view.setflags(write=False)
    return view


def per_scenario(amount: Amount, scenarios: int) -> Array:
    """A read-only array, which for a plain number takes no room."""
    if isinstance(amount, np.ndarray):
        return np.broadcast_to(amount, (scenarios,))
    return _repeated(float(amount), scenarios)


@lru_cache(maxsize=64)
def _repeated(number: float, count: int) -> Array:
    return np.broadcast_to(number, (count,))


def is_zero(amount: Amount) -> bool:
    """Whether it is a plain zero. An array is not looked into."""
    return not isinstance(amount, np.ndarray) and not amount


def anywhere(amount: Amount) -> bool:
    """`np.any`, which is several times slower on floats."""
    if not isinstance(amount, np.ndarray):
        return bool(amount)
    return bool(amount.size and (amount.flat[0] or (amount != 0).any()))


def everywhere(amount: Amount) -> bool:
    return bool((amount != 0).all() if isinstance(amount, np.ndarray) else amount)


def ratio(numerator: Amount, denominator: Amount, otherwise: float) -> Amount:
    """Divide, giving `otherwise` where the denominator is zero."""
    if not isinstance(denominator, np.ndarray):
        return numerator / denominator if denominator else otherwise
    if everywhere(denominator):
        return numerator / denominator
    quotient = np.full(np.broadcast_shapes(np.shape(numerator), denominator.shape), otherwise)
    np.divide(numerator, denominator, out=quotient, where=denominator != 0)
    return quotient
