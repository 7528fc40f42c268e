"""What deaths do to members' capital.

Capital buys a pension for the member, and a share of that for a partner who outlives them. After
the year's deaths, each survivor holds the price of the pension that was theirs before. That is the
mortality credit. The fund takes the difference between the table's deaths and the real ones.
"""

from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Array, Integers, Mask, quotient
from ...base.marks import without_memory
from ...base.table import as_rows
from ...money.parties import Purpose
from ...pricing import Annuitants
from ..people.deaths import Deaths
from .owners import Owners
from .pots import Kind
from .pricing import pricing_of

if TYPE_CHECKING:
    from ..stage import Stage

# Whoever lived to retire has a first pension to report, also after dying just before it is paid.
# So they hold on to their units until then, at a weight that moves no money.
_FOR_THE_RECORD = 1e-100


def pass_on_deaths(model: "Stage", owners: Owners, deaths: Deaths) -> None:
    pots, roster = model.pots, owners.roster
    before, owners.strays = owners.named_pots(), []
    couples: list[tuple[int, float]] = []
    for pot in before[pots.partner_alive[before] > 0].tolist():
        *split_off, kept = owners.sort_by_partner(pot, roster.alive[1], settle=False)
        couples += [*split_off, kept]
    weights = roster.alive * roster.count
    weights[0] += _FOR_THE_RECORD * roster.awaits_pension * roster.count
    old_weights, owners.weights = owners.weights, weights.ravel()
    if not (named := owners.named_pots()).size:
        return

    credits = quotient(1.0, model.basis.living_at(pots.age[named]))
    if couples:
        rows, partner_alive = (np.array(each) for each in zip(*sorted(couples), strict=True))
        earlier = pots.partners_alive(rows)
        pots.partner_alive[rows] = partner_alive
        for pot in rows.tolist():
            owners.follow_partners(pot)
        survivors, partners = _credits_of_couples(model, rows, earlier, Kind.SCHEME)
        if (beside := pots.kind[rows, None] != Kind.SCHEME).any():
            own = _credits_of_couples(model, rows, earlier, Kind.OWN)
            survivors, partners = (
                np.where(beside, own[0], survivors),
                np.where(beside, own[1], partners),
            )
        _provide_for_partners(model, owners, rows, partners, deaths)
        credits = np.broadcast_to(credits, (len(named), survivors.shape[1])).copy()
        credits[np.searchsorted(named, rows)] = survivors
        owners.strays += [owners.of(pot) for pot in rows[partner_alive == 0].tolist()]
    if deaths.differ:
        for holdings in map(owners.of, named.tolist()):
            holdings.scale(deaths.shifts(holdings.holders))
    changed = (old_weights != owners.weights) | deaths.differ
    _credit_survivors(model, owners, named, credits, changed)
    if owners.strays:
        owners.join_strays(drawing=False)


def after_payment(model: "Stage", owners: Owners) -> None:
    """Pots that deaths have split off join others, where nobody's pension can tell.

    That is so if the past plays no part in a pension. With expected deaths a partner's pension is
    a mean over the years in which it may have started, so its past is such a mean too.
    """
    scheme, roster = model.scheme, owners.roster
    if (roster.awaits_pension & (roster.alive[0] == 0)).any():
        alive = roster.weights.ravel()
        gone = [
            pot for pot in owners.named_pots().tolist() if not alive[owners.of(pot).holders].any()
        ]
        if gone:
            model.pots.leave_to_the_fund(np.array(gone))
    forgets = without_memory.is_on(scheme.payout.yearly) and not (
        scheme.reserve or scheme.options.claim
    )
    if owners.strays and (forgets or scheme.lives.deaths == "expected"):
        owners.join_strays(drawing=True)
    owners.strays = []


def _credits_of_couples(
    model: "Stage", rows: Integers, earlier: Array, kind: int
) -> tuple[Array, Array]:
    """What a euro of capital becomes: for a member who lives on, and for a partner who is left.

    `earlier` is the chance that the partner was alive a year ago.
    """
    pots, basis, scheme = model.pots, model.basis, model.scheme
    (curve, decrease), share = pricing_of(model, kind), scheme.partner_share
    age, partner_age = pots.age[rows], pots.partner_age[rows]
    member = Annuitants(age + 1, ~pots.drawing[rows], scheme.retirement_age)
    partner = Annuitants(partner_age + 1, np.zeros(len(rows), dtype=bool), scheme.retirement_age)
    ahead = basis.next_year()
    own, alone = (ahead.annuities(each, curve, decrease) for each in (member, partner))
    later = ahead.partner_annuities(age + 1, partner_age + 1, curve, decrease)
    living, cover = basis.living_at(age), share * earlier * basis.living_at(partner_age)
    price = living * own + cover * (living * later + (1 - living) * alone)
    survivors = quotient(own + share * pots.partners_alive(rows) * later, price, otherwise=1.0)
    return survivors, quotient(alone, price)


def _provide_for_partners(
    model: "Stage", owners: Owners, rows: Integers, credits: Array, deaths: Deaths
) -> None:
    """A partner's pension starts now, or goes on from the member's if that was being paid."""
    pots, roster, left = model.pots, owners.roster, deaths.left
    opened, euros = [], []
    for pot, credit in zip(rows.tolist(), credits, strict=True):
        holdings = owners.of(pot)
        if not (places := np.flatnonzero(left[holdings.holders])).size:
            continue
        members, part = holdings.holders[places], holdings.take(places)
        part.scale(deaths.left_by(members))
        part.holders = members + roster.size
        part.inherited = left[members] * roster.earned[0, members]
        new = pots.open_like(pot, part)
        pots.age[new], pots.drawing[new], pots.partner_alive[new] = pots.partner_age[pot], True, 0
        pots.units[new] = owners.count_units(new)
        share = quotient(pots.units[new], pots.units[pot])
        if pots.some_paid:
            for name in ("drawn", "paid"):
                pots.put(name, new, getattr(pots, name)[pot] * share)
        opened.append(new)
        euros.append(pots.capital(slice(pot, pot + 1))[0] * share * credit)
        owners.strays.append(part)
    if opened:
        model.fund.bear_for_pots(np.array(opened), Purpose.MORTALITY, np.array(euros))


def _credit_survivors(
    model: "Stage", owners: Owners, named: Integers, credits: Array, changed: Mask
) -> None:
    pots, rows = model.pots, as_rows(named)
    assert rows is not None
    before, emptied = pots.units[rows].copy(), []
    persons, starts = owners.persons(named.tolist())
    weights = owners.weights[persons]
    changes = np.logical_or.reduceat(changed[persons], starts).tolist()
    alive = np.add.reduceat(weights > 0, starts, dtype=np.int64).tolist()
    spans = pairwise([*starts.tolist(), len(persons)])
    for pot, (start, stop), change, living in zip(
        named.tolist(), spans, changes, alive, strict=True
    ):
        if change:
            holdings = owners.of(pot)
            pots.units[pot] = holdings.total(weights[start:stop])
            if not living:
                emptied.append(pot)
            elif living < 0.85 * (stop - start):
                holdings.keep(np.flatnonzero(weights[start:stop]))
    surviving = quotient(pots.units[rows], before)
    pots.thin_out(surviving, rows)
    surviving *= credits
    surviving -= 1
    model.fund.bear_for_pots(rows, Purpose.MORTALITY, surviving * pots.capital(rows))
    pots.close(emptied)
