"""Which part of a cohort's capital or rights stems from which working year."""

import numpy as np

from ..amounts import Amount, Array, ratio


class Holdings:
    """What one euro of pension base in each working year has become, in each scenario.

    Members' outcomes are their bases, by member and year, times this table. Whatever befalls
    the cohort's total between two deposits (returns, sharing, deaths, payouts) is shared pro rata.
    """

    def __init__(self, scenarios: int) -> None:
        self._table = np.zeros((0, scenarios))
        self._total = np.zeros(scenarios)

    def deposit(self, total_before: Amount, base: float, per_euro: Amount) -> None:
        """Add a working year, in which `base` euros each brought in `per_euro`."""
        row = np.broadcast_to(per_euro, self._total.shape)
        self._table = np.vstack([self.share_out(total_before), row])
        self._total = total_before + base * row

    def share_out(self, total: Amount) -> Array:
        """`total`, per euro of base in each working year."""
        return self._table * ratio(total, self._total, otherwise=0.0)
