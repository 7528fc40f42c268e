"""When something happens in a series by year. NaN if it never does."""

import math

import pandas as pd


def first_year(holds: "pd.Series[bool]") -> float:
    return float(holds.index[int(holds.argmax())]) if holds.any() else math.nan


def year_from_which(holds: "pd.Series[bool]") -> float:
    """The first year of the stretch that lasts to the end."""
    return first_year(holds[::-1].cummin()[::-1])
