"""What the models with members share: where members and mortality come from, and their assets."""

import math
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import field_validator

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.base import limits
from pensionabm.base.amounts import Array, Integers
from pensionabm.base.errors import InputError, heard
from pensionabm.base.parameters import REQUIRED, Declared, parameter, same_as
from pensionabm.readers import read_members, read_mortality
from pensionabm.readers.life_tables import Mortality
from pensionabm.readers.options import Options

from . import dutch, netherlands
from .files import ReadsFiles

ENTRY_AGE = 20
_YOUNGEST_IN_A_FILE = 14
_PAY = ((20, 30_000.0), (30, 42_000.0), (45, 51_000.0), (55, 53_000.0))


class People(ReadsFiles):
    members: int | Path = parameter(2000, "count or file", "How many to draw, or a member file")
    mortality: Path | None = parameter(
        None,
        "file",
        "Death probabilities; by default Dutch ones of 1995-2000, set back",
        "your own",
    )
    mortality_year: int | None = parameter(
        None,
        "year",
        "The year to take from that file; by default the nearest to first_year",
        ge=1800,
        le=2300,
    )
    age_setback: int = parameter(4, "years", "On Dutch mortality of 1995-2000", ge=0, le=15)
    decimal: Literal["point", "comma"] | None = same_as(Options, "decimal", None, "your own")
    percent: bool = parameter(
        False,
        "",
        "Whether shares, rates and chances are in percent, in files that need it",
        "your own",
    )
    first_year: int = parameter(2027, "year", "Start of the run", ge=1950, le=2200)
    retirement_age: int = parameter(68, "years", "The scheme's retirement age", ge=55, le=75)

    @field_validator("members", mode="before")
    @classmethod
    def _count_or_file(cls, given: Any) -> Any:
        if isinstance(given, Path):
            return given
        try:
            count = float(given)
        except (TypeError, ValueError):
            return Path(str(given))
        if not 1 <= count <= limits.ROWS or count % 1 or "." in str(given):
            raise ValueError(f"it should be a file, or a whole number from 1 to {limits.ROWS}")
        return int(count)

    def _unused(self) -> dict[str, list[str]]:
        has_files = any(isinstance(value, Path) for _, value in self)
        return {
            f"members={self.members}": ["percent"] * (not has_files),
            f"mortality={self.mortality}": ["age_setback" if self.mortality else "mortality_year"],
        }


class AroundMembers(Declared):
    """Standard cohorts older and younger than the members, so that the age mix stays steady."""

    size: float = parameter(REQUIRED, "people", "Entrants a year")
    older_than: int | None = parameter(None, "year", "Birth year; none for no such cohorts")
    younger_than: int | None = parameter(None, "year", "The same")

    def head_counts(self, year: int, ages: Integers, survival: Array) -> Array:
        born = year - ages
        older, younger = born < (self.older_than or 0), born > (self.younger_than or math.inf)
        return np.asarray(self.size * survival * (older | younger) * (ages >= ENTRY_AGE))


def full_timers(members: world.Members) -> float:
    working = members.column("status") == "active"
    return float((members.column("count") * members.column("part_time"))[working].sum())


def members_in_file(given: People) -> world.Members | None:
    """None where they are to be drawn."""
    if isinstance(given.members, int):
        limits.check_memory(given.members * limits.BYTES_PER_MEMBER, "Lower members.")
        return None
    members, notes = given.read("members", _read_members)
    members.notes = notes
    return members


def _read_members(path: Path, **options: Any) -> tuple[world.Members, tuple[str, ...]]:
    members = read_members(path, **options)
    return members, members.notes


def career(given: People, offset: float, ceiling: float | None = None) -> world.ProfileCareer:
    entry_age = ENTRY_AGE if isinstance(given.members, int) else _YOUNGEST_IN_A_FILE
    return world.ProfileCareer(entry_age=entry_age, pay_by_age=_PAY, offset=offset, ceiling=ceiling)


def life_table(given: People) -> world.LifeTable:
    if given.mortality is None:
        return netherlands.pricing_table(given.age_setback)
    return given.read("mortality", partial(_read_life_table, given, False))[0]


def life_table_by_sex(given: People) -> world.LifeTable:
    """A file without both sexes gives one table for all."""
    if given.mortality is None:
        return dutch.life_table()
    return given.read("mortality", partial(_read_life_table, given, True))[0]


def funded(fund: pa.Scheme, funding_ratio: float) -> pa.Scheme:
    """With assets against the rights that members bring."""
    if not fund.members.column("accrued_pension").any():
        return fund
    liabilities = float(pa.PensionModel(fund, keep=()).fund.liabilities[0])
    opening = policies.Opening(assets=funding_ratio * liabilities, liabilities=0, pensions=0)
    return fund.replace(opening=opening)


def notes(given: People, scheme: pa.Scheme) -> list[str]:
    """On unused settings, on how files were read, and on what they may have got wrong."""
    found = [*given.without_effect(), *scheme.members.notes, *_mortality_notes(given, scheme)]
    table: pd.DataFrame = scheme.members.table
    if low := ((table["status"] == "active") & (table["salary"] <= scheme.career.offset)).sum():
        found.append(
            f"{low:,} active members earn less than the offset, and accrue nothing. "
            "Is salary per year?"
        )
    if isinstance(given.members, Path):
        found += _on_members_of_a_file(table, scheme)
    return found


def _on_members_of_a_file(table: pd.DataFrame, scheme: pa.Scheme) -> list[str]:
    found, age = [], scheme.first_year - table["birth_year"]
    is_past = age > table["retirement_age"].fillna(scheme.retirement_age)
    if len(late := table.index[is_past & (table["status"] != "retired")]):
        found.append(
            f"{len(late):,} members, such as {late[0]}, are past their retirement age in "
            f"{scheme.first_year} and not yet retired. They retire at once."
        )
    if scheme.lives.deaths == "drawn" and (most := table["count"].max()) > 1:
        found.append(
            f"A row with a count stands for up to {most:,.0f} people, who share one drawn life and "
            "all die at once. For model points, set deaths=expected."
        )
    return found


def _mortality_notes(given: People, scheme: pa.Scheme) -> tuple[str, ...]:
    if given.mortality is None:
        return ()
    by_sex = scheme.mortality.of_sex("male") is not scheme.mortality
    with heard():  # building the scheme has warned
        return given.read("mortality", partial(_read_life_table, given, by_sex))[1]


def _read_life_table(
    given: People, by_sex: bool, path: Path, **options: Any
) -> tuple[world.LifeTable, tuple[str, ...]]:
    deaths = read_mortality(path, **options)
    year, rates = _mortality_year(given, deaths, options.get("year")), deaths.rates
    sexes = sorted(rates["sex"][rates["table"] == deaths.chosen_table(year=year)].unique())
    shown = options.get("sex") or " and ".join(sexes) or "sex not stated"
    source = f"{deaths.file}{f', {year}' * bool(year)} ({shown})"
    if by_sex and "sex" not in options and {"male", "female"} <= set(sexes):
        both = ("male", "female")
        notes = dict.fromkeys(x for sex in both for x in deaths.notes_on(sex, year, on_sex=False))
        table = dutch.by_sex(*(deaths.life_table(sex, year) for sex in both))
        return table, (f"Each sex has its own life table, from {source}.", *notes)
    who = f"Everybody has one life table, from {source}."
    return deaths.life_table(year=year), (who, *deaths.notes_on(year=year))


def _mortality_year(given: People, deaths: Mortality, own: int | None) -> int | None:
    if own and given.mortality_year and own != given.mortality_year:
        raise InputError("The file's year is given twice. Leave out mortality_year.")
    nearest = min(deaths.years(), key=lambda year: abs(year - given.first_year))
    return own or given.mortality_year or nearest or None
