"""A run that is stepped by hand: many scenarios for the spread, and one that is followed."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal, Self, get_args

import numpy as np
import pandas as pd

from ..agents.people.lookout import OneAtATime, stopping_at_a_reaction
from ..analysis.flows import by_age_band, flow_graph, net_cash, net_transfers
from ..base.errors import InputError, unknown_name, whole_number
from ..model import PensionModel
from ..recording.history import Paths
from ..scheme import Scheme
from ..world import Draws
from .result import Result, run
from .running import check_schemes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Follow = Literal["median", "bad", "good"]
RANKS = {"median": 0.5, "bad": 0.05, "good": 0.95}
_RANKED_YEARS = 25
_FIRST_LOOK = 10  # years, for a fund that has a past
_FANS = ("funding_ratio", "capital", "premium_rate", "buffer", "pensions")
_FOLLOWED = (*_FANS, "premiums", "equity_return", "cohort_capital", "cohort_rights", "flows")


class Watch:
    """A scheme, stepped to `year`. By default that is the first year worth a look.

    Scenarios are ranked on what equity earns from ten years before that look to fifteen after.
    The "bad" one is at percentile 5 and the "good" one at 95, whatever the rules. A number
    follows that scenario.
    """

    def __init__(
        self,
        scheme: Scheme,
        *,
        scenarios: int = 200,
        seed: int = 0,
        follow: Follow | int = "median",
        year: int | None = None,
    ) -> None:
        check_schemes([scheme])
        if isinstance(follow, str) and follow not in RANKS:
            raise InputError(unknown_name("scenario to follow", follow, get_args(Follow)))
        self.scheme, self.follow = scheme, follow
        self._all = _AllScenarios(scheme, scenarios, seed)
        if isinstance(follow, str):
            follow = _ranked(scheme, Draws(seed, np.arange(scenarios)), RANKS[follow])
        self.scenario = whole_number("follow", follow, minimum=0)
        self._one = PensionModel(scheme, seed=seed, first_scenario=self.scenario, keep=_FOLLOWED)
        self.run_until(first_look(scheme) if year is None else year)

    @property
    def year(self) -> int:
        return self._one.year

    @property
    def running(self) -> bool:
        return self.year < self.scheme.last_year

    def step(self) -> None:
        self.run_until(self.year + 1)

    def run_until(self, year: int) -> None:
        if whole_number("year", year, self.scheme.first_year) > self.scheme.last_year:
            raise InputError(f"The run ends in {self.scheme.last_year}, before {year}.")
        for name in ("result", "followed"):
            vars(self).pop(name, None)
        self._all.run_until(year)
        self._one.run_until(year)

    @cached_property
    def result(self) -> Result:
        """All scenarios so far."""
        return self._all.result(self.year)

    @cached_property
    def followed(self) -> Result:
        return Result.of(self._one)

    # Tables.

    def summary(self) -> dict[str, float]:
        """The followed scenario's latest year."""
        names = ("equity_return", "premiums", *self._records_in_use())
        return {name: float(self.followed.values(name)[-1, 0]) for name in names}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            "fans": pd.concat(self.fans(), names=["record"]),
            "flows": self.followed.flows(),
            "held": self._held(),
        }

    def fans(self, deflated: bool = False) -> dict[str, pd.DataFrame]:
        """By record: percentiles and the followed path. `deflated` euros are at opening wages."""
        fans = {}
        for name in self._records_in_use():
            fan = self.result.percentiles(name, (5, 25, 50, 75, 95))
            fan["followed"] = self.followed.values(name)[:, 0]
            in_euros = deflated and not name.endswith(("_ratio", "_rate"))
            fans[name] = fan.div(self._wage_levels(fan.index), axis=0) if in_euros else fan
        return fans

    # Pictures. matplotlib is slow to import, so each waits until it is drawn.

    def plot_flows(self, year: int | None = None, *, so_far: bool = False) -> "Figure":
        """Who paid whom in a year, by default the latest, or in all years up to it."""
        from ..plots.flows import plot_flows

        year, flows = self._checked(year), self.followed.flows()
        flows = flows[flows["year"].between(self.scheme.first_year if so_far else year, year)]
        graph = flow_graph(by_age_band(flows, self._one.scheme.retirement_age))
        when = f"from {self.scheme.first_year} to {year}" if so_far else f"in {year}"
        return plot_flows(graph, f"Who pays whom {when}{self._in_scenario}")

    def plot_by_age(self, year: int | None = None) -> "Figure":
        from ..plots.cohorts import plot_by_age

        year, held = self._checked(year), self._held().reset_index()
        held = held[held["year"] == year]
        by_age = held.set_axis(year - held["birth_year"])
        return plot_by_age(by_age, f"What each age holds at the end of {year}{self._in_scenario}")

    def plot_transfers(self) -> "Figure":
        from ..plots.cohorts import plot_transfers

        flows = self.followed.flows()
        name, table = "Received from the fund and the buffer, less paid", net_transfers(flows)
        if not table.abs().max().max() > 0:
            name, table = "Pensions less premiums, as nothing is shared", net_cash(flows)
        title = f"Net transfers by birth year{self._in_scenario}"
        return plot_transfers({name: self._deflated(table)}, title, self._unit_note)

    def plot_fans(self) -> "Figure":
        from ..plots.fans import plot_fans

        title = f"The spread over {self.result.scenarios:,} scenarios"
        title = title if self.result.random else "Nothing is random, so there is one path"
        return plot_fans(self.fans(deflated=True), title, self._unit_note)

    def plot_beside(self, baseline: Self, value: pd.DataFrame | None = None) -> "Figure":
        """The fans of both, over any `market_value` frame of this against the baseline."""
        from ..plots.fans import plot_side_by_side

        fans = {"Baseline": baseline.fans(deflated=True), "This policy": self.fans(deflated=True)}
        title = "Two policies on the same draws"
        return plot_side_by_side(fans, value, title, self._unit_note)

    def plot_changes(self, baseline: Self, title: str = "") -> "Figure":
        """How each birth year fares against another watch of the same scenario, year by year."""
        from ..plots.cohorts import plot_transfers

        def change(table: Callable[["Watch"], pd.DataFrame]) -> pd.DataFrame:
            ours = table(self)
            gaps = self._deflated(ours.sub(table(baseline), fill_value=0))
            changed = gaps.abs().max() > 1e-9 * ours.abs().max().max()
            since: pd.DataFrame = gaps.loc[:, changed.idxmax() - 1 :].dropna(how="all")
            return since * bool(changed.any())

        tables = {"Pensions less premiums": change(lambda each: net_cash(each.followed.flows()))}
        for name, text in (("capital", "Personal capital"), ("rights", "Pension rights")):
            if self._held()[name].any():
                tables[text] = change(lambda each, name=name: each._held()[name].unstack())  # type: ignore[misc]
        return plot_transfers(tables, f"{title}{self._in_scenario}", self._unit_note)

    @property
    def _unit_note(self) -> str:
        grows = self._wage_levels(pd.Index([self.scheme.last_year]))[0] != 1
        return f"Euros are at the wage level of {self.scheme.accounts_start}." * bool(grows)

    @property
    def _in_scenario(self) -> str:
        name = f"the {self.follow} scenario" if self.follow in RANKS else f"scenario {self.follow}"
        return f", in {name}" * self.result.random

    def _held(self) -> pd.DataFrame:
        paths = {name: self.followed.paths(f"cohort_{name}")[0] for name in ("capital", "rights")}
        return pd.DataFrame(paths)

    def _records_in_use(self) -> list[str]:
        """A scheme without rights has no funding ratio, and one with only rights no capital."""
        idle = {"funding_ratio": 1.0, "capital": 0.0, "buffer": 0.0}
        values = self.result.values
        return [
            name
            for name in _FANS
            if name not in idle
            or np.abs(values(name)[1:] - idle[name]).max() > 1e-3
            or (name == "funding_ratio" and self._one.scheme.accrual is not None)
        ]

    def _checked(self, year: int | None) -> int:
        if year is not None and not self.scheme.first_year <= year <= self.year:
            raise InputError(f"year must lie from {self.scheme.first_year} to {self.year}.")
        return self.year if year is None else year

    def _deflated(self, by_year: pd.DataFrame) -> pd.DataFrame:
        return by_year.div(self._wage_levels(by_year.columns), axis="columns")

    def _wage_levels(self, years: pd.Index) -> "np.ndarray[tuple[int], np.dtype[np.float64]]":
        level = self.scheme.wages.level
        return np.array([level(year) / level(self.scheme.accounts_start) for year in years])


class _AllScenarios:
    """One block. If its members' code cannot go on in that, a whole run takes its place."""

    def __init__(self, scheme: Scheme, scenarios: int, seed: int) -> None:
        self._scheme, self._scenarios, self._seed = scheme, scenarios, seed
        self._block: PensionModel | None = None
        with suppress(OneAtATime), stopping_at_a_reaction():
            self._block = PensionModel(scheme, scenarios=scenarios, seed=seed, keep=_FANS)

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
        return run(self._scheme, scenarios=self._scenarios, seed=self._seed, keep=_FANS)


def first_look(scheme: Scheme) -> int:
    """A fund without a past needs a whole career before much money moves."""
    trait = scheme.members.column
    has_past = scheme.opening or trait("capital").any() or trait("accrued_pension").any()
    years = _FIRST_LOOK if has_past else scheme.retirement_age - scheme.career.entry_age + 2
    return min(max(scheme.first_year + years, scheme.accounts_start), scheme.last_year)


def _ranked(scheme: Scheme, draws: Draws, rank: float) -> int:
    start = first_look(scheme) - _FIRST_LOOK
    market, growth = scheme.market.opening(), np.ones(len(draws.scenarios))
    for year in range(scheme.first_year, min(start + _RANKED_YEARS, scheme.last_year) + 1):
        market = scheme.market.advance(market, year, draws)
        if year > start:
            growth = growth * (1 + market.equity_return)
    return int(np.argsort(growth, kind="stable")[round(rank * (len(growth) - 1))])
