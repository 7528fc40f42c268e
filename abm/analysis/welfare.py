"""Welfare under constant relative risk aversion."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np
import pandas as pd

from ..base.amounts import Array
from ..base.arithmetic import power
from ..base.errors import InputError
from ..base.parameters import REQUIRED, Declared, parameter
from ..base.table import CACHED
from ..recording.history import History
from .tally import Tally, expect

# Closer to 1 than this, the power loses more digits than the log limit is off.
_LOG_LIMIT = 1e-7


class CertaintyEquivalent(Declared):
    """The sure amount that is as good as the uncertain one, for each cohort or member."""

    risk_aversion: float = parameter(REQUIRED, "", "Relative risk aversion", ge=0, le=30)
    of: str = parameter("payout", "", "The record that is valued")

    @property
    def records(self) -> tuple[str, ...]:
        return (self.of,)

    def tally(self, *histories: History) -> Tally:
        return self._tally(expect(self, histories, 1))

    def frame(self, tally: Tally) -> pd.DataFrame:
        return tally.frame(certainty_equivalent=self.equivalent)

    def utility(self, amounts: Array, index: pd.Index, row: int) -> Array:
        """Of a table that starts at this `row`, up to a factor that cancels in `equivalent`."""
        if not amounts.min() > 0:
            first = int((amounts > 0).all(axis=1).argmin())
            row, least = row + first, amounts[first].min()
            raise InputError(
                f"Welfare needs a positive {self.of}, but {index.name or 'row'} {index[row]} gets "
                f"as little as {least:,.2f} euros. Limit what the rules can take "
                "away, or compare market values."
            )
        if abs(self.risk_aversion - 1) < _LOG_LIMIT:
            return np.log(amounts)
        with np.errstate(over="ignore", under="ignore"):
            utility = power(amounts, 1 - self.risk_aversion)
        if not 1e-300 < utility.min() <= utility.max() < 1e300:
            raise InputError(
                f"At risk_aversion {self.risk_aversion:g}, a {self.of} from {amounts.min():.3g} "
                f"to {amounts.max():.3g} euros is beyond floating point. Lower risk_aversion."
            )
        return utility

    def equivalent(self, mean_utility: Array) -> Array:
        if abs(self.risk_aversion - 1) < _LOG_LIMIT:
            return np.exp(mean_utility)
        return mean_utility ** (1 / (1 - self.risk_aversion))

    def _tally(self, histories: Sequence[History]) -> Tally:
        index = histories[0].rows_of(self.of)
        for history in histories[1:]:
            index = index.intersection(history.rows_of(self.of), sort=False)
        if index.empty:
            raise InputError(f"Nobody has a {self.of} in both the baseline and the reform.")
        return Tally.of(index, [self._utilities(each, index) for each in histories], histories)

    def _utilities(self, history: History, index: pd.Index) -> Iterator[Array]:
        """A few rows at a time stay in the cache, and take no room."""
        rows, step = history.each_row(self.of, index), max(CACHED // history.scenarios, 1)
        for first in range(0, len(index), step):
            amounts = np.array(list(islice(rows, step))) if step > 1 else next(rows)[None]
            yield self.utility(amounts, index, first)


class Welfare(CertaintyEquivalent):
    """The gain from a reform: the ratio of certainty equivalents, minus one."""

    def tally(self, *histories: History) -> Tally:
        return self._tally(expect(self, histories, 2))

    def frame(self, tally: Tally) -> pd.DataFrame:
        return tally.frame(
            gain=self.gain,
            baseline=lambda baseline, reform: self.equivalent(baseline),
            reform=lambda baseline, reform: self.equivalent(reform),
        )

    def gain(self, baseline: Array, reform: Array) -> Array:
        """From mean utilities."""
        return self.equivalent(reform) / self.equivalent(baseline) - 1


class TotalWelfare(Welfare):
    """The cohorts' gains in one figure: their mean, with later cohorts counting for less."""

    discount: float = parameter(
        REQUIRED, "fraction a year", "How much less each later cohort counts", ge=-0.1, le=1
    )

    def frame(self, tally: Tally) -> pd.DataFrame:
        if tally.index.name != "birth_year":
            raise InputError(f"Total welfare needs a record by cohort, which '{self.of}' is not.")
        born = tally.index.to_numpy(dtype=float)
        weights = (1 + self.discount) ** (born[0] - born)
        weights /= weights.sum()
        gain, error = tally.estimate(lambda *means: weights[None] @ self.gain(*means))
        return pd.DataFrame({"gain": gain, "gain_se": error}, index=["total"])
