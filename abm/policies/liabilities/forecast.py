"""The years ahead as the fund foresees them: today's rules, and no events."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Array
from ...base.state import Shared
from ...world.census import Census, take_census
from ..answers import ask
from ..views import Workforce

if TYPE_CHECKING:
    from ...scheme import Scheme


@dataclass(frozen=True)
class Foreseen:
    """One year. Arrays are by the census's ages."""

    census: Census
    accrual: Array  # new yearly pension
    prices: Array  # of a euro of yearly pension
    total_base: float
    new_rights: float
    retirees: float


class Forecast(Shared):
    """Worked out as far as it is asked for. Named members count as if they had standard careers."""

    def __init__(self, scheme: "Scheme", start: Census) -> None:
        self._scheme = scheme
        self._start = start
        self._years: list[Foreseen] = []

    def of(self, year: int) -> Foreseen:
        """A year after the start."""
        while len(self._years) < year - self._start.year:
            last = self._years[-1].census if self._years else self._start
            self._years.append(self._foresee(take_census(self._scheme, last)))
        return self._years[year - self._start.year - 1]

    def _foresee(self, census: Census) -> Foreseen:
        scheme, ages = self._scheme, census.ages
        heads = census.head_counts
        if scheme.members:
            members = np.array([self._members.get(census.year - age, 0.0) for age in ages.tolist()])
            heads = heads + members
        base = heads * census.standard_base
        working = census.row(census.retired_from)
        rate = scheme.valuation.discount_rate
        accrual = np.zeros(len(ages))
        if scheme.accrual is not None:
            columns = (ages[:working, None], heads[:working, None], base[:working, None])
            workforce = Workforce(*columns, scheme.retirement_age, scheme.mortality, rate)
            rates = ask(scheme.accrual.accrual_rates, workforce, scenarios=1, ages=working)
            accrual[:working] = (rates * workforce.base)[:, 0]
        prices = scheme.mortality.annuities(scheme.retirement_age, rate)[ages]
        retirees = float(heads[working:].sum())
        return Foreseen(census, accrual, prices, base.sum(), float(accrual @ prices), retirees)

    @cached_property
    def _members(self) -> dict[int, float]:
        """Standard members' worth by birth year."""
        members = self._scheme.members
        weights = (
            members.column("count") * members.column("relative_pay") * members.column("part_time")
        )
        return {born: float(weights[rows].sum()) for born, rows in members.by_birth_year.items()}
