"""Welfare of the first pension under each member's own risk aversion, if they live to draw it."""

import numpy as np
import pandas as pd

from ..base.amounts import Array
from ..base.errors import InputError
from ..recording.history import History
from ..recording.member_data import Batches
from .grouping import By, Grouping
from .jackknife import estimates, samples


def certainty_equivalent(history: History, by: By) -> pd.DataFrame:
    grouping = Grouping(history.member_data.lives, by, history.members_with("member_pension"))
    means = grouping.means(_equivalents(history))
    return grouping.frame(estimates(history.random, certainty_equivalent=means))


def welfare_gains(baseline: History, reform: History, by: By) -> pd.DataFrame:
    """For members with a pension in both, and a baseline one that is never nothing."""
    old, new = _equivalents(baseline), _equivalents(reform)
    included = (old > 0).all(axis=1) & reform.members_with("member_pension")
    gains = new / np.where(included[:, None], old, 1) - 1
    grouping = Grouping(baseline.member_data.lives, by, included)
    random = baseline.random or reform.random
    return grouping.frame(estimates(random, gain=grouping.means(gains)))


def _equivalents(history: History) -> Array:
    """By member and sample; zero for those without a pension."""
    history.members_with("member_pension")
    data = history.member_data
    aversion = data.lives["risk_aversion"].to_numpy()
    batches = Batches(np.arange(history.scenarios))
    sizes, alike = batches.sizes, np.ones(history.scenarios)
    found = np.zeros((len(aversion), len(samples(sizes, sizes))))
    for positions, pensions in data.chunks("member_pension"):
        if pensions.min() < 0:
            member = data.lives.index[positions[pensions.min(axis=1).argmin()]]
            raise InputError(
                f"Welfare needs a pension of zero or more, but member '{member}' gets as little "
                f"as {pensions.min():,.2f} euros. Compare market values."
            )
        # So close to the logarithm, the power is within rounding of it.
        power = 1 - aversion[positions, None]
        power = np.where(abs(power) < 1e-7, -1e-7, power)
        # Relative to the pension that weighs most, so that nothing overflows.
        unit = np.where(
            power < 0, pensions.min(axis=1, keepdims=True), pensions.max(axis=1, keepdims=True)
        )
        relative = np.divide(pensions, unit, out=np.ones_like(pensions), where=unit > 0)
        found[positions] = unit * samples(batches.sums(alike, relative**power), sizes) ** (
            1 / power
        )
    return found
