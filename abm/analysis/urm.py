"""Real pensions and nominal cuts, as the uniforme rekenmethodiek (URM) reports them."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from ..base.amounts import Array
from ..recording.history import History
from ..recording.member_data import REAL_PENSION
from .distribution import check_levels, percentile_frame
from .grouping import By, Grouping, share
from .tally import Tally

_ROUNDING = 1e-9


def real_pensions(history: History, by: By, levels: Sequence[float]) -> pd.DataFrame:
    """Percentile p of n scenarios is sorted value number n p, as the Commissie Parameters asks."""
    check_levels(levels)
    data, included = history.member_data, history.members_with(REAL_PENSION)
    grouping = Grouping(data.lives, by, included)
    codes, people = np.zeros(len(included), np.int64), data.lives["count"].to_numpy()
    codes[included] = grouping.codes

    def ranked(values: Array, shares: Array) -> Array:
        ranks = np.ceil(shares * history.scenarios - _ROUNDING).astype(int) - 1
        return np.asarray(np.sort(values, axis=1).take(ranks, axis=1, mode="clip"))

    def quantiles(shares: Array) -> Array:
        found = np.zeros(
            (len(grouping.index), len(shares) if grouping.per_member else history.scenarios)
        )
        for positions, pensions in data.chunks(REAL_PENSION):
            if grouping.per_member:
                found[codes[positions]] = ranked(pensions, shares)
            else:
                groups, places = np.unique(codes[positions], return_inverse=True)
                weights = sparse.csr_array((people[positions], (places, np.arange(len(places)))))
                found[groups] += weights @ pensions
        return (found if grouping.per_member else ranked(found / grouping.sizes[:, None], shares)).T

    return percentile_frame(quantiles, levels, history.scenarios, grouping.index, history.random)


def nominal_cuts(result: History, *, pooled: bool = False) -> pd.DataFrame:
    """By year: the `probability` that running pensions fall, and the mean `size` of a fall.

    `probability_so_far` is that of at least one fall. `pooled` gives one row for all years.
    """
    falls = np.maximum(-result.values("pension_change"), 0)
    cut = 1.0 * (falls > _ROUNDING)
    tables, index = (
        [cut, cut * falls, np.maximum.accumulate(cut)],
        result.rows_of("pension_change"),
    )
    if pooled:
        tables = [cut.mean(axis=0)[None], tables[1].mean(axis=0)[None], tables[2][-1:]]
    tally = Tally.of(pd.Index(["all"]) if pooled else index, tables, [result])
    return tally.frame(
        probability=lambda cut, fall, so_far: cut,
        size=lambda cut, fall, so_far: share(fall, cut, otherwise=0.0),
        probability_so_far=lambda cut, fall, so_far: so_far,
    )
