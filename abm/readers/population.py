"""Head counts by age."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..base.amounts import Array
from ..base.errors import InputError
from . import choosing
from .by_age import ages
from .by_age.describing import MEANINGS, Block, Series, blocks_in
from .by_age.figures import Figures, figures_of, held_year, refuse_faults, sex_asked, year_note
from .by_age.headings import EXPOSURE, POPULATION, SURVIVORS
from .by_age.rows import NO_YEAR
from .by_age.shapes import Shape
from .cells import Source, read_sheets
from .headers import not_found
from .mortality import refuse_other_figures
from .noting import Doubt, with_notes
from .options import Options
from .quantities import Quantity, measured
from .sheet import Sheet

NEEDED = "age and population"
_MOST_OF_ONE_AGE = 7e8  # the world's largest group of five ages
_OLD_AGE = 99


@dataclass(frozen=True, eq=False)
class Population:
    figures: Figures
    year: int
    by_age: pd.DataFrame
    notes: list[str]


def read_population(source: Source, year: int | None = None, **options: Any) -> pd.DataFrame:
    """People by age from 0, with a column per sex, in `year` (by default the last)."""
    settings = Options(year=year, **options)
    sheets = read_sheets(source, settings)
    blocks = blocks_in(sheets, settings)
    if (found := population_in(blocks, sheets, settings, surely=True)) is not None:
        return with_notes(found.by_age, found.notes)
    settings.check_meanings(MEANINGS)
    refuse_other_figures(blocks, "population", POPULATION)
    raise not_found(
        "is no population file: it has no header row with ", f"{NEEDED}.", sheets, settings
    )


def population_in(
    blocks: Sequence[Block], sheets: Sequence[Sheet], options: Options, *, surely: bool = False
) -> Population | None:
    """`surely` takes figures for people that only by their shape seem to be something else."""
    wanted = [each for block in blocks for each in _about_people(block, surely)]
    if not wanted:
        return None
    figures = figures_of(wanted, _counts, sheets, options)
    rows, notes = figures.rows.dropna(subset="value"), list(figures.notes)
    notes += dict.fromkeys(note for each in wanted for note in _doubts(each))
    if not figures.tables:
        raise InputError(f"{figures.file} has no counts.")
    name = _table(figures, rows, options)
    rows = rows[rows["table"] == name]
    year = _year(figures.file, rows, options.year)
    notes += [*map(Doubt, choosing.note(name, figures.tables)), *year_note(rows, year)]
    if year == NO_YEAR and options.year is not None:
        notes.append("The file has no years, so the year asked for changes nothing.")
    rows = rows[rows["year"] == year].assign(sex=lambda each: each["sex"].replace("", "both"))
    refuse_faults(rows)
    rows = _of_sex(figures, rows, options.sex, is_stated=bool((figures.rows["sex"] != "").any()))
    by_sex = {sex: _by_age(figures.file, each, notes) for sex, each in rows.groupby("sex")}
    by_age = pd.DataFrame(by_sex).rename_axis(columns="sex")
    by_age = by_age.reindex(pd.RangeIndex(by_age.index.max() + 1, name="age"))
    if absent := int(by_age.isna().any(axis=1).sum()):
        notes.append(f"{absent} ages have no count, and are taken as empty.")
    if list(by_sex) in (["male"], ["female"]):
        notes.append(f"The counts are of one sex: {next(iter(by_sex))!s}.")
    if options.sex is not None and not (figures.rows["sex"] != "").any():
        notes.append("The file's sex is not stated, so the sex asked for changes nothing.")
    if by_age.max().max() < 1000 and (rows["value"] % 1 != 0).any():
        notes.append(
            "The counts are small and not whole. If they are in thousands, "
            "set units.population=thousands."
        )
    if (
        rows["first"].between(0, 20).any()
        and by_age.loc[65:].sum().sum() > 0.7 * by_age.sum().sum()
    ):
        notes.append(Doubt("Over 70% are 65 or older. Are these deaths, and no population?"))
    notes += options.without_effect("table", "sex", "year", "holds")
    return Population(figures, year, by_age.fillna(0.0), list(dict.fromkeys(notes)))


def _about_people(block: Block, surely: bool) -> list[Series]:
    for each in block.series if surely else ():
        if each.source == "shape" and each.shape is not Shape.RISING:
            each.measure = POPULATION
    for measure in (POPULATION, EXPOSURE):
        if found := [each for each in block.series if each.measure == measure]:
            named = [each for each in found if each.source == "header" and not each.label]
            return [x for x in found if not named or x.source == "header" or x.sex or x.period]
    return []


def _counts(series: Series) -> Array:
    table, name = series.block.table, series.column.name
    series.column.taken_for = POPULATION
    quantity = Quantity(
        ("size",),
        whole=True,
        is_usual=lambda values: bool(np.nanmedian(values) < _MOST_OF_ONE_AGE / 10),
        # Beside commas as separators, a comma in quotes is no decimal one.
        mark="point" if "commas" in table.sheet.how else None,
    )
    values = measured(table, name, quantity)
    table.refuse(name, values < 0, "is negative")
    return values


def _doubts(series: Series) -> list[str]:
    if series.measure == EXPOSURE:
        return ["Exposures, which are years lived, are taken for numbers of people."]
    if series.shape in (Shape.FALLING, Shape.FROM_A_RADIX) and series.source == "shape":
        return [f"The counts fall at every age. For a life table, set holds={SURVIVORS}."]
    return []


def _table(figures: Figures, rows: pd.DataFrame, options: Options) -> str:
    if options.table is not None:
        return figures.table_named(options.table)
    if options.year is not None:
        rows = rows[(rows["year"] - options.year).abs() <= rows["span"] // 2]
    if options.sex is not None:
        rows = rows[rows["sex"].isin([sex_asked(options.sex), ""])]
    fitting = set(rows["table"].unique())
    return next((name for name in figures.tables if name in fitting), next(iter(figures.tables)))


def _year(file: str, rows: pd.DataFrame, year: int | None) -> int:
    first, last = int(rows["year"].min()), int(rows["year"].max())
    if year is None or last == NO_YEAR:
        return last
    if (held := held_year(rows, year)) is None:
        raise InputError(f"{file} has no {year}. It runs from {first} to {last}.")
    return held


def _of_sex(figures: Figures, rows: pd.DataFrame, sex: str | None, is_stated: bool) -> pd.DataFrame:
    present, wanted = set(rows["sex"].unique()), sex_asked(sex)
    if wanted not in (None, "both") and is_stated:
        if wanted not in present:
            held = " and ".join(sorted(present))
            raise InputError(f"{figures.file} has no figures for {wanted}, only for {held}.")
        return rows[rows["sex"] == wanted]
    if {"male", "female"} <= present:
        return rows[rows["sex"] != "both"]
    # A total beside one sex includes it.
    return rows[rows["sex"] == "both"] if "both" in present else rows


def _by_age(file: str, rows: pd.DataFrame, notes: list[str]) -> "pd.Series[float]":
    """Of one sex and year. Where groups overlap, the finest that fit together are taken."""
    total = rows["value"][rows["first"] == ages.TOTAL.first]
    rows = rows[rows["first"] >= 0].sort_values(["first", "last"])
    steps = np.diff(rows["first"])
    if len(steps) > 3 and (rows["last"] == rows["first"])[:-1].all() and np.median(steps) >= 5:
        rows = rows.assign(last=[*(rows["first"].to_numpy()[1:] - 1), rows["last"].iloc[-1]])
        notes.append("Each age is taken for the first of a group that runs up to the next.")
    counts: dict[int, float] = {}
    reached = -1
    for first, last, value in zip(rows["first"], rows["last"], rows["value"], strict=True):
        if first <= reached:
            if (
                last > reached
                and last != ages.OPEN
                and last not in set(rows["last"][rows["first"] > reached])
            ):
                raise InputError(f"{file} has age groups that overlap, such as {first}-{last}.")
            notes.append("Age groups that overlap finer ones are left out.")
            continue
        # An open group gives way to finer ones that start with it, as those are sorted first.
        own = range(first, first + 1 if last == ages.OPEN else last + 1)
        counts |= dict.fromkeys(own, value / len(own))
        reached = last
        notes += ["Age groups are spread evenly over their ages."] * (len(own) > 1)
        if last == ages.OPEN and first < _OLD_AGE:
            notes.append(f"All who are {first} and over are put at {first}.")
    if not counts:
        raise InputError(f"{file} has no counts by age.")
    if len(total) and abs(sum(counts.values()) - total.iloc[0]) > 0.005 * total.iloc[0]:
        notes.append(
            f"The ages add up to {sum(counts.values()):,.0f}, but the file's total is "
            f"{total.iloc[0]:,.0f}."
        )
    return pd.Series(counts, dtype=float)
