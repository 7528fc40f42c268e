"""DNB's scenario sets: the published parameter sheets, and made-up sets in their layout."""

import json

import numpy as np
import pytest
from dnb_sets import SAMPLE, SHEETS, whole_set, write
from pytest import approx
from schemes import savers, shared_file

import pensionabm as pa
from pensionabm import world
from pensionabm.models import wtp
from pensionabm.readers import read_scenario_set, read_zero_curve

COUNT, YEARS = 7, 20


def blocks(seed=0):
    rng, terms = np.random.default_rng(seed), np.arange(1, 101)[:, None]
    states = 0.02 + rng.uniform(-0.01, 0.01, (3, COUNT, YEARS + 1)) * (np.arange(YEARS + 1) > 0)
    returns = rng.uniform(-1, 2, (3, COUNT, YEARS)) * np.array([0.1, 0.01, 0.02])[:, None, None]
    phi = -terms * (0.01 + 0.0001 * np.arange(YEARS + 1))
    return [*states, *returns, phi, -terms * np.array([0.1, 0.6, 0.2])]


def test_the_sample_workbook_gives_the_published_zero_rates(command):
    path = shared_file(SAMPLE)
    rates = read_zero_curve(path)[[1, 10, 30, 100]]
    assert list(rates) == approx([0.03339, 0.02415, 0.02199, 0.01616], abs=5e-6)
    assert json.loads(command(f"inspect {path} --json")[1])["kind"] == "scenario set"
    market = wtp.scheme(zero_curve=path, members=3).market
    assert market.opening().curve.zero_rate(30) == approx(rates[30])


@pytest.mark.parametrize(
    ("name", "style"),
    [
        ("a.xlsx", {}),
        ("a.csv", {}),
        ("c.csv", {"sep": "\t"}),
        ("b.csv", {"sep": ";", "decimal": ","}),
    ],
)
def test_a_block_of_a_run_follows_its_rows_of_the_set(tmp_path, name, style):
    v, r, pi, equity, _, inflation, phi, psi = tables = blocks()
    market = world.ScenarioSetMarket(read_scenario_set(write(tmp_path / name, tables, **style)))
    model = pa.PensionModel(savers(market=market), scenarios=3, first_scenario=4)
    model.run_until(2005)

    def price(maturity, date):
        states = np.array([each[4:, date] for each in (v, r, pi)])
        return np.exp(phi[maturity - 1, date] + psi[maturity - 1] @ states)

    assert model.market.equity_return == approx(equity[4:, 5] - 0.002)
    assert model.market.inflation == approx(inflation[4:, 5])
    assert model.curve().price(30) == approx(price(30, 6))
    assert model.market.safe_return == approx(1 / price(1, 5) - 1)
    assert model.market.bond_return == approx(price(14, 6) / price(15, 5) - 1)


def test_the_model_takes_both_sets_and_no_more_than_they_hold(tmp_path):
    files = {
        "scenario_set": write(tmp_path / "p.csv", blocks(0)),
        "risk_neutral_set": write(tmp_path / "q.csv", blocks(1)),
    }
    scheme = wtp.scheme(members=3, years=12, **files)
    older = wtp.scheme(members=3, years=12, equity_costs=0, **files)
    for form, seed, costs in ((scheme, 0, 0.002), (older, 0, 0), (scheme.risk_neutral(), 1, 0)):
        result = pa.run(form, scenarios=COUNT, keep="equity_return")
        assert result.values("equity_return") == approx(blocks(seed)[3].T[:12] - costs)
    assert wtp.run(members=3, years=12, **files).scenarios == COUNT
    with pytest.raises(pa.InputError, match="7 scenarios of 20 years"):
        pa.run(scheme, scenarios=COUNT + 1)
    with pytest.raises(pa.InputError, match="covers 20 years"):
        wtp.scheme(members=3, **files)


def with_gap(table):
    table = table.astype(object)
    table[2, 4] = "n/a"
    return table


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
@pytest.mark.parametrize(
    ("block", "damage", "cause"),
    [
        (3, lambda table: 100 * table, "net fractions"),
        (5, lambda table: 1 + table, "net fractions"),
        (1, with_gap, "column 5: 'n/a' is no number"),
        (3, lambda table: table[:-1], "no whole CP2022 set|rows and columns"),
        (7, lambda table: table[:50], "rows and columns"),
    ],
)
def test_a_damaged_set_is_refused_with_the_cause(tmp_path, name, block, damage, cause):
    tables = blocks()
    tables[block] = damage(tables[block])
    with pytest.raises(pa.InputError, match=cause):
        read_scenario_set(write(tmp_path / name, tables))


def test_inspect_names_a_bad_cell_in_the_first_row(tmp_path):
    path = write(tmp_path / "a.csv", blocks())
    path.write_text(path.read_text().replace("0.02", "n/a", 1))
    with pytest.raises(pa.InputError, match="row 1, column 1: 'n/a' is no number"):
        pa.readers.inspect_file(path)


def neutral_run(path, scenarios, years):
    market = world.ScenarioSetMarket(read_scenario_set(path), neutral=True)
    scheme = savers(market=market, last_year=1999 + years)
    result = pa.run(scheme, scenarios=scenarios, keep=["discount", "equity_return"])
    return market, result.values("discount")[1:], np.cumprod(1 + result.values("equity_return"), 0)


def test_a_risk_neutral_set_without_discount_factors_prices_its_bonds_and_equity(tmp_path):
    count, years = 10_000, 20
    tables, _ = whole_set(count, years, neutral=True)
    with (path := tmp_path / "q.csv").open("w") as file:
        for table in tables:
            np.savetxt(file, table, "%.7g", ",")
    market, discount, index = neutral_run(path, count, years)
    states, phi, psi = np.array(tables[:3]), *tables[6:]
    prices = np.exp(phi[:, 0] + psi @ states[:, 0, 0])
    at_one_year_rates = np.exp((phi[0, :-1] + np.tensordot(psi[0], states[..., :-1], 1)).sum(1))
    held_on = np.exp(phi[9, years] + psi[9] @ states[..., years])
    payoffs = np.array([np.ones(count) / prices[years - 1], held_on / prices[years + 9], index[-1]])

    def misses(factors):
        values = payoffs * factors
        return values.mean(axis=1) - 1, values.std(axis=1) / np.sqrt(count)

    left, errors = misses(discount[-1])
    assert (np.abs(left) < 3 * errors).all()
    assert misses(at_one_year_rates)[0][0] < -3 * errors[0]
    assert f"a bond by {left[0]:+.1%}" in market.discounting.notes(years)[0]
    assert f"equity by {left[2]:+.1%}" in market.discounting.notes(years)[0]
    assert neutral_run(path, 5, years)[1] == approx(discount[:, :5], rel=1e-12)


@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("a.csv", lambda yearly: yearly),
        ("b.csv", lambda yearly: yearly.cumprod(axis=1)),
        ("c.xlsx", lambda yearly: np.c_[np.ones(len(yearly)), yearly.cumprod(axis=1)]),
    ],
)
def test_a_set_with_discount_factors_is_discounted_by_those(tmp_path, name, form):
    tables, yearly = whole_set(30, 6, neutral=True)
    real = [*tables[6:], tables[6]] * name.startswith("b")
    path = write(tmp_path / name, [*tables, *real, form(yearly)], (*SHEETS, "9_Disconto"))
    market, discount, _ = neutral_run(path, 30, 6)
    assert discount == approx(yearly.cumprod(axis=1).T)
    assert "by its own factors" in market.discounting.notes(6)[0]


def test_a_further_block_that_does_not_price_the_curve_is_no_discount_factor(tmp_path):
    tables, yearly = whole_set(30, 6, neutral=True)
    market, *_ = neutral_run(write(tmp_path / "q.csv", [*tables, 1 / yearly]), 30, 6)
    assert "fitted to its returns" in market.discounting.notes(6)[0]


def test_the_report_doubts_a_real_world_set_that_is_given_as_the_risk_neutral_one(tmp_path):
    real, neutral = (
        write(tmp_path / f"{each}.csv", whole_set(300, 12, each)[0]) for each in (False, True)
    )
    for path in (real, neutral):
        report = wtp.run(
            members=3, years=12, scenarios=40, scenario_set=real, risk_neutral_set=path
        )
        notes = " ".join(report.notes)
        assert ("Is it a real-world set?" in notes) == (path == real)
        assert "At 12 years, and before control variates, it misprices a bond by" in notes
        assert "Costs of 0.20% a year" in notes
