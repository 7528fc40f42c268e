"""Experiment files, and results that last."""

import errno
import json
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from pytest import approx
from schemes import ROOT

import pensionabm as pa
from pensionabm.models import Experiment, load_result, save_result
from pensionabm.models.storage import folders

EXPERIMENTS = {
    "hartog": {"premiums_paid": "0.1"},
    "werker": {"working_years": 5, "payout_years": 3},
    "loois-boeijen": {"working_years": 5, "cohorts": 3, "interim_after": 1},
    "palmnet": {"variant": "s5"},
    "members": {"members": 20, "birth_years": 1, "participation": "voluntary"},
}


@pytest.fixture(autouse=True)
def _blank_figures(monkeypatch):
    """Drawing takes most of a save's time, and test_command_line.py looks at the figures."""
    monkeypatch.setattr(
        "pensionabm.models.storage.saving._draw", lambda _, name, path: path.write_text(name)
    )


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("model", EXPERIMENTS)
def test_a_saved_result_loads_and_repeats(tmp_path, model):
    outcome = Experiment(model, EXPERIMENTS[model], scenarios=200, seed=3).run()
    save_result(outcome, tmp_path, export=["csv", "xlsx"])
    saved = load_result(tmp_path)
    assert saved.summary == outcome.report.summary == saved.experiment().run().report.summary
    assert saved.manifest["pensionabm_version"] == pa.__version__
    assert saved.tables.keys() == outcome.report.tables.keys()
    for name, table in outcome.report.tables.items():
        pd.testing.assert_frame_equal(saved.tables[name], table, check_exact=True)


def test_format_version_1_still_opens_and_repeats():
    """Never write this fixture anew: it stands for what users have stored."""
    saved = load_result(ROOT / "tests/saved/version-1")
    assert saved.manifest["format_version"] == 1
    assert saved.summary == {"premium": approx(0.35)}
    account = saved.tables["account"]
    assert (account.index.name, account.index.tolist()) == ("age", [25, 26, 27])
    assert account["capital"].tolist() == approx([10_500, 21_000, 0], abs=1e-6)
    assert saved.experiment().run().report.summary == approx(saved.summary)


OWN_RULE = """
from dataclasses import dataclass

@dataclass(frozen=True)
class Half:
    target: float

    def passed_on(self, capital):
        return 0.5 * (capital - self.target)
"""


def test_an_experiment_from_notepad_with_a_rule_of_ones_own(command, tmp_path):
    (tmp_path / "study").mkdir()
    (tmp_path / "study/notepad_rules.py").write_text(OWN_RULE)
    text = (
        'model = "loois-boeijen"\r\nscenarios = 50\r\n[parameters]\r\ncohorts = 2\r\n'
        '[rules]\r\nsharing = { rule = "notepad_rules:Half", target = 90_000 }\r\n'
    )
    (tmp_path / "study/half.toml").write_bytes(text.encode("utf-16"))
    same = (
        "--set cohorts=2 --set contract=symmetric --set share=0.5 --set target=90000 --scenarios 50"
    )
    summaries = [
        json.loads(command(f"run {line} --json")[1])["summary"]
        for line in ("study/half.toml --out saved", "saved/manifest.json", f"loois-boeijen {same}")
    ]
    assert summaries[0] == summaries[1] == summaries[2]


def test_files_are_sought_beside_the_experiment_and_must_not_change(command, tmp_path):
    shutil.copytree(ROOT / "runs/examples", tmp_path / "study")
    status, printed, _ = command("run study/transition.toml --scenarios 4 --json --out study/saved")
    summary = json.loads(printed)["summary"]
    assert (status, summary["members"]) == (0, 12)
    plain = "run members --set members=study/members.csv --set deaths=expected --scenarios 4 --json"
    assert json.loads(command(plain)[1])["summary"] != summary

    (tmp_path / "study").rename(tmp_path / "moved")
    assert json.loads(command("run moved/saved/manifest.json --json")[1])["summary"] == summary
    with (tmp_path / "moved/members.csv").open("a") as file:
        file.write("\n")
    assert "members.csv is missing or has changed" in command("run moved/saved/manifest.json")[2]


def test_a_reform_in_an_experiment_happens_in_its_year():
    reform = {"year": 2030, "premium": {"rule": "FixedPremium", "rate": 0.2}, "refund": "none"}
    rates = Experiment("palmnet", reforms=[reform]).run().report.tables["years"]["premium_rate"]
    assert rates[2029] != approx(0.2)
    assert rates.loc[2030:].tolist() == approx([0.2] * 71)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('model = "werker"\nrate = 0.02', "go under [parameters]"),
        ('model = "werker"\n[parameters]\nrate = 0,02', "no valid TOML"),
        ("[parameters]\nrate = 0.02", 'model = "werker"'),
        ('model = "werker"\n[rules]\npremum = "FairPremium"', "Did you mean 'premium'?"),
        ('model = "werker"\n[rules]\npremium = "FairPremum"', "Did you mean 'FairPremium'?"),
        ('model = "werker"\n[rules]\npremium = "nowhere:Mine"', "Cannot import nowhere:Mine"),
        ('model = "werker"\n[reforms]\nyear = 2030', "[[reforms]]"),
        ('model = "werker"\n[[reforms]]\nretirement_age = 66', "needs a year"),
        ('model = "hartog"\n[rules]\npremium = "FairPremium"', "solves for the premium"),
    ],
)
def test_a_faulty_experiment_ends_with_its_cause(command, tmp_path, text, cause):
    (tmp_path / "try.toml").write_text(text)
    status, _, error = command("run try.toml")
    assert status == 2
    assert cause in error


def test_other_content_is_never_overwritten_unasked(command, tmp_path):
    assert command("run hartog --out out --export csv")[0] == 0
    assert command("run hartog --set rate=0 --out out")[0] == 0
    pictures = ["account", "by_age", "fans", "flows", "flows_so_far", "transfers"]
    own = {"account.parquet", "manifest.json", "report.html", *(f"{name}.png" for name in pictures)}
    assert set(contents(tmp_path / "out")) == own
    (tmp_path / "out/thesis.txt").write_text("mine")
    before = contents(tmp_path / "out")
    for line in ("run hartog", "run werker", "reproduce hartog"):
        status, printed, error = command(f"{line} --out out")
        assert (status, printed, "--overwrite" in error) == (2, "", True)
    assert contents(tmp_path / "out") == before
    assert command("run hartog --out out --overwrite")[0] == 0
    assert (tmp_path / "out/thesis.txt").read_text() == "mine"


def test_an_edited_export_and_a_runs_own_input_are_kept(command, tmp_path):
    text = "id,birth_year,salary\n1,1960,50000"
    (tmp_path / "members.csv").write_text(text)
    line = "run members --set members=members.csv --scenarios 2 --out . --export csv --overwrite"
    assert command(line)[0] == command("run manifest.json")[0] == 0
    assert (tmp_path / "members.csv").read_text() == text

    command("run hartog --out out --export csv")
    (tmp_path / "out/account.csv").write_text("edited")
    assert "edited content, such as account.csv" in command("run hartog --out out")[2]
    assert command("run out")[0] == command("run hartog --out out --overwrite")[0] == 0
    assert (tmp_path / "out/account.csv").read_text() == "edited"


@pytest.fixture
def first_and_second(tmp_path):
    first, second = (Experiment("hartog", {"rate": rate}).run() for rate in (0.01, 0.02))
    save_result(first, tmp_path)
    return first, second


@pytest.mark.parametrize(
    "fault", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()]
)
@pytest.mark.parametrize("step", ["write_text", "replace"])
def test_a_failed_save_leaves_the_earlier_result_whole(
    tmp_path, monkeypatch, first_and_second, fault, step
):
    before, usual = contents(tmp_path), getattr(Path, step)

    def failing(self, *arguments, **options):
        if self.name == folders.MANIFEST:
            raise fault
        return usual(self, *arguments, **options)

    monkeypatch.setattr(Path, step, failing)
    with pytest.raises((pa.InputError, KeyboardInterrupt)):
        save_result(first_and_second[1], tmp_path)
    assert contents(tmp_path) == before


def test_after_a_kill_in_mid_save_the_earlier_result_still_loads(
    tmp_path, monkeypatch, first_and_second
):
    first, second = first_and_second
    usual, killed = Path.replace, tmp_path.with_name("killed")

    def photographed(self, target):
        if self.name == folders.MANIFEST and not killed.exists():
            shutil.copytree(tmp_path, killed)
        return usual(self, target)

    monkeypatch.setattr(Path, "replace", photographed)
    save_result(second, tmp_path)
    pd.testing.assert_frame_equal(
        load_result(killed).tables["account"], first.report.tables["account"]
    )
    save_result(second, killed)
    assert load_result(killed).summary == second.report.summary


def test_a_changed_table_or_a_later_format_is_refused(tmp_path, first_and_second):
    manifest = tmp_path / "manifest.json"
    manifest.write_text(manifest.read_text().replace('"format_version": 1', '"format_version": 99'))
    with pytest.raises(pa.InputError, match="Upgrade pensionabm"):
        load_result(tmp_path)
    (tmp_path / "account.parquet").write_bytes(b"")
    with pytest.raises(pa.InputError, match=r"account\.parquet is missing or has been changed"):
        load_result(tmp_path)


def test_text_from_a_user_stays_text_in_a_spreadsheet(command, tmp_path):
    (tmp_path / "m.csv").write_text(
        "id,birth_year,salary,group\n=1+1,1960,50000,@x\n{=2},1961,50000,-y"
    )
    command("run members --set members=m.csv --scenarios 2 --out out --export csv --export xlsx")
    table = pd.read_csv(tmp_path / "out/members.csv")
    assert table[["id", "group"]].to_numpy().tolist() == [["'=1+1", "'@x"], ["{=2}", "'-y"]]
    sheet = openpyxl.load_workbook(tmp_path / "out/tables.xlsx")["members"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [
        ("=1+1", "s"),
        ("{=2}", "s"),
    ]
    assert load_result(tmp_path / "out").tables["members"].index[0] == "=1+1"
