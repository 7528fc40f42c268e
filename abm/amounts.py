"""Amounts over a block of scenarios."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]

# A float stands for the same value in every scenario, and costs no pass over the block.
Amount: TypeAlias = float | Array


def read_only(array: Array) -> Array:
    """A view that a rule or a reader cannot write through."""
    view = array.view()
    view.setflags(write=False)
    return view


def ratio(numerator: Amount, denominator: Amount, otherwise: float) -> Amount:
    """Divide, giving `otherwise` where the denominator is zero."""
    if not isinstance(denominator, np.ndarray):
        return numerator / denominator if denominator else otherwise
    if denominator.all():
        return numerator / denominator
    quotient = np.full(np.broadcast_shapes(np.shape(numerator), denominator.shape), otherwise)
    np.divide(numerator, denominator, out=quotient, where=denominator != 0)
    return quotient
