"""In an exchange, rights are worth what the fund's valuation rule holds for them."""

from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Amount, Array, per_scenario
from ...policies import Promises
from ...policies.answers import ask
from ...pricing import Payments
from ...world import Curve

if TYPE_CHECKING:
    from ..stage import Stage


def values_of(model: "Stage", payments: Payments) -> Array:
    """By row and scenario."""
    distinct, places = payments.distinct()
    values = [_value(model, payments.row(each)) for each in distinct.tolist()]
    return np.array([per_scenario(each, model.scenarios) for each in values])[places]


def _value(model: "Stage", payments: Payments) -> Amount:
    valuation, wait = model.scheme.valuation, int(model.scheme.cash_flows == "end")

    def on_curve(curve: Curve) -> Array:
        prices = curve.prices(payments.years + wait)[wait:]
        return per_scenario(payments.valued(prices)[0], model.scenarios)

    def at_rate(rate: Amount) -> Array:
        return on_curve(Curve.flat(rate))

    def held_for(share: float) -> Amount:
        promises = Promises(
            share * at_rate(valuation.discount_rate),
            lambda rate: share * at_rate(rate),
            lambda curve: share * on_curve(curve),
        )
        return ask(valuation.liabilities, promises, model.market, scenarios=model.scenarios)

    return held_for(1.0) - held_for(0.0)  # a rule may add a provision of its own
