"""The two runs behind a watch: all scenarios for the spread, and the one that is followed."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from ..agents.people.lookout import OneAtATime, stopping_at_a_reaction
from ..base.amounts import Array
from ..model import PensionModel
from ..recording.history import Paths
from ..scheme import Scheme
from .result import Result, run

FANS = ("funding_ratio", "capital", "premium_rate", "buffer", "pensions")
_FOLLOWED = (*FANS, "premiums", "equity_return", "cohort_capital", "cohort_rights", "flows")
_OUTCOMES = ("funding_ratio", "capital", "pensions")
_ROUNDING = 1e-9


class OneScenario:
    def __init__(self, scheme: Scheme, seed: int, number: int) -> None:
        self.seed, self.number = seed, number
        self.model = PensionModel(scheme, seed=seed, first_scenario=number, keep=_FOLLOWED)

    def run_until(self, year: int) -> None:
        if year > self.model.year:
            vars(self).pop("result", None)
            self.model.run_until(year)

    @cached_property
    def result(self) -> Result:
        return Result.of(self.model)

    def held(self) -> pd.DataFrame:
        """Capital and rights, by birth year and year."""
        paths = {name: self.result.paths(f"cohort_{name}")[0] for name in ("capital", "rights")}
        return pd.DataFrame(paths)


class AllScenarios:
    """One block. If its members' code cannot go on in that, a whole run takes its place."""

    def __init__(self, scheme: Scheme, scenarios: int, seed: int) -> None:
        self._scheme, self._scenarios, self._seed = scheme, scenarios, seed
        self._block: PensionModel | None = None
        with suppress(OneAtATime), stopping_at_a_reaction():
            self._block = PensionModel(scheme, scenarios=scenarios, seed=seed, keep=FANS)

    def run_until(self, year: int) -> None:
        try:
            with stopping_at_a_reaction():
                if self._block is not None:
                    self._block.run_until(year)
        except OneAtATime:
            self._block = None

    def result(self, year: int) -> Result:
        """Only the records of a whole run are cut off at `year`, and not its members' lives."""
        if self._block is not None:
            return Result.of(self._block)
        whole, records = self._whole, {}
        for name, paths in whole.records.items():
            years = paths.index[paths.index <= year]
            records[name] = Paths(years, paths.rows(years), paths.per)
        return replace(whole, records=records, repeatable=year == self._scheme.last_year)

    @cached_property
    def _whole(self) -> Result:
        return run(self._scheme, scenarios=self._scenarios, seed=self._seed, keep=FANS)


@dataclass(frozen=True, eq=False)
class Ranking:
    """The scenarios' `values` of the record that says how well things stand in `year`."""

    record: str
    year: int
    values: Array

    @classmethod
    def of(cls, result: Result) -> Self | None:
        """In the latest year in which scenarios differ: once all have died, all hold nothing."""
        tables = {name: result.values(name) for name in _OUTCOMES}
        for back, year in enumerate(result.record("pensions").index[::-1], start=1):
            for name, table in tables.items():
                if np.ptp(row := table[-back]) > _ROUNDING * max(np.abs(row).max(), 1e3):
                    return cls(name, int(year), row)
        return None

    def scenario_at(self, share: float) -> int:
        return int(np.argsort(self.values, kind="stable")[round(share * (len(self.values) - 1))])

    def percentile_of(self, value: float) -> float:
        """Scenarios that tie share the middle of their places."""
        same = np.isclose(self.values, value, rtol=_ROUNDING, atol=0)
        below = (self.values < value) & ~same
        return float(100 * (below.sum() + max(same.sum() - 1, 0) / 2) / (len(same) - same.any()))
