"""The DataCollector's notes on members, which the engine reports as they pay and are paid."""

from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial

import numpy as np

from ..agents import Stage
from ..agents.capital.own_money import may_save_beside
from ..agents.people.holdings import Holdings
from ..agents.people.notes import Shares
from ..base.amounts import Amount, Array, Integers, Mask, per_scenario
from ..base.state import Stateful
from ..base.table import ALL
from ..world.members import FACTS
from .consumption import Consumption
from .facts import Facts
from .member_data import (
    BATCHES,
    BENEFITS,
    CASH_FLOWS,
    CONSUMPTION,
    OUTCOMES,
    REAL_PENSION,
    VALUES,
    Batches,
    CorrectedBatches,
    MemberData,
    Part,
    reacting,
)

_PAID, _RECEIVED = 0, 1
_OPENING, _GAINS = 0, 1
YEARS_AHEAD = 10  # Regeling Pensioenwet 14b


class MemberLog(Stateful):
    """Arrays go by the members' numbers. What a partner gets counts for the member."""

    def __init__(self, model: Stage, keep: Collection[str]) -> None:
        self._model, self._roster = model, model.members.roster
        scheme, size = model.scheme, self._roster.members
        self._outcomes: dict[str, dict[int, list[Part]]] = {
            name: {} for name in OUTCOMES if name in keep
        }
        self._values: Array | None = np.zeros((2, size, BATCHES)) if VALUES in keep else None
        self._benefits: Array | None = np.zeros((2, size, BATCHES)) if BENEFITS in keep else None
        ages = scheme.mortality.last_age + 1 - scheme.career.entry_age
        self._flows: Array | None = np.zeros((size, ages)) if CASH_FLOWS in keep else None
        self._facts = np.full((len(FACTS), size), np.nan)
        self._ways: dict[int, tuple[Array, Integers]] = {}  # by birth year, where members split
        self._has_gaps = False  # whether some have an outcome in only some scenarios
        self._batches = self._valued = Batches(model.draws.scenarios)
        self._consumption = None
        if size and CONSUMPTION in keep:
            self._consumption = Consumption(model, self._batches)
        self.wants_gains = bool(size) and self._benefits is not None
        self._wants_payments = bool(size) and (self._values is not None or self._flows is not None)

    def correct(self, corrections: Array) -> None:
        """Use control variates for present values."""
        self._valued = CorrectedBatches(self._model.draws.scenarios, corrections)

    # What the engine reports.

    def opening(self) -> None:
        """What members hold when the accounts start counts as paid in."""
        if self._wants_payments:
            self._add(_PAID, self._held, later=True)
        if self._benefits is not None and self.wants_gains:
            self._benefits[_OPENING] = self._held(True)

    def turn_of_year(self) -> None:
        if self._consumption:
            self._consumption.turn_of_year()

    def start_work(self) -> None:
        if self._consumption:
            self._consumption.start_work()

    def premiums(self, cohorts: Integers, rates: Amount) -> None:
        table = self._model.cohort_table
        if (self._wants_payments or self._consumption) and (named := table.named[cohorts]).any():
            rates = np.broadcast_to(rates, (len(cohorts), self._model.scenarios))[named]
            born = table.birth_year[cohorts[named]]
            self._add(_PAID, partial(self._premiums, born, rates))
            if self._consumption:
                self._consumption.premiums(born, rates)

    def own_saving(self, shares: Shares) -> None:
        self._add(_PAID, partial(self._summed, shares, self._roster.counted_alive))
        if self._consumption:
            self._consumption.receive(shares, sign=-1)

    def gains(self, shares: Shares) -> None:
        if self._benefits is not None:
            self._benefits[_GAINS] += self._summed(shares, self._roster.counted_alive, True)

    def pensions(self, shares: Shares) -> None:
        """The first pension is an outcome. In real terms, that of earlier retirees comes later."""
        model, roster = self._model, self._roster
        if not roster.size:
            return
        first = roster.awaits_pension
        real = first & ~roster.retired_before_the_run
        if model.year == model.scheme.first_year + YEARS_AHEAD:
            real |= roster.retired_before_the_run & (roster.counted_alive[0] > 0)
        self._note_payments(shares)
        if self._consumption:
            self._consumption.receive(shares, who=roster.retired)
        self._note("member_pension", shares, first, model.price_surprise)
        self._note(REAL_PENSION, shares, real, model.price_level)

    def capitals_at_retirement(self, shares: Shares) -> None:
        self._note(
            "member_capital", shares, self._roster.awaits_pension, self._model.price_surprise
        )

    def lump_sums(self, shares: Shares, annuity: Amount) -> None:
        model, first = self._model, self._roster.awaits_pension
        annuity = np.where(annuity, annuity, 1.0)
        self._note_payments(shares)
        if self._consumption:
            self._consumption.lump_sums(shares)
        self._note("member_pension", shares, first, model.price_surprise * annuity)
        self._note(REAL_PENSION, shares, first, model.price_level * annuity)

    def close_year(self) -> None:
        if self._consumption:
            self._consumption.close_year()

    def leaver(self, birth_year: int) -> None:
        model, roster = self._model, self._roster
        rows, age = roster.spans[birth_year], model.year - birth_year
        facts = {name: getattr(roster, name)[rows].copy() for name in FACTS}
        if age >= model.basis.last_age and model.scheme.lives.deaths == "drawn":
            facts["died_at"][roster.alive[0, rows] > 0] = age
        for name in ("retired_at", "average_pay"):
            facts[name][roster.retired_before_the_run[rows]] = np.nan
        ways, members = np.array([*facts.values()]), roster.members_born[birth_year]
        self._facts[:, members] = ways[:, roster.firsts[members] - rows.start]
        if (real := roster.real.get(birth_year)) is not None:
            picks = real * np.arange(len(real), dtype=np.float64)[:, None]
            picks = roster.folded(np.arange(rows.start, rows.stop), picks)[1]
            self._ways[birth_year] = ways, picks.astype(np.int64)

    # What comes out.

    def data(self) -> MemberData:
        """What living members still hold counts as received."""
        model, roster = self._model, self._roster
        values, flows = (
            None if each is None else each.copy() for each in (self._values, self._flows)
        )
        for cohort in model.cohorts:
            if cohort.named:
                self.leaver(cohort.birth_year)
        if self._wants_payments:
            self._add(_RECEIVED, self._held, later=True)
        positions = roster.positions[roster.firsts]
        rows, lives = np.argsort(positions), model.scheme.members.table
        if roster.size:
            lives = lives.assign(**dict(zip(FACTS, self._facts[:, rows], strict=True)))
        data = MemberData(
            lives=lives,
            positions=positions,
            outcomes={
                name: {born: list(parts) for born, parts in by_year.items()}
                for name, by_year in self._outcomes.items()
            },
            values=None if self._values is None else self._values[:, rows],
            cash_flows=None if self._flows is None else self._flows[rows],
            batch_sizes=self._batches.sizes,
            benefits=None if self._benefits is None else self._benefits[:, rows],
        )
        self._values, self._flows = values, flows
        if own := self._consumption:
            data = replace(
                data, consumption=own.sums[:, rows], unit=own.unit, lives_ended=own.is_whole()
            )
        reacts = model.lookout.reacted or self._has_gaps or may_save_beside(model)
        return reacting(data, self._by_scenario(rows)) if reacts else data

    def _by_scenario(self, order: Integers) -> Facts | None:
        if not self._ways:
            return None
        ways, count = [self._facts], self._roster.members
        picks = np.arange(count, dtype=np.int32)[:, None].repeat(self._model.scenarios, axis=1)
        for born, (own, places) in self._ways.items():
            picks[self._roster.members_born[born]] = count + places
            ways.append(own)
            count += own.shape[1]
        return Facts(np.hstack(ways), picks[order])

    def _note(self, name: str, shares: Shares, who: Mask, divisor: Amount) -> None:
        if name not in self._outcomes or not who.any():
            return
        roster = self._roster
        cohorts = set(roster.cohort[who].tolist())
        for row, held in enumerate(shares.holdings):
            member = roster.size if held is None else held.holders.item(0)
            if held is None or member >= roster.size or roster.cohort.item(member) not in cohorts:
                continue
            places = who[held.holders[held.holders < roster.size]].nonzero()[0]
            if len(places):
                born = roster.born.item(member)
                parts = self._outcomes[name].setdefault(born, [])
                savings = shares.own_savings is not None and shares.own_savings.item(row)
                parts += self._parts(born, held, places, shares.of(row) / divisor, savings)

    def _parts(
        self, born: int, held: Holdings, places: Integers, factor: Array, savings: bool
    ) -> list[Part]:
        roster, rows = self._roster, held.holders[places]
        if (real := roster.real_rows(born, rows)) is None and not savings and roster.beyond is None:
            return [
                Part(roster.member[holders], payments, table, factor)
                for holders, payments, table in held.factors(places)
            ]
        members, table = roster.folded(rows, held.values(places) / roster.beyond_of(rows))
        if savings:
            where = table * factor != 0
        else:
            where = np.True_ if real is None else roster.folded(rows, real.astype(float))[1] > 0
        if where.all():
            return [Part(members, None, table, factor)]
        self._has_gaps = True
        return [Part(members, None, table, factor, where=np.asarray(where))]

    def _note_payments(self, shares: Shares) -> None:
        if self._wants_payments:
            roster = self._roster
            self._add(
                _RECEIVED,
                partial(
                    self._summed, shares, roster.counted_alive * [roster.retired, roster.widowed]
                ),
            )

    def _summed(self, shares: Shares, weights: Array, discounted: bool) -> Array:
        """By member and batch, with `weights` by person."""
        size = self._roster.size
        sums = np.zeros(((1 + self._roster.has_partners) * size, BATCHES))
        for held, row in shares.per_unit(self._model.ledger.discount if discounted else 1.0):
            sums[held.holders] += held.summed(partial(self._batched(discounted).sums, row))
        sums *= weights.reshape(-1, 1)[: len(sums)]
        return self._by_member(sums[:size] + sums[size:] if len(sums) > size else sums)

    def _by_member(self, by_row: Array) -> Array:
        roster = self._roster
        return np.add.reduceat(by_row, roster.firsts) if roster.real else by_row

    def _premiums(self, born: Integers, rates: Array, discounted: bool) -> Array:
        roster, sums = self._roster, self._sums(discounted)
        span = roster.span(born[0], born[-1])
        places = np.searchsorted(born, roster.born[span])
        paid = np.zeros((roster.size, BATCHES))
        paid[span] = sums(rates)[places]
        for year, rate in zip(born.tolist(), rates, strict=True):
            if (marks := roster.in_the_fund(year)) is not None:
                paid[roster.spans[year]] = sums(marks * rate)
        paid[span] *= (roster.counted_alive[0, span] * roster.base[span] * roster.present[span])[
            :, None
        ]
        return self._by_member(paid)

    def _held(self, discounted: bool) -> Array:
        model, alive, rights = self._model, self._roster.counted_alive, self._model.rights.members
        held = self._summed(model.pots.shares(ALL, model.pots.capital()), alive, discounted)
        if rights.holdings:
            prices, holdings = rights.closing_prices(), [*rights.holdings.values()]
            weights = alive.ravel() * (prices[:, 0] if prices.shape[1] == 1 else 1.0)
            if prices.shape[1] > 1:
                holdings = [each.take(np.arange(len(each.holders))) for each in holdings]
                for each in holdings:
                    each.scale(prices[each.holders])
            held += self._summed(Shares(holdings, rights.level[0]), weights, discounted)
            per_euro = self._sums(discounted)(np.ones((1, model.scenarios)))
            linked = weights[: self._roster.size] * rights.pay_linked
            held += self._by_member(linked[:, None] * per_euro)
        return held

    def _batched(self, discounted: bool) -> Batches:
        return self._valued if discounted else self._batches

    def _sums(self, discounted: bool) -> Callable[[Array], Array]:
        discount = self._model.ledger.discount if discounted else 1.0
        weights = per_scenario(discount, self._model.scenarios)
        return partial(self._batched(discounted).sums, weights)

    def _add(self, side: int, sums: Callable[[bool], Array], later: bool = False) -> None:
        """`sums` gives a row for every member, discounted or not."""
        model, roster = self._model, self._roster
        if self._values is not None:
            self._values[side] += sums(True)
        if self._flows is not None and model.year >= model.scheme.accounts_start:
            # Dated by the birthday on which it falls: after the year's return, that is the next.
            rows = roster.present[roster.firsts].nonzero()[0]
            year = roster.year + (later or model.market_year == model.year)
            dates = year - roster.born[roster.firsts[rows]] - model.scheme.career.entry_age
            if (lacking := dates.max(initial=0) + 1 - self._flows.shape[1]) > 0:
                self._flows = np.pad(self._flows, ((0, 0), (0, lacking)))
            self._flows[rows, dates] += sums(False)[rows].sum(axis=1) * (
                1 if side == _RECEIVED else -1
            )
