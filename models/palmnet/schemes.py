"""PALMNET as a scheme."""

from typing import Any

import numpy as np
from scipy.optimize import brentq

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.scheme import Event

from ..common import netherlands
from .history import YEARS, history_of
from .parameters import Parameters

OPENING_YEAR, LAST_YEAR = 2002, 2100
FIRST_UNKNOWN_YEAR = 2004
OFFICIAL_RATE = 0.04  # at which the opening funding ratio is stated


def scheme(*, seed: int = 0, **parameters: Any) -> pa.Scheme:
    """From 2003 to 2100; with replayed history, to 2047, when the longest path ends."""
    return scheme_of(Parameters(**parameters))


def scheme_of(given: Parameters) -> pa.Scheme:
    population = netherlands.population(given.fertility, given.migration, given.extra_longevity)
    final_pay = given.accrual_basis == "final_pay"
    accrual = policies.FinalPayAccrual if final_pay else policies.UniformAccrual
    replayed = given.markets == "history"
    return pa.Scheme(
        first_year=OPENING_YEAR + 1,
        last_year=FIRST_UNKNOWN_YEAR + len(YEARS) - 1 if replayed else LAST_YEAR,
        cash_flows="end",
        market=_replayed_market(given) if replayed else _market(given),
        mortality=netherlands.pricing_table(given.age_setback),
        wages=world.Wages(
            base_year=OPENING_YEAR,
            growth=given.wage_growth,
            first_growth=(given.wage_growth_2003, given.wage_growth_2004, given.wage_growth_2005),
            inflation=given.inflation,
            first_inflation=(given.inflation_2003,),
        ),
        career=_career(given, population),
        population=population,
        retirement_age=given.retirement_age,
        opening=_opening(given),
        costs=given.costs,
        accrual=accrual(rate=given.accrual * given.loading),
        liabilities=_liabilities(given),
        valuation=_valuation(given),
        indexation=policies.IndexationLadder(
            none_below=given.no_indexation_below, full_above=given.full_indexation_above
        ),
        catch_up=policies.CatchUp(above=given.upper_threshold),
        premium=_premium(given),
        refund=policies.Refund(above=given.refund_threshold, share=given.refund_share),
        investment=_investment(given),
        events=_events(given),
    )


def _market(given: Parameters) -> world.MeanRevertingMarket:
    random = given.markets == "random"
    return world.MeanRevertingMarket(
        long_run_rate=given.long_rate,
        opening_rate=given.opening_rate,
        equity_premium=given.equity_premium,
        rate_volatility=random * given.rate_volatility,
        equity_volatility=random * given.equity_volatility,
        correlation=given.correlation,
        bond_duration=given.bond_duration,
    )


def _replayed_market(given: Parameters) -> world.ReplayedMarket:
    real = history_of(given)
    return world.ReplayedMarket(
        first_year=FIRST_UNKNOWN_YEAR,
        equity_returns=tuple((1 + real.equity_returns) * (1 + given.inflation) - 1),
        interest_rates=tuple(real.long_rates + given.inflation),
        opening_rate=given.opening_rate,
        bond_duration=given.bond_duration,
    )


def _career(given: Parameters, population: world.ProjectedPopulation) -> world.ProfileCareer:
    """Pay and offset scaled so that 2002 has the stated wages and pension base."""
    shape = world.ProfileCareer(
        entry_age=given.entry_age,
        pay_by_age=netherlands.RELATIVE_PAY,
        employment_by_age=netherlands.EMPLOYMENT,
    )
    ages = np.arange(given.entry_age, given.retirement_age)
    workers = population.by_sex(OPENING_YEAR).sum(axis=0)[ages] * shape.employment(ages)
    scale = given.wage_sum / (workers @ shape.pay(ages))
    pay = scale * shape.pay(ages)

    def excess_base(offset: float) -> float:
        return float(workers @ np.maximum(pay - offset, 0) / (workers @ pay) - given.base_share)

    return shape.replace(
        pay_by_age=tuple((age, scale * relative) for age, relative in shape.pay_by_age),
        offset=brentq(excess_base, 0, pay.max()),
    )


def _opening(given: Parameters) -> policies.Opening:
    to_own_rate = ((1 + OFFICIAL_RATE) / (1 + given.discount_rate)) ** given.liability_duration
    return policies.Opening(
        assets=given.assets,
        liabilities=given.assets / given.funding_ratio * to_own_rate,
        pensions=given.pensions,
        premium_rate=given.opening_premium / given.base_share,
    )


def _liabilities(given: Parameters) -> policies.AggregateLiability | policies.CohortRights:
    if given.liabilities == "cohort":
        return policies.CohortRights(duration=given.liability_duration)
    return policies.AggregateLiability(
        duration=given.liability_duration, compounding=given.compounding
    )


def _valuation(given: Parameters) -> policies.ValuationRule:
    if given.valuation == "fixed":
        return policies.FixedRate(discount_rate=given.discount_rate)
    margin = given.risk_margin - given.wage_growth
    return policies.FairValue(discount_rate=given.discount_rate, margin=margin)


def _premium(given: Parameters) -> policies.PremiumRule:
    ladder: dict[str, Any] = {
        "target": given.target,
        "upper": given.upper_threshold,
        "holiday": given.holiday_threshold,
        "step": given.premium_step,
    }
    if given.premium_rule == "step":
        return policies.PremiumLadder(**ladder, cap=given.premium_cap)
    plan = policies.RecoveryPlan if given.premium_rule == "plan" else policies.StackedRecoveryPlans
    return plan(**ladder, years=given.recovery_years, lapses=given.recovery_lapses)


def _investment(given: Parameters) -> policies.InvestmentRule:
    if given.least_equity_share is None:
        return policies.FixedMix(equity=given.equity_share)
    return policies.FundingDependentMix(
        least=given.least_equity_share, most=given.equity_share, poor=1, sound=given.target
    )


def _events(given: Parameters) -> tuple[Event, ...]:
    events: list[Event] = [
        pa.ObservedYear(
            year=OPENING_YEAR + 1,
            equity_return=given.equity_return_2003,
            bond_return=given.opening_rate,  # the rate did not move
            interest_rate=given.opening_rate,
            equity_share=0.5,
        )
    ]
    if given.new_retirement_age is not None:
        year, age = given.new_retirement_age_year, given.new_retirement_age
        events.append(
            pa.NewRetirementAge(year=year, age=age, compensated=given.compensated, recall=True)
        )
    if given.longevity_shock:
        shock = pa.LongevityShock(year=given.longevity_shock_year, years=given.longevity_shock)
        events.append(shock)
    return tuple(events)
