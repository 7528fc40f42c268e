"""Conversion of rights into capital."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from schemes import MORTAL, fund

import pensionabm as pa
from pensionabm import policies, world

MARKET = world.CurveMarket()
AGES, RIGHTS = np.array([26, 28, 30, 32]), np.array([100.0, 300, 500, 400])
STATUSES = ("active", "deferred", "retired", "retired")
CURVE = MARKET.opening().curve


def values_by_term():
    """By member: the value of each coming year's expected payment. Some die as the run starts."""
    values = np.zeros((len(AGES), 8))
    for row, (age, right) in enumerate(zip(AGES, RIGHTS, strict=True)):
        for term, alive in enumerate(MORTAL.survival(age - 1)[1 : 35 - age]):
            values[row, term] = right * alive * CURVE.price(term) * (age + term >= 30)
    return values


PROVISIONS = values_by_term().sum(axis=1)


def convert(funding_ratio, **settings):
    """Each member's capital, and the model just after."""
    members = [
        world.Member(id=str(age), birth_year=2000 - int(age), status=status, accrued_pension=right)
        for age, status, right in zip(AGES, STATUSES, RIGHTS, strict=True)
    ]
    seen = {}

    class Look:
        year = 2000

        def apply(self, model):
            seen["capitals"] = np.array([model.participant(each.id).capital[0] for each in members])
            seen["elsewhere"] = model.fund.balance[0], model.buffer.balance[0]

    scheme = fund(
        market=MARKET,
        population=None,
        members=members,
        opening=policies.Opening(
            assets=funding_ratio * PROVISIONS.sum(), liabilities=0, pensions=0
        ),
        valuation=policies.CurveValue(discount_rate=0.03),
        premium=policies.FixedPremium(rate=0.1),
        reserve=policies.Reserve(cap=0.15),
        payout=policies.MarketAnnuity(),
        events=[pa.Conversion(year=2000, **settings), Look()],
    )
    model = pa.PensionModel(scheme)
    model.step()
    model.reconcile()
    return seen["capitals"], *seen["elsewhere"], model


@pytest.mark.parametrize("funding_ratio", [0.92, 1.0, 1.3])
def test_a_one_year_spreading_period_is_a_pro_rata_split(funding_ratio):
    assert convert(funding_ratio, spreading=1)[0] == approx(funding_ratio * PROVISIONS)


def test_the_standard_rule_by_hand():
    adjustable = values_by_term() @ np.minimum(np.arange(1, 9) / 5, 1)
    expected = PROVISIONS + 0.2 * PROVISIONS.sum() * adjustable / adjustable.sum()
    assert convert(1.2, spreading=5)[0] == approx(expected)


@given(
    funding_ratio=st.floats(0.9, 1.6),
    spreading=st.integers(1, 10),
    own_funds=st.floats(0, 0.03),
    reserve=st.floats(0, 0.2),
    compensation=st.floats(0, 0.1),
)
def test_capitals_add_up_to_the_assets_and_keep_to_the_floors(funding_ratio, **settings):
    capitals, own_funds, reserve, model = convert(funding_ratio, **settings)
    assert capitals.sum() + own_funds + reserve == approx(funding_ratio * PROVISIONS.sum())
    assert own_funds == approx(settings["own_funds"] * PROVISIONS.sum(), abs=1e-6)
    standard = convert(funding_ratio, **settings | {"reserve": 0, "compensation": 0})[0]
    assert (capitals >= np.minimum(0.95 * standard, PROVISIONS) - 1e-6).all()
    assert not model.fund.liabilities.any()


def test_without_the_floors_the_reserve_gets_all_that_is_asked():
    assets = PROVISIONS.sum()
    assert convert(1.0, reserve=0.1, floors=False)[2] == approx(0.1 * assets)
    assert 0 < convert(1.0, reserve=0.1)[2] <= 0.05 * assets


def test_cohorts_convert_in_a_later_year_at_each_scenarios_own_funding_ratio():
    scheme = fund(
        market=MARKET,
        valuation=policies.CurveValue(discount_rate=0.03),
        premium=policies.FixedPremium(rate=0.1),
        payout=policies.MarketAnnuity(),
        events=[pa.Conversion(year=2004, compensation=0.02)],
    )
    model = pa.PensionModel(scheme, scenarios=20)
    model.run_until(2003)
    assets = model.fund.balance.copy()
    model.run_until(2019)
    model.reconcile()
    done = model.fund.converted
    assert done.capital + done.compensation == approx(assets)
    assert assets.std() > 0 < done.compensation.max()


def test_a_longer_spreading_period_needs_a_surplus():
    late = {
        "premium": policies.FixedPremium(rate=0.1),
        "retirement_age": 68,
        "mortality": world.LifeTable.lasting_until(90),
    }
    for assets, same in ((1e5, True), (1e10, False)):
        capitals = []
        for spreading in (10, 30):
            opening = policies.Opening(assets=assets, liabilities=1e9, pensions=5e7)
            event = pa.Conversion(year=2000, spreading=spreading)
            scheme = fund(**late, opening=opening, payout=policies.MarketAnnuity(), events=[event])
            capitals.append(
                pa.run(scheme, scenarios=1, keep="cohort_capital").values("cohort_capital")
            )
        assert np.allclose(*capitals) == same
