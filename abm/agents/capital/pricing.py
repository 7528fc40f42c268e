"""What a euro of yearly pension costs the owners of a pot."""

from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Array, Integers, quotient
from ...pricing import Basis, Payments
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


def payments(model: "Stage", pots: Integers, basis: Basis | None = None) -> Payments:
    """By pot: what is expected to be paid, if a euro a year starts or runs now."""
    people = model.pots.annuitants(pots)._replace(deferred=np.zeros(len(pots), dtype=bool))
    due = (basis or model.basis).payments(people)
    years = model.pots.last_age[pots] - people.age
    return due.times(np.asarray(np.arange(due.years) <= years[:, None], dtype=np.float64))


def priced(due: Payments, curve: Curve, wait: int = 0, decrease: float = 0.0) -> Array:
    """By row and scenario, if the first payment is `wait` years away."""
    years = due.last_year + 1
    due = due.between(0, years).times((1 - decrease) ** np.arange(years, dtype=np.float64))
    return due.valued(curve.prices(years + wait)[wait:])


def pension_per_euro(model: "Stage", pot: int) -> Array:
    """Of the capital at the end of a year, from the next year on."""
    curve, decrease = pricing_of(model, model.pots.kind[pot])
    due = payments(model, np.array([pot])).between(1)
    return quotient(1.0, priced(due, curve, 0, decrease)[0])
