"""Figures by age, sex and year, from a long table, columns by sex, or a grid of ages by years."""

import re
from collections.abc import Callable, Collection
from functools import partial

import numpy as np
import pandas as pd

from ..base.amounts import Array
from ..base.errors import InputError
from . import words
from .table import Table

NO_YEAR = 0


def is_wide(names: Collection[str]) -> bool:
    """Whether the figures stand under sexes or under years."""
    return "age" in names and bool(_wide_columns(names))


def figures_by_age(table: Table, column: str | None, read: Callable[[str], Array]) -> pd.DataFrame:
    """Columns table, sex, year, ages (a range) and value. Without a `column` the table is wide.

    A row that contradicts an earlier one has a `fault`, to raise if its year is used.
    """
    totals = np.array(
        [text.lower().startswith(("total", "totaal")) for text in table.texts("age")], dtype=bool
    )
    if totals.any():
        table.keep(~totals)
        table.notes.append(f"{totals.sum():,} rows of totals over all ages are left out.")
    title = " ".join(cell for row in table.above for cell in row)
    titles = (table.sheet.name, title, table.sheet.file)
    keys = pd.DataFrame(
        {
            "ages": pd.Series(table.parsed("age", words.ages), dtype=object),
            "table": table.texts("table") if "table" in table else "",
            "sex": next(filter(None, map(words.sex_in, titles)), ""),
            "year": table.parsed("year", words.year) if "year" in table else NO_YEAR,
        }
    )
    if "sex" in table:
        keys["sex"] = [
            each or "" for each in table.parsed("sex", partial(words.one_of, words.SEXES))
        ]
    table.check()
    twice = keys.duplicated().to_numpy()
    cells = pd.DataFrame({name: table.texts(name) for name in table.names if name})
    if (copies := cells.duplicated().to_numpy()).any():
        table.notes.append(f"{copies.sum():,} rows repeat an earlier one exactly, and count once.")
    keys["fault"] = ""
    for row in np.flatnonzero(twice & ~copies).tolist():
        keys.loc[row, "fault"] = table.describe(row, "age", "comes twice for one sex and year")
        table.notes.append(f"{keys['fault'][row]} That year cannot be used.")
    parts = []
    for name in [column] if column else _wide_columns(table.names):
        heading = {} if column else {"sex": name} if name in words.SEXES else {"year": int(name)}
        parts.append(keys.assign(**heading, value=read(name))[~copies])
    table.check()
    figures = pd.concat(parts, ignore_index=True)
    if missing := int(figures["value"].isna().sum()):
        table.notes.append(f"{missing:,} cells have no value.")
    return figures


def refuse_faults(figures: pd.DataFrame) -> None:
    for fault in figures["fault"][figures["fault"] != ""]:
        raise InputError(f"{fault} Mend the file, or take another year.")


def _wide_columns(names: Collection[str]) -> list[str]:
    by_sex = [name for name in names if name in ("male", "female")]
    return by_sex or [name for name in names if re.fullmatch(r"[12]\d{3}", name)]
