"""What members can know of themselves. Plain code and choice rules read the same figures."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...base.amounts import Array, Integers, Mask, quotient
from ...world.streams import personal_uniform
from ..capital.pricing import pension_per_euro

if TYPE_CHECKING:
    from ..stage import Stage


class OwnFigures:
    """Of some members of one cohort, in rising order: a row each, by scenario or for all."""

    def __init__(self, model: "Stage", born: int, members: Integers) -> None:
        self._model, self._born, self._members = model, born, members
        self._roster = roster = model.members.roster
        self._first = roster.firsts[members]
        self._rows = roster.rows_of(members) if born in roster.real else self._first

    def figure(self, name: str) -> Any:
        return getattr(self, name)()

    def trait(self, name: str) -> Any:
        return self._model.scheme.members.column(name)[self._roster.positions[self._first], None]

    def capital(self) -> Array:
        return self._per_head(self._model.members.owners.worth(self._born, self._rows))

    def rights(self) -> Array:
        return self._per_head(self._model.rights.members.of_members(self._born, self._rows))

    def pension(self) -> Array:
        model, rights = self._model, self._model.rights.members
        pensions = model.members.owners.worth(self._born, self._rows, pension_per_euro)
        if self._born in rights.holdings:
            pensions += rights.of_members(self._born, self._rows) * rights.if_now(self._rows)
        return self._per_head(pensions)

    def replacement_rate(self) -> Array:
        model, roster = self._model, self._roster
        pay = roster.mean_pay(self._rows) * model.scheme.wages.level(roster.year + 1)
        return quotient(self.pension(), self._where_real(pay) * model.price_surprise, np.inf)

    def pay(self) -> Array:
        return self._where_real(self._roster.pay[self._rows])

    def alive(self) -> Mask:
        return self._where_real(self._roster.alive[0, self._rows]) > 0

    def retired(self) -> Mask:
        return self._where_real(1.0 * self._roster.retired[self._rows]) > 0

    def retirement_age(self) -> Array:
        planned = self._model.members.plans.of_rows("retirement_age", self._first)
        ages = np.where(np.isnan(planned), self._model.scheme.retirement_age, planned)
        past = self._roster.retired_at[self._rows]
        if np.isnan(past).all():
            return ages
        past = self._where_real(np.nan_to_num(past))
        return np.where(past > 0, past, ages)

    def extra_saving(self) -> Array:
        return self._model.members.plans.of_rows("extra_saving", self._first)

    def years_to_live(self) -> Array:
        roster, rows = self._roster, self._first
        alive = self._model.trend.basis_of(self._model.year).own_survival(
            self._model.year - roster.born[rows], roster.sexes[0, rows], roster.longevity[rows]
        )
        return np.asarray(alive.sum(axis=1, keepdims=True))

    def years_priced(self) -> Array:
        year = self._model.year
        alive = self._model.trend.basis_of(year).survival(year - self._roster.born[self._first])
        return np.asarray(alive.sum(axis=1, keepdims=True))

    def engagement(self) -> Array:
        roster = self._roster
        return personal_uniform(roster.seed, roster.keys[self._first], "engagement")[:, None]

    def _where_real(self, by_row: Array) -> Array:
        real = self._roster.real_rows(self._born, self._rows)
        return self._of_members(by_row[:, None] if real is None else by_row[:, None] * real)

    def _per_head(self, held: Array) -> Array:
        roster = self._roster
        if not (alive := roster.alive[0, self._rows, None] > 0).all():
            held = held * alive
        return self._of_members(
            held if roster.beyond is None else held / roster.beyond_of(self._rows)
        )

    def _of_members(self, by_row: Array) -> Array:
        return self._roster.folded(self._rows, by_row)[1]
