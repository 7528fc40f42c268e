"""Voluntary participation: each year, members weigh the deficit and look at their colleagues."""

from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Amount, Array, as_amount, per_scenario, ratio, read_only
from ...base.errors import RuleError
from ...base.state import Stateful
from ...policies import Choice
from ...policies.answers import name_of
from ...world.streams import personal_uniform
from ..capital.retiring import passed_on

if TYPE_CHECKING:
    from ..stage import Stage

_UNBEARABLE = 1e9  # a deficit with nobody to carry it


class Choices(Stateful):
    by_scenario = ("_gone",)

    def __init__(self, model: "Stage") -> None:
        self._model = model
        members = model.scheme.members
        self._links = model.colleagues
        self._at_work = np.zeros(len(members), dtype=np.float32)
        self._has_chosen = np.zeros(len(members), dtype=bool)
        self._gone = np.zeros((len(members), model.scenarios), dtype=np.float32)

    def step(self) -> None:
        """All choose at once, on what they saw of each other at the start of the year."""
        model, roster = self._model, self._model.members.roster
        assert roster.taking_part is not None
        at_work = roster.at_work(slice(None)) & (roster.alive[0] > 0) & roster.present
        rows = np.flatnonzero(at_work | (self._at_work > 0))
        self._at_work[:] = at_work
        self._gone[rows] = at_work[rows, None] & ~roster.taking_part[rows]
        if not at_work.any():
            return
        burden, choosing = self._burden(), np.unique(roster.born[at_work]).tolist()
        for born in choosing:
            self._choose(born, burden)
        model.members.count(roster.span(choosing[0], choosing[-1]))

    def _burden(self) -> Array:
        """The deficit, over the pension base that those who take part have yet to earn."""
        model, fund, table = self._model, self._model.fund, self._model.cohort_table
        deficit = (fund.book_value != 0) * (fund.liabilities - fund.balance) - model.buffer.balance
        workers = np.flatnonzero(~table.settled)
        if model.scheme.accrual is None:
            for row in workers.tolist():
                deficit = deficit - self._expected_transfer(row)
        years = np.maximum(model.scheme.retirement_age - table.age[workers], 1)
        to_earn = per_scenario(years @ table.base[workers] * model.price_surprise, model.scenarios)
        return np.where(to_earn > 0, ratio(deficit, to_earn, 0.0), np.sign(deficit) * _UNBEARABLE)

    def _expected_transfer(self, row: int) -> Amount:
        """The present value of what a cohort will pass on, if capital grows steadily from now."""
        model, table, pots = self._model, self._model.cohort_table, self._model.pots
        if (rate := model.fund.last_premium_rate) is None:
            return 0.0
        known = ~np.isnan(rate)
        years = max(model.scheme.retirement_age - int(table.age[row]), 1)
        factors = (1 + model.scheme.options.expected_return) ** np.arange(1, years + 1)
        saving = np.flatnonzero((pots.cohort == row) & pots.inside & ~pots.drawing)
        base = as_amount(table.base[row])
        premiums = np.where(known, rate, 0) * base * model.price_surprise * factors.sum()
        capital = pots.capital(saving).sum(axis=0) * factors[-1] + premiums
        careers = ratio(base * years, table.whole_career(row), otherwise=0.0)
        if len(saving):
            careers = careers + as_amount(pots.of_people("careers", saving).sum(axis=0))
        return known * passed_on(model, capital, careers) / float(factors[-1])

    def _choose(self, born: int, burden: Array) -> None:
        model, roster = self._model, self._model.members.roster
        span, age = roster.spans[born], model.year - born
        rows = span.start + np.flatnonzero(self._at_work[span])
        links = self._links.matrix[rows]
        colleagues = np.maximum(links @ self._at_work, 1)[:, None]
        choice = Choice(
            year=model.year,
            age=age,
            burden=read_only(burden),
            tolerance=roster.tolerance[rows, None],
            colleagues_gone=links @ self._gone / colleagues,
            entering=~self._has_chosen[rows, None],
            chance=personal_uniform(roster.seed, roster.keys[rows], "attention", age)[:, None],
            trait=lambda name: model.scheme.members.column(name)[roster.positions[rows], None],
        )
        rule = model.scheme.participation.leaves
        leaving, shape = np.asarray(rule(choice)), (len(rows), model.scenarios)
        if leaving.dtype != bool or leaving.shape not in ((), shape[1:], (shape[0], 1), shape):
            raise RuleError(
                f"{name_of(rule)} must return True or False, by member and scenario {shape}."
            )
        assert roster.taking_part is not None
        self._has_chosen[rows] = True
        going = roster.taking_part[rows] & leaving
        if (some := going.any(axis=1)).any():
            roster.taking_part[rows] ^= going
            model.members.owners.leave(model.members.row_of(born), rows[some], going[some])
