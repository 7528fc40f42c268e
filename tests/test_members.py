"""A member's outcome is the member's own payments times the cohort's table."""

import numpy as np
import pytest
from pytest import approx
from schemes import MORTAL, fund, savers

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.models import hartog


def pair(birth_year):
    return [
        world.Member(id="steep", birth_year=birth_year, relative_pay=0.7, extra_growth=0.03),
        world.Member(id="flat", birth_year=birth_year, relative_pay=1.6, part_time=0.8),
    ]


def own_account(pay, rate, growth):
    """Capital at retirement in each scenario, the plain way."""
    capital = 0
    for wage, factor in zip(pay, growth, strict=True):
        capital = (capital + rate * wage) * factor
    return capital


def test_two_unequal_members_in_hartogs_cohort_each_get_their_own_account():
    career = hartog.scheme()
    scheme = career.replace(
        members=pair(1947),
        market=world.LognormalMarket(rate=0.02, equity_mean=0.06, volatility=0.2),
        life_cycle=policies.FixedMix(equity=1),
        payout=policies.Annuity(rate=0.04),
    )
    result = pa.run(scheme, scenarios=25)
    years = np.arange(40)
    standard = 30_000 * np.exp(0.0148 * (years + 0.5))
    growth = 1 + result.values("equity_return")[:40]
    annuity = sum(1.04**-year for year in range(15))
    for name, pay in (("steep", 0.7 * standard * 1.03**years), ("flat", 1.28 * standard)):
        expected = own_account(pay, career.premium.rates[0], growth)
        assert result.paths("member_capital").loc[name].tolist() == approx(expected, rel=1e-12)
        assert result.paths("member_pension").loc[name].tolist() == approx(expected / annuity)
    capital = result.values("member_capital")
    assert np.ptp(capital[0] / capital[1]) > 0.05  # not one fixed share of the cohort's total


def test_a_participant_holds_no_array_over_scenarios():
    model = pa.PensionModel(savers(members=pair(1975)), scenarios=100)
    model.run_until(2002)
    participant = model.participant("steep")
    assert participant.capital.std() > 0
    assert not [value for value in vars(participant).values() if isinstance(value, np.ndarray)]


def test_sharing_acts_on_the_cohort_with_its_target_scaled_by_premiums():
    members = [world.Member(id=str(pay), birth_year=1975, relative_pay=pay) for pay in (0.5, 2)]
    standard = pa.run(savers(), scenarios=20).values("payout")[0]
    capital = pa.run(savers(members=members), scenarios=20).values("member_capital")
    np.testing.assert_allclose(capital, np.outer([0.5, 2], standard), rtol=1e-12)


def test_survivors_inherit_the_capital_of_those_who_die():
    scheme = savers(
        market=world.FixedReturn(rate=0),
        mortality=MORTAL,
        sharing=policies.NoSharing(),
        members=[world.Member(id="one", birth_year=1975)],
    )
    # 2% die between 27 and 28, and 5% between 28 and 29.
    expected = ((3000 / 0.98 + 1000) / 0.95) + 1000
    assert pa.run(scheme, scenarios=1).values("member_capital")[0, 0] == approx(expected)


def test_members_accrue_rights_on_their_own_base_above_the_offset():
    scheme = fund(
        wages=world.Wages(base_year=2000),
        career=world.SteadyCareer(starting_pay=10_000, offset=4000),
        members=pair(1975),
        events=[pa.life.ChangeHours(year=2003, member="flat", part_time=0.5)],
    )
    pensions = pa.run(scheme, scenarios=1).paths("member_pension")[0]
    assert pensions["flat"] == approx(0.05 * 12_000 * (3 * 0.8 + 2 * 0.5))
    assert pensions["steep"] == approx(0.05 * sum(7000 * 1.03**year - 4000 for year in range(5)))


@pytest.mark.parametrize("seed", [0, 1])
def test_adding_a_member_leaves_anothers_life_alone(seed):
    anna, bob = (world.Member(id=name, birth_year=1975, pay_volatility=0.2) for name in "ab")
    alone, together = (
        pa.run(fund(members=members), scenarios=1, seed=seed).paths("member_pension")[0]
        for members in ([anna], [bob, anna])
    )
    assert together["a"] == approx(alone["a"], rel=1e-12)
    assert together["b"] != approx(together["a"], rel=1e-3)
