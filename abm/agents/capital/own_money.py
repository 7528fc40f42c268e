"""Members' own money matters: saving beside the scheme, and an equity share of their own."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...base.amounts import Amount, Array, Integers, quotient
from ...money.parties import EMPLOYERS, MARKETS, Purpose
from ..people.notes import own_shares
from .pots import Kind

if TYPE_CHECKING:
    from ..stage import Stage


class Bet(NamedTuple):
    """The euros that some holders of a pot have in equity, beyond the life cycle's share."""

    pot: int
    members: Integers
    euros: Array


def may_save_beside(model: "Stage") -> bool:
    return bool(model.scheme.lives.own_saving) or model.members.plans.is_made("extra_saving")


def save_beside(model: "Stage") -> None:
    """It is withheld from pay, and goes into pots that share in nothing."""
    members, table, pots = model.members, model.cohort_table, model.pots
    if not may_save_beside(model):
        return
    pots.premium[pots.kind == Kind.OWN] = 0
    roster, owners = members.roster, members.owners
    for cohort in np.flatnonzero(table.named & ~table.settled).tolist():
        span = roster.spans[table.birth_year.item(cohort)]
        rows = span.start + np.flatnonzero(~roster.retired[span] & (roster.weights[0, span] > 0))
        if not (rows.size and (euros := _saved_by(model, rows)).any()):
            continue
        owners.house(rows, Kind.OWN)
        for pot in pots.of_cohort(cohort):
            if pots.kind[pot] == Kind.OWN and not pots.drawing[pot]:
                savers, places, _ = np.intersect1d(rows, owners.of(pot).holders, True, True)
                total = owners.credit(pot, savers, euros[places])
                model.ledger.pay_in(EMPLOYERS, slice(pot, pot + 1), Purpose.PREMIUM, total[None])
                pots.put("premium", pot, total)
        model.member_notes.own_saving(own_shares(rows, euros))


def _saved_by(model: "Stage", rows: Integers) -> Array:
    roster = model.members.roster
    share = model.members.plans.of_rows("extra_saving", rows)
    employed, elsewhere = roster.employed(rows)
    if for_leavers := model.scheme.lives.own_saving:
        left = elsewhere[:, None]
        if roster.taking_part is not None:
            left = left | ~roster.taking_part[rows]
        share = share + for_leavers * left
    euros = share * (roster.earnings[rows] * employed)[:, None] * model.price_surprise
    real = roster.counted(rows, roster.real_rows(roster.born.item(rows[0]), rows))
    return np.broadcast_to(euros if real is None else euros * real, (len(rows), model.scenarios))


def place_bets(model: "Stage") -> list[Bet]:
    """After the life cycle has spoken. Sharing goes by its share, so no bet touches the others."""
    members, pots, bets = model.members, model.pots, []
    if not members.plans.is_made("equity_share"):
        return []
    for pot in members.owners.named_pots().tolist():
        holdings = members.owners.of(pot)
        holders = holdings.holders
        if pots.kind[pot] == Kind.FIXED or holders[0] >= members.roster.size:
            continue
        shares = members.plans.of_rows("equity_share", holders)
        own = ~np.isnan(shares)
        if (places := np.flatnonzero(own.any(axis=1) & (members.owners.weights[holders] > 0))).size:
            euros = holdings.values(places)
            euros *= members.owners.unit_price(pot)
            beyond = shares[places] - pots.equity_share[pot]
            euros *= beyond if own[places].all() else np.nan_to_num(beyond)
            bets.append(Bet(pot, holders[places], euros))
    return bets


def settle_bets(model: "Stage", bets: Sequence[Bet], excess: Amount) -> None:
    """`excess` is what equity has earned over the rest. It reaches a pension at once."""
    pots = model.pots
    for pot, members, euros in bets:
        euros *= excess
        if model.member_notes.wants_gains and not model.surprises:
            model.member_notes.gains(own_shares(members, euros))
        rows, before = slice(pot, pot + 1), pots.units[pot].copy()
        total = model.members.owners.credit(pot, members, euros)
        model.ledger.pay_in(MARKETS, rows, Purpose.RETURN, total[None])
        if pots.drawing[pot]:
            pots.thin_out(quotient(pots.units[rows], before, otherwise=1.0), rows)
