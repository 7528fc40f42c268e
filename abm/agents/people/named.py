"""The members who are followed by name, each with a life of their own."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Amount, Array, Integers, Marks, Mask, as_amount, quotient
from ...base.errors import InputError
from ...base.table import Rows, numbers_of, stacked
from ..base import has_step
from ..capital import bequests
from ..capital.converting import compensate, convert_rights
from ..capital.forms import take_forms
from ..capital.owners import Owners
from ..converted import Terms
from ..participant import Participant
from .base import People, Retirees
from .deaths import Deaths
from .deciding import decide
from .fate import Befalls, Fate
from .plans import FORM, Plans
from .roster import MOVES, Job, Roster
from .splitting import split_deaths, split_retirees

if TYPE_CHECKING:
    from ..cohort import Cohort
    from ..stage import Stage


class NamedPeople(People):
    """A cohort's totals are the sums over its members and their partners."""

    named = True

    def __init__(self, model: "Stage") -> None:
        super().__init__(model)
        self.roster = Roster(model.scheme, model.draws.seed, model.scenarios)
        self.owners = Owners(model, self.roster)
        self.fate = Fate(self.roster, model.scheme.lives, model.scenarios, model.trend.is_random)
        ages = model.scheme.members.column("retirement_age")[self.roster.positions]
        self.plans = Plans(self.roster, ages)
        self._cohorts: dict[int, Cohort] = {}  # by birth year, also those that have left
        self._participants: dict[int, Participant] = {}  # by number, as far as they were asked for
        self._unmade: set[int] = set()  # birth years that may lack some
        self._first_id = model.reserve_ids(self.roster.size)
        self.customised = model.scheme.participant is not Participant

    # Participants.

    def participant(self, member: str) -> Participant:
        roster, position = self.roster, self._model.scheme.members.position(member)
        born = int(self._model.scheme.members.column("birth_year")[position])
        if born not in self._cohorts:
            raise InputError(f"Member '{member}' has not come into the run by {self._model.year}.")
        members = roster.members_born[born]
        positions = roster.positions[roster.firsts[members]]
        return self.numbered(members.start + int(np.argmax(positions == position)))

    def participants_of(self, cohort: "Cohort") -> list[Participant]:
        members = self.roster.members_born[cohort.birth_year]
        return [self.numbered(member) for member in range(members.start, members.stop)]

    def make_participants(self) -> None:
        unmade, self._unmade = self._unmade, set()
        for born in sorted(unmade):
            self.participants_of(self._cohorts[born])

    def agent_id(self, member: int) -> int:
        return self._first_id + member

    def numbered(self, member: int) -> Participant:
        if member not in self._participants:
            row = self.roster.firsts[member]
            cohort = self._cohorts[int(self.roster.born[row])]
            self._participants[member] = self._model.scheme.participant(cohort, member)
            if not self.roster.present[row]:
                self._participants[member].remove()
        return self._participants[member]

    # Coming and going.

    def admit(self) -> None:
        model, roster = self._model, self.roster
        youngest, opening = model.year - model.scheme.career.entry_age, model.year == roster.year
        due = [born for born in roster.spans if born <= youngest] if opening else [youngest]
        if not (due and due[0] in roster.spans):
            return
        roster.admit(roster.span(due[0], due[-1]), model.scheme, model.year)
        for born in due:
            row = model.cohort_table.admit(born, named=True)
            self._cohorts[born] = model.cohorts[row]
        self._unmade.update(due)
        if opening:
            self._bring_in_the_past(roster.span(due[0], due[-1]))
        if self.customised:
            with model.lookout.over(model.scheme.participant, plain=True):
                self.make_participants()

    def remove(self, cohort: "Cohort") -> None:
        span = self.roster.spans[cohort.birth_year]
        self.roster.present[span] = False
        self._unmade.discard(cohort.birth_year)
        self._model.rights.members.holdings.pop(cohort.birth_year, None)
        self.plans.forget(cohort.birth_year, "equity_share")
        members = self.roster.members_born[cohort.birth_year]
        for member in self._participants.keys() & range(members.start, members.stop):
            self._participants[member].remove()

    def meet_fate(self) -> None:
        """What was drawn for this year happens."""
        model = self._model
        if (working := self.span(~model.cohort_table.settled)) is not None:
            for event in self.fate.careers(working, model.year):
                self._befall(event)
        if (older := self._there_last_year()) is not None:
            model.lookout.reacted |= model.trend.is_random and self.roster.beyond is None
            for event in self.fate.deaths(older, model.basis, partial(split_deaths, model)):
                self._befall(event)

    def step(self) -> None:
        """The living decide: first their own code, and then the choice rules."""
        model, roster = self._model, self.roster
        if has_step(model.scheme.participant):
            with model.lookout.over(model.scheme.participant, plain=True):
                for member in np.flatnonzero(roster.present & (roster.alive[0] > 0)).tolist():
                    model.lookout.actor = member
                    self.numbered(member).step()
        decide(model)

    def pass_on_deaths(self) -> None:
        model, roster = self._model, self.roster
        if (span := self.span()) is not None:
            deaths = Deaths(model, self._there_last_year())
            model.rights.members.bequeath(deaths)
            bequests.pass_on_deaths(model, self.owners, deaths)
            left = deaths.left
            roster.widowed |= left > 0
            roster.earned[1] += left * roster.earned[0]
            roster.counted_alive[:, span] = roster.alive[:, span]
            roster.weights[:, span] = roster.alive[:, span] * roster.count[span]
            model.rights.members.unlink(
                span, ~roster.accruing(span) | (not model.scheme.follows_pay)
            )
        roster.year = model.year

    def mark_finished(self) -> None:
        model, roster, table = self._model, self.roster, self._model.cohort_table
        rows = numbers_of(self.rows(), table.size)
        if (span := self.span()) is None:
            return
        alive, last_born = roster.counted_alive[:, span] > 0, model.year - model.basis.last_age
        goes_on = alive[0] & (roster.born[span] > last_born)
        if roster.has_partners:
            covered = alive[0] & roster.covers[span] & (model.scheme.partner_share > 0)
            covered |= roster.widowed[span]
            goes_on |= covered & alive[1] & (roster.partner_born[span] > last_born)
        holds = model.rights.held()
        holds[model.pots.cohort] = True
        nothing_to_pay = table.settled[rows] & ~holds[rows]
        table.finished[rows] = (self.by_cohort(span, goes_on, rows) == 0) | nothing_to_pay

    def oldest(self) -> int:
        roster = self.roster
        alive = (roster.counted_alive > 0) & roster.present
        alive[1] &= roster.widowed | (
            alive[0] & roster.covers & (self._model.scheme.partner_share > 0)
        )
        born = np.array([roster.born, roster.partner_born])[alive]
        return int(roster.year - born.min(initial=roster.year))

    # Working.

    def work(self) -> None:
        """Those who retired since last year pass once more, so that their pay ends."""
        table = self._model.cohort_table
        if (span := self.span(~table.settled | table.payroll.any(axis=1))) is not None:
            self.roster.earn(span, self._model.census)
            self.count(span)

    def count(self, span: slice) -> None:
        roster, table = self.roster, self._model.cohort_table
        born = table.birth_year
        rows = np.flatnonzero(
            table.named & (born >= roster.born[span.start]) & (born <= roster.born[span.stop - 1])
        )
        weights = roster.weights[0, span]
        figures = (
            roster.at_work(span),
            roster.pay[span],
            roster.base[span],
            roster.accrual_base[span],
        )
        table.payroll[rows] = np.transpose(
            [self.by_cohort(span, weights * each, rows) for each in figures]
        )
        if table.follows_scenarios:
            heads, pay = (self._where_real(span, weights * each, rows) for each in figures[:2])
            bases = (self.in_the_fund(span, weights * each, rows) for each in figures[2:])
            table.enter_by_scenario(rows, heads, pay, *bases)

    def people(self) -> Array:
        """By cohort, and by scenario or for all: how many members are alive. Rows of head counts
        mean nothing."""
        roster, table = self.roster, self._model.cohort_table
        if not (rows := np.flatnonzero(table.named)).size:
            return np.zeros((table.size, 1))
        if self._model.trend.is_random:
            alive = self._where_real(slice(0, roster.size), roster.weights[0], rows)
        else:
            once = np.zeros(roster.size)
            once[roster.firsts] = roster.weights[0, roster.firsts]
            alive = self.by_cohort(slice(None), once, rows)[:, None]
        people = np.zeros((table.size, alive.shape[1]))
        people[rows] = alive
        return people

    def alive_of(self, born: int) -> Amount:
        roster = self.roster
        if self._model.trend.is_random and (marks := roster.there(born)) is not None:
            span = roster.spans[born]
            return as_amount(roster.alive[0, span] * roster.count[span] @ marks)
        rows = roster.firsts[roster.members_born[born]]
        return float(roster.alive[0, rows] @ roster.count[rows])

    def all_retired(self) -> Mask:
        """By cohort, and by scenario or for all."""
        roster, table = self.roster, self._model.cohort_table
        settled = table.settled[:, None]
        if roster.real and (rows := np.flatnonzero(table.named & ~table.settled)).size:
            settled = settled.repeat(self._model.scenarios, axis=1)
            settled[rows] = (
                self._where_real(slice(0, roster.size), 1.0 * ~roster.retired, rows) == 0
            )
        return settled

    def after_payment(self) -> None:
        if self.roster.size:
            bequests.after_payment(self._model, self.owners)
            self.roster.awaits_pension[:] = False

    def retire(self, closing: bool) -> list[Retirees]:
        model, roster, table = self._model, self.roster, self._model.cohort_table
        scheme_age = model.census.settled_from + 1 if closing else model.census.retired_from
        split_retirees(model, model.year + closing, scheme_age)
        if (span := self.span(~table.settled)) is None:
            return []
        own_ages = self.plans.by_row("retirement_age", span)
        due = roster.due(span, model.year + closing, own_ages, scheme_age)
        due |= ~roster.retired[span] & (roster.born[span] <= model.year - model.basis.last_age)
        if not (rows := span.start + np.flatnonzero(due & roster.present[span])).size:
            return []
        model.rights.members.retire(rows, closing)
        roster.retire(rows, model.year + closing, model.scheme.wages.level(model.year + closing))
        batches = np.split(rows, np.flatnonzero(np.diff(roster.born[rows])) + 1)
        return [self._retire(batch) for batch in batches]

    def after_retiring(self, batch: Retirees, closing: bool) -> None:
        """They have settled with the buffer, and have had any lump sum that the rule pays."""
        assert batch.rows is not None
        table = self._model.cohort_table
        take_forms(self._model, batch.cohort, batch.rows, closing)
        if table.settled[batch.cohort]:
            born = table.birth_year.item(batch.cohort)
            self.plans.forget(born, "retirement_age", "extra_saving", *FORM)

    # Capital.

    def open_saving_pots(self, cohorts: list[int]) -> None:
        roster = self.roster
        for born in self._model.cohort_table.birth_year[cohorts].tolist():
            span = roster.spans[born]
            self.owners.house(span.start + np.flatnonzero(~roster.retired[span]))

    def bases(self, pots: Rows) -> tuple[Array, Array | None]:
        roster, owners = self.roster, self.owners
        waived = roster.accrual_base - roster.base
        return owners.sums(pots, roster.base), owners.sums(pots, waived) if waived.any() else None

    def note_saving(self, pots: Rows, rates: Amount) -> None:
        self.owners.deposit(pots, self.roster.accrual_base, rates)
        self.roster.saved += self.roster.accrual_base

    def standard_members(self, pots: Rows) -> Array:
        career_base = self._model.cohort_table.career_base[self._model.pots.cohort[pots], None]
        return _standard(*self.owners.heads_and_earned(pots), career_base)

    def careers(self, pots: Rows) -> Array:
        whole = map(self._model.cohort_table.whole_career, self._model.pots.cohort[pots].tolist())
        return quotient(self.owners.sums(pots, self.roster.saved), np.array([*whole])[:, None])

    def expected_base(self) -> Array:
        model, rows = self._model, numbers_of(self.rows(), self._model.cohort_table.size)
        everybody = slice(0, self.roster.size)
        base = self.in_the_fund(everybody, self.roster.weights[0] * self._expected_bases(), rows)
        return np.asarray(base * model.price_surprise)

    def convert(self, terms: Terms) -> None:
        model, bases = self._model, self._expected_bases()
        convert_rights(model, self.owners, terms)
        compensate(model, self.owners, bases, terms.compensation * model.price_surprise)

    # Counting.

    def span(self, cohorts: Mask | bool = True) -> slice | None:
        """The roster's rows, from the oldest to the youngest of these cohorts."""
        table = self._model.cohort_table
        born = table.birth_year[table.named & cohorts]
        return self.roster.span(born.item(0), born.item(-1)) if len(born) else None

    def by_cohort(self, span: slice, values: Array | Mask, cohorts: Integers) -> Array:
        roster = self.roster
        sums = np.bincount(roster.cohort[span], values, len(roster.birth_years))
        born = self._model.cohort_table.birth_year[cohorts]
        return np.asarray(sums[np.searchsorted(roster.birth_years, born)], dtype=np.float64)

    def in_the_fund(self, span: slice, values: Array, cohorts: Integers) -> Array:
        """By cohort and scenario: the sum over those who take part. `values` may be by scenario."""
        if self.roster.taking_part is None and values.ndim == 1:
            return self._where_real(span, values, cohorts)
        return self._summed(span, values, cohorts, self.roster.in_the_fund)

    def rows_of(self, birth_years: Integers) -> Integers:
        table = self._model.cohort_table
        rows = table.named.nonzero()[0]
        return rows[np.searchsorted(table.birth_year[rows], birth_years)]

    def row_of(self, birth_year: int) -> int:
        return self._cohorts[birth_year].row

    def _where_real(self, span: slice, values: Array, cohorts: Integers) -> Array:
        if not self.roster.real and self.roster.beyond is None:
            return self.by_cohort(span, values, cohorts)[:, None]
        return self._summed(span, values, cohorts, self.roster.there)

    def _summed(
        self, span: slice, values: Array, cohorts: Integers, marked: Callable[[int], Marks | None]
    ) -> Array:
        sums: list[Amount] = []
        for born in self._model.cohort_table.birth_year[cohorts].tolist():
            rows, marks = self.roster.spans[born], marked(born)
            own = values[rows.start - span.start : rows.stop - span.start]
            if own.ndim == 2:
                sums.append((own if marks is None else own * marks).sum(axis=0))
            else:
                sums.append(float(own.sum()) if marks is None or not own.any() else own @ marks)
        return stacked(sums)

    def _there_last_year(self) -> slice | None:
        table = self._model.cohort_table
        return self.span(table.age < self._model.year - table.birth_year)

    def _befall(self, event: Befalls) -> None:
        model, roster = self._model, self.roster
        values = [] if event.values is None else [event.values]
        if self.customised:
            with model.lookout.over(model.scheme.participant, plain=True):
                model.lookout.fated = event.action
                members = (each.tolist() for each in (event.rows, *values))
                for member, *given in zip(*members, strict=True):
                    model.lookout.actor = member
                    getattr(self.numbered(member), event.action)(*given)
        elif event.action in MOVES:
            roster.move(event.action, event.rows)
        else:
            getattr(roster, event.action)(event.rows, *values)

    def _retire(self, rows: Integers) -> Retirees:
        model, roster, table = self._model, self.roster, self._model.cohort_table
        born = int(roster.born[rows[0]])
        cohort = self.row_of(born)
        table.settled[cohort] = roster.retired[roster.spans[born]].all()
        if (worked := roster.years_worked[rows] > 0).any():
            weights = roster.weights[:, rows]
            real = roster.counted(rows, roster.real_rows(born, rows))
            sums = np.array([worked, weights[0], (weights * roster.earned[:, rows]).sum(axis=0)])
            some, heads, earned = sums.sum(axis=1, keepdims=True) if real is None else sums @ real
            members = as_amount((some > 0) * _standard(heads, earned, table.career_base[cohort]))
            price = model.ledger.discount * (members * model.price_surprise)
            table.wide_enough("retirement_price", price)[cohort] += price
        pots = self.owners.start_drawing(cohort)
        inside = np.array([pot for pot in pots if model.pots.inside[pot]])
        careers = as_amount(self.careers(inside).sum(axis=0)) if len(inside) else 0.0
        return Retirees(cohort, pots, careers, rows=rows)

    def _expected_bases(self) -> Array:
        roster, bases = self.roster, np.zeros(self.roster.size)
        if (span := self.span(~self._model.cohort_table.settled)) is not None:
            ages = roster.year - roster.born[span]
            starting = (roster.job[span] == Job.WAITING) & (roster.entry_age[span] <= ages + 1)
            accruing = roster.accruing(span) | (starting & ~roster.retired[span])
            full_time = self._base_to_come(ages, roster.relative_pay[span])
            bases[span] = accruing * roster.part_time[span] * full_time
        return bases

    def _bring_in_the_past(self, span: slice) -> None:
        model, roster, table = self._model, self.roster, self._model.cohort_table
        cohorts = np.flatnonzero(table.named)
        career_base = table.career_base[cohorts][roster.cohort[span]]
        roster.earned[0, span] = roster.relative_pay[span] * roster.part_time[span] * career_base
        retired = np.flatnonzero(roster.retired_before_the_run)
        roster.retire(retired, model.year + 1, model.scheme.wages.level(model.year + 1))
        table.settled[cohorts] = self.by_cohort(span, ~roster.retired[span], cohorts) == 0
        capital, rights = (
            model.scheme.members.column(name)[roster.positions]
            for name in ("capital", "accrued_pension")
        )
        roster.saved[:] = roster.earned[0] * (capital > 0)
        self.owners.bring_in(capital)
        model.rights.members.bring_in(roster, rights)


def _standard(heads: Array, earned: Amount, career_base: Amount) -> Array:
    """How many standard members would have earned as much. Without a past, each counts as one."""
    return np.where((earned != 0) & (career_base != 0), quotient(earned, career_base), heads)
