"""Head counts by age."""

from collections.abc import Collection
from functools import partial
from typing import Any

import pandas as pd

from ..base.amounts import Array
from ..base.errors import InputError
from . import words
from .by_age import NO_YEAR, figures_by_age, is_wide, refuse_faults
from .cells import Source, read_sheets
from .table import Options, Table, first_table, required_table

_HEADERS = words.DIMENSIONS | {"population": ("bevolking", "aantal", "persons", "personen")}
NEEDED = "age and population"


def read_population(source: Source, year: int | None = None, **options: Any) -> pd.DataFrame:
    """People by age from 0, with a column per sex, in `year` (by default the last)."""
    sheets = read_sheets(source)
    table = required_table(
        population_table(sheets, Options(**options)), sheets, "population", NEEDED
    )
    return population_in(table, year)[1]


def _is_header(names: Collection[str]) -> bool:
    return is_wide(names) or ("age" in names and "population" in names)


population_table = partial(first_table, _is_header, _HEADERS)


def population_in(table: Table, year: int | None) -> tuple[int, pd.DataFrame]:
    def counts(column: str) -> Array:
        values = table.numbers(column, euros=True)
        table.refuse(column, values < 0, "is negative")
        return values

    figures = figures_by_age(table, "population" if "population" in table else None, counts)
    figures = figures.dropna(subset="value")
    years = sorted(figures["year"].unique().tolist()) or [NO_YEAR]
    year = years[-1] if year is None or years == [NO_YEAR] else year
    if year not in years:
        raise InputError(
            f"{table.sheet.file} has no {year}. It runs from {years[0]} to {years[-1]}."
        )
    figures = figures[figures["year"] == year]
    refuse_faults(figures)
    widths = figures["ages"].map(len)
    if (widths > 1).any():
        table.notes.append("Age groups are spread evenly over their ages.")
    people = figures.assign(value=figures["value"] / widths).explode("ages")
    people = people.assign(age=people["ages"].astype(int), sex=people["sex"].replace("", "both"))
    if people.empty or people.duplicated(["age", "sex"]).any():
        raise InputError(f"{table.sheet.file} has no counts, or age groups that overlap.")
    by_age = people.pivot_table("value", index="age", columns="sex")
    if {"male", "female"} <= set(by_age):
        by_age = by_age.drop(columns="both", errors="ignore")
    by_age = by_age.reindex(pd.RangeIndex(by_age.index.max() + 1, name="age"))
    if absent := int(by_age.isna().any(axis=1).sum()):
        table.notes.append(f"{absent} ages have no count, and are taken as empty.")
    return year, by_age.fillna(0.0)
