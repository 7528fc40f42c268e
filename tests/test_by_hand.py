"""Cases small enough to work out on paper."""

import numpy as np
import pytest
from pytest import approx
from schemes import Scripted, savers

import pensionabm as pa
from pensionabm import policies, world


def three_years(**changes):
    """Cohorts A, B, C enter in 2000, 2001, 2002, and pay 100 in each of their working years."""
    return savers(
        last_year=2002,
        market=Scripted((0.2, -0.4, 0.2)),
        career=world.SteadyCareer(starting_pay=1000),
        life_cycle=policies.FixedMix(equity=0.5),  # so capital earns +10%, -20% and +10%
        sharing=policies.SymmetricSharing(target=200, share=0.5),
    ).replace(**changes)


def test_a_surplus_is_spread_over_the_two_younger_cohorts():
    result = pa.run(three_years(retirement_age=28), scenarios=1, keep=["default", "cohort_capital"])
    # A: 110, (110 + 100) * 0.8 = 168, (168 + 100) * 1.1 = 294.8. B: 80, 198. C: 110.
    # A passes on 47.4, which B and C share as 198 to 110.
    capital = result.paths("cohort_capital")[0]
    assert capital[1975].tolist() == approx([110, 168, 0])
    assert capital[1976].tolist() == approx([80, 198 + 47.4 * 198 / 308])
    assert capital[1977].tolist() == approx([110 + 47.4 * 110 / 308])
    assert result.values("payout").ravel() == approx([247.4])
    assert result.values("buffer").ravel() == approx([0, 0, 0, 0], abs=1e-12)

    graph = result.flow_graph()
    euros = {
        (str(a), str(b), why): each["euros"]
        for a, b, why, each in graph.edges(keys=True, data=True)
    }
    assert euros["employers", "cohort 1975", "premium"] == approx(300)
    assert euros["cohort 1975", "markets", "return"] == approx(5.2)
    assert euros["cohort 1975", "buffer", "sharing"] == approx(47.4)
    assert euros["cohort 1975", "households", "pension"] == approx(247.4)


@pytest.mark.parametrize(
    ("buffer", "payouts", "left"),
    [
        # A ends at 168 and takes 16. Spread: B has 80 - 16, ends at 180.4 and takes 9.8.
        (policies.SpreadOverSavers(), [184, 190.2], 0),
        # Carried: B ends at 198, is handed -16, and takes 9 from the buffer.
        (policies.CarryToNextRetirees(), [184, 191], -9),
    ],
)
def test_a_deficit_under_both_readings_of_the_buffer(buffer, payouts, left):
    result = pa.run(three_years(retirement_age=27, buffer=buffer), scenarios=1)
    assert result.values("payout").ravel() == approx(payouts)
    assert result.values("buffer")[-1, 0] == approx(left, abs=1e-12)


@pytest.mark.parametrize(
    ("equity", "shares"), [((0.25, 0.5), (1 / 2, 1 / 2)), ((0, 0), (2 / 3, 1 / 3))]
)
def test_the_buffer_shares_by_equity_held_or_else_by_capital(equity, shares):
    class ByAge:
        def equity_share(self, saver):
            return {27: 0, 26: equity[0], 25: equity[1]}[saver.age]

    scheme = three_years(retirement_age=28, market=Scripted((0, 0, 0)), life_cycle=ByAge())
    capital = pa.run(scheme, scenarios=1, keep="cohort_capital").paths("cohort_capital")[0]
    received = [capital[1976, 2002] - 200, capital[1977, 2002] - 100]
    assert received == approx(50 * np.array(shares))


def two_ages(**changes):
    """Two of 25 and three of 26 earn 1000 each, and get one pension at 27. The rate is 25%."""
    return savers(
        last_year=2000,
        market=world.FixedReturn(rate=0.25),
        mortality=world.LifeTable.lasting_until(28),
        career=world.SteadyCareer(starting_pay=1000),
        population=world.Inflow(size=3, birth_year=1974, growth=0, later_growth=-1 / 3),
        retirement_age=27,
        accrual=policies.UniformAccrual(rate=0.1),
        valuation=policies.FixedRate(discount_rate=0.25),
    ).replace(**changes)


@pytest.mark.parametrize(
    ("premium", "rates"),
    [
        (policies.FairPremium(), [0.08, 0.064]),
        (policies.FairPremium(damping=0.2), [0.1 / 1.5, 0.1 / 2.25]),
        (policies.FairPremium(surcharge=0.5), [0.12, 0.096]),
        (policies.UniformPremium(), [0.0736] * 2),  # (3 * 0.08 + 2 * 0.064) / 5
        (policies.MeanAgePremium(), [0.1 / 1.25**1.4] * 2),  # the mean age is 25.6
        (policies.MeanAgePremium(damping=0.2, surcharge=0.5), [0.15 / 1.5**1.4] * 2),
    ],
)
def test_premium_rules(premium, rates):
    result = pa.run(two_ages(premium=premium), scenarios=1, keep="cohort_premium")
    paid = result.paths("cohort_premium")[0]
    assert [paid[1974, 2000] / 3000, paid[1975, 2000] / 2000] == approx(rates)


def test_degressive_accrual_costs_the_uniform_premium_at_each_age():
    scheme = two_ages(accrual=policies.DegressiveAccrual(rate=0.1), premium=policies.FairPremium())
    result = pa.run(scheme, scenarios=1, keep=["default", "cohort_accrual"])
    accrued = result.paths("cohort_accrual")[0]
    assert [accrued[1974, 2000], accrued[1975, 2000]] == approx([276, 230])  # 0.0736 / price
    assert result.values("liabilities")[-1, 0] == approx(276 + 230 / 1.25)
    assert result.values("funding_ratio")[-1, 0] == approx(1)


def test_annuities_stop_at_the_last_age_of_the_table():
    table = world.LifeTable(death_probabilities=(0.1, 0.5, 1, 0.3))
    assert table.last_age == 2
    assert table.annuities(1, 0.25) == approx([0.9 * 1.4 / 1.25, 1 + 0.5 / 1.25, 1])


def test_an_equity_shock_comes_on_top_of_the_market():
    scheme = three_years(events=[pa.EquityShock(year=2000, size=-0.5)])
    returns = pa.run(scheme, scenarios=1).values("equity_return").ravel()
    assert returns == approx([1.2 * 0.5 - 1, -0.4, 0.2])


def test_people_who_come_after_the_entry_age_take_part():
    class FromTwentySeven:
        def head_counts(self, year, ages, survival):
            return 1.0 * (ages >= 27)

    result = pa.run(savers(population=FromTwentySeven()), scenarios=1)
    assert result.values("premiums") == approx(3000)
