"""What a euro of yearly pension counts for in the books, at the fixed rate."""

import numpy as np

from ...base.amounts import Array
from ...pricing import Basis
from ...scheme import Scheme
from ...world.census import Census


def timing(scheme: Scheme) -> float:
    """What a euro accrued or paid in a year counts for in that year's closing liabilities."""
    return 1 + scheme.valuation.discount_rate if scheme.cash_flows == "start" else 1.0


def own_prices(scheme: Scheme, from_age: int, closing: bool, basis: Basis | None = None) -> Array:
    """By age from 0: just before the year's pension is paid, or at the end of the year."""
    basis = basis or scheme.basis
    prices = basis.at_rate(from_age, scheme.valuation.discount_rate)
    if not closing:
        return prices
    ages = np.arange(len(prices))
    return np.asarray((prices - ((ages >= from_age) & (ages <= basis.last_age))) * timing(scheme))


def partner_prices(scheme: Scheme, closing: bool) -> Array:
    """The same for a partner's pension that has yet to start, by both their ages."""
    prices = scheme.basis.partners_at_rate(scheme.valuation.discount_rate)
    return prices * timing(scheme) if closing else prices


def closing_prices(
    scheme: Scheme, census: Census, basis: Basis | None = None, age: int = 0
) -> Array:
    """By age from 0, for the standard member at the end of the census's year.

    `basis` and `age` replace the scheme's basis and retirement age.
    """
    deferred = own_prices(scheme, age or scheme.retirement_age, True, basis)
    retired = np.arange(len(deferred)) >= census.settled_from
    return np.where(retired, own_prices(scheme, 0, True, basis), deferred)
