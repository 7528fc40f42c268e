"""Welfare over a whole life, against hand calculations and Merton's closed form."""

import numpy as np
import pytest
from schemes import people, stepped

import pensionabm as pa
from pensionabm import life, policies, world
from pensionabm.world import Member

ALIVE = np.cumprod([1, 1, 1, 0.98, 0.95, 0.9, 0.8, 0.7, 0.5])  # at 25 to 33
RIGHTS = {"accrual": policies.UniformAccrual(rate=0.05), "premium": policies.FixedPremium(rate=0.1)}


def lives(**changes):
    state = {"state_pension": 3000, "state_pension_partnered": 2000}
    return world.Lives(**{"deaths": "expected", **state} | changes)


def welfare(scheme, **options):
    result = pa.run(scheme, **{"scenarios": 1} | options)
    return result.members.lifetime_welfare()["certainty_equivalent"]


def by_hand(working, retired, aversion=5, impatience=0.02):
    consumption = np.array([*np.broadcast_to(working, 5), *np.broadcast_to(retired, 4)], float)
    weights = ALIVE / (1 + impatience) ** np.arange(9)
    if aversion == 1:
        return np.exp(np.average(np.log(consumption), weights=weights))
    return np.average(consumption ** (1 - aversion), weights=weights) ** (1 / (1 - aversion))


def test_each_member_has_their_own_aversion_patience_and_state_pension():
    members = [
        Member(id="a", birth_year=1975),
        Member(id="b", birth_year=1975, risk_aversion=1, time_preference=0.1, relative_pay=2),
        Member(id="c", birth_year=1976, risk_aversion=0, partner=True),
    ]
    found = welfare(people(*members, lives=lives(), **RIGHTS))
    expected = [by_hand(9000, 5500), by_hand(18_000, 8000, 1, 0.1), by_hand(9000, 4500, 0)]
    np.testing.assert_allclose(found, expected)


def test_a_run_that_ends_early_still_counts_the_whole_life():
    scheme = people(Member(id="a", birth_year=1975), lives=lives(), last_year=2003, **RIGHTS)
    assert welfare(scheme)["a"] == pytest.approx(by_hand(9000, 5500))


def test_the_premium_may_be_shared_and_leisure_may_count():
    shared = lives(premium_borne=0.25, leisure=0.5)
    scheme = people(Member(id="a", birth_year=1975), lives=shared, **RIGHTS)
    assert welfare(scheme)["a"] == pytest.approx(by_hand(9750, 1.5 * 5500))


def test_those_out_of_work_live_on_a_benefit():
    events = [life.LoseJob(year=2001, member="a"), life.ReturnToWork(year=2003, member="a")]
    scheme = people(Member(id="a", birth_year=1975), lives=lives(), events=events, **RIGHTS)
    assert welfare(scheme)["a"] == pytest.approx(by_hand([9000, 7000, 7000, 9000, 9000], 4500))


def test_a_lump_sum_that_is_spread_again_changes_nothing():
    scheme = people(Member(id="a", birth_year=1975, longevity=0), lives=lives(), **RIGHTS)

    class Takes(pa.Participant):
        def step(self):
            if self.age == 25:
                self.choose_pension(lump_sum=0.1)

    assert welfare(scheme.replace(participant=Takes))["a"] == pytest.approx(by_hand(9000, 5500))


def test_a_premium_of_70_percent_is_a_loss_though_the_pension_rises():
    scheme = people(Member(id="a", birth_year=1975), lives=lives())
    effect = pa.compare(
        scheme, scheme.replace(premium=policies.FixedPremium(rate=0.7)), scenarios=1
    )
    first = effect.baseline.paths("member_pension").iloc[0, 0]
    gain = by_hand(3000, 3000 + 7 * first) / by_hand(9000, 3000 + first) - 1
    found = effect.members.lifetime_welfare("all")
    assert list(found.columns[-2:]) == ["gain", "gain_se"]
    assert found["gain"].item() == pytest.approx(gain)
    assert gain < -0.3
    assert effect.members.welfare("all")["gain"].item() == pytest.approx(6)


def test_a_pensioner_who_invests_as_merton_gets_his_welfare():
    """Each year of risk adds half the squared Sharpe ratio over the risk aversion."""
    rate, premium, volatility, aversion, years = 0.02, 0.04, 0.2, 3, 9
    market = world.LognormalMarket(rate=rate, equity_mean=rate + premium, volatility=volatility)
    member = Member(id="a", birth_year=1969, status="retired", capital=1e6, risk_aversion=aversion)
    scheme = people(
        member,
        market=market,
        mortality=world.LifeTable.lasting_until(31 + years),
        lives=lives(state_pension=0),
        investment_choice=policies.OwnRiskAversion(equity_premium=premium, volatility=volatility),
    )
    safe = scheme.replace(investment_choice=None, life_cycle=policies.FixedMix(equity=0))
    found = pa.compare(safe, scheme, scenarios=20_000).members.lifetime_welfare().iloc[0]
    growth = np.exp(np.arange(years) * (premium / volatility) ** 2 / (2 * aversion))
    utility = np.average(growth ** (1 - aversion), weights=1.02 ** -np.arange(years))
    assert found["gain_se"] < 0.001
    assert found["gain"] == pytest.approx(
        utility ** (1 / (1 - aversion)) - 1, abs=3 * found["gain_se"]
    )


def test_welfare_that_rests_on_the_floor_is_warned_of(recwarn):
    scheme = people(Member(id="a", birth_year=1975, entry_age=26), lives=lives(), **RIGHTS)
    welfare(scheme.replace(lives=lives(state_pension=0)))
    assert not recwarn.list
    members, premium = [Member(id="a", birth_year=1975)], policies.FixedPremium(rate=1)
    with pytest.warns(UserWarning, match="floor of 100"):
        found = welfare(scheme.replace(members=members, premium=premium))
    assert found["a"] == pytest.approx(by_hand(100, 5500))


def test_an_unfinished_run_says_how_far_to_step():
    scheme = people(Member(id="a", birth_year=1975), lives=lives(), **RIGHTS)
    model = stepped(scheme, 2003, keep=["member_consumption"])
    with pytest.warns(UserWarning, match="step the model to 2008"):
        pa.Result.of(model).members.lifetime_welfare()
    model.run_until(2008)
    assert pa.Result.of(model).members.lifetime_welfare().iloc[0, 0] == pytest.approx(
        by_hand(9000, 5500)
    )
