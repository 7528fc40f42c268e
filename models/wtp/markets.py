"""The market that the parameters ask for, and what a report should say about it."""

from pathlib import Path
from typing import Any

import pandas as pd

import pensionabm as pa
from pensionabm import world
from pensionabm.readers import ScenarioSet, read_calibration, read_scenario_set, read_zero_curve
from pensionabm.world.cp2022.calibration import BUILT_IN

from .parameters import Parameters

_SAME_CURVE = 1e-4
_CHECKED_AT = 40  # years


def market(given: Parameters) -> world.Market:
    if not given.scenario_set:
        return _drawn(given, _zero_curve(given)[0] if given.zero_curve else None)
    real_world = _read(given, "scenario_set")
    if not given.risk_neutral_set:
        valued_in = _drawn(given, real_world.zero_rates).risk_neutral()
    else:
        neutral = _read(given, "risk_neutral_set")
        if (neutral.zero_rates - real_world.zero_rates).abs().max() > _SAME_CURVE:
            raise pa.InputError("The two sets start from different curves. Give two of one date.")
        valued_in = world.ScenarioSetMarket(neutral, neutral=True)
    return world.ScenarioSetMarket(real_world, valued_in, equity_costs=given.equity_costs)


def notes(given: Parameters, market: world.Market) -> list[str]:
    found = list(_zero_curve(given)[1]) if given.zero_curve else []
    neutral = market.risk_neutral()
    if isinstance(market, world.ScenarioSetMarket):
        found.append(
            f"Costs of {market.equity_costs:.2%} a year come off the set's equity returns. DNB's "
            "sets are gross from 2023Q3 on, and older ones need equity_costs=0."
        )
        if isinstance(neutral, world.ScenarioSetMarket) and neutral.discounting is not None:
            found += neutral.discounting.notes(min(given.years, _CHECKED_AT))
        else:
            found.append("Market values come from the built-in market, fitted to the set's curve.")
    if isinstance(neutral, world.Cp2022Market):
        calibration = neutral.calibration or BUILT_IN
        found += [
            f"The cp2022 market follows DNB's model, with {calibration.name}. It is not the "
            "statutory scenario set: the draws differ.",
            *calibration.notes,
        ]
    return found


def _zero_curve(given: Parameters) -> tuple["pd.Series[float]", tuple[str, ...]]:
    """The rates of the user's file, and the notes on it."""

    def read(path: Path, **options: Any) -> tuple["pd.Series[float]", tuple[str, ...]]:
        rates = read_zero_curve(path, **options)
        return rates, rates.attrs["notes"]

    return given.read("zero_curve", read)


def _drawn(given: Parameters, zero_rates: "pd.Series[float] | None") -> world.Market:
    curve = {} if zero_rates is None else {"zero_rates": zero_rates}
    if given.market == "cp2022":
        return world.Cp2022Market(
            calibration=read_calibration(given.calibration) if given.calibration else None,
            inflation=(given.inflation,),
            equity_costs=given.equity_costs,
            **curve,
        )
    return world.CurveMarket(
        equity_return=given.equity_return,
        equity_deviation=given.equity_deviation,
        inflation=given.inflation,
        rate_volatility=given.rate_volatility,
        **curve,
    )


def _read(given: Parameters, name: str) -> ScenarioSet:
    found = read_scenario_set(getattr(given, name))
    if not (years := found.shape[0]):
        raise pa.InputError(
            f"{found.path.name} has no scenarios. Give it as zero_curve, or as the calibration "
            "of market=cp2022."
        )
    if years < given.years:
        raise pa.InputError(f"The {name} covers {years} years. Set years to that or less.")
    return found
