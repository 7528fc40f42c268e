"""Generational accounts: what each birth year pays and gets, in euros of the valuation date.

These are market values when the run used the scheme's `risk_neutral()` form.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from ..base.amounts import Array
from ..base.parameters import Declared
from ..recording.history import History
from .grouping import share
from .tally import Tally, expect

_RECORDS = ("premiums_value", "pensions_value", "held_value")


class Accounts(Declared):
    """Premiums, pensions, what is still held when the run ends, and the net benefit."""

    @property
    def records(self) -> tuple[str, ...]:
        return _RECORDS

    def tally(self, *histories: History) -> Tally:
        (history,) = expect(self, histories, 1)
        index = history.record(_RECORDS[0]).index
        return _values(history, index)

    def frame(self, tally: Tally) -> pd.DataFrame:
        return tally.frame(
            premiums=lambda premiums, pensions, held: premiums,
            pensions=lambda premiums, pensions, held: pensions,
            held=lambda premiums, pensions, held: held,
            net=lambda premiums, pensions, held: pensions + held - premiums,
        )


class ValueShift(Accounts):
    """What a reform adds to each cohort's net benefit.

    `euros` is the change, and `shift` is that over the value of what the baseline gives the
    cohort (zero if it gives nothing). On that scale, `shift` is `pensions_shift` less
    `premiums_shift`. A cohort is `complete` if it holds nothing at the end.
    """

    def tally(self, *histories: History) -> Tally:
        baseline, reform = expect(self, histories, 2)
        index = baseline.record(_RECORDS[0]).index.union(reform.record(_RECORDS[0]).index)
        old, new = _values(baseline, index), _values(reform, index)
        (old_premiums, old_pensions, old_held), (premiums, pensions, held) = old.sums, new.sums
        benefit, extra = old_pensions + old_held, premiums - old_premiums
        sums = [pensions + held - benefit - extra, benefit, np.abs(old_held) + np.abs(held), extra]
        return replace(old, sums=np.array(sums), random=old.random or new.random)

    def frame(self, tally: Tally) -> pd.DataFrame:
        frame = tally.frame(
            shift=lambda change, benefit, held, premiums: share(change, benefit, 0.0),
            euros=lambda change, benefit, held, premiums: change,
            premiums_shift=lambda change, benefit, held, premiums: share(premiums, benefit, 0.0),
            pensions_shift=lambda change, benefit, held, premiums: share(
                change + premiums, benefit, 0.0
            ),
        )
        return frame.assign(complete=tally.sums[2].sum(axis=1) == 0)


def _values(history: History, index: pd.Index) -> Tally:
    return Tally.of_values(index, [history.each_row(name, index) for name in _RECORDS], history)


def change_and_benefit(baseline: History, reform: History, index: pd.Index) -> tuple[Array, Array]:
    """By cohort and scenario: the change in net benefit, and what the baseline gives."""
    old_premiums, old_pensions, old_held = (baseline.values(name, index) for name in _RECORDS)
    premiums, pensions, held = (reform.values(name, index) for name in _RECORDS)
    benefit = old_pensions + old_held
    return pensions + held - benefit - (premiums - old_premiums), benefit
