import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from schemes import savers

import pensionabm as pa
from pensionabm import models, policies
from pensionabm.analysis import Mean, TotalWelfare, Welfare
from pensionabm.base.arithmetic import power
from pensionabm.models import Experiment, hartog, load_result, loois_boeijen
from pensionabm.money.balances import COMPILED_FROM
from pensionabm.runs.benchmarks import speed
from pensionabm.runs.benchmarks.rivals import Rivals
from pensionabm.runs.examples import sharing_frontier
from pensionabm.world import Draws

SMALL = "--set working_years=5 --set cohorts=4 --set target=6400 --scenarios 300"


def test_a_grid_has_every_combination_in_order():
    assert pa.grid(a=[1, 2], b=range(2)) == [
        {"a": 1, "b": 0},
        {"a": 1, "b": 1},
        {"a": 2, "b": 0},
        {"a": 2, "b": 1},
    ]


def test_a_sample_fills_its_space_and_grows_without_changing():
    spans = {"share": (0, 1), "age": range(60, 63)}
    points = pd.DataFrame(pa.sample(48, seed=3, **spans))
    assert np.histogram(points["share"], bins=8, range=(0, 1))[0].tolist() == [6] * 8
    assert points["age"].value_counts().to_dict() == {60: 16, 61: 16, 62: 16}
    assert pa.sample(10, seed=3, **spans) == points[:10].to_dict("records")


@pytest.mark.parametrize(
    "call",
    [
        lambda: pa.grid(a=[]),
        lambda: pa.grid(a="text"),
        lambda: pa.grid(sharing=policies.SymmetricSharing(target=1, share=0.5)),
        lambda: pa.grid(a=range(1000), b=range(1000)),
        lambda: pa.sample(4, a=(2, 1)),
        lambda: pa.sample(4, a=(1, 2, 3)),
        lambda: pa.sweep({"": Mean(of="payout")}, savers(), [{"sharring": None}]),
        lambda: pa.sweep({"": Welfare(risk_aversion=2)}, savers(), [{}], scenarios=2),
    ],
)
def test_bad_points_are_refused(call):
    with pytest.raises(pa.InputError):
        call()


def test_each_point_is_its_own_comparison_on_the_same_draws():
    alone = savers(sharing=policies.NoSharing())
    rules = [policies.SymmetricSharing(target=5500, share=each / 10) for each in range(6)]
    measures = {
        "each": Welfare(risk_aversion=4),
        "total": TotalWelfare(risk_aversion=4, discount=0.02),
    }
    found = pa.sweep(measures, alone, pa.grid(sharing=rules), baseline=alone, scenarios=500, seed=2)
    assert found["total"].columns.tolist() == ["point", "sharing", "gain", "gain_se"]
    assert found["total"].loc[0, ["gain", "gain_se"]].tolist() == [0, 0]
    last = found["each"][found["each"]["point"] == 5].set_index("birth_year")
    expected = pa.compare(alone, alone.replace(sharing=rules[5]), scenarios=500, seed=2).welfare(4)
    pd.testing.assert_frame_equal(last[expected.columns], expected)
    assert set(last["sharing"]) == {rules[5]}


def test_a_function_makes_the_scheme_of_a_point():
    points = pa.grid(contract=["none"], cohorts=[1], premium=[1000, 3000])
    found = pa.sweep({"": Mean(of="payout")}, loois_boeijen.scheme, points, scenarios=50)[""]
    assert found["mean"][1] == approx(3 * found["mean"][0])


def test_the_command_sweeps_parameters_and_saves_a_table(command):
    status, printed, _ = command(
        "sweep hartog --vary rate=0.02,0.03 --vary replacement=0.35,0.7 --json --out out"
    )
    rows = json.loads(printed)
    assert status == 0
    assert [set(row) for row in rows] == [{"parameters", "summary"}] * 4
    assert (rows[2]["parameters"]["rate"], rows[2]["parameters"]["replacement"]) == (0.03, 0.35)
    assert rows[2]["summary"] == hartog.run(rate=0.03, replacement=0.35).summary
    table = models.sweep(Experiment("hartog"), pa.grid(rate=[0.02, 0.03], replacement=[0.35, 0.7]))
    pd.testing.assert_frame_equal(load_result("out").tables["sweep"], table)


def test_the_command_samples_spans_and_varies_rules(command):
    rule = "--vary sharing.rule=SymmetricSharing --vary sharing.target=6400"
    spans = "--vary sharing.share=0.1:0.5 --vary cohorts=2:3 --samples 3"
    line = f"sweep loois-boeijen --set working_years=5 --scenarios 99 {rule} {spans} --json"
    for row in json.loads(command(line)[1]):
        share, cohorts = (row["parameters"][name] for name in ("sharing.share", "cohorts"))
        assert 0.1 < share < 0.5
        given = {"working_years": 5, "target": 6400, "contract": "symmetric"}
        same = loois_boeijen.run(scenarios=99, share=share, cohorts=cohorts, **given)
        assert row["summary"] == same.summary


def test_compare_gives_both_summaries_and_who_gains(command):
    line = f"compare loois-boeijen loois-boeijen {SMALL} --set contract=none"
    found = json.loads(command(f"{line} --reform contract=symmetric --json --out out")[1])
    alone = json.loads(command(f"run loois-boeijen {SMALL} --set contract=symmetric --json")[1])
    assert found["reform"]["summary"] == alone["summary"]
    assert found["summary"]["baseline_welfare_total"] == 0
    shifts = load_result("out").tables["cohorts"]
    assert shifts.loc[1991, "shift"] == approx(alone["summary"]["value_cohort_1"])
    assert found["summary"]["lowest_shift"] == shifts["shift"][shifts["complete"]].min()
    assert "same experiment" in command(line)[2]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("sweep hartog --vary rate=0,01,0,02", "decimal point"),
        ("sweep hartog --vary rate=0.01,5", "rate = '5'"),
        ("sweep hartog --vary rat=0.01", "Did you mean 'rate'"),
        ("sweep hartog --vary rate", "NAME=VALUE"),
        ("sweep hartog --vary rate=0.01:0.02", "--samples"),
        ("sweep hartog --vary rate=0.01 --set rate=0.02", "both set and varied"),
        ("sweep hartog --vary sharing.share=0.1", "name the rule"),
        ("sweep hartog --vary seed=1,2", "option of its own"),
        ("compare hartog werker", "one model"),
        ("run hartog --workers 2 --scheduler tcp://127.0.0.1:1", "not both"),
        ("run hartog --scheduler nonsense://x", "No Dask scheduler"),
    ],
)
def test_bad_requests_name_their_cause(command, line, cause):
    status, printed, said = command(line)
    assert (status, printed) == (2, "")
    assert cause in said


def test_the_benchmarks_three_models_agree(monkeypatch):
    given = loois_boeijen.Parameters(cohorts=12, working_years=9, target=12_000, max_deficit=300)
    monkeypatch.setattr(speed, "GIVEN", given)
    assert speed.check_agreement(Rivals(given), COMPILED_FROM // 19, 20) < 1e-12
    with pytest.raises(SystemExit, match="disagree"):
        speed.check_agreement(Rivals(given.replace(max_deficit=301)), 300, 20)


@pytest.mark.parametrize("exponent", [-29, -4, -1, 0, 1, 0.5, -2.5])
def test_power_by_squaring(exponent):
    base = np.array([0.3, 1.0, 7.5, 1e5])
    assert power(base, exponent) == approx(base**exponent, rel=1e-13, abs=0)


def test_mirrored_draws_come_in_opposite_pairs():
    pairs = Draws(0, np.arange(6), mirrored=True).normal("equity", 2000).reshape(3, 2)
    plain = Draws(0, np.arange(3)).normal("equity", 2000)
    np.testing.assert_array_equal(pairs, np.column_stack([plain, -plain]))


def test_the_frontiers_rule_holds_the_papers_contracts_and_its_winner_meets_the_limits():
    capital = np.linspace(0, 300_000, 31)
    for rule, contract in (("Symmetric 20%", "symmetric"), ("Asymmetric 3/20", "asymmetric")):
        ours = sharing_frontier.LimitedShare(**sharing_frontier.PAPER[rule]).passed_on(capital)
        assert ours == approx(loois_boeijen.scheme(contract=contract).sharing.passed_on(capital))
    rules = [{"share": 1, "max_deficit": limit, "max_surplus": limit} for limit in (0, 20, 900)]
    alone = savers(sharing=policies.NoSharing(), last_year=2062)
    found = sharing_frontier.assess(alone, [each | {"target": 5200} for each in rules], 999, 200, 0)
    assert found.loc[0, ["gain", "value_shift", "interim_loss"]].tolist() == [0, 0, 0]
    assert sharing_frontier.allowed(found).tolist() == [True, True, False]
    assert sharing_frontier.best_of(found)["max_deficit"] == 20
    assert len(sharing_frontier.plot(found, found).axes) == 2


def test_set_takes_a_rules_argument_and_notes_what_the_rule_replaces(command):
    line = "run loois-boeijen --set cohorts=2 --scenarios 20 --json --set"
    rule = "sharing.rule=SymmetricSharing --set sharing.target=100000 --set sharing.share=0.3"
    _, by_rule, notes = command(f"{line} {rule} --set max_deficit=5")
    by_parameters = command(f"{line} contract=symmetric --set share=0.3")[1]
    assert json.loads(by_rule)["summary"] == json.loads(by_parameters)["summary"]
    assert "max_deficit sets the model's own sharing rule" in notes
    assert "cohorts sets" not in notes


def test_the_members_shifts_of_a_comparison_add_up_to_their_cohorts(command):
    small = "--set members=6 --set years=12 --scenarios 20 --out both"
    assert command(f"compare wtp wtp {small} --reform funding_ratio=1.3")[0] == 0
    tables = models.load_result("both").tables
    people = tables["baseline-members"]
    totals = (tables["members"]["euros"] * people["count"]).groupby(people["birth_year"]).sum()
    assert list(totals) == pytest.approx(list(tables["cohorts"]["euros"][totals.index]))
