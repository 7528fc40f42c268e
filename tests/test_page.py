"""What the browser shows and takes, without a browser."""

import gzip
import json
import socket
import tempfile
from importlib import metadata
from pathlib import Path

import pytest
from schemes import ROOT

import pensionabm as pa
from pensionabm.models import MODELS, Experiment, load
from pensionabm.runs.app import offer, uploads
from pensionabm.runs.app.fields import Field
from pensionabm.runs.app.views import TABS, Looking
from pensionabm.runs.app.visit import Visit

MEMBERS = (ROOT / "runs/examples/members.csv").read_bytes()
LIFE_TABLE = (
    "age,death_probability\n"
    + "".join(f"{age},{min(1, 1e-4 * 1.095**age):.6f}\n" for age in range(105))
).encode()
CURVE = ("maturity,zero_rate\n" + "".join(f"{years},0.031\n" for years in range(1, 101))).encode()


@pytest.fixture
def small(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(offer, "SCENARIOS", 21)
    monkeypatch.setitem(offer.OPENINGS, "loois-boeijen", {"working_years": 5, "cohorts": 8})
    monkeypatch.setitem(offer.OPENINGS, "wtp", {"members": 12, "years": 13})


def test_every_tab_draws(small):
    visit = Visit("wtp")
    assert isinstance(TABS["Compare"](visit, Looking()), str)
    visit.crash(0.3)
    visit.reform("life_cycle", {"rule": "FixedMix", "equity": "0.1"})
    for name, draw in TABS.items():
        figure = draw(visit, Looking(name))
        assert any(axes.has_data() for axes in figure.axes), name


def test_a_crash_hits_both_policies_and_a_reform_only_one(small):
    visit = Visit("loois-boeijen")
    visit.crash(0.3)
    assert visit.baseline == visit.experiment
    visit.reform("sharing", {"rule": "NoSharing"})
    assert visit.baseline.shocks == visit.experiment.shocks
    assert visit.who_gains()["euros"].abs().max() > 100
    visit.reset()
    assert (visit.experiment.shocks, visit.experiment.reforms) == ((), ())


def test_a_shock_in_an_experiment_is_not_counted_as_the_contracts_doing():
    parameters = {"contract": "none", "working_years": 5, "cohorts": 3}
    crashed = Experiment(
        "loois-boeijen", parameters, shocks=[{"year": 2018, "size": -0.5}], scenarios=50
    )
    assert crashed.run().report.summary["welfare_total"] == 0


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda visit: visit.set_parameter("members", "members.csv"), "no file"),
        (lambda visit: visit.set_parameter("mortality", "table.csv"), "no file"),
        (lambda visit: visit.set_parameter("experience", "factors.csv"), "no file"),
        (lambda visit: visit.set_parameter("members", {"file": "a.csv"}), "no file"),
        (lambda visit: visit.set_parameter("members", "900000"), "up to 2,000 members"),
        (lambda visit: visit.set_sample("scenarios", "1000000"), "up to 1,000 scenarios"),
        (lambda visit: visit.set_sample("seed", "-1"), "whole number"),
        (lambda visit: visit.set_rule("sharing", {"rule": "mine:Rule"}), "its own list"),
        (lambda visit: visit.reform("sharing", {"rule": "mine:Rule"}), "its own list"),
        (lambda visit: visit.set_rule("premium", {"rule": "FixedPremium"}), "needs a value"),
    ],
)
def test_what_a_visitor_may_not_ask_changes_nothing(small, action, message):
    visit = Visit("wtp")
    before = (visit.experiment, visit.watch)
    with pytest.raises(pa.InputError, match=message):
        action(visit)
    assert (visit.experiment, visit.watch) == before


def test_a_long_run_is_refused(small):
    with pytest.raises(pa.InputError, match="up to 300 years"):
        Visit("loois-boeijen").set_parameter("cohorts", "1000")


def test_the_toml_gives_the_screen_and_its_pictures(small, command):
    visit = Visit("loois-boeijen")
    visit.set_parameter("volatility", "0.25")
    visit.set_follow("good")
    visit.step()
    visit.crash(0.2)
    visit.reform("sharing", {"rule": "SymmetricSharing", "target": "6000", "share": "0.5"})
    Path("screen.toml").write_text(visit.toml())
    on_screen = {f"view_{name}": value for name, value in visit.watch.summary().items()}
    for line in ("run screen.toml --out saved --json", "run saved/manifest.json --json"):
        assert on_screen.items() <= json.loads(command(line)[1])["summary"].items()
    pictures = {"flows", "flows_so_far", "by_age", "transfers", "fans"}
    assert pictures < {path.stem for path in Path("saved").glob("*.png")}


def test_serve_names_the_remedy(command, monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        status, _, error = command(f"serve --port {taken.getsockname()[1]}")
    assert (status, error.count("\n")) == (2, 1)
    assert "Try --port" in error

    def missing(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "version", missing)
    status, _, error = command("serve")
    assert (status, error.count("\n")) == (2, 1)
    assert 'pip install ".[serve]"' in error


def test_a_change_keeps_the_scenario_and_a_new_choice_ranks_in_the_year_on_screen(small):
    visit = Visit("loois-boeijen")
    visit.set_follow("bad")
    scenario = visit.watch.scenario
    visit.step()
    visit.crash(0.3)
    visit.set_parameter("volatility", "0.1")
    assert (visit.watch.scenario, visit.ranks_as_asked) == (scenario, False)
    visit.set_follow("bad")
    assert (round(visit.watch.percentile), visit.ranks_as_asked) == (5, True)


def test_a_published_fund_keeps_its_own_members(small):
    def members(given):
        return offer.with_own_members("wtp", given).get("members")

    assert members({"variant": "capgemini", "members": 12}) is None
    assert members({"variant": "capgemini", "members": "50"}) == "50"
    assert members({"variant": "typical"}) == 12


@pytest.mark.parametrize("model", MODELS)
def test_each_setting_has_one_place_and_its_text_gives_its_value_back(model):
    main, folded = offer.arranged(model)
    declared, values = offer.parameters(model), load(model).Parameters()
    assert 5 <= len(main) <= 6
    assert sorted(sum(folded.values(), main)) == sorted(each.name for each in declared)
    for each in declared:
        field, value = Field(each, ""), getattr(values, each.name)
        assert "fraction" not in field.unit
        assert field.text(value) in (field.choices or [field.text(value)])
        if (read := field.value(field.text(value))) is not None:
            again = getattr(load(model).Parameters(**{each.name: read}), each.name)
            assert again == (pytest.approx(value, rel=1e-11) if isinstance(value, float) else value)


def test_a_fraction_is_typed_and_refused_as_a_percentage():
    field = Field(next(each for each in offer.parameters("wtp") if each.name == "premium"), "")
    assert (field.text(0.07), field.unit) == ("7", "% of the base")
    assert [field.value(text) for text in ("1.1", " 25% ", "")] == [0.011, 0.25, None]
    with pytest.raises(pa.InputError, match=r"220% is not allowed.*at most 100%"):
        field.value("220")
    for text in ("2,5", "nan", "much", "1e999"):
        with pytest.raises(pa.InputError, match="no percentage"):
            field.value(text)


@pytest.fixture
def disk(tmp_path, monkeypatch):
    """Lists what the server has on disk."""
    (folder := tmp_path / "server").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return lambda: sorted(each.name for each in folder.rglob("*") if each.is_file())


def test_files_are_shown_first_used_as_a_script_uses_them_and_deleted(small, disk):
    visit = Visit("wtp")
    files = {"members": MEMBERS, "mortality": LIFE_TABLE, "zero_curve": CURVE}
    for count, (name, content) in enumerate(files.items()):
        Path(f"{name}.csv").write_bytes(content)
        visit.receive(f"../elsewhere/{name}.csv", content)
        assert visit.arrival.found == pa.readers.inspect_file(f"{name}.csv")
        assert len(disk()) == count
        visit.use_file()
    assert disk() == ["members.csv", "mortality.csv", "zero_curve.csv"]
    assert visit.baseline == visit.experiment

    Path("screen.toml").write_text(visit.toml())
    scheme = load("wtp").scheme(years=13, **{name: f"{name}.csv" for name in files})
    for each in (scheme, Experiment.read("screen.toml").scheme()):
        assert (
            pa.Watch(each, follow=visit.watch.scenario, scenarios=1).summary()
            == visit.watch.summary()
        )

    visit.remove_file("members")
    assert (visit.experiment.parameters["members"], len(disk())) == (12, 2)
    visit.close()
    assert disk() == []


def test_a_file_is_its_visitors_alone_and_a_new_one_replaces_it(small, disk):
    visit, other = Visit("wtp"), Visit("wtp")
    for rows in (13, 6):
        visit.receive("mine.csv", b"\n".join(MEMBERS.splitlines()[:rows]))
        visit.use_file()
        assert (len(visit.watch.scheme.members), disk()) == (rows - 1, ["mine.csv"])
    for name in ("mine.csv", str(visit.folder.path / "mine.csv")):
        with pytest.raises(pa.InputError, match="no file"):
            other.set_parameter("members", name)
    with pytest.raises(pa.InputError, match="no file"):
        visit.set_parameter("members", "../mine.csv")
    visit.choose_model("hartog")
    assert disk() == []


def test_a_file_that_cannot_be_read_says_why_and_takes_options(small, disk):
    visit = Visit("wtp")
    visit.receive("mine.csv", MEMBERS.replace(b"birth_date", b"xq"))
    assert "mine.csv" in visit.arrival.refusal
    assert tempfile.tempdir not in visit.arrival.refusal
    visit.read_as("columns.birth_date=xq")
    visit.use_file()
    assert visit.watch.scheme.members.table["birth_year"].iloc[0] == 2003
    visit.choose_model("hartog")
    visit.receive("curve.csv", CURVE)
    assert "choose the model wtp" in visit.arrival.refusal


def test_a_file_that_the_model_refuses_changes_nothing(small, disk, monkeypatch):
    visit = Visit("wtp")
    monkeypatch.setattr(offer, "MOST_IN_A_FILE", 5)
    visit.receive("mine.csv", MEMBERS)
    with pytest.raises(pa.InputError, match="up to 5 members"):
        visit.use_file()
    assert (visit.experiment, disk()) == (offer.opening("wtp"), [])


def test_a_large_file_is_refused_also_when_packed(monkeypatch):
    with pytest.raises(pa.InputError, match="over 10 MB"):
        uploads.Upload.received("a.csv", bytes(uploads.MOST_BYTES + 1))
    monkeypatch.setattr(uploads, "_MOST_UNPACKED", 10**6)
    with pytest.raises(pa.InputError, match="unpacks to over 1 MB"):
        uploads.Upload.received("a.csv.gz", gzip.compress(bytes(2 * 10**6)))
