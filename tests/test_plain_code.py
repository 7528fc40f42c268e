"""Plain Mesa code that reacts to its scenario, against a model for each scenario."""

import numpy as np
import pandas as pd
import pytest
from schemes import MARKET, fund, people, stepped

import pensionabm as pa
from pensionabm import life, policies
from pensionabm.world import Member

SCENARIOS = 11  # more than one piece of work
CROWD = [Member(id=name, birth_year=1975 + place % 2) for place, name in enumerate("abcdef")]
KEEP = ["pensions", "member_pension", "payout"]


def saving(**changes):
    return people(*CROWD, market=MARKET, life_cycle=policies.FixedMix(equity=0.9), **changes)


def accruing(**changes):
    ladder = policies.IndexationLadder(none_below=0.9, full_above=1.3)
    return fund(members=CROWD, last_year=2012, indexation=ladder, **changes)


def working_on_if(condition):
    class WorksOn(pa.Participant):
        def step(self):
            if self.age == 29 and condition(self):
                self.retire(32)

    return WorksOn


def each_alone(scheme, name):
    models = (stepped(scheme, scheme.last_year, first_scenario=n) for n in range(SCENARIOS))
    return np.hstack([pa.Result.of(model).paths(name) for model in models])


READS = {
    "capital": (saving, lambda me: me.capital < 4500),
    "any": (saving, lambda me: (me.capital < 4500).any()),
    "as a float": (saving, lambda me: round(float(me.pension)) < 1500),
    "the market": (saving, lambda me: me.model.market.equity_return < 0.03),
    "its cohort": (saving, lambda me: me.cohort.balance.mean() < 13_500),
    "colleagues": (saving, lambda me: me.capital < me.colleagues.agg("capital", np.mean) * 1.17),
    "rights": (accruing, lambda me: me.rights < 2070),
    "the funding ratio": (accruing, lambda me: me.model.fund.funding_ratio.min() < 0.95),
    "running pensions": (accruing, lambda me: np.greater(*me.model.fund.running_pensions).any()),
}


@pytest.mark.parametrize("read", READS)
def test_a_run_gives_each_scenario_what_it_gives_alone(read, capsys):
    make, condition = READS[read]
    scheme = make(participant=working_on_if(condition))
    result = pa.run(scheme, scenarios=SCENARIOS, keep=KEEP)
    assert "run one at a time" in capsys.readouterr().err
    assert set(result.paths("retired_at").to_numpy().ravel()) == {30, 32}
    assert result.paths("retired_at").nunique(axis=1).max() == 2
    for name in ("pensions", "member_pension"):
        np.testing.assert_array_equal(result.paths(name), each_alone(scheme, name))


def test_a_life_event_may_react_too():
    class CatchUp(life.LifeEvent):
        def happen(self, participant):
            if participant.capital < 2200:
                participant.save_extra(0.2)

    scheme = saving(events=[CatchUp(year=2002, member="a")])
    found = pa.run(scheme, scenarios=SCENARIOS, keep=KEEP).paths("member_pension")
    np.testing.assert_array_equal(found, each_alone(scheme, "member_pension"))
    raised = found > pa.run(saving(), scenarios=SCENARIOS).paths("member_pension") + 1
    assert 0 < raised.loc["a"].sum() < SCENARIOS
    assert not raised.drop("a").any(axis=None)


def test_an_event_that_plans_a_life_event_on_what_it_reads_reacts_too():
    class Review:
        year = 2003

        def apply(self, model):
            if model.market.equity_return.mean() < 0.06:
                model.calendar.add(life.Retire(year=2004, member="a", age=32))

    result = pa.run(saving(events=[Review()]), scenarios=SCENARIOS)
    low = result.paths("equity_return").loc[2002] < 0.06
    assert 0 < low.sum() < SCENARIOS
    np.testing.assert_array_equal(result.paths("retired_at").loc["a"], np.where(low, 32, 30))


def test_compare_and_estimate_go_one_at_a_time_as_well():
    reform = saving(participant=working_on_if(READS["capital"][1]))
    pensions = each_alone(reform, "member_pension")
    effect = pa.compare(saving(), reform, scenarios=SCENARIOS)
    np.testing.assert_array_equal(effect.reform.paths("member_pension"), pensions)
    measures = {"mean": pa.analysis.Mean(of="pensions")}
    pd.testing.assert_frame_equal(
        pa.estimate(measures, reform, scenarios=SCENARIOS)["mean"], effect.reform.mean("pensions")
    )


def test_code_that_reads_nothing_by_scenario_stays_in_one_block(capsys):
    sizes = set()

    def part_timers(me):
        sizes.add(me.model.scenarios)
        return me.pay > 0 and me.status == "active" and me.id in "ab"

    result = pa.run(saving(participant=working_on_if(part_timers)), scenarios=SCENARIOS)
    assert sizes == {SCENARIOS}
    assert not capsys.readouterr().err
    assert list(result.members.lives["retired_at"]) == [32, 32, 30, 30, 30, 30]


def test_acting_on_a_whole_block_by_hand_is_warned_of():
    with pytest.warns(UserWarning, match=r"WorksOn calls `retire`.*all 11 scenarios. Use pa.run"):
        stepped(saving(participant=working_on_if(READS["any"][1])), 2006, scenarios=SCENARIOS)
    model = stepped(saving(), 2003, scenarios=SCENARIOS)
    member = model.participant("a")
    member.change_hours(0.8)
    assert member.capital.min() > 0
    with pytest.warns(UserWarning, match="Your code calls `retire`"):
        member.retire(32)


def test_an_ambiguous_if_in_a_block_names_the_remedy():
    with pytest.raises(pa.InputError, match=r"WorksOn treats a value by scenario.*Use pa.run"):
        stepped(saving(participant=working_on_if(READS["capital"][1])), 2006, scenarios=2)


# Luck.


class Lucky(pa.Participant):
    def step(self):
        if self.status == "active":
            self.change_pay(1 + 0.1 * self.random.random() + 0.1 * self.rng.random())


def pay_of(scheme, **options):
    return pa.run(scheme, **{"scenarios": 2} | options).members.lives["average_pay"]


def test_luck_goes_by_seed_person_and_year():
    scheme = saving(participant=Lucky)
    pay = pay_of(scheme)
    assert pay.nunique() == len(CROWD)
    others = scheme.replace(members=CROWD[:1:-1], events=[life.Leave(year=2002, member="c")])
    pd.testing.assert_series_equal(pay_of(others, scenarios=1)[[*"def"]], pay[[*"def"]])
    assert (pay_of(scheme, seed=1) != pay).all()
    model, draws = pa.PensionModel(saving()), set()
    for _ in range(3):
        model.step()
        member = model.participant("a")
        draws |= {member.random.random(), member.random.random(), member.rng.random()}
    assert len(draws) == 9


# What was done by hand.


def test_tables_that_run_again_remember_what_was_done_by_hand():
    model = stepped(saving(), 2002, scenarios=SCENARIOS)
    model.participant("a").die()
    model.participant("c").save_extra(0.1)
    model.reform(premium=policies.FixedPremium(rate=0.2))
    model.run_until(2012)

    class Saves(life.LifeEvent):
        def happen(self, participant):
            participant.save_extra(0.1)

    events = [life.Die(year=2003, member="a"), Saves(year=2003, member="c")]
    events.append(pa.Reform(2003, premium=policies.FixedPremium(rate=0.2)))
    planned = pa.run(saving(events=events), scenarios=SCENARIOS).members
    by_hand = pa.Result.of(model).members
    pd.testing.assert_frame_equal(by_hand.moneys_worth(), planned.moneys_worth())
    pd.testing.assert_frame_equal(by_hand.life("c"), planned.life("c"))


def test_what_cannot_be_done_again_is_refused_and_the_advice_works():
    def in_a_good_year(**options):
        model = stepped(people(*CROWD, accrual=policies.UniformAccrual(rate=0.05)), 2002, **options)
        model.fund.book.index(0.5)
        model.run_until(2012)
        return pa.Result.of(model).members

    with pytest.raises(pa.InputError, match=r"done by hand.*keep=\['default', 'member_values'\]"):
        in_a_good_year(keep=["pensions"]).moneys_worth()
    worth = in_a_good_year(keep=["default", "member_values"]).moneys_worth()["moneys_worth"]
    usual = pa.run(people(*CROWD, accrual=policies.UniformAccrual(rate=0.05)), scenarios=1)
    assert worth["a"] / usual.members.moneys_worth()["moneys_worth"]["a"] == pytest.approx(6.5 / 5)


def test_a_sweep_goes_one_at_a_time_at_the_points_that_need_it():
    kinds = [pa.Participant, working_on_if(READS["capital"][1])]
    points = [{"participant": each} for each in kinds]
    measures = {"mean": pa.analysis.Mean(of="pensions")}
    found = pa.sweep(measures, saving(), points, scenarios=SCENARIOS)["mean"]
    for point, parts in enumerate(points):
        means = found.loc[found["point"] == point, "mean"]
        np.testing.assert_allclose(means, each_alone(saving(**parts), "pensions").mean(axis=1))


# Pictures.


@pytest.mark.parametrize("read", ["capital", "any"])
def test_a_watch_gives_each_scenario_what_it_gives_alone(read):
    scheme = saving(participant=working_on_if(READS[read][1]))
    watch, alone = pa.Watch(scheme, scenarios=SCENARIOS, year=2002), each_alone(scheme, "capital")
    for year in (2002, 2006, 2008):
        watch.run_until(year)
        np.testing.assert_allclose(watch.result.paths("capital"), alone[: year - 1998], rtol=1e-12)
        assert watch.summary()["capital"] == pytest.approx(alone[year - 1999, watch.scenario])


def test_putting_off_a_retirement_that_has_begun_is_warned_of():
    with pytest.warns(UserWarning, match="a member who has retired, which has no effect"):
        stepped(saving(participant=working_on_if(bool), retirement_age=29), 2005)


def test_a_subclass_is_free_to_choose_its_private_names():
    class Own(pa.Participant):
        def step(self):
            self._status = self._plan = self._number = self._row = None
            if self.status == "active":
                self.retire(31)

    assert set(pa.run(saving(participant=Own), scenarios=1).members.lives["retired_at"]) == {31}
