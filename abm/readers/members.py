"""A file with a row per member, on one sheet or on several."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..base.errors import InputError
from ..world.members import Member, Members
from .cells import Source, read_sheets
from .exports.doubts import doubts_on
from .exports.names import BY_AGE, BY_BIRTH, status_in
from .exports.people import people_of
from .exports.rows import rows_of
from .headers import find_tables, missing, unread
from .noting import Doubt, warn_of_doubts
from .options import Options, setting
from .sheet import Sheet
from .table import Table

_GONE = re.compile("overl[ei]j?den|death|died|uit_?dienst")
_HOURS = re.compile(r"(?:^|_|contract|week)(?:uren|hours)(?:_|$)")


def read_members(source: Source, **options: Any) -> Members:
    """Columns are the traits of `Member`; `birth_date` will do for `birth_year`."""
    settings = Options(**options)
    sheets = read_sheets(source, settings)
    if not (tables := member_tables(sheets, settings)):
        raise missing(BY_AGE, sheets, settings)
    members = members_in(tables)
    warn_of_doubts(members.notes)
    return members


def member_tables(sheets: Sequence[Sheet], options: Options) -> list[Table]:
    tables = find_tables(BY_BIRTH, sheets, options) or find_tables(BY_AGE, sheets, options)
    tables = [each for each in tables if len(each)] or tables[:1]
    if len(tables) > 1:
        tables = _belonging_together(tables)
    for table in tables[:1]:
        table.notes += unread(sheets, [each.sheet for each in tables])
    return tables


def _belonging_together(tables: list[Table]) -> list[Table]:
    """Sheets for each status or employer, as opposed to editions of the same members."""
    ids = [set(each.texts("id")) - {""} if "id" in each else set() for each in tables]
    if all(ids) and len(set().union(*ids)) > 0.9 * sum(map(len, ids)):
        return [
            x for x in tables if "salary" in x or "status" in x or status_in(x.sheet.name)
        ] or tables
    if len(by_status := [each for each in tables if status_in(each.sheet.name)]) > 1:
        return by_status
    if len(full := [each for each in tables if "salary" in each and "id" in each]) == 1:
        return full
    names = [each.sheet.name for each in tables]
    raise InputError(
        f"{tables[0].sheet.file} may have the same members on sheets {' and '.join(names)}. "
        f"Pick one, like {setting('sheet', names[0])}."
    )


def members_in(tables: Sequence[Table]) -> Members:
    first = tables[0]
    frame = people_of(tables, [rows_of(table) for table in tables])
    for table in [each for each in tables if len(each)] or tables:
        table.check()
    notes = list(dict.fromkeys(note for table in tables for note in table.notes))
    if len(tables) > 1:
        counts = ", ".join(f"{each.sheet.name} ({len(each):,} rows)" for each in tables)
        notes.append(f"These sheets are read together: {counts}. For one alone, set sheet=NAME.")
    notes = _on_labels(frame) + notes + first.options.without_effect(*["year"] * first.uses_year)
    has_status = "status" in frame
    notes += _fill_defaults(frame)
    if frame.empty:
        raise InputError(f"{first.sheet.file} has no members that are not left out.")
    try:
        members = Members(frame)
    except InputError as error:
        raise InputError(f"{first.sheet.file}: {error}") from None
    people = members.table
    notes += doubts_on(people, has_status)
    brings = people[["accrued_pension", "capital"]].any(axis=1)
    if idle := (~brings & people["status"].isin(["deferred", "retired"])).sum():
        notes.append(
            f"{idle:,} deferred or retired members have no accrued_pension and no capital, so they "
            "get no pension. If a column has it, set columns.accrued_pension=HEADER."
        )
    members.notes = (*notes, *members.notes)
    return members


def _on_labels(frame: pd.DataFrame) -> list[str]:
    labels = [name for name in frame.columns if name not in Member.model_fields]
    notes = [
        f"These columns do not affect the run, and are only labels: {', '.join(labels)}."
    ] * bool(labels)
    if "part_time" not in frame and (hours := next(filter(_HOURS.search, labels), None)):
        notes.append(
            Doubt(
                f"All work full time. For hours a week, set columns.part_time={hours} and "
                f"{setting('units.part_time', 'per 40')}."
            )
        )
    for name in filter(_GONE.search, labels):
        at_work = frame.reindex(columns=["status"])["status"].isin(["active", None, float("nan")])
        dated = frame[name].str.contains(r"(?:19|20)\d\d") & (at_work | ("dienst" not in name))
        if dated.any():
            said = f"{dated.sum():,} members have a date under {name}, which changes nothing."
            notes.append(Doubt(f"{said} Only their status counts."))
    return notes


def _fill_defaults(frame: pd.DataFrame) -> list[str]:
    notes = []
    if "salary" not in frame:
        frame["salary"] = 0.0
    defaults = {name: field.default for name, field in Member.model_fields.items() if name in frame}
    for name, default in (defaults | {"salary": 0.0}).items():
        if name == "partner_sex":  # as many have no partner
            frame[name] = frame[name].fillna(default)
        elif default is not None and (empty := frame[name].isna()).any():
            frame[name] = frame[name].mask(empty, default)
            notes.append(f"{empty.sum():,} empty cells of {name} are taken as {default!r}.")
    return notes
