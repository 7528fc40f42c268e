"""Discount factors for one of DNB's risk-neutral sets.

Those are risk-neutral against the short rate, which moves within the year. Discounting them at
one-year rates misses how that move goes together with the year's returns, and loses value.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from ..base.amounts import Amount, Array, Integers, per_scenario
from .curve import Curve
from .strategies import BOND

_NEWTON_STEPS = 12
_NO_RISK = 1e-6  # a yearly return
_REAL_WORLD = 0.1  # a yearly Sharpe ratio. The model's Q needs 0.02, and its P over 0.3
_UNSOLVED = (
    "No discount factors make the risk-neutral set price its equity and bonds, so it is discounted "
    "at one-year rates. Is it risk-neutral?"
)


class Scenarios(Protocol):
    @property
    def shape(self) -> tuple[int, int]:
        """Years and scenarios."""

    def opening_curve(self) -> Curve: ...

    def year(self, elapsed: int, scenarios: Integers) -> tuple[Array, Array, Curve]:
        """The equity return, the inflation and the closing curve of year 1, 2, ..."""


@runtime_checkable
class DnbSet(Scenarios, Hashable, Protocol):
    def variance(self, elapsed: int, scenarios: Integers) -> Array:
        """The first state, after so many years."""

    def discount_factors(self, elapsed: int, scenarios: Integers) -> Array | None:
        """Over that year alone, if the set has them."""


class Year(NamedTuple):
    elapsed: int
    scenarios: Integers
    equity: Array
    opening: Curve
    closing: Curve


@dataclass(frozen=True, eq=False)
class Discounting:
    """The set's own factors, or else the one-year price times exp(`tilt` @ terms).

    The terms are 1 and the excess returns on equity and a long bond, each also times the opening
    variance. That takes in the small errors of DNB's monthly steps too.
    """

    source: DnbSet
    tilt: Array | None = None
    doubt: str = ""

    def factor(self, year: Year) -> Amount:
        if (own := self.source.discount_factors(year.elapsed, year.scenarios)) is not None:
            return own
        tilted = 1.0 if self.tilt is None else np.exp(self.tilt @ _terms(self.source, year))
        return year.opening.price(1) * tilted

    def misses(self, years: int) -> list[tuple[float, float]]:
        """For a bond and for equity: the whole set's value over the price less 1, and its error."""
        discount, index = np.ones((2, self.source.shape[1]))
        for year in _years(self.source, years):
            discount, index = discount * self.factor(year), index * (1 + year.equity)
        values = (discount / self.source.opening_curve().price(years), discount * index)
        return [(each.mean() - 1, each.std() / np.sqrt(len(each))) for each in values]

    def notes(self, years: int) -> list[str]:
        """Where the factors come from, and what is left of the error."""
        how = "at one-year rates" if self.tilt is None else "by factors fitted to its returns"
        if _has_its_own(self.source):
            how = "by its own factors"
        bond, equity = (
            f"{mean:+.1%} (standard error {error:.1%})" for mean, error in self.misses(years)
        )
        found = (
            f"The risk-neutral set is discounted {how}. At {years} years, and before control "
            f"variates, it misprices a bond by {bond} and equity by {equity}."
        )
        return [found, self.doubt] if self.doubt else [found]


@lru_cache(maxsize=2)
def discounting(source: DnbSet) -> Discounting:
    """It follows from the whole file, whichever of its scenarios a run takes.

    Newton's method finds the tilt at which, over all years and scenarios, the one-year bond, the
    long bond and equity are priced right, at any variance.
    """
    if not source.shape[1] or _has_its_own(source):
        return Discounting(source)
    tilt = np.zeros(6)
    moments = plain = _moments(source, tilt)
    if plain[4, 4] - plain[0, 4] ** 2 < _NO_RISK**2:  # certain rates are right as they are
        return Discounting(source)
    wanted, scale = np.r_[plain[0, :2], np.zeros(4)], np.sqrt(np.diag(plain)) + _NO_RISK
    for _ in range(_NEWTON_STEPS):
        if np.abs(miss := (moments[0] - wanted) / scale).max() < 1e-7:
            return Discounting(source, tilt, _doubt(tilt, plain, source))
        tilt = tilt - np.linalg.lstsq(moments / np.outer(scale, scale), miss, 1e-10)[0] / scale
        if not np.isfinite(moments := _moments(source, tilt)).all():
            break
    return Discounting(source, doubt=_UNSOLVED)


def _doubt(tilt: Array, plain: Array, source: DnbSet) -> str:
    if np.sqrt(tilt @ plain @ tilt) < _REAL_WORLD + 4 / np.sqrt(np.prod(source.shape)):
        return ""
    return (
        f"In the risk-neutral set, equity earns {plain[0, 2]:+.1%} a year over the one-year rate, "
        f"and long bonds {plain[0, 4]:+.1%}. Is it a real-world set?"
    )


def _moments(source: DnbSet, tilt: Array) -> Array:
    """The tilted mean of each product of two terms. A year at a time, as sets are large."""
    total = np.zeros((len(tilt), len(tilt)))
    with np.errstate(over="ignore", invalid="ignore"):
        for year in _years(source, source.shape[0]):
            terms = _terms(source, year)
            total += (terms * np.exp(tilt @ terms)) @ terms.T
    return np.asarray(total / np.prod(source.shape))


def _terms(source: DnbSet, year: Year) -> Array:
    count, safe = len(year.scenarios), year.opening.price(1)
    bond = year.closing.price(BOND - 1) / year.opening.price(BOND)
    plain = (1.0, (1 + year.equity) * safe - 1, bond * safe - 1)
    variance = source.variance(year.elapsed - 1, year.scenarios)
    return np.array([per_scenario(each * by, count) for each in plain for by in (1.0, variance)])


def _years(source: DnbSet, years: int) -> Iterator[Year]:
    everyone, opening = np.arange(source.shape[1]), source.opening_curve()
    for elapsed in range(1, years + 1):
        equity, _, closing = source.year(elapsed, everyone)
        yield Year(elapsed, everyone, equity, opening, closing)
        opening = closing


def _has_its_own(source: DnbSet) -> bool:
    return source.discount_factors(1, np.arange(1)) is not None
