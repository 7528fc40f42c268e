"""Every pot earns its return."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...base.amounts import Amount, Array, as_amount, quotient
from ...base.table import ALL, Rows, rows_where, stacked
from ...money.parties import MARKETS, Purpose
from ...policies.answers import MOST_EQUITY, ask_fraction
from .asking import Shown, ask_shares
from .beside import Matched
from .own_money import Bet, place_bets, settle_bets
from .pots import Kind

if TYPE_CHECKING:
    from ..stage import Stage


class Hedges(NamedTuple):
    """The bonds that pay some pots' later pensions."""

    rows: Rows
    shares: Array  # of each pot's capital
    prices: Array  # of the bonds for a euro of pension, when they are bought


class Positions(NamedTuple):
    """What is held while the markets move, beside each pot's share in equity."""

    hedges: Hedges | None = None
    matched: Matched | None = None
    bets: Sequence[Bet] = ()


def choose_investments(model: "Stage") -> Positions:
    """Before the markets move."""
    pots = model.pots
    if not pots.size:
        return Positions()
    shown = Shown(model, ALL)
    shares, pots.equity_varies = ask_shares(model.scheme.life_cycle.equity_share, shown)
    if model.cohort_table.chooses_investments:
        shares = _as_cohorts_choose(model, shares)
    matched = None
    if pots.some_beside and (fixed := pots.kind == Kind.FIXED).any():
        shares, matched = shares * ~fixed[:, None], Matched(model)
    pots.put("equity_share", ALL, shares)
    return Positions(_hedges(model, shown), matched, place_bets(model))


def _hedges(model: "Stage", shown: Shown) -> Hedges | None:
    pots, options = model.pots, model.scheme.options
    if options.hedge_share is None:
        return None
    shares = ask_shares(options.hedge_share, shown)[0]
    if (
        rows := rows_where(shares.any(axis=1) & ~pots.ending() & (pots.kind != Kind.FIXED))
    ) is None:
        return None
    people = pots.annuitants(rows)
    due_now = ~people.deferred | (people.age >= people.retirement_age)
    prices = model.basis.annuities(people, model.curve(), options.decrease) - due_now[:, None]
    return Hedges(rows, shares[rows], prices)


def rest_return(model: "Stage") -> Amount:
    """Under a life cycle that can hedge, all but equity earns the safe return."""
    market = model.market
    return market.bond_return if model.scheme.options.hedge_share is None else market.safe_return


def earn_returns(model: "Stage", positions: Positions) -> Array | None:
    """Returns what each pot had put in, if a reserve or the notes on members will ask.

    A hedge swaps the safe return for that on its bonds (beschermingsrendement).
    """
    pots, market, hedges = model.pots, model.market, positions.hedges
    if not pots.size:
        return None
    noted = model.member_notes.wants_gains and not model.surprises  # a shock is no fair bet
    stakes = pots.capital().copy() if noted or model.scheme.reserve is not None else None
    rest = rest_return(model)
    swap = None if hedges is None else _swap(model, hedges, rest)
    model.ledger.pay_returns(pots.equity_share, market.equity_return - rest, rest)
    if hedges is not None and swap is not None:
        model.ledger.pay_in(MARKETS, hedges.rows, Purpose.RETURN, swap)
    if positions.matched is not None:
        positions.matched.settle(rest)
    if noted and stakes is not None:
        gains = pots.capital() - stakes * (1 + market.safe_return)
        model.member_notes.gains(pots.shares(ALL, gains))
    return stakes


def settle_own_shares(model: "Stage", positions: Positions) -> None:
    """After the reserve has had its part."""
    if positions.bets:
        settle_bets(model, positions.bets, model.market.equity_return - rest_return(model))


def _swap(model: "Stage", hedges: Hedges, rest: Amount) -> Array:
    people, decrease = model.pots.annuitants(hedges.rows), model.scheme.options.decrease
    later = model.basis.closing_values(people, model.curve(), decrease)
    swap = model.pots.capital(hedges.rows) * hedges.shares
    swap *= quotient(later, hedges.prices, otherwise=1.0) - (1 + rest)
    return swap


def _as_cohorts_choose(model: "Stage", advised: Array) -> Array:
    pairs = zip(model.pots.cohort.tolist(), advised, strict=True)
    shares: list[Amount] = [
        ask_fraction(model.cohorts[row].invest, as_amount(share), model.scenarios, MOST_EQUITY)
        for row, share in pairs
    ]
    model.pots.equity_varies = any(isinstance(each, np.ndarray) for each in shares)
    return stacked(shares)
