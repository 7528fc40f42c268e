"""Welfare under constant relative risk aversion."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..base.amounts import Array
from ..base.errors import InputError
from ..base.parameters import REQUIRED, Declared, parameter
from ..money.kernels import power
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
        """Of one row's amounts, up to a factor that cancels in `equivalent`."""
        if not (least := amounts.min()) > 0:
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
        # A row at a time stays in the cache, and takes no room.
        tables = [
            (self.utility(row, index, at) for at, row in enumerate(each.each_row(self.of, index)))
            for each in histories
        ]
        return Tally.of(index, tables, histories)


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
