"""The population, in which everybody of one birth year is alike."""

from bisect import insort
from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Amount, Array, as_amount
from ...base.table import Rows, numbers_of, rows_where
from ...money.parties import Purpose
from ..converted import Terms
from .base import People, Retirees

if TYPE_CHECKING:
    from ..stage import Stage


class HeadCounts(People):
    """A cohort has one pot. The capital of those who die stays in it; their rights lapse."""

    named = False

    def __init__(self, model: "Stage") -> None:
        super().__init__(model)
        self._admitted: set[int] = set()
        self._working: list[int] = []  # birth years, in order

    def admit(self) -> None:
        """A birth year comes in when it first has people, which may be after the entry age."""
        model, table = self._model, self._model.cohort_table
        opening = model.year < model.scheme.first_year
        due = model.census.birth_years - self._admitted
        if opening:  # whoever has the table's last age then does not live to see the run start
            due -= {model.year - model.basis.last_age}
        if due and not self._admitted:
            model.people.insert(0, self)
        for born in sorted(due):
            self._admitted.add(born)
            row = table.admit(born, named=False)
            if opening and model.year - born >= model.census.settled_from:
                table.settled[row] = True
            else:
                insort(self._working, born)
        if opening and due:
            self.work()
            table.close_payroll()

    def pass_on_deaths(self) -> None:
        model, table = self._model, self._model.cohort_table
        if table.size and table.age.item(0) >= model.basis.first_deaths:
            there = ~table.named & (table.age < model.year - table.birth_year)
            living = np.where(there, model.basis.living.take(table.age, mode="clip"), 1)[:, None]
            if model.trend.is_random:
                shifts = np.where(there[:, None], model.basis.mix_beyond(table.age), 1.0)
                table.wide_enough("beyond", shifts)[:] *= shifts
                living, model.rights.vary = living * shifts, True
            if (rows := rows_where(there)) is not None:
                model.rights.scale(living[rows], living[rows], rows)
            if (pots := rows_where(there[model.pots.cohort] & model.pots.was_paid)) is not None:
                model.pots.thin_out(living[model.pots.cohort[pots]], pots)

    def work(self) -> None:
        table, rows = self._model.cohort_table, self.rows()
        table.enter_payroll(rows, self._model.census.payroll.take(table.age[rows], axis=0))

    def retire(self, closing: bool) -> list[Retirees]:
        census, retirees = self._model.census, []
        youngest = census.year - (census.settled_from if closing else census.retired_from)
        while self._working and self._working[0] <= youngest:
            retirees.append(self._retire(self._row_of(self._working.pop(0))))
        return retirees

    def recall(self, under: int) -> None:
        """Pensioners under this age go back to work."""
        table, pots = self._model.cohort_table, self._model.pots
        table.settled[self.rows()] = table.age[self.rows()] >= under
        self._working = table.birth_year[~table.named & ~table.settled].tolist()
        np.copyto(pots.drawing, table.settled[pots.cohort], where=~table.named[pots.cohort])

    def mark_finished(self) -> None:
        model, table = self._model, self._model.cohort_table
        if table.size and table.age.item(0) >= model.basis.last_age:
            table.finished |= ~table.named & (table.age >= model.basis.last_age)
            self._working = [
                born for born in self._working if model.year - born < model.basis.last_age
            ]
        for row in model.pots.cashed_out:
            if not (table.named[row] or (model.rights and table.has_rights[row])):
                table.finished[row] = True

    def oldest(self) -> int:
        return int(self._model.cohort_table.age[self.rows()].max(initial=0))

    def open_saving_pots(self, cohorts: list[int]) -> None:
        table = self._model.cohort_table
        for row in cohorts:
            age = table.age.item(row)
            self._model.pots.open(row, age, drawing=table.settled.item(row))
            if before := table.progress.item(row, 0) - self._model.census.by_age[age][2]:
                table.unsaved[row] = before

    def bases(self, pots: Rows) -> tuple[Array, None]:
        bases = self._model.census.payroll[:, 2:3].take(self._model.pots.age[pots], axis=0)
        return self._in_each_scenario(bases, self._model.pots.cohort[pots]), None

    def note_saving(self, pots: Rows, rates: Amount) -> None:
        """One pot needs no units."""

    def note_no_saving(self, pots: Rows) -> None:
        model, ages = self._model, self._model.pots.age[pots]
        model.cohort_table.unsaved[model.pots.cohort[pots]] += model.census.progress[ages, 0]

    def standard_members(self, pots: Rows) -> Array:
        cohorts = self._model.pots.cohort[pots]
        members = np.array([*map(self._members, cohorts.tolist())])[:, None]
        return self._in_each_scenario(members, cohorts)

    def careers(self, pots: Rows) -> Array:
        cohorts = self._model.pots.cohort[pots]
        careers = np.array([[self._careers(row, self._members(row))] for row in cohorts.tolist()])
        return self._in_each_scenario(careers, cohorts)

    def expected_base(self) -> Array:
        model, table, rows = self._model, self._model.cohort_table, self.rows()
        ages = table.age[rows]
        bases = table.heads[rows] * ~table.settled[rows] * self._base_to_come(ages)
        living = self._in_each_scenario(model.basis.living_at(ages), rows)
        return np.asarray(bases[:, None] * living * model.price_surprise)

    def convert(self, terms: Terms) -> None:
        model, table, pots = self._model, self._model.cohort_table, self._model.pots
        rows = numbers_of(self.rows(), table.size)
        payments = model.basis.payments(model.rights.annuitants(rows))
        capital = (
            terms.prices(payments, rows) * table.rights[rows]
            + terms.compensation[rows] * self.expected_base()
        )
        receive = capital.any(axis=1)
        rows, capital = rows[receive], capital[receive]
        for row in rows[~table.saves[rows]].tolist():
            pots.open(row, table.age[row], drawing=table.settled[row])
        table.unsaved[rows] = 0.0
        places = np.array([pots.of_cohort(row)[0] for row in rows.tolist()], dtype=np.int64)
        model.ledger.pay_in(model.fund.account, places, Purpose.CONVERSION, capital)
        paid = table.age[rows] >= model.census.retired_from
        pots.start_anew(places, table.rights[rows] * paid[:, None], paid)

    def _retire(self, row: int) -> Retirees:
        model, table, members = self._model, self._model.cohort_table, self._members(row)
        table.settled[row] = True
        beyond = as_amount(table.beyond[row]) if model.trend.is_random else 1.0
        if table.progress.item(row, 1):
            price = model.ledger.discount * (members * beyond * model.price_surprise)
            table.wide_enough("retirement_price", price)[row] = price
        for pot in (pots := model.pots.of_cohort(row)):
            model.pots.drawing[pot] = True
        if not pots:
            return Retirees(row, pots, 0.0)
        careers = self._careers(row, members) * beyond
        return Retirees(row, pots, careers, np.array(members * beyond, ndmin=2))

    def _in_each_scenario(self, by_census: Array, cohorts: Rows) -> Array:
        model = self._model
        return (
            by_census * model.cohort_table.beyond[cohorts] if model.trend.is_random else by_census
        )

    def _row_of(self, birth_year: int) -> int:
        for row, cohort in enumerate(self._model.cohorts):
            if cohort.birth_year == birth_year and not cohort.named:
                return row
        raise KeyError(birth_year)

    def _members(self, row: int) -> float:
        """Surviving ones."""
        table = self._model.cohort_table
        _, paid, standard_paid = table.progress[row].tolist()
        heads, survival, _, _ = self._model.census.by_age[table.age.item(row)]
        return float(paid / standard_paid * survival if standard_paid else heads)

    def _careers(self, row: int, members: float) -> float:
        table = self._model.cohort_table
        saved_on = float(table.progress.item(row, 0) - table.unsaved.item(row))
        return members * saved_on / table.whole_career(row) if saved_on else 0.0
