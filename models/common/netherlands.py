"""The Netherlands of 2002, in a few figures.

Mortality and population are broken lines, fitted by `runs/fit_netherlands.py`:
- mortality to the mean of the years 1995-2000 in the Human Mortality Database (CC BY 4.0);
- population to the count of 1 January 2002 by Statistics Netherlands (CC BY 4.0).

Work and pay by age are illustrative round values. The paper prints none.
"""

import numpy as np

from pensionabm import world

# fmt: off
MORTALITY_AGES = (0, 1, 4, 10, 20, 30, 50, 65, 75, 85, 95, 109)
LOG_DEATHS_MEN = (
    -5.146, -7.61, -8.511, -8.927, -7.207, -7.372, -5.58, -3.923, -2.881, -1.917, -1.146, -0.512,
)
LOG_DEATHS_WOMEN = (
    -5.358, -7.783, -8.976, -9.11, -8.183, -7.774, -5.899, -4.613, -3.582, -2.322, -1.266, -0.433,
)

# The knots follow the waves of births: the boom of 1946 is aged 55, and that of 1920 is 81.
POPULATION_AGES = (
    0, 1, 5, 11, 18, 21, 26, 32, 35, 37, 44, 52, 55, 56, 58, 64, 72, 81, 83, 90, 96, 105,
)
THOUSANDS = (
    204, 208, 195, 203, 185, 193, 201, 276, 257, 273, 241, 220, 254, 185, 176, 140, 115, 73.4, 51.1,
    20.4, 3.37, 0.0464,
)
SEX_AGES = (0, 55, 70, 85, 105)
SHARE_OF_MEN = (0.511, 0.508, 0.473, 0.309, 0.051)

EMPLOYMENT = (
    (22, 0.70), (27, 0.84), (32, 0.81), (37, 0.78), (42, 0.77), (47, 0.75), (52, 0.68), (57, 0.53),
    (59, 0.398), (60, 0.32), (61, 0.24), (62, 0.18), (63, 0.14), (64, 0.12), (65, 0.10), (66, 0.08),
)
RELATIVE_PAY = (
    (22, 15.5), (27, 23), (32, 27), (37, 28.5), (42, 29.5), (47, 30.5), (52, 31.5), (57, 32),
    (62, 29),
)
# fmt: on

_AGES = np.arange(111)


def life_table(*log_deaths: tuple[float, ...]) -> world.LifeTable:
    """Of one sex, or the mean of both."""
    each = [np.exp(np.interp(_AGES[:-1], MORTALITY_AGES, logs)) for logs in log_deaths]
    return world.LifeTable(death_probabilities=(*np.mean(each, axis=0), 1))


def pricing_table(age_setback: int) -> world.LifeTable:
    """The mean of both sexes, set back."""
    return life_table(LOG_DEATHS_MEN, LOG_DEATHS_WOMEN).set_back(age_setback)


def population(fertility: float, migration: float, extra_gain: float) -> world.ProjectedPopulation:
    """Up to 2050, men come to live three years longer and women one and a half."""
    everybody = 1000 * np.exp(np.interp(_AGES, POPULATION_AGES, np.log(THOUSANDS)))
    everybody[POPULATION_AGES[-1] < _AGES] = 0
    men = everybody * np.interp(_AGES, SEX_AGES, SHARE_OF_MEN)
    return world.ProjectedPopulation(
        year=2002,
        men=world.SexInPopulation(
            counts=tuple(men), mortality=life_table(LOG_DEATHS_MEN), longevity_gain=3 + extra_gain
        ),
        women=world.SexInPopulation(
            counts=tuple(everybody - men),
            mortality=life_table(LOG_DEATHS_WOMEN),
            longevity_gain=1.5 + extra_gain,
        ),
        gains_from=1998,
        steady_from=2050,
        fertility=fertility,
        migration=migration,
    )
