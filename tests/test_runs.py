"""Runs repeat exactly, and nothing reaches from one into another."""

import gc
import pickle
import weakref

import mesa
import numpy as np
import pandas as pd
import pytest
from schemes import MARKET, assert_same_records, fund, savers

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.experiment.running import BLOCK
from pensionabm.models import loois_boeijen

ALL = ["default", "cohort_capital", "cohort_rights", "cohort_premium", "cohort_pension"]
ANNA = world.Member(id="anna", birth_year=1980, pay_volatility=0.1)


def test_a_then_b_then_a_gives_the_same_a():
    first = pa.run(savers(), scenarios=40, seed=3, keep=ALL)
    other = pa.run(fund(), scenarios=7, seed=4, keep=ALL)
    again = pa.run(savers(), scenarios=40, seed=3, keep=ALL)
    assert other.values("assets").any()
    assert_same_records(first, again)
    pd.testing.assert_frame_equal(first.flows(), again.flows())


def test_a_then_b_then_a_in_a_model():
    first, other, again = (
        loois_boeijen.run(cohorts=2, scenarios=100, risk_aversion=each).summary
        for each in (5, 2, 5)
    )
    assert first == again != other


def test_a_reform_leaves_earlier_years_untouched():
    reform = pa.Reform(2010, accrual=policies.DegressiveAccrual(rate=0.08), retirement_age=31)
    effect = pa.compare(fund(), fund(events=[reform]), scenarios=20, keep=ALL)
    for name in ("assets", "liabilities", "premiums", "cohort_rights", "cohort_premium"):
        before, after = effect.baseline.paths(name), effect.reform.paths(name)
        years = before.index.get_level_values("year")
        pd.testing.assert_frame_equal(before[years < 2010], after[years < 2010], check_exact=True)
        assert not before[years == 2010].equals(after[years == 2010])
    assert effect.reform.scheme.retirement_age == 30


@pytest.mark.parametrize(
    "changes",
    [
        {"sharing": policies.NoSharing()},
        {"life_cycle": policies.DynamicMerton(beliefs=MARKET, risk_aversion=3)},
        {"members": [ANNA]},
        {"first_year": 2005},
    ],
)
def test_swapping_a_part_leaves_the_draws_untouched(changes):
    usual, changed = (pa.run(each, scenarios=30) for each in (savers(), savers(**changes)))
    assert not usual.paths("capital").equals(changed.paths("capital"))
    returns = [each.paths("equity_return").loc[2005:] for each in (usual, changed)]
    pd.testing.assert_frame_equal(*returns, check_exact=True)


def test_a_scenario_does_not_depend_on_how_many_there_are_or_on_its_block():
    many = pa.run(savers(), scenarios=BLOCK + 10, keep="payout").values("payout")
    few = pa.run(savers(), scenarios=5, keep="payout").values("payout")
    alone = pa.PensionModel(savers(), first_scenario=BLOCK + 3)
    alone.run_until(2019)
    np.testing.assert_array_equal(many[:, :5], few)
    np.testing.assert_array_equal(many[:, [BLOCK + 3]], pa.Result.of(alone).values("payout"))


def test_draws_are_standard_normal_and_differ_by_each_part_of_the_key():
    numbers = np.arange(40_000)
    draws = np.array(
        [
            world.Draws(1, numbers).normal("equity", 2000),
            world.Draws(2, numbers).normal("equity", 2000),
            world.Draws(1, numbers).normal("rate", 2000),
            world.Draws(1, numbers).normal("equity", 2001),
            world.Draws(1, numbers, ("twig",)).normal("equity", 2000),
            world.Draws(1, numbers + 4096).normal("equity", 2000),
        ]
    )
    np.testing.assert_allclose(np.cov(draws), np.eye(6), atol=0.03)  # 4 to 6 standard errors
    np.testing.assert_allclose(draws.mean(axis=1), 0, atol=0.02)


def test_collected_history_never_changes_afterwards():
    halfway, stopped = (pa.PensionModel(savers(), scenarios=9, keep=ALL) for _ in range(2))
    halfway.run_until(2009)
    stopped.run_until(2009)
    early = pa.Result.of(halfway)
    table = early.paths("capital")
    table.iloc[:] = -1
    halfway.run_until(2019)
    assert_same_records(early, pa.Result.of(stopped))
    late = pa.Result.of(halfway)
    np.testing.assert_array_equal(late.values("capital")[:11], early.values("capital"))
    index = early.record("cohort_capital").index
    np.testing.assert_array_equal(
        late.values("cohort_capital", index), early.values("cohort_capital")
    )
    with pytest.raises(ValueError, match="read-only"):
        late.values("capital")[0] = 0


@pytest.mark.parametrize(
    "duplicate", [pa.PensionModel.copy, lambda m: pickle.loads(pickle.dumps(m))]
)
def test_a_copy_goes_on_like_the_original_and_apart_from_it(duplicate):
    scheme = savers(members=[ANNA], events=[pa.EquityShock(year=2012, size=-0.3)])
    model = pa.PensionModel(scheme, scenarios=8, keep=ALL)
    model.run_until(2006)
    same, reformed = duplicate(model), duplicate(model)
    reformed.reform(sharing=policies.NoSharing())
    for each in (reformed, same, model):
        each.run_until(2019)
        each.reconcile()
        assert len({agent.unique_id for agent in each.agents}) == len(each.agents)
    assert_same_records(pa.Result.of(model), pa.run(scheme, scenarios=8, keep=ALL))
    assert_same_records(pa.Result.of(model), pa.Result.of(same))
    assert (pa.Result.of(reformed).values("payout") != pa.Result.of(model).values("payout")).any()


def test_a_branch_starts_from_its_origins_and_draws_afresh():
    model = pa.PensionModel(savers(), scenarios=6)
    model.run_until(2009)
    twig = model.branch("twig", [4, 4, 1])
    twig.step()
    twig.reconcile()
    model.step()
    trunk, branch = pa.Result.of(model), pa.Result.of(twig)
    assert (
        branch.paths("capital").loc[2009].tolist()
        == trunk.paths("capital").loc[2009, [4, 4, 1]].tolist()
    )
    assert len({*branch.values("equity_return")[-1], *trunk.values("equity_return")[-1]}) == 9


def test_finished_models_are_freed(monkeypatch):
    made = []
    start = pa.PensionModel.__init__

    def watched(self, *arguments, **options):
        start(self, *arguments, **options)
        made.append(weakref.ref(self))

    monkeypatch.setattr(pa.PensionModel, "__init__", watched)
    kept = pa.compare(savers(members=[ANNA]), savers(), scenarios=10)
    pa.PensionModel(savers(members=[ANNA])).run_until(2010)
    gc.collect()
    assert kept.reform.scenarios == 10
    assert [model() for model in made] == [None] * 3


def test_the_agents_and_the_collector_are_mesas():
    model = pa.PensionModel(savers(members=[ANNA]))
    model.run_until(2006)
    assert {type(agent) for agent in model.agents} == {
        pa.Participant,
        pa.Cohort,
        pa.Fund,
        pa.Buffer,
    }
    assert isinstance(model.datacollector, mesa.DataCollector)
    assert model.datacollector.get_model_vars_dataframe()["year"].tolist() == [*range(1999, 2007)]
    assert model.steps == 7


def test_events_of_one_year_come_in_the_order_given():
    rates = [pa.Reform(2001, premium=policies.FixedPremium(rate=rate)) for rate in (0.3, 0.2)]
    result = pa.run(savers(events=rates), scenarios=1)
    assert result.values("premium_rate")[:3, 0] == pytest.approx([0.1, 0.2, 0.2])
