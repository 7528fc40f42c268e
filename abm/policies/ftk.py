"""Indexation, cuts and catch-up under the financieel toetsingskader (FTK)."""

import numpy as np

from ..base.amounts import Amount, Array, quotient
from ..base.arithmetic import powers
from ..base.parameters import Declared, parameter
from .views import BalanceSheet

_DECREE = "Besluit financieel toetsingskader pensioenfondsen"
_RATE = "fraction a year"
_MEASUREMENTS, _RECOVERY_YEARS = 6, 10
_DEEPEST_CUT = 0.99  # of a fund that has run out


class _Sustainable(Declared):
    threshold: float = parameter(
        1.1, "fraction", "Policy ratio under which nothing is granted", f"{_DECREE} 15", gt=0, le=3
    )
    required: float = parameter(1.15, "fraction", "Required funding ratio (VEV)", gt=0, le=3)
    discount_rate: float = parameter(
        0.052, _RATE, "At which future indexation is valued", f"{_DECREE} 15", gt=-0.1, le=0.2
    )
    expected: float = parameter(
        0.02, _RATE, "Full indexation in the long run", f"{_DECREE} 23a", gt=0, le=0.2
    )

    def _cost(self, payments: Array, rate: Amount) -> tuple[Array, Array]:
        """Of granting `rate` every year from now on, and its derivative."""
        growth, terms = (1 + rate) / (1 + self.discount_rate), np.arange(len(payments))
        level = (1 + self.discount_rate) ** -terms.astype(float)
        if isinstance(growth, np.ndarray):
            raised = powers(growth, len(terms))
            raised *= payments
            value, slope = np.array([terms**0, terms], dtype=float) @ raised
            return value - level @ payments, slope / (1 + rate)
        cost, slope = np.array([growth**terms - level, terms * growth**terms]) @ payments
        return cost, slope / (1 + rate)


class FtkIndexation(_Sustainable):
    """Grants what can be kept up (toekomstbestendig indexeren), and cuts as a last resort."""

    minimum: float = parameter(1.043, "fraction", "Minimum funding ratio (MVEV)", gt=0, le=3)
    recovery_return: float = parameter(
        0.02, _RATE, "Rise of the funding ratio that a recovery plan counts on", ge=0, le=0.1
    )
    phasing: int = parameter(
        1, "years", "Over which a forced cut is phased in", "Pensioenwet 140", ge=1, le=10
    )
    cuts: bool = parameter(True, "", "Whether it ever cuts. Without cuts, the fund can run out")

    def indexation(self, fund: BalanceSheet, /) -> Amount:
        # The steps still to come are as good as made, so the fund is richer than it looks.
        booked = fund.memory.get("left after cuts", 1.0)
        failing, forced = self._cuts(fund, booked)
        share = self._sustainable(fund, booked) / self.expected * (failing + forced == 0)
        change = share * np.maximum(fund.full_indexation, 0) - failing
        step = self._phased(fund, booked, forced)
        return np.asarray(change * step + (step - 1))

    def _sustainable(self, fund: BalanceSheet, booked: Amount) -> Array:
        room = np.maximum(fund.policy_funding_ratio / booked - self.threshold, 0) * fund.liabilities
        rate, payments = np.full(len(room), self.expected), fund.payments()
        cost, slope = self._cost(payments, self.expected)
        unsolved = np.arange(len(room))
        for _ in range(30):  # Newton's method, which comes from above as the cost is convex
            step = quotient(cost - room[unsolved], slope)
            moving = (step >= 1e-10) & (room[unsolved] > 0)
            if not (unsolved := unsolved[moving]).size:
                break
            rate[unsolved] -= step[moving]
            payments = payments if moving.all() else payments.compress(moving, axis=1)
            cost, slope = self._cost(payments, rate[unsolved])
        return np.where(room > 0, np.maximum(rate, 0), 0.0)

    def _cuts(self, fund: BalanceSheet, booked: Amount) -> tuple[Array, Array]:
        """That of a failing plan, and that which the minimum forces."""
        policy, actual = fund.policy_funding_ratio / booked, fund.funding_ratio / booked
        critical = self.required / (1 + self.recovery_return) ** _RECOVERY_YEARS
        failing = (policy < self.required) * np.maximum(1 - actual / critical, 0) / _RECOVERY_YEARS
        short = (fund.memory.get("under the minimum", 0.0) + 1) * (policy < self.minimum)
        forced = (short >= _MEASUREMENTS) & (actual < self.minimum)
        fund.memory["under the minimum"] = short * ~forced
        deepest = _DEEPEST_CUT * self.cuts
        return (
            np.minimum(failing * ~forced, deepest),
            np.minimum((1 - actual / self.minimum) * forced, deepest),
        )

    def _phased(self, fund: BalanceSheet, booked: Amount, forced: Array) -> Array:
        """This year's step, as a factor. A new cut joins what is left of an earlier one."""
        years = np.where(forced > 0, self.phasing, fund.memory.get("years of cuts", 1.0))
        left = booked * (1 - forced)
        step: Array = left ** (1 / years)
        fund.memory["left after cuts"] = left / step
        fund.memory["years of cuts"] = np.maximum(years - 1, 1)
        return step


class FtkCatchUp(_Sustainable):
    """Uses a fifth of what lies beyond both full future indexation and the required ratio."""

    def room(self, fund: BalanceSheet, /) -> Amount:
        in_full = self._cost(fund.payments(), self.expected)[0]
        needed = np.maximum(
            self.threshold * fund.liabilities + in_full, self.required * fund.liabilities
        )
        spare = (fund.policy_funding_ratio * fund.liabilities - needed) / 5
        return np.maximum(np.minimum(spare, fund.assets / self.required - fund.liabilities), 0)
