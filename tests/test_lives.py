"""Drawn members and their drawn lives."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from schemes import MORTAL, assert_same_records, fund, savers
from scipy import stats

import pensionabm as pa
from pensionabm import life, world

EVENTFUL = world.Lives(unemployment=0.2, leaving=0.05, disability=0.05, change_of_hours=0.3)


def crowd(count, **traits):
    return pd.DataFrame({"id": np.arange(count).astype(str), "birth_year": 1975} | traits)


def lives(table, **changes):
    scheme = fund(population=None, members=table, **{"lives": world.Lives()} | changes)
    return pa.run(scheme, scenarios=1, keep=()).members.lives


def assert_agree(died_at, deaths):
    """A chi-squared test on the ages at death, from 25."""
    chances = np.array(deaths[25:])
    expected = len(died_at) * chances * np.cumprod([1, *(1 - chances[:-1])])
    seen = np.bincount(died_at.astype(int) - 25, minlength=len(expected))
    assert not seen[expected == 0].any()
    assert stats.chisquare(seen[expected > 0], expected[expected > 0]).pvalue > 0.001


def test_deaths_agree_with_the_life_table():
    assert_agree(lives(crowd(20_000))["died_at"], MORTAL.death_probabilities)


def test_the_long_lived_die_as_if_younger_up_to_the_tables_last_age():
    deaths = (*MORTAL.set_back(2).death_probabilities[:33], 1)
    assert_agree(lives(crowd(10_000, longevity=2))["died_at"], deaths)


def test_deaths_follow_a_new_table_from_its_year_on():
    usual, shocked = (
        lives(crowd(10_000), events=events)["died_at"]
        for events in ([], [pa.LongevityShock(year=2005, years=2)])
    )
    assert usual[usual < 29].equals(shocked[usual < 29])
    assert_agree(shocked, MORTAL.death_probabilities[:29] + MORTAL.death_probabilities[27:])


def test_gaps_come_as_often_as_stated():
    table, immortal = crowd(10_000, job_risk=2), world.LifeTable.lasting_until(33)
    found = lives(table, mortality=immortal, lives=world.Lives(unemployment=0.1, reemployment=0.6))
    # All work at 25. After that, a fifth of those in work lose it and 60% of the others return.
    out = [0.25 * (1 - 0.2**year) for year in range(1, 5)]
    assert found["years_out"].mean() == approx(sum(out), abs=0.04)
    found = lives(table, mortality=immortal, lives=world.Lives(leaving=0.1, disability=0.05))
    assert found["years_worked"].mean() == approx(sum(0.81**year for year in range(5)), abs=0.06)


def test_adding_one_member_changes_nobody_elses_life():
    table = crowd(300, pay_volatility=0.1, partner=True)
    newcomer = crowd(1, id=["new"], pay_volatility=0.1, partner=True)
    before, after = (lives(each, lives=EVENTFUL) for each in (table, pd.concat([newcomer, table])))
    assert before["years_out"].nunique() > 3
    assert before["average_pay"].nunique() > 100
    pd.testing.assert_frame_equal(after.drop("new"), before, check_exact=True)


def test_a_life_is_the_same_in_every_block_and_under_every_rule():
    scheme = fund(members=crowd(30, pay_volatility=0.1), lives=EVENTFUL)
    many, few = (pa.run(scheme, scenarios=count) for count in (2100, 3))
    other = pa.run(scheme.replace(accrual=pa.policies.DegressiveAccrual(rate=0.01)), scenarios=3)
    pd.testing.assert_frame_equal(many.members.lives, other.members.lives)
    np.testing.assert_allclose(many.values("member_pension")[:, :3], few.values("member_pension"))
    assert not pa.run(scheme, scenarios=1, seed=1).members.lives.equals(few.members.lives)


def test_a_branch_keeps_the_members_apart_from_the_scenarios():
    scheme = savers(
        members=crowd(8, relative_pay=np.arange(1, 9)), market=world.FixedReturn(rate=0.02)
    )
    model = pa.PensionModel(scheme, scenarios=8)
    model.run_until(2002)
    twig = model.branch("twig", [3] * 8)
    for each in (model, twig):
        each.run_until(2019)
    np.testing.assert_allclose(
        *(pa.Result.of(each).values("member_capital") for each in (model, twig))
    )


def test_a_copy_lives_the_same_lives():
    scheme = fund(members=crowd(40, partner=True), lives=EVENTFUL)
    model = pa.PensionModel(scheme, scenarios=3)
    model.run_until(2003)
    twin = model.copy()
    twin.run_until(2019)
    whole = pa.run(scheme, scenarios=3)
    assert_same_records(pa.Result.of(twin), whole)
    pd.testing.assert_frame_equal(pa.Result.of(twin).members.lives, whole.members.lives)


def test_an_event_and_a_participant_of_ones_own():
    class Promotion(life.LifeEvent):
        def happen(self, participant):
            participant.change_pay(2)

    class WindingDown(pa.Participant):
        def step(self):
            if self.age == 29:
                self.change_hours(0.5)

        def lose_job(self):
            self.change_hours(0.1)

    scheme = fund(
        wages=world.Wages(),
        members=crowd(1),
        participant=WindingDown,
        events=[Promotion(year=2001, member="0"), life.LoseJob(year=2003, member="0")],
    )
    table = pa.run(scheme, scenarios=1).members.life("0")
    assert table["pay"].iloc[:6].tolist() == approx([10_000, 20_000, 20_000, 2000, 10_000, 0])


def test_events_that_set_the_dates_of_a_career():
    events = [
        life.Leave(year=2001, member="0"),
        life.Join(year=2002, member="0"),
        life.Retire(year=2003, member="0"),
        life.Retire(year=2003, member="1", age=32),
    ]
    found = lives(crowd(2, longevity=30), events=events)
    assert found[["years_worked", "retired_at"]].to_numpy().tolist() == [[2, 28], [7, 32]]


def test_the_generator_gives_its_distributions_and_correlations():
    traits = {
        "extra_growth": stats.norm(0, 0.01),
        "longevity": stats.norm(1, 2),
        "risk_aversion": stats.norm(5, 0.5),
        "sex": world.Shares({"male": 0.3, "female": 0.7}),
    }
    correlations = {("extra_growth", "longevity"): 0.6, ("risk_aversion", "longevity"): -0.5}
    table = world.draw_members(
        20_000, range(1980, 1984), traits=traits, correlations=correlations
    ).table
    found = table[list(traits)[:3]].corr().to_numpy()
    assert found[np.triu_indices(3, 1)] == approx([0.6, -0.3, -0.5], abs=0.025)
    assert [table["longevity"].mean(), table["longevity"].std()] == approx([1, 2], abs=0.05)
    assert (table["sex"] == "male").mean() == approx(0.3, abs=0.012)
    assert table["birth_year"].value_counts().tolist() == [5000] * 4


def test_drawing_more_members_leaves_the_first_alone():
    few, many = (world.draw_members(count, range(1980, 1990)).table for count in (50, 80))
    pd.testing.assert_frame_equal(few, many.iloc[:50])


REFUSALS = {
    "Did you mean 'part_time'?": lambda: crowd(1, parttime=0.5),
    "Member '1': part_time = 80 is not allowed": lambda: crowd(2, part_time=[1, 80]),
    "Member '0': relative_pay = nan is missing": lambda: crowd(1, relative_pay=np.nan),
    "id = a is not the only one": lambda: crowd(2, id=["a", "a"]),
    "status = slaper is not in": lambda: crowd(1, status="slaper"),
    "birth_year = 1975.5 is no whole number": lambda: crowd(1, birth_year=1975.5),
    "enters before the career's entry_age": lambda: crowd(1, entry_age=18),
    "has a past": lambda: crowd(1, capital=100),
    "past the life table's last age": lambda: crowd(1, birth_year=75),
    "must be a list of Member": lambda: 100,
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_faulty_member_is_named(message):
    with pytest.raises(pa.InputError, match=re.escape(message)):
        fund(members=REFUSALS[message]())
