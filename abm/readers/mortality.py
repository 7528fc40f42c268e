"""Mortality files: long tables, grids, the AG workbook, HMD text, StatLine exports and XTbML."""

import re
from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import pandas as pd

from ..base.amounts import Array
from ..base.errors import InputError
from . import words
from .by_age import figures_by_age, is_wide
from .cells import Sheet, Source, decode, read_bytes, read_sheets, sheets_in
from .life_tables import Mortality
from .table import Options, Table, find_table

_HEADERS = words.DIMENSIONS | {
    "death_probability": ("qx", "q", "sterftekans", "sterftekansen"),
    "death_rate": ("mx",),
    "deaths": (),
    "exposure": ("exposure_years",),
}
# The AG workbook has life expectancies and parameters in the same layout as its probabilities.
_OTHER_SHEETS = re.compile(r"e[pc]x |parameter", re.IGNORECASE)
NEEDED = "age, and death_probability (or qx) or a column for each year or sex"


def read_mortality(source: Source, **options: Any) -> Mortality:
    """Death probabilities in any of the known layouts, as a `Mortality`."""
    if (found := mortality_in(mortality_sheets(source), Options(**options))) is None:
        name = "The table" if isinstance(source, pd.DataFrame) else Path(source).name
        raise InputError(f"{name} is no mortality file: it has no header row with {NEEDED}.")
    return found


def mortality_sheets(source: Source) -> list[Sheet]:
    """Like `read_sheets`, and XTbML too."""
    if isinstance(source, pd.DataFrame):
        return read_sheets(source)
    path = Path(source)
    content = read_bytes(path)
    if b"<XTbML" in content[:2000].replace(b"\0", b""):
        return [_of_xtbml(path.name, decode(content)[0])]
    return sheets_in(path, content)


def mortality_in(sheets: list[Sheet], options: Options) -> Mortality | None:
    wanted = [sheet for sheet in sheets if not _OTHER_SHEETS.match(sheet.name)]
    found = (find_table(sheet, _is_header, _HEADERS, options) for sheet in wanted)
    tables = [table for table in found if table is not None and not _holds_counts(table)]
    if not tables:
        return None
    rates, first = pd.concat(map(_rates, tables), ignore_index=True), tables[0]
    if rates.empty or rates[rates["fault"] == ""].duplicated(["table", "sex", "year", "age"]).any():
        problem = (
            "no death probabilities" if rates.empty else "sheets that cannot be told apart by sex"
        )
        raise InputError(f"{first.sheet.file} has {problem}.")
    heading = " ".join(
        cell for row in first.sheet.cells[: len(first.above) + 1] for cell in row
    ).lower()
    notes = [note for table in tables for note in table.notes]
    if "31 december" in heading:
        notes.append(
            "Ages are those on 31 December, about half a year above exact ages. They are "
            "taken as they are."
        )
    how = first.how + "".join(f"; sheet {table.sheet.name}" for table in tables[1:])
    return Mortality(first.sheet.file, rates, how, tuple(notes), "(cohort" in heading)


def _is_header(names: Collection[str]) -> bool:
    return is_wide(names) or ("age" in names and _column(names) is not None)


def _column(names: Collection[str]) -> str | None:
    usable = ("death_probability", "death_rate", *(["deaths"] * ("exposure" in names)))
    return next((name for name in usable if name in names), None)


def _holds_counts(table: Table) -> bool:
    """A wide table of people has the same headers, but whole numbers in the hundreds."""
    if _column(table.names):
        return False
    last = next(name for name in reversed(table.names) if name)
    return (
        sum(
            bool(re.fullmatch(r"[1-9][\d., ]*\d\d", text)) and not re.search(r"[.,]\d\d?$", text)
            for text in table.texts(last)
        )
        > len(table) / 2
    )


def _rates(table: Table) -> pd.DataFrame:
    figures = figures_by_age(table, _column(table.names), partial(_probabilities, table))
    if any(len(ages) > 1 for ages in figures["ages"]):
        raise InputError(f"{table.sheet.file} has age groups. Mortality needs single ages.")
    if edition := re.fullmatch(r"qx \w+ (\d{4})", table.sheet.name.lower()):
        figures["table"] = f"AG{edition[1]}"
    figures["age"] = [ages[0] for ages in figures.pop("ages")]
    known = figures.groupby(["table", "sex", "year"])["value"].transform("count") > 0
    return figures[known].rename(columns={"value": "death_probability"})


def _probabilities(table: Table, column: str) -> Array:
    if column not in ("death_rate", "deaths"):
        return table.fractions(column, 0, 1)
    rates = table.numbers(column)
    if column == "deaths":
        exposure = table.numbers("exposure")
        rates = rates / np.where(exposure > 0, exposure, np.nan)
    table.refuse(column, (rates < 0) | (rates > 10), "gives no death rate per person-year")
    table.notes.append("Death rates m are turned into probabilities as 1 - exp(-m).")
    return np.asarray(-np.expm1(-np.clip(rates, 0, 10)))


def _of_xtbml(file: str, content: str) -> Sheet:
    if "<!ENTITY" in content:
        raise InputError(f"{file} declares XML entities, which XTbML does not use.")
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", content))
    except ElementTree.ParseError as error:
        raise InputError(f"{file} is damaged XML: {error}.") from None
    if len(root.findall("Table/MetaData/AxisDef")) != 1:
        raise InputError(f"{file} has several tables or axes. Only one table by age can be read.")
    if (scaling := root.findtext("Table/MetaData/ScalingFactor", "0").strip()) not in ("0", ""):
        raise InputError(f"{file} has a ScalingFactor of {scaling}. Only 0 can be read.")
    title = [root.findtext("ContentClassification/TableName", "")]
    rows = [[each.get("t", ""), each.text or ""] for each in root.iterfind("Table/Values/Axis/Y")]
    return Sheet(file, "", [title, ["age", "qx"], *rows], "SOA XTbML")
