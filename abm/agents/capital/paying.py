"""Pensions from capital: pooling the pensioners' results, paying out, and topping up."""

from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Amount, Array, anywhere, quotient, ratio, read_only
from ...base.table import Rows, rows_where
from ...money.parties import HOUSEHOLDS, Purpose
from .asking import Shown, ask_claims, ask_pensions
from .beside import own_pensions
from .pots import Kind

if TYPE_CHECKING:
    from ..stage import Stage


def pay_pensions(model: "Stage") -> tuple[Amount, Amount]:
    """Returns this year's total and last year's, of the pensions that run on."""
    pots, ledger = model.pots, model.ledger
    if not pots.some_draw or (drawing := rows_where(pots.drawing)) is None:
        return 0.0, 0.0
    pooled, alone = _pool_results(model)
    by_rule = pots.drawing & (pots.kind == Kind.SCHEME)
    if (beside := np.flatnonzero(pots.drawing & ~by_rule)).size:
        _pay(model, beside, own_pensions(model, beside))
    for is_new in (False, True):
        if (rows := rows_where(by_rule & (pots.has_drawn != is_new))) is not None:
            result = pooled
            if not pots.inside[rows].all():
                result = np.where(pots.inside[rows, None], pooled, alone[rows])
            pensions = ask_pensions(model.scheme.payout.yearly, Shown(model, rows), is_new, result)
            _pay(model, rows, pensions)

    paid, before = pots.drawn[drawing].copy(), pots.paid[drawing]
    if (top_ups := _top_ups(model, drawing, paid, before)) is not None:
        ledger.relay(
            model.buffer.account, pots.cohort[drawing], HOUSEHOLDS, Purpose.SHARING, top_ups
        )
        paid += top_ups
    runs_on = 1.0 * (pots.was_paid & ~pots.ending())[drawing]
    totals = runs_on @ paid, runs_on @ before
    received = _less_costs(model, drawing, paid)
    model.cohort_table.note("pension", pots.cohort[drawing], received)
    model.member_notes.pensions(pots.shares(drawing, received))
    pots.put("paid", drawing, paid)
    pots.has_drawn[drawing] = pots.was_paid[drawing] = pots.some_paid = True
    return totals


def _pay(model: "Stage", rows: Rows, pensions: Array) -> None:
    _leave_no_dust(model, rows, pensions)
    if model.members.roster.size:
        model.members.owners.find_owners(rows, pensions)
    model.ledger.pay_out(rows, HOUSEHOLDS, Purpose.PENSION, pensions)
    model.pots.put("drawn", rows, pensions)


def _less_costs(model: "Stage", rows: Rows, paid: Array) -> Array:
    """What a pot pays out has to cover the pension, and the costs of paying it."""
    if not (share := model.scheme.pension_costs):
        return paid
    costs = paid * share / (1 + share) * (model.pots.kind[rows, None] != Kind.OWN)
    fund, cohorts = model.fund, model.pots.cohort[rows]
    model.ledger.relay(fund.account, cohorts, HOUSEHOLDS, Purpose.PENSION, -costs)
    fund.pay_costs(costs.sum(axis=0))
    return np.asarray(paid - costs)


def _leave_no_dust(model: "Stage", rows: Rows, pensions: Array) -> None:
    """A last pension takes any rounding error along, or that would count as a share in the fund."""
    for place in model.pots.ending()[rows].nonzero()[0].tolist():
        capital = model.pots.capital(rows)[place]
        np.copyto(pensions[place], capital, where=abs(pensions[place] - capital) < 1e-12 * capital)


def _pool_results(model: "Stage") -> tuple[Amount, Array]:
    """The result per unit of weight: the pool's, and by pot that of those who stand outside it.

    The fund passes the money on, and keeps none.
    """
    pots, claim = model.pots, model.scheme.options.claim
    alone, pooled = np.zeros((pots.size, 1)), 0.0
    if claim is None:
        return pooled, alone
    running = pots.drawing & pots.has_drawn & (pots.kind == Kind.SCHEME)
    if (outside := rows_where(running & ~pots.inside)) is not None:
        planned, weights = ask_claims(claim, Shown(model, outside))
        alone = np.zeros((pots.size, model.scenarios))
        alone[outside] = quotient(pots.capital(outside) - planned, weights)
    if (rows := rows_where(running & pots.inside)) is None:
        return pooled, alone
    planned, weights = ask_claims(claim, Shown(model, rows))
    capitals, weight = pots.capital(rows), weights.sum(axis=0)
    result = quotient(capitals.sum(axis=0) - planned.sum(axis=0), weight)
    due = result * weights
    due += planned
    if due.min() < 0:  # no capital is negative: the others make that up
        floored = np.maximum(due, 0)
        scale = ratio(due.sum(axis=0), floored.sum(axis=0), otherwise=0.0)
        due = np.where(due.min(axis=0) < 0, floored * scale, due)
    due -= capitals
    moved = due if weight.all() else due * (weight != 0)
    model.ledger.pay_in(model.fund.account, rows, Purpose.SHARING, moved)
    return result, alone


def _top_ups(model: "Stage", rows: Rows, pensions: Array, before: Array) -> Array | None:
    """Every pensioner gets the same part of the fall since last year, beyond a chosen decrease."""
    if model.scheme.reserve is None or not model.buffer.holds_money:
        return None
    protected = (model.pots.was_paid & model.pots.inside)[rows, None]
    gaps = (1 - model.scheme.options.decrease) * before - pensions
    np.maximum(gaps, 0, out=gaps)
    if not protected.all():
        gaps *= protected
    if not anywhere(shortfall := read_only(gaps.sum(axis=0))):
        return None
    gaps *= ratio(model.buffer.top_up(shortfall), shortfall, otherwise=0.0)
    return gaps
