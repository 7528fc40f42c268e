"""What the models with members share: where members and mortality come from, and their assets."""

import math
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import field_validator

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.base import limits
from pensionabm.base.amounts import Array, Integers
from pensionabm.base.parameters import REQUIRED, Declared, parameter, same_as
from pensionabm.readers import read_members, read_mortality
from pensionabm.readers.life_tables import Mortality
from pensionabm.readers.table import Options

from . import dutch, netherlands
from .settings import Settings

ENTRY_AGE = 20
_YOUNGEST_IN_A_FILE = 14
_PAY = ((20, 30_000.0), (30, 42_000.0), (45, 51_000.0), (55, 53_000.0))


class People(Settings):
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
        False, "", "Whether the member file's part_time is in percent", "your own"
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
        return {
            f"members={self.members}": ["percent"] * isinstance(self.members, int),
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
    return read_members(given.members, decimal=given.decimal, percent=given.percent)


def career(given: People, offset: float, ceiling: float | None = None) -> world.ProfileCareer:
    entry_age = ENTRY_AGE if isinstance(given.members, int) else _YOUNGEST_IN_A_FILE
    return world.ProfileCareer(entry_age=entry_age, pay_by_age=_PAY, offset=offset, ceiling=ceiling)


def life_table(given: People) -> world.LifeTable:
    if given.mortality is None:
        return netherlands.pricing_table(given.age_setback)
    deaths = read_mortality(given.mortality, decimal=given.decimal)
    return deaths.life_table(year=_mortality_year(given, deaths))


def life_table_by_sex(given: People) -> world.LifeTable:
    """A file without both sexes gives one table for all."""
    if given.mortality is None:
        return dutch.life_table()
    deaths = read_mortality(given.mortality, decimal=given.decimal)
    year, rates = _mortality_year(given, deaths), deaths.rates
    if {"male", "female"} <= set(rates["sex"][rates["table"] == deaths.chosen_table()]):
        return dutch.by_sex(deaths.life_table("male", year), deaths.life_table("female", year))
    return deaths.life_table(year=year)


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
    return found


def _mortality_notes(given: People, scheme: pa.Scheme) -> tuple[str, ...]:
    if given.mortality is None:
        return ()
    deaths = read_mortality(given.mortality, decimal=given.decimal)
    year, sexes = _mortality_year(given, deaths), sorted(deaths.rates["sex"].unique())
    table = f"{deaths.file}{f', {year}' * bool(year)} ({' and '.join(sexes) or 'sex not stated'})"
    one = scheme.mortality.of_sex("male") is scheme.mortality
    who = "Everybody has one life table" if one else "Each sex has its own life table"
    return (f"{who}, from {table}.", *deaths.notes)


def _mortality_year(given: People, deaths: Mortality) -> int:
    years = deaths.rates["year"][deaths.rates["table"] == deaths.chosen_table()].unique()
    return given.mortality_year or int(years[np.abs(years - given.first_year).argmin()])
