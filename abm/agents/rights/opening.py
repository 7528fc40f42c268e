"""The rights of a fund that has a past."""

import numpy as np

from ...base.amounts import Array
from ...base.errors import InputError
from ...world.census import Census


def spread_rights(census: Census, prices: Array, pensions: float, liabilities: float) -> Array:
    """Yearly pension by age, where only the totals are known.

    Pensioners share `pensions` equally. Workers hold the rest of `liabilities`, in proportion to
    the base that a standard member has earned up to their age. `prices` are by age from 0.
    """
    retired = census.ages >= census.retired_from
    retirees, prices = census.head_counts * retired, prices[census.ages]
    if pensions and not retirees.any():
        raise InputError("The opening has pensions, but the population has no pensioners then.")
    rights = pensions * retirees / (retirees.sum() or 1.0)
    rest = liabilities - float(rights @ prices)
    if rest < 0:
        raise InputError(
            f"Pensions of {pensions:,.0f} euros a year are worth {liabilities - rest:,.0f}, more "
            f"than all liabilities of {liabilities:,.0f}. Raise the opening liabilities."
        )
    earned = census.head_counts * ~retired * np.cumsum(census.standard_base)
    if rest and not earned.any():
        raise InputError("The opening has workers' rights, but the population has no workers then.")
    spread: Array = rights + earned * (rest / (float(earned @ prices) or 1.0))
    return spread
