"""How a record is spread over scenarios."""

from collections.abc import Callable, Sequence
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from ..base.amounts import Array
from ..base.errors import InputError
from ..base.parameters import REQUIRED, Declared, parameter
from ..recording.history import History
from .tally import Tally, expect

_Percentile = Annotated[float, Field(gt=0, lt=100)]


class _OfRecord(Declared):
    of: str = parameter(REQUIRED, "", "The record")

    @property
    def records(self) -> tuple[str, ...]:
        return (self.of,)


class Mean(_OfRecord):
    """The mean over scenarios, for each row of a record."""

    def tally(self, *histories: History) -> Tally:
        (history,) = expect(self, histories, 1)
        index = history.rows_of(self.of)
        return Tally.of(index, [history.each_row(self.of, index)], histories)

    def frame(self, tally: Tally) -> pd.DataFrame:
        return tally.frame(mean=lambda mean: mean)


class Probability(_OfRecord):
    """The share of scenarios in which the record is under a level."""

    below: float = parameter(REQUIRED, "", "The level, in the record's unit")

    def tally(self, *histories: History) -> Tally:
        (history,) = expect(self, histories, 1)
        under = (history.values(self.of) < self.below).astype(float)
        return Tally.of(history.rows_of(self.of), [under], histories)

    def frame(self, tally: Tally) -> pd.DataFrame:
        return tally.frame(probability=lambda mean: mean)


class Percentiles(_OfRecord):
    """Percentiles from a histogram, for a run too large to keep.

    Each is within `bin_width` of the scenario of that rank. Sampling error comes on top.
    """

    low: float = parameter(REQUIRED, "", "Start of the histogram")
    high: float = parameter(REQUIRED, "", "End of the histogram")
    bins: int = parameter(2000, "", "Number of bins", ge=1, le=100_000)
    levels: tuple[_Percentile, ...] = parameter((5, 50, 95), "percent", "The percentiles")

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.low >= self.high:
            raise ValueError(f"low ({self.low:g}) must be less than high ({self.high:g}).")
        return self

    @property
    def bin_width(self) -> float:
        return (self.high - self.low) / self.bins

    def tally(self, *histories: History) -> Tally:
        (history,) = expect(self, histories, 1)
        places = np.floor((history.values(self.of) - self.low) / self.bin_width)
        places = np.clip(places, -1, self.bins).astype(np.int64) + 1  # the outer bins catch all
        counts = np.zeros((1, len(places), self.bins + 2))
        for row, place in enumerate(places):
            counts[0, row] = np.bincount(place, minlength=self.bins + 2)
        scenarios = np.array([float(history.scenarios)])
        return Tally(history.rows_of(self.of), counts, scenarios, history.random)

    def frame(self, tally: Tally) -> pd.DataFrame:
        scenarios = int(tally.counts[0])
        cumulative = np.cumsum(tally.sums[0], axis=1)

        def quantiles(shares: Array) -> Array:
            ranks = np.maximum(shares * scenarios, 1)
            bins = (cumulative[None] < ranks[:, None, None]).sum(axis=2)
            middles: Array = self.low + (bins - 0.5) * self.bin_width
            return middles

        found = quantiles(np.array(self.levels) / 100)
        if ((found < self.low) | (found > self.high)).any():
            raise InputError(
                f"A percentile of {self.of} lies outside {self.low:g} to {self.high:g}. "
                "Widen low and high."
            )
        frame = percentile_frame(quantiles, self.levels, scenarios, tally.index, tally.random)
        return frame.assign(bin_width=self.bin_width)


def exact_percentiles(history: History, of: str, levels: Sequence[float]) -> pd.DataFrame:
    check_levels(levels)
    index, values = history.rows_of(of).copy(), history.values(of)

    def quantiles(shares: Array) -> Array:
        return np.quantile(values, shares, axis=1)

    return percentile_frame(quantiles, levels, history.scenarios, index, history.random)


def check_levels(levels: Sequence[float]) -> None:
    if not len(levels) or not all(0 < level < 100 for level in levels):
        raise InputError(f"Percentiles must lie between 0 and 100, which {levels} do not.")


def percentile_frame(
    quantiles: Callable[[Array], Array],
    levels: Sequence[float],
    scenarios: int,
    index: pd.Index,
    random: bool,
) -> pd.DataFrame:
    """The error is half the gap between the ranks one standard deviation to either side."""
    shares = np.array(levels) / 100
    spread = np.sqrt(shares * (1 - shares) / scenarios)
    wanted = np.clip(np.concatenate([shares, shares - spread, shares + spread]), 0, 1)
    middle, lower, upper = np.split(quantiles(wanted), 3)
    errors = (upper - lower) / 2 * (np.nan if random and scenarios == 1 else 1)
    columns = {}
    for level, value, error in zip(levels, middle, errors, strict=True):
        columns[f"p{level:g}"], columns[f"p{level:g}_se"] = value, error
    return pd.DataFrame(columns, index=index)
