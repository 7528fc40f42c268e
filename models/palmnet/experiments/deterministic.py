"""Section 4: the base path and its variants."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

import pensionabm as pa

from ..outcome import Outcome
from ..parameters import Parameters
from ..schemes import scheme_of
from .dates import first_year


def figures(runs: Mapping[str, Outcome]) -> dict[str, float]:
    years = {name: each.years for name, each in runs.items()}
    base = runs["base"]
    sections = {
        "base": _base_path(base),
        "demo": _demography(base.years),
        "v41": _lower_return(years, base.given.target),
        "v42": _less_equity(years),
        "v43": _pension_age(years, base.given.target),
        "v44": _longevity(base.years, runs["longevity"]),
    }
    return {
        f"{part}.{name}": value for part, rows in sections.items() for name, value in rows.items()
    }


def _demography(base: pd.DataFrame) -> dict[str, Any]:
    dependency = base["pensioners"] / base["working_age"]
    return {f"dependency_{year}": dependency[year] for year in (2002, 2032)}


def _base_path(run: Outcome) -> dict[str, Any]:
    years = run.years
    funding, premium, cost = years["funding_ratio"], years["premium"], years["cost_covering"]
    growth = years["pensions"].pct_change()
    withheld = years["full_indexation"] - years["indexation"]
    state_pension = years["state_pension"].loc[2030:].mean()
    return {
        "funding_2002": 100 * funding[2002],
        "funding_steady": 100 * funding[2100],
        "funding_2040": 100 * funding[2040],
        "nominal_steady": 100 * years["nominal_funding_ratio"][2100],
        "peak_premium": 100 * premium.max(),
        "peak_premium_year": first_year(years["at_cap"] == 1),
        "target_year": first_year(funding >= run.given.target),
        "below_cost_year": first_year((premium < cost - 1e-12).loc[2011:]),
        "steady_premium": 100 * premium[2100],
        "steady_discount": 100 * (cost - premium)[2100],
        "cost_covering": 100 * cost[2100],
        "liabilities_to_wages": (years["liabilities"] / years["wages"])[2100],
        "benefit_growth_peak_year": growth.idxmax(),
        "benefit_growth_steady": 100 * growth.loc[2081:].mean(),
        "catch_up_year": years["catch_up"].idxmax(),
        "cuts_2003_2004_only": withheld.index[withheld > 1e-12].tolist() == [2003, 2004],
        "aow_cost": 100 * state_pension,
        "aow_ratio": state_pension / years["state_pension"][2002],
    }


def _lower_return(years: Mapping[str, pd.DataFrame], target: float) -> dict[str, Any]:
    base, surprise, foreseen = years["base"], years["low-return"], years["low-return-foreseen"]
    sound = surprise["funding_ratio"] >= target
    above_cost = surprise["premium"] > surprise["cost_covering"] + 1e-12
    extra = foreseen - base
    return {
        "unanticipated_premium": 100 * (surprise - base)["premium"].loc[2050:].mean(),
        "unanticipated_below_target": (sound.cummax() & ~sound).any(),
        "unanticipated_spikes": above_cost.loc[2051:].any(),
        "anticipated_premium": 100 * extra["premium"][2100],
        "anticipated_funding": -0.03 < extra["funding_ratio"][2100] < 0,
        "anticipated_assets": extra["assets"][2100] > 0,
        "anticipated_start": extra["premium"].loc[:2025].mean() > 0,
    }


def _less_equity(years: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    premium = years["less-equity"]["premium"]
    change = years["less-equity-lower-target"]["premium"] - premium
    return {
        "equivalent": abs(premium - years["low-return-foreseen"]["premium"])[2100] < 0.0005,
        "lower_target": change.loc[:2025].mean() < 0 < change[2100],
    }


def _pension_age(years: Mapping[str, pd.DataFrame], target: float) -> dict[str, Any]:
    base = years["base"]
    fair, unfair = (
        [years[f"age-{age}{kind}"] for age in (66, 67)] for kind in ("", "-uncompensated")
    )
    changes = [each - base for each in fair + unfair]
    reached = [first_year(each["funding_ratio"] >= target) for each in (base, *unfair)]
    return {
        "fair_no_relief": all(abs(each["funding_ratio"][2004]) < 0.01 for each in changes[:2]),
        "unfair_relief": all(year < reached[0] for year in reached[1:]),
        "cost_covering_falls": all(each["cost_covering"][2004] < 0 for each in changes),
        "long_run_falls": all(each["premium"][2100] < 0 for each in changes),
    }


def _longevity(base: pd.DataFrame, run: Outcome) -> dict[str, Any]:
    rise, year = run.years / base - 1, run.given.longevity_shock_year
    return {
        "liabilities": 100 * _revaluation(run.given),
        "cost_covering_rise": 100 * rise["cost_covering"][year],
        "cost_covering_level": 100 * run.years["cost_covering"][2100],
    }


def _revaluation(given: Parameters) -> float:
    """The jump in liabilities at the moment of the shock, before that year's flows."""
    year = given.longevity_shock_year
    model = pa.PensionModel(scheme_of(given.replace(longevity_shock=0)), keep=())
    model.run_until(year - 1)
    before = model.fund.book.value[0]
    pa.LongevityShock(year=year, years=given.longevity_shock).apply(model)
    return float(model.fund.book.value[0] / before - 1)
