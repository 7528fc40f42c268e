"""The table of pots. A pot is capital that is invested and paid out as one.

All who share a pot are alike to the rules: of one age, in one phase, and with one past.
"""

from functools import lru_cache
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ...base.amounts import Amount, Array, Integers, Mask, per_scenario, some
from ...base.table import ALL, Rows, Table, amounts, as_rows, column, joined, numbers_of, rows_where
from ...money.parties import Purpose
from ...pricing import Annuitants
from ..people.notes import Shares

if TYPE_CHECKING:
    from ..people.base import People
    from ..people.holdings import Holdings
    from ..stage import Stage


class Kind:
    """Which rules a pot is under. Plain numbers, which numpy compares quickly."""

    SCHEME = 0
    OWN = 1  # savings beside the scheme: invested by its life cycle, and paid as an annuity
    FIXED = 2  # a level pension, held in the bonds that pay it


_FOR_LIFE = 999


class Pots(Table):
    """The euros themselves are the ledger's, in the same rows. Amounts are a whole pot's."""

    from_users = ("memory",)

    age: Integers = column(0)
    drawing: Mask = column(False)  # whether it pays a pension
    inside: Mask = column(True)  # the capital of those who walked away shares in nothing
    kind: Integers = column(Kind.SCHEME)  # the other kinds are never inside
    last_age: Integers = column(_FOR_LIFE)  # at which it pays
    partner_alive: Array = column(0.0)  # the chance, for each who has a share in it
    partners_beyond: Array = amounts(1.0)  # the roster's `beyond` of those partners
    partner_age: Integers = column(0)
    equity_share: Array = amounts()
    premium: Array = amounts()  # the latest
    units: Array = amounts()  # that its members hold together
    has_drawn: Mask = column(False)  # from this capital
    drawn: Array = amounts()  # last year, by those who are still alive
    was_paid: Mask = column(False)  # also from the rights that this capital came from
    paid: Array = amounts()  # `drawn` with any top-up
    unspent: Array = amounts(1.0)  # 0 in a scenario in which a lump sum took all

    def __init__(self, model: "Stage") -> None:
        super().__init__()
        self._model = model
        self.holdings: list[Holdings | None] = []  # a head count needs none
        self.memory: list[dict[str, Any]] = []  # the payout rule's
        self.cashed_out: list[int] = []  # the cohorts whose pots went as a lump sum this year
        self.equity_varies = self.some_spent = self.some_paid = self.some_beside = False

    # Reading.

    @property
    def cohort(self) -> Integers:
        """The row of each one's cohort."""
        return self._model.ledger.pots.owner

    @property
    def some_draw(self) -> bool:
        return some(self.drawing)

    def saving(self) -> Rows | None:
        """Those that take premiums, and share in the buffer."""
        if self.some_draw or self.some_beside or self._model.scheme.voluntary:
            return rows_where(self.inside > self.drawing)
        return ALL if self.size else None

    def capital(self, rows: Rows = ALL) -> Array:
        """It changes with later payments. Copy what is to be kept or shown."""
        return self._model.ledger.pots.read(rows)

    def of_cohort(self, cohort: int) -> list[int]:
        rows: list[int] = (self.cohort == cohort).nonzero()[0].tolist()
        return rows

    def years_left(self, rows: Rows) -> Integers:
        """Working years after this one, by the scheme's retirement age."""
        scheme, ages = self._model.scheme, self.age[rows]
        saving, drawing = _years_left(scheme.retirement_age, scheme.mortality.last_age)
        if not self.some_draw:
            return saving.take(ages)
        return np.where(self.drawing[rows], drawing.take(ages), saving.take(ages))

    def annuitants(self, rows: Rows) -> Annuitants:
        scheme = self._model.scheme
        alone = Annuitants(self.age[rows], ~self.drawing[rows], scheme.retirement_age)
        if not (scheme.partner_share and self.partner_alive[rows].any()):
            return alone
        cover = scheme.partner_share * self.partners_alive(rows)
        return alone._replace(cover=cover, partner_age=self.partner_age[rows])

    def partners_alive(self, rows: Rows) -> Array:
        """By scenario, or for all."""
        return np.asarray(self.partner_alive[rows, None] * self.partners_beyond[rows])

    def ending(self) -> Mask:
        """Whether nobody with a share in it lives on after this year."""
        last_age = self._model.basis.last_age
        ending = self.age >= last_age
        if self._model.scheme.partner_share and ending.any():
            ending &= (self.partner_alive == 0) | (self.partner_age >= last_age)
        return ending | (self.age >= self.last_age) if self.some_beside else ending

    def for_life(self, row: int) -> bool:
        """Whether it pays a pension for life."""
        return bool(self.drawing[row] and self.last_age[row] == _FOR_LIFE)

    def standard_members(self, rows: Rows) -> Array:
        members = self.of_people("standard_members", rows)
        return members * self.unspent[rows] if self.some_spent else members

    def of_people(self, question: Literal["standard_members", "careers"], rows: Rows) -> Array:
        """Each kind of people answers for its own pots."""
        if len(parts := self.by_people(rows)) == 1:
            answer: Array = getattr(parts[0][0], question)(rows)
            return answer
        answers = [getattr(people, question)(own) for people, own in parts]
        order = np.concatenate([numbers_of(own, self.size) for _, own in parts]).argsort()
        return joined(answers)[order]

    def by_people(self, rows: Rows) -> list[tuple["People", Rows]]:
        model = self._model
        if len(model.people) == 1:
            return [(model.people[0], rows)]
        numbers = numbers_of(rows, self.size)
        named = model.cohort_table.named[self.cohort[rows]]
        parts = ((people, as_rows(numbers[named == people.named])) for people in model.people)
        return [(people, own) for people, own in parts if own is not None]

    def shares(self, rows: Rows, euros: Array) -> Shares:
        """For the notes on members."""
        holdings = [self.holdings[row] for row in numbers_of(rows, self.size).tolist()]
        if not any(holdings):
            return Shares(holdings, euros)
        own_savings = (self.kind[rows] != Kind.SCHEME) & ~self.inside[rows]
        return Shares(holdings, euros, self.units[rows], own_savings)

    def shown_equity_share(self, row: int) -> Amount:
        if not self.equity_varies:
            return float(self.equity_share[row, 0])
        return per_scenario(self.equity_share[row].copy(), self._model.scenarios)

    def cohorts_served(self) -> Mask:
        """By cohort and scenario: whether it has a pot that is not spent."""
        has_pots = self.cohort == np.arange(self._model.cohort_table.size)[:, None]
        apart = self._model.scheme.voluntary or self._model.members.roster.real
        if self.size and (self.some_spent or apart):
            return np.asarray(1.0 * has_pots @ (1.0 * (self.standard_members(ALL) != 0)) > 0)
        return np.asarray(has_pots.any(axis=1, keepdims=True))

    # Changing.

    def open(
        self,
        cohort: int,
        age: int,
        drawing: bool,
        holdings: "Holdings | None" = None,
        kind: int = Kind.SCHEME,
    ) -> int:
        model, row = self._model, self.append()
        model.ledger.open_pot(cohort)
        self.age[row], self.drawing[row] = age, drawing
        self.holdings.append(holdings)
        self.memory.append({})
        if kind == Kind.SCHEME:
            model.cohort_table.saves[cohort] = True
        else:
            self.set_kind(row, kind)
        return row

    def set_kind(self, row: int, kind: int) -> None:
        self.kind[row], self.inside[row], self.some_beside = kind, False, True

    def open_like(self, row: int, holdings: "Holdings") -> int:
        """An empty pot on the same terms, and with the same past."""
        cohort = int(self.cohort[row])
        new = self.open(cohort, self.age[row], self.drawing[row], holdings, self.kind[row])
        terms = ("inside", "last_age", "partner_alive", "partners_beyond", "partner_age")
        for name in (*terms, "equity_share", "has_drawn", "was_paid", "unspent"):
            values = getattr(self, name)
            values[new] = values[row]
        self.memory[new] = dict(self.memory[row])
        return new

    def close(self, rows: list[int]) -> None:
        """Empty pots, in rising order."""
        if rows:
            self.drop(rows)
            self._model.ledger.pots.drop(rows)
            for row in reversed(rows):
                del self.holdings[row], self.memory[row]

    def leave_to_the_fund(self, rows: Integers) -> None:
        """What the last survivors leave behind, or still owe."""
        model, estate = self._model, self.capital(rows)
        model.cohort_table.note("estate", self.cohort[rows], estate)
        model.fund.bear_for_pots(rows, Purpose.ESTATE, -estate)
        self.close(rows.tolist())

    def grow_older(self) -> None:
        self.cashed_out = []
        self.age += 1
        if self._model.members.roster.has_partners:
            self.partner_age += 1

    def put(self, name: str, rows: Rows | int, values: Amount) -> None:
        self.wide_enough(name, values)[rows] = values

    def thin_out(self, living: Array, rows: Rows = ALL) -> None:
        """Deaths change no survivor's last pension."""
        if self.some_paid:
            for name in ("drawn", "paid"):
                self.wide_enough(name, living)[rows] *= living

    def start_anew(self, rows: Integers, pensions: Array, was_paid: Mask | bool) -> None:
        """Rights that paid these `pensions` have joined the capital, so the rule prices it anew."""
        with_costs = pensions * (1 + self._model.scheme.pension_costs)
        self.wide_enough("paid", pensions)[rows] += with_costs
        self.was_paid[rows] |= was_paid
        self.has_drawn[rows], self.drawn[rows], self.some_paid = False, 0.0, True
        for row in rows.tolist():
            self.memory[row] = {}


@lru_cache(maxsize=16)
def _years_left(retirement_age: int, last_age: int) -> tuple[Integers, Integers]:
    """By age: for savers, and for pensioners."""
    years = retirement_age - 1 - np.arange(last_age + 2)
    return np.maximum(years, 0), np.minimum(years, -1)
