"""Section 5: the nine scenarios, all on the same shocks."""

from collections.abc import Mapping
from typing import Any

from ..outcome import LONG_RUN, Outcome
from .dates import year_from_which

_HIGH, _WORST_CUT, _VOLATILITY = "premium_p97.5", "cut_p97.5", "premium_volatility"
_REAL, _NOMINAL, _LONG = "real_underfunding", "nominal_underfunding", "long_shortfall"


class _Scenarios:
    """Scenarios by number, with figures in percent."""

    def __init__(self, runs: Mapping[str, Outcome]) -> None:
        self._runs = runs

    def years(self, scenario: int, figure: str) -> Any:
        return 100 * self._runs[f"s{scenario}"].years[figure].loc[2003:]

    def long_run(self, scenario: int | str, figure: str) -> float:
        return 100 * float(self._runs[f"s{scenario}"].long_run[figure])

    def excess(self, scenario: int | str, over: int | str, figure: str) -> float:
        return self.long_run(scenario, figure) - self.long_run(over, figure)

    def higher(self, scenario: int | str, than: int | str, *figures: str) -> bool:
        return all(self.excess(scenario, than, figure) > 0 for figure in figures)


def figures(runs: Mapping[str, Outcome]) -> dict[str, float]:
    s = _Scenarios(runs)
    return _step_rule(s, runs["base"]) | _plans(s) | _valuation(s) | _equity(s) | _returns(s)


def _step_rule(s: _Scenarios, base: Outcome) -> dict[str, Any]:
    steady = 100 * base.long_run
    rows = {
        "s1.mean_below_deterministic": s.long_run(1, "premium") < steady["premium"],
        "s1.mean_funding_above_deterministic": s.long_run(1, "funding_ratio")
        > steady["funding_ratio"],
        "s1.mean_below_median": s.long_run(1, "premium") < s.long_run(1, "premium_p50"),
        "s1.prob_max_premium": s.years(1, "at_cap").loc[LONG_RUN[0] :].mean(),
        "s1.median_cut_free_year": year_from_which(s.years(1, "has_cut") < 50),
        "s1.prob_real_underfunding": s.long_run(1, _REAL),
        "s1.prob_below_target": s.long_run(1, "below_target"),
        "s1.prob_nominal_underfunding": s.long_run(1, _NOMINAL),
    }
    for level in (97.5, 95, 90, 80):
        rows[f"s1.cut_p{_in_id(level)}"] = s.long_run(1, f"cut_p{level:g}")
        from_year = year_from_which(s.years(1, "prices_better") <= 100 - level)
        rows[f"s1.price_indexed_p{_in_id(100 - level)}"] = from_year
    return rows


def _plans(s: _Scenarios) -> dict[str, Any]:
    premium = s.years(2, "premium")
    return {
        **{f"s2.mean_premium_{year}": premium[year] for year in (2003, 2010, 2020, 2030, 2040)},
        "s2.mean_premium_long_run": s.long_run(2, "premium"),
        "s2.prob_nominal_underfunding": s.long_run(2, _NOMINAL),
        "s2.prob_real_underfunding": s.long_run(2, _REAL),
        "s2.premium_volatility": s.long_run(2, _VOLATILITY),
        "s2.cut_p97_5_over_20": s.long_run(2, _WORST_CUT) >= 20,
        "s2.premium_over_20": s.long_run(2, _HIGH) > 20,
        "s2.lower_early_peak": premium.loc[:2020].max() < s.years(1, "premium").loc[:2020].max(),
        "s2.slower_recovery": s.years(2, _LONG)[2017] > s.years(1, _LONG)[2017],
        "s2.smaller_worst_cuts": s.higher(1, 2, _WORST_CUT),
    }


def _valuation(s: _Scenarios) -> dict[str, Any]:
    hedged = "3-hedged"
    return {
        "s3.premium_volatility": s.long_run(3, _VOLATILITY),
        "s3.premium_2003": s.years(3, "premium")[2003],
        "s3.volatility_above_fixed": s.higher(3, 2, _VOLATILITY) and s.higher(3, 4, _VOLATILITY),
        "s3.extreme_premium": all(s.higher(3, other, _HIGH) for other in (1, 2, *range(4, 10))),
        "s3.fewer_cuts": s.higher(2, 3, "has_cut"),
        "s3.less_underfunding": s.higher(2, 3, _REAL, _NOMINAL),
        "s3.hedged_volatility": s.higher(3, hedged, _VOLATILITY)
        and s.higher(hedged, 2, _VOLATILITY),
        "s4.premium_2003": s.years(4, "premium")[2003],
        "s4.premium_volatility": s.long_run(4, _VOLATILITY),
        "s4.funding_2003": s.years(4, "funding_ratio")[2003],
        "s4.higher_start": s.years(4, "premium")[2003] > s.years(2, "premium")[2003],
        "s4.lower_mean_premium": s.higher(2, 4, "premium"),
        "s4.fewer_long_shortfalls": s.higher(2, 4, _LONG),
        "s4.cheaper_than_fair_value": s.higher(2, 4, _NOMINAL) and s.higher(3, 4, "premium"),
    }


def _equity(s: _Scenarios) -> dict[str, Any]:
    def variable_less_fixed(figure: str) -> Any:
        return s.years(6, figure) - s.years(4, figure)

    acute = variable_less_fixed("below_90").loc[2004:2008].mean()
    lasting = variable_less_fixed("below_target").loc[2009:2023].mean()
    return {
        "s5.premium_vs_s2": s.excess(5, 2, "premium"),
        "s5.premium_vs_s4": s.excess(5, 4, "premium"),
        "s5.bad_case_relief": s.excess(4, 5, _HIGH),
        "s5.lower_volatility": s.higher(4, 5, _VOLATILITY),
        "s5.worse_than_s4": s.higher(5, 4, "cut_p95", _REAL),
        # Counted from 2002, a long shortfall in 2017 is one that has never ended.
        "s6.still_below_2017": s.years(6, _LONG)[2017],
        "s6.more_long_shortfalls": variable_less_fixed(_LONG)[2017] > 0 and s.higher(6, 4, _LONG),
        "s6.more_small_cuts": s.higher(6, 4, "has_cut"),
        "s6.smaller_worst_cuts": s.higher(4, 6, _WORST_CUT),
        "s6.calm_premium": s.higher(4, 6, _VOLATILITY, _HIGH) and s.higher(5, 6, "premium"),
        "s6.short_vs_medium": acute < 0 < lasting,
    }


def _returns(s: _Scenarios) -> dict[str, Any]:
    return {
        "s7.mean_premium_below_3": s.long_run(7, "premium") < 3,
        "s7.prob_nominal_underfunding": s.long_run(7, _NOMINAL),
        "s7.prob_real_underfunding": s.long_run(7, _REAL),
        "s7.calmer": s.higher(2, 7, _VOLATILITY, _HIGH),
        "s7.cuts_like_s4": abs(s.excess(7, 4, _WORST_CUT)) <= 2.5,
        "s8.premium_vs_s2": s.excess(8, 2, "premium"),
        "s8.extremes_similar": 0 < s.excess(8, 2, _HIGH) < 1.5,
        "s8.more_shortfalls": s.higher(8, 2, "below_target", _LONG),
        "s8.more_cuts": s.higher(8, 2, "has_cut", _WORST_CUT),
        "s9.mean_premium": s.long_run(9, "premium"),
        "s9.premium_below_s8": s.higher(8, 9, "premium"),
        "s9.safer_than_s8": s.higher(9, 8, "funding_ratio")
        and s.higher(8, 9, "has_cut", _WORST_CUT),
    }


def _in_id(level: float) -> str:
    return f"{level:g}".replace(".", "_")
