"""Amounts over a block of scenarios."""

from functools import lru_cache
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Marks: TypeAlias = Array | Mask  # how much of each counts, or just whether it does
Integers: TypeAlias = NDArray[np.int64]

# A float stands for the same value in every scenario, and costs no pass over the block.
Amount: TypeAlias = float | Array


def read_only(values: T) -> T:
    """A view that a rule or a reader cannot write through. A plain number stays as it is."""
    if not isinstance(values, np.ndarray) or not values.flags.writeable:
        return values
    return sealed(values.view())


def sealed(values: T) -> T:
    """`read_only`, for an array that nobody else will write to. That needs no view."""
    if isinstance(values, np.ndarray):
        values.setflags(False)  # type: ignore[call-arg]  # by keyword it takes three times as long
    return values


def per_scenario(amount: Amount, scenarios: int) -> Array:
    """A read-only array, which for a plain number takes no room."""
    if isinstance(amount, np.ndarray):
        whole = amount.shape == (scenarios,)
        return read_only(amount) if whole else np.broadcast_to(amount, (scenarios,))
    return _repeated(float(amount), scenarios)


@lru_cache(maxsize=64)
def _repeated(number: float, count: int) -> Array:
    return np.broadcast_to(number, (count,))


def is_zero(amount: Amount) -> bool:
    """Whether it is a plain zero. An array is not looked into."""
    return not isinstance(amount, np.ndarray) and not amount


def some(mask: Mask) -> bool:
    """`mask.any()`, in a tenth of its time on the small arrays that a year is full of."""
    return 1 in mask.tobytes()


def anywhere(amount: Amount) -> bool:
    """`np.any`, which is several times slower on floats."""
    if not isinstance(amount, np.ndarray):
        return bool(amount)
    return bool(amount.size and (amount.item(0) or some(amount != 0)))


def everywhere(amount: Amount) -> bool:
    return not some(amount == 0) if isinstance(amount, np.ndarray) else bool(amount)


def ratio(numerator: Amount, denominator: Amount, otherwise: float) -> Amount:
    """Divide, giving `otherwise` where the denominator is zero."""
    if not isinstance(denominator, np.ndarray):
        return numerator / denominator if denominator else otherwise
    if everywhere(denominator):
        return numerator / denominator
    quotient = np.full(np.broadcast_shapes(np.shape(numerator), denominator.shape), otherwise)
    np.divide(numerator, denominator, out=quotient, where=denominator != 0)
    return quotient


def quotient(numerator: Amount, denominator: Amount, otherwise: float = 0.0) -> Array:
    """`ratio`, where either side is an array."""
    return np.asarray(ratio(numerator, denominator, otherwise))


def as_amount(row: Array) -> Amount:
    """A row of a table, which has one column if all scenarios agree."""
    return row.item() if len(row) == 1 else row


def varies(amount: Amount) -> bool:
    """Whether it is by scenario, also in a block of one."""
    return isinstance(amount, np.ndarray)


def times(table: Array, factor: Amount) -> Array:
    """Without a pass over the table if the factor is a plain one."""
    return table if type(factor) is float and factor == 1 else table * factor
