"""Quicker ways to what numpy does."""

from functools import cache

import numpy as np

from .amounts import Array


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


def powers(base: Array, count: int) -> Array:
    """A row for each exponent from 0. Each pass doubles the rows that are known."""
    table, known = np.empty((count, len(base))), 1
    table[0] = 1
    while known < count:
        more = min(known, count - known)
        np.multiply(table[:more], table[known - 1] * base, out=table[known : known + more])
        known += more
    return table


def banded_product(left: Array, right: Array, band: int = 24, out: Array | None = None) -> Array:
    """`left @ right`, without the outer columns in which a band of rows has only zeros.

    `out` must hold zeros.
    """
    product = np.zeros((len(left), right.shape[1])) if out is None else out
    for first in range(0, len(left), band):
        rows = left[first : first + band]
        if (used := np.flatnonzero(rows.any(axis=0))).size:
            columns = slice(used.item(0), used.item(-1) + 1)
            np.matmul(rows[:, columns], right[columns], out=product[first : first + band])
    return product


@cache
def keep_memory() -> None:
    """Once glibc has freed an array this large, it reuses smaller ones and stops returning them
    to the system. Fetching them back took a quarter of a run's time."""
    np.empty(4_000_000)
