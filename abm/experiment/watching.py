"""A run that is stepped by hand: many scenarios for the spread, and one that is followed."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Literal, Self, get_args

import numpy as np
import pandas as pd

from ..analysis.flows import by_age_band, flow_graph, net_cash, net_transfers
from ..base.errors import InputError, unknown_name, whole_number
from ..scheme import Scheme
from . import progress
from .following import FANS, AllScenarios, OneScenario, Ranking
from .result import Result
from .running import check_schemes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Follow = Literal["median", "bad", "good"]
RANKS = {"median": 0.5, "bad": 0.05, "good": 0.95}
_FIRST_LOOK = 10  # years, for a fund that has a past
_AGES_POOLED = 5


class Watch:
    """A scheme, stepped to `year`. By default that is the first year worth a look.

    Scenarios are ranked on the funding ratio in that year, or else on what members hold. The "bad"
    one is at percentile 5 and the "good" one at 95. A number follows that scenario. The scenario
    stays the same as you step on, and `percentile` says where it ranks by then.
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
        if not isinstance(follow, str):
            follow = whole_number("follow", follow, minimum=0)
        self.scheme, self.follow, self._seed = scheme, follow, seed
        self._chosen_in = self._within_run(first_look(scheme) if year is None else year)
        self._all = AllScenarios(scheme, scenarios, seed)
        self._step_to(scheme.first_year, self._chosen_in, self._all)
        if isinstance(follow, str):
            ranking = Ranking.of(self._all.result(self._chosen_in))
            follow = ranking.scenario_at(RANKS[follow]) if ranking else 0
        self.scenario = follow
        self._one = OneScenario(scheme, seed, follow)
        self._step_to(scheme.first_year, self._chosen_in, self._one)
        self._for_another: OneScenario | None = None

    @property
    def year(self) -> int:
        return self._one.model.year

    @property
    def running(self) -> bool:
        return self.year < self.scheme.last_year

    def step(self) -> None:
        self.run_until(self.year + 1)

    def run_until(self, year: int) -> None:
        year = self._within_run(year)
        vars(self).pop("result", None)
        self._step_to(self.year + 1, year, self._all, self._one)

    @cached_property
    def result(self) -> Result:
        """All scenarios so far."""
        return self._all.result(self.year)

    @property
    def followed(self) -> Result:
        return self._one.result

    @property
    def percentile(self) -> float | None:
        """Where the followed scenario ranks now, from 0 for the worst. None if all are alike."""
        if (ranking := self.ranking()) is None:
            return None
        return ranking.percentile_of(self.followed.paths(ranking.record)[0][ranking.year])

    def ranking(self) -> Ranking | None:
        return Ranking.of(self.result)

    @property
    def buffer_name(self) -> str:
        """Under the rules in force."""
        return "Buffer" if self._one.model.scheme.reserve is None else "Reserve"

    # Tables.

    def summary(self) -> dict[str, float]:
        """The followed scenario's latest year."""
        names = ("equity_return", "premiums", *self._records_in_use())
        return {name: float(self.followed.values(name)[-1, 0]) for name in names}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {
            "fans": pd.concat(self.fans(), names=["record"]),
            "flows": self.followed.flows(),
            "held": self._one.held(),
        }

    def fans(self, deflated: bool = False) -> dict[str, pd.DataFrame]:
        """By record: percentiles and the followed path. `deflated` euros are at opening wages."""
        return self._fans(self._one, deflated)

    def _fans(self, followed: OneScenario, deflated: bool) -> dict[str, pd.DataFrame]:
        fans = {}
        for name in self._records_in_use():
            fan = self.result.percentiles(name, (5, 25, 50, 75, 95))
            fan["followed"] = followed.result.paths(name)[0]
            in_euros = deflated and not name.endswith(("_ratio", "_rate"))
            fans[name] = fan.div(self._wage_levels(fan.index), axis=0) if in_euros else fan
        return fans

    # Pictures. matplotlib is slow to import, so each waits until it is drawn.

    def plot_flows(
        self, year: int | None = None, *, so_far: bool = False, returns: bool = False
    ) -> "Figure":
        """Who paid whom in a year, by default the latest, or in all years up to it.

        It shows the transfers between generations. With `returns` it shows all money: also what
        the markets give, and what people pay into and draw from their own capital.
        """
        from ..plots.flows import plot_flows

        year, flows = self._checked(year), self.followed.flows()
        flows = flows[flows["year"].between(self.scheme.first_year if so_far else year, year)]
        graph = flow_graph(by_age_band(flows, self._one.model.scheme.retirement_age))
        when = f"from {self.scheme.first_year} to {year}" if so_far else f"in {year}"
        title = f"Who pays whom {when}{self._in_scenario(year)}"
        return plot_flows(graph, title, returns=returns, buffer=self.buffer_name)

    def plot_by_age(self, year: int | None = None) -> "Figure":
        from ..plots.cohorts import plot_by_age

        year, held = self._checked(year), self._one.held().reset_index()
        held = held[held["year"] == year]
        title = f"What each age holds at the end of {year}{self._in_scenario(year)}"
        # Who happens to be a member would make single ages jump up and down.
        width = _AGES_POOLED if len(self.scheme.members.by_birth_year) > _AGES_POOLED else 1
        return plot_by_age(held.set_axis(year - held["birth_year"]), title, width)

    def plot_transfers(self) -> "Figure":
        from ..plots.cohorts import plot_transfers

        flows = self.followed.flows()
        buffer = f" and the {self.buffer_name.lower()}" * ("buffer" in self._records_in_use())
        name = f"Received from the fund{buffer}, less paid"
        if not (table := net_transfers(flows)).abs().max().max() > 0:
            name, table = "Pensions less premiums, as nothing is shared", net_cash(flows)
        title = f"Net transfers by birth year{self._in_scenario()}"
        return plot_transfers({name: self._deflated(table)}, title, self._unit_note)

    def plot_fans(self) -> "Figure":
        from ..plots.fans import plot_fans

        title = f"The spread over {self.result.scenarios:,} scenarios"
        title = title if self.result.random else "Nothing is random, so there is one path"
        return plot_fans(self.fans(deflated=True), title, self._unit_note, self.buffer_name)

    def plot_beside(self, baseline: Self, value: pd.DataFrame | None = None) -> "Figure":
        """The fans of both, over any `market_value` frame of this against the baseline.

        Each policy has a line for this watch's scenario, whichever the other follows.
        """
        from ..plots.fans import plot_side_by_side

        theirs = baseline._fans(baseline._on(self._one), deflated=True)
        fans = {"Baseline": theirs, "This policy": self.fans(deflated=True)}
        title = "Two policies" + " on the same draws" * (baseline._seed == self._seed)
        buffer = " or ".join(sorted({baseline.buffer_name, self.buffer_name})).capitalize()
        return plot_side_by_side(fans, value, title, self._unit_note, buffer)

    def plot_changes(self, baseline: Self, title: str = "") -> "Figure":
        """How each birth year fares against another watch's scheme, in this one's scenario."""
        from ..plots.cohorts import plot_transfers

        other = baseline._on(self._one)

        def change(table: Callable[[OneScenario], pd.DataFrame]) -> pd.DataFrame:
            ours = table(self._one)
            gaps = self._deflated(ours.sub(table(other), fill_value=0).loc[:, : other.model.year])
            changed = gaps.abs().max() > 1e-9 * ours.abs().max().max()
            since: pd.DataFrame = gaps.loc[:, changed.idxmax() - 1 :].dropna(how="all")
            return since * bool(changed.any())

        tables = {"Pensions less premiums": change(lambda each: net_cash(each.result.flows()))}
        for name, text in (("capital", "Personal capital"), ("rights", "Pension rights")):
            if self._one.held()[name].any():
                tables[text] = change(lambda each, name=name: each.held()[name].unstack())  # type: ignore[misc]
        title = f"{title or 'Gained and lost'}{self._in_scenario()}"
        return plot_transfers(tables, title, self._unit_note)

    def _on(self, theirs: OneScenario) -> OneScenario:
        """This scheme in another watch's markets, and as far as that has come."""
        year = min(theirs.model.year, self.scheme.last_year)
        for each in filter(None, (self._one, self._for_another)):
            in_step = each.model.year == year or (each is not self._one and each.model.year < year)
            if in_step and (each.seed, each.number) == (theirs.seed, theirs.number):
                break
        else:
            each = self._for_another = OneScenario(self.scheme, theirs.seed, theirs.number)
        each.run_until(year)
        return each

    @staticmethod
    def _step_to(first: int, last: int, *runs: AllScenarios | OneScenario) -> None:
        for year in progress.years(first, last):
            for each in runs:
                each.run_until(year)

    def _within_run(self, year: int) -> int:
        if (year := whole_number("year", year, self.scheme.first_year)) > self.scheme.last_year:
            raise InputError(f"The run ends in {self.scheme.last_year}, before {year}.")
        return year

    @property
    def _unit_note(self) -> str:
        grows = self._wage_levels(pd.Index([self.scheme.last_year]))[0] != 1
        return f"Euros are at the wage level of {self.scheme.accounts_start}." * bool(grows)

    def _in_scenario(self, year: int | None = None) -> str:
        """A scenario is bad or good only in the year in which it was chosen."""
        name = f"scenario {self.scenario}"
        if self.follow in RANKS:
            since = f" of {self._chosen_in}" * ((year or self.year) != self._chosen_in)
            name = f"the {self.follow} scenario{since}"
        return f", in {name}" * self.result.random

    def _records_in_use(self) -> list[str]:
        """A scheme without rights has no funding ratio, and one with only rights no capital."""
        idle = {"funding_ratio": 1.0, "capital": 0.0, "buffer": 0.0}
        values = self.result.values
        return [
            name
            for name in FANS
            if name not in idle
            or np.abs(values(name)[1:] - idle[name]).max() > 1e-3
            or (name == "funding_ratio" and self._one.model.scheme.accrual is not None)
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


def first_look(scheme: Scheme) -> int:
    """A fund without a past needs a whole career before much money moves."""
    trait = scheme.members.column
    has_past = scheme.opening or trait("capital").any() or trait("accrued_pension").any()
    years = _FIRST_LOOK if has_past else scheme.retirement_age - scheme.career.entry_age + 2
    return min(max(scheme.first_year + years, scheme.accounts_start), scheme.last_year)
