"""What kind of file this is, how it was read, and figures to check it by."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..world.members import Status
from . import markets, members, mortality, population, returns
from .by_age import NO_YEAR
from .dnb_blocks import is_scenario_set
from .life_tables import Mortality
from .scenario_sets import ScenarioSet, read_scenario_set
from .table import Options, Table

_KINDS = {
    "members": members.NEEDED,
    "mortality": mortality.NEEDED,
    "population": population.NEEDED,
    "scenarios": markets.SCENARIOS_NEED,
    "returns": returns.NEEDED,
    "a zero curve": markets.CURVE_NEEDS,
}
_OLD_AGE = 99  # a table that ends sooner cuts life expectancy short


@dataclass(frozen=True)
class Inspection:
    """What kind of file it is, how it was read, and figures to check it by."""

    kind: str
    read_as: str
    summary: dict[str, float]
    notes: tuple[str, ...]


def inspect_file(
    path: str | Path,
    *,
    sex: str | None = None,
    year: int | None = None,
    table: str | None = None,
    **options: Any,
) -> Inspection:
    """`sex`, `year` and `table` pick from a mortality file, and `year` from a population."""
    settings = Options(**options)
    if is_scenario_set(Path(path)):
        return _of_scenario_set(read_scenario_set(path))
    sheets = mortality.mortality_sheets(path)
    if (found := members.member_table(sheets, settings)) is not None:
        return _of_table("members", found, _of_members(found))
    if (deaths := mortality.mortality_in(sheets, settings)) is not None:
        return _of_mortality(deaths, sex, year, table)
    if (found := population.population_table(sheets, settings)) is not None:
        return _of_table("population", found, _of_population(found, year))
    for kind, find, summarise in (
        ("scenarios", markets.scenario_table, _of_scenarios),
        ("returns", returns.returns_table, _of_returns),
        ("zero curve", markets.curve_table, _of_curve),
    ):
        if (found := find(sheets, settings)) is not None:
            return _of_table(kind, found, summarise(found))
    known = "".join(f"\n  {kind}: {columns}" for kind, columns in _KINDS.items())
    raise InputError(
        f"{Path(path).name} is of no kind that can be read. Except for DNB's scenario sets, "
        f"a file needs a header row with:{known}"
    )


def _of_table(kind: str, table: Table, summary: dict[str, Any]) -> Inspection:
    figures = {
        name: value if isinstance(value, int) else float(value) for name, value in summary.items()
    }
    return Inspection(kind, table.how, figures, tuple(table.notes))


def _of_members(table: Table) -> dict[str, Any]:
    people = members.members_in(table).table
    return {
        "members": len(people),
        "total_salary": people["salary"].sum(),
        "total_accrued_pension": people["accrued_pension"].sum(),
        "total_capital": people["capital"].sum(),
        "mean_part_time": people["part_time"].mean(),
        "mean_birth_year": people["birth_year"].mean(),
        "women": int((people["sex"] == "female").sum()),
        **{status: int((people["status"] == status).sum()) for status in get_args(Status)},
    }


def _of_mortality(
    deaths: Mortality, sex: str | None, year: int | None, table: str | None
) -> Inspection:
    chances = deaths.probabilities(sex, year, table=table)
    life_table, first, last = (
        deaths.life_table(sex, year, table=table),
        chances.index[0],
        chances.index[-1],
    )
    summary: dict[str, float] = {"first_age": int(first), "last_age": int(last)}
    for age in (0, 65):
        if first <= age <= life_table.last_age:
            summary[f"life_expectancy_{age}"] = float(life_table.survival(age).sum() - 0.5)
    notes = list(deaths.notes)
    if (chosen := deaths.chosen_year(year, table)) != NO_YEAR:
        summary["birth_year" if deaths.by_birth_year else "year"] = chosen
    elif year is not None:
        notes.append("The file has no years, so the year asked for changes nothing.")
    if deaths.by_birth_year:
        notes.append(
            "These are cohort tables: a year is a birth year, and so is life expectancy's."
        )
    sexes = sorted(deaths.rates["sex"].unique())
    if sex is None and len(sexes) > 1 and "both" not in sexes:
        notes.append(
            "The figures are of the mean of men's and women's probabilities. Pick a sex for one."
        )
    else:
        notes.append(f"The file's sex: {' and '.join(sexes) or 'not stated'}.")
    if deaths.rates["table"].nunique() > 1:
        tables = ", ".join(sorted(deaths.rates["table"].unique()))
        notes.append(f"This is table {deaths.chosen_table(table)}, of: {tables}.")
    if last < _OLD_AGE and chances.max() < 1:
        notes.append(
            f"The table ends at {last} and is closed there, so life expectancy is too low."
        )
    return Inspection("mortality", deaths.how, summary, tuple(notes))


def _of_population(table: Table, year: int | None) -> dict[str, Any]:
    year, people = population.population_in(table, year)
    by_age = people.sum(axis=1)
    dated = {} if year == NO_YEAR else {"year": year}
    return {"population": by_age.sum(), "aged_65_and_over": by_age.loc[65:].sum(), **dated}


def _of_scenarios(table: Table) -> dict[str, Any]:
    values = markets.scenarios_in(table).to_numpy()
    years, scenarios = values.shape
    return {"scenarios": scenarios, "years": years, **_moments(values)}


def _of_returns(table: Table) -> dict[str, Any]:
    history = returns.returns_in(table)
    years = history.index.get_level_values("year")
    return {
        "countries": len(history.index.unique("country")),
        "first_year": int(years.min()),
        "last_year": int(years.max()),
        **_moments(history["equity_return"].dropna().to_numpy()),
    }


def _of_curve(table: Table) -> dict[str, Any]:
    return _curve_figures(markets.curve_in(table))


def _of_scenario_set(found: ScenarioSet) -> Inspection:
    years, scenarios = found.shape
    summary = {"scenarios": scenarios, "years": years} | _curve_figures(found.zero_rates)
    notes = ("It has no scenario sheets, so it gives only an opening curve.",)
    if scenarios:
        equity, inflation, _ = found.year(1, np.arange(scenarios))
        summary |= {"first_equity_return": equity.mean(), "first_inflation": inflation.mean()}
        notes = ("The first year's figures are means. Inflation is the Dutch one.",)
    return Inspection("scenario set", "DNB's CP2022 layout", summary, notes)


def _curve_figures(curve: "pd.Series[float]") -> dict[str, Any]:
    shown = [years for years in (1, 10, 30, 100) if years in curve.index]
    rates = {f"zero_rate_{years}": curve[years] for years in shown}
    return {"maturities": len(curve), "longest_maturity": curve.index[-1], **rates}


def _moments(values: Any) -> dict[str, Any]:
    return (
        {"mean_equity_return": np.mean(values), "equity_deviation": np.std(values)}
        if len(values)
        else {}
    )
