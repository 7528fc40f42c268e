"""The 44 historical paths. Each ends once it has replayed 2003."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pensionabm.analysis import funding

from ..common.report import Adapt, unchanged
from .history import YEARS
from .outcome import simulate
from .parameters import Parameters
from .schemes import FIRST_UNKNOWN_YEAR


@dataclass(frozen=True, eq=False)
class Replay:
    """Frames by model year and the path's first year of history; NaN after a path has ended."""

    given: Parameters
    funding_ratio: pd.DataFrame
    nominal_funding_ratio: pd.DataFrame
    premium: pd.DataFrame
    cut: pd.DataFrame

    @property
    def longest_shortfalls(self) -> "pd.Series[int]":
        """By path: the most year-ends in a row below the target."""
        short = funding.years_short(self.funding_ratio.to_numpy(), self.given.target)
        return pd.Series(short.max(axis=0), index=self.funding_ratio.columns)

    @property
    def refunds(self) -> "pd.Series[float]":
        """By path: the sum of its negative yearly premiums, as shares of wages."""
        return (-self.premium).clip(lower=0).sum()

    def replayed_years(self) -> pd.DataFrame:
        """The year of history that each cell of `premium` replays."""
        years = np.add.outer(self.premium.index - FIRST_UNKNOWN_YEAR, self.premium.columns)
        return pd.DataFrame(years, self.premium.index, self.premium.columns)


def replay(given: Parameters, adapt: Adapt = unchanged) -> Replay:
    result = simulate(given, scenarios=None, seed=0, adapt=adapt)

    def running(record: str) -> pd.DataFrame:
        paths = result.paths(record).set_axis(pd.Index(YEARS, name="start"), axis=1)
        replayed = np.add.outer(paths.index.to_numpy() - FIRST_UNKNOWN_YEAR, YEARS)
        return paths.where(replayed <= YEARS[-1])

    return Replay(given, *map(running, funding.RECORDS))
