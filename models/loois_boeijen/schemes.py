"""The paper's world as a scheme. A cohort is one saver, who takes the capital as a lump sum."""

from typing import Any

import pensionabm as pa
from pensionabm import policies, world

from .parameters import Parameters

FIRST_YEAR, _ENTRY_AGE = 2016, 25
FIRST_BIRTH_YEAR = FIRST_YEAR - _ENTRY_AGE
_RETIRED_YEARS = 20  # of no account to the paper; it lets a user swap in an annuity


def scheme(*, seed: int = 0, **parameters: Any) -> pa.Scheme:
    """Cohort 1 is born in 1991 and enters in 2016."""
    return scheme_of(Parameters(**parameters))


def scheme_of(given: Parameters) -> pa.Scheme:
    market = world.LognormalMarket(
        rate=given.rate, equity_mean=given.equity_mean, volatility=given.volatility
    )
    retirement_age = _ENTRY_AGE + given.working_years
    spread = given.buffer == "spread"
    return pa.Scheme(
        first_year=FIRST_YEAR,
        last_year=FIRST_YEAR + given.cohorts + given.working_years - 2,
        market=market,
        mortality=world.LifeTable.lasting_until(retirement_age + _RETIRED_YEARS),
        career=world.SteadyCareer(entry_age=_ENTRY_AGE, starting_pay=given.premium),
        population=world.Inflow(first_birth_year=FIRST_BIRTH_YEAR),
        retirement_age=retirement_age,
        premium=policies.FixedPremium(rate=1),
        life_cycle=_life_cycle(given, market),
        sharing=_sharing(given),
        buffer=policies.SpreadOverSavers() if spread else policies.CarryToNextRetirees(),
    )


def saving_alone(given: Parameters) -> pa.Scheme:
    """A single cohort without sharing."""
    only = world.Inflow(first_birth_year=FIRST_BIRTH_YEAR, last_birth_year=FIRST_BIRTH_YEAR)
    return scheme_of(given.replace(contract="none", cohorts=1)).replace(population=only)


def calibrate_premium(
    probability: float = 0.6, *, scenarios: int = 262_144, seed: int = 0, **parameters: Any
) -> float:
    """The premium at which saving alone reaches the target with this probability."""
    if not 0 < probability < 1:
        raise pa.InputError(f"probability must lie between 0 and 1, not {probability!r}.")
    given = Parameters(**parameters)
    result = pa.run(saving_alone(given), scenarios=scenarios, seed=seed, keep="payout")
    reached = result.percentiles("payout", [100 * (1 - probability)]).to_numpy()[0, 0]
    return float(given.premium * given.target / reached)  # capital is proportional to the premium


def _life_cycle(given: Parameters, market: world.LognormalMarket) -> policies.LifeCycleRule:
    if given.life_cycle == "dynamic":
        return policies.DynamicMerton(beliefs=market, risk_aversion=given.risk_aversion)
    return policies.FixedMerton(
        beliefs=market, risk_aversion=given.risk_aversion, working_years=given.working_years
    )


def _sharing(given: Parameters) -> policies.SharingRule:
    if given.contract == "none":
        return policies.NoSharing()
    if given.contract == "symmetric":
        return policies.SymmetricSharing(target=given.target, share=given.share)
    return policies.AsymmetricSharing(
        target=given.target, max_deficit=given.max_deficit, max_surplus=given.max_surplus
    )
