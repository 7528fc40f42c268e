"""What a euro of yearly pension counts for in the books, at the fixed rate."""

import numpy as np

from ...base.amounts import Array
from ...pricing import Basis
from ...scheme import Scheme
from ...world.census import Census
from ...world.longevity import Mortality


def timing(scheme: Scheme) -> float:
    """What a euro accrued or paid in a year counts for in that year's closing liabilities."""
    return 1 + scheme.valuation.discount_rate if scheme.cash_flows == "start" else 1.0


def own_prices(scheme: Scheme, basis: Basis, from_age: int, closing: bool) -> Array:
    """By age from 0, and by scenario or for all: just before the year's pension is paid, or at the
    end of the year."""
    prices = basis.at_rate(from_age, scheme.valuation.discount_rate)
    if not closing:
        return prices
    ages = np.arange(len(prices))[:, None]
    return np.asarray((prices - ((ages >= from_age) & (ages <= basis.last_age))) * timing(scheme))


def closing_prices(
    scheme: Scheme, census: Census, mortality: Mortality | None = None, age: int = 0
) -> Array:
    """By age from 0, for the standard member at the end of the census's year.

    `mortality` and `age` replace the scheme's mortality and retirement age.
    """
    basis = Basis(mortality or scheme.mortality, census.year)
    deferred, paid = (
        own_prices(scheme, basis, start, True)[:, 0] for start in (age or scheme.retirement_age, 0)
    )
    return np.where(np.arange(len(deferred)) >= census.settled_from, paid, deferred)
