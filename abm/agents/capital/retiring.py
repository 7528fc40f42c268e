"""Those who retire settle with the buffer, and take any lump sum."""

from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import (
    Amount,
    Array,
    anywhere,
    as_amount,
    per_scenario,
    quotient,
    ratio,
    read_only,
)
from ...base.table import Rows
from ...money.parties import HOUSEHOLDS, Purpose
from ...policies.answers import ask
from ..people.base import Retirees
from .asking import Shown, ask_lump_sums
from .pots import Kind

if TYPE_CHECKING:
    from ..stage import Stage


def retire(model: "Stage", closing: bool) -> None:
    """At the start or the close of the year. All who retire then share what the buffer offers."""
    batches: list[Retirees] = []
    for people in model.people:
        batches += people.retire(closing)
    if not batches:
        return
    from_buffer = model.buffer.offer(sum([each.careers for each in batches], 0.0))
    spent: list[int] = []
    for batch in sorted(batches):
        if anywhere(batch.careers) and batch.pots:
            _settle(model, batch, _rows(batch.pots), from_buffer)
        if batch.pots:
            spent += _take_lump_sums(model, batch, closing)
    model.pots.close(sorted(spent))
    for batch in batches:
        if batch.rows is not None:
            model.members.after_retiring(batch, closing)


def passed_on(model: "Stage", capital: Array, careers: Amount) -> Amount:
    """A sharing rule's euros are those of a whole standard career, at base-year wages."""
    careers = careers * model.census.wage_level * model.price_surprise
    rule = model.scheme.sharing.passed_on
    if type(careers) is float and careers == 1:
        return ask(rule, read_only(capital), scenarios=model.scenarios)
    each = per_scenario(ratio(capital, careers, otherwise=0.0), model.scenarios)
    return ask(rule, each, scenarios=model.scenarios) * careers


def _settle(model: "Stage", batch: Retirees, rows: Rows, per_career: Amount) -> None:
    """The rule acts on their total, and the outcome is shared by capital."""
    pots, ledger, buffer = model.pots, model.ledger, model.buffer
    if len(inside := [pot for pot in batch.pots if pots.inside[pot]]) < len(batch.pots):
        rows = _rows(inside)
    capitals, from_buffer = pots.capital(rows), per_career * batch.careers
    total = capitals.sum(axis=0) if len(inside) > 1 else capitals[0].copy()
    shares: Array | None = None
    if len(inside) > 1:
        weights = np.where(total == 0, pots.of_people("careers", rows), capitals)
        shares = quotient(weights, weights.sum(axis=0))

    def by_pot(euros: Amount) -> Array:
        return np.asarray(euros).reshape(1, -1) if shares is None else shares * euros

    if anywhere(from_buffer):
        ledger.pay_in(buffer.account, rows, Purpose.SHARING, by_pot(from_buffer))
        total += from_buffer
    if anywhere(passed := buffer.accepts(passed_on(model, total, batch.careers))):
        ledger.pay_out(rows, buffer.account, Purpose.SHARING, by_pot(passed))


def _take_lump_sums(model: "Stage", batch: Retirees, closing: bool) -> list[int]:
    """Returns the pots that this leaves with nothing to pay."""
    pots, notes = model.pots, model.member_notes
    named, rows = batch.rows is not None, _rows(batch.pots)
    if named:
        notes.capitals_at_retirement(pots.shares(rows, pots.capital(rows)))
        if not (by_rule := [pot for pot in batch.pots if pots.kind[pot] == Kind.SCHEME]):
            return []
        batch, rows = batch._replace(pots=by_rule), _rows(by_rule)
    shown = Shown(model, rows, retiring=True)
    if not pots.some_spent:
        shown.known_members = batch.members
    sums = ask_lump_sums(model.scheme.payout.at_retirement, shown)
    if not (shown.all_is_taken or anywhere(sums)):
        return []
    model.ledger.pay_out(rows, HOUSEHOLDS, Purpose.PENSION, sums)
    model.cohort_table.note("pension", pots.cohort[rows], sums)
    if named:  # a lump sum counts as the pension that it would buy
        prices = model.trend.basis_of(model.year + closing).at_rate(
            0, model.scheme.valuation.discount_rate
        )
        notes.lump_sums(
            pots.shares(rows, sums), as_amount(prices[pots.age[batch.pots[0]] + closing])
        )
    if not shown.all_is_taken:
        spent = sums.any(axis=0) & ~pots.capital(rows).any(axis=0)
        if not (spent | ~shown.members.any(axis=0)).all():
            if spent.any():
                pots.put("unspent", rows, np.where(spent, 0.0, 1.0))
                pots.some_spent = True
            return []
    pots.cashed_out.append(batch.cohort)
    return batch.pots


def _rows(pots: list[int]) -> Rows:
    return slice(pots[0], pots[0] + 1) if len(pots) == 1 else np.array(pots)
