"""From rows to people: one person may have several policies, or a row for each year."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...base.errors import InputError
from .. import words
from ..by_age import headings
from ..noting import Doubt
from ..table import Table
from .names import LEFT_OUT, RIGHTS, SURVIVOR

_LEADING = ("active", "disabled", "retired", "deferred")  # of a person's statuses, the first holds
_FOR_OTHERS = re.compile(
    r"(?:bijzonder |latent )?(?:partner|nabestaanden|wezen) ?pensioen|b?pp|np|wzp"
    r"|(?:spouse|partner|survivor|orphan)'?s? pension",
    re.IGNORECASE,
)


def people_of(tables: Sequence[Table], frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """Problems and notes go to the tables."""
    rows = pd.concat(frames, keys=range(len(frames)))  # by table and row
    if "status" in rows:
        rows = rows[rows["status"] != LEFT_OUT]
        rows["status"] = rows["status"].replace(SURVIVOR, "retired")
    if "count" in rows and (empty := rows["count"] == 0).any():
        tables[0].note(f"{empty.sum():,} rows have a count of zero, and are left out.")
        rows = rows[~empty]
    labels = list(dict.fromkeys(name for table in tables for name in table.labels))
    rows[labels] = rows[labels].fillna("")
    if rows["id"].duplicated().any():
        rows = _of_one_date(tables[0], rows, labels)
    several = rows["id"].duplicated(keep=False) & (rows["id"] != "")
    if several.any() and _are_policies(tables, rows[several]):
        joined = _joined(tables[0], rows[several], labels)
        rows = pd.concat([rows[~several], joined]).sort_index()
    return rows.reset_index(drop=True)


def _of_one_date(table: Table, rows: pd.DataFrame, labels: Sequence[str]) -> pd.DataFrame:
    """Rights at two dates are the same rights, and do not add up."""
    for name in labels:
        is_time = headings.dimension(name) in ("year", "time") or re.search(
            "peil|boekjaar|verslag|valuation|reporting|as_[oa][ft]|snapshot|stand_per", name
        )
        if not is_time or rows.groupby("id")[name].nunique().max() < 2:
            continue
        dates = {text: words.date_order(text) for text in rows[name].unique()}
        year, table.uses_year = table.options.year, True
        fitting = [text for text, date in dates.items() if date and year in (None, date[0])]
        if not fitting:
            raise InputError(f"{table.sheet.file} has no {year or 'dates'} in its column {name}.")
        chosen = max(fitting, key=dates.__getitem__)
        others = ", ".join(f"{text:.20}" for text in list(dates)[:12] if text != chosen)
        said = f"These are the members of {chosen}. The column {name} also has {others}"
        table.note(Doubt(f"{said}: for another, set year=YEAR."))
        return rows.take(np.flatnonzero(rows[name] == chosen))
    return rows


def _are_policies(tables: Sequence[Table], rows: pd.DataFrame) -> bool:
    """Refuses the rows that share an id, but are no further policy of the same person."""
    later, people = rows["id"].duplicated(), rows.groupby("id")
    traits = [name for name in ("birth_year", "sex", "count") if name in rows]
    differs = (rows[traits].ne(people[traits].transform("first")) & rows[traits].notna()).any(
        axis=1
    )
    has_rights = any(name in rows for name in RIGHTS)
    faults = {
        "is the id of an earlier row": later & (not has_rights),
        "is the id of an earlier row, of somebody else": later & differs & has_rights,
        "repeats an earlier row in every column": rows.duplicated() & has_rights,
    }
    for problem, faulty in faults.items():
        for place, own in faulty[faulty].groupby(level=0):
            table = tables[int(str(place))]
            table.refuse("id", np.isin(range(len(table)), own.index.get_level_values(1)), problem)
    return not any(each.any() for each in faults.values())


def _joined(table: Table, rows: pd.DataFrame, labels: Sequence[str]) -> pd.DataFrame:
    rights = [name for name in RIGHTS if name in rows]
    status = (
        rows["status"].fillna("active") if "status" in rows else pd.Series("active", rows.index)
    )
    rows = rows.iloc[np.argsort(status.map(_LEADING.index).to_numpy(), kind="stable")].copy()
    status = status[rows.index]
    for_others = pd.Series(False, rows.index)
    for name in labels:
        kinds = [text for text in rows[name].unique() if _FOR_OTHERS.fullmatch(text)]
        for_others |= rows[name].isin(kinds)
    if (for_others := for_others & ~for_others.groupby(rows["id"]).transform("all")).any():
        rows.loc[for_others, rights] = 0.0
        said = f"{for_others.sum():,} rows are pensions for a member's partner or children"
        table.note(Doubt(f"{said}, and are not added to the member's own."))
    people = rows.groupby("id", sort=False)
    joined = people.first().assign(**people[rights].sum(min_count=1))
    table.note(
        f"{len(joined):,} members have several rows, such as {joined.index[0]}. Their rights are "
        f"added up, and their status is the first of {', '.join(_LEADING)}."
    )
    if "salary" in rows:
        _add_jobs(table, joined, rows[status.isin(_LEADING[:2])])
    mixed = (status == "retired").groupby(rows["id"]).mean().between(0, 1, inclusive="neither")
    if mixed.any():
        said = f"{mixed.sum():,} members have a pension in payment and other rights"
        table.note(Doubt(f"{said}. All of these start at one date."))
    return joined.reset_index().set_index(people.head(1).index)


def _add_jobs(table: Table, joined: pd.DataFrame, rows: pd.DataFrame) -> None:
    """Part-time jobs add up. The same pay on two policies is one job."""
    jobs = rows.reindex(columns=["id", "salary", "part_time"]).fillna({"part_time": 1.0})
    jobs = jobs[jobs["salary"] > 0].drop_duplicates()
    jobs = jobs[jobs["id"].duplicated(keep=False)]
    sums = jobs.assign(pay=jobs["salary"] * jobs["part_time"]).groupby("id").sum()
    fit = sums[sums["part_time"].between(1e-9, 1 + 1e-9)]
    if len(fit):
        joined.loc[fit.index, "salary"] = fit["pay"] / fit["part_time"]
        joined.loc[fit.index, "part_time"] = fit["part_time"].clip(upper=1)
        table.note(f"{len(fit):,} members have several part-time jobs, which are added up.")
    if count := len(sums) - len(fit):
        said = f"{count:,} members have several salaries, for over full time. The first is taken."
        table.note(Doubt(said))
