"""The death probabilities of one file, from which a life table is picked."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..world.mortality import LifeTable
from . import words
from .by_age import NO_YEAR, refuse_faults

_PROJECTED_AFTER = 2060


@dataclass(frozen=True, eq=False)
class Mortality:
    """What a mortality file holds.

    `rates` has the columns table, sex, year, age, death_probability and fault.

    The table and sex are empty, and the year is 0, where the file does not give them.
    """

    file: str
    rates: pd.DataFrame
    how: str
    notes: tuple[str, ...] = ()
    by_birth_year: bool = False

    def life_table(
        self,
        sex: str | None = None,
        year: int | None = None,
        *,
        birth_year: int | None = None,
        table: str | None = None,
    ) -> LifeTable:
        """The period table of `year`, or the table that a `birth_year` lives through.

        Without a sex it is the mean of men and women. Ages before the file's first take its
        first probability, and nobody lives more than a year past its last.
        """
        chances = self.probabilities(sex, year, birth_year=birth_year, table=table)
        by_age = chances.reindex(range(chances.index[-1] + 1)).bfill()
        return LifeTable(death_probabilities=(*by_age, 1))

    def probabilities(
        self,
        sex: str | None = None,
        year: int | None = None,
        *,
        birth_year: int | None = None,
        table: str | None = None,
    ) -> "pd.Series[float]":
        """By age, as far as the file goes."""
        rates = self.rates[self.rates["table"] == self.chosen_table(table)]
        rates = self._of_sex(rates, sex)
        years = self._years(rates)
        if birth_year is not None and year is not None:
            raise InputError("Give a year or a birth year, not both.")
        if birth_year is not None and not self.by_birth_year and years != [NO_YEAR]:
            # Before the file's first year and after its last, those years' tables stand in.
            rates = rates[rates["year"] == np.clip(birth_year + rates["age"], years[0], years[-1])]
        else:
            rates = rates[
                rates["year"] == self.chosen_year(birth_year if year is None else year, table)
            ]
        refuse_faults(rates)
        by_sex = rates.pivot_table("death_probability", index="age", columns="sex")
        chances = (
            by_sex.fillna(by_sex.cummax().ffill().where(lambda each: each == 1))
            .dropna()
            .mean(axis=1)
        )
        if chances.empty:
            raise InputError(f"{self.file} has no death probabilities for that sex and year.")
        if len(
            gaps := pd.RangeIndex(rates["age"].min(), chances.index[-1]).difference(
                list(chances.index)
            )
        ):
            raise InputError(f"{self.file} has no death probability for age {gaps[0]}.")
        return chances

    def chosen_table(self, table: str | None = None) -> str:
        """By default the last by name, which is the newest."""
        tables = sorted(self.rates["table"].unique())
        if table is not None and table not in tables:
            raise InputError(f"{self.file} has no table '{table}'. It has: {', '.join(tables)}.")
        return str(tables[-1] if table is None else table)

    def chosen_year(self, year: int | None = None, table: str | None = None) -> int:
        """By default the first year of a projection, and the last of a history."""
        years = self._years(self.rates[self.rates["table"] == self.chosen_table(table)])
        if year is None or years == [NO_YEAR]:
            return years[0] if years[-1] > _PROJECTED_AFTER else years[-1]
        if year not in years:
            kind = "birth years" if self.by_birth_year else "years"
            raise InputError(
                f"{self.file} has no {year}. Its {kind} run from {years[0]} to {years[-1]}."
            )
        return year

    @staticmethod
    def _years(rates: pd.DataFrame) -> list[int]:
        return sorted(rates["year"].unique().tolist())

    def _of_sex(self, rates: pd.DataFrame, sex: str | None) -> pd.DataFrame:
        present = sorted(rates["sex"].unique())
        try:
            wanted = None if sex is None else words.one_of(words.SEXES, sex)
        except ValueError as error:
            raise InputError(f"sex = '{sex}' {error}.") from None
        if present == [""]:
            return rates
        if wanted in (None, "both") and "both" in present:
            wanted = "both"
        elif wanted is None or (wanted == "both" and len(present) > 1):
            return rates
        if wanted not in present:
            raise InputError(
                f"{self.file} has no figures for {wanted}, only for {' and '.join(present)}."
            )
        return rates[rates["sex"] == wanted]
