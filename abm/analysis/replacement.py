"""Replacement rates: the first pension over average pay, of those who live to retire."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ..base.amounts import Array, Integers, Mask, quotient
from ..base.errors import InputError
from ..recording.history import History
from ..recording.member_data import BATCHES, MemberData
from .distribution import check_levels, percentile_frame
from .grouping import By, Grouping
from .jackknife import estimates, samples

# A group's rates are counted in a histogram, as they may not fit in memory. Its scale is the
# inverse hyperbolic sine: even up to about 100%, and logarithmic beyond.
_LOWEST, _BIN_WIDTH, _BINS = -6.0, 1e-4, 180_000
STAYED, LEFT = "Worked up to retirement", "Deferred, or out of work by then"


def replacement_rates(history: History, by: By, levels: Sequence[float]) -> pd.DataFrame:
    check_levels(levels)
    data = history.member_data
    included = history.members_with("member_pension") & (data.lives["average_pay"].to_numpy() > 0)
    if not included.any():
        raise InputError("Nobody has a replacement rate: no member with pay retires in the run.")
    grouping = Grouping(data.lives, by, included)
    if grouping.per_member:
        return _per_member(history, grouping, levels)
    codes = np.full(len(included), -1)
    codes[included] = grouping.codes
    found = np.array([_pooled(data, codes == code, levels) for code in range(len(grouping.index))])
    by_level = {f"p{level:g}": found[:, place] for place, level in enumerate(levels)}
    return grouping.frame(estimates(history.random, **by_level))


def stayers_and_leavers(lives: pd.DataFrame) -> "pd.Series[str]":
    """Labels by id. Those who left early have a small pension here, and often another elsewhere."""
    stayed = lives["last_worked_at"] > lives["retired_at"] - 2
    return stayed.map({True: STAYED, False: LEFT}).rename("career")


def _rates(data: MemberData, wanted: Mask) -> Iterator[tuple[Integers, Array]]:
    for positions, pensions in data.chunks("member_pension", wanted):
        yield positions, quotient(pensions, data.fact("average_pay", positions))


def _per_member(history: History, grouping: Grouping, levels: Sequence[float]) -> pd.DataFrame:
    def quantiles(shares: Array) -> Array:
        lower, part = np.divmod(shares * (history.scenarios - 1), 1)
        ranks = lower.astype(int)
        found = np.empty((len(grouping.included), len(shares)))
        for positions, rates in _rates(history.member_data, grouping.included):
            rates.sort(axis=1)
            above = rates.take(ranks + 1, axis=1, mode="clip")
            found[positions] = rates[:, ranks] * (1 - part) + above * part
        return found[grouping.included].T

    return percentile_frame(quantiles, levels, history.scenarios, grouping.index, history.random)


def _pooled(data: MemberData, wanted: Mask, levels: Sequence[float]) -> Array:
    """By level and sample: percentiles over the members and the scenarios together."""
    people, counts = data.lives["count"].to_numpy(), np.zeros(_BINS * BATCHES)
    batches = np.arange(int(data.batch_sizes.sum())) % BATCHES
    for positions, rates in _rates(data, wanted):
        bins = _bins(rates)
        weights = np.repeat(people[positions], len(batches))
        np.add.at(counts, (bins * BATCHES + batches).ravel(), weights)
    below = np.cumsum(
        samples(
            counts.reshape(_BINS, BATCHES), np.sign(np.bincount(batches, minlength=BATCHES)) * 1.0
        ),
        axis=0,
    )
    found = np.array([(below < level / 100 * below[-1]).sum(axis=0) for level in levels])
    if found[:, 0].min() == 0 or found[:, 0].max() >= _BINS - 1:
        raise InputError(
            "A percentile of the replacement rate lies far out of range. Check the members' pay."
        )
    return np.asarray(np.sinh(_LOWEST + found * _BIN_WIDTH))


def _bins(rates: Array) -> Integers:
    """The inverse hyperbolic sine is written out, as numpy's own takes three times as long."""
    scale = np.sqrt(rates * rates + 1)
    scale += np.abs(rates)
    np.copysign(np.log(scale, out=scale), rates, out=scale)
    scale -= _LOWEST - _BIN_WIDTH / 2
    scale /= _BIN_WIDTH
    return scale.clip(0, _BINS - 1, out=scale).astype(np.int64)
