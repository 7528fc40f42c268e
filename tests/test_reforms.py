"""What a change in mid-run does, worked out by hand in a world without returns."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from schemes import fund, savers

import pensionabm as pa
from pensionabm import policies, world

ANNA = world.Member(id="anna", birth_year=1975)


def plain(**changes):
    """Cohorts save 1000 a year from 25 to 29. The first is born in 1975."""
    still = {"market": world.FixedReturn(rate=0), "sharing": policies.NoSharing()}
    return savers(**still | changes)


def cohort(scheme, record, birth_year):
    return pa.run(scheme, scenarios=1, keep=record).paths(record)[0][birth_year]


def test_a_cohort_past_a_lowered_age_settles_before_it_is_paid():
    scheme = plain(
        members=[ANNA],
        sharing=policies.SymmetricSharing(target=5000, share=0.5),
        events=[pa.Reform(2004, retirement_age=29)],
    )
    result = pa.run(scheme, scenarios=1)
    assert result.paths("payout")[0][1975] == approx(4500)
    assert result.paths("member_capital")[0]["anna"] == approx(4500)


@pytest.mark.parametrize(
    ("recall", "pensions"), [(False, [1250] * 4), (True, [1250, 0, 2375, 2375])]
)
def test_pensioners_stay_retired_at_a_higher_age_unless_recalled(recall, pensions):
    event = pa.NewRetirementAge(year=2006, age=32, compensated=False, recall=recall)
    scheme = plain(payout=policies.Annuity(rate=0), events=[event])
    assert cohort(scheme, "cohort_pension", 1975).loc[2005:].tolist() == approx(pensions)
    assert cohort(scheme, "cohort_premium", 1977).sum() == approx(7000)


@pytest.mark.parametrize("recall", [False, True])
@pytest.mark.parametrize("age", [28, 32])
def test_compensated_rights_keep_their_value_at_a_new_age(age, recall):
    fair = fund(market=world.FixedReturn(rate=0.03), premium=policies.FairPremium())
    ratios = {}
    for compensated in (True, False):
        event = pa.NewRetirementAge(year=2010, age=age, compensated=compensated, recall=recall)
        result = pa.run(fair.replace(events=[event]), scenarios=1)
        ratios[compensated] = result.values("funding_ratio")[:, 0]
        assert result.values("nominal_funding_ratio")[:, 0] == approx(ratios[compensated])
    assert ratios[True] == approx(1)
    assert (ratios[False][11] - 1) * np.sign(age - 30) > 0.1


def test_a_new_life_table_brings_nobody_back_to_life():
    def table(deaths):
        return world.LifeTable(death_probabilities=(deaths,) * 33 + (1,))

    scheme = plain(mortality=table(0.2), events=[pa.Reform(2003, mortality=table(0.1))])
    paid = cohort(scheme, "cohort_premium", 1975)
    assert paid.tolist() == approx([1000, 800, 640, 576, 518.4])


def test_new_wage_growth_goes_on_from_the_level_reached():
    scheme = plain(wages=world.Wages(growth=0.1), events=[pa.Reform(2003, wages=world.Wages())])
    assert cohort(scheme, "cohort_premium", 1975).tolist() == approx([1000, 1100, 1210, 1210, 1210])


@pytest.mark.parametrize(
    ("changes", "record", "row", "saved"),
    [
        ({"population": world.Inflow()}, "payout", 1972, 2000),
        (
            {
                "members": [ANNA],
                "accrual": policies.UniformAccrual(rate=0.01),
                "events": [pa.Reform(2004, accrual=None)],
            },
            "member_capital",
            "anna",
            1000,
        ),
    ],
)
def test_part_of_a_career_faces_that_part_of_the_target(changes, record, row, saved):
    scheme = plain(sharing=policies.SymmetricSharing(target=5000, share=0.5), **changes)
    assert pa.run(scheme, scenarios=1).paths(record)[0][row] == approx(saved)


def test_a_reform_by_hand_has_the_market_value_of_the_same_reform_as_an_event():
    alone, sharing = savers(sharing=policies.NoSharing()), savers().sharing
    models = [pa.PensionModel(alone, scenarios=50) for _ in range(2)]
    models[1].run_until(2009)
    models[1].reform(sharing=sharing)
    for model in models:
        model.run_until(2019)
    by_hand = pa.Comparison(*map(pa.Result.of, models)).market_value()
    dated = alone.replace(events=[pa.Reform(2010, sharing=sharing)])
    pd.testing.assert_frame_equal(by_hand, pa.compare(alone, dated, scenarios=50).market_value())
    assert not by_hand["euros"].loc[:1980].any()


def test_a_branch_leaves_the_arrays_of_a_pending_rule_alone():
    class ByAge:
        def __init__(self):
            self.rates = np.arange(40) / 100

        def premium_rates(self, fund):
            return self.rates[fund.workforce.ages]

    model = pa.PensionModel(savers(events=[pa.Reform(2006, premium=ByAge())]), scenarios=40)
    model.run_until(2005)
    twig = model.branch("twig", [7] * 50)
    twig.step()
    assert pa.Result.of(twig).values("premium_rate") == approx(0.27)


def test_a_later_reform_does_not_disown_a_member_of_the_first_years():
    old = world.Member(id="old", birth_year=1971)
    scheme = plain(members=[old], events=[pa.Reform(2015, retirement_age=28)])
    assert pa.run(scheme, scenarios=1).values("member_capital") == approx(1000)


def test_a_member_who_is_alive_at_the_start_counts_as_one():
    old = world.Member(id="old", birth_year=1971)
    table = world.LifeTable(death_probabilities=(0.1,) * 28 + (0, 0, 1))
    scheme = plain(members=[old], population=None, mortality=table)
    assert pa.run(scheme, scenarios=1).values("wages")[0] == approx(10_000)
