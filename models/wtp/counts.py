"""Members who are known only as counts by age and status, as model points."""

from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from pensionabm import world
from pensionabm.base.amounts import Array
from pensionabm.base.by_age import at_ages
from pensionabm.base.errors import InputError
from pensionabm.world.careers import pension_base
from pensionabm.world.longevity import survivors_in

from ..common.people import ENTRY_AGE, Lifespans
from .parameters import Parameters

_MAN_IS_OLDER = 3  # years (transition plan of Capgemini Nederland)


def by_age(given: Parameters, mortality: Lifespans) -> pd.DataFrame:
    """Within a band, the ages are in proportion to the chance of having reached them."""
    alive, rows = survivors_in(mortality, given.first_year, ENTRY_AGE), []
    for band in given.member_counts or ():
        if band.to_age > mortality.last_age - _MAN_IS_OLDER:
            raise InputError(
                f"member_counts goes up to age {band.to_age}, which is too near the life table's "
                f"end. Stop at {mortality.last_age - _MAN_IS_OLDER}."
            )
        ages = np.arange(band.from_age, band.to_age + 1)
        counts = band.count * alive[ages - ENTRY_AGE] / alive[ages - ENTRY_AGE].sum()
        rows.append(pd.DataFrame({"status": band.status, "age": ages, "count": counts}))
    return pd.concat(rows).groupby(["status", "age"], as_index=False).sum()


def with_mean_base(
    career: world.ProfileCareer, counts: pd.DataFrame, mean_base: float
) -> world.ProfileCareer:
    """The same career, with all pay scaled to give the active members this mean pension base."""
    active = counts[counts["status"] == "active"]
    pay = career.pay(active["age"].to_numpy())

    def over(scale: float) -> float:
        bases = pension_base(career, scale * pay)
        return float(np.average(bases, weights=active["count"])) - mean_base

    if active.empty or over(1e3) <= 0:
        raise InputError(
            "mean_base needs active members, and must be under the ceiling less the offset. "
            "Lower it, or set mean_base=none."
        )
    scale = brentq(over, 0, 1e3)
    return career.replace(pay_by_age=[(age, scale * each) for age, each in career.pay_by_age])


def model_points(given: Parameters, career: world.Career, counts: pd.DataFrame) -> world.Members:
    """Each age and status has men and women, with and without a partner.

    They have no `sex`, so that all die by the mixed table on which their pensions are priced.
    Otherwise a steady result on deaths would move capital between the ages.
    """
    born, parts = given.first_year - counts["age"], []
    pensions = _pensions(given, career, counts)
    partnered = given.partnered * (given.partner_share > 0)
    for man, partner in product((True, False), repeat=2):
        group = "men" if man else "women"
        share = (given.men if man else 1 - given.men) * (partnered if partner else 1 - partnered)
        label = f"-{group}-{'partnered' if partner else 'single'}"
        traits = {
            "id": counts["status"] + "-" + counts["age"].astype(str) + label,
            "birth_year": born,
            "status": counts["status"],
            "count": counts["count"] * share,
            "group": group,
            "accrued_pension": pensions,
            "partner": partner,
            "partner_birth_year": born + _MAN_IS_OLDER * (1 if man else -1) if partner else np.nan,
        }
        parts += [pd.DataFrame(traits)] * (share > 0)
    return world.Members(pd.concat(parts, ignore_index=True))


def _pensions(given: Parameters, career: world.Career, counts: pd.DataFrame) -> Array:
    """Without a table, those of the standard career, which the deferred left halfway."""
    ages = counts["age"].to_numpy()
    if given.pension_by_age:
        return at_ages(given.pension_by_age, ages)
    bases = pension_base(career, career.pay(np.arange(ENTRY_AGE, given.retirement_age)))
    years = np.minimum(ages, given.retirement_age) - ENTRY_AGE
    worked = np.where(counts["status"] == "deferred", (years + 1) // 2, years)
    return np.asarray(given.accrual * np.cumsum(bases)[worked - 1])
