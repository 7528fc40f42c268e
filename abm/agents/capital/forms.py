"""The form in which a member takes the pension. Each is an exchange at equal value."""

from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Array, Integers, Mask, as_amount, quotient
from ...base.errors import warn
from ...base.marks import without_capital
from ...money.parties import HOUSEHOLDS, Purpose
from ...pricing import Annuitants
from ..people.holdings import Holdings
from ..people.notes import own_shares
from ..people.plans import FORM
from ..rights.exchanging import values_of
from .pots import Kind
from .pricing import payments, priced, pricing_of

if TYPE_CHECKING:
    from ..stage import Stage


def take_forms(model: "Stage", cohort: int, rows: Integers, closing: bool) -> None:
    """For members of one cohort who have just retired, at the start or the close of the year."""
    roster, plans = model.members.roster, model.members.plans
    if not (any(map(plans.is_made, FORM)) and (rows := rows[roster.weights[0, rows] > 0]).size):
        return
    span = slice(rows.item(0), rows.item(-1) + 1)
    fixed, trade, high_years = (
        plans.by_row(name, span)[rows - span.start]
        for name in ("fixed", "trade_partner", "high_years")
    )
    retirees = _Retirees(model, cohort, closing)
    if (trading := rows[(trade != 0) & (roster.counted_alive[1, rows] > 0)]).size:
        retirees.trade_partners_pension(trading)
    if (fixing := rows[fixed != 0]).size:
        retirees.fix(fixing)
    lump_sum, low = (plans.of_rows(name, rows) for name in ("lump_sum", "low"))
    if (taking := lump_sum.any(axis=1)).any():
        retirees.take_lump_sums(rows[taking], lump_sum[taking])
    for years in np.unique(high_years[(steep := (low < 1).any(axis=1))]).tolist():
        these: Mask = steep & (high_years == years)
        retirees.go_high_low(rows[these], 1 / low[these] - 1, int(years))
    payout, chosen = model.scheme.payout, trading.size or fixing.size or (taking | steep).any()
    if chosen and without_capital.is_on(payout.yearly) and model.pots.of_cohort(cohort):
        warn(
            f"{type(payout).__name__} ignores the capital, so the form that members choose for "
            "their pension is no exchange at equal value, and the fund bears the difference. Use "
            "a payout rule such as MarketAnnuity."
        )


class _Retirees:
    """Tables have a row for each of the `rows` that a method is given."""

    def __init__(self, model: "Stage", cohort: int, closing: bool) -> None:
        self._model, self._cohort, self._closing = model, cohort, closing
        self._pots, self._owners = model.pots, model.members.owners
        self._rights, self._born = model.rights.members, model.cohort_table.birth_year.item(cohort)
        self._age = model.year - self._born
        self._wait = int(model.scheme.cash_flows == "end")

    def trade_partners_pension(self, rows: Integers) -> None:
        model = self._model
        before = self._prices_of_rights(rows)
        model.members.roster.covers[rows] = False
        if before is not None:
            after = self._prices_of_rights(rows)
            assert after is not None
            self._rights.rescale(rows, quotient(before, after, otherwise=1.0))
        for pot in self._own_pots(rows):
            self._pots.partner_alive[pot] = 0

    def fix(self, rows: Integers) -> None:
        for pot in self._own_pots(rows):
            self._pots.set_kind(pot, Kind.FIXED)

    def take_lump_sums(self, rows: Integers, shares: Array) -> None:
        model, ledger = self._model, self._model.ledger
        euros = np.zeros((len(rows), model.scenarios))
        for pot, places in self._holding(rows):
            taken, total = self._owners.debit(pot, rows[places], shares[places])
            ledger.pay_out(slice(pot, pot + 1), HOUSEHOLDS, Purpose.PENSION, total[None])
            euros[places] += taken
        cohort, weights = np.array([self._cohort]), self._owners.weights[rows]
        if (prices := self._prices_of_rights(rows)) is not None:
            taken = self._give_up_rights(rows, shares, prices)
            total = (weights @ taken)[None]
            ledger.relay(model.fund.account, cohort, HOUSEHOLDS, Purpose.PENSION, total)
            euros += taken
        model.cohort_table.note("pension", cohort, (weights @ euros)[None])
        basis = model.trend.basis_of(model.year + self._closing)
        annuity = basis.at_rate(0, model.scheme.valuation.discount_rate)
        model.member_notes.lump_sums(
            own_shares(rows, euros), as_amount(annuity[self._age + self._closing])
        )

    def go_high_low(self, rows: Integers, extra: Array, years: int) -> None:
        """Part of the value buys a fixed pension for some `years`: `extra` times the rest."""
        model, pots, ledger, owners = self._model, self._pots, self._model.ledger, self._owners
        sources, prices = self._holding(rows), self._prices_of_rights(rows)
        if not sources and prices is None:
            return
        high = pots.open(self._cohort, self._age, True, Holdings(rows, model.scenarios), Kind.FIXED)
        pots.last_age[high] = self._age + self._closing + years - 1
        pots.put("units", high, np.zeros(model.scenarios))
        if prices is None:
            pots.put("unspent", high, pots.unspent[[pot for pot, _ in sources]].max(axis=0))
        cost = extra * self._price(high)
        for pot, places in sources:
            shares = quotient(cost[places], cost[places] + self._price(pot))
            taken, total = owners.debit(pot, rows[places], shares)
            owners.credit(high, rows[places], taken)
            ledger.move(pot, high, total)
        if prices is not None:
            taken = self._give_up_rights(rows, quotient(cost, cost + prices), prices)
            total = owners.credit(high, rows, taken)[None]
            ledger.pay_in(model.fund.account, slice(high, high + 1), Purpose.CONVERSION, total)

    def _holding(self, rows: Integers) -> list[tuple[int, Integers]]:
        """Each pot in which some of them have a share for life, and who those are."""
        pots = [pot for pot in self._pots.of_cohort(self._cohort) if self._pots.for_life(pot)]
        found = [(pot, np.flatnonzero(np.isin(rows, self._owners.of(pot).holders))) for pot in pots]
        return [(pot, places) for pot, places in found if len(places)]

    def _own_pots(self, rows: Integers) -> list[int]:
        owners = self._owners
        return [
            owners.peel(pot, np.isin(owners.of(pot).holders, rows))
            for pot, _ in self._holding(rows)
        ]

    def _price(self, pot: int) -> Array:
        curve, decrease = pricing_of(self._model, self._pots.kind[pot])
        due = payments(self._model, np.array([pot])).between(int(self._closing))
        return np.asarray(priced(due, curve, self._wait, decrease)[0])

    def _prices_of_rights(self, rows: Integers) -> Array | None:
        model, roster = self._model, self._model.members.roster
        if self._born not in self._rights.holdings:
            return None
        people = Annuitants(
            np.full(len(rows), self._age),
            np.zeros(len(rows), dtype=bool),
            model.scheme.retirement_age,
            model.scheme.partner_share * roster.cover_by_scenario(rows),
            np.maximum(model.year - roster.partner_born[rows], 0),
        )
        return values_of(model, model.basis.payments(people).between(int(self._closing)))

    def _give_up_rights(self, rows: Integers, shares: Array, prices: Array) -> Array:
        """Returns their value."""
        value = self._rights.of_members(self._born, rows) * shares * prices
        self._rights.rescale(rows, 1 - shares)
        self._model.fund.release(self._owners.weights[rows] @ value)
        return np.asarray(value)
