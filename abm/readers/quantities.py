"""A column's numbers in the engine's units. Whatever names a unit, it is applied once."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..base.amounts import Array
from ..base.errors import InputError
from . import units, words
from .noting import Doubt
from .options import setting
from .table import LABEL, UNUSED, Column, Table
from .units import Aspect, Unit


@dataclass(frozen=True)
class Quantity:
    """What a column measures, and so which units it can have."""

    aspects: tuple[Aspect, ...] = ()
    whole: bool = False  # money and people, which have no three decimals
    in_titles: str = ""  # a title's unit counts only if the title matches this
    is_usual: Callable[[Array], bool] = lambda values: True
    mark: str | None = None  # the decimal mark, if the file shows none
    is_small: bool = False  # below 1,000 as a percentage, so that its only mark is a decimal one
    takes_percent: bool = True  # whether the option percent is about it


PLAIN = Quantity()
_SCALES: frozenset[Aspect] = frozenset({"share", "size"})
# In a sentence, these are seldom the unit of the figures.
_NO_UNITS = re.compile(
    r"\b(?<![(€])(k|pc|cc|ct|bp|cont|log)\b(?![)€])|(nearest|rounded to|afgerond op) [\w,.]+"
    r"|(?<!x )(?<!x)\b\d+([.,]\d+)? (million|miljoen|thousand|duizend)",
    re.IGNORECASE,
)
_OF_ALL_FIGURES = re.compile(
    r"\b(figures|numbers|values|amounts|rates|cijfers|aantallen|bedragen|angaben)( are| zijn)? "
    r"(in|x|per)\b",
    re.IGNORECASE,
)


def measured(table: Table, name: str, quantity: Quantity, implied: Unit | None = None) -> Array:
    """The unit is the user's, else the cell's own, the header's, the title's, or `implied`."""
    column = table.columns[name]
    if (told := _from_options(table, column)) is not None:
        unit, from_title = told, Unit()
    else:
        unit, from_title = _from_header(table, column), _from_title(table, column, quantity)
        if "share" in unit or "size" in unit:
            from_title = {key: each for key, each in from_title.items() if key not in _SCALES}
        from_title = {key: each for key, each in from_title.items() if key not in unit}
        if table.options.percent and quantity.takes_percent and "share" in quantity.aspects:
            implied = {"share": units.PERCENT}
    scaled = (from_title | unit).get("size", units.AS_IT_STANDS["size"]).value > 1
    mark = quantity.mark
    if quantity.is_small and (from_title | unit).get("share", units.PERCENT).value <= 100:
        mark = "comma" if any("," in text for text in table.texts(name, 500)) else "point"
    values = table.numbers(name, euros=quantity.whole and not scaled, mark=mark)
    own = (_from_a_column(table, column, quantity) if told is None else {}) | table.cell_units(name)

    def converted(unit: Unit) -> Array:
        result = _converted(table, column, values, unit, quantity)
        for rows in _by_unit(own):
            mine = own[rows[0]]
            # A format that only shows a unit can be wrong, so the user may overrule it.
            if told is not None:
                mine = {key: each for key, each in mine.items() if not each.name}
            others = {k: v for k, v in unit.items() if k not in _SCALES or _SCALES.isdisjoint(mine)}
            result[rows] = _converted(table, column, values[rows], others | mine, quantity)
        return result

    plain = unit if _SCALES & unit.keys() else (implied or {}) | unit
    result, used = converted(plain), plain
    if title_names := units.named(from_title):
        titled = from_title | unit if _SCALES & from_title.keys() else from_title | plain
        by_title = converted(titled)
        if _is_usual(quantity, result) and not _is_usual(quantity, by_title):
            table.note(
                f"The title says {title_names}, but {column.taken_for} makes sense only without "
                f"it. To apply it, set {setting(f'units.{column.taken_for}', title_names)}."
            )
        else:
            result, used = by_title, titled
            table.note(f"The unit of {column.taken_for} is taken from the title: {title_names}.")
    of_cells = own[next(iter(own))] if len(own) == np.isfinite(values).sum() > 0 else {}
    column.unit = units.named(used | of_cells) or ("in the cells" if of_cells else "")
    if told is None and not title_names and column.unit not in ("", "percent", "in the cells"):
        table.note(f"{column.taken_for} is converted from the file's unit: {column.unit}.")
    return result


def fractions(
    table: Table,
    name: str,
    quantity: Quantity,
    low: float,
    high: float,
    implied: Unit | None = None,
) -> Array:
    """Shares or rates, which must lie from `low` to `high`."""
    values = measured(table, name, quantity, implied)
    outside, column = (values < low) | (values > high), table.columns[name]
    remedy = ""
    if outside.any() and not column.unit:
        least, most = np.nanmin(values), np.nanmax(values)
        if low <= least / 100 and most / 100 <= high:
            remedy = ". If the file is in percent, set percent=true"
        elif high < 1 and low <= least / 1e4 and most / 1e4 <= high:
            remedy = f". If it is in basis points, set units.{column.taken_for}=bp"
    table.refuse(name, outside, f"is not from {low:.0%} to {high:.0%}{remedy}")
    return values


def _is_usual(quantity: Quantity, values: Array) -> bool:
    return bool(np.isnan(values).all()) or quantity.is_usual(values)


def _by_unit(own: dict[int, Unit]) -> list[list[int]]:
    rows: dict[int, list[int]] = {}
    for row, unit in own.items():
        rows.setdefault(id(unit), []).append(row)  # the readers of units cache their answers
    return list(rows.values())


def _from_options(table: Table, column: Column) -> Unit | None:
    if (text := table.options.units.get(column.taken_for)) is None:
        return None
    if (unit := units.given(text)) is None:
        raise InputError(
            f"The unit '{text}' is not known. Choose from: none, percent, per 1000, bp, thousands, "
            "millions, cents, per month, per week, continuous."
        )
    return unit


def _from_header(table: Table, column: Column) -> Unit:
    unit: Unit = {}
    for text in column.unit_texts:
        for aspect, qualifier in units.split(text)[0].items():
            if unit.setdefault(aspect, qualifier).value != qualifier.value:
                one, other = (each.name or "none" for each in (unit[aspect], qualifier))
                raise InputError(
                    f"{table.sheet.place}: the column '{column.header}' has two units, {one} and "
                    f"{other}. Say which, like {setting(f'units.{column.taken_for}', one)}."
                )
    if column.remark:
        table.note(
            f"In the header of {column.taken_for}, '{column.remark}' is not understood, and the "
            f"figures are not changed for it. If it is a unit, set units.{column.taken_for}=UNIT."
        )
    return unit


def _from_title(table: Table, column: Column, quantity: Quantity) -> Unit:
    """A footnote may be about anything, so it counts only if it speaks of all the figures."""
    unit: Unit = {}
    for title in (*table.titles, table.sheet.name, *table.footnotes) if quantity.aspects else ():
        fitting = {
            aspect: each
            for aspect, each in units.split(_NO_UNITS.sub("", title[:500]))[0].items()
            if each.name and _aspect_for(quantity, aspect) in quantity.aspects
        }
        is_general = title not in table.footnotes or _OF_ALL_FIGURES.search(title)
        if is_general and re.search(quantity.in_titles, title, re.IGNORECASE):
            unit = fitting | unit
        elif fitting:
            name = units.named(fitting)
            table.note(
                f"A title or footnote says {name}, which is not applied to {column.taken_for}. If "
                f"it should be, set {setting(f'units.{column.taken_for}', name)}."
            )
    return unit


def _from_a_column(table: Table, column: Column, quantity: Quantity) -> dict[int, Unit]:
    """By row, where a column such as `compounding` or `salary_period` names the unit."""
    for other, about in table.columns_of_units if quantity.aspects else ():
        if other.taken_for not in (LABEL, UNUSED):
            continue
        texts = table.texts(other.name)
        meant = {x: units.split(x)[0] or units.split(f"per {x}")[0] for x in list(set(texts))[:100]}
        if len(meant) < len(set(texts)) or not any(map(units.named, meant.values())):
            continue
        is_its_own = about in (column.name, words.plain_name(column.header))
        if is_its_own or (not about and other.taken_for == UNUSED):
            table.note(f"The unit of {column.taken_for} is taken from the column '{other.header}'.")
            return {row: meant[text] for row, text in enumerate(texts) if meant[text]}
        if not about and quantity.whole:
            said = f"The column '{other.header}' names units, which are not applied."
            table.note(Doubt(f"{said} If one holds for all, set it like units.salary=monthly."))
    return {}


def _aspect_for(quantity: Quantity, aspect: Aspect) -> Aspect:
    """Over chances, "x 1000" says that they have been multiplied."""
    return "share" if aspect == "size" and "share" in quantity.aspects else aspect


def _converted(
    table: Table, column: Column, values: Array, unit: Unit, quantity: Quantity
) -> Array:
    factors: dict[Aspect, float] = {}
    for aspect, (value, name) in unit.items():
        if value == 1:
            continue
        if (meant := _aspect_for(quantity, aspect)) not in quantity.aspects or value < 1 < len(
            {meant, aspect}
        ):
            raise InputError(
                f"{table.sheet.place}: the column '{column.header}' is marked '{name}', which "
                f"{column.taken_for} cannot be. If it is not, set units.{column.taken_for}=none."
            )
        factors[meant] = value
    size = factors.get("size", 1)
    values = values * size if size >= 1 else values / round(1 / size)
    values = values * factors.get("period", 1) / factors.get("share", 1)
    if (times := factors.get("compounding", 1)) == 1:
        return values
    rates = np.clip(values, -0.99, 50)  # far outside any range, but no overflow
    return np.asarray(np.expm1(rates if math.isinf(times) else times * np.log1p(rates / times)))
