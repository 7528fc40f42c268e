"""A small Lee-Carter model of Dutch mortality, in straight lines between a few ages.

The numbers are a Poisson fit to deaths and exposures of 1989 to 2018, from the Human Mortality
Database (CC BY 4.0) and Eurostat.
"""

import numpy as np

from ..base.amounts import Array, Integers

AGES = np.arange(121)
_YEAR = 2018
_KNOTS = (0, 1, 10, 20, 30, 50, 70, 80, 90)
_LOG_FORCE = {
    "male": (-5.632, -8.749, -9.716, -7.895, -7.859, -6.022, -4.019, -2.899, -1.594),
    "female": (-5.826, -8.970, -9.774, -8.687, -8.431, -6.213, -4.447, -3.337, -1.847),
}
_PROGRESS = {0: 0.0293, 30: 0.0260, 50: 0.0162, 70: 0.0225, 80: 0.0205, 90: 0.0086, 110: 0.0}


def progress() -> Array:
    """By age: the yearly fall in the log force of mortality."""
    return np.interp(AGES, [*_PROGRESS], [*_PROGRESS.values()])


def death_probabilities(sex: str, years: Integers) -> Array:
    """By age and year."""
    force = np.exp(np.interp(AGES, _KNOTS, _LOG_FORCE[sex]))
    # Kannisto's closure: above 90, the log odds go on along their line from 80 to 90.
    line = np.polyfit(AGES[80:91], np.log(force[80:91] / (1 - force[80:91])), 1)
    force[91:] = 1 / (1 + np.exp(-np.polyval(line, AGES[91:])))
    return np.asarray(-np.expm1(-force[:, None] * np.exp(np.outer(progress(), _YEAR - years))))
