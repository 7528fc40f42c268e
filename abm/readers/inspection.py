"""What kind of file this is, how it was read, and figures to check it by."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from ..base.errors import InputError, heard
from ..world.members import Status
from . import curve_layouts, curves, members, mortality, population, projections, returns, scenarios
from .by_age.describing import MEANINGS, blocks_in
from .by_age.rows import NO_YEAR
from .cells import read_sheets
from .dnb_blocks import is_scenario_set
from .exports.names import BY_AGE
from .headers import not_found
from .life_tables import Mortality
from .options import Options
from .scenario_sets import ScenarioSet, read_scenario_set
from .sheet import Sheet
from .table import Table

_NEEDED = {
    "members": BY_AGE.needed,
    "mortality": mortality.NEEDED,
    "population": population.NEEDED,
    "scenarios": scenarios.KIND.needed,
    "returns": returns.KIND.needed,
    "a zero curve": curve_layouts.KIND.needed,
}
_FUTURE = 2027  # a file that reaches this year is taken for a projection
_KINDS = (BY_AGE, scenarios.KIND, returns.KIND, curve_layouts.KIND)


@dataclass(frozen=True)
class Inspection:
    """What kind of file it is, how it was read, and figures to check it by."""

    kind: str
    read_as: str
    summary: dict[str, float]
    notes: tuple[str, ...]
    columns: tuple[dict[str, str], ...] = ()


def inspect_file(
    path: str | Path,
    *,
    sex: str | None = None,
    year: int | None = None,
    table: str | None = None,
    **options: Any,
) -> Inspection:
    """`sex`, `year` and `table` pick from a file that has several. `options` are any reader's."""
    settings = Options(sex=sex, year=year, table=table, **options)
    if is_scenario_set(Path(path)):
        return _of_scenario_set(read_scenario_set(path), settings)
    settings.check_meanings({*MEANINGS, *(name for kind in _KINDS for name in kind.names)})
    with heard():  # the notes say it all
        return _of_sheets(read_sheets(path, settings), settings)


def _of_sheets(sheets: Sequence[Sheet], options: Options) -> Inspection:
    if tables := members.member_tables(sheets, options):
        return _of_members(tables)
    if (table := scenarios.scenario_table(sheets, options)) is not None:
        return _of_table("scenarios", table, _of_scenarios(table))
    if (table := returns.returns_table(sheets, options)) is not None:
        return _of_table("returns", table, _of_returns(table))
    if options.holds is None and (curve := curves.curve_in(sheets, options)) is not None:
        return _of_table("zero curve", curve.table, _curve_figures(curve.rates))
    blocks = blocks_in(sheets, options)
    if (deaths := mortality.mortality_in(blocks, sheets, options)) is not None:
        return _of_mortality(deaths)
    if (people := population.population_in(blocks, sheets, options)) is not None:
        return _of_population(people)
    mortality.refuse_other_figures(blocks, "mortality or population", "death_probability")
    known = "".join(f"\n  {kind}: {columns}" for kind, columns in _NEEDED.items())
    what = "is of no kind that can be read. Except for DNB's scenario sets, it needs a header with"
    raise not_found(what, f":{known}", sheets, options)


def _inspection(
    kind: str,
    how: str,
    summary: dict[str, Any],
    notes: Sequence[str],
    columns: Sequence[dict[str, str]],
) -> Inspection:
    figures = {
        name: value if isinstance(value, int) else float(value) for name, value in summary.items()
    }
    return Inspection(kind, how, figures, tuple(map(str, notes)), tuple(columns))


def _of_table(kind: str, table: Table, summary: dict[str, Any]) -> Inspection:
    return _inspection(kind, table.how, summary, table.notes, table.described())


def _of_members(tables: Sequence[Table]) -> Inspection:
    """Amounts and means are weighted by `count`; `members` and the statuses count rows."""
    found = members.members_in(tables)
    people = found.table
    count = people["count"]
    summary = {
        "members": len(people),
        **({"people": count.sum()} if (count != 1).any() else {}),
        **{
            f"total_{x}": (people[x] * count).sum()
            for x in ("salary", "accrued_pension", "capital")
        },
        **{f"mean_{x}": np.average(people[x], weights=count) for x in ("part_time", "birth_year")},
        "women": int((people["sex"] == "female").sum()),
        **{status: int((people["status"] == status).sum()) for status in get_args(Status)},
    }
    how = tables[0].how + "".join(f"; sheet {each.sheet.name}" for each in tables[1:])
    columns = [column for table in tables for column in table.described()]
    return _inspection("members", how, summary, found.notes, columns)


def _of_mortality(deaths: Mortality) -> Inspection:
    chances, life_table = deaths.probabilities(), deaths.life_table()
    summary: dict[str, float] = {
        "first_age": int(chances.index[0]),
        "last_age": int(chances.index[-1]),
    }
    for age in (0, 65):
        if chances.index[0] <= age <= life_table.last_age:
            summary[f"life_expectancy_{age}"] = float(life_table.survival(age).sum() - 0.5)
    if (chosen := deaths.chosen_year()) != NO_YEAR:
        summary["birth_year" if deaths.by_birth_year else "year"] = chosen
    notes, years = list(deaths.notes_on()), deaths.years()
    if len(years) > 1 and years[-1] >= _FUTURE and not deaths.by_birth_year:
        notes += _add_cohort(summary, deaths, chosen)
    return _inspection("mortality", deaths.how, summary, notes, deaths.columns)


def _add_cohort(summary: dict[str, float], deaths: Mortality, year: int) -> list[str]:
    """Of those who are 65 at the start of `year`. Returns the notes on it."""
    try:
        table = projections.projection_of(deaths).life_table(birth_year=year - 65)
    except InputError as error:
        return [f"It cannot serve as a projection. {error}"]
    if "life_expectancy_65" not in summary or table.last_age < 65:
        return []
    summary["cohort_life_expectancy_65"] = float(table.survival(65).sum() - 0.5)
    mix = "The cohort's life expectancy is of men and women together, half of each at birth."
    return [mix] * bool(projections.sexes_of(deaths)[0])


def _of_population(people: population.Population) -> Inspection:
    by_age = people.by_age.sum(axis=1)
    dated = {} if people.year == NO_YEAR else {"year": people.year}
    summary = {"population": by_age.sum(), "aged_65_and_over": by_age.loc[65:].sum(), **dated}
    return _inspection(
        "population", people.figures.how, summary, people.notes, people.figures.columns
    )


def _of_scenarios(table: Table) -> dict[str, Any]:
    values = scenarios.scenarios_in(table).to_numpy()
    years, count = values.shape
    return {"scenarios": count, "years": years, **_moments(values)}


def _of_returns(table: Table) -> dict[str, Any]:
    history = returns.returns_in(table)
    years = history.index.get_level_values("year")
    return {
        "countries": len(history.index.unique("country")),
        "first_year": int(years.min()),
        "last_year": int(years.max()),
        **_moments(history["equity_return"].dropna().to_numpy()),
    }


def _of_scenario_set(found: ScenarioSet, options: Options) -> Inspection:
    years, count = found.shape
    summary = {"scenarios": count, "years": years} | _curve_figures(found.zero_rates)
    notes = ("It has no scenario sheets, so it gives only an opening curve and a calibration.",)
    if count:
        equity, inflation, _ = found.year(1, np.arange(count))
        summary |= {"first_equity_return": equity.mean(), "first_inflation": inflation.mean()}
        notes = ("The first year's figures are means. Inflation is the Dutch one.",)
    return Inspection(
        "scenario set", "DNB's CP2022 layout", summary, (*notes, *options.unused_by_a_set())
    )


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
