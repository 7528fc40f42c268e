"""What the fund asks of its book of liabilities."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np

from ...base.amounts import Amount, Array, Integers, per_scenario, ratio
from ...base.errors import InputError
from ...base.state import Stateful
from ...policies import Outlook
from ...scheme import Scheme
from ...world.curve import Curve
from .forecast import Forecast
from .prices import timing

if TYPE_CHECKING:
    from ..cohort import Cohort
    from ..stage import Stage


class Pensions(NamedTuple):
    cohorts: Integers
    euros: Array
    vary: bool  # whether they are by scenario


class Book(Stateful, ABC):
    """The rights that the fund owes. It moves no money.

    In a year the fund calls `index`, `accrue`, `pensions` and `close`.
    """

    by_scenario: ClassVar[tuple[str, ...]] = ("value",)

    def __init__(self, model: "Stage") -> None:
        self.model = model
        self.forecast = Forecast(model.scheme, model.census)
        self.value: Array = per_scenario(0.0, model.scenarios)  # at the fixed rate, last closed

    @abstractmethod
    def index(self, granted: Amount) -> None: ...

    @abstractmethod
    def accrue(self, rates: Amount, accrual: Array) -> None:
        """`rates` are per euro of base at planned prices. `accrual` is by working cohort."""

    @abstractmethod
    def pensions(self) -> Pensions | None: ...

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
    def reform(self, before: Scheme, compensated: bool) -> None:
        """Take on the model's new scheme. `compensated` rights keep their value at a new age."""

    def stays_empty(self) -> bool:
        """Whether it had no rights when last closed, and has none now."""
        return False

    def payments(self) -> Array:
        """What today's rights are expected to pay, by coming year and scenario."""
        raise InputError("These rules need the payments of each year, so use CohortRights.")

    def value_on(self, curve: Curve) -> Array:
        payments, late = self.payments(), int(self.model.scheme.cash_flows == "end")
        return np.asarray(
            np.einsum("ts,ts->s", payments, curve.prices(len(payments) + late)[late:])
        )

    def _by_duration(self, rate: Amount, duration: float) -> Array:
        fixed_rate = self.model.scheme.valuation.discount_rate
        return self.value * ((1 + fixed_rate) / (1 + rate)) ** duration

    def _outlook(
        self, new_rights: Array, pensions: Array, indexed_share: Amount, growth: float
    ) -> Outlook:
        scheme, years = self.model.scheme, self.model.year + np.arange(len(pensions))
        base = np.array([self.forecast.of(year).total_base for year in years.tolist()])
        actual = self.model.cohort_table.figures.total("base", self.model.scenarios)
        return Outlook(
            base=base,
            new_rights=new_rights,
            base_share=ratio(actual, float(base[0]), otherwise=1.0)
            if scheme.members
            else self.model.price_surprise,
            pensions=pensions,
            indexed_share=indexed_share,
            growth=growth,
            asset_timing=growth if scheme.cash_flows == "start" else 1.0,
            liability_timing=timing(scheme),
        )
