"""Funds as defaults: two that have published their transition plan, and a typical one.

What a plan does not print is marked as a stand-in. `docs/models/transition-plans.md` has the pages.
"""

from typing import Any

_COMMON = {
    "market": "cp2022",
    "longevity": "projected",
    "real_wage_growth": 0.004,
    "partner_share": 0.7,
}
_USUAL_HEDGE, _USUAL_COVER = 0.78, 1.24  # medians in funds' annual reports of 2024
_PLAN = _COMMON | {
    "years": 100,
    "urm_pay": True,
    "costs_per_member": 0,
    "men": 0.8,  # Capgemini's, and a stand-in for Tata Steel
    "partnered": 0.7,  # stand-in
}

# In percent of the pension base, from age 36.
# fmt: off
_COMPENSATION = (
    5, 10, 16, 21, 26, 31, 36, 42, 47, 52, 55, 56, 58, 60, 61, 62,
    63, 63, 64, 63, 62, 59, 56, 53, 49, 45, 40, 35, 29, 23, 16, 8,
)
# fmt: on
_TATA_STEEL = _PLAN | {
    "member_counts": [  # DNB's totals of 2024; the ages are stand-ins
        {"status": "active", "from_age": 21, "to_age": 67, "count": 10_301},
        {"status": "deferred", "from_age": 26, "to_age": 67, "count": 4_199},
        {"status": "retired", "from_age": 68, "to_age": 100, "count": 14_383},
    ],
    "mean_base": round(161e6 / 0.29 / 10_301),
    "provisions": 10e9,
    "entrants": "constant",
    "premium": 0.29,
    "unsaved_premium": 0.025,
    "least_cover": 1.0,
    "surplus_to_workers": 1.0,
    "damped_premium": True,  # its rate is not printed, so the books' is a stand-in
    "indexation": "wages",
    "backlog": {21: 0.0, 68: 0.1},  # the straight line is a stand-in
    "cut_phasing": 10,
    "equity_share": 0.635,
    "interest_hedge": _USUAL_HEDGE,  # stand-in
    "conversion_spreading": 1,
    "division": [
        {"to": "own_funds", "size": 0.02},
        {"to": "provisions"},
        {"to": "reserve", "size": 0.024},
        {"to": "compensation", "size": 0.024, "beside": True},
        {"to": "reserve", "size": 0.05, "of": "shared"},
        {"to": "missed_indexation", "size": 0.5, "of": "rest"},
        {"to": "rest"},
    ],
    "compensation_by_age": {age: each / 100 for age, each in enumerate(_COMPENSATION, 36)},
}

_BY_FIVE_YEARS = (1, 261, 992, 1252, 1289, 1990, 1533, 1302, 905, 516, 215, 45, 6, 1)  # from 25
_SHOWN_AS_RETIRED = 65
_CAPGEMINI = _PLAN | {
    "contract": "flexible",
    "first_year": 2025,
    "retirement_age": 67,
    "member_counts": [
        {
            "status": "deferred" if age < _SHOWN_AS_RETIRED else "retired",
            "from_age": age,
            "to_age": age + 4,
            "count": count,
        }
        for age, count in zip(range(25, 95, 5), _BY_FIVE_YEARS, strict=True)
    ],
    "pension_by_age": {20: 0, 40: 2000, 50: 4000, 60: 7000, 67: 8000},  # that at 20 is a stand-in
    "entrants": "none",
    "pension_costs": 0.035,
    "trade_partner": True,
    "catch_up": False,
    "equity_share": 0.37,
    "interest_hedge": 0.6,
    "required_ratio": 1.089,
    "young_until": 38,
    "old_from": 64,
    "old_equity": 0.35,
    "hedged_from": 68,
    "old_hedge": 0.84,
    "reserve_cap": 0.04 / 1.04,  # the plan's 4% leaves the reserve itself out
    "reserve_invested_as": "pensioners",
    "division": [
        {"to": "own_funds", "size": 0.02},
        {"to": "provisions"},
        {"to": "reserve", "size": 0.025, "of": "pensioners"},
        {"to": "rest"},
    ],
}

VARIANTS: dict[str, dict[str, Any]] = {
    "base": {},
    "typical": _COMMON | {"premium_cover": _USUAL_COVER, "interest_hedge": _USUAL_HEDGE},
    "tata-steel": _TATA_STEEL,
    "capgemini": _CAPGEMINI,
}
# By a parameter that the user sets: the variant's defaults that would overrule it.
YIELDS_TO = {"members": ("member_counts", "provisions"), "premium": ("premium_cover",)}


def defaults_for(given: dict[str, Any]) -> dict[str, Any]:
    dropped = {name for own in given.keys() & YIELDS_TO.keys() for name in YIELDS_TO[own]}
    defaults = VARIANTS.get(str(given.get("variant")), {})
    return {name: value for name, value in defaults.items() if name not in dropped}
