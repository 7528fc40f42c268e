"""Who loses in Werker's transition, once careers have gaps and people leave?

A few thousand members live among the millions of his CPB2017 fund, which sets premium and accrual
as before. It writes werker_with_gaps.png.
"""

import numpy as np
import pandas as pd

import pensionabm as pa
from pensionabm import world
from pensionabm.models import werker
from pensionabm.plots import label, panels

REFORM_YEAR = 2020


def study(count: int = 20_000) -> pd.DataFrame:
    """By age at the reform and kind of career: the change in pension, over the old pension."""
    traits = {"entry_age": world.Shares({25: 0.8, 40: 0.2})}
    people = world.draw_members(count, range(1956, 1996), traits=traits, correlations={})
    lives = world.Lives(deaths="expected", unemployment=0.03, reemployment=0.3, leaving=0.01)
    reform = werker.scheme().replace(members=people, lives=lives)
    effect = pa.compare(reform.replace(events=()), reform, scenarios=1, keep="member_values")

    lived = effect.baseline.members.lives
    kinds = {
        "Leaves before 50": lived["last_worked_at"] < 49,
        "Joins at 40": lived["entry_age"] == 40,
        "Five years or more out": lived["years_out"] >= 5,
    }
    kind = pd.Series(np.select(list(kinds.values()), list(kinds), "Nearly whole"), lived.index)
    age = (REFORM_YEAR - lived["birth_year"]) // 5 * 5
    shifts = effect.members.market_value([age.rename("age"), kind])["shift"]
    return shifts.unstack()


if __name__ == "__main__":
    shifts = study()
    print((100 * shifts).round(1).to_string())
    figure, (axes,) = panels()
    axes.axhline(0, color="0.4", linewidth=0.8)
    for kind in shifts:
        axes.plot(shifts.index + 2, shifts[kind], marker="o", label=kind)
    label(axes, "Degressive accrual, by kind of career", "Age at the reform", "Change in pension")
    axes.legend(frameon=False, loc="upper center")
    figure.savefig("werker_with_gaps.png")
