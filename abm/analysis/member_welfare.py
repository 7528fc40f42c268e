"""Welfare under each member's own risk aversion: of the first pension, and of a whole life."""

import numpy as np
import pandas as pd

from ..base.amounts import Array, Mask, quotient
from ..base.errors import InputError
from ..recording.consumption import powers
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


def lifetime_welfare(history: History, by: By) -> pd.DataFrame:
    equivalents, lived = _lifetime_equivalents(history)
    grouping = Grouping(history.member_data.lives, by, lived)
    means = grouping.means(equivalents)
    return grouping.frame(estimates(history.random, certainty_equivalent=means))


def lifetime_gains(baseline: History, reform: History, by: By) -> pd.DataFrame:
    (old, lived), (new, also) = map(_lifetime_equivalents, (baseline, reform))
    grouping = Grouping(baseline.member_data.lives, by, lived & also)
    gains = grouping.means(new / old - 1)
    return grouping.frame(estimates(baseline.random or reform.random, gain=gains))


def _lifetime_equivalents(history: History) -> tuple[Array, Mask]:
    """By member and sample, and who has lived a year that counts."""
    data = history.member_data
    assert data.consumption is not None
    utility, weight = samples(data.consumption, data.batch_sizes)
    if not (lived := (weight > 0).all(axis=1)).any():
        raise InputError("No member lives to work or to retire from the valuation year on.")
    mean = quotient(utility, weight, otherwise=1.0)
    power = powers(data.lives["risk_aversion"].to_numpy())[:, None]
    logarithm = np.log(mean, out=mean.copy(), where=power != 0) / np.where(power, power, 1)
    return data.unit * np.exp(logarithm), lived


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
