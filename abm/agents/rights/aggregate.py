"""One liability for all members together."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Amount, Array, as_amount, varies
from ...base.errors import InputError
from ...policies import AggregateLiability, Outlook
from ...scheme import Scheme
from ...world import ProjectedMortality
from .book import Book, Pensions
from .forecast import Forecast
from .opening import spread_rights
from .prices import closing_prices
from .reference import Reference, roll

if TYPE_CHECKING:
    from ..cohort import Cohort
    from ..stage import Stage

# Long enough after the run for the population to be stationary.
_YEARS_BEYOND = 300


class AggregateBook(Book):
    by_scenario = ("_pensions", "_per_pensioner", "_growth", "_new_rights")

    def __init__(self, model: "Stage", rule: AggregateLiability) -> None:
        super().__init__(model)
        self._rule = rule
        scheme, census = model.scheme, model.census
        _check(scheme)
        opening = scheme.opening
        retirees = census.head_counts[census.ages >= census.retired_from].sum()
        if opening is None or not (opening.pensions and opening.liabilities and retirees):
            raise InputError(
                "AggregateLiability needs pensioners, and an `opening` with pensions and "
                "liabilities."
            )
        if opening.backlog:
            raise InputError("A backlog by age needs rights by cohort. Use CohortRights.")
        path = self._foreseen()
        each = opening.pensions / (retirees * census.wage_level)
        path = replace(path, pensions=each * path.pensions)
        self._follow(path.with_extra_growth(opening.liabilities, rule.adjustment_years))
        self.value = self.value + opening.liabilities
        self._in_full, self._full_pensions = opening.liabilities, opening.pensions
        self._pensions: Amount = opening.pensions
        self._per_pensioner: Amount = 0.0
        self._growth: Amount = 1.0
        self._new_rights: Amount = 0.0

    def index(self, granted: Amount) -> None:
        model = self.model
        self._full_pensions = float(self._path.pensions[self._place])
        kept = self.value / self._in_full * (1 + granted) / (1 + model.census.full_indexation)
        self._pensions = self._full_pensions * kept
        retirees = float(model.cohort_table.heads @ model.cohort_table.settled)
        self._per_pensioner = self._pensions / retirees
        self._growth = roll(model.scheme.valuation.discount_rate, granted, self._rule.compounding)
        self._new_rights = 0.0

    def accrue(self, rates: Amount, accrual: Array) -> None:
        model, table = self.model, self.model.cohort_table
        prices = self.forecast.of(model.year).prices[model.census.row(table.age[table.workers])]
        self._new_rights = as_amount(prices @ accrual)

    def pensions(self) -> Pensions:
        table = self.model.cohort_table
        rows = np.flatnonzero(table.settled)
        return Pensions(
            rows, table.heads[rows, None] * self._per_pensioner, varies(self._per_pensioner)
        )

    def close(self) -> None:
        flows = self._path.timing * (self._new_rights - self._pensions)
        self.value = self.value * self._growth + flows
        self._in_full = float(self._full_values[self._place + 1])

    def catch_up(self, room: Array) -> None:
        self.value = self.value + np.clip(self._in_full - self.value, 0, room)

    def value_at(self, rate: Amount) -> Array:
        return self._by_duration(rate, self._rule.duration)

    def value_of(self, cohort: "Cohort") -> Amount:
        """An estimate, from the spread by age that an opening has."""
        census = self.model.census
        prices = closing_prices(self.model.scheme, census)
        in_full = self._spread(prices)[census.row(cohort.age)] * prices[cohort.age]
        return self.value * float(in_full / self._in_full)

    def cumulative_cut(self) -> Amount:
        return 1 - self.value / self._in_full

    def outlook(self, years: int) -> Outlook:
        scheme, ahead = self.model.scheme, slice(self._place, self._place + years)
        rate = scheme.valuation.discount_rate
        growth = float(roll(rate, scheme.steady_indexation, self._rule.compounding))
        flows = (self._path.new_rights[ahead], self._path.pensions[ahead])
        return self._outlook(*flows, self.value / self._in_full, growth)

    def reform(self, before: Scheme, compensated: bool) -> None:
        _check(self.model.scheme)
        if self.model.scheme.accrual != before.accrual:
            raise InputError(
                "AggregateLiability cannot tell old rights from new, so a reform of accrual would "
                "change pensions already in payment. Keep rights by cohort."
            )
        factor = self._revaluation(before, compensated)
        self.value, self._in_full = self.value * factor, self._in_full * factor
        self.forecast = Forecast(self.model.scheme, self.model.census)
        old, new = self._path, self._foreseen()
        each = (old.pensions / old.pensions_drivers)[new.first_year - old.first_year :]
        new = replace(new, pensions=each * new.pensions)
        self._follow(new.phased_in(self._in_full, self._rule.adjustment_years))

    @property
    def _place(self) -> int:
        return self.model.year - self._path.first_year

    def _foreseen(self) -> Reference:
        scheme = self.model.scheme
        years = range(self.model.census.year + 1, scheme.last_year + _YEARS_BEYOND + 1)
        return Reference.foreseen(scheme, self.forecast, years, self._rule.compounding)

    def _follow(self, path: Reference) -> None:
        self._path = path
        self._full_values = path.liabilities().tolist()

    def _spread(self, prices: Array) -> Array:
        census = self.model.census
        retirees = census.head_counts * (census.ages >= census.retired_from)
        # The aggregate's pensions may be worth more than its liability; then workers hold nothing.
        affordable = self._in_full / np.average(prices[census.ages], weights=retirees)
        pensions = min(self._full_pensions, affordable * (1 - 1e-12))
        return spread_rights(census, prices, pensions, self._in_full)

    def _revaluation(self, before: Scheme, compensated: bool) -> float:
        """A new life table counts as it does for new accrual; a new age or rate by the spread."""
        after, census = self.model.scheme, self.model.census
        ages, factor = census.ages, 1.0
        age = before.retirement_age if compensated else after.retirement_age
        old, new = (
            closing_prices(before, census),
            closing_prices(after, census, before.mortality, age),
        )
        if not np.array_equal(old, new):
            rights = self._spread(old)
            factor = float(rights @ new[ages] / (rights @ old[ages]))
        if after.mortality != before.mortality:
            new = closing_prices(before, census, after.mortality).take(ages, mode="clip")
            factor *= float(census.base @ new / (census.base @ old[ages]))
        return factor


def _check(scheme: Scheme) -> None:
    if scheme.market.opening().inflation is not None:
        raise InputError("AggregateLiability needs certain inflation, so use CohortRights.")
    for needs_rights, what in (
        (scheme.members, "Members"),
        (isinstance(scheme.mortality, ProjectedMortality), "Projections of mortality"),
        (scheme.follows_pay, "Final-pay schemes"),
        (scheme.accrual is None, "Schemes without accrual"),
    ):
        if needs_rights:
            raise InputError(f"{what} need rights by cohort, and not one aggregate liability.")
