"""The figures that two transition plans print, from the variants that describe those funds."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import pensionabm as pa
from pensionabm.analysis import nominal_cuts
from pensionabm.base.errors import InputError
from pensionabm.recording.member_data import REAL_PENSION

from ..common.published import published_figures
from ..common.report import Computed, refuse_varied
from .figures import plot_plans
from .misses import CAUSES
from .parameters import Parameters
from .study import VALUING, both_contracts, in_the_real_world, run_each

_SCENARIOS = 2000
_BY_COHORT = ["status", "birth_year"]
_LEVELS = ("p5", "p50", "p95")
_VARIANTS = {"tata": "tata-steel", "capgemini": "capgemini"}
_BAND = {"tata": 1, "capgemini": 5}  # years of age that a figure covers
_DIVIDED_AT, _CUTS_AT, _CUT_AGE = (104, 105, 107, 110, 120, 140), 110, 75
_VARIED = ("variant", "funding_ratio", "contract", "conversion_year", "causes")
_NOTE = (
    "The plans do not print all their inputs. docs/models/transition-plans.md lists the stand-ins, "
    "and the experiments on each miss."
)


def run_all(scenarios: int | None, seed: int, parameters: Mapping[str, Any]) -> Computed:
    refuse_varied(parameters, _VARIED)
    scenarios = _SCENARIOS if scenarios is None else scenarios
    tables, summary, notes = {}, dict[str, float](), [_NOTE]
    for fund, variant in _VARIANTS.items():
        given = Parameters(variant=variant, **parameters)
        notes += [f"In {variant}: {note}" for note in given.without_effect()]
        tables[fund] = by_age(given, scenarios, seed)
        summary |= {f"{fund}.{x}": each for x, each in in_bands(tables[fund], _BAND[fund]).items()}
    tata = Parameters(variant=_VARIANTS["tata"], **parameters)
    summary |= {
        f"tata.{x}": each for x, each in (*_divided(tata, seed), *_cuts(tata, scenarios, seed))
    }
    return Computed(
        summary=summary,
        tables=tables,
        figures={"net_benefit": partial(plot_plans, tables)},
        causes=CAUSES,
        notes=(*_mean_misses(summary), *notes),
        scenarios=scenarios,
    )


def by_age(given: Parameters, scenarios: int, seed: int) -> pd.DataFrame:
    """By status and age: the change in net benefit and in real pensions, as fractions."""
    schemes = [*both_contracts(given, seed).values()]
    wanted = [(each.risk_neutral(), VALUING) for each in schemes]
    new, old, *real = run_each(
        [*wanted, *((in_the_real_world(each, given), [REAL_PENSION]) for each in schemes)],
        scenarios,
        seed,
    )
    effect = pa.Comparison(old, new).members.net_benefit(_BY_COHORT)
    table = pd.DataFrame({"net_benefit": effect["shift"], "net_benefit_se": effect["shift_se"]})
    after, before = (each.members.real_pensions(_BY_COHORT) for each in real)
    for level in _LEVELS:
        table[f"urm_{level}"] = after[level] / before[level] - 1
    table = table.rename(lambda born: given.first_year - born, level="birth_year")
    return table.rename_axis(["status", "age"]).sort_index()


def in_bands(table: pd.DataFrame, years: int) -> dict[str, float]:
    """In percent, by the end of a published id. A band has the mean of its ages."""
    rows = table.reset_index()
    first = rows.pop("age") // years * years
    ages = first.astype(str) + ("_" + (first + years - 1).astype(str) if years > 1 else "")
    means = rows.groupby(rows.pop("status") + "_" + ages).mean().drop(columns="net_benefit_se")
    return {
        f"{figure}.{who}": 100 * float(value)
        for figure in means
        for who, value in means[figure].dropna().items()
    }


def _mean_misses(summary: Mapping[str, float]) -> Iterator[str]:
    printed = published_figures("wtp").set_index("id")["published"]
    misses = (pd.Series(summary).add_prefix("wtp.").reindex(printed.index) - printed).abs()
    for fund, variant in _VARIANTS.items():
        mean = misses.filter(like=f"{fund}.net_benefit").mean()
        yield f"The mean miss in net benefit is {mean:.1f} points for {variant}."


def _divided(given: Parameters, seed: int) -> Iterator[tuple[str, float]]:
    scheme = both_contracts(given, seed)[given.contract]
    if scheme.opening is None:
        raise InputError("The members bring no rights, so there is nothing to convert.")
    for percent in _DIVIDED_AT:
        assets = scheme.opening.assets / given.funding_ratio * percent / 100
        model = pa.PensionModel(
            scheme.replace(opening=scheme.opening.replace(assets=assets)), keep=()
        )
        model.step()
        done = model.fund.converted
        assert done is not None
        for use, euros in (("reserve", done.reserve), ("compensation", done.compensation)):
            yield f"{use}.at_{percent}", float(100 * euros[0] / done.provisions[0])


def _cuts(given: Parameters, scenarios: int, seed: int) -> Iterator[tuple[str, float]]:
    """Over the rest of a pensioner's life, with each year weighted by the chance of reaching it."""
    schemes = both_contracts(given.replace(funding_ratio=_CUTS_AT / 100), seed).values()
    mortality = next(iter(schemes)).mortality
    if isinstance(mortality, pa.world.ProjectedMortality):
        mortality = mortality.life_table(birth_year=given.first_year - _CUT_AGE)
    alive = mortality.survival(_CUT_AGE)[: given.years]
    shorter = [each.replace(last_year=given.first_year + len(alive) - 1) for each in schemes]
    wanted = [(in_the_real_world(each, given), ["pension_change"]) for each in shorter]
    for name, result in zip(("new", "ftk"), run_each(wanted, scenarios, seed), strict=True):
        cuts = nominal_cuts(result)
        chance = float(np.average(cuts["probability"], weights=alive))
        fall = float(np.average(cuts["probability"] * cuts["size"], weights=alive))
        yield f"cut_probability_{name}.at_{_CUTS_AT}", 100 * chance
        yield f"cut_size_{name}.at_{_CUTS_AT}", 100 * fall / chance if chance else 0.0
