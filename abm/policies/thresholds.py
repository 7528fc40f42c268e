"""The funding ratios at which policy changes, and how high the target should be."""

import math
from itertools import pairwise
from typing import Any, TypeVar

from ..base.errors import InputError
from ..base.parameters import REQUIRED, parameter

T = TypeVar("T")


def funding_ratio(description: str) -> Any:
    return parameter(REQUIRED, "fraction", description, gt=0, le=10)


def check_rising(rule: T, *names: str, strictly: bool = True) -> T:
    for lower, higher in pairwise(names):
        low, high = getattr(rule, lower), getattr(rule, higher)
        if high < low or (strictly and high == low):
            wanted = "below" if strictly else "at most"
            raise ValueError(f"{lower} ({low:g}) must be {wanted} {higher} ({high:g}).")
    return rule


def target_funding_ratio(
    *,
    equity_share: float,
    long_rate: float,
    equity_premium: float,
    indexation: float,
    equity_deviation: float,
    rate_deviation: float,
    bond_duration: float,
    correlation: float = 0.0,
    liability_duration: float = 0.0,
    risk_margin: float = 0.0,
    standard_deviations: float = 1.96,
) -> float:
    """The ratio from which a fund stays above 1 for a year, barring a loss of that many deviations.

    The deviations are those of the simple equity return and of the change in the long rate.
    Give `liability_duration` only under fair value; at a fixed rate liabilities do not move.
    """
    fractions = {
        "equity_share": equity_share,
        "long_rate": long_rate,
        "equity_premium": equity_premium,
        "indexation": indexation,
        "equity_deviation": equity_deviation,
        "rate_deviation": rate_deviation,
        "correlation": correlation,
        "risk_margin": risk_margin,
    }
    for name, value in fractions.items():
        if not abs(value) <= (1 if name in ("equity_share", "correlation") else 0.5):
            raise InputError(f"{name} = {value!r} is not allowed: write 5% as 0.05.")
    drift = long_rate + equity_share * equity_premium - indexation
    equity_risk = equity_share * equity_deviation
    of_bonds = bond_duration * (1 - equity_share) / (1 + long_rate)
    of_liabilities = liability_duration / (1 + long_rate + risk_margin - indexation)
    rate_risk = (of_liabilities - of_bonds) * rate_deviation
    risk = math.sqrt(equity_risk**2 + rate_risk**2 + 2 * correlation * equity_risk * rate_risk)
    left = 1 + drift - standard_deviations * risk
    if not left > 0:
        raise InputError("No funding ratio withstands that risk. Check the durations.")
    return 1 / left
