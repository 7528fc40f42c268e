"""Choice rules, against plain code that takes the same decisions one scenario at a time."""

from dataclasses import dataclass

import combinations
import numpy as np
import pandas as pd
import pytest
from schemes import MARKET, people, stepped

import pensionabm as pa
from pensionabm import policies
from pensionabm.models import Experiment
from pensionabm.world.members import FACTS

pytestmark = pytest.mark.filterwarnings("ignore:.*only some scenarios")

TOTALS = "assets buffer capital liabilities wages base premiums pensions costs pension_change"
BY_MEMBER = ("member_pension", "member_real_pension", "member_capital")
SUMS = {
    "member_values": "values",
    "member_benefits": "benefits",
    "member_consumption": "consumption",
}
KEEP = (*TOTALS.split(), *BY_MEMBER, *SUMS)


def retires_at_a_target(me):
    if me.status != "retired" and me.engagement >= 0.2:
        me.retire(me.age if me.age >= 28 and me.replacement_rate >= 0.33 else 32)


def saves_after_losses(me):
    if me.status != "retired" and me.engagement >= 0.3:
        bad = me.model.market.equity_return < 0.01
        me.saving = min(max(getattr(me, "saving", 0) + (0.04 if bad else -0.04), 0), 0.1)
        me.save_extra(me.saving)


def invests_as_merton(me):
    if me.engagement >= 0.1:
        share = 0.05 / (me.trait("risk_aversion") * 0.25**2)
        planned = me.trait("retirement_age")
        years = (me.model.scheme.retirement_age if np.isnan(planned) else planned) - me.age
        if me.status != "retired" and years > 0 and me.capital != 0:
            share *= 1 + 0.1 * me.pay * years / me.capital
        me.set_equity_share(min(max(share, 0), 1))


def takes_a_form_by_lifespan(high_low):
    def decide(me):
        if me.status != "retired":
            longer = me.years_to_live - me.years_priced
            me.choose_pension(
                fixed=high_low,
                lump_sum=0.1 if longer < -0.2 and not high_low else 0,
                low=0.75 if longer < -0.2 and high_low else 1,
                trade_partner=longer > 0.2,
            )

    return decide


@dataclass(frozen=True)
class ByTheMarket:
    """Every part of the form differs by scenario and by member."""

    def pension_form(self, members):
        good, rich = members.market.equity_return > 0.03, members.pension > 4000
        return policies.PensionForm(
            fixed=good & ~rich,
            lump_sum=np.where(good, 0, np.minimum(members.pension.clip(0) / 1e5, 0.1)),
            low=np.where(good & rich, 0.8, 1),
            high_years=np.where(members.pension > 6000, 2, 3),
            trade_partner=rich,
        )


def takes_a_form_by_the_market(me):
    if me.status != "retired":
        good, rich = bool(me.model.market.equity_return > 0.03), bool(me.pension > 4000)
        me.choose_pension(
            fixed=good and not rich,
            lump_sum=0 if good else min(max(me.pension, 0) / 1e5, 0.1),
            low=0.8 if good and rich else 1,
            high_years=2 if me.pension > 6000 else 3,
            trade_partner=rich,
        )


FORMS = {"margin": 0.2, "trade_partner": True}
TWINS = {
    "retirement": (
        "retirement_choice",
        policies.RetireAtTarget(target=0.33, earliest=28, latest=32, default_share=0.2),
        retires_at_a_target,
    ),
    "saving": (
        "saving_choice",
        policies.SaveAfterLosses(step=0.04, bad_return=0.01, default_share=0.3),
        saves_after_losses,
    ),
    "merton": (
        "investment_choice",
        policies.OwnRiskAversion(
            equity_premium=0.05, volatility=0.25, future_saving=0.1, default_share=0.1
        ),
        invests_as_merton,
    ),
    "lump": ("pension_choice", policies.FormByLifespan(**FORMS), takes_a_form_by_lifespan(False)),
    "high-low": (
        "pension_choice",
        policies.FormByLifespan(**FORMS, high_low=True, fixed=True),
        takes_a_form_by_lifespan(True),
    ),
    "own form": ("pension_choice", ByTheMarket(), takes_a_form_by_the_market),
}
MIXES = [*([name] for name in TWINS), ["retirement", "saving", "own form"]]


def twins(seed, names, **fixed):
    scheme = combinations.scheme(seed, **{"participation": policies.Compulsory()} | fixed)
    aversion = np.resize([1, 3, 8], len(scheme.members))
    scheme = scheme.replace(members=scheme.members.replace(risk_aversion=aversion))

    class Plain(pa.Participant):
        def step(self):
            for name in names:
                TWINS[name][2](self)

    return scheme.replace(**dict(TWINS[name][:2] for name in names)), scheme.replace(
        participant=Plain
    )


def assert_same_for_each(found, expected):
    for name in (*TOTALS.split(), *BY_MEMBER, *FACTS):
        if name != "died_at":  # which is not followed once a lump sum has left nothing to pay
            frames = found.paths(name), expected.paths(name)
            pd.testing.assert_frame_equal(*frames, rtol=1e-8, atol=1e-6, obj=name)
    for name in SUMS.values():
        sums = (getattr(each.member_data, name) for each in (found, expected))
        np.testing.assert_allclose(*sums, rtol=1e-7, atol=1e-5, err_msg=name)


def together(scheme, scenarios=5):
    """A block that is stepped by hand cannot fall back on one scenario at a time."""
    model = stepped(scheme, scheme.last_year, scenarios=scenarios, keep=KEEP)
    model.reconcile()
    return pa.Result.of(model)


@pytest.mark.parametrize("seed", [*range(21), 22, 27, 40, 41, 208, 211])
def test_a_choice_rule_gives_each_person_what_its_plain_twin_does(seed):
    by_rule, plain = twins(seed, MIXES[seed % len(MIXES)])
    assert_same_for_each(together(by_rule), pa.run(plain, scenarios=5, keep=KEEP))


@pytest.mark.parametrize(
    "part",
    [
        {"participation": policies.Voluntary(tolerance=0.01, attention=1)},
        {
            "kind": "rights",
            "ambition": "wages",
            "opening": None,
            "accrual": policies.FinalPayAccrual(rate=0.05),
        },
    ],
    ids=["voluntary", "final pay"],
)
def test_what_cannot_be_split_runs_one_at_a_time(part, capsys):
    by_rule, plain = twins(2, ["own form"], **part)
    found = pa.run(by_rule, scenarios=5, keep=KEEP)
    assert "Retirement differs by scenario, together with" in capsys.readouterr().err
    assert_same_for_each(found, pa.run(plain, scenarios=5, keep=KEEP))


def test_a_branch_goes_on_from_the_choices_of_its_origin():
    by_rule, plain = twins(6, MIXES[-1], kind="capital")
    block = stepped(by_rule, 2005, scenarios=5)
    assert block.members.roster.real
    twigs = (
        block.branch("later", [3, 3], keep=["pensions"]),
        stepped(plain, 2005, first_scenario=3).branch("later", [0], futures=[1], keep=["pensions"]),
    )
    for twig in twigs:
        twig.run_until(by_rule.last_year)
    found, expected = (pa.Result.of(twig).values("pensions") for twig in twigs)
    np.testing.assert_allclose(found[:, 1:], expected)


def test_an_experiment_file_takes_choice_rules(tmp_path):
    (tmp_path / "choices.toml").write_text(
        'model = "members"\nscenarios = 10\n'
        '[parameters]\nmembers = 6\nbirth_years = 1\ncontract = "personal"\n'
        '[rules]\nretirement_choice = { rule = "RetireAtTarget", target = 5, earliest = 60, '
        "latest = 73 }\n"
    )
    lives = Experiment.read(tmp_path / "choices.toml").run().report.tables["members"]
    assert set(lives["retired_at"].dropna()) == {73}


def test_a_reform_that_ends_a_rule_puts_members_back_on_the_default():
    members = [
        pa.world.Member(id="a", birth_year=1975),
        pa.world.Member(id="b", birth_year=1975, retirement_age=29),
        pa.world.Member(id="c", birth_year=1975),
    ]
    own_plan = pa.life.Retire(year=2001, member="c", age=31)
    scheme = people(*members, market=MARKET, events=[own_plan])
    rules = dict(TWINS[name][:2] for name in MIXES[-1])

    class Stops(pa.Participant):
        def step(self):
            if self.age < 28:
                saves_after_losses(self)
                self.set_equity_share(0.04 / (5 * 0.2**2))
            elif self.age == 28:
                self.save_extra(0)
                self.set_equity_share(None)

    rules["investment_choice"] = policies.OwnRiskAversion()
    ended = scheme.replace(**rules, events=[own_plan, pa.Reform(2003, **dict.fromkeys(rules))])
    found = together(ended)
    assert list(found.members.lives["retired_at"]) == [30, 29, 31]
    assert_same_for_each(found, pa.run(scheme.replace(participant=Stops), scenarios=5, keep=KEEP))


@pytest.mark.parametrize("by_rule", [True, False])
def test_a_sweep_measures_the_age_of_retirement(by_rule):
    class ByTheYear:
        def retirement_age(self, members):
            good = (members.age == 28) & (members.market.equity_return > 0.03)
            return np.where(good, 29, members.retirement_age)

    class Plain(pa.Participant):
        def step(self):
            if self.age == 28 and self.model.market.equity_return > 0.03:
                self.retire(29)

    scheme = people(pa.world.Member(id="a", birth_year=1975), market=MARKET)
    point = {"retirement_choice": ByTheYear()} if by_rule else {"participant": Plain}
    measures = {"age": pa.analysis.Mean(of="retired_at")}
    found = pa.sweep(measures, scheme, [{"retirement_age": 31}, point], scenarios=11)["age"]
    good = pa.run(scheme, scenarios=11).paths("equity_return").loc[2002] > 0.03
    np.testing.assert_allclose(found["mean"], [31, 30 - good.mean()])


@pytest.mark.parametrize("part", ["life_cycle", "investment"])
def test_a_choice_rule_in_another_part_of_the_scheme_is_named(part):
    scheme = people(pa.world.Member(id="a", birth_year=1975), **{part: policies.OwnRiskAversion()})
    with pytest.raises(pa.InputError, match=r"OwnRiskAversion.equity_share reads `trait`.*part"):
        pa.run(scheme, scenarios=1)
