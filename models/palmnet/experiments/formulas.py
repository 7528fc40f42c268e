"""The inputs as the opened model holds them, and the figures that the paper works out directly."""

import math
from functools import partial

import pensionabm as pa
from pensionabm.policies import target_funding_ratio

from ..parameters import Parameters
from ..schemes import OFFICIAL_RATE, scheme_of

# The round figures of the paper's rule of thumb in section 4.2.
_LOWER_RETURN, _LIABILITIES_TO_WAGES = 0.005, 4.5


def figures(given: Parameters) -> dict[str, float]:
    model = pa.PensionModel(scheme_of(given), keep="equity_return")
    return _from_the_model(given, model) | _thresholds(given)


def _from_the_model(given: Parameters, model: pa.PensionModel) -> dict[str, float]:
    census, opening, assets = model.census, model.scheme.opening, float(model.fund.balance[0])
    assert opening is not None
    assert opening.premium_rate is not None
    wages, base = census.wages.sum(), census.base.sum()

    def liabilities(rate: float) -> float:
        return float(model.fund.book.value_at(rate)[0])

    low_rate = given.long_rate * (1 - 2 * given.rate_volatility)
    margin = given.risk_margin - given.wage_growth
    rise = liabilities(low_rate + margin) / liabilities(given.long_rate + margin) - 1
    computed = {
        "input.assets": assets / 1e9,
        "input.funding_4pct": 100 * assets / liabilities(OFFICIAL_RATE),
        "input.benefits": opening.pensions / 1e9,
        "input.premiums": opening.premium_rate * base / 1e9,
        "input.premium_rate": 100 * opening.premium_rate * base / wages,
        "input.wage_sum": wages / 1e9,
        "input.base_share": 100 * base / wages,
        "demo.peak_wage_age": census.ages[census.wages.argmax()],
        "calc.liabilities_4pct": liabilities(OFFICIAL_RATE) / 1e9,
        "calc.rate_minus_2sd": 100 * low_rate,
        "calc.liability_rise": 100 * rise,
        "calc.premium_offset": 100 * _LOWER_RETURN * _LIABILITIES_TO_WAGES,
    }
    model.step()
    return computed | {"input.equity_2003": 100 * pa.Result.of(model).values("equity_return")[0, 0]}


def _thresholds(given: Parameters) -> dict[str, float]:
    variance = math.exp(given.equity_volatility**2)
    equity_deviation = math.sqrt(variance * (variance - 1))
    rate_deviation = given.rate_volatility * given.long_rate
    target = partial(
        target_funding_ratio,
        long_rate=given.long_rate,
        equity_premium=given.equity_premium,
        indexation=given.wage_growth,
        equity_deviation=_to_half_points(equity_deviation),
        rate_deviation=rate_deviation,
        bond_duration=given.bond_duration,
        correlation=given.correlation,
        risk_margin=given.risk_margin,
    )
    fixed, third = target(equity_share=given.equity_share), target(equity_share=1 / 3)
    fair = target(equity_share=given.equity_share, liability_duration=given.liability_duration)
    real_return = given.long_rate - given.wage_growth + given.equity_share * given.equity_premium
    fractions = {
        "rate_sd": rate_deviation,
        "equity_sd": equity_deviation,
        "fixed_rate": real_return,
        "target_fixed": fixed,
        "target_fair_value": fair,
        "target_33": third,
    }
    for name, other in (("fv", fair), ("e33", third)):
        scale = _to_half_points(other) / _to_half_points(fixed)
        fractions[f"{name}_upper"] = scale * given.upper_threshold
        fractions[f"{name}_holiday"] = scale * given.holiday_threshold
    return {f"calc.{name}": 100 * value for name, value in fractions.items()}


def _to_half_points(fraction: float) -> float:
    """The paper rounds like this, and goes on with the rounded figure."""
    return round(200 * fraction) / 200
