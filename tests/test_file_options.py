"""A file's options and notes reach every way of running."""

import io
import json

import pandas as pd
import pytest
from made_up import AGES, lines, q, save
from pytest import approx

import pensionabm as pa
from pensionabm import readers
from pensionabm.base.errors import InputWarning
from pensionabm.models import Experiment, load_result, members, palmnet, wtp
from pensionabm.plots.members import plot_groups
from pensionabm.plots.sweeps import plot_sweep

ODD = {
    "Uitleg": ["Lees mij"],
    "Data": ["Export", ("Wie", "Wanneer", "Wat", "Hoe"), ("a", 1955, 4000, 1), ("b", 1950, 0, 9)],
}
SETTINGS = {
    "sheet": "Data",
    "header_row": 2,
    "columns.id": "Wie",
    "columns.birth_year": "B",
    "columns.salary": "Wat",
    "columns.status": "Hoe",
    "units.salary": "monthly",
    "codes.status.1": "active",
    "codes.status.9": "retired",
}
SMALL = "--scenarios 2 --workers 1"


def chances(folder, scale=1, ages=AGES):
    return save(folder, lines("age,qx", [(x, scale * q(x)) for x in ages]), f"q{scale}")


def test_any_file_has_a_way_in(command, tmp_path):
    save(tmp_path, ODD)
    status, _, error = command("inspect file.xlsx")
    assert (status, "sheet Data, row 2: Wie, Wanneer, Wat, Hoe" in error) == (2, True)
    line = "inspect file.xlsx " + " ".join(f"--set {x}={each}" for x, each in SETTINGS.items())
    found = json.loads(command(f"{line} --json")[1])
    assert (found["summary"]["total_salary"], found["summary"]["retired"]) == (48_000, 1)
    assert [each["taken_for"] for each in found["columns"]] == [
        "id",
        "birth_year",
        "salary",
        "status",
    ]
    assert "C Wat salary per month" in " ".join(command(line)[1].split())


def test_an_experiment_file_and_a_manifest_keep_a_files_options(command, tmp_path):
    save(tmp_path, ODD)
    options = lines([f"{name} = {value!r}" for name, value in SETTINGS.items()])
    text = 'model = "members"\n[parameters]\nfirst_year = 2015\n'
    text += f'[parameters.members]\nfile = "file.xlsx"\n{options}'
    (tmp_path / "e.toml").write_text(text)
    assert Experiment.read("e.toml").scheme().members.column("salary").tolist() == [48_000, 0]
    assert command(f"run e.toml --set members.units.salary=weekly {SMALL} --out out")[0] == 0
    saved = load_result("out")
    assert "salary is converted from the file's unit" not in " ".join(saved.manifest["notes"])
    assert saved.experiment().scheme().members.column("salary").tolist() == [208_000, 0]
    (tmp_path / "again.toml").write_text(saved.experiment().to_toml())
    assert Experiment.read("again.toml").scheme().members.column("salary")[0] == 208_000


def test_a_runs_advice_names_the_files_parameter(command, tmp_path):
    chances(tmp_path, 1000)
    line = f"run members --set members=3 --set birth_years=1 --set mortality=q1000.csv {SMALL}"
    assert '"mortality.units.death_probability=per 1000"' in command(line)[2]
    assert (
        "like mortality.sheet" in command("run members --set mortality=q1000.csv --set sheet=a")[2]
    )
    options = {"mortality.units.death_probability": "per 1000"}
    scheme = members.scheme(members=1, mortality=tmp_path / "q1000.csv", **options)
    assert scheme.mortality.death_probabilities[65] == approx(q(65))


@pytest.mark.parametrize(
    "line", ["run members", "compare members members", "sweep members --vary mortality.sex=m,f"]
)
def test_what_inspect_notes_is_noted_by_every_command(command, tmp_path, line):
    chances(tmp_path, ages=range(81))
    save(tmp_path, "id,birth_year,salary,accrued,count\na,1956,50000,9,40\nb,1962,50000,9,")
    files = "--set members=file.csv --set mortality=q1.csv"
    status, _, printed = command(f"{line} {files} {SMALL}")
    notes = [*readers.inspect_file("file.csv").notes[:1], "The table ends at 80"]
    assert status == 0
    assert [x for x in [*notes, "retire at once", "share one drawn life"] if x not in printed] == []


@pytest.mark.parametrize("scale", [1, 100])
def test_a_whole_runs_percent_and_decimal_leave_a_sensible_file_alone(tmp_path, scale):
    people = save(tmp_path, "id;birth_year;salary;fte\n1;1980;45.000;80")
    curve = save(tmp_path, f"maturity,rate\n1,{0.02 * scale}\n30,{0.02 * scale}", "curve")
    files = {"members": people, "mortality": chances(tmp_path, scale), "zero_curve": curve}
    scheme = wtp.scheme(**files, percent=True, decimal="comma")
    assert scheme.members.table.loc["1", ["salary", "part_time"]].tolist() == [45_000, 0.8]
    assert scheme.mortality.death_probabilities[65] == approx(q(65))
    assert (
        scheme.market
        == wtp.scheme(members=1, zero_curve=curve, **{"zero_curve.percent": scale > 1}).market
    )
    assert scheme.market != wtp.scheme(members=1).market


def test_a_script_is_warned_of_a_doubt(tmp_path):
    with pytest.warns(InputWarning, match="ends at 80"):
        members.scheme(members=1, mortality=chances(tmp_path, ages=range(81)))
    with pytest.warns(InputWarning, match="This is table EUR"):
        curve = readers.read_zero_curve(save(tmp_path, "maturity,USD,EUR\n1,0.04,0.02"))
    assert "table=USD" in curve.attrs["notes"][0]


def test_options_are_checked_before_a_run():
    with pytest.raises(pa.InputError, match=r"options of history.*Did you mean 'sheet'"):
        palmnet.Parameters(**{"history.shet": "a"})
    with pytest.raises(pa.InputError, match="takes no options"):
        wtp.Parameters(**{"scenario_set.sheet": "a"})
    notes = members.Parameters(**{"mortality.sheet": "a"}).without_effect()
    assert notes == ["The options of mortality have no effect, as it is no file."]


def test_a_label_with_dollar_signs_stays_text():
    label = "from_$30k_$50k"
    columns = ["p5", "p50", "p95", "moneys_worth", "moneys_worth_se"]
    frame = pd.DataFrame(1.0, ["other", label], columns)
    points = pd.DataFrame({"file": ["a", label], "also": [label, "b"]})
    for figure in (
        plot_groups(frame, frame, label),
        plot_sweep(points, pd.DataFrame({"x": [1, 2]})),
    ):
        figure.savefig(io.BytesIO(), dpi=20)
        assert figure.axes[0].get_xticklabels()[1].get_text() == label
