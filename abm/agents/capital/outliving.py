"""The longevity result: what a year's shock to mortality costs each pot, and who bears that.

It has two parts: other deaths this year than were expected, and the revised price of later
pensions. The buffer pays each pot its cost, and then collects as the rule says.
"""

from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Array, Integers, quotient, read_only
from ...base.errors import RuleError
from ...base.table import as_rows
from ...money.parties import Purpose
from ...policies import LongevityResult
from ...policies.answers import called, name_of
from ...pricing import Basis
from .pots import Kind
from .pricing import payments, priced, pricing_of

if TYPE_CHECKING:
    from ..stage import Stage


def learn_of_longevity(model: "Stage") -> None:
    """Capital that stands outside the sharing bears its own result. A fixed pension bears none."""
    before, pots = model.basis, model.pots
    model.trend.reveal(model.draws)
    if (fixed := np.flatnonzero(pots.kind == Kind.FIXED)).size:
        model.fund.bear_for_pots(fixed, Purpose.LONGEVITY, _cost(model, fixed, before))
    if (inside := np.flatnonzero(pots.inside)).size:
        _share(model, inside, _cost(model, inside, before))


def _cost(model: "Stage", rows: Integers, before: Basis) -> Array:
    old, new = (_prices(model, rows, basis) for basis in (before, model.basis))
    return model.pots.capital(rows) * (quotient(new, old, otherwise=1.0) - 1)


def _prices(model: "Stage", rows: Integers, basis: Basis) -> Array:
    """Of all that is still to be paid, for pots of one kind."""
    paid = model.scheme.cash_flows == "start"
    curve, decrease = pricing_of(model, kind := model.pots.kind[rows[0]])
    if kind == Kind.FIXED:
        return priced(payments(model, rows, basis).between(int(paid)), curve)
    price = basis.closing_values if paid else basis.annuities
    return price(model.pots.annuitants(rows), curve, decrease)


def _share(model: "Stage", numbers: Integers, cost: Array) -> None:
    pots, buffer, rule = model.pots, model.buffer, model.scheme.longevity.borne
    rows = as_rows(numbers)
    assert rows is not None
    capital = pots.capital(rows).copy()
    result = LongevityResult(
        year=model.year,
        ages=read_only(pots.age[numbers, None]),
        cost=read_only(cost),
        capital=read_only(capital),
        in_equity=read_only(capital * pots.equity_share[rows]),
        reserve=buffer.balance,
    )
    answer = np.asarray(called(rule, result))
    fits = answer.dtype.kind in "fiu" and answer.shape in ((), (len(cost), 1), cost.shape)
    if not (fits and np.isfinite(answer).all()):
        raise RuleError(
            f"{name_of(rule)}, in {model.year}: it must return finite euros by pot and scenario, "
            f"in the shape of `cost`, {cost.shape}."
        )
    borne = np.broadcast_to(answer, cost.shape).astype(np.float64)
    to_buffer = (borne - cost).sum(axis=0)
    if (lacking := buffer.accepts(to_buffer) - to_buffer).any():  # a reserve has no deficit
        borne += capital * quotient(lacking, capital.sum(axis=0))
    model.ledger.pay_in(buffer.account, rows, Purpose.LONGEVITY, cost)
    model.ledger.pay_out(rows, buffer.account, Purpose.LONGEVITY, borne)
