"""One sheet of a member export, as a frame of traits and labels with a row per row."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ...base.amounts import Array
from ...base.errors import InputError
from ...world.members import Member
from .. import numbers, units, words
from ..noting import Doubt
from ..options import setting
from ..quantities import PLAIN, Quantity, measured
from ..table import TOTAL, Table
from .names import CODES, EUROS, LEFT_OUT, RIGHTS, STATUSES, SURVIVOR, status_in

_OF_AMOUNTS = r"bedrag|amount|€|\beur|x ?1"  # a "monthly export" has no monthly amounts
_USUAL_AT_MOST = {"salary": 300_000, "capital": 3_000_000}
_LONGEST_WEEK = 48


def rows_of(table: Table) -> pd.DataFrame:
    totals = _take_totals(table)
    _settle_guesses(table)
    guessed = [
        x
        for x in table.columns.values()
        if x.is_guess and x.taken_for in (*RIGHTS, "salary", "count")
    ]
    if taken := ", ".join(f"'{each.header}' for {each.taken_for}" for each in guessed):
        table.note(f"These columns are taken: {taken}. If not, set columns.MEANING=HEADER.")
    frame = pd.DataFrame({name: _column(table, name) for name in table.columns})
    _check_totals(table, frame, totals)
    _add_birth_years(table, frame)
    _add_statuses(table, frame)
    _add_pensions_in_payment(table, frame)
    if "partner_birth_year" in table and "partner" not in table:
        frame["partner"] = frame["partner_birth_year"].notna()
        table.note("Those with a partner's date of birth are taken to have a partner.")
    if "id" in table:
        table.refuse("id", (frame["id"] == "").to_numpy(), "is empty")
    else:
        frame["id"] = [f"{table.sheet.name} {line + 1}".strip() for line in table.lines]
        table.note(
            "There is no id, so rows go by their number. For another, set columns.id=HEADER."
        )
    return frame


def _take_totals(table: Table) -> dict[str, float]:
    """Leaves out rows of totals, which have no birth date, and gives the last one's amounts."""
    born = next(name for name in ("birth_date", "birth_year", "age") if name in table)
    is_total = np.zeros(len(table), dtype=bool)
    amounts = [name for name in EUROS if name in table]
    for row, text in enumerate(table.texts(born)):
        if not text[:1].isdigit():
            filled = table.sheet.filled(table.lines[row])
            only_sums = set(filled) <= {table.columns[name].at for name in amounts}
            named = any(TOTAL.match(each) for each in filled.values())
            is_total[row] = named or (only_sums and 0 < row == len(table) - 1)
    if not is_total.any():
        return {}
    last = int(np.flatnonzero(is_total)[-1])
    count, line = int(is_total.sum()), table.sheet.line(table.lines[last]).capitalize()
    table.note(
        f"{line} is a total, and is left out."
        if count == 1
        else f"{count:,} rows are totals, and are left out."
    )
    totals = {name: float(table.glance(name)[last]) for name in amounts if count == 1}
    table.keep(~is_total)
    return totals


def _check_totals(table: Table, frame: pd.DataFrame, totals: dict[str, float]) -> None:
    for name, total in totals.items():
        if name not in table:
            continue
        values = np.nan_to_num(table.glance(name))
        sums = values.sum(), values @ np.nan_to_num(frame.get("count", values * 0))
        if all(abs(each - total) > 0.005 * abs(total) for each in sums):
            said = f"{name} adds up to {sums[0]:,.0f}, but the total row says {total:,.0f}."
            table.note(Doubt(f"{said} Are rows missing?"))


def _settle_guesses(table: Table) -> None:
    """A column under a less usual name stays a label if its cells say otherwise."""
    for name, column in list(table.columns.items()):
        if not column.is_guess or name in ("id", "status", "birth_year", "birth_date", "salary"):
            continue
        if name in CODES:
            known = {word for each, spelt in CODES[name].items() for word in (str(each), *spelt)}
            texts = {words.folded(text) for text in table.texts(name, 500)} - numbers.MISSING
            fits = not texts or any(
                text in known or text.isdigit() or text.title() in known for text in texts
            )
        else:
            fits = name == "partner_birth_year" or table.is_numeric(name)
        if not fits and name not in table.options.codes:
            table.retake(name, None)
    if "status" in table or status_in(table.sheet.name):
        return
    for name in table.labels:
        texts = set(table.texts(name, 500)) - {""}
        if 1 < len(texts) <= 12 and all(map(status_in, texts)):
            table.note(f"The status is taken from '{table.columns[name].header}', by its words.")
            table.retake(name, "status")
            return


def _column(table: Table, name: str) -> Any:
    if name in table.labels or name in ("id", "group"):
        return list(map(str, table.texts(name)))
    if name in ("birth_year", "birth_date", "partner_birth_year"):
        return _years_of_birth(table, name)
    if name in CODES:
        return pd.Series(_coded(table, name), dtype=object)
    if name == "part_time":
        return _part_time(table)
    if name == "partner_pension":  # a label, unless it is in payment
        return list(map(str, table.texts(name)))
    if name in EUROS:
        return _euros(table, name)
    if name == "count":
        return measured(table, name, Quantity(("size",), whole=True, in_titles="aantal|count"))
    if name in ("age", "entry_age", "retirement_age"):
        return _whole_ages(table, name)
    is_fraction = "fraction" in str(Member.model_fields[name].json_schema_extra)
    return measured(
        table,
        name,
        Quantity(("share",), in_titles="$^", takes_percent=False) if is_fraction else PLAIN,
    )


def _euros(table: Table, name: str) -> Array:
    quantity = Quantity(
        ("size",) if name == "capital" else ("size", "period"),
        whole=True,
        in_titles=_OF_AMOUNTS,
        is_usual=lambda values: bool(np.nanmedian(values) < _USUAL_AT_MOST.get(name, 200_000)),
    )
    values = measured(table, name, quantity)
    table.refuse(name, values < 0, "is negative")
    return values


def _whole_ages(table: Table, name: str) -> Array:
    values = measured(table, name, PLAIN)
    whole = np.floor(values if name == "age" else values + 0.5)
    if count := int(np.sum(np.abs(whole - values) > 0)):
        table.note(f"{count:,} cells of {name} are rounded to whole years.")
    return np.asarray(whole)


def _years_of_birth(table: Table, name: str) -> "pd.Series[float]":
    def parse(text: str) -> int | None:
        is_none = name == "partner_birth_year" and text.lower() in numbers.MISSING
        return None if is_none else words.birth_year(text)

    if serial := next((x for x in table.texts(name) if len(x) == 5 and x.isdecimal()), None):
        table.note(
            f"Five digits in {name} are taken for Excel's serial number of a day: {serial} is in "
            f"{words.birth_year(serial)}. If they are day, month and year, write the year in full."
        )
    return pd.Series(table.parsed(name, parse), dtype=float)


def _coded(table: Table, name: str) -> list[Any]:
    texts, told = table.texts(name), set(map(words.folded, table.options.codes.get(name, ())))
    present = {words.folded(text) for text in set(texts)} - numbers.MISSING - told
    if name.endswith("sex") and "2" in present and present <= {"1", "2"} and not told:
        texts = [
            {"1": "male", "2": "female"}.get(text, text) if text in present else text
            for text in texts
        ]
        table.note(
            f"{name} 1 is taken as male and 2 as female. If not, "
            f"set codes.{name}.1=female and codes.{name}.2=male."
        )
    values = table.coded(name, CODES[name], texts)
    if name == "status":
        _check_letters(
            table, {x: each for x, each in zip(texts, values, strict=True) if each}, told
        )
    return values


def _check_letters(table: Table, meant: dict[str, str], told: set[str]) -> None:
    """D can be deferred or deelnemer, and P pensioner or premievrij."""
    short = {x.upper(): each for x, each in meant.items() if len(x) < 3 and x.lower() not in told}
    letters = sorted(code for code in short if len(code) == 1)
    for code in letters:
        if code in "DPG" and (
            same := [x for x in letters if x != code and short[x] == short[code]]
        ):
            other = {"D": "active", "P": "deferred", "G": "deferred"}[code]
            raise InputError(
                f"{table.sheet.place}: the statuses {code} and {same[0]} cannot both be "
                f"{short[code]}. Say what they mean, like codes.status.{code}={other}."
            )
    if short:
        taken = ", ".join(f"{code} as {each}" for code, each in sorted(short.items()))
        table.note(f"Status codes are taken: {taken}. If not, set codes.status.CODE=MEANING.")


def _part_time(table: Table) -> Array:
    name = "part_time"
    column = table.columns[name]
    implied: units.Unit = {"share": units.PERCENT} if re.search("(?i)perc", column.header) else {}
    shares = measured(table, name, Quantity(("share",), in_titles="deeltijd|part.?time"), implied)
    most = np.nan_to_num(shares).max(initial=0)
    # A spreadsheet stores a cell that shows 80% as 0.8, also once its format is gone.
    if column.unit == "percent" and table.sheet.how == "Excel" and 0.002 <= most <= 0.01:
        shares, most, column.unit = table.numbers(name), 1, ""
    if 0 < most <= 0.01:
        remedy = "For fractions, set units.part_time=none"
        table.refuse(name, shares > 0, f"is at most 1%, as are all. {remedy}")
    hours = f"If these are hours a week, set {setting('units.part_time', 'per 40')}"
    remedy = ""
    if not column.unit and 8 <= most <= 120:
        remedy = (
            f". {hours}"
            if most <= _LONGEST_WEEK
            else ". If the file is in percent, set percent=true"
        )
    elif column.unit == "percent" and 0.3 <= most <= _LONGEST_WEEK / 100 and len(shares) > 2:
        table.note(Doubt(f"Nobody works over {most:.0%} of full time. {hours}."))
    table.refuse(name, (shares < 0) | (shares > 1), f"is not from 0% to 100%{remedy}")
    return shares


def _add_birth_years(table: Table, frame: pd.DataFrame) -> None:
    if "birth_date" in table:
        dated = frame.pop("birth_date")
        if "birth_year" in table:
            differs = (frame["birth_year"] - dated).abs() > 0
            table.refuse("birth_year", differs.to_numpy(), "differs from birth_date")
        frame["birth_year"] = dated
    elif "birth_year" not in table:
        if (year := table.options.year) is None:
            raise InputError(
                f"{table.sheet.place} has ages, and no birth dates. Say in which year members "
                "reach these ages, like year=2026."
            )
        table.refuse("age", ~frame["age"].between(0, 130).to_numpy(), "is no age")
        table.uses_year = True
        frame["birth_year"] = year - frame.pop("age")


def _add_statuses(table: Table, frame: pd.DataFrame) -> None:
    if "status" not in table and (named := status_in(table.sheet.name)):
        frame["status"] = named
        table.note(f"Those on sheet {table.sheet.name} are taken as {named}.")
    elif "status" not in table and "salary" not in table:
        in_payment = frame.get("pension_in_payment", frame["birth_year"] * 0) > 0
        frame["status"] = np.where(in_payment, "retired", "deferred")
        table.note(
            Doubt(
                "There is no status and no salary, so nobody accrues: members are deferred, "
                "unless their pension is in payment. If not, set columns.status=HEADER or "
                "columns.salary=HEADER."
            )
        )
    elif "status" in table and (named := status_in(table.sheet.name)):
        frame["status"] = frame["status"].fillna(named)
    statuses = frame["status"] if "status" in frame else pd.Series(None, frame.index, dtype=object)
    accrues = ~statuses.isin(set(STATUSES) - {"active", "disabled"}).to_numpy()
    if "status" in table:
        accrues = accrues & (statuses.notna().to_numpy() | table.blank("status"))
    if "salary" in table:
        table.refuse(
            "salary", table.blank("salary") & accrues, "is missing, for a member who accrues"
        )
    elif accrues.any():
        found = ", ".join(f"{each.header:.40}" for each in list(table.columns.values())[:30])
        raise InputError(
            f"{table.sheet.place} has members who accrue, but no salary. The columns found are: "
            f"{found}. Say which it is, like columns.salary=HEADER."
        )
    if count := int((statuses == LEFT_OUT).sum()):
        table.note(Doubt(f"{count:,} rows are left out as dead, transferred or orphans."))


def _add_pensions_in_payment(table: Table, frame: pd.DataFrame) -> None:
    """They serve where the column of accrued pensions has nothing."""
    survivors = frame.get("status", frame["birth_year"]) == SURVIVOR
    if "partner_pension" in table:
        label = frame.pop("partner_pension")
        if survivors.any():
            _fill_pensions(frame, pd.Series(_euros(table, "partner_pension")).where(survivors))
        else:
            frame[header := table.retake("partner_pension", None)] = label
            table.note(
                f"{header} is not used, as no row is a survivor's. A partner's pension to come is "
                "partner_share times the member's own, where a column `partner` says yes."
            )
    if "pension_in_payment" in table:
        paid = frame.pop("pension_in_payment")
        _fill_pensions(frame, paid)
        if count := int(((paid > 0) & (paid != frame["accrued_pension"])).sum()):
            header = table.columns["pension_in_payment"].header
            said = (
                f"{count:,} members also have another amount under '{header}', which is not used."
            )
            table.note(Doubt(said))
    if survivors.any():
        frame.loc[
            survivors,
            [name for name in ("partner", "partner_birth_year", "partner_sex") if name in frame],
        ] = None
        if "partner" in frame:
            frame.loc[survivors, "partner"] = False
        table.note(f"{survivors.sum():,} partner's pensions in payment count as retired members.")


def _fill_pensions(frame: pd.DataFrame, amounts: "pd.Series[float]") -> None:
    own = frame.get("accrued_pension", amounts)
    frame["accrued_pension"] = own.where((own > 0) | amounts.isna(), amounts)
