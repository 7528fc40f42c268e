"""Each ladder at, just under and just over every threshold."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx

from pensionabm import policies

TINY = 1e-6
LADDER = {"target": 1.18, "upper": 1.25, "holiday": 1.4}


def around(threshold, **others):
    """A fund with liabilities of 100, in three scenarios: under, at and over the threshold."""
    ratios = threshold + np.array([-TINY, 0, TINY])
    liabilities = np.full(3, 100.0)
    return SimpleNamespace(
        funding_ratio=ratios,
        assets=100 * ratios,
        liabilities=liabilities,
        accrual_rates=0.02,
        **others,
    )


def exactly(expected):
    return approx(expected, abs=1e-12)


@pytest.mark.parametrize(
    ("threshold", "last", "rates"),
    [
        (1.18, 0.2, [0.225, 0.2, 0.2]),
        (1.25, 0.2, [0.2, 0.2, 0.2 * (1 - TINY / 0.15)]),
        (1.4, 0.01, [0.2 * TINY / 0.15, 0, 0]),
        (1.18, 0.34, [0.35, 0.315, 0.315]),  # the cap, and the step down
        (1.18, 0.0, [0.025, 0.025, 0.025]),  # no jump to the cost-covering rate after a holiday
        (1.4, 0.2, [0.175] * 3),
    ],
)
def test_the_premium_ladder(threshold, last, rates):
    fund = around(threshold, last_premium_rate=last, cost_covering_rate=0.2)
    assert policies.PremiumLadder(**LADDER).premium_rates(fund) == exactly(rates)


@pytest.mark.parametrize(
    ("threshold", "shares"),
    [(0.85, [0, 0, 5 * TINY]), (1.05, [1 - 5 * TINY, 1, 1])],
)
def test_the_indexation_ladder(threshold, shares):
    rule = policies.IndexationLadder(none_below=0.85, full_above=1.05)
    assert rule.indexation(around(threshold, full_indexation=0.03)) == exactly(
        0.03 * np.array(shares)
    )
    assert rule.indexation(around(threshold, full_indexation=-0.01)) == exactly([-0.01] * 3)


def test_catch_up_and_refund_start_at_their_thresholds():
    assert policies.CatchUp(above=1.25).room(around(1.25)) == exactly([0, 0, 80 * TINY])
    assert policies.Refund(above=2).refund(around(2)) == exactly([0, 0, 100 * TINY])
    assert policies.Refund(above=2, share=0.2).refund(around(2)) == exactly([0, 0, 20 * TINY])


@pytest.mark.parametrize(
    ("threshold", "shares"),
    [(1, [0.2, 0.2, 0.2 + 1.5 * TINY]), (1.2, [0.5 - 1.5 * TINY, 0.5, 0.5])],
)
def test_the_funding_dependent_mix(threshold, shares):
    rule = policies.FundingDependentMix(least=0.2, most=0.5, poor=1, sound=1.2)
    assert rule.equity_share(around(threshold)) == exactly(shares)


def one_year_plan(threshold, last):
    """Nothing grows or falls due, and the base is 10: a gap of one point costs 10% extra."""
    outlook = policies.Outlook(np.array([10.0]), np.zeros(1), 1.0, np.zeros(1), 1.0, 1.0, 1.0, 1.0)
    return around(
        threshold,
        year=2000,
        memory={},
        book_value=np.full(3, 100.0),
        last_premium_rate=last,
        cost_covering_rate=0.2,
        indexation=0.0,
        full_indexation=0.0,
        outlook=lambda years: outlook,
    )


@pytest.mark.parametrize("plan", [policies.RecoveryPlan, policies.StackedRecoveryPlans])
@pytest.mark.parametrize(
    ("threshold", "last", "rates"),
    [
        (1.18, 0.2, [0.2 + 10 * TINY, 0.2, 0.2]),
        (1.18, 0.0, [0.2 + 10 * TINY, 0.025, 0.025]),  # no step limit below the target
        (1.18, 0.5, [0.475] * 3),
        (1.08, 0.2, [1.2 + 10 * TINY, 1.2, 1.2 - 10 * TINY]),  # and no cap
        (1.25, 0.2, [0.2, 0.2, 0.2 * (1 - TINY / 0.15)]),
        (1.4, 0.01, [0.2 * TINY / 0.15, 0, 0]),
    ],
)
def test_a_recovery_plans_ladder(plan, threshold, last, rates):
    assert plan(**LADDER, years=1).premium_rates(one_year_plan(threshold, last)) == exactly(rates)


def test_the_target_funding_ratio_by_hand():
    market = {
        "equity_share": 0.5,
        "long_rate": 0.25,
        "equity_premium": 0.1,
        "indexation": 0.2,
        "equity_deviation": 0.16,
        "rate_deviation": 0.03,
        "bond_duration": 5,
        "standard_deviations": 2,
    }
    # The drift is 10%. Equity gives a risk of 8% and bonds one of -6%, together 10%.
    assert policies.target_funding_ratio(**market) == approx(1 / 0.9)
    assert policies.target_funding_ratio(**market, correlation=1) == approx(1 / 1.06)
    hedged = policies.target_funding_ratio(**market, liability_duration=2.1)
    assert hedged == approx(1 / 0.94)
