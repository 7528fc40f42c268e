"""Rights held by each cohort agent."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Amount, Array, is_zero, per_scenario, ratio, read_only
from ...base.parameters import Declared, parameter
from ...money.kernels import weighted_sum
from ...world.census import a_year_older
from ..views import Outlook
from .book import Book
from .forecast import Forecast
from .opening import spread_rights
from .prices import Tranche, annuity_prices, closing_prices, expected_payments

if TYPE_CHECKING:
    from ...agents import Cohort
    from ...model import PensionModel
    from ...scheme import Scheme


class CohortRights(Declared):
    """Each cohort holds what it accrued. That runs off with the life table, and is its pension."""

    duration: float | None = parameter(
        None,
        "years",
        "Approximates the value at a market rate; by default the cash flows are discounted",
        ge=0,
        le=60,
    )

    def open(self, model: "PensionModel") -> Book:
        return _CohortBook(model, self.duration)


class _CohortBook(Book):
    def __init__(self, model: "PensionModel", duration: float | None) -> None:
        super().__init__(model)
        self._duration = duration
        self._indexed_share: Amount = 1.0
        scheme, census = model.scheme, model.census
        if (opening := scheme.opening) is not None:
            totals = (opening.pensions, opening.liabilities)
            rights = spread_rights(census, closing_prices(scheme, census), *totals)
            for cohort in model.standard_cohorts:
                cohort.inherit(float(rights[census.row(cohort.age)]))
        self.close()

    def index(self, granted: Amount) -> None:
        factor, in_full = 1 + granted, 1 + self.model.full_indexation
        if not (is_zero(granted) and is_zero(self.model.full_indexation)):
            for cohort in self.model.cohorts:
                cohort.index(factor, in_full)

    def accrue(self, cohort: "Cohort") -> None:
        cohort.accrue()

    def pension_of(self, cohort: "Cohort") -> Amount | None:
        return None

    def close(self) -> None:
        self._prices = annuity_prices(self.model.scheme).closing
        self._tranches = self._held()
        self._payments: Array | None = None
        self.value = self._worth((each, each.rights) for each in self._tranches)
        if self._tranches:
            in_full = self._worth((each, each.full_rights) for each in self._tranches)
            self._indexed_share = ratio(self.value, in_full, otherwise=1.0)

    def catch_up(self, room: Array) -> None:
        """Every cohort gets back the same share of its own arrears."""
        arrears = ((each, np.maximum(each.full_rights - each.rights, 0)) for each in self._tranches)
        share = np.minimum(ratio(room, self._worth(arrears), otherwise=0.0), 1)
        if share.any():
            for cohort in self.model.cohorts:
                cohort.catch_up(share)
            self.close()

    def value_at(self, rate: Amount) -> Array:
        if self._duration is not None or not self._tranches:
            return self._by_duration(rate, self._duration or 0)
        value = np.zeros(self.model.scenarios)
        for payment in self.payments()[::-1]:
            value = (value + payment) / (1 + rate)
        return value * (1 + rate) if self.model.scheme.cash_flows == "start" else value

    def payments(self) -> Array:
        if not self._tranches:
            return np.zeros((1, self.model.scenarios))
        if self._payments is None:
            rights = [per_scenario(each.rights, self.model.scenarios) for each in self._tranches]
            due = expected_payments(self.model.scheme, self._tranches)
            self._payments = read_only(due @ np.array(rights))
        return self._payments

    def value_of(self, cohort: "Cohort") -> Amount:
        tranches = cohort.tranches()
        return self._worth((each, each.rights) for each in tranches) if tranches else 0.0

    def cumulative_cut(self) -> Amount:
        paid = [each for each in self._tranches if each.kind == "in payment"]
        in_full = sum((each.full_rights for each in paid), 0.0)
        return 1 - ratio(sum((each.rights for each in paid), 0.0), in_full, otherwise=1.0)

    def outlook(self, years: int) -> Outlook:
        """Partners' pensions to come are left out, and all retire at the scheme's age."""
        model, scheme, census = self.model, self.model.scheme, self.model.census
        rights = np.zeros(len(census.ages))
        for each in self._held():
            if each.kind != "contingent":
                rights[census.row(each.age)] += np.mean(each.full_rights)
        living = scheme.mortality.living(scheme.career.entry_age)
        new_rights, pensions = np.zeros(years), np.zeros(years)
        for ahead in range(years):
            year = self.forecast.of(model.year + ahead)
            working = census.ages < year.census.retired_from
            indexed = 1 + year.census.full_indexation
            follows = np.where(working & scheme.follows_pay, year.census.base_growth / indexed, 1)
            if ahead:
                rights = a_year_older(rights, len(rights), living) * indexed * follows
            new_rights[ahead] = year.new_rights + (rights - rights / follows) @ year.prices
            rights += year.accrual
            pensions[ahead] = rights[~working].sum()
        growth = (1 + scheme.valuation.discount_rate) * (1 + scheme.steady_indexation)
        return self._outlook(new_rights, pensions, self._indexed_share, growth)

    def reform(self, before: "Scheme", compensated: bool) -> None:
        scheme = self.model.scheme
        self.forecast = Forecast(scheme, self.model.census)
        if compensated:
            for cohort in self.model.cohorts:
                cohort.compensate(before.retirement_age)
        self.close()

    def _held(self) -> list[Tranche]:
        return [each for cohort in self.model.cohorts for each in cohort.tranches()]

    def _worth(self, amounts: Iterable[tuple[Tranche, Amount]]) -> Array:
        """Yearly amounts, each at the closing price of its tranche."""
        uncertain, prices, certain = [], [], 0.0
        for tranche, amount in amounts:
            price = float(self._prices[tranche.kind][tranche.age])
            if isinstance(amount, np.ndarray):
                uncertain.append(amount)
                prices.append(price)
            else:
                certain += amount * price
        if not uncertain:
            return per_scenario(certain, self.model.scenarios)
        return weighted_sum(uncertain, prices, self.model.scenarios) + certain
