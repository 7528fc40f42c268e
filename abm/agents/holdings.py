"""Which part of a cohort's capital or rights stems from which working year."""

from typing import TYPE_CHECKING

import numpy as np

from ..amounts import Amount, Array, ratio

if TYPE_CHECKING:
    from .cohort import Cohort


class Holdings:
    """What one euro of pension base in each working year has become, in each scenario.

    Whatever befalls the cohort's total between two deposits (returns, indexation, sharing,
    deaths, payouts) is shared pro rata.
    """

    def __init__(self, scenarios: int) -> None:
        self._table = np.zeros((0, scenarios))
        self._total: Amount = np.zeros(scenarios)

    def deposit(self, total_before: Amount, base: float, per_euro: Amount) -> None:
        """Add a working year, in which `base` euros each brought in `per_euro`."""
        row = np.broadcast_to(per_euro, self._table.shape[1:])
        self.replace(np.vstack([self.share_out(total_before), row]), total_before + base * row)

    def replace(self, table: Array, total: Amount) -> None:
        self._table, self._total = table, total

    def share_out(self, total: Amount) -> Array:
        """`total`, per euro of base in each working year."""
        return self._table * ratio(total, self._total, otherwise=0.0)


class MemberTables:
    """A cohort's holdings. Members' outcomes are their bases, by member and year, times these."""

    def __init__(self, cohort: "Cohort") -> None:
        self._cohort = cohort
        scenarios = cohort.model.scenarios
        self._capital, self._rights, self._full_rights = (Holdings(scenarios) for _ in range(3))
        # Per euro of a surviving member's base, by working year and scenario.
        self.outcomes: dict[str, Array] = {}

    def deposit(self, saved: Amount, accrued: Amount) -> None:
        """Call this before the cohort's totals take in the year's premium and accrual."""
        cohort = self._cohort
        base, living = cohort.accrual_base / cohort.survival, cohort.survival
        self._capital.deposit(cohort.balance, base, living * saved)
        self._rights.deposit(cohort.rights, base, living * accrued)
        self._full_rights.deposit(cohort.full_rights, base, living * accrued)

    def catch_up(self, share: Array, rights_after: Amount) -> None:
        """Each working year gets back the same share of its own arrears."""
        held = self._rights.share_out(self._cohort.rights)
        arrears = self._full_rights.share_out(self._cohort.full_rights) - held
        self._rights.replace(held + share * arrears, rights_after)

    def note_capital(self) -> None:
        cohort = self._cohort
        self.outcomes["capital"] = self._capital.share_out(cohort.balance) / cohort.survival

    def note_pension(self, from_capital: Amount, from_fund: Amount) -> None:
        if "pension" not in self.outcomes:
            table = self._capital.share_out(from_capital) + self._rights.share_out(from_fund)
            self.outcomes["pension"] = table / self._cohort.survival
