"""A frame as a table for people, with each standard error beside its figure."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .document import Cell, Table
from .numbers import Unit, written

_MOST_ROWS, _MOST_COLUMNS = 250, 8
_OPEN_ROWS = 16


@dataclass(frozen=True)
class Column:
    label: str
    unit: Unit = "number"
    signed: bool = False


def table_of(
    frame: pd.DataFrame,
    title: str,
    columns: Mapping[str, Column] | None = None,
    caption: str = "",
    most_rows: int = _MOST_ROWS,
) -> Table:
    """Of the `columns` that the frame has, or else its first few. The caption says what is cut."""
    frame = frame.rename(columns=str)
    remarks = [caption]
    if not (shown := {name: each for name, each in (columns or {}).items() if name in frame}):
        names = [name for name in frame.columns if not name.endswith("_se")]
        shown = {name: Column(spaced(name)) for name in names[:_MOST_COLUMNS]}
        if len(names) > len(shown):
            remarks.append(f"These are the first {len(shown)} of {len(names)} columns.")
    if (step := math.ceil(len(frame) / most_rows)) > 1:
        remarks.append(f"One in {step} of the {len(frame):,} rows is shown, and the last.")
        frame = frame.iloc[sorted({*range(0, len(frame), step), len(frame) - 1})]
    unnamed_count = isinstance(frame.index, pd.RangeIndex) and frame.index.name is None
    levels = [] if unnamed_count else frame.index.names
    rows = [
        [
            *map(_key, (key if isinstance(key, tuple) else (key,))[: len(levels)]),
            *(_cell(row[name], row.get(f"{name}_se", 0.0), each) for name, each in shown.items()),
        ]
        for key, row in zip(frame.index, frame.to_dict("records"), strict=True)
    ]
    labels = [*(spaced(str(name or "")) for name in levels), *(x.label for x in shown.values())]
    numeric: Sequence[int] = [
        place
        for place, name in enumerate(shown, len(levels))
        if pd.api.types.is_numeric_dtype(frame[name])
    ]
    caption = " ".join(filter(None, remarks))
    return Table(title, [*map(Cell, labels)], rows, numeric, caption, len(rows) > _OPEN_ROWS)


def spaced(name: str) -> str:
    """A label for what has only a name."""
    words = name.replace("_", " ")
    return words[:1].upper() + words[1:]


def _key(value: Any) -> Cell:
    return Cell("-" if pd.isna(value) else f"{value:g}" if isinstance(value, float) else str(value))


def _cell(value: Any, error: float, column: Column) -> Cell:
    if isinstance(value, (bool, np.bool_)):
        return Cell("yes" if value else "no")
    if isinstance(value, Real):
        return Cell(written(float(value), error, column.unit, signed=column.signed))
    return _key(value)
