"""Zero curves: which of a file's curves is taken, and its rates by maturity."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..base import limits
from ..base.amounts import Array
from ..base.errors import InputError
from . import choosing, maturities, units, words
from .cells import Source, read_sheets
from .curve_layouts import FACTOR, KIND, RATE, curve_tables
from .dnb_blocks import is_scenario_set
from .headers import missing, unread
from .noting import Doubt, OddSize, with_notes
from .options import Options, setting
from .quantities import PLAIN, Quantity, fractions, measured
from .scenario_sets import read_scenario_set
from .sheet import Sheet
from .table import UNUSED, Table

_LOWEST, _HIGHEST, _USUAL = -0.05, 0.25, 0.12
_RATES = Quantity(
    ("share", "compounding"),
    is_usual=lambda rates: 1e-3 < np.nanmax(np.abs(rates)) <= _HIGHEST,
    is_small=True,
)


class FoundCurve(NamedTuple):
    table: Table
    rates: "pd.Series[float]"


def read_zero_curve(source: Source, **options: Any) -> "pd.Series[float]":
    """Zero rates by maturity in years: from a table, or the opening curve of a scenario set."""
    settings = Options(**options)
    if not isinstance(source, pd.DataFrame) and is_scenario_set(Path(source)):
        return with_notes(read_scenario_set(source).zero_rates, settings.unused_by_a_set())
    sheets = read_sheets(source, settings)
    if (found := curve_in(sheets, settings, surely=True)) is None:
        raise missing(KIND, sheets, settings)
    return with_notes(found.rates, found.table.notes)


def curve_in(
    sheets: Sequence[Sheet], options: Options, *, surely: bool = False
) -> FoundCurve | None:
    if not (tables := curve_tables(sheets, options, surely=surely)):
        return None
    table, others = tables[0], [each.sheet.name for each in tables[1:]]
    if others:
        said = f"This is sheet {table.sheet.name}. Curves are also on: {choosing.listed(others)}."
        table.note(Doubt(f"{said} For another, set {setting('sheet', others[0])}."))
    table.notes += unread(sheets, [each.sheet for each in tables])
    table.check()
    column = _chosen_column(table)
    years = _maturities(table)
    table.refuse("maturity", pd.Index(years).duplicated() & np.isfinite(years), "comes twice")
    rates = _rates(table, column, years)
    table.check()
    if (years == 0).any():
        table.note("Maturity zero is left out, as a euro due now is worth a euro.")
    curve = pd.Series(rates, pd.Index(years, name="maturity"), name=RATE)[years > 0].dropna()
    if curve.empty:
        raise InputError(f"{table.sheet.place} has no rate for a maturity above zero.")
    table.notes += _doubts(table, column, curve) + options.without_effect("table", "year")
    return FoundCurve(table, curve.sort_index())


def _chosen_column(table: Table) -> str:
    """Goes on with the rows and the column of one curve."""
    columns = [name for name, each in table.columns.items() if each.taken_for == RATE] or [FACTOR]
    labels = _labels_of_rows(table)
    by_row = list(dict.fromkeys(labels))
    if len(by_row) * len(columns) > limits.CELLS // 100:
        raise InputError(f"{table.sheet.place} has over {limits.CELLS // 100:,} curves.")
    curves = {
        f"{column * (len(columns) > 1 or column not in (RATE, FACTOR))} {label}".strip(): (
            column,
            label,
        )
        for column in columns
        for label in by_row
    }
    name = _chosen_name(table, list(curves))
    table.notes += map(Doubt, choosing.note(name, dict.fromkeys(curves, "")))
    chosen, label = curves[name]
    table.keep(np.array(labels, dtype=object) == label)
    for other in {*columns, FACTOR} & table.columns.keys() - {chosen}:
        table.columns[other].taken_for = UNUSED
    return chosen


def _labels_of_rows(table: Table) -> list[str]:
    """Where maturities repeat, a date or a currency tells the curves apart."""
    keys = pd.DataFrame({"maturity": table.texts("maturity"), "label": ""})
    others = [name for name, each in table.columns.items() if each.taken_for == UNUSED]
    for name in others[:50] if keys.duplicated().any() else ():
        texts = pd.Series(table.texts(name))
        joined = keys.assign(label=(keys["label"] + " " + texts).str.strip())
        if (
            texts.nunique() <= len(keys) / 2
            and joined.duplicated().sum() < keys.duplicated().sum()
            and (keys.assign(label=texts).groupby("label")["maturity"].nunique().max() > 1)
        ):
            keys, table.columns[name].taken_for = joined, "table"
    return keys["label"].tolist()


def _chosen_name(table: Table, names: list[str]) -> str:
    """By default the euro's, and of that the latest."""
    options, file = table.options, table.sheet.file
    if options.table is not None:
        return choosing.named(options.table, names, file)
    month_first = words.has_month_first(names)
    dates = {name: words.date_order(name, month_first) for name in names}
    if options.year is not None and any(dates.values()):
        if not (names := [name for name, date in dates.items() if date[:1] == (options.year,)]):
            raise InputError(
                f"{file} has no curve of {options.year}: {choosing.listed(list(dates))}."
            )
    elif options.year is not None:
        table.note("The file has no years, so the year asked for changes nothing.")
    return max(names, key=lambda name: (min(choosing.preference(name), 1), dates[name]))


def _maturities(table: Table) -> Array:
    column, texts = table.columns["maturity"], table.texts("maturity")
    told = table.options.units.get("maturity")
    per_year = maturities.in_a_year(told or " ".join(column.unit_texts))
    if told and per_year == 1 and maturities.without_unit(told) not in ("", "none"):
        raise InputError(
            f"The unit '{told}' is not known. Choose from: years, months, weeks, days."
        )
    if remark := maturities.without_unit(column.remark):
        table.note(Doubt(f"In the header of maturity, '{remark}' is not understood."))
    named = np.array([maturities.in_years(each) for each in texts], dtype=np.float64)
    bare = ["" if years == years else text for text, years in zip(texts, named, strict=True)]
    years = np.where(np.isnan(named), table.numbers("maturity", texts=bare) / per_year, named)
    column.unit = {12: "months", 52: "weeks", 365: "days"}.get(per_year, "years")
    table.refuse("maturity", table.blank("maturity"), "is missing")
    table.refuse("maturity", years < 0, "is negative")
    table.refuse(
        "maturity",
        years > limits.YEARS,
        f"is over {limits.YEARS:,} years. If these are days, set units.maturity=days",
    )
    return years


def _rates(table: Table, name: str, years: Array) -> Array:
    is_named = name in (RATE, FACTOR)
    if is_named:
        table.refuse(name, table.blank(name) & (years != 0), "is missing")
    elif count := int(table.blank(name).sum()):
        table.note(f"{count:,} maturities have no rate, and are left out.")
    if name == FACTOR:
        factors = measured(table, name, PLAIN)
        with np.errstate(all="ignore"):
            rates = np.asarray(factors ** (-1 / years) - 1)
        is_sound = (rates >= _LOWEST) & (rates <= _HIGHEST)
        table.refuse(name, ~is_sound & (years > 0) & np.isfinite(factors), "is no price of a euro")
        table.note("Discount factors are turned into yearly zero rates.")
        return rates
    implied: units.Unit = {}
    figures = np.nan_to_num(table.glance(name))
    largest = np.abs(figures).max(initial=0)
    # Central banks publish in percent, mostly without saying so in the file.
    is_published = not is_named or table.columns[name].is_guess
    is_settled = table.options.percent or table.options.units or table.cell_units(name)
    said = any(
        "share" in units.split(x)[0] for x in (*table.columns[name].unit_texts, *table.titles)
    )
    if is_published and not (is_settled or said) and 0.9 < figures[0] <= largest < 1.1:
        prices = setting("columns.discount_factor", table.columns[name].header)
        raise InputError(
            f"{table.sheet.place}: the figures start near 1. For rates in percent, set "
            f"percent=true. For prices of a euro, set {prices}."
        )
    if is_published and 2 * _HIGHEST < largest <= 100 * _HIGHEST:
        implied = {"share": units.PERCENT}
    rates = fractions(table, name, _RATES, _LOWEST, _HIGHEST, implied)
    if implied and not (said or is_settled):
        table.note(f"The rates go up to {largest:g}, and so are taken to be in percent.")
    return rates


def _doubts(table: Table, column: str, curve: "pd.Series[float]") -> list[str]:
    found: list[str] = []
    unit, top = table.columns[column].unit, curve.abs().max()
    if curve.median() > _USUAL and not unit:
        said = f"The rates are about {curve.median():.0%}."
        found.append(OddSize(f"{said} If the file is in percent, set percent=true."))
    if 0 < top < 1e-3 and unit:
        said = f"In {unit}, no rate is over {top:.3%}."
        found.append(OddSize(f"{said} If these are fractions, set units.zero_rate=none."))
    if curve.index.max() > 200:
        said = f"The longest maturity is {curve.index.max():g} years."
        found.append(Doubt(f"{said} If these are months, set units.maturity=months."))
    about = " ".join(
        [table.sheet.file, table.sheet.name, *table.titles, table.columns[column].header]
    )
    other = re.search(r"\b(?:forward|fwd|par|swap|treasury)\b", " ".join(words.in_text(about)))
    if other and not re.search(r"(?i)zero|spot", about):
        found.append(Doubt(f"The file speaks of {other[0]} rates. They are taken for zero rates."))
    elif column not in (RATE, FACTOR) or "yield" in table.columns[column].header.lower():
        found.append(
            "The figures are taken for zero rates"
            + ", compounded yearly." * ("co" not in unit)
            + "." * ("co" in unit)
        )
    return found
