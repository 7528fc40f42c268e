"""Rights held by each cohort agent."""

from typing import TYPE_CHECKING

import numpy as np

from ...amounts import Amount, Array, is_zero, ratio
from ...kernels import add_weighted
from ...parameters import Declared, parameter
from ...world.census import a_year_older
from ..views import Outlook
from .book import Book, closing_prices
from .forecast import Forecast
from .opening import spread_rights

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
            for cohort in model.cohorts:
                cohort.rights = cohort.full_rights = float(rights[census.row(cohort.age)])
        self.close()

    def index(self, granted: Amount) -> None:
        factor, in_full = 1 + granted, 1 + self.model.census.full_indexation
        if is_zero(granted) and in_full == 1:
            return
        for cohort in self._holders():
            cohort.revalue(factor, in_full)

    def accrue(self, cohort: "Cohort") -> None:
        cohort.rights = cohort.rights + cohort.accrual
        cohort.full_rights = cohort.full_rights + cohort.accrual

    def pension_of(self, cohort: "Cohort") -> Amount | None:
        return None if is_zero(cohort.full_rights) else cohort.rights

    def close(self) -> None:
        self._prices = closing_prices(self.model.scheme, self.model.census).tolist()
        self.value = np.zeros(self.model.scenarios)
        certain, in_full = 0.0, np.float64(0)
        for cohort in self._holders():
            price = self._prices[cohort.age]
            in_full = in_full + cohort.full_rights * price
            if isinstance(cohort.rights, np.ndarray):
                add_weighted(self.value, cohort.rights, price)
            else:
                certain += cohort.rights * price
        self.value += certain
        self._indexed_share = ratio(self.value, in_full, otherwise=1.0) if np.any(in_full) else 1.0

    def catch_up(self, room: Array) -> None:
        """Every cohort gets back the same share of its own arrears."""
        owed = np.zeros(self.model.scenarios)
        for cohort in self._holders():
            owed += cohort.arrears * self._prices[cohort.age]
        share = np.minimum(ratio(room, owed, otherwise=0.0), 1)
        if share.any():
            for cohort in self._holders():
                cohort.catch_up(share)
            self.close()

    def value_at(self, rate: Amount) -> Array:
        holders = self._holders()
        if self._duration is not None or not holders:
            return self._by_duration(rate, self._duration or 0)
        rights = np.array([np.broadcast_to(each.rights, self.value.shape) for each in holders])
        payments = self._payments([cohort.age for cohort in holders]) @ rights
        value = np.zeros(self.model.scenarios)
        for payment in payments[::-1]:
            value = (value + payment) / (1 + rate)
        return value * (1 + rate) if self.model.scheme.cash_flows == "start" else value

    def value_of(self, cohort: "Cohort") -> Amount:
        price: float = self._prices[cohort.age]
        return cohort.rights * price

    def cumulative_cut(self) -> Amount:
        retired = [cohort for cohort in self._holders() if not cohort.working]
        paid = sum((cohort.rights for cohort in retired), 0.0)
        return 1 - ratio(paid, sum((cohort.full_rights for cohort in retired), 0.0), otherwise=1.0)

    def outlook(self, years: int) -> Outlook:
        model, scheme, census = self.model, self.model.scheme, self.model.census
        rights = np.zeros(len(census.ages))
        for cohort in self._holders():
            rights[census.row(cohort.age)] = np.mean(cohort.full_rights)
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
            new = closing_prices(scheme, self.model.census)
            old = closing_prices(scheme, self.model.census, age=before.retirement_age)
            for cohort in self._holders():
                factor = ratio(float(old[cohort.age]), float(new[cohort.age]), 1.0)
                cohort.revalue(factor, factor)
        self.close()

    def _holders(self) -> list["Cohort"]:
        return [cohort for cohort in self.model.cohorts if not is_zero(cohort.full_rights)]

    def _payments(self, ages: list[int]) -> Array:
        """By coming year and cohort: the expected payment on a euro of yearly pension."""
        scheme = self.model.scheme
        alive = scheme.mortality.survival(0)
        later = np.arange(1, len(alive) - min(ages))[:, None] + np.array(ages)
        due = (later >= scheme.retirement_age) | (np.array(ages) >= self.model.census.settled_from)
        paid = np.append(alive, 0.0).take(later, mode="clip") * due
        payments: Array = paid / alive[ages]
        return payments
