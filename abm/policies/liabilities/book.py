"""What the fund asks of its book of liabilities."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Protocol

import numpy as np

from ...amounts import Amount, Array
from ...world.census import Census
from ...world.mortality import LifeTable
from ..views import Outlook
from .forecast import Forecast

if TYPE_CHECKING:
    from ...agents import Cohort
    from ...model import PensionModel
    from ...scheme import Scheme


class LiabilitiesRule(Protocol):
    def open(self, model: "PensionModel") -> "Book": ...


class Book(ABC):
    """The rights that the fund owes. It moves no money.

    In a year the fund calls `index`, then `accrue` and `pension_of` for each cohort, and `close`.
    """

    def __init__(self, model: "PensionModel") -> None:
        self.model = model
        self.forecast = Forecast(model.scheme, model.census)
        self.value: Array = np.zeros(model.scenarios)  # at the fixed rate, when last closed

    @abstractmethod
    def index(self, granted: Amount) -> None: ...

    @abstractmethod
    def accrue(self, cohort: "Cohort") -> None: ...

    @abstractmethod
    def pension_of(self, cohort: "Cohort") -> Amount | None:
        """None if the cohort has no rights."""

    @abstractmethod
    def close(self) -> None:
        """Set `value` for the end of the year."""

    @abstractmethod
    def catch_up(self, room: Array) -> None:
        """Undo earlier cuts, raising `value` by at most `room`."""

    @abstractmethod
    def value_at(self, rate: Amount) -> Array: ...

    @abstractmethod
    def value_of(self, cohort: "Cohort") -> Amount:
        """The cohort's part of `value`."""

    @abstractmethod
    def cumulative_cut(self) -> Amount:
        """The share by which pensions fall short of fully indexed ones."""

    @abstractmethod
    def outlook(self, years: int) -> Outlook: ...

    @abstractmethod
    def reform(self, before: "Scheme", compensated: bool) -> None:
        """Take on the model's new scheme. `compensated` rights keep their value at a new age."""

    def _by_duration(self, rate: Amount, duration: float) -> Array:
        fixed_rate = self.model.scheme.valuation.discount_rate
        return self.value * ((1 + fixed_rate) / (1 + rate)) ** duration

    def _outlook(
        self, new_rights: Array, pensions: Array, indexed_share: Amount, growth: float
    ) -> Outlook:
        scheme, years = self.model.scheme, self.model.year + np.arange(len(pensions))
        return Outlook(
            base=np.array([self.forecast.of(year).total_base for year in years.tolist()]),
            new_rights=new_rights,
            pensions=pensions,
            indexed_share=indexed_share,
            growth=growth,
            asset_timing=growth if scheme.cash_flows == "start" else 1.0,
            liability_timing=timing(scheme),
        )


def timing(scheme: "Scheme") -> float:
    """What a euro accrued or paid in a year counts for in that year's closing liabilities."""
    return 1 + scheme.valuation.discount_rate if scheme.cash_flows == "start" else 1.0


def closing_prices(
    scheme: "Scheme", census: Census, mortality: LifeTable | None = None, age: int = 0
) -> Array:
    """By age from 0: what a euro of yearly pension is worth at the end of the census's year.

    `mortality` and `age` replace the scheme's life table and retirement age.
    """
    table, rate = mortality or scheme.mortality, scheme.valuation.discount_rate
    age = age or scheme.retirement_age
    retired = np.arange(table.last_age + 1) >= min(age, census.settled_from)
    prices = np.where(retired, table.annuities(0, rate) - 1, table.annuities(age, rate))
    return prices * timing(scheme)
