"""The death probabilities of one file, from which a life table is picked."""

from contextlib import suppress

import numpy as np
import pandas as pd

from ..base.errors import InputError, warn
from ..world.mortality import LifeTable
from . import choosing
from .by_age import shapes
from .by_age.figures import Figures, held_year, refuse_faults, sex_asked, year_note
from .by_age.rows import NO_YEAR
from .noting import Doubt, OddSize
from .options import Options, setting

_PROJECTED_AFTER = 2060
_OLD_AGE = 99  # a table that ends sooner cuts life expectancy short
_OLDEST, _ALL_GONE = 130, 1e-4  # how far an open last age goes on
_USUAL_AT_65 = (7, 32)  # years left, from the worst history to the boldest projection


class Mortality:
    """What a mortality file holds.

    A sex, year or table that was given to the reader holds wherever none is asked for.
    """

    def __init__(
        self,
        figures: Figures,
        rates: pd.DataFrame,
        options: Options,
        by_birth_year: bool,
        sexes_in_columns: bool,
    ) -> None:
        self.file, self.how, self.columns = figures.file, figures.how, figures.columns
        self.rates, self.by_birth_year = rates, by_birth_year
        self._figures, self._options, self._sexes_in_columns = figures, options, sexes_in_columns

    @property
    def notes(self) -> tuple[str, ...]:
        """On how the file was read, and on the table that it gives by default."""
        with suppress(InputError):  # another year or sex may be sound
            return self.notes_on()
        return tuple(self._figures.notes)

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
        first probability. Nobody lives more than a year past its last, unless that is open.
        """
        rates = self._picked(sex, year, birth_year, table)
        for doubt in self._doubts(rates):
            warn(str(doubt))
        return self._life_table(rates)

    def probabilities(
        self,
        sex: str | None = None,
        year: int | None = None,
        *,
        birth_year: int | None = None,
        table: str | None = None,
    ) -> "pd.Series[float]":
        """By age, as far as the file goes."""
        return self._by_age(self._picked(sex, year, birth_year, table))

    def notes_on(
        self, sex: str | None = None, year: int | None = None, *, on_sex: bool = True
    ) -> tuple[str, ...]:
        """On the reading, on each choice that was made, and on what seems wrong."""
        picked, name = self._picked(sex, year, None, None), self.chosen_table(None, sex, year)
        notes = [*self._figures.notes, *choosing.note(name, self._figures.tables)]
        rates = self.rates[self.rates["table"] == name]
        if (chosen := int(picked["year"].iloc[0])) != NO_YEAR:
            notes += year_note(rates, chosen, "birth year" if self.by_birth_year else "year")
        elif (year or self._options.year) is not None:
            notes.append("The file has no years, so the year asked for changes nothing.")
        if self.by_birth_year and chosen != NO_YEAR:
            notes.append(
                "These are cohort tables: a year is a birth year, and so is life expectancy's. "
                "For calendar years, set by_birth_year=false."
            )
        notes += [_sex_note(picked, rates, sex or self._options.sex)] * on_sex
        if (last := picked[picked["is_open"]])["death_probability"].lt(1).any():
            notes.append(
                f"The probability of {last['age'].max()} and over holds for the rest of life."
            )
        return (*notes, *self._doubts(picked))

    def chosen_table(
        self, table: str | None = None, sex: str | None = None, year: int | None = None
    ) -> str:
        """By default the first that has the sex and the year."""
        if (table := self._options.table if table is None else table) is not None:
            return self._figures.table_named(table)
        names, rates = list(self._figures.tables), self.rates
        if len(names) == 1:
            return names[0]
        if (wanted := sex_asked(sex or self._options.sex)) in ("male", "female"):
            in_columns = self._figures.twins or any(self._figures.tables.values())
            if in_columns and (rates["sex"] == "").all():
                raise InputError(
                    f"{self.file} does not say which of its tables is for {wanted}: "
                    f"{choosing.listed(names)}. Pick one, like {setting('table', names[1])}."
                )
            rates = rates[rates["sex"].isin([wanted, ""])]
        if (year := year or self._options.year) is not None:
            rates = rates[(rates["year"] - year).abs().le(rates["span"] // 2) | rates["year"].eq(0)]
        fitting = set(rates["table"].unique())
        return next((name for name in names if name in fitting), names[0])

    def chosen_year(self, year: int | None = None, table: str | None = None) -> int:
        return int(self._picked(None, year, None, table)["year"].iloc[0])

    def years(self, table: str | None = None, sex: str | None = None) -> list[int]:
        rates = self.rates[self.rates["table"] == self.chosen_table(table, sex)]
        return sorted(rates["year"].unique().tolist())

    def _picked(
        self, sex: str | None, year: int | None, birth_year: int | None, table: str | None
    ) -> pd.DataFrame:
        if birth_year is not None and year is not None:
            raise InputError("Give a year or a birth year, not both.")
        rates = self.rates[self.rates["table"] == self.chosen_table(table, sex, year)]
        own = self._of_sex(rates, sex or self._options.sex)
        years = np.unique(own["year"])
        if birth_year is not None and not self.by_birth_year and years.tolist() != [NO_YEAR]:
            # Before the file's first year and after its last, those years' tables stand in.
            lived = np.clip(birth_year + own["age"].to_numpy(), years[0], years[-1])
            if own["span"].max() > 1:
                lived = years[np.abs(lived[:, None] - years).argmin(axis=1)]
            own = own[own["year"] == lived]
        else:
            asked = next((x for x in (year, birth_year, self._options.year) if x is not None), None)
            own = own[own["year"] == self._year(rates, asked)]
        refuse_faults(own)
        self._by_age(own)
        return own

    def _year(self, rates: pd.DataFrame, year: int | None) -> int:
        """By default the first year of a projection, and the last of a history."""
        first, last = int(rates["year"].min()), int(rates["year"].max())
        if year is None or last == NO_YEAR:
            return first if last > _PROJECTED_AFTER else last
        if (held := held_year(rates, year)) is None:
            kind = "birth years" if self.by_birth_year else "years"
            raise InputError(f"{self.file} has no {year}. Its {kind} run from {first} to {last}.")
        return held

    def _of_sex(self, rates: pd.DataFrame, sex: str | None) -> pd.DataFrame:
        present, wanted = sorted(rates["sex"].unique()), sex_asked(sex)
        apart = rates["sex"].isin(["male", "female"])
        if present == [""]:
            return rates
        if wanted is None and self._sexes_in_columns and {"male", "female"} <= set(present):
            return rates[apart]
        if wanted in (None, "both") and "both" in present:
            wanted = "both"
        elif wanted is None or (wanted == "both" and len(present) > 1):
            return rates
        if wanted not in present:
            held = " and ".join(each or "an unstated sex" for each in present)
            raise InputError(f"{self.file} has no figures for {wanted}, only for {held}.")
        return rates[rates["sex"] == wanted]

    def _by_age(self, rates: pd.DataFrame) -> "pd.Series[float]":
        by_sex = rates.pivot_table("death_probability", index="age", columns="sex")
        closed = by_sex.fillna(by_sex.cummax().ffill().where(lambda each: each == 1))
        chances = closed.dropna().mean(axis=1)
        if chances.empty:
            raise InputError(f"{self.file} has no death probabilities for that sex and year.")
        # Of tables side by side, some start later than others.
        first = chances.index[0] if len(self._figures.tables) > 1 or self.by_birth_year else None
        expected = pd.RangeIndex(rates["age"].min() if first is None else first, chances.index[-1])
        if len(gaps := expected.difference(list(chances.index))):
            raise InputError(f"{self.file} has no death probability for age {gaps[0]}.")
        return chances

    def _life_table(self, rates: pd.DataFrame) -> LifeTable:
        chances = self._by_age(rates)
        last = int(chances.index[-1])
        by_age = chances.reindex(range(last + 1)).bfill().tolist()
        if rates["is_open"][rates["age"] == last].any() and 0 < by_age[-1] < 1:
            more = int(np.log(_ALL_GONE) / np.log1p(-max(by_age[-1], 0.01)))
            by_age += by_age[-1:] * min(more, _OLDEST - 1 - last)
        return LifeTable(death_probabilities=(*by_age, 1))

    def _doubts(self, rates: pd.DataFrame) -> list[str]:
        chances, found = self._by_age(rates), []
        first, last = int(chances.index[0]), int(chances.index[-1])
        ages, values = np.asarray(chances.index, np.float64), np.asarray(chances, np.float64)
        goes_on = rates["is_open"].any() and chances.iloc[-1] < 1
        if last < _OLD_AGE and not goes_on and (chances.max() < 1 or rates["is_open"].any()):
            found.append(
                f"The table ends at {last} and is closed there, so life expectancy is too low."
            )
        table = self._life_table(rates)
        if first <= 65 <= table.last_age and last >= _OLD_AGE - 10:
            left = float(table.survival(65).sum() - 0.5)
            is_odd = not _USUAL_AT_65[0] <= left <= _USUAL_AT_65[1] or chances[85] < 2 * chances[65]
            said = f"Life expectancy at 65 is {left:.1f} years, and q at 85 is {chances[85]:.2g}."
        else:
            is_odd = not shapes.is_human(ages, values)
            said = f"The probability at {last} is {chances[last]:.2g}."
        if is_odd:
            remedy = "If the file is in percent, set percent=true."
            if any(each["unit"] for each in self.columns):
                remedy = "If these are plain fractions, set units.death_probability=none."
            elif shapes.likely_scale(ages, values) != 100:
                remedy = "Are these death probabilities? The option holds says what else they are."
            return [*map(Doubt, found), OddSize(f"{said} That is unlike human mortality. {remedy}")]
        return list(map(Doubt, found))


def _sex_note(picked: pd.DataFrame, rates: pd.DataFrame, asked: str | None) -> str:
    taken, held = (sorted(each["sex"].unique()) for each in (picked, rates))
    if len(taken) > 1:
        return (
            "The figures are of the mean of men's and women's probabilities. "
            "For one of them, set sex=male or sex=female."
        )
    if taken == [""]:
        return (
            "The file's sex: not stated"
            + ", so the sex asked for changes nothing" * bool(asked)
            + "."
        )
    others = [each for each in held if each and each not in taken]
    if not others:
        return f"The file's sex: {taken[0]}."
    return (
        f"The sex taken: {taken[0]}. The file also has {' and '.join(others)}: set sex={others[0]}."
    )
