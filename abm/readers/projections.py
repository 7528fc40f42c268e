"""Mortality by calendar year, the risk parameters in AG's workbook, and experience factors."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..world import LongevityRisk, ProjectedMortality
from . import words
from .by_age.figures import refuse_faults
from .cells import Source, read_sheets
from .headers import Kind, missing, one_table
from .life_tables import Mortality
from .mortality import read_mortality
from .noting import with_notes
from .options import Options
from .quantities import PLAIN, Quantity, measured
from .sheet import Sheet, letters

SEXES = ("male", "female")
_LAST_AGE = 120  # AG's tables give a probability for it, but nobody is followed further
_SHOCKS = ("epsilon", "delta")
_FACTORS = {
    "male": ("men", "man", "mannen", "factor_male"),
    "female": ("women", "vrouw", "vrouwen", "factor_female"),
    "factor": ("experience", "experience_factor", "ervaringsfactor", "correctiefactor"),
}
_EXPERIENCE = Kind(
    "experience",
    "age, and factor or both male and female",
    lambda names: "age" in names and ("factor" in names or set(SEXES) <= set(names)),
    {"age": ("leeftijd", "x"), **_FACTORS},
)


def read_projection(
    source: Source, female: Source | None = None, **options: Any
) -> ProjectedMortality:
    """Death probabilities by age and year. Where each sex has a file, `source` is the men's."""
    if female is None:
        return projection_of(read_mortality(source, **options))
    men, women = (read_mortality(each, **options) for each in (source, female))
    return _projection(by_year(men, "male"), by_year(women, "female"), men.file)


def projection_of(deaths: Mortality) -> ProjectedMortality:
    """A file without both sexes gives its one table to all."""
    male, female = (by_year(deaths, sex) for sex in sexes_of(deaths))
    return _projection(male, female, deaths.file)


def sexes_of(deaths: Mortality) -> tuple[str | None, str | None]:
    """What to ask of the file for men and for women."""
    both = deaths.sex is None and set(SEXES) <= set(deaths.rates["sex"])
    return SEXES if both else (None, None)


def by_year(deaths: Mortality, sex: str | None) -> pd.DataFrame:
    """Ages are closed as in a life table."""
    rates = deaths.of_all_years(sex)
    if deaths.by_birth_year or rates["year"].nunique() < 2:
        held = "tables by birth year" if deaths.by_birth_year else "one table"
        raise InputError(
            f"{deaths.file} has {held}, where a projection needs one for each calendar year."
        )
    refuse_faults(rates)
    table = rates.pivot_table("death_probability", index="age", columns="year")
    first, last = int(table.index[0]), int(table.index[-1])
    table = table.reindex(range(first, last + 1))
    table = table.fillna(table.cummax().ffill().where(lambda each: each == 1))
    end = max(last, _LAST_AGE) if rates["is_open"].any() or last >= _LAST_AGE else last + 1
    return table.reindex(range(end + 1), method="nearest")


def _projection(male: pd.DataFrame, female: pd.DataFrame, file: str) -> ProjectedMortality:
    ages = male.index.union(female.index)
    male, female = (each.reindex(ages, fill_value=1.0) for each in (male, female))
    try:
        return ProjectedMortality(male, female)
    except InputError as error:
        raise InputError(f"In {file}: {error}") from None


def read_longevity_risk(source: Source) -> LongevityRisk:
    """From the parameter sheet of AG's workbook: B, beta, a and the covariance of the shocks."""
    sheets = read_sheets(source, Options())
    if (risk := risk_in(sheets)) is None:
        raise InputError(
            f"{sheets[0].file} has no sheet of AG's parameters, with columns B(x) and beta(x)."
        )
    return risk


def risk_in(sheets: Sequence[Sheet]) -> LongevityRisk | None:
    for sheet in sheets:
        if "param" in sheet.name.lower() and _places(sheet, "B(x)"):
            return _Parameters(sheet).risk()
    return None


class _Parameters:
    """Each sex has a block of columns, below its name. The covariance stands to their right."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet

    def risk(self) -> LongevityRisk:
        trend, deviation = (self._by_sex(name) for name in ("B(x)", "beta(x)"))
        loadings = {
            sex: [self._by_age(*places[sex]) for places in (trend, deviation)] for sex in SEXES
        }
        none = {sex: [[0.0] * len(loadings[sex][0])] * 2 for sex in SEXES}
        lasting = {sex: self._number(row, at + 1) for sex, (row, at) in self._by_sex("a").items()}
        try:
            return LongevityRisk(
                male=loadings["male"] + none["male"],
                female=none["female"] + loadings["female"],
                persistence=(1, lasting["male"], 1, lasting["female"]),
                covariance=self._covariance(),
            )
        except ValueError as error:
            raise InputError(f"In {self._sheet.place}: {error}") from None

    def _by_sex(self, label: str) -> dict[str, tuple[int, int]]:
        sheet, row = self._sheet, _places(self._sheet, "B(x)")[0][0]
        titles = {at: words.sex_in(text) for at, text in sheet.filled(row - 1).items()}
        starts = [at for at, sex in titles.items() if sex in SEXES]
        places = [each for each in _places(sheet, label) if starts and each[1] >= starts[0]]
        found = {titles[max(at for at in starts if at <= each[1])]: each for each in places}
        if len(places) != len(SEXES) or len(found) != len(SEXES):
            raise InputError(f"{sheet.place} needs {label} once under men and once under women.")
        return found

    def _by_age(self, row: int, column: int) -> list[float]:
        ages = max(
            (at for above, at in _places(self._sheet, "x") if above == row and at < column),
            default=0,
        )
        values: list[float] = []
        while self._sheet.cell(line := row + 1 + len(values), ages) or len(values) <= _LAST_AGE:
            if self._number(line, ages) != len(values):
                raise InputError(f"{self._sheet.place} lacks age {len(values)} in row {line + 1}.")
            values.append(self._number(line, column))
        return values

    def _covariance(self) -> list[list[float]]:
        sheet = self._sheet
        for row in range(len(sheet.cells) - 1):
            if any("covarian" in text.lower() for text in sheet.filled(row).values()):
                headers = sheet.filled(row + 1).items()
                columns = {
                    (text.split()[0].lower(), words.sex_in(text)): at for at, text in headers
                }
                wanted = [(shock, sex) for sex in SEXES for shock in _SHOCKS]
                if all(each in columns for each in wanted):
                    places = [columns[each] for each in wanted]
                    rows = [row + 2 + sorted(places).index(at) for at in places]
                    return [[self._number(line, at) for at in places] for line in rows]
        raise InputError(f"{sheet.place} has no covariance of epsilon and delta for each sex.")

    def _number(self, row: int, column: int) -> float:
        try:
            return float(self._sheet.cell(row, column).replace(",", "."))
        except ValueError:
            place = f"{self._sheet.place}, cell {letters(column)}{row + 1}"
            raise InputError(
                f"{place} needs a number, not {self._sheet.cell(row, column)!r}."
            ) from None


def _places(sheet: Sheet, label: str) -> list[tuple[int, int]]:
    rows = enumerate(sheet.cells)
    return [
        (row, at) for row, cells in rows for at, text in enumerate(cells) if text.strip() == label
    ]


def read_experience(source: Source, **options: Any) -> pd.DataFrame:
    """A fund's factors by age, in the columns `male` and `female`."""
    settings = Options(**options)
    sheets = read_sheets(source, settings)
    if (table := one_table(_EXPERIENCE, sheets, settings)) is None:
        raise missing(_EXPERIENCE, sheets, settings)
    names = {sex: sex if sex in table else "factor" for sex in SEXES}
    for name in dict.fromkeys(["age", *names.values()]):
        table.refuse(name, table.blank(name), "is missing")
    ages = measured(table, "age", PLAIN)
    table.refuse("age", pd.Series(ages).duplicated().to_numpy(), "comes twice")
    read = {
        name: measured(table, name, Quantity(("share",), is_small=True))
        for name in {*names.values()}
    }
    for name, values in read.items():
        table.refuse(name, values > 5, "is too high. For percentages, set percent=true")
    table.check()
    factors = pd.DataFrame({sex: read[name] for sex, name in names.items()}, np.asarray(ages))
    return with_notes(factors.rename_axis("age"), [*table.notes, *settings.without_effect()])
