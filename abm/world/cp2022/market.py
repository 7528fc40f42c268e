"""The CP2022 model as a market."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import InstanceOf, field_validator, model_validator

from ...base.amounts import Amount, Array, as_amount
from ...base.parameters import Declared, parameter
from ..curve import Curve
from ..markets import EQUITY_COSTS, MarketYear, curve_year
from ..streams import Draws
from ..zero_rates import GivenRates, ZeroRates
from .calibration import BUILT_IN, Calibration
from .fitting import MATURITIES, Fitted, fitted, shifts_of_curve
from .stepping import EQUITY, INTEREST, PRICES, Measure, step_of

_RATE = "fraction a year"


@dataclass(frozen=True, kw_only=True)
class _State(MarketYear):
    curve: Curve = field()  # never None
    euro_inflation: Amount
    euro_real_curve: Curve
    elapsed: int
    # As the curves see them, so that prices do not jump when a run turns risk-neutral.
    states: Array

    @property
    def variance(self) -> Amount:
        return as_amount(self.states[0])


class Cp2022Market(Declared):
    """DNB's CP2022 model, with stochastic variance, nominal and real curves, equity and inflation.

    It is not the statutory set, as the draws differ. A year's `inflation` and `real_curve` are
    Dutch. It also has `euro_inflation`, `euro_real_curve` and `variance`.
    """

    calibration: InstanceOf[Calibration] | None = parameter(
        None, "", "From `read_calibration`; by default that of 2024Q1", "DNB"
    )
    zero_rates: GivenRates | None = parameter(
        None, _RATE, "Pairs of maturity and zero rate; by default the calibration's", "DNB"
    )
    inflation: tuple[float, ...] = parameter(
        (0.02,),
        _RATE,
        "The forecast of Dutch inflation for year 1, 2, ...; the last goes on",
        "Advies Commissie Parameters 2022, for the long run",
    )
    equity_costs: float = parameter(
        EQUITY_COSTS, _RATE, "Taken off equity returns in the real world", "DNB", ge=0, le=0.02
    )
    bond_maturity: int = parameter(15, "years", "Of the zero-coupon bonds held", ge=1, le=100)
    measure: Measure = parameter(
        "P", "", "Real-world (P), or risk-neutral at the one-year rate (F) or the short rate (Q)"
    )

    @field_validator("inflation")
    @classmethod
    def _plausible(cls, path: tuple[float, ...]) -> tuple[float, ...]:
        if not path or not all(-0.02 <= rate <= 0.2 for rate in path):
            raise ValueError("it needs one or more rates from -0.02 to 0.2")
        return path

    @model_validator(mode="after")
    def _solvable(self) -> Self:
        """A calibration that has no solution is refused before the run."""
        _tables(self.calibration or BUILT_IN, self.zero_rates, self.inflation, 0)
        return self

    def opening(self) -> _State:
        states = (self.calibration or BUILT_IN).parameters.opening[:, None]
        tables = self._tables(0)
        curve = tables.nominal.curve(0, states)
        safe = curve.zero_rate(1)
        return _State(
            safe,
            safe,
            safe,
            curve.zero_rate(10),
            curve=curve,
            inflation=self.inflation[0],
            euro_inflation=self.inflation[0],
            **tables.beside_the_curve(0, states),
        )

    def advance(self, last: MarketYear, year: int, draws: Draws) -> MarketYear:
        if not isinstance(last, _State):  # a reform has brought this market in
            last = self.opening()
        now, tables = last.elapsed + 1, self._tables(last.elapsed)
        step = step_of((self.calibration or BUILT_IN).parameters, self.measure)
        normals = np.array([draws.normal(f"cp2022 {each}", year) for each in range(step.draws)])
        discount = None
        if self.measure == "P":
            moved = step.take(last.states + tables.shifts[now - 1], normals)
            states = moved[:3] - tables.shifts[now]
            equity, prices = np.expm1(moved[EQUITY]) - self.equity_costs, moved[PRICES]
        else:
            moved, closed = step.take(last.states, normals), tables.nominal.closed_in(now)
            states, equity = moved[:3].copy(), np.expm1(moved[EQUITY] - closed)
            prices = moved[PRICES] + tables.euro_real.closed_in(now) - closed
            if self.measure == "Q":
                discount = np.exp(closed - moved[INTEREST])
        return _State(
            equity,
            **curve_year(last.curve, tables.nominal.curve(now, states), self.bond_maturity),
            inflation=np.expm1(prices + tables.dutch_over_euro[now - 1]),
            discount_factor=discount,
            euro_inflation=np.expm1(prices),
            **tables.beside_the_curve(now, states),
        )

    def risk_neutral(self) -> Self:
        return self.replace(measure="F") if self.measure == "P" else self

    def _tables(self, elapsed: int) -> "_Tables":
        calibration = self.calibration or BUILT_IN
        return _tables(calibration, self.zero_rates, self.inflation, elapsed // 100)


class _Tables(NamedTuple):
    nominal: Fitted
    euro_real: Fitted
    dutch_real: Fitted
    dutch_over_euro: Array  # log inflation, in years 1, 2, ...
    shifts: Array  # by year from 0, a column to add to the states

    def beside_the_curve(self, elapsed: int, states: Array) -> dict[str, Any]:
        return {
            "real_curve": self.dutch_real.curve(elapsed, states),
            "euro_real_curve": self.euro_real.curve(elapsed, states),
            "elapsed": elapsed,
            "states": states,
        }


@lru_cache(maxsize=32)
def _tables(
    calibration: Calibration, own_rates: ZeroRates | None, forecast: tuple[float, ...], century: int
) -> _Tables:
    parameters, years = calibration.parameters, 100 * (century + 1) + MATURITIES
    if (zero_rates := own_rates or calibration.zero_rates) is None:
        raise ValueError(
            f"{calibration.name} has no sheets 7 and 8, and so no curve. Give a zero curve too."
        )
    shifts = np.zeros((years + 1, 3, 1))
    shifts[:, 1:, 0] = shifts_of_curve(parameters, zero_rates, years)
    if own_rates is None and (published := calibration.shifts[: years + 1]):
        shifts[: len(published), 1:, 0] = published

    mean, expected, dutch = step_of(parameters, "P").mean, parameters.opening, np.empty(years)
    for year in range(years):
        moved = mean @ [*expected, 1]
        expected = moved[:3]
        dutch[year] = np.log1p(forecast[min(year, len(forecast) - 1)]) - moved[PRICES]
    real = fitted(parameters, zero_rates, years, calibration.break_even)
    return _Tables(
        fitted(parameters, zero_rates, years), real, real.indexed_by(dutch), dutch, shifts
    )
