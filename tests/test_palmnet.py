"""The agents against the paper's aggregate equations, written out here without agents."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import brentq

import pensionabm as pa
from pensionabm import analysis, world
from pensionabm.models import palmnet
from pensionabm.runs.examples.who_pays import who_pays

YEARS = np.arange(2002, 2401)


def common_to_all_paths(given, scheme):
    """From 2002: growth, wages, base, new rights, costs, and full pensions and liability."""
    d, ages = given.discount_rate, np.arange(20, 65)
    people = np.array([scheme.population.by_sex(year).sum(axis=0) for year in YEARS])
    growth = np.array([0, 0.028, 0.014, 0.006] + [given.wage_growth] * (len(YEARS) - 4))
    index = np.cumprod(1 + growth)
    working = index[:, None] * people[:, ages] * scheme.career.employment(ages)
    pay = scheme.career.pay(ages)
    wages, base = working @ pay, working * np.maximum(pay - scheme.career.offset, 0)
    alive = np.cumprod([1, *(1 - np.array(scheme.mortality.death_probabilities))])
    later = np.arange(65, len(alive))
    prices = [alive[later] / alive[age] @ (1 + d) ** (age - later) for age in ages]
    new = given.loading * given.accrual * base @ prices
    old = people[:, 65:].sum(axis=1)

    def reference(extra):
        fading = np.maximum(0, 1 - (YEARS - 2003) / 20) * (YEARS > 2002)
        pensions = 14.6e9 * index * old / old[0] * np.cumprod(1 + extra * fading)
        steady = base[-1].sum() / base[-2].sum()
        liability = [(pensions - new)[-1] * steady / (1 + d + growth[-1] - steady)]
        for t in range(len(YEARS) - 1, 0, -1):
            liability.append((liability[-1] - new[t] + pensions[t]) / (1 + d + growth[t]))
        return pensions, liability[::-1]

    opening = 427e9 / 1.08 * (1.04 / (1 + d)) ** 16
    extra = brentq(lambda each: reference(each)[1][0] - opening, -0.2, 0.2, xtol=1e-15)
    return growth, wages, base.sum(axis=1), new, 1e9 * index, *reference(extra)


def one_path(given, common, rate_shocks, equity_shocks):
    """By year from 2003: funding ratio, nominal funding ratio, premium over wages, and cut."""
    g, wages, base, new, costs, full_pensions, full = common
    d, target, upper, holiday = (
        given.discount_rate,
        given.target,
        given.upper_threshold,
        given.holiday_threshold,
    )
    planning = 1 + d + given.wage_growth
    weights = planning ** np.arange(14, -1, -1)

    def valuation(rate):
        fair = ((1 + d) / (1 + rate - given.wage_growth + 0.015)) ** 16
        return fair if given.valuation == "fair_value" else 1

    assets, liability, rate, premium = 427e9, full[0], 0.043, 0.105 / 0.563
    extra, planned, rows = 0, None, []
    for t in range(1, 99):
        v = valuation(rate)
        funding, value = assets / (v * liability), v * liability
        withheld = np.clip((1.05 - funding) / 0.2, 0, 1) * g[t]
        cost, kept = (new[t] + costs[t]) / base[t], liability / full[t - 1]
        if funding >= target:
            premium -= extra * given.recovery_lapses
            ladder = cost * np.clip((holiday - funding) / (holiday - upper), 0, 1)
            premium, extra, planned = np.clip(ladder, premium - 0.025, premium + 0.025), 0, None
        elif given.premium_rule == "step":
            premium = min(premium + 0.025, 0.35)
        else:
            if planned is None or funding < planned:
                ahead = slice(t, t + 15)
                gap = (target * (1 - withheld) - funding) * value * planning**15
                gap += (target - 1) * weights @ (new[ahead] - kept * full_pensions[ahead])
                extra, planned = max(extra, gap / (weights @ base[ahead]), 0), funding
            premium = max(cost + extra, premium - 0.025)
        share = given.equity_share
        if given.least_equity_share is not None:
            share = np.clip(0.2 + 0.3 * (funding - 1) / 0.18, 0.2, 0.5)
        earned = 0.5 * 0.2 + 0.5 * 0.043
        if t > 1:
            median = 0.0475**0.25 * rate**0.75
            last, rate = rate, median * np.exp(0.15 * rate_shocks[t])
            equity = (
                median + given.equity_premium + np.exp(0.18 * equity_shocks[t]) - np.exp(0.0162)
            )
            earned = share * equity + (1 - share) * (last - 5 * (rate - last) / (1 + last))
        pensions = full_pensions[t] * kept * (1 + g[t] - withheld) / (1 + g[t])
        liability = liability * (1 + d + g[t] - withheld) + new[t] - pensions
        flow = premium * base[t] - pensions - costs[t]
        assets = assets * (1 + earned) + flow
        if planned is not None:
            planned = (planned * value * planning + flow) / (v * liability)
        liability = max(liability, min(full[t], assets / (valuation(rate) * upper)))
        refund = max(0, assets - 2 * valuation(rate) * liability)
        assets -= refund
        nominal = liability * ((1 + d) / (1 + rate)) ** 16
        paid = (premium * base[t] - refund) / wages[t]
        cut = 1 - liability / full[t]
        rows.append((assets / (valuation(rate) * liability), assets / nominal, paid, cut))
    return rows


@pytest.mark.parametrize(
    "parameters",
    [
        {"variant": "s1"},
        {"variant": "s2", "recovery_lapses": False},
        {"variant": "s3", "wage_growth": 0.02},
        {"variant": "s6", "equity_premium": 0.045, "accrual": 0.0175},
    ],
    ids=str,
)
def test_the_agents_follow_the_papers_equations(parameters):
    given, scheme = palmnet.Parameters(**parameters), palmnet.scheme(**parameters)
    draws, common = world.Draws(3, np.arange(12)), common_to_all_paths(given, scheme)
    rate, equity = (
        np.array([draws.normal(risk, year) for year in YEARS[:99]]).T
        for risk in ("interest", "equity")
    )
    expected = np.array(
        [one_path(given, common, *shocks) for shocks in zip(rate, equity, strict=True)]
    ).T
    result = pa.run(scheme, scenarios=12, seed=3)
    for name, paths in zip(analysis.funding.RECORDS, expected, strict=True):
        np.testing.assert_allclose(result.paths(name).loc[2003:], paths, atol=1e-9, err_msg=name)

    funding, nominal, premium, _ = expected[:, -51:]
    rolling = pd.DataFrame(expected[2]).clip(lower=0).rolling(10).std().iloc[-51:]
    summary = palmnet.run(scenarios=12, seed=3, **parameters).summary
    assert premium.min() < 0
    assert summary["long_run_premium"] == approx(premium.mean())
    assert summary["real_underfunding"] == approx((funding < 1).mean())
    assert summary["nominal_underfunding"] == approx((nominal < 1.05).mean())
    assert summary["premium_volatility"] == approx(rolling.to_numpy().mean())


def test_2002_has_the_stated_wages_and_base_whatever_they_are():
    census = pa.PensionModel(
        palmnet.scheme(wage_sum=200e9, base_share=0.4, retirement_age=62)
    ).census
    assert [census.wages.sum(), census.base.sum()] == approx([200e9, 80e9])


def test_changing_one_parameter_changes_no_other():
    usual = palmnet.Parameters(variant="s5")
    changed = palmnet.Parameters(variant="s5", equity_share=0.8)
    assert changed.model_dump() == usual.model_dump() | {"equity_share": 0.8}
    assert changed.replace(variant="s2").target == 1.18


def test_a_setting_that_the_variant_ignores_is_noted():
    notes = palmnet.run(equity_volatility=0.3, scenarios=100).notes
    assert notes == (
        "equity_volatility has no effect with markets=expected.",
        "scenarios has no effect with markets=expected.",
    )


@pytest.mark.parametrize(
    ("setting", "note"),
    [
        ({"extra_longevity": 2}, "use longevity_shock or age_setback"),
        ({"accrual": 0.015}, "use liabilities=cohort"),
        ({"history": "returns.csv"}, "variant=historical"),
        ({"premium_cap": 0.1}, "below the cost-covering rate"),
        ({"premium_cap": 0.05}, "Assets are negative"),
    ],
)
def test_a_result_that_is_easy_to_misread_comes_with_a_note(setting, note):
    assert note in " ".join(palmnet.run(**setting).notes)


@pytest.mark.parametrize("variant", ["age-67", "age-66-uncompensated", "longevity"])
def test_an_event_leaves_earlier_years_alone_and_the_aggregate_stationary(variant):
    base, changed = (palmnet.run(variant=each).tables["years"] for each in ("base", variant))
    year = 2050 if variant == "longevity" else 2004
    pd.testing.assert_frame_equal(base.loc[: year - 1], changed.loc[: year - 1], atol=1e-12)
    assert abs(changed["cost_covering"][year] - base["cost_covering"][year]) > 0.003
    size = changed["liabilities"] / changed["wages"]
    assert size[2100] == approx(size[2085], rel=0.03)
    assert changed["cut"][2100] == approx(0, abs=1e-9)


def test_long_shortfalls_count_from_the_opening():
    never = palmnet.scheme(target=5, upper_threshold=6, holiday_threshold=7)
    risk = analysis.funding_risk(pa.run(never, scenarios=1), target=5)
    assert risk["long_shortfall"].loc[2016:2017].tolist() == [0, 1]
    ratios = np.array([[0.9, 0.9, 1, 0.9, 0.9, 0.9, 1.1]]).T
    assert analysis.funding.years_short(ratios, 1).ravel().tolist() == [1, 2, 0, 1, 2, 3, 0]


def test_the_policy_table_has_errors_that_match_the_spread_over_seeds():
    scheme = palmnet.scheme(variant="s2", liabilities="cohort").replace(last_year=2020)
    keep = analysis.funding.RECORDS
    results = {
        str(seed): pa.run(scheme, scenarios=1000, seed=seed, keep=keep) for seed in range(25)
    }
    table = analysis.policy_table(results, target=1.18, years=(2012, 2020))
    for name in ("premium", "real_underfunding", "premium_volatility", "cut_p97.5"):
        assert table[f"{name}_se"].mean() == approx(table[name].std(), rel=0.45), name


def test_without_cuts_pensioners_gain_and_the_young_pay():
    effect = who_pays(scenarios=200)["A 15-year plan, and no cuts"]
    assert effect["complete"].all()
    assert effect["premiums_shift"][1930] == 0
    assert effect["shift"][1930] > 0 > effect["shift"][2010]
    assert (effect["pensions_shift"] - effect["premiums_shift"]).tolist() == approx(
        effect["shift"].tolist()
    )


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory as Linux reports it")
@pytest.mark.slow
def test_10000_paths_with_cohort_rights_stay_under_1_gb():
    code = (
        "import pensionabm as pa; from pensionabm.models import palmnet;"
        "pa.run(palmnet.scheme(variant='s2', liabilities='cohort'), scenarios=10_000);"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    assert 1024 * int(subprocess.check_output([sys.executable, "-c", code])) < 1e9
