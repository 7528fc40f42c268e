"""A file with a row per member, with English or Dutch headers."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pandas as pd

from ..errors import InputError
from ..world.members import Member, Members
from .table import Row, read_table

_HEADERS = {
    "id": ("nummer", "deelnemernummer", "deelnemersnummer"),
    "birth_year": ("geboortejaar",),
    "birth_date": ("geboortedatum", "date_of_birth"),
    "sex": ("geslacht", "gender"),
    "salary": ("salaris",),
    "part_time": ("deeltijdfactor", "parttime", "fte"),
    "part_time_percent": ("deeltijdpercentage", "parttimepercentage"),
    "entry_age": ("toetredingsleeftijd",),
    "retirement_age": ("pensioenleeftijd",),
    "accrued_pension": ("opgebouwd_pensioen", "opgebouwd_ouderdomspensioen", "accrued"),
    "capital": ("kapitaal",),
    "group": ("groep",),
}
_ENGLISH = {other: name for name, others in _HEADERS.items() for other in others}
_WORDS: dict[str, dict[Any, tuple[str, ...]]] = {
    "sex": {"male": ("m", "man"), "female": ("f", "v", "vrouw", "woman"), "other": ("x", "anders")},
    "status": {
        "active": ("actief",),
        "deferred": ("slaper",),
        "disabled": ("arbeidsongeschikt",),
        "retired": ("gepensioneerd",),
    },
    "partner": {True: ("1", "yes", "ja"), False: ("0", "no", "nee")},
}
_EUROS = ("salary", "accrued_pension", "capital")
_NEEDED = "id, birth_year or birth_date, and salary"
_PROBLEMS_SHOWN = 5


def read_members(path: str | Path) -> Members:
    """Columns are the traits of `Member`; `birth_date` will do for `birth_year`."""
    path = Path(path)
    rows, problems = [], []
    for row in read_table(path, _is_header, _NEEDED, aliases=_ENGLISH):
        try:
            rows.append(_member(row))
        except InputError as error:
            problems.append(str(error))
    if problems:
        more = f"\nAnd {len(problems) - _PROBLEMS_SHOWN} more." * (len(problems) > _PROBLEMS_SHOWN)
        raise InputError("\n".join(problems[:_PROBLEMS_SHOWN]) + more)
    if not rows:
        raise InputError(f"{path.name} has no members under its header.")
    try:
        return Members(pd.DataFrame(rows))
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from None


def _is_header(names: set[str]) -> bool:
    return {"id", "salary"} <= names and bool(names & {"birth_year", "birth_date"})


def _member(row: Row) -> dict[str, Any]:
    values: dict[str, Any] = {name: text for name, text in row.cells.items() if name}
    for name, field in Member.model_fields.items():
        if name in row.cells and name not in ("id", "group"):
            read: Callable[[Row, str], Any] = _word if name in _WORDS else _number
            value = read(row, name) if row.text(name) not in ("", "-") else None
            values[name] = field.default if value is None and not field.is_required() else value
    if "part_time_percent" in values and "part_time" not in values:
        percent, signed = (
            row.number("part_time_percent"),
            row.text("part_time_percent").endswith("%"),
        )
        if percent is not None and not signed and 0 < percent <= 1:
            raise row.error("part_time_percent", "looks like a fraction. Name the column part_time")
        values["part_time"] = 1.0 if percent is None else percent if signed else percent / 100
        del values["part_time_percent"]
    if values.get("birth_year") is None:
        values["birth_year"] = _year_of_birth(row)
    if not row.text("id"):
        raise row.error("id", "is empty")
    if values["salary"] is None:
        if values.get("status", "active") in ("active", "disabled"):
            raise row.error("salary", "is missing, for a member who accrues")
        values["salary"] = 0.0
    return values


def _word(row: Row, column: str) -> Any:
    text = row.text(column).lower()
    for meaning, words in _WORDS[column].items():
        if text in (str(meaning).lower(), *words):
            return meaning
    raise row.error(column, f"is none of {', '.join(str(each).lower() for each in _WORDS[column])}")


def _number(row: Row, column: str) -> float | None:
    if column in _EUROS and re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", row.text(column)):
        raise row.error(column, "can be read in two ways. Write it without a thousands separator")
    value = row.number(column)
    if column == "part_time" and value is not None and value > 1:
        raise row.error(column, "is more than full time. Write 80% as 0.8 or as 80%")
    return value


def _year_of_birth(row: Row) -> int:
    """Only the year counts, so the order of day and month does not matter."""
    column = "birth_date" if "birth_date" in row.cells else "birth_year"
    # 19700403 has its year in front, as no month is the 19th or 20th.
    text = re.sub(r"^(\d{4})(0[1-9]|1[0-2])[0-3]\d$", r"\1", row.text(column))
    years = re.findall(r"(?<!\d)(?:18|19|20)\d\d(?!\d)", text)
    if len(years) != 1:
        raise row.error(column, "has no year of four digits. Write it like 1970-04-03")
    return int(years[0])
