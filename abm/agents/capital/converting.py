"""Members' rights become units in their pots."""

from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Array
from ...money.parties import Purpose
from ..converted import Terms
from .owners import Owners
from .pots import Kind

if TYPE_CHECKING:
    from ..stage import Stage


def convert_rights(model: "Stage", owners: Owners, terms: Terms) -> None:
    pots, roster, rights = model.pots, owners.roster, model.rights.members
    rights.unlink(slice(0, roster.size), np.ones(roster.size, dtype=bool))
    entitled = np.append(roster.present, roster.widowed)
    for born, held in rights.settled_holdings().items():
        owners.house(held.holders[entitled[held.holders]])
        roster.saved[roster.spans[born]] = roster.earned[0, roster.spans[born]]
        rows = np.flatnonzero(
            (pots.cohort == model.members.row_of(born)) & (pots.kind == Kind.SCHEME)
        )
        if not len(rows):
            continue
        prices = terms.prices(model.basis.payments(pots.annuitants(rows)), pots.cohort[rows])
        units, pensions = prices * owners.units_per_euro(rows), np.zeros(prices.shape)
        was_paid = np.zeros(len(rows), dtype=bool)
        for place, pot in enumerate(rows.tolist()):
            holdings, presence = owners.of(pot), owners.presence(pot)
            persons, weights = holdings.holders, owners.weights[holdings.holders]
            own = held.take(np.searchsorted(held.holders, persons))
            holdings.extend(own, units[place], presence)
            pots.units[pot] = owners.count_units(pot)
            pensions[place] = (
                own.total(weights)
                if presence is None
                else weights @ (own.values(slice(None)) * presence)
            )
            if persons[0] >= roster.size:
                holdings.inherited = roster.earned[1, persons - roster.size]
                was_paid[place] = True
            elif pots.drawing[pot]:
                first = persons[0]
                was_paid[place] = roster.retired_before_the_run[first] or (
                    not roster.awaits_pension[first]
                )
        model.ledger.pay_in(model.fund.account, rows, Purpose.CONVERSION, prices * pensions)
        pots.start_anew(rows, pensions * was_paid[:, None], was_paid)


def compensate(model: "Stage", owners: Owners, bases: Array, by_cohort: Array) -> None:
    """Savers get capital for each euro of their `bases`."""
    table, pots = model.cohort_table, model.pots
    due = table.named & ~table.settled & by_cohort.any(axis=1)
    model.members.open_saving_pots(np.flatnonzero(due).tolist())
    if (rows := np.flatnonzero(due[pots.cohort] & pots.inside & ~pots.drawing)).size:
        rates = by_cohort[pots.cohort[rows]]
        euros = owners.deposit(rows, bases, rates) * rates
        model.ledger.pay_in(model.fund.account, rows, Purpose.CONVERSION, euros)
