"""The DataCollector's notes on members, which their cohorts report as they pay and are paid."""

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np

from ..base.amounts import Amount, Array, Integers
from ..world.members import FACTS
from .member_data import (
    BATCHES,
    BENEFITS,
    CASH_FLOWS,
    OUTCOMES,
    REAL_PENSION,
    VALUES,
    MemberData,
    Piece,
    batch_columns,
)

if TYPE_CHECKING:
    from ..agents import MemberCohort
    from ..agents.holdings import Holdings
    from ..agents.member_capital import Pool
    from ..model import PensionModel

_PAID, _RECEIVED = 0, 1
_OPENING, _GAINS = 0, 1
YEARS_AHEAD = 10  # Regeling Pensioenwet 14b


class MemberLog:
    def __init__(self, model: "PensionModel", keep: Collection[str]) -> None:
        scheme, size = model.scheme, len(model.scheme.members)
        self._outcomes: dict[str, dict[tuple[int, int], Piece]] = {
            name: {} for name in OUTCOMES if name in keep
        }
        self._values: Array | None = np.zeros((2, size, BATCHES)) if VALUES in keep else None
        self._benefits: Array | None = np.zeros((2, size, BATCHES)) if BENEFITS in keep else None
        ages = scheme.mortality.last_age + 1 - scheme.career.entry_age
        self._flows: Array | None = np.zeros((size, ages)) if CASH_FLOWS in keep else None
        self._facts = np.full((len(FACTS), size), np.nan)
        self._batches = batch_columns(model.draws.scenarios)

    def opening(self, cohort: "MemberCohort") -> None:
        """What members hold when the accounts start counts as paid in."""
        if self._wants_payments or self._benefits is not None:
            held = self._held(cohort, self._columns(cohort))
            self._add(_PAID, cohort, slice(None), held, later=True)
            if self._benefits is not None:
                self._benefits[_OPENING, cohort.roster.positions] = held[:, :-1]

    def gains(self, pool: "Pool", per_euro: Amount) -> None:
        if self._benefits is not None:
            cohort, rows = pool.cohort, pool.rows
            columns = self._columns(cohort)[:, :-1] * np.reshape(per_euro * pool.level, (-1, 1))
            sums = pool.holdings.summed(cohort.roster.alive[:, rows], columns)
            self._benefits[_GAINS, cohort.roster.positions[rows]] += sums

    def premiums(self, cohort: "MemberCohort", rate: Amount) -> None:
        if self._wants_payments:
            columns, roster = self._columns(cohort) * np.reshape(rate, (-1, 1)), cohort.roster
            sums = (
                columns.sum(axis=0) if cohort.taking_part is None else cohort.taking_part @ columns
            )
            self._add(_PAID, cohort, slice(None), (roster.alive[0] * roster.base)[:, None] * sums)

    def pensions(
        self,
        cohort: "MemberCohort",
        rows: Integers | slice,
        holdings: "Holdings",
        weights: Array,
        each: Amount,
    ) -> None:
        """A partner's pension counts for the member."""
        if self._wants_payments:
            columns = self._columns(cohort) * np.reshape(each, (-1, 1))
            self._add(_RECEIVED, cohort, rows, holdings.summed(weights, columns))

    def pension(
        self,
        cohort: "MemberCohort",
        rows: Integers,
        holdings: "Holdings",
        each: Amount,
        local: bool,
        first: bool,
        retired_before_the_run: bool,
    ) -> None:
        """The first pension is an outcome. In real terms, that of earlier retirees comes later."""
        model = cohort.model
        if first:
            self.outcome(
                "member_pension", cohort, rows, holdings, each / model.price_surprise, local
            )
        if model.year == model.scheme.first_year + YEARS_AHEAD if retired_before_the_run else first:
            self.outcome(REAL_PENSION, cohort, rows, holdings, each / model.price_level, local)

    def outcome(
        self,
        name: str,
        cohort: "MemberCohort",
        rows: Integers,
        holdings: "Holdings",
        factor: Amount,
        local: bool,
    ) -> None:
        """Add to the outcome of those who lived to retire. `local` holdings have only `rows`."""
        places = np.flatnonzero(~np.isnan(cohort.roster.retired_at[rows]))
        if name in self._outcomes and places.size:
            term = holdings.outcome(places if local else rows[places], factor)
            pieces, key = self._outcomes[name], (cohort.birth_year, int(rows[0]))
            terms = pieces[key].blocks[0] if key in pieces else ()
            pieces[key] = Piece(cohort.roster.positions[rows[places]], ((*terms, term),))

    def leaver(self, cohort: "MemberCohort") -> None:
        roster = cohort.roster
        self._facts[:, roster.positions] = [getattr(roster, name) for name in FACTS]
        if (
            cohort.age >= cohort.model.scheme.mortality.last_age
            and cohort.model.scheme.lives.deaths == "drawn"
        ):
            self._facts[FACTS.index("died_at"), roster.positions[roster.alive[0] > 0]] = cohort.age

    def data(self, model: "PensionModel") -> MemberData:
        """What living members still hold counts as received."""
        values, flows = (
            None if each is None else each.copy() for each in (self._values, self._flows)
        )
        for cohort in model.member_cohorts.values():
            self.leaver(cohort)
            if self._wants_payments:
                held = self._held(cohort, self._columns(cohort))
                self._add(_RECEIVED, cohort, slice(None), held, later=True)
        facts = dict(zip(FACTS, self._facts.copy(), strict=True))
        lives = model.scheme.members.table.assign(**facts)
        lives.loc[lives["status"] == "retired", ["retired_at", "average_pay"]] = np.nan
        data = MemberData(
            lives=lives,
            outcomes={name: list(pieces.values()) for name, pieces in self._outcomes.items()},
            values=self._values,
            cash_flows=self._flows,
            batch_sizes=self._batches.sum(axis=0),
            benefits=None if self._benefits is None else self._benefits.copy(),
        )
        self._values, self._flows = values, flows
        return data

    @property
    def _wants_payments(self) -> bool:
        return self._values is not None or self._flows is not None

    def _columns(self, cohort: "MemberCohort") -> Array:
        """Weights over scenarios: discounted by batch, and last undiscounted over all."""
        discounted = self._batches * np.reshape(cohort.model.ledger.discount, (-1, 1))
        return np.column_stack([discounted, np.ones(len(discounted))])

    @staticmethod
    def _held(cohort: "MemberCohort", columns: Array) -> Array:
        held = np.zeros((len(cohort.roster.count), BATCHES + 1)) + cohort.accrued.summed_value(
            columns
        )
        for pool in cohort.capital.pools():
            alive = cohort.roster.alive[:, pool.rows]
            held[pool.rows] += pool.holdings.summed(
                alive, columns * np.reshape(pool.level, (-1, 1))
            )
        return held

    def _add(
        self,
        side: int,
        cohort: "MemberCohort",
        rows: Integers | slice,
        sums: Array,
        later: bool = False,
    ) -> None:
        model, positions = cohort.model, cohort.roster.positions[rows]
        if self._values is not None:
            self._values[side, positions] += sums[:, :-1]
        if self._flows is not None and model.year >= model.scheme.accounts_start:
            # Dated by the birthday on which it falls: after the year's return, that is the next.
            date = (
                cohort.age
                - model.scheme.career.entry_age
                + (later or model.market_year == model.year)
            )
            if date >= self._flows.shape[1]:
                self._flows = np.pad(self._flows, ((0, 0), (0, date + 1 - self._flows.shape[1])))
            self._flows[positions, date] += sums[:, -1] if side == _RECEIVED else -sums[:, -1]
