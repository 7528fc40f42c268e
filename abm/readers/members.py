"""A file with a row per member, with English or Dutch headers."""

from collections.abc import Collection
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..world.members import Member, Members
from . import words
from .cells import Sheet, Source, read_sheets
from .numbers import MISSING
from .table import Options, Table, first_table, required_table

_HEADERS: dict[str, tuple[str, ...]] = dict.fromkeys(Member.model_fields, ()) | {
    "id": ("nummer", "deelnemernummer", "deelnemersnummer", "member_id"),
    "birth_year": ("geboortejaar",),
    "birth_date": ("geboortedatum", "date_of_birth"),
    "sex": ("geslacht", "gender"),
    "partner_birth_year": (
        *("geboortejaar_partner", "partner_geboortejaar", "partner_birth_date"),
        *("geboortedatum_partner", "partner_geboortedatum"),
    ),
    "partner_sex": ("geslacht_partner", "partner_geslacht"),
    "salary": ("salaris", "jaarsalaris", "pensioengevend_salaris", "voltijdsalaris"),
    "part_time": ("deeltijdfactor", "parttimefactor", "deeltijd", "fte"),
    "part_time_percent": ("deeltijdpercentage", "parttimepercentage", "pt_percentage"),
    "entry_age": ("toetredingsleeftijd",),
    "retirement_age": ("pensioenleeftijd",),
    "accrued_pension": (
        "opgebouwd_pensioen",
        "opgebouwd_ouderdomspensioen",
        "opgebouwd_op",
        "accrued",
    ),
    "capital": ("kapitaal",),
    "group": ("groep",),
}
_SEXES = {sex: spelt for sex, spelt in words.SEXES.items() if sex != "both"}
_WORDS: dict[str, dict[Any, tuple[str, ...]]] = {
    "sex": _SEXES,
    "partner_sex": _SEXES,
    "status": {
        "active": ("actief", "actieve deelnemer", "deelnemer"),
        "deferred": ("slaper", "gewezen deelnemer", "premievrij"),
        "disabled": ("arbeidsongeschikt",),
        "retired": ("gepensioneerd", "gepensioneerde"),
    },
    "partner": {True: ("1", "yes", "ja"), False: ("0", "no", "nee")},
}
_EUROS = ("salary", "accrued_pension", "capital")
NEEDED = "id, birth_year or birth_date, and salary (nummer, geboortedatum, salaris)"


def read_members(source: Source, **options: Any) -> Members:
    """Columns are the traits of `Member`; `birth_date` will do for `birth_year`."""
    sheets = read_sheets(source)
    return members_in(
        required_table(member_table(sheets, Options(**options)), sheets, "member", NEEDED)
    )


def member_table(sheets: list[Sheet], options: Options) -> Table | None:
    return first_table(_is_header, _HEADERS, sheets, options)


def members_in(table: Table) -> Members:
    frame = pd.DataFrame({name: _column(table, name) for name in table.names if name})
    if "birth_date" in table:
        dated = frame.pop("birth_date").astype(float)
        if "birth_year" in table:
            table.refuse(
                "birth_year", (frame["birth_year"] != dated).to_numpy(), "differs from birth_date"
            )
        frame["birth_year"] = dated
    if "part_time_percent" in table:
        if "part_time" in table:
            raise InputError(f"{table.sheet.file} has part time in two columns. Remove one.")
        frame["part_time"] = frame.pop("part_time_percent")
    if "partner_birth_year" in table and "partner" not in table:
        frame["partner"] = frame["partner_birth_year"].notna()
        table.notes.append("Those with a partner's date of birth are taken to have a partner.")
    ids = frame["id"]
    table.refuse("id", (ids == "").to_numpy(), "is empty")
    table.refuse("id", (ids.duplicated() & (ids != "")).to_numpy(), "is the id of an earlier row")
    accrues: Any = True
    if "status" in table:
        accrues = frame["status"].isin(["active", "disabled"]).to_numpy() | table.blank("status")
    table.refuse("salary", table.blank("salary") & accrues, "is missing, for a member who accrues")
    table.check()

    if labels := [name for name in frame.columns if name not in Member.model_fields]:
        table.notes.insert(
            0, f"These columns are no traits, and are only labels: {', '.join(labels)}."
        )
    defaults = {name: field.default for name, field in Member.model_fields.items() if name in frame}
    for name, default in (defaults | {"salary": 0.0}).items():
        if name == "partner_sex":  # as many have no partner
            frame[name] = frame[name].fillna(default)
        elif default is not None and (empty := frame[name].isna()).any():
            frame[name] = frame[name].mask(empty, default)
            table.notes.append(f"{empty.sum():,} empty cells of {name} are taken as {default!r}.")
    brings = frame.reindex(columns=["accrued_pension", "capital"]).any(axis=1).to_numpy()
    if idle := np.sum(~brings & np.logical_not(accrues)):
        table.notes.append(
            f"{idle:,} deferred or retired members have no accrued_pension and no capital, so they "
            "get no pension. Does that column have another name?"
        )
    try:
        return Members(frame, tuple(table.notes))
    except InputError as error:
        raise InputError(f"{table.sheet.file}: {error}") from None


def _is_header(names: Collection[str]) -> bool:
    return "id" in names and "salary" in names and ("birth_year" in names or "birth_date" in names)


def _birth_year_if_any(text: str) -> int | None:
    return None if text.lower() in MISSING else words.birth_year(text)


def _column(table: Table, name: str) -> Any:
    if name in ("birth_year", "birth_date"):
        return table.parsed(name, words.birth_year)
    if name == "partner_birth_year":
        return pd.Series(table.parsed(name, _birth_year_if_any), dtype=float)
    if name in _WORDS:
        return pd.Series(table.parsed(name, partial(words.one_of, _WORDS[name])), dtype=object)
    if name in ("part_time", "part_time_percent"):
        shares = table.fractions(name, 0, 1, in_percent=name != "part_time")
        if len(shares) and 0 < np.nan_to_num(shares).max() <= 0.01:
            table.refuse(
                name,
                shares > 0,
                "is at most 1%, as are all. For fractions, name the column part_time",
            )
        return shares
    if name in _HEADERS and name not in ("id", "group"):
        values = table.numbers(name, euros=name in _EUROS)
        table.refuse(name, (values < 0) & (name in _EUROS), "is negative")
        return values
    return list(map(str, table.texts(name)))
