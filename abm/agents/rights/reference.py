"""The fully indexed path of an aggregate liability, against which cuts are measured.

Rolling the liability forward from a guessed path of pensions is unstable: a small error grows
without bound. So the pensions are scaled until the liability, solved backwards from a steady
state in the far future, meets the known one.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ...base.amounts import Amount, Array
from ...base.errors import InputError
from ...base.state import Shared
from ...scheme import Scheme
from .forecast import Forecast
from .prices import timing


@dataclass(frozen=True)
class Reference(Shared):
    """Arrays by year from `first_year`, without any cut in indexation."""

    first_year: int
    new_rights: Array
    pensions: Array
    pensions_drivers: Array  # pensioners times the wage level
    growth: Array  # of the liability, by interest and indexation
    steady_growth: float  # of the pension base, in the end
    timing: float

    @classmethod
    def foreseen(cls, scheme: Scheme, forecast: Forecast, years: range, compounding: bool) -> Self:
        """With pensions still equal to their drivers."""
        ahead = [forecast.of(year) for year in years]
        indexation = np.array([each.census.full_indexation for each in ahead])
        growth = np.asarray(roll(scheme.valuation.discount_rate, indexation, compounding))
        if not (ahead[-2].total_base and all(each.retirees for each in ahead)):
            raise InputError(
                "AggregateLiability needs a population that always has workers and pensioners. "
                "Use CohortRights."
            )
        steady = ahead[-1].total_base / ahead[-2].total_base
        if growth[-1] <= steady:
            raise InputError(
                f"AggregateLiability has no steady state: discount rate and indexation together "
                f"({growth[-1] - 1:.2%}) must exceed the growth of the base ({steady - 1:.2%}). "
                "Raise the discount rate, or keep rights by cohort."
            )
        drivers = np.array([each.retirees * each.census.wage_level for each in ahead])
        new_rights = np.array([each.new_rights for each in ahead])
        return cls(years[0], new_rights, drivers, drivers, growth, steady, timing(scheme))

    def liabilities(self) -> Array:
        """At the start of each year, and at the end of the last."""
        discount = np.cumprod([1.0, *(1 / self.growth)])
        net = self.timing * (self.pensions - self.new_rights)
        beyond = net[-1] * self.steady_growth / (self.growth[-1] - self.steady_growth)
        present = np.append(net * discount[1:], beyond * discount[-1])
        return np.asarray(np.cumsum(present[::-1])[::-1] / discount)

    def with_extra_growth(self, liabilities: float, fading_years: int) -> "Reference":
        """Pensions that at first grow faster, by as much as makes them worth `liabilities`."""
        from scipy.optimize import brentq  # slow to import

        fading = np.maximum(1 - np.arange(len(self.pensions)) / fading_years, 0)

        def grown(extra: float) -> Reference:
            return replace(self, pensions=self.pensions * np.cumprod(1 + extra * fading))

        def gap(extra: float) -> float:
            return float(grown(extra).liabilities()[0] / liabilities - 1)

        most = 1.0
        while gap(most) < 0:
            most *= 2
        return grown(brentq(gap, -1, most, xtol=1e-15))._checked()

    def phased_in(self, liabilities: float, years: int) -> Self:
        """Pensions that change over `years`, by as much as makes them worth `liabilities`."""
        phased = self.pensions * np.minimum(np.arange(1, len(self.pensions) + 1) / years, 1)
        as_is = self.liabilities()[0]
        per_unit = replace(self, pensions=self.pensions + phased).liabilities()[0] - as_is
        pensions = self.pensions + phased * (liabilities - as_is) / per_unit
        return replace(self, pensions=pensions)._checked()

    def _checked(self) -> Self:
        if self.liabilities().min() <= 0 or self.pensions.min() < 0:
            raise InputError(
                "No path of pensions fits this liability and accrual under AggregateLiability. "
                "Keep rights by cohort."
            )
        return self


def roll(rate: float, indexation: Amount, compounding: bool) -> Amount:
    """The factor by which the liability grows in a year."""
    return (1 + rate) * (1 + indexation) if compounding else 1 + rate + indexation
