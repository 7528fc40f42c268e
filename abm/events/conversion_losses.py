"""What workers lose when uniform accrual ends, which is what compensation is for."""

import numpy as np

from ..agents import Stage
from ..base.amounts import Array, read_only
from ..policies import Workforce
from ..policies.answers import ask
from ..pricing import Annuitants, Basis, fixed_curve
from ..world.careers import pension_base


def expected_bases(model: Stage) -> Array:
    """By cohort and scenario."""
    bases = np.zeros((model.cohort_table.size, model.scenarios))
    for people in model.people:
        if len(bases[people.rows()]):
            bases[people.rows()] = people.expected_base()
    return bases


def losses_by_cohort(model: Stage, bases: Array) -> Array:
    """By cohort, per euro of this year's base: what a standard career loses with the accrual rule.

    That is the value of its future accrual, less the uniform premium that pays for all accrual.
    Both are at the books' flat rate and on this year's life table. Otherwise the slope of the
    curve and the rise in lifespans would count as a loss, though the premium would follow them.
    """
    scheme = model.scheme
    basis = Basis(model.basis.next_year().life_table(), model.year)
    curve = fixed_curve(scheme.valuation.discount_rate)
    ages = np.arange(scheme.career.entry_age, scheme.retirement_age)
    of_age = model.cohort_table.age + 1 == ages[:, None]
    base = read_only(of_age @ bases)
    if scheme.accrual is None or not base.any():
        return np.zeros(bases.shape)
    heads, rate = np.ones((len(ages), 1)), scheme.valuation.discount_rate
    workforce = Workforce(ages[:, None], heads, base, base, scheme.retirement_age, basis, rate)
    answer = ask(scheme.accrual.accrual_rates, workforce, scenarios=model.scenarios, ages=len(ages))
    accrual = np.broadcast_to(answer, base.shape)
    annuities = basis.annuities(Annuitants(ages, ages > -1, scheme.retirement_age), curve)
    premium = workforce.average(accrual * annuities)

    career = pension_base(scheme.career, scheme.career.pay(ages)) * scheme.career.employment(ages)
    levels = np.array([scheme.wages.level(model.year + ahead) for ahead in range(len(ages))])
    losses = np.zeros(base.shape)
    alive = basis.payments(Annuitants(ages, ages < 0, scheme.retirement_age))
    for row in range(len(ages)):
        path = career[row:] * levels[: len(ages) - row]
        if path[0]:
            paid = (
                alive.row(row).between(0, len(path)).times(path).valued(curve.prices(len(path)))[0]
            )
            losses[row] = (
                np.maximum(path @ accrual[row:] * annuities[row] - premium * paid, 0) / path[0]
            )
    return np.asarray(of_age.T @ losses)
