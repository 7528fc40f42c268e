"""Every parameter of every model is described, and moves some result."""

from functools import cache
from typing import get_args

import pytest

import pensionabm as pa
from pensionabm.models import MODELS, load
from pensionabm.models.wtp.parameters import Band

# Small, quick settings in which each parameter has something to act on.
SETTINGS = {
    "hartog": {},
    "members": {"members": 30, "birth_years": 2, "leaving": 0.02, "age_setback": 0},
    "palmnet": {"variant": "s3"},
    "werker": {"working_years": 6, "payout_years": 3.5},
    "wtp": {"members": 6, "years": 12, "funding_ratio": 1.25},
    "loois-boeijen": {
        "working_years": 5,
        "cohorts": 4,
        "target": 6400,
        "max_deficit": 100,
        "max_surplus": 200,
    },
}
FLEXIBLE = ("pension", "fixed_decrease", "capital_share")
COUNTS = (Band(status="active", from_age=60, to_age=62, count=3),)
NEEDS = {
    "share": {"contract": "symmetric"},
    "opening_premium": {"premium_rule": "step"},
    "tolerance": {"participation": "voluntary", "tolerance": 0.005},
    "peer_pressure": {"participation": "voluntary", "tolerance": 0.005},
    "participation": {"tolerance": 0.005},
    "members premium": {"contract": "personal"},
    "premium_cap": {"premium_rule": "step"},
    "accrual_basis": {"liabilities": "cohort"},
    "new_retirement_age_year": {"new_retirement_age": 67},
    "compensated": {"new_retirement_age": 67},
    "longevity_shock_year": {"longevity_shock": 2},
    "experience": {"longevity": "projected"},
    "members longevity_bearer": {
        "longevity": "random",
        "contract": "personal",
        "deaths": "expected",
    },
    "wtp longevity_bearer": {"longevity": "random", "contract": "flexible"},
    "equity_costs": {"market": "cp2022"},
    "wtp legal_check": {"funding_ratio": 1.0},
    "wtp projection_margin": {"spreading": 1},
    **{f"wtp {name}": {"contract": "flexible"} for name in FLEXIBLE},
    **{name: {"member_counts": COUNTS} for name in ("mean_base", "pension_by_age")},
    **{name: {"member_counts": COUNTS, "partner_share": 0.7} for name in ("men", "partnered")},
    "trade_partner": {"member_counts": COUNTS, "partner_share": 0.7},
    "wtp indexation": {"real_wage_growth": 0.01},
    "damped_premium": {"surplus_to_workers": 1, "premium": 0.15},
    **{name: {"funding_ratio": 0.95} for name in ("cut_phasing", "ftk_cuts")},
}
OTHER_VALUES = {
    "longevity_bearer": "all",
    "premiums_paid": "0.1",
    "later_entrant_growth": -0.02,
    "interim_after": 1,
    "least_equity_share": 0.2,
    "new_retirement_age": 67,
    "unemployment": 0.1,
    "leaving": 0.1,
    "disability": 0.1,
    "change_of_hours": 0.1,
    "refund_share": 0.5,
    "conversion_year": 2028,
    "ceiling": 40_000,
    "equity_return": 0.04,
    "opening_reserve": 0.02,
    "compensation": 0.001,
    "reserve_cap": 0.05,
    "yearly_draw": 0.01,
    "projection_margin": 0.001,
    "fixed_decrease": 0.001,
    "spreading_bound": 0.02,
    "member_counts": COUNTS,
    "mean_base": 50_000,
    "pension_by_age": "60:1000",
    "provisions": 1e6,
    "premium_cover": 1.2,
    "interest_hedge": 0.5,
    "least_cover": 2,
    "backlog": "60:0.1",
    "division": (pa.ConversionStep(to="rest"),),
    "compensation_by_age": "21:0.1",
    "hedged_from": 70,
}
CASES = [
    (model, name)
    for model in MODELS
    for name in load(model).Parameters.model_fields
    if name != "file_options"  # see the tests of files
]
# These go with a file: see the tests of history, members, readers and scenario sets.
ABOUT_FILES = ("mortality", "mortality_year", "decimal", "percent", "longevity_risk")
CASES.remove(("palmnet", "history"))
for name in ("funding_ratio", *ABOUT_FILES):
    CASES.remove(("members", name))
for name in (*ABOUT_FILES, "zero_curve", "calibration", "scenario_set", "risk_neutral_set"):
    CASES.remove(("wtp", name))


@cache
def results(model, **parameters):
    # The members' old age takes most of the time, and a few years of it are enough.
    shorter = {"adapt": lambda scheme: scheme.replace(last_year=2082)} if model == "members" else {}
    report = load(model).run(scenarios=60, **shorter, **parameters)
    tables = [table.round(9).to_csv() for table in report.tables.values()]
    return {name: f"{value:.9g}" for name, value in report.summary.items()}, tables


def other_value(parameters, name):
    value = getattr(parameters, name)
    if name in OTHER_VALUES:
        return OTHER_VALUES[name]
    if isinstance(value, str):
        choices = get_args(type(parameters).model_fields[name].annotation)
        return next(choice for choice in choices if choice != value)
    if isinstance(value, bool):
        return not value
    return value + 1 if isinstance(value, int) else 1.03 * value or 0.01


@pytest.mark.slow
@pytest.mark.parametrize(("model", "name"), CASES)
def test_every_parameter_moves_some_result(model, name):
    settings = SETTINGS[model] | NEEDS.get(name, {}) | NEEDS.get(f"{model} {name}", {})
    changed = settings | {name: other_value(load(model).Parameters(**settings), name)}
    assert results(model, **changed) != results(model, **settings)


@pytest.mark.parametrize("model", MODELS)
def test_every_parameter_has_a_description_and_a_source(model):
    for each in load(model).Parameters.declarations():
        assert each.description, each.name
        assert each.source, each.name
