"""Users' own rules, agents and state: what is optional, what is misspelt, and what does nothing."""

import warnings

import numpy as np
import pytest
from pytest import approx
from schemes import fund, savers, stepped

import pensionabm as pa
from pensionabm import policies
from pensionabm.models import Experiment


@pytest.mark.parametrize(
    ("part", "needed", "written", "meant"),
    [
        ("life_cycle", ["equity_share"], "hedge_shares", "hedge_share"),
        ("payout", ["at_retirement", "yearly"], "claims", "claim"),
        ("payout", ["at_retirement", "yearly"], "decreases", "decrease"),
        ("accrual", ["accrual_rates"], "follow_pay", "follows_pay"),
    ],
)
def test_a_near_miss_of_an_optional_name_gets_a_warning(part, needed, written, meant):
    rule = type("Mine", (), {name: lambda self, view: 0.01 for name in (*needed, written)})()
    scheme = savers(life_cycle=policies.FixedMix(equity=0), sharing=policies.NoSharing())
    with pytest.warns(UserWarning, match=f"Mine has `{written}`.*Did you mean `{meant}`"):
        scheme.replace(**{part: rule})


def test_a_helper_with_another_name_gets_none():
    class Mine:
        hedged = 0.5

        def equity_share(self, saver):
            return self.share_for(saver.age)

        def share_for(self, age):
            return 0.5

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert savers(life_cycle=Mine()).doubts == ()


@pytest.mark.parametrize(
    ("changes", "idle"),
    [
        ({"indexation": policies.FullIndexation()}, "indexation rule has no effect: nobody has"),
        ({"accrual": policies.UniformAccrual(rate=0.01)}, "with an accrual rule nobody has"),
        (
            {"buffer": policies.CarryToNextRetirees(), "reserve": policies.Reserve(cap=0.1)},
            "buffer rule has no effect: the reserve rule takes its place",
        ),
        (
            {"buffer": policies.CarryToNextRetirees(), "sharing": policies.NoSharing()},
            "buffer rule has no effect: without a sharing rule",
        ),
    ],
)
def test_a_rule_without_effect_gets_a_warning_and_still_runs(changes, idle):
    with pytest.warns(UserWarning, match="has no effect") as said:
        scheme = savers(**changes)
    assert any(idle in str(each.message) for each in said)
    assert pa.run(scheme, scenarios=2).values("premiums").sum() > 0


def test_a_rule_that_waits_for_a_conversion_gets_none():
    assert fund(events=[pa.Conversion(year=2005)]).doubts == ()


def test_such_a_warning_reaches_an_experiment_as_a_note(tmp_path):
    file = tmp_path / "idle.toml"
    file.write_text(
        'model = "loois-boeijen"\nscenarios = 40\n[parameters]\ncohorts = 3\n'
        '[rules.indexation]\nrule = "FullIndexation"\n'
    )
    notes = Experiment.read(file).run().report.notes
    assert sum("indexation rule has no effect" in note for note in notes) == 1


def test_agents_of_your_own_step_in_place_of_the_built_in_ones():
    class Timid(pa.Cohort):
        def step(self):
            self.model.seen.add(self.birth_year)

        def invest(self, equity_share):
            return equity_share / 2

    class Counts(pa.Fund):
        def step(self):
            super().step()
            self.years = getattr(self, "years", 0) + 1

    model = pa.PensionModel(savers(agents=[Timid, Counts]), scenarios=3)
    model.seen = set()
    model.run_until(2004)
    halved = stepped(savers(life_cycle=policies.FixedMix(equity=0.3)), 2004, scenarios=3)
    assert model.cohorts[0].balance == approx(halved.cohorts[0].balance)
    assert (model.fund.years, model.seen) == (5, set(range(1975, 1980)))


@pytest.mark.parametrize("agents", [[dict], [pa.Fund, pa.Fund], ["Fund"], [pa.Participant]])
def test_other_agents_are_refused(agents):
    with pytest.raises(pa.InputError, match="at most one subclass each"):
        pa.PensionModel(savers(agents=agents))


def test_a_branch_takes_users_own_state_along():
    class Remembers:
        def premium_rates(self, fund):
            fund.memory["lowest"] = np.minimum(fund.memory.get("lowest", 9), fund.funding_ratio)
            return 0.1

    model = stepped(fund(premium=Remembers()), 2004, scenarios=4)
    model.mine = {"by age": np.arange(8.0).reshape(2, 4), "fixed": np.arange(4.0)[:, None]}
    twig = model.branch("twig", [3, 3, 1])
    assert twig.fund.memory["lowest"].tolist() == model.fund.memory["lowest"][[3, 3, 1]].tolist()
    assert twig.mine["by age"].tolist() == [[3, 3, 1], [7, 7, 5]]
    assert twig.mine["fixed"].tolist() == [[0], [1], [2], [3]]
