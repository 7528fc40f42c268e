"""Who bears it when lives turn out longer or shorter than projected."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..base.amounts import Amount, Array, Integers, quotient
from ..base.parameters import Declared


@dataclass(frozen=True)
class LongevityResult:
    """A year's news about lifespans. Tables have a row for each pot of capital that takes part."""

    year: int
    ages: Integers  # a column
    cost: Array  # the euros that keep each one's pension as it was; negative for a gain
    capital: Array
    in_equity: Array  # euros, on which this year's excess return was earned
    reserve: Array  # its balance, by scenario


class LongevityRule(Protocol):
    def borne(self, result: LongevityResult, /) -> Amount:
        """The euros that each pot pays. What is left of the cost falls to the reserve or buffer."""


class BorneByCohort(Declared):
    """Each cohort bears its own result."""

    def borne(self, result: LongevityResult, /) -> Amount:
        return result.cost


class BorneByAll(Declared):
    """The total is shared as the excess return is: by equity, or without any by capital."""

    def borne(self, result: LongevityResult, /) -> Amount:
        return _as_excess_return(result, result.cost.sum(axis=0))


class BorneByReserve(Declared):
    """The reserve takes gains, and pays for as long as it lasts. The rest is borne by all."""

    def borne(self, result: LongevityResult, /) -> Amount:
        beyond = result.cost.sum(axis=0) - np.maximum(result.reserve, 0)
        return _as_excess_return(result, np.maximum(beyond, 0))


def _as_excess_return(result: LongevityResult, euros: Array) -> Array:
    weights = np.where(result.in_equity.any(axis=0), result.in_equity, result.capital)
    return weights * quotient(euros, weights.sum(axis=0))
