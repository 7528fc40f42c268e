"""What figures look like by age, and what is humanly possible."""

from enum import Enum, auto

import numpy as np

from ...base.amounts import Array
from . import headings

_ENOUGH = 15  # ages, to see a shape


class Shape(Enum):
    RISING = auto()  # chances that rise steeply with age
    SMALL = auto()  # at most one, without that rise
    SCALED = auto()  # rising, but above one
    NEAR_ONE = auto()
    FROM_A_RADIX = auto()  # falling from 100,000 or the like
    FALLING = auto()
    YEARS_LEFT = auto()
    COUNTS = auto()


_DYING = {Shape.RISING, Shape.SMALL, Shape.SCALED}
_PEOPLE = {Shape.COUNTS, Shape.FALLING}
# A title is believed only where the figures agree, as it may be about a whole publication.
FITTING = {
    headings.PROBABILITY: _DYING,
    headings.MORTALITY: _DYING,
    headings.RATE: _DYING,
    headings.SURVIVAL: {Shape.NEAR_ONE},
    headings.SURVIVORS: {Shape.FROM_A_RADIX, Shape.FALLING},
    headings.EXPOSURE: _PEOPLE,
    headings.POPULATION: _PEOPLE,
    headings.DEATHS: {Shape.COUNTS},
    headings.IMPROVEMENT: {Shape.SMALL, Shape.COUNTS, Shape.FALLING, Shape.NEAR_ONE},
    headings.EXPECTANCY: {Shape.YEARS_LEFT, *_PEOPLE},
    headings.OTHER: {Shape.SMALL, Shape.NEAR_ONE, *_PEOPLE},
}
MEANING = {
    **dict.fromkeys(_DYING, headings.PROBABILITY),
    **dict.fromkeys(_PEOPLE, headings.POPULATION),
    Shape.NEAR_ONE: headings.SURVIVAL,
    Shape.FROM_A_RADIX: headings.SURVIVORS,
    Shape.YEARS_LEFT: headings.EXPECTANCY,
}


def shape_of(ages: Array, values: Array) -> Shape | None:
    """None without figures. Of several years or sexes, it takes each age's median."""
    known = np.isfinite(values) & (ages >= 0)
    if not known.any():
        return None
    order = np.lexsort((values[known], ages[known]))
    ages, starts, counts = np.unique(ages[known][order], return_index=True, return_counts=True)
    values = values[known][order][starts + counts // 2]
    enough, middle, top = len(ages) >= _ENOUGH, float(np.median(values)), float(values.max())
    falls = enough and bool((np.diff(values) <= 0).all()) and values[-1] < 0.9 * values[0]
    rises = enough and middle >= 0 and values[-len(ages) // 5 :].max() > 4 * middle > 0
    if falls and values[0] > 0 and np.log10(values[0]) % 1 == 0 and values[1] > values[0] / 2:
        return Shape.FROM_A_RADIX
    if top <= 1:
        if len(ages) > 2 and middle > 0.8 and values[0] > 0.7 and values[0] >= values[-1]:
            return Shape.NEAR_ONE
        return Shape.RISING if rises else Shape.SMALL
    # A population's last age can be a large open group, but its old ages do not rise.
    if rises and np.mean(np.diff(values[len(ages) // 2 :]) >= 0) > 0.7:
        return Shape.SCALED
    steps = -np.diff(values[1:]) / np.diff(ages[1:])
    if enough and 25 < values[1] + ages[1] < 100 and (steps < 1.1).all() and np.median(steps) > 0.3:
        return Shape.YEARS_LEFT
    if not enough and middle < 100 and (values % 1 != 0).any():
        return Shape.SCALED
    return Shape.FALLING if falls else Shape.COUNTS


def likely_scale(ages: Array, values: Array) -> int:
    """By what death figures must be divided to come nearest to human mortality."""
    times = _excess(ages, values)
    return min((1, 100, 1000, 100_000), key=lambda scale: abs(np.log10(scale) - times))


def is_human(ages: Array, values: Array) -> bool:
    """Whether these are within twenty times of usual death probabilities."""
    return abs(_excess(ages, values)) < 1.3


def _excess(ages: Array, values: Array) -> float:
    """In powers of ten, over a rough curve for rich countries. Adults differ least from it."""
    known = (values > 0) & (ages >= 0) & (ages <= 100)
    if (adult := known & (ages >= 50)).any():
        known = adult
    usual = 0.0005 + 0.015 * np.exp(0.095 * (ages[known] - 65))
    return float(np.median(np.log10(values[known]) - np.log10(usual))) if known.any() else 0.0
