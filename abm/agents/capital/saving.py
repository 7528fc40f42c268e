"""Premiums go into the pots."""

from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Amount, Array, varies
from ...base.table import Rows
from ...money.parties import EMPLOYERS, Purpose

if TYPE_CHECKING:
    from ..stage import Stage


def save(model: "Stage", rates: Amount) -> None:
    """`rates` are at planned prices: the same for all, or with a row for each working cohort."""
    table, pots, ledger = model.cohort_table, model.pots, model.ledger
    new = (~(table.settled | table.saves)).nonzero()[0].tolist()
    for people in model.people:
        people.open_saving_pots([row for row in new if table.named.item(row) == people.named])
    if (saving := model.pots.saving()) is None:
        return
    to_reserve = 0.0 if model.scheme.reserve is None else model.scheme.reserve.premium_share
    vary = getattr(rates, "ndim", 0) == 1 or varies(model.price_surprise)
    for people, rows in pots.by_people(saving):
        rate, (base, waived) = _of_pots(model, rates, rows), people.bases(rows)
        people.note_saving(rows, (1 - to_reserve) * rate)
        premiums = base * rate
        pots.put("premium", rows, premiums)
        by_scenario = vary or premiums.shape[1] > 1 or (people.named and table.follows_scenarios)
        table.note("premium", pots.cohort[rows], premiums, by_scenario)
        ledger.pay_in(EMPLOYERS, rows, Purpose.PREMIUM, premiums)
        if to_reserve:
            ledger.pay_out(rows, model.buffer.account, Purpose.SHARING, to_reserve * premiums)
        if waived is not None:
            model.fund.bear_for_pots(rows, Purpose.DISABILITY, waived * ((1 - to_reserve) * rate))


def note_premiums(model: "Stage", rates: Amount) -> None:
    """A life cycle sees the latest premium, also if that bought rights."""
    if model.pots.size and (saving := model.pots.saving()) is not None:
        for people, rows in model.pots.by_people(saving):
            model.pots.put("premium", rows, people.bases(rows)[0] * _of_pots(model, rates, rows))
            people.note_no_saving(rows)


def _of_pots(model: "Stage", rates: Amount, rows: Rows) -> Amount:
    if not isinstance(rates, np.ndarray) or rates.ndim < 2:
        return rates
    by_pot: Array = rates[np.searchsorted(model.cohort_table.workers, model.pots.cohort[rows])]
    return by_pot
