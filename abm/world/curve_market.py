"""A market with a whole yield curve, inflation and equity, free of arbitrage."""

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np

from ..base.amounts import Amount, Array
from ..base.arithmetic import powers
from ..base.parameters import Declared, parameter
from .affine_curve import AffineCurve
from .curve import Curve
from .markets import MarketYear, curve_year
from .streams import Draws
from .zero_rates import GivenRates, log_prices

_RATE = "fraction a year"
_STATUTE = "Besluit financieel toetsingskader pensioenfondsen, article 23a (2022 parameters)"
_MATURITIES = 130
_ORDERS, _REACH = 20, 1.2  # the next term of the series is below 2e-17
_FACTORIALS = np.array([float(math.factorial(order)) for order in range(_ORDERS)])


@dataclass(frozen=True, kw_only=True)
class _State(MarketYear):
    curve: Curve = field()  # never None
    elapsed: int
    rate_factor: Amount
    inflation_gap: Amount


class CurveMarket(Declared):
    """Hull and White's one-factor model in yearly steps, which fits any opening curve exactly.

    In the real world the short rate is expected to follow the opening forward rates, and equity and
    prices grow at their stated geometric means. Equity shocks are independent of the others.
    """

    zero_rates: GivenRates = parameter(
        ((1, 0.032), (10, 0.034), (20, 0.034), (30, 0.032), (50, 0.027)),
        _RATE,
        "Pairs of maturity and zero rate; forward rates are constant between and beyond them",
        "round values near DNB's curve of October 2026",
    )
    equity_return: float = parameter(
        0.052, _RATE, "Geometric mean return on equity, net of costs", _STATUTE, ge=-0.05, le=0.2
    )
    equity_deviation: float = parameter(
        0.2, _RATE, "Standard deviation of the simple equity return", _STATUTE, ge=0, le=0.6
    )
    inflation: float = parameter(
        0.02, _RATE, "Geometric mean of price inflation", _STATUTE, ge=-0.02, le=0.2
    )
    rate_volatility: float = parameter(
        0.0075, _RATE, "Standard deviation of the shock to the short rate", ge=0, le=0.02
    )
    rate_persistence: float = parameter(
        0.96, "fraction", "Share of a shock to the short rate left after a year", ge=0, le=0.99
    )
    bond_maturity: int = parameter(15, "years", "Of the zero-coupon bonds held", ge=1, le=100)
    inflation_volatility: float = parameter(
        0.01, _RATE, "Standard deviation of the shock to inflation", ge=0, le=0.05
    )
    inflation_persistence: float = parameter(
        0.6, "fraction", "Share of a shock to inflation left after a year", ge=0, le=0.99
    )
    correlation: float = parameter(0.3, "", "Between rate and inflation shocks", ge=-1, le=1)
    neutral: bool = parameter(False, "", "Whether all assets are expected to earn the safe return")

    def opening(self) -> _State:
        curve = self._curve(0, 0.0)
        safe = curve.zero_rate(1)
        return _State(
            self.equity_return,
            safe,
            safe,
            curve.zero_rate(10),
            curve=curve,
            inflation=self.inflation,
            real_curve=self._real_curve(0, 0.0, 0.0),
            elapsed=0,
            rate_factor=0.0,
            inflation_gap=0.0,
        )

    def advance(self, last: MarketYear, year: int, draws: Draws) -> MarketYear:
        if not isinstance(last, _State):  # a reform has brought this market in
            last = self.opening()
        now, rate_shock = last.elapsed, draws.normal("interest", year)
        tables = _tables(self, now // 100)
        # The risk-neutral short rate lies above the forward rate by its convexity.
        convexity = np.diff(tables.variance[now : now + 3]) / 2
        drift = 0.0 if self.neutral else self.rate_persistence * convexity[0] - convexity[1]
        factor = (
            self.rate_persistence * last.rate_factor + self.rate_volatility * rate_shock + drift
        )

        own = math.sqrt(1 - self.correlation**2) * draws.normal("inflation", year)
        shock = self.inflation_volatility * (self.correlation * rate_shock + own)
        gap = self.inflation_persistence * last.inflation_gap + shock

        spread = self._log_equity_deviation
        if self.neutral:
            mean = -np.log(last.curve.price(1)) - spread**2 / 2
        else:
            mean = math.log1p(self.equity_return) + last.rate_factor + convexity[0]
        equity = np.expm1(mean + spread * draws.normal("equity", year))
        inflation = (1 + self.inflation) * np.exp(gap) - 1
        parts = curve_year(last.curve, self._curve(now + 1, factor), self.bond_maturity)
        return _State(
            equity,
            **parts,
            inflation=inflation,
            real_curve=self._real_curve(now + 1, factor, gap),
            elapsed=now + 1,
            rate_factor=factor,
            inflation_gap=gap,
        )

    def risk_neutral(self) -> Self:
        return self.replace(neutral=True)

    @property
    def _log_equity_deviation(self) -> float:
        relative = self.equity_deviation / (1 + self.equity_return)
        return math.sqrt(math.log((1 + math.sqrt(1 + 4 * relative**2)) / 2))

    def _level(self, now: int) -> Array:
        logs, variance, *_ = _tables(self, now // 100)
        terms = np.arange(_MATURITIES + 1)
        convexity = (variance[terms] - variance[now + terms] + variance[now]) / 2
        return np.asarray(logs[now + terms] - logs[now] + convexity)

    def _curve(self, now: int, factor: Amount) -> Curve:
        loadings = _tables(self, now // 100).loadings[:, :1]
        return _OneFactorCurve(self._level(now), loadings, np.reshape(factor, (1, -1)))

    def _real_curve(self, now: int, factor: Amount, gap: Amount) -> Curve:
        tables, states = _tables(self, now // 100), np.array([factor, gap]).reshape(2, -1)
        return AffineCurve(self._level(now) + tables.indexation, tables.loadings, states)


class _OneFactorCurve(AffineCurve):
    def _first(self, count: int) -> Array:
        """Taylor's series in the factor takes a quarter of the time of an exponential for each
        term and scenario. Where it would not reach the last digits, those are taken after all."""
        level, loading = self._level[:count, None], -self._loadings[:count]
        (factor,) = self._states
        middle, orders = -self._loadings[-1, 0] / 2, np.arange(_ORDERS)
        series = np.exp(level) * (middle - loading) ** orders / _FACTORIALS
        prices: Array = series @ (powers(factor, _ORDERS) * np.exp(-middle * factor))
        if (far := np.flatnonzero(np.abs(middle * factor) > _REACH)).size:
            prices[:, far] = np.exp(level - loading * factor[far])
        prices[0] = 1
        return prices


class _Tables(NamedTuple):
    """By maturity from 0."""

    log_prices: Array  # at the opening
    variance: Array  # of the sum of short rates
    loadings: Array  # of log prices: on the rate factor, and for real bonds on the inflation gap
    indexation: Array  # what a real bond adds to the log price, apart from that


@lru_cache(maxsize=32)
def _tables(market: CurveMarket, century: int) -> _Tables:
    terms = np.arange(100 * (century + 1) + _MATURITIES + 2)
    loading = (1 - market.rate_persistence**terms) / (1 - market.rate_persistence)
    variance = market.rate_volatility**2 * (np.cumsum(loading**2) - loading**2)

    persistence, held = market.inflation_persistence, terms[: _MATURITIES + 1]
    summed = (1 - persistence**held) / (1 - persistence)
    # The effects of a shock that many years before a bond is due. Rates act a year later.
    on_prices = market.inflation_volatility * summed
    on_rates = market.rate_volatility * np.r_[0, loading[:_MATURITIES]]
    convexity = np.cumsum(on_prices**2 / 2 - market.correlation * on_prices * on_rates)
    return _Tables(
        log_prices(market.zero_rates, terms),
        variance,
        np.column_stack([-loading[held], persistence * summed]),
        held * math.log1p(market.inflation) + convexity,
    )
