"""Notes on how a file was read. A script is also warned of those that it should not miss."""

from collections.abc import Iterable
from typing import Any, TypeVar

import pandas as pd

from ..base.errors import warn

_Figures = TypeVar("_Figures", pd.DataFrame, "pd.Series[Any]")


class Doubt(str):
    """A note that the figures may not be those that the user has in mind."""

    __slots__ = ()


class OddSize(Doubt):
    """A doubt that another unit would take away."""

    __slots__ = ()


def warn_of_doubts(notes: Iterable[str]) -> None:
    for note in notes:
        if isinstance(note, Doubt):
            warn(str(note))


def with_notes(figures: _Figures, notes: Iterable[str]) -> _Figures:
    figures.attrs["notes"] = tuple(notes)
    warn_of_doubts(figures.attrs["notes"])
    return figures
