"""All personal capital: one table of pots by scenarios. Only the ledger changes it."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..base.amounts import Amount, Array, Integers, is_zero, sealed
from ..base.table import ALL, Rows, Table, amounts, column, in_cache, numbers_of

# Below this many scenarios times years, loading the compiler costs more than it saves.
COMPILED_FROM = 200_000
_SHARE, _FLAT, _WEIGHT, _REST = range(4)
_NONE = np.empty(0)


class Balances(Table):
    """A large run is as fast as its passes over this table are few.

    So a share of the buffer, a premium and a return wait, in that order, until a balance is read.
    They then take one compiled pass together. The outcome is the same to the last bit.
    """

    by_scenario = ("_shared", "_earned")

    owner: Integers = column(0)  # the cohort's row
    _euros: Array = amounts()
    _waiting: Array = column(0.0, 4)

    def __init__(self, scenarios: int, compiled: bool) -> None:
        super().__init__()
        self.place("_euros", np.zeros((0, scenarios)))
        self._may_wait = compiled
        self._settled: Rows | None = None  # rows for which nothing waits
        self._shared: Array | None = None  # the rates per euro that wait
        self._earned: Array | None = None
        self._flat_waits = False

    def read(self, rows: Rows = ALL) -> Array:
        """It changes with later payments. Copy what is to be kept or shown."""
        self._settle(rows)
        return sealed(self._euros[rows])

    def drop(self, rows: list[int]) -> None:
        self._settled = None
        super().drop(rows)

    def add(self, rows: Rows, euros: Array) -> None:
        may_wait = self._earned is None and not self._flat_waits and euros.shape[1] == 1
        if may_wait and self._shared is not None:
            self._waiting[rows, _FLAT] = euros[:, 0]
            self._flat_waits, self._settled = True, None
        else:
            self._settle(rows)
            self._euros[rows] += euros

    def subtract(self, rows: Rows, euros: Array) -> None:
        self._settle(rows)
        self._euros[rows] -= euros

    def grow(self, weights: Array, rate: Amount, rest: Amount) -> None:
        """Each euro gets `weights * rate + rest`. `rate` must not change afterwards."""
        plain = self._may_wait and weights.shape[1] == 1 and type(rest) is float
        if not (plain and isinstance(rate, np.ndarray) and rate.size > 1):
            self._settle(ALL)
            self._grow_now(weights, rate, rest)
            return
        if self._earned is not None:
            self._settle(ALL)
        self._settled = None
        if rest == 0 and self._shared is None:
            self._waiting[:, _SHARE], self._shared = weights[:, 0], rate
        else:
            self._waiting[:, _WEIGHT], self._waiting[:, _REST] = weights[:, 0], rest
            self._earned = rate

    def weighed(self, weights: Array) -> Array:
        """The sum of the balances times `weights`, if possible from the pass that settles them."""
        if weights.shape[1] > 1 or self._earned is None:
            return np.asarray((self.read() * weights).sum(axis=0))
        total = np.zeros(self._euros.shape[1])
        self._settle(ALL, weights.ravel(), total)
        return total

    def _grow_now(self, weights: Array, rate: Amount, rest: Amount) -> None:
        for rows in in_cache(self._euros):
            gain = np.multiply(weights[rows], rate, out=np.empty(self._euros[rows].shape))
            if not is_zero(rest):
                gain += rest
            gain *= self._euros[rows]
            self._euros[rows] += gain

    def _settle(self, rows: Rows, weights: Array = _NONE, total: Array = _NONE) -> None:
        shared = self._earned if self._shared is None else self._shared
        if shared is None or rows is self._settled:
            return
        earned = shared if self._earned is None else self._earned
        places = numbers_of(rows, self.size)
        _compiled_loop()(self._euros, places, self._waiting, shared, earned, weights, total)
        self._settled = rows
        if rows is ALL:
            self._shared, self._earned, self._flat_waits = None, None, False


@cache
def _compiled_loop() -> Callable[..., None]:
    from .loops import settle  # numba is slow to import

    return settle
