"""Members taken one by one, all together, or by any trait."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ..base.amounts import Array, Integers, Mask, ratio
from ..base.errors import InputError, unknown_name

# None is a row per member, and "all" a single row. A Series holds a label for each id.
By: TypeAlias = "str | pd.Series[Any] | Sequence[str | pd.Series[Any]] | None"
_LEAST_BANDS = 4


class Grouping:
    """The groups of the members who are `included`."""

    def __init__(self, lives: pd.DataFrame, by: By, included: Mask | None = None) -> None:
        self.included = np.ones(len(lives), dtype=bool) if included is None else included
        chosen = lives[self.included]
        self.counts: Array = chosen["count"].to_numpy()
        self.per_member = by is None
        self.codes: Integers = np.arange(len(chosen))
        self.index = chosen.index.rename("id")
        if by is not None:
            keys = [key[self.included] for key in _keys(lives, by)]
            groups = chosen.groupby(keys, dropna=False, observed=True)
            self.codes, self.index = np.asarray(groups.ngroup(), np.int64), groups.size().index

    @property
    def sizes(self) -> Array:
        return np.bincount(self.codes, self.counts, len(self.index)).astype(np.float64)

    def means(self, values: Array) -> Array:
        """From a row per member, included or not, to a row per group."""
        values = values[self.included]
        if self.per_member:
            return values
        sums = [np.bincount(self.codes, each * self.counts, len(self.index)) for each in values.T]
        return np.array(sums).T / self.sizes[:, None]

    def frame(self, columns: dict[str, Array]) -> pd.DataFrame:
        sizes = {} if self.per_member else {"members": self.sizes}
        return pd.DataFrame(sizes | columns, index=self.index)


def birth_bands(lives: pd.DataFrame, least: int, within: str | None = None) -> "pd.Series[float]":
    """Labels that pool about 1, 5 or 10 birth years, to give a band `least` members if they can.

    A label is the mean birth year of its band, or of those in it who are alike in the trait
    `within`. Without pooling, a curve by birth year would mostly show who happened to be drawn.
    """
    born = lives["birth_year"]
    a_year = len(born) / born.nunique()
    width = next((each for each in (1, 5) if each * a_year >= least), 10)
    span = born.max() - born.min() + 1
    count = max(round(span / width), min(span, _LEAST_BANDS))
    bands = [(born - born.min()) * count // span, *([lives[within]] if within else [])]
    return born.groupby(bands, observed=True).transform("mean").rename("birth_year")


def share(part: Array, whole: Array, otherwise: float = np.nan) -> Array:
    return np.asarray(ratio(part, whole, otherwise))


def _keys(lives: pd.DataFrame, by: By) -> list["pd.Series[Any]"]:
    return [_key(lives, each) for each in (by if isinstance(by, (list, tuple)) and by else [by])]


def _key(lives: pd.DataFrame, by: object) -> "pd.Series[Any]":
    if isinstance(by, pd.Series):
        labels = by.set_axis(by.index.astype(str))
        if len(unlabelled := lives.index.difference(labels.index)):
            raise InputError(f"The labels to group by lack the id '{unlabelled[0]}'.")
        return labels.reindex(lives.index)
    if not isinstance(by, str):
        raise InputError(f"by must be a trait, a Series by id, or a list of those, not {by!r:.60}.")
    if by == "all":
        return pd.Series("all", lives.index)
    if by not in lives:
        raise InputError(unknown_name("trait", by, [*lives.columns, "all"]))
    return lives[by]
