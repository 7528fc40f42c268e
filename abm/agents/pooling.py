"""Pensioners who share their results, under a payout rule that has a `claim`."""

from typing import TYPE_CHECKING

import numpy as np

from ..base.amounts import Amount, ratio
from ..base.errors import RuleError
from ..money.ledger import Purpose
from ..policies.answers import checked_amount, name_of

if TYPE_CHECKING:
    from ..model import PensionModel


def pool_results(model: "PensionModel") -> Amount:
    """Returns the result per unit of weight. The fund passes the money on, and keeps none."""
    claim = getattr(model.scheme.payout, "claim", None)
    pots = [] if claim is None else [pot for pot in model.pots() if pot.drawn is not None]
    if claim is None or not pots:
        return 0.0
    planned, weights = np.zeros((2, len(pots), model.scenarios))
    for row, pot in enumerate(pots):
        saver = pot.pensioner()
        if not isinstance(answer := claim(saver), tuple) or len(answer) != 2:
            raise RuleError(f"{name_of(claim)} must return a planned value and a weight.")
        for table, part in zip((planned, weights), answer, strict=True):
            table[row] = checked_amount(part, claim, model.scenarios) * saver.members
    capitals, weight = np.array([pot.total() for pot in pots]), weights.sum(axis=0)
    result = ratio((capitals - planned).sum(axis=0), weight, otherwise=0.0)
    due = planned + result * weights
    if due.min() < 0:  # no capital is negative: the others make that up
        floored = np.maximum(due, 0)
        scale = ratio(due.sum(axis=0), floored.sum(axis=0), otherwise=0.0)
        due = np.where(due.min(axis=0) < 0, floored * scale, due)
    for pot, amount in zip(pots, (due - capitals) * (weight != 0), strict=True):
        pot.receive(model.fund, Purpose.SHARING, amount)
    return result
