"""Ways to trade that cost nothing, and so are worth nothing: the control variates.

Each borrows at the safe return to hold equity or bonds, for a stake that is known when the year
starts. They see the market alone, and never a scheme's money.
"""

from typing import NamedTuple

import numpy as np

from ..base.amounts import Amount, Array, per_scenario
from ..base.errors import warn
from .curve import Curve
from .markets import Market, MarketYear
from .streams import Draws

BOND = 20  # years to run, which is about the duration of a fund's pensions
# A rare huge value of a control would overcorrect its scenario. So bonds stop at these years, and
# stakes level off at a multiple of the first year's. That is higher for the fund, whose rare large
# values are a real part of what a fund holds.
_ZERO_COUPONS, _REAL_ZERO_COUPONS = (10, 20, 40, 60), (10, 20, 40)
_LARGEST_STAKE, _LARGEST_FUND = 15, 300
_FIRST_PEAKS = (0, 10, 25, 45)
_PEAKS_WITHOUT_A_CURVE = 16
_TURNOVER = 0.02  # the share of a fund that is paid out and paid in anew each year
_DUST = 1e-9
_BEYOND_CHANCE = 7  # standard errors


class _Excess(NamedTuple):
    """Discounted returns over the safe one."""

    equity: Array
    bond: Array
    real_bond: Array


def gains(market: Market, draws: Draws, first_year: int, years: range) -> Array:
    """By strategy and scenario: the present value of what it earns in `years`.

    In a risk-neutral market, each has a mean of zero.
    """
    last = market.opening()
    for year in range(first_year, years.start):
        last = market.advance(last, year, draws)
    count, opening, timing = len(draws.scenarios), last, _timing(len(years), last.curve is not None)
    discount, prices, fund, equity = np.ones((4, count))
    sums, means = np.zeros((timing.shape[1], 9, count)), np.zeros((3, count))
    at_maturity = []
    for elapsed, year in enumerate(years):
        now = market.advance(last, year, draws)
        factor = 1 / (1 + now.safe_return) if now.discount_factor is None else now.discount_factor
        excess = _excess(last, now, factor, count)
        nominal = discount * _price(last.curve) / _price(opening.curve)
        real = nominal * prices
        if last.real_curve is not None:
            real = discount * prices * _price(last.real_curve) / _price(opening.real_curve)
        fund = (1 - _TURNOVER) * fund + _TURNOVER * real
        earned = _earned(excess, nominal, real, fund, equity)
        for peak in np.flatnonzero(timing[elapsed]):
            sums[peak] += timing[elapsed, peak] * earned
        means += excess
        fund, equity = fund * (1 + (excess.equity + excess.bond) / 2), equity * (1 + excess.equity)
        discount, last = discount * factor, now
        prices = prices if now.inflation is None else prices * (1 + now.inflation)
        for curve, terms, paid in (
            (opening.curve, _ZERO_COUPONS, 1.0),
            (opening.real_curve, _REAL_ZERO_COUPONS, prices),
        ):
            if curve is not None and elapsed + 1 in terms:
                at_maturity.append(_if_random(discount * paid - curve.price(elapsed + 1), count))
    if not _fair(means / len(years), market):
        return np.zeros((0, count))
    found = np.vstack([sums.reshape(-1, count), *at_maturity])
    return found[found.any(axis=1)]


def _earned(excess: _Excess, nominal: Array, real: Array, fund: Array, equity: Array) -> Array:
    """The stakes follow the present values of a long bond, a real one, a mixed fund and equity."""
    nominal, real, equity = (_least(each, _LARGEST_STAKE) for each in (nominal, real, equity))
    pension = _least(_least(fund, _LARGEST_STAKE), real)  # indexed as far as the fund can afford
    fund = _least(fund, _LARGEST_FUND)
    return np.array(
        [
            *(stake * excess.equity for stake in (nominal, fund, pension, equity)),
            *(stake * excess.bond for stake in (nominal, fund, pension)),
            *(stake * excess.real_bond for stake in (real, pension)),
        ]
    )


def _excess(last: MarketYear, now: MarketYear, factor: Amount, count: int) -> _Excess:
    safe = 1 + now.safe_return
    bond, real_bond = 1 + now.bond_return, safe
    if last.curve is not None and now.curve is not None:
        bond = now.curve.price(BOND - 1) / last.curve.price(BOND)
    if last.real_curve is not None and now.real_curve is not None and now.inflation is not None:
        real_bond = (1 + now.inflation) * now.real_curve.price(BOND - 1) / _price(last.real_curve)
    grown = (1 + now.equity_return, bond, real_bond)
    return _Excess(*(_if_random((each - safe) * factor, count) for each in grown))


def _least(one: Array, other: Amount) -> Array:
    """A smooth form of the lower of the two."""
    return one * other / (np.abs(one) + other)


def _price(curve: Curve | None) -> Amount:
    return 1.0 if curve is None else curve.price(BOND)


def _if_random(gain: Amount, count: int) -> Array:
    """Rounding errors must not pass for a risk."""
    return per_scenario(gain if np.ptp(gain) > _DUST else 0.0, count)


def _timing(years: int, with_curve: bool) -> Array:
    """By year and peak: stakes rise towards a peak year, and fall until the next.

    A market without a curve has fewer strategies, which leaves room for more peaks.
    """
    peaks = np.unique(np.linspace(0, years - 1, _PEAKS_WITHOUT_A_CURVE).round()).tolist()
    if with_curve:
        early = (*_FIRST_PEAKS, *range(80, years, max(40, years // 6)))
        peaks = [*(each for each in early if each < 0.8 * (years - 1)), years - 1]
    return np.array([np.interp(np.arange(years), peaks, row) for row in np.eye(len(peaks))]).T


def _fair(means: Array, market: Market) -> bool:
    """A correction would hide that a market is not risk-neutral after all."""
    errors = means.std(axis=1) / np.sqrt(means.shape[1])
    for asset, mean, error in zip(_Excess._fields, means.mean(axis=1), errors, strict=True):
        if abs(mean) > _BEYOND_CHANCE * error:
            warn(
                f"In the risk-neutral form of {type(market).__name__}, the {asset} return is "
                f"{'above' if mean > 0 else 'below'} the safe return by more than chance allows. "
                "Its market values are in doubt, and get no control variates."
            )
            return False
    return True
