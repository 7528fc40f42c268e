"""Rights held by each cohort agent."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import (
    Amount,
    Array,
    Mask,
    as_amount,
    is_zero,
    per_scenario,
    ratio,
    read_only,
    varies,
)
from ...base.by_age import at_ages
from ...base.table import ALL, add_to_rows
from ...policies import Outlook
from ...pricing import fixed_curve
from ...scheme import Scheme
from ...world.longevity import living_in
from .book import Book, Pensions
from .forecast import Forecast
from .opening import spread_rights
from .prices import closing_prices, timing
from .tranches import CONTINGENT, Tranches

if TYPE_CHECKING:
    from ..cohort import Cohort
    from ..stage import Stage


class CohortBook(Book):
    by_scenario = ("_payments", "_prices")

    def __init__(self, model: "Stage", duration: float | None) -> None:
        super().__init__(model)
        self._duration = duration
        self._tranches: Tranches | None = None  # when last closed
        self._payments: Array | None = None
        scheme, census = model.scheme, model.census
        if (opening := scheme.opening) is not None:
            totals = (opening.pensions, opening.liabilities)
            rights = spread_rights(census, closing_prices(scheme, census), *totals)
            model.rights.inherit(rights[census.row(model.cohort_table.age)])
            if opening.backlog:
                model.rights.fall_behind(at_ages(opening.backlog, model.cohort_table.age + 1))
        self.close()

    def index(self, granted: Amount) -> None:
        if not (is_zero(granted) and is_zero(self.model.full_indexation)):
            self.model.rights.index(1 + granted, 1 + self.model.full_indexation)

    def accrue(self, rates: Amount, accrual: Array) -> None:
        self.model.rights.accrue(rates, accrual)

    def pensions(self) -> Pensions | None:
        rights = self.model.rights
        if not rights or (due := rights.pensions()) is None:
            return None
        return Pensions(*due, rights.vary or bool(rights.members.holdings))

    def stays_empty(self) -> bool:
        return self._tranches is None and not self.model.rights

    def close(self) -> None:
        model, scheme = self.model, self.model.scheme
        held = self._tranches = model.rights.tranches() if model.rights else None
        self._payments = None
        if held is None:
            self.value = per_scenario(0.0, model.scenarios)
            return
        self._due = held.payments(model.basis, scheme.retirement_age)
        discounts = fixed_curve(scheme.valuation.discount_rate).prices(self._due.years + 1)
        self._prices = self._due.valued(discounts[1:]) * timing(scheme)
        self.value = per_scenario(as_amount(self._valued(held.rights)), model.scenarios)

    def catch_up(self, room: Array) -> None:
        """Every cohort gets back the same share of its own arrears."""
        if (held := self._tranches) is None:
            return
        arrears = held.full_rights - held.rights
        owed = as_amount(self._valued(np.maximum(arrears, 0)))
        if (share := np.minimum(ratio(room, owed, otherwise=0.0) * np.ones(len(room)), 1)).any():
            rights = self.model.rights.catch_up(held, share, arrears)
            self._tranches, self._payments = replace(held, rights=rights), None
            self.value = read_only(self._valued(rights))

    def value_at(self, rate: Amount) -> Array:
        if self._duration is not None or self._tranches is None:
            return self._by_duration(rate, self._duration or 0)
        value = np.zeros(self.model.scenarios)
        for payment in self.payments()[::-1]:
            value = (value + payment) / (1 + rate)
        return value * (1 + rate) if self.model.scheme.cash_flows == "start" else value

    def payments(self) -> Array:
        scenarios = self.model.scenarios
        if self._tranches is None:
            return np.zeros((1, scenarios))
        if self._payments is None:
            youngest = min(self._tranches.age.min(), self._youngest_partner(self._tranches))
            due = self._due.between(0, self.model.basis.last_age + 1 - youngest)
            self._payments = np.broadcast_to(
                due.total(self._tranches.rights), (due.years, scenarios)
            )
        return self._payments

    def value_of(self, cohort: "Cohort") -> Amount:
        if (held := self._tranches) is None:
            return 0.0
        own = held.cohort == cohort.unique_id
        return as_amount(self._valued(held.rights, own))

    def cumulative_cut(self) -> Amount:
        if (held := self._tranches) is None:
            return 0.0
        paid = 1.0 * held.in_payment
        return 1 - ratio(as_amount(paid @ held.rights), as_amount(paid @ held.full_rights), 1.0)

    def outlook(self, years: int) -> Outlook:
        """Partners' pensions to come are left out, and all retire at the scheme's age."""
        model, scheme, census = self.model, self.model.scheme, self.model.census
        own_ways = model.cohort_table.follows_scenarios or model.rights.members.exchanged
        by_scenario = own_ways or varies(model.price_surprise)
        rights = np.zeros((len(census.ages), model.scenarios if by_scenario else 1))
        if (held := model.rights.tranches()) is not None:
            own = held.kind != CONTINGENT
            rows = np.clip(census.row(held.age[own]), 0, len(rights) - 1)
            add_to_rows(rights, rows, held.full_rights[own, : rights.shape[1]])
        # What a euro of today's rights pays, by year and age, and what new accrual pays.
        unit = np.eye(len(rights), len(rights) + 1)
        back_service, paid = np.zeros((2, years, len(rights) + 1))
        new_rights = np.zeros(years)
        for ahead in range(years):
            year = self.forecast.of(model.year + ahead)
            working = census.ages < year.census.retired_from
            indexed = 1 + year.census.full_indexation
            follows = np.where(working & scheme.follows_pay, year.census.base_growth / indexed, 1)
            if ahead:
                living = living_in(scheme.mortality, year.census.year - 1, int(census.ages[0]))
                unit = np.roll(unit * living[:, None], 1, axis=0) * (indexed * follows)[:, None]
            new_rights[ahead], back_service[ahead] = (
                year.new_rights,
                (year.prices * (1 - 1 / follows)) @ unit,
            )
            unit[:, -1] += year.accrual
            paid[ahead] = ~working @ unit
        rights = np.vstack([rights, np.broadcast_to(model.price_surprise, rights.shape[1:])])
        pensions = paid @ rights
        growth = (1 + scheme.valuation.discount_rate) * (1 + scheme.steady_indexation)
        new_rights += back_service @ rights[:, 0]  # final pay is the same in all scenarios
        return self._outlook(
            new_rights, pensions if by_scenario else pensions[:, 0], self._indexed_share(), growth
        )

    def reform(self, before: Scheme, compensated: bool) -> None:
        self.forecast = Forecast(self.model.scheme, self.model.census)
        if compensated:
            self.model.rights.compensate(before.retirement_age)
        self.close()

    def _valued(self, rights: Array, rows: Mask | slice = ALL) -> Array:
        prices, rights = self._prices[rows], rights[rows]
        return np.asarray(
            prices[:, 0] @ rights if prices.shape[1] == 1 else (prices * rights).sum(0)
        )

    def _indexed_share(self) -> Amount:
        if self._tranches is None:
            return 1.0
        return ratio(self.value, as_amount(self._valued(self._tranches.full_rights)), 1.0)

    @staticmethod
    def _youngest_partner(held: Tranches) -> int:
        return int(held.partner_age.min(where=held.kind == CONTINGENT, initial=held.age.max()))
