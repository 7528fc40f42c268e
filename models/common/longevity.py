"""A model's projected or random mortality, and who bears its risk."""

import math
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pensionabm import policies, world
from pensionabm.base.errors import InputError
from pensionabm.readers import projections, read_longevity_risk, read_mortality
from pensionabm.readers.cells import read_sheets
from pensionabm.readers.options import Options

if TYPE_CHECKING:
    from .people import People

_RULES: dict[str, policies.LongevityRule] = {
    "cohort": policies.BorneByCohort(),
    "all": policies.BorneByAll(),
    "reserve": policies.BorneByReserve(),
}
_BUILT_IN = (
    "Mortality is the built-in projection, fitted to data of the Human Mortality Database and "
    "Eurostat. It is not AG's table."
)
_dutch = cache(world.ProjectedMortality.dutch)


def projection(given: "People") -> tuple[world.ProjectedMortality, list[str]]:
    """With the notes on where it came from."""
    mortality, notes = _dutch(), [_BUILT_IN]
    if given.mortality is not None:
        mortality, said = given.read("mortality", partial(_read_projection, given.first_year))
        notes = list(said)
    if isinstance(given.experience, Path):
        factors, said = given.read("experience", _read_experience)
        male, female = (
            dict(zip(factors.index, factors[x], strict=True)) for x in projections.SEXES
        )
        mortality = mortality.with_experience(male, female)
        notes += said
    elif given.experience != 1:
        mortality = mortality.with_experience(given.experience, given.experience)
    if given.longevity != "random":
        return mortality, notes
    risk, source = _risk(given)
    return mortality.with_risk(risk), [*notes, f"Longevity risk is {source}."]


def bearer(given: "People", usual: str) -> dict[str, policies.LongevityRule]:
    """The part of a scheme with personal capital."""
    return (
        {"longevity": _RULES[given.longevity_bearer or usual]}
        if given.longevity == "random"
        else {}
    )


def without_sex_gap(members: world.Members) -> world.Members:
    """Drawn `longevity` is higher for women. A table by sex has that gap itself."""
    lifespans = world.TRAITS["longevity"]
    assert isinstance(lifespans, world.Bell)
    # The mean of the upper half of a normal draw, as far as it carries over to the trait.
    gap = lifespans.deviation * world.CORRELATIONS["sex", "longevity"] * math.sqrt(2 / math.pi)
    women = members.column("sex") == "female"
    return members.replace(longevity=members.column("longevity") - np.where(women, gap, -gap))


def _risk(given: "People") -> tuple[world.LongevityRisk, str]:
    if given.longevity_risk is not None:
        if "longevity_risk" in (given.file_options or ()):
            raise InputError("longevity_risk has one layout, and takes no options. Leave them out.")
        return read_longevity_risk(given.longevity_risk), f"AG's, from {given.longevity_risk.name}"
    file = given.mortality
    is_workbook = file and file.suffix.lower().startswith(".xls")
    if file and is_workbook and (risk := projections.risk_in(read_sheets(file, Options()))):
        return risk, f"AG's, from {file.name}"
    return world.LongevityRisk.dutch(), "the built-in: one random trend for both sexes"


def _read_projection(
    first_year: int, path: Path, **options: Any
) -> tuple[world.ProjectedMortality, list[str]]:
    deaths = read_mortality(path, **options)
    try:
        mortality = projections.projection_of(deaths)
    except InputError as error:
        raise InputError(f"{error} To use one year of it, set longevity=table.") from None
    sexes, years = projections.sexes_of(deaths), deaths.years()
    who = "Each sex has its own projection" if sexes[0] else "Everybody has one projection"
    notes = [
        f"{who}, from {deaths.file}: {years[0]} to {years[-1]}. After that, its trend goes on."
    ]
    if years[-1] < first_year:
        notes.append(f"{deaths.file} ends before the run starts, so it is history and no forecast.")
    year = min(max(first_year, years[0]), years[-1])
    said = (
        each for sex in sexes for each in deaths.notes_on(sex, year, on_sex=not sex, on_year=False)
    )
    return mortality, [*notes, *dict.fromkeys(said)]


def _read_experience(path: Path, **options: Any) -> tuple[pd.DataFrame, tuple[str, ...]]:
    factors = projections.read_experience(path, **options)
    return factors, factors.attrs["notes"]
