"""Appendix 2: recovery plans in a world that goes to plan, but for a shock or two."""

import math

import numpy as np

import pensionabm as pa
from pensionabm import world
from pensionabm.analysis.funding import premium_volatility

from ..parameters import Parameters
from ..schemes import OPENING_YEAR, scheme_of
from .dates import first_year

_START = 1.06  # just high enough for full indexation
_SHOCK_YEARS = (2030, 2044)


def figures(given: Parameters) -> dict[str, float]:
    return {
        "plan.years_to_target": _years_to_target(given),
        "plan.stacked_more_volatile": _volatility(given, "stacked") > _volatility(given, "plan"),
    }


def _years_to_target(given: Parameters) -> float:
    scheme = scheme_of(given.replace(premium_rule="plan", opening_premium=0))
    assert scheme.opening is not None
    rate, growth = given.discount_rate, given.wage_growth
    compounds = given.compounding or given.liabilities == "cohort"
    as_planned = scheme.replace(
        market=world.FixedReturn(rate=rate + growth + compounds * rate * growth),
        wages=scheme.wages.replace(first_growth=()),
        opening=scheme.opening.replace(assets=_START * scheme.opening.liabilities),
        events=(),
    )
    funding = pa.run(as_planned, scenarios=1, keep="funding_ratio").paths("funding_ratio")[0]
    return first_year(funding >= given.target - 1e-9) - OPENING_YEAR


def _volatility(given: Parameters, rule: str) -> float:
    """The mean over the years from the first shock on."""
    scheme = scheme_of(given.replace(premium_rule=rule))
    # The paper gives no size. This is its usual bad year, of two standard deviations.
    size = math.expm1(-2 * given.equity_volatility)
    shocks = [pa.EquityShock(year=year, size=size) for year in _SHOCK_YEARS]
    shocked = scheme.replace(events=(*scheme.events, *shocks))
    premiums = pa.run(shocked, scenarios=1, keep="premium_to_wages").paths("premium_to_wages")
    return float(np.nanmean(premium_volatility(premiums.loc[_SHOCK_YEARS[0] - 9 :].to_numpy())))
