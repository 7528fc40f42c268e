"""The agents against the paper's recursion, written out here in plain numpy."""

import numpy as np
import pytest
from pytest import approx
from scipy.stats import qmc

import pensionabm as pa
from pensionabm import world
from pensionabm.models import loois_boeijen


def merton_share(given, capital, years_left):
    merton = (given.equity_mean - given.rate) / (given.risk_aversion * given.volatility**2)
    to_come = given.premium * sum((1 + given.rate) ** -k for k in range(1, years_left + 1))
    return np.minimum(1, merton * (capital + to_come) / capital)


def fixed_life_cycle(given):
    capital, shares = 0, []
    for year in range(given.working_years):
        capital += given.premium
        share = merton_share(given, capital, given.working_years - 1 - year)
        median = np.exp(given.equity_mean - given.volatility**2 / 2)
        capital *= share * median + (1 - share) * np.exp(given.rate)
        shares.append(share)
    return np.array(shares)


def recursion(given, shocks, mean, capital=None):
    """Payouts by year of retirement, and the savers' capital at the end, the youngest first."""
    years, safe = given.working_years, np.exp(given.rate)
    capital = np.zeros((0, shocks.shape[1])) if capital is None else capital
    fixed, payouts, buffer = fixed_life_cycle(given), [], 0
    for shock in shocks:
        capital = np.vstack([0 * shock, capital]) + given.premium
        shares = fixed[: len(capital), None]
        if given.life_cycle == "dynamic":
            shares = np.array(
                [merton_share(given, x, years - 1 - t) for t, x in enumerate(capital)]
            )
        equity = np.exp(mean - given.volatility**2 / 2 + given.volatility * shock)
        capital = capital * (shares * equity + (1 - shares) * safe)
        if len(capital) < years:
            continue
        retiring, capital = capital[-1] + buffer * safe, capital[:-1]
        gap = retiring - given.target
        passed = {
            "none": 0,
            "symmetric": given.share * gap,
            "asymmetric": np.clip(gap, -given.max_deficit, given.max_surplus),
        }[given.contract]
        payouts.append(retiring - passed)
        if given.buffer == "carry":
            buffer = passed
        else:
            weights = capital * (shares[:-1] if shares.any() else 1)
            capital = capital + passed * weights / weights.sum(axis=0)
    return np.array(payouts), capital


def equivalent(payouts, risk_aversion):
    if risk_aversion == 1:
        return np.exp(np.log(payouts).mean(axis=-1))
    return (payouts ** (1 - risk_aversion)).mean(axis=-1) ** (1 / (1 - risk_aversion))


def engine_shocks(years, scenarios, seed):
    draws = world.Draws(seed, np.arange(scenarios))
    return np.array([draws.normal("equity", 2016 + year) for year in range(years)])


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"contract": "symmetric", "share": 0.35, "risk_aversion": 1},
        {"max_deficit": 0, "max_surplus": 5000, "risk_aversion": 8, "welfare_discount": 0},
        {"buffer": "carry", "rate": 0, "premium": 1500},
        {"life_cycle": "dynamic", "working_years": 25, "target": 50_000, "volatility": 0.15},
        {"equity_mean": 0.02},
    ],
    ids=str,
)
def test_the_summary_is_that_of_the_papers_recursion(parameters):
    given = loois_boeijen.Parameters(cohorts=50, **parameters)
    summary = loois_boeijen.run(scenarios=200, seed=5, cohorts=50, **parameters).summary
    shocks = engine_shocks(49 + given.working_years, 200, seed=5)
    both = (given.replace(contract="none"), given)
    alone, shared = (recursion(each, shocks, given.equity_mean)[0] for each in both)
    gains = equivalent(shared, given.risk_aversion) / equivalent(alone, given.risk_aversion) - 1
    weights = (1 + given.welfare_discount) ** -np.arange(1.0, 51)
    alone, shared = (recursion(each, shocks, given.rate)[0].mean(axis=1) for each in both)
    assert summary["welfare_total"] == approx(np.average(gains, weights=weights), rel=1e-9)
    assert summary["welfare_cohort_1"] == approx(gains[0], rel=1e-9)
    assert summary["value_cohort_1"] == approx(shared[0] / alone[0] - 1, rel=1e-9)
    assert summary["value_cohort_50"] == approx(shared[49] / alone[49] - 1, rel=1e-9)


def test_the_fixed_life_cycle_is_all_equity_for_six_years_and_ends_at_a_quarter():
    shares = loois_boeijen.scheme().life_cycle.shares
    assert shares[:6] == (1,) * 6
    assert shares[6] < 1
    assert shares[-1] == approx(0.25)


def test_the_first_cohorts_market_value_has_a_closed_form():
    summary = loois_boeijen.run(contract="symmetric", cohorts=1, scenarios=20_000).summary
    saved = 1180 * np.exp(0.02 * np.arange(1, 41)).sum()
    error = summary["value_cohort_1_se"]
    assert 0 < error < 0.002
    assert summary["value_cohort_1"] == approx(0.2 * (100_000 / saved - 1), abs=4 * error)


def test_market_value_shifts_sum_to_zero_with_what_is_still_held():
    shared = loois_boeijen.scheme(contract="symmetric", cohorts=20, working_years=10, target=20_000)
    alone = shared.replace(sharing=pa.policies.NoSharing())
    shifts = pa.compare(alone, shared, scenarios=20_000, keep=()).market_value()
    assert shifts["complete"].sum() == 20
    paid_in_full = shifts["euros"][shifts["complete"]].sum()
    assert paid_in_full > 2000
    assert shifts["euros"].sum() == approx(0, abs=0.02 * paid_in_full)


def test_the_calibrated_premium_reaches_the_target_as_often_as_asked():
    premium = loois_boeijen.calibrate_premium(0.75, scenarios=40_000, target=80_000)
    given = loois_boeijen.Parameters(contract="none", premium=premium)
    fresh = np.random.default_rng(1).standard_normal((40, 10_000))
    payouts, _ = recursion(given, fresh, given.equity_mean)
    assert (payouts >= 80_000).mean() == approx(0.75, abs=0.02)


def test_ad_interim_agrees_with_giving_every_state_many_futures():
    parameters = {"contract": "symmetric", "working_years": 6, "target": 8000, "share": 0.4}
    given, states = loois_boeijen.Parameters(**parameters), 2000
    report = loois_boeijen.run(scenarios=states, cohorts=1, interim_after=9, **parameters)

    _, found = recursion(given, engine_shocks(15, states, seed=0), given.equity_mean)
    futures = qmc.MultivariateNormalQMC(np.zeros(6), seed=2).random(1024).T
    for column, mean, aversion in (("gain", given.equity_mean, 5), ("shift", given.rate, 0)):
        alone = equivalent(recursion(given.replace(contract="none"), futures, mean)[0], aversion)
        starts = (np.repeat(state[:, None], 1024, axis=1) for state in found.T)
        shared = [recursion(given, futures, mean, start)[0][-1] for start in starts]
        effects = equivalent(np.array(shared), aversion) / alone - 1
        # The short cut may cost no more ranks than a percentile's own sampling error.
        for level, effect in report.tables["interim"][column].items():
            share = level / 100
            rank_error = np.sqrt(states * share * (1 - share))
            assert (effects < effect).sum() == approx(share * states, abs=rank_error)


def test_a_setting_that_the_contract_ignores_is_noted():
    report = loois_boeijen.run(share=0.5, cohorts=1, scenarios=10)
    assert "share has no effect with contract=asymmetric." in report.notes
    assert "value_cohort_50" not in report.summary
