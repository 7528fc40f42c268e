import json
import subprocess
import sys

import pandas as pd
import pytest
from matplotlib.image import imread
from schemes import ROOT

from pensionabm.models import MODELS, hartog


def test_list_names_the_models_and_their_parameters(command):
    assert [each["name"] for each in json.loads(command("list --json")[1])] == list(MODELS)
    status, printed, _ = command("list hartog")
    assert status == 0
    assert all(name in printed for name in hartog.Parameters.model_fields)


def test_run_prints_one_json_value_with_the_summary(command):
    status, printed, _ = command("run hartog --set rate=0 --set wage_growth=0 --json")
    assert status == 0
    assert json.loads(printed)["summary"] == {"premium": pytest.approx(0.7 * 15 / 40)}


def test_scenarios_and_seed_reach_the_model(command):
    line = "run loois-boeijen --set cohorts=1 --json --scenarios {} --seed {}"
    runs = [command(line.format(*each))[1] for each in ((50, 1), (50, 1), (50, 2), (60, 1), (1, 1))]
    gains = [json.loads(printed)["summary"]["welfare_total"] for printed in runs]
    assert gains[0] == gains[1]
    assert len(set(gains)) == 4


@pytest.mark.parametrize(
    ("line", "table", "figure"),
    [
        ("run hartog", "account", "account"),
        ("run werker --set working_years=5", "cohorts", "loss_by_age"),
        ("run loois-boeijen --set cohorts=3 --scenarios 9", *["cohorts"] * 2),
        ("run palmnet", "years", "path"),
        ("run palmnet --set variant=s2 --scenarios 50", "years", "risk"),
    ],
)
def test_out_writes_tables_and_figures(command, tmp_path, line, table, figure):
    assert command(f"{line} --out new/folder --export csv")[0] == 0
    assert len(pd.read_csv(tmp_path / f"new/folder/{table}.csv")) >= 3
    assert imread(tmp_path / f"new/folder/{figure}.png").std() > 0.05


def test_reproduce_shows_a_miss_as_a_miss(command):
    status, printed, progress = command("reproduce hartog --set replacement=0.35 --json")
    first = json.loads(printed)[0]
    assert (status, list(first)) == (
        0,
        ["id", "published", "computed", "tolerance", "within", "method"],
    )
    assert first["computed"] == pytest.approx(first["published"] / 2, abs=0.01)
    assert first["within"] is False
    assert "hartog: 100%" in progress


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run hartogg", "Did you mean 'hartog'?"),
        ("run hartog --set rat=0.02", "Did you mean 'rate'?"),
        ("run hartog --set rate=5%", "write 5% as 0.05"),
        ("run palmnet --set variant=historical", "--set history=FILE"),
        ("run palmnet --set variant=historical --set history=gone.csv", "Cannot read gone.csv"),
        ("run palmnet --set target=1.3", "target (1.3) must be at most upper_threshold"),
        ("run palmnet --set discount_rate=0", "no steady state"),
        ("run hartog --set rate", "NAME=VALUE"),
        ("run hartog --set rate=0.01 --set rate=0.02", "both 0.01 and 0.02"),
        ("run hartog --set seed=3", "--seed 3"),
        ("run hartog --scenarios 0", "--scenarios"),
        ("run hartog --out taken", "Cannot write to taken"),
        ("reproduce hartog --set rate=0.02", "set rate themselves"),
        ("reproduce hartog werker --set dampng=0.01", "Did you mean 'damping'?"),
        ("run loois-boeijen --set contract=symmetric --set target=1e7 --scenarios 9", "positive"),
    ],
)
def test_bad_input_ends_with_status_2_and_its_cause(command, tmp_path, line, cause):
    (tmp_path / "taken").write_text("a file")
    status, printed, error = command(line)
    assert (status, printed) == (2, "")
    assert cause in error


def test_help_does_not_wait_for_the_engine():
    code = "import sys, pensionabm.runs.cli; print({'mesa', 'pandas', 'numpy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


@pytest.mark.slow
def test_the_example_with_a_rule_of_ones_own_runs(tmp_path):
    script = ROOT / "runs/examples/corridor.py"
    printed = subprocess.check_output([sys.executable, script], cwd=tmp_path, text=True)
    assert "gain_se" in printed
    assert "[200 rows" in printed
    assert imread(tmp_path / "corridor.png").std() > 0.05
