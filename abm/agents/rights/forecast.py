"""The years ahead as the fund foresees them: today's rules, and no events."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.amounts import Array, read_only
from ...base.state import Shared
from ...policies import Workforce
from ...policies.answers import ask
from ...pricing import Basis
from ...scheme import Scheme
from ...world.census import Census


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

    def __init__(self, scheme: Scheme, start: Census) -> None:
        self._scheme = scheme
        self._start = start
        self._years: list[Foreseen] = []

    def of(self, year: int) -> Foreseen:
        """A year after the start."""
        while len(self._years) < year - self._start.year:
            last = self._years[-1].census if self._years else self._start
            self._years.append(self._foresee(self._scheme.census_after(last)))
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
        accrual, basis = np.zeros(len(ages)), Basis(scheme.mortality, census.year)
        if scheme.accrual is not None:
            at_work = read_only(base[:working, None])
            people = read_only(ages[:working, None]), read_only(heads[:working, None])
            workforce = Workforce(*people, at_work, at_work, scheme.retirement_age, basis, rate)
            rates = ask(scheme.accrual.accrual_rates, workforce, scenarios=1, ages=working)
            accrual[:working] = (rates * workforce.base)[:, 0]
        prices = basis.at_rate(scheme.retirement_age, rate)[ages, 0]
        retirees = float(heads[working:].sum())
        return Foreseen(census, accrual, prices, base.sum(), float(accrual @ prices), retirees)

    @cached_property
    def _members(self) -> dict[int, float]:
        """Standard members' worth by birth year."""
        members = self._scheme.members
        weights = (
            members.column("count") * members.column("relative_pay") * members.column("part_time")
        )
        return {born: math.fsum(weights[rows]) for born, rows in members.by_birth_year.items()}
