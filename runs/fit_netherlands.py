"""Fit the few figures that stand in for Dutch mortality and population in the PALMNET model.

    python -m pensionabm.runs.fit_netherlands MORTALITY.csv POPULATION.csv

MORTALITY.csv has sex, age and death_probability for 1995-2000; POPULATION.csv has year, sex, age
and population. The output is the constants of `models/common/netherlands.py`.
"""

import sys

import numpy as np
import pandas as pd

from pensionabm.base.amounts import Array
from pensionabm.models.common import netherlands

SEXES = {"MEN": "male", "WOMEN": "female"}


def fit_lines(knots: tuple[int, ...], values: "pd.Series[float]", weights: Array) -> Array:
    """The values at `knots` of the broken line that fits best, by weighted least squares."""
    basis = np.array([np.interp(values.index, knots, unit) for unit in np.eye(len(knots))]).T
    root = np.sqrt(weights)
    fitted: Array = np.linalg.lstsq(basis * root[:, None], values.to_numpy() * root)[0]
    return fitted


def fit(mortality_file: str, population_file: str) -> dict[str, tuple[float, ...]]:
    mortality = pd.read_csv(mortality_file).query("age < 110").set_index(["sex", "age"])
    constants = {}
    for name, sex in SEXES.items():
        chances = mortality["death_probability"].xs(sex)
        deaths = (chances * (1 - chances).cumprod().shift(fill_value=1)).to_numpy()
        logs = fit_lines(netherlands.MORTALITY_AGES, chances.apply(np.log), deaths)
        constants[f"LOG_DEATHS_{name}"] = tuple(logs.round(3).tolist())

    people = pd.read_csv(population_file).query("year == 2002")
    by_sex = people.pivot_table("population", index="age", columns="sex")
    everybody = by_sex.sum(axis=1)
    logs = fit_lines(netherlands.POPULATION_AGES, everybody.apply(np.log), everybody.to_numpy())
    constants["THOUSANDS"] = tuple(float(f"{each / 1000:.3g}") for each in np.exp(logs))
    men = fit_lines(netherlands.SEX_AGES, by_sex["male"] / everybody, everybody.to_numpy())
    constants["SHARE_OF_MEN"] = tuple(men.round(3).tolist())
    return constants


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    for constant, figures in fit(*sys.argv[1:]).items():
        print(f"{constant} = {figures}")
