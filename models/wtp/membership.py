"""A made-up mature fund: workers, former workers and pensioners, with the rights of their past."""

import numpy as np

from pensionabm import world
from pensionabm.world.careers import pension_base
from pensionabm.world.longevity import survivors_in

from ..common.people import ENTRY_AGE, Lifespans, without_double_gap
from .parameters import Parameters

_AGES, _YOUNGEST = 75, ENTRY_AGE + 1
_STRIDE = 46  # deals ages so that any number of members covers them evenly
_ONE_DEFERRED_IN = 4


def drawn_members(
    given: Parameters, career: world.Career, mortality: Lifespans, seed: int
) -> world.Members:
    """Each counts for the chance of having reached their age. The deferred left halfway."""
    assert isinstance(given.members, int)
    numbers = np.arange(given.members)
    ages = _YOUNGEST + numbers * _STRIDE % min(_AGES, mortality.last_age - ENTRY_AGE)
    members = without_double_gap(world.draw_members(given.members, range(1), seed=seed), mortality)
    left = numbers % _ONE_DEFERRED_IN == _ONE_DEFERRED_IN - 1

    working = np.arange(ENTRY_AGE, given.retirement_age)
    growth = (1 + members.column("extra_growth")[:, None]) ** (working - ENTRY_AGE)
    pay = members.column("relative_pay")[:, None] * growth * career.pay(working)
    years = np.minimum(ages, given.retirement_age) - ENTRY_AGE
    worked = working - ENTRY_AGE < np.where(left, np.ceil(years / 2), years)[:, None]
    earned = members.column("part_time") * (pension_base(career, pay) * worked).sum(axis=1)
    men, women = (
        survivors_in(mortality, given.first_year, ENTRY_AGE, sex)[ages - ENTRY_AGE]
        for sex in ("male", "female")
    )
    return members.replace(
        birth_year=given.first_year - ages,
        count=np.where(members.column("sex") == "male", men, women),
        status=np.select([ages >= given.retirement_age, left], ["retired", "deferred"], "active"),
        accrued_pension=given.accrual * earned,
        partner=members.column("partner") & (given.partner_share > 0),
    )
