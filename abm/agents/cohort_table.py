"""The state of all cohorts: a row each, oldest first."""

from bisect import bisect
from operator import attrgetter
from typing import TYPE_CHECKING

import numpy as np

from ..base.amounts import Amount, Array, Integers, Mask, anywhere, as_amount, some, times, varies
from ..base.table import ALL, Rows, Table, amounts, column
from .base import has_step
from .cohort import Cohort
from .figures import Figure, Figures

if TYPE_CHECKING:
    from .stage import Stage


class CohortTable(Table):
    """Pay and pension base are at the prices that the scheme's `wages` plans for."""

    id: Integers = column(0)
    birth_year: Integers = column(0)
    age: Integers = column(0)
    named: Mask = column(False)  # whether its people are members, or a head count
    saves: Mask = column(False)  # whether its people have been given pots
    settled: Mask = column(False)  # whether all of them have been through retirement
    finished: Mask = column(False)
    payroll: Array = column(0.0, 4)  # as the census's. Of members, the heads are those at work
    # The same four by scenario, once the table `follows_scenarios`.
    own_heads: Array = amounts()
    own_wages: Array = amounts()
    own_base: Array = amounts()
    own_covered: Array = amounts()
    progress: Array = column(0.0, 3)  # the census's, summed over its years so far
    unsaved: Array = column(0.0)  # the standard base of the years in which it did not save
    retirement_price: Array = amounts()  # the present value of a euro a head at retirement
    beyond: Array = amounts(1.0)  # of a head count: those alive, for each that the census counts
    has_rights: Mask = column(False)
    rights: Array = amounts()  # a head count's yearly pension
    full_rights: Array = amounts()  # had indexation never been cut

    def __init__(self, model: "Stage") -> None:
        super().__init__()
        self._model = model
        self._kind = model.agent_class(Cohort)
        self.chooses_investments = self._kind.invest is not Cohort.invest
        self._steps = has_step(self._kind)
        # Whether the number at work may differ by scenario.
        self.follows_scenarios = model.scheme.voluntary or model.trend.is_random
        self.figures = Figures()
        self.workers: Integers = np.zeros(0, dtype=np.int64)  # this year's rows

    @property
    def heads(self) -> Array:
        return self.payroll[:, 0]

    @property
    def head_counts(self) -> Array:
        return self.own_heads if self.follows_scenarios else self.payroll[:, :1]

    @property
    def base(self) -> Array:
        return self.own_base if self.follows_scenarios else self.payroll[:, 2:3]

    @property
    def covered(self) -> Array:
        """The base with that of the disabled, who accrue and do not pay."""
        return self.own_covered if self.follows_scenarios else self.payroll[:, 3:]

    @property
    def career_base(self) -> Array:
        """A standard member's, in all working years so far."""
        return self.progress[:, 0]

    def admit(self, birth_year: int, named: bool) -> int:
        """Returns the new cohort's row."""
        model = self._model
        row = self.append()
        if row and model.cohorts[-1].birth_year > birth_year:
            self.move_last_to(
                row := bisect(model.cohorts, birth_year, key=attrgetter("birth_year"))
            )
        self.birth_year[row], self.named[row] = birth_year, named
        self.age[row] = model.year - birth_year
        if model.year < model.scheme.first_year:
            self.career_base[row] = _base_before_the_run(model, birth_year)
        model.cohorts.insert(row, cohort := self._kind(model, birth_year, named))
        self.id[row] = cohort.unique_id
        model.ledger.open_cohort(cohort.party, row)
        return row

    def grow_older(self) -> None:
        """All take in who has died. Their ages change last, as deaths go by last year's."""
        model = self._model
        self.figures = Figures()
        for people in model.people:
            people.pass_on_deaths()
        model.pots.grow_older()
        model.trend.grow_older()
        np.subtract(model.year, self.birth_year, out=self.age)
        self.progress += model.census.progress.take(self.age, axis=0, mode="clip")
        if self._steps:
            with model.lookout.over(self._kind, plain=False):
                for cohort in model.cohorts:
                    cohort.step()

    def enter_payroll(self, rows: Rows, payroll: Array) -> None:
        self.payroll[rows] = payroll
        if self.follows_scenarios:
            self.enter_by_scenario(rows, *(payroll.T[:, :, None] * self.beyond[rows]))

    def enter_by_scenario(self, rows: Rows, *figures: Array) -> None:
        names = ("own_heads", "own_wages", "own_base", "own_covered")
        for name, values in zip(names, figures, strict=True):
            self.wide_enough(name, values)[rows] = values

    def follow_scenarios(self) -> None:
        if not self.follows_scenarios:
            self.follows_scenarios = True
            self.enter_payroll(ALL, self.payroll)

    def close_payroll(self) -> Array:
        """Returns the workers' pension base, at each scenario's prices."""
        rows = self.workers = (~self.settled).nonzero()[0]
        ids, surprise = self.id[rows], self._model.price_surprise
        payroll, vary = self.payroll.take(rows, axis=0), varies(surprise)
        wages, base = payroll[:, 1:2], payroll[:, 2:3]
        if self.follows_scenarios:
            wages, base = self.own_wages[rows], self.own_base[rows]
        base = times(base, surprise)
        self.figures.add("wages", ids, wages, vary or wages.shape[1] > 1, surprise)
        self.figures.add("base", ids, base, vary or self.follows_scenarios)
        return base

    def would_pay(self, saving: bool) -> bool:
        """Whether a premium would be due, had nobody walked away. The disabled save on too."""
        return bool(self.size and self.payroll.item(-1, 2)) or anywhere(self.payroll[:, 2 + saving])

    def note(self, name: Figure, rows: Integers, euros: Array, vary: bool = True) -> None:
        self.figures.add(name, self.id[rows], euros, vary)

    def whole_career(self, row: int) -> float:
        """The standard base from entry to retirement, the years to come at today's wages."""
        later = self._model.census.by_age.get(self.age.item(row), (0.0,))[-1]
        return float(self.progress.item(row, 0) + later)

    def people_served(self) -> Amount:
        """How many are alive, without the cohorts that have taken all as a lump sum."""
        model = self._model
        heads = self.heads[:, None] * (self.beyond if model.trend.is_random else 1.0)
        people = np.where(self.named[:, None], model.members.people(), heads)
        may_be_done = (self.saves & ~model.rights.held())[:, None] & model.members.all_retired()
        if some(may_be_done):
            people = people * (~may_be_done | model.pots.cohorts_served())
        return as_amount(people.sum(axis=0))

    def finish(self) -> list[int]:
        """Returns the cohorts that have had their last year. What they leave falls to the fund."""
        pots = self._model.pots
        for people in self._model.people:
            people.mark_finished()
        ended = self.finished[pots.cohort]
        if self._model.members.roster.size:  # their pots need not end with the cohort
            ended |= pots.ending()
        if some(ended):
            pots.leave_to_the_fund(ended.nonzero()[0])
        rows: list[int] = self.finished.nonzero()[0].tolist()
        return rows

    def remove(self, rows: list[int]) -> None:
        model = self._model
        for row in reversed(rows):
            model.cohorts[row].remove()
            if (cohort := model.cohorts.pop(row)).named:
                model.members.remove(cohort)
        self.drop(rows)
        model.ledger.close_cohorts(rows)


def _base_before_the_run(model: "Stage", birth_year: int) -> float:
    scheme, census = model.scheme, model.census
    ages = range(scheme.career.entry_age, min(model.year - birth_year + 1, scheme.retirement_age))
    levels = [scheme.wages.level(birth_year + age) / census.wage_level for age in ages]
    return float(census.standard_base[: len(levels)] @ levels)
