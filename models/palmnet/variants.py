"""The paper's experiments, each as what it changes in the base path."""

from typing import Any

_CAUTIOUS = {"discount_rate": 0.0275}
_THIRD_IN_EQUITY = {**_CAUTIOUS, "equity_share": 1 / 3}
_LOWER_THRESHOLDS = {"target": 1.115, "upper_threshold": 1.18, "holiday_threshold": 1.325}
_FAIR_VALUE = {
    "valuation": "fair_value",
    "target": 1.29,
    "upper_threshold": 1.365,
    "holiday_threshold": 1.53,
}
_PLAN = {"markets": "random", "premium_rule": "plan"}
_HISTORICAL = {**_CAUTIOUS, "markets": "history", "premium_rule": "plan"}
_VARIABLE_MIX = {"least_equity_share": 0.2}

VARIANTS: dict[str, dict[str, Any]] = {
    "base": {},
    # Section 4.2, variants 4.1 to 4.4.
    "low-return": {"equity_premium": 0.02},
    "low-return-foreseen": {**_CAUTIOUS, "equity_premium": 0.02},
    "less-equity": _THIRD_IN_EQUITY,
    "less-equity-lower-target": {**_THIRD_IN_EQUITY, **_LOWER_THRESHOLDS},
    "age-66": {"new_retirement_age": 66},
    "age-67": {"new_retirement_age": 67},
    "age-66-uncompensated": {"new_retirement_age": 66, "compensated": False},
    "age-67-uncompensated": {"new_retirement_age": 67, "compensated": False},
    "longevity": {"longevity_shock": 2},
    # Scenarios 5.1 to 5.9.
    "s1": {"markets": "random"},
    "s2": _PLAN,
    "s3": {**_PLAN, **_FAIR_VALUE},
    "s3-hedged": {**_PLAN, **_FAIR_VALUE, "bond_duration": 32},
    "s4": {**_PLAN, **_CAUTIOUS},
    "s5": {**_PLAN, **_THIRD_IN_EQUITY, **_LOWER_THRESHOLDS},
    "s6": {**_PLAN, **_CAUTIOUS, **_VARIABLE_MIX},
    "s7": {**_PLAN, "equity_premium": 0.04},
    "s8": {**_PLAN, "equity_premium": 0.02},
    "s9": {**_PLAN, **_CAUTIOUS, "equity_premium": 0.02},
    # Section 6.
    "historical": _HISTORICAL,
    "historical-variable-mix": {**_HISTORICAL, **_VARIABLE_MIX},
}
