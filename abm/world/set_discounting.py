"""Discount factors for a risk-neutral scenario set.

DNB's sets are risk-neutral against the short rate, which moves within the year. Discounting them at
one-year rates misses how that move goes together with the year's returns, and loses value.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np

from ..base.amounts import Amount, Array, Integers, per_scenario
from .curve import Curve
from .strategies import BOND

_NEWTON_STEPS = 20
_NO_RISK = 1e-6  # a deviation of yearly returns
_REAL_WORLD = 0.1  # a yearly Sharpe ratio. DNB's Q sets need 0.01, and its P sets 0.3


class Scenarios(Protocol):
    @property
    def shape(self) -> tuple[int, int]:
        """Years and scenarios."""

    def opening_curve(self) -> Curve: ...

    def year(self, elapsed: int, scenarios: Integers) -> tuple[Array, Array, Curve]:
        """The equity return, the inflation and the closing curve of year 1, 2, ..."""


@runtime_checkable
class WithDiscountFactors(Protocol):
    def discount_factors(self, elapsed: int, scenarios: Integers) -> Array | None:
        """Over that year alone, if the set has them."""


@dataclass(frozen=True, eq=False)
class Discounting:
    """The set's own factors, or else the one-year price times exp(`level` + `tilt` @ excess).

    The excess returns are those of equity and a long bond. In an affine model, that is the form of
    the missing factor, with the same three numbers in every year and scenario.
    """

    scenarios: Scenarios
    own: bool
    tilt: Array
    level: float = 0.0
    doubt: str = ""

    def factor(
        self, elapsed: int, scenarios: Integers, equity: Array, opening: Curve, closing: Curve
    ) -> Amount:
        if self.own and (factors := _own(self.scenarios, elapsed, scenarios)) is not None:
            return factors
        tilted: Array = np.exp(self.level + self.tilt @ _excess(equity, opening, closing))
        return opening.price(1) * tilted

    def notes(self, years: int) -> list[str]:
        """Where the factors come from, and how well the set then prices what it should."""
        source = "its own discount factors"
        if not self.own:
            source = "discount factors that are fitted to its returns, as it has none of its own"
        misses = [
            f"{name} by {mean:+.1%} (standard error {error:.1%})"
            for name, (mean, error) in zip(("a bond", "equity"), self.misses(years), strict=True)
        ]
        found = (
            f"The risk-neutral set has {source}. At {years} years, and before control variates, "
            f"it misprices {misses[0]} and {misses[1]}."
        )
        return [found, self.doubt] if self.doubt else [found]

    def misses(self, years: int) -> list[tuple[float, float]]:
        """For a bond and for equity: the whole set's value over the price less 1, and its error."""
        everyone = np.arange(self.scenarios.shape[1])
        discount, index = np.ones((2, len(everyone)))
        for elapsed, year in zip(range(1, years + 1), _years(self.scenarios), strict=False):
            discount, index = (
                discount * self.factor(elapsed, everyone, *year),
                index * (1 + year[0]),
            )
        values = (discount / self.scenarios.opening_curve().price(years), discount * index)
        return [(each.mean() - 1, each.std() / np.sqrt(len(each))) for each in values]


def discounting(scenarios: Scenarios) -> Discounting:
    """It depends on the file alone, and not on which of its scenarios a run takes."""
    none = np.zeros(2)
    if not scenarios.shape[1]:
        return Discounting(scenarios, False, none)
    if _own(scenarios, 1, np.arange(1)) is not None:
        return Discounting(scenarios, True, none)
    excess = np.hstack([_excess(*year) for year in _years(scenarios)])
    if (tilt := _pricing_tilt(excess)) is None:
        doubt = "No discount factors make the set price its equity and bonds, so one-year rates "
        return Discounting(scenarios, False, none, doubt=f"{doubt}are used. Is it risk-neutral?")
    logs, doubt = tilt @ excess, ""
    if logs.std() > _REAL_WORLD + 3 / np.sqrt(len(logs)):
        doubt = (
            f"In the risk-neutral set, equity earns {excess[0].mean():+.1%} a year over the "
            f"one-year rate and long bonds {excess[1].mean():+.1%}. Is it a real-world set?"
        )
    return Discounting(scenarios, False, tilt, -float(np.log(np.exp(logs).mean())), doubt)


def _pricing_tilt(excess: Array) -> Array | None:
    """The one under which both excess returns have a mean of zero, by Newton's method."""
    tilt = np.zeros(len(excess))
    for _ in range(_NEWTON_STEPS):
        logs = tilt @ excess
        weights = np.exp(logs - logs.max())
        weights /= weights.sum()
        mean = excess @ weights
        covariance = (excess * weights) @ excess.T - np.outer(mean, mean)
        if np.abs(mean).max() < 1e-9:
            return tilt
        risky = np.diag(covariance) > _NO_RISK**2
        tilt[risky] -= np.linalg.lstsq(covariance[np.ix_(risky, risky)], mean[risky])[0]
    return None


def _own(scenarios: Scenarios, elapsed: int, numbers: Integers) -> Array | None:
    if isinstance(scenarios, WithDiscountFactors):
        return scenarios.discount_factors(elapsed, numbers)
    return None


def _years(scenarios: Scenarios) -> Iterator[tuple[Array, Curve, Curve]]:
    """The equity return, and the opening and closing curves."""
    (years, count), opening = scenarios.shape, scenarios.opening_curve()
    for elapsed in range(1, years + 1):
        equity, _, closing = scenarios.year(elapsed, np.arange(count))
        yield equity, opening, closing
        opening = closing


def _excess(equity: Array, opening: Curve, closing: Curve) -> Array:
    bond = per_scenario(closing.price(BOND - 1) / opening.price(BOND), len(equity))
    return np.asarray(np.array([1 + equity, bond]) * opening.price(1) - 1)
