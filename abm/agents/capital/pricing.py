"""What a euro of yearly pension costs the owners of a pot."""

from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Array, Integers, quotient
from ...world import Curve
from .pots import Kind

if TYPE_CHECKING:
    from ..stage import Stage


def pricing_of(model: "Stage", kind: int) -> tuple[Curve, float]:
    """The curve and the fixed decrease. What the payout rule does not pay has the market's."""
    curve, options = model.curve(), model.scheme.options
    if kind != Kind.SCHEME:
        return curve, 0.0
    own = options.pricing_curve
    return curve if own is None else own(curve), options.decrease


def payments(model: "Stage", pots: Integers) -> Array:
    """By pot and years ahead: what is expected to be paid, if a euro a year starts or runs now."""
    people = model.pots.annuitants(pots)._replace(deferred=np.zeros(len(pots), dtype=bool))
    due = model.basis.payments(people)
    years = model.pots.last_age[pots] - people.age
    return np.asarray(due * (np.arange(due.shape[1]) <= years[:, None]))


def priced(due: Array, curve: Curve, wait: int = 0, decrease: float = 0.0) -> Array:
    """By row and scenario, if the first payment is `wait` years away."""
    terms = int(np.flatnonzero(due.any(axis=0)).max(initial=0)) + 1
    due = due[:, :terms] * (1 - decrease) ** np.arange(terms)
    return due @ curve.prices(terms + wait)[wait:]


def pension_per_euro(model: "Stage", pot: int) -> Array:
    """Of the capital at the end of a year, from the next year on."""
    curve, decrease = pricing_of(model, model.pots.kind[pot])
    return quotient(1.0, priced(payments(model, np.array([pot]))[:, 1:], curve, 0, decrease)[0])
