"""Protection, spreading, reserves and the FTK, on small funds that can be followed by hand."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from schemes import MORTAL, fund, savers

import pensionabm as pa
from pensionabm import policies, world

RATES = world.CurveMarket(rate_volatility=0.015, inflation=0, inflation_volatility=0)
CALM = world.CurveMarket(
    zero_rates={1: 0.0},
    **dict.fromkeys(["equity_return", "equity_deviation", "inflation"], 0),
    **dict.fromkeys(["rate_volatility", "inflation_volatility"], 0),
)
PAYOUTS = [
    policies.MarketAnnuity(),
    policies.EqualAdjustments(years=3),
    policies.RoofTiles(years=3),
]


def life_cycle(equity, hedge):
    return policies.LinearLifeCycle(
        from_age=25,
        to_age=29,
        young_equity=equity,
        old_equity=equity,
        young_hedge=hedge,
        old_hedge=hedge,
    )


def contract(**changes):
    return savers(
        market=RATES,
        mortality=MORTAL,
        sharing=policies.NoSharing(),
        life_cycle=life_cycle(0.5, 1),
        payout=policies.EqualAdjustments(years=3),
    ).replace(**changes)


def pensions_a_head(scheme, born, scenarios=1):
    """From 30 on."""
    paid = pa.run(scheme, scenarios=scenarios, keep="cohort_pension").paths("cohort_pension")
    paid = paid.loc[born].loc[born + 30 :].to_numpy()
    return paid / scheme.mortality.survival(25)[5 : 5 + len(paid), None]


@pytest.mark.parametrize("payout", PAYOUTS)
@pytest.mark.parametrize("reserve", [None, policies.Reserve(cap=0.15, excess_share=0.1)])
def test_a_fully_protected_pension_does_not_move_with_interest_rates(payout, reserve):
    scheme = contract(payout=payout, reserve=reserve, life_cycle=life_cycle(0, 1))
    level = pensions_a_head(scheme, 1980, 50)
    assert level == approx(np.broadcast_to(level[0], level.shape), rel=1e-9)
    exposed = pensions_a_head(scheme.replace(life_cycle=life_cycle(0, 0)), 1980, 50)
    assert (exposed[1] / exposed[0]).std() > 1e-3


def test_a_protected_member_keeps_the_pension_that_the_capital_bought_before_retirement():
    saver = world.Member(id="a", birth_year=1974, status="deferred", capital=1000)
    scheme = contract(population=None, members=[saver], life_cycle=life_cycle(0, 1))
    first = pa.run(scheme, scenarios=20).values("member_pension")[0]
    curve, alive = RATES.opening().curve, MORTAL.survival(26)
    assert first == approx(1000 / sum(alive[h] * curve.price(h) for h in range(4, 8)))


def crash(payout, **changes):
    """One cohort, with 5,000 euros for ten years of pension, loses a tenth in the first."""
    return contract(
        market=CALM,
        mortality=world.LifeTable.lasting_until(40),
        population=world.Inflow(first_birth_year=1975, last_birth_year=1975),
        life_cycle=life_cycle(1, 0),
        payout=payout,
        events=[pa.EquityShock(year=2005, size=-0.1)],
    ).replace(**changes)


def test_roof_tiles_take_a_loss_in_equal_steps():
    paid = pensions_a_head(crash(policies.RoofTiles(years=3)), 1975)[:, 0]
    step = 450 / (1 + 2 + 3 * 7)
    assert paid == approx(500 - step * np.minimum(np.arange(10), 3))


def test_equal_adjustments_close_a_third_of_the_gap_each_year():
    paid = pensions_a_head(crash(policies.EqualAdjustments(years=3)), 1975)[:, 0]
    second = 500 * (1 - 0.1 / 3)
    cover = (4050 - second) / (8 * second)
    assert paid[:3] == approx([500, second, second * (1 + (cover - 1) / 3)])


def test_a_fixed_decrease_starts_higher_and_uses_all_capital():
    paid = pensions_a_head(crash(policies.RoofTiles(years=3, decrease=0.02), events=()), 1975)
    falling = 0.98 ** np.arange(10)
    assert paid[:, 0] == approx(5000 * falling / falling.sum())


@pytest.mark.parametrize(("draw", "top_up"), [(1, 45), (0.05, 22.5)])
def test_the_reserve_tops_up_a_falling_pension_as_far_as_it_may(draw, top_up):
    # A tenth of the premiums gives it 500 euros, of which the crash leaves 450.
    reserve = policies.Reserve(cap=0.15, premium_share=0.1, yearly_draw=draw)
    paid = pensions_a_head(crash(policies.MarketAnnuity(), reserve=reserve), 1975)[:, 0]
    assert paid[:2] == approx([450, 405 + top_up])


def test_the_reserve_takes_its_share_of_gains_and_none_of_losses():
    reserve = policies.Reserve(cap=0.15, excess_share=0.1)
    for size, taken in ((0.2, 0.1 * 0.2 * 2000), (-0.2, 0)):
        scheme = crash(PAYOUTS[0], reserve=reserve, events=[pa.EquityShock(year=2001, size=size)])
        assert pa.run(scheme, scenarios=1).paths("buffer").loc[2001, 0] == approx(taken)


def test_borrowing_leaves_no_capital_below_zero():
    leveraged = life_cycle(1.5, 0).replace(old_equity=0.2)
    scheme = contract(life_cycle=leveraged, reserve=policies.Reserve(cap=0.15))
    model = pa.PensionModel(scheme.replace(events=[pa.EquityShock(year=2010, size=-0.8)]))
    model.run_until(2010)
    model.reconcile()
    assert min(each.balance.min() for each in model.cohorts) == approx(0, abs=1e-9)


def sheet(ratio, memory=None):
    """A fund that owes a hundred euros in ten years."""
    ratio = np.array([ratio])
    return SimpleNamespace(
        funding_ratio=ratio,
        policy_funding_ratio=ratio,
        liabilities=np.array([80.0]),
        assets=80 * ratio,
        full_indexation=0.03,
        payments=lambda: 100.0 * (np.arange(11) == 10)[:, None],
        memory={} if memory is None else memory,
    )


def test_sustainable_indexation_by_hand():
    lasting = (1 + 0.1 * 80 * 1.052**10 / 100) ** 0.1 - 1
    granted = [policies.FtkIndexation().indexation(sheet(each))[0] for each in (1.09, 1.2, 1.5)]
    assert granted == approx([0, lasting / 0.02 * 0.03, 0.03])


def test_catch_up_uses_a_fifth_of_what_full_indexation_leaves():
    in_full = 100 * (1.02**10 - 1) / 1.052**10
    assert policies.FtkCatchUp().room(sheet(1.5)) == approx((0.4 * 80 - in_full) / 5)
    assert policies.FtkCatchUp().room(sheet(1.2)) == 0


def test_the_sixth_year_under_the_minimum_restores_it_at_once():
    rule, memory = policies.FtkIndexation(), {}
    changes = [rule.indexation(sheet(1.0, memory))[0] for _ in range(7)]
    assert changes == approx([0] * 5 + [1 / 1.043 - 1, 0])
    assert rule.indexation(sheet(0.8))[0] == approx((0.8 * 1.02**10 / 1.15 - 1) / 10)


def test_a_flat_curve_values_rights_as_a_fixed_rate_does():
    fixed = fund(market=CALM.replace(zero_rates={1: 0.03}))
    on_curve = fixed.replace(valuation=policies.CurveValue(discount_rate=0.01))
    first, second = (pa.PensionModel(each).fund.liabilities for each in (fixed, on_curve))
    assert second == approx(first)


@pytest.mark.parametrize("rule", [policies.RoofTiles, policies.EqualAdjustments])
def test_a_loss_beyond_the_bound_is_taken_at_once_and_pensions_last(rule):
    scheme = crash(rule(years=10), events=[pa.EquityShock(year=2005, size=-0.7)])
    paid = pensions_a_head(scheme, 1975)[:, 0]
    assert paid[1] == approx(150 / 0.75)
    assert paid.min() > 0
    assert paid.sum() == approx(500 + 1350)


def test_a_protected_pension_keeps_to_its_fixed_increase():
    scheme = contract(payout=policies.MarketAnnuity(decrease=-0.02), life_cycle=life_cycle(0, 1))
    paid = pensions_a_head(scheme, 1980, 20)
    assert paid[1:] / paid[:-1] == approx(1.02)


def test_costs_follow_the_living_and_capital_bears_them_without_equity_too():
    scheme = crash(PAYOUTS[0], mortality=MORTAL, life_cycle=life_cycle(0, 0), events=())
    result = pa.run(
        scheme.replace(costs_per_member=10, reserve=policies.Reserve(cap=0)), scenarios=1
    )
    assert result.values("costs")[:9, 0] == approx(10 * MORTAL.survival(25)[:9])
    assert result.values("assets")[:9] == approx(0, abs=1e-9)


def test_a_fund_that_has_run_out_cuts_no_more_than_there_is():
    assert policies.FtkIndexation().indexation(sheet(-20.0))[0] == -0.99
