"""What the browser shows, without a browser."""

import json
import socket
from importlib import metadata
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from schemes import fund, savers

import pensionabm as pa
from pensionabm.analysis.flows import by_age_band, flow_graph, net_transfers
from pensionabm.models import Experiment
from pensionabm.money.parties import Party
from pensionabm.plots.sankey import Sankey
from pensionabm.plots.style import euros
from pensionabm.runs.app import offer
from pensionabm.runs.app.views import TABS, Looking
from pensionabm.runs.app.visit import Visit


def test_the_followed_scenario_is_one_of_an_ordinary_run():
    watches = {
        name: pa.Watch(fund(), scenarios=41, seed=3, follow=name, year=2019)
        for name in ("bad", "median", "good")
    }
    result = pa.run(fund(), scenarios=41, seed=3)
    order = (1 + result.paths("equity_return")).prod().argsort()
    assert [each.scenario for each in watches.values()] == order.iloc[[2, 20, 38]].tolist()
    for watch in watches.values():
        fan, paths = watch.fans()["funding_ratio"], result.paths("funding_ratio")
        np.testing.assert_allclose(fan["followed"], paths[watch.scenario], rtol=1e-12)
        np.testing.assert_allclose(fan["p50"], paths.median(axis=1), rtol=1e-12)


@pytest.mark.parametrize("scheme", [fund(costs=500), savers()], ids=["rights", "capital"])
def test_ribbons_are_the_years_money_and_do_not_overlap(scheme):
    result = pa.run(scheme, scenarios=1)
    for year in range(2008, 2016):
        graph = flow_graph(by_age_band(result.flows(), 30), year)
        sankey = Sankey(graph)
        assert sankey.parties["employers"].paid == approx(result.paths("premiums")[0][year])
        assert sankey.parties["households"].received == approx(result.paths("pensions")[0][year])
        held = sum(result.paths(name)[0] for name in ("assets", "capital", "buffer"))
        inside = [each for each in sankey.parties.values() if 0 < each.column < 4]
        assert sum(each.received - each.paid for each in inside) == approx(held.diff()[year])
        for upper, lower in combinations(sorted(sankey.parties.values(), key=lambda p: -p.top), 2):
            assert upper.column != lower.column or upper.top - upper.height > lower.top
        assert all(-1e-9 <= each.top - each.height < each.top <= 1 for each in inside)


def test_a_lump_sum_leaves_from_the_retired_side_and_a_loss_goes_to_the_markets():
    crashed = savers(events=[pa.EquityShock(year=2010, size=-0.9)])
    graph = flow_graph(by_age_band(pa.run(crashed, scenarios=1).flows(), 30), 2010)
    assert list(graph.predecessors(Party("households"))) == [Party("under 75")]
    assert graph.has_edge(Party("under 35"), Party("markets"), "return")
    assert graph.has_edge(Party("buffer"), Party("under 75"), "sharing")


def test_net_transfers_through_a_buffer_that_ends_empty_add_up_to_nothing():
    transfers = net_transfers(pa.run(savers(), scenarios=1).flows())
    assert transfers.abs().max().max() > 100
    np.testing.assert_allclose(transfers.sum(), 0, atol=1e-9)


def test_short_euros():
    amounts = [0, 950.4, 999.7, 12_340, -1.5e6, 427e9]
    assert list(map(euros, amounts)) == ["€0", "€950", "€1k", "€12.3k", "\u2212€1.5 m", "€427 bn"]


@pytest.fixture
def small(monkeypatch):
    monkeypatch.setitem(offer.OPENINGS, "members", {"members": 12, "birth_years": 2})
    monkeypatch.setitem(offer.OPENINGS, "loois-boeijen", {"working_years": 5, "cohorts": 8})


def test_every_tab_draws(small):
    visit = Visit("members")
    assert isinstance(TABS["Compare"](visit, Looking()), str)
    visit.crash(0.3)
    visit.reform("investment", {"rule": "FixedMix", "equity": "0.1"})
    for name, draw in TABS.items():
        figure = draw(visit, Looking())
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
        (lambda visit: visit.set_parameter("members", "900000"), "up to 2,000 members"),
        (lambda visit: visit.set_sample("scenarios", "1000000"), "up to 1,000 scenarios"),
        (lambda visit: visit.set_sample("seed", "-1"), "whole number"),
        (lambda visit: visit.set_rule("sharing", {"rule": "mine:Rule"}), "its own list"),
        (lambda visit: visit.reform("sharing", {"rule": "mine:Rule"}), "its own list"),
        (lambda visit: visit.set_rule("premium", {"rule": "FixedPremium"}), "needs a value"),
    ],
)
def test_what_a_visitor_may_not_ask_changes_nothing(small, action, message):
    visit = Visit("members")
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
