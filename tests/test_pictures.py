"""The numbers in pictures against the ledger, and that nothing hides them."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.patches import Rectangle
from pytest import approx
from schemes import fund, savers

import pensionabm as pa
from pensionabm import world
from pensionabm.analysis.flows import (
    RETIRED,
    WORKING,
    between_generations,
    by_age_band,
    flow_graph,
    net_transfers,
)
from pensionabm.analysis.grouping import birth_bands
from pensionabm.analysis.replacement import LEFT, STAYED
from pensionabm.models import members, wtp
from pensionabm.money.parties import Party
from pensionabm.plots import label, panels
from pensionabm.plots.captions import signed
from pensionabm.plots.cohorts import plot_transfers
from pensionabm.plots.sankey import Sankey
from pensionabm.plots.style import euros

BANDS = [name.capitalize() for name in (*WORKING, *RETIRED)]


@pytest.fixture(scope="module")
def converted():
    """A fund with a reserve, longevity risk, and people in every band."""
    return pa.Watch(wtp.scheme(members=75, longevity="random", years=12), scenarios=5, year=2036)


def boxes(figure):
    """By name, the lines in each party's box."""
    found = {}
    for text in figure.axes[0].texts:
        if text.get_weight() == "bold":
            lines = found[text.get_text()] = []
        elif not text.get_text().isupper():
            lines.append(text.get_text())
    return found


def kinds(figure):
    return {text.get_text() for text in figure.legends[0].get_texts()}


def band(age):
    bands = RETIRED if age >= 68 else WORKING
    return [name for name, lowest in bands.items() if age >= lowest][-1].capitalize()


@pytest.mark.parametrize("first", [2027, 2036], ids=["all years", "one year"])
def test_each_amount_in_the_flows_is_the_ledgers(converted, first):
    keep = ["default", "cohort_premium", "cohort_pension"]
    model = pa.PensionModel(converted.scheme, first_scenario=converted.scenario, keep=keep)
    model.run_until(2036)
    result = pa.Result.of(model)
    total = {x: result.paths(x)[0].loc[first:].sum() for x in ("premiums", "pensions", "costs")}
    held = pd.DataFrame({x: result.paths(x)[0] for x in ("assets", "buffer", "capital")})
    change = held.loc[2036] - held.loc[first - 1]
    earned = change.sum() - total["premiums"] + total["pensions"] + total["costs"]
    wanted = {
        "Markets": [f"{'gain' if earned > 0 else 'loss'} {euros(abs(earned))}"],
        "Employers": [f"pay {euros(total['premiums'])}"],
        "Households": [f"get {euros(total['pensions'])}"],
        "Providers": [f"get {euros(total['costs'])}"],
    }
    for name, amount in (("Fund", change["assets"]), ("Reserve", change["buffer"])):
        wanted[name] = [f"{'up' if amount > 0 else 'down'} {euros(abs(amount))}"]

    sums = pd.DataFrame(0.0, BANDS, ["pay", "draw", "shared", "convert"])
    for verb, record in (("pay", "cohort_premium"), ("draw", "cohort_pension")):
        for (born, year), amount in result.paths(record)[0].items():
            sums.loc[band(year - born), verb] += amount * (year >= first)
    for row in result.flows().query(f"year >= {first}").itertuples():
        for other, born, sign in (
            (row.payer, row.payee_birth_year, 1),
            (row.payee, row.payer_birth_year, -1),
        ):
            if other in ("fund", "buffer") and pd.notna(born):
                verb = "convert" if row.purpose == "conversion" else "shared"
                sums.loc[band(row.year - born), verb] += sign * row.amount
    for name, row in sums.iterrows():
        wanted[name] = [
            f"{x} {(signed if x == 'shared' else euros)(row[x])}" for x in sums if row[x]
        ]

    assert boxes(converted.plot_flows(so_far=first == 2027, returns=True)) == wanted
    plain = converted.plot_flows(so_far=first == 2027)
    assert boxes(plain).items() < wanted.items()
    assert f"returns of {signed(earned)}" in " ".join(plain.texts[0].get_text().split())


def test_transfers_show_by_default_and_returns_on_request(converted):
    transfers = {"Risk sharing", "Longevity result", "Conversion", "Deaths and disability", "Costs"}
    assert kinds(converted.plot_flows(so_far=True)) == transfers
    assert "Investment gains" in kinds(converted.plot_flows(so_far=True, returns=True))
    assert kinds(pa.Watch(fund(), scenarios=2).plot_flows()) == {"Premiums", "Pensions"}


def test_a_longevity_result_that_each_cohort_bears_itself_is_no_transfer():
    scheme = wtp.scheme(members=20, longevity="random", longevity_bearer="cohort", years=12)
    graph = flow_graph(by_age_band(pa.run(scheme, scenarios=1).flows(), 68), 2030)
    assert "longevity" in {purpose for *_, purpose in graph.edges(keys=True)}
    assert "longevity" not in {why for *_, why in between_generations(graph).edges(keys=True)}


def test_capital_that_members_bring_has_a_place():
    people = world.Members([world.Member(id="a", birth_year=1973, capital=5000)])
    watch = pa.Watch(savers(members=people), scenarios=2, year=2003)
    assert "Employers" in boxes(watch.plot_flows(so_far=True, returns=True))


def test_every_label_lies_in_a_box_or_above_all_ribbons(converted):
    figure = converted.plot_flows(so_far=True, returns=True)
    FigureCanvasAgg(figure)
    (axes,) = figure.axes
    rooms = [each.get_window_extent() for each in axes.patches if isinstance(each, Rectangle)]
    for text in axes.texts:
        at = text.get_window_extent()
        inside = any(room.contains(*at.min) and room.contains(*at.max) for room in rooms)
        assert inside or at.y0 > axes.bbox.y1, text


def test_a_legend_lies_below_its_axis():
    figure, (axes,) = panels()
    for name in ("one", "two"):
        axes.plot([0, 1], label=name)
    label(axes, "Title", "x", "y")
    FigureCanvasAgg(figure).draw()
    legend = axes.get_legend().get_window_extent()
    assert 0 <= legend.y0 < legend.y1 < axes.xaxis.get_tightbbox().y0


def test_a_reserve_is_called_that_and_a_buffer_is_not(converted):
    for watch, name in ((converted, "Reserve"), (pa.Watch(savers(), scenarios=5), "Buffer")):
        assert name in boxes(watch.plot_flows())
    assert "Reserve" in [axes.get_title("left") for axes in converted.plot_fans().axes]
    assert "reserve" in converted.plot_transfers().axes[0].get_title("left")


def test_bars_by_age_and_the_heat_map_hold_the_ledgers_amounts(converted):
    bars = converted.plot_by_age().axes[0].patches
    assert sum(bar.get_height() for bar in bars) == approx(converted.summary()["capital"])
    assert np.diff([bar.get_x() for bar in bars]) == approx(5)

    watch = pa.Watch(fund(wages=world.Wages(base_year=2000, growth=0)), scenarios=2, year=2010)
    cells, paths = watch.plot_transfers().axes[0].images[0].get_array(), watch.followed.paths
    np.testing.assert_allclose(
        cells.sum(axis=0), (paths("pensions") - paths("premiums"))[0], atol=1e-6
    )


def test_one_spike_does_not_set_a_heat_maps_scale():
    table = pd.DataFrame(100.0, range(1980, 1990), range(2000, 2010))
    table.iloc[3, 3] = 1e7
    assert plot_transfers({"": table}).axes[0].images[0].norm.vmax == 100


@pytest.mark.parametrize(("a_year", "bands"), [(100, 60), (25, 12), (2, 6)])
def test_birth_years_are_pooled_as_far_as_members_are_few(a_year, bands):
    lives = pd.DataFrame({"birth_year": np.repeat(np.arange(1943, 2003), a_year)})
    labels = birth_bands(lives, least=100)
    assert labels.value_counts().tolist() == [len(lives) / bands] * bands
    assert labels.mean() == approx(1972.5)


def test_the_curve_of_net_benefits_has_the_means_of_its_bands():
    report = wtp.run(members=150, years=12, scenarios=4)
    people = report.tables["members"].query("status == 'retired'")
    lines = report.figures["net_benefit"]().axes[1].lines
    born, amounts = next(each for each in lines if each.get_label() == "Retired").get_data()
    oldest = people[people["birth_year"] < people["birth_year"].min() + 10]
    assert len(born) == 3
    assert born[0] == approx(oldest["birth_year"].mean())
    assert amounts[0] == approx(np.average(oldest["reform"], weights=oldest["count"]))


def test_replacement_rates_keep_those_who_left_apart():
    scheme = members.scheme(members=30, birth_years=1, leaving=0.02, unemployment=0, disability=0)
    result = pa.run(scheme.replace(market=world.FixedReturn(rate=0.02)), scenarios=1).members
    rates, lives = result.replacement_rates()["p50"], result.lives
    left = (lives["retired_at"] - lives["last_worked_at"]).reindex(rates.index) != 1
    drawn = {
        each.get_label(): each.get_ydata()[0] for each in result.plot_groups("all").axes[0].lines
    }
    for name, own in ((STAYED, rates[~left]), (LEFT, rates[left])):
        assert drawn[name] == approx(own.quantile(0.5, "lower"), abs=1e-3)
    assert drawn[LEFT] < drawn[STAYED]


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
