"""DNB's scenario sets: the published parameter sheets, and made-up sets in their layout."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from schemes import savers, shared_file

import pensionabm as pa
from pensionabm import world
from pensionabm.models import wtp
from pensionabm.readers import read_scenario_set, read_zero_curve

COUNT, YEARS = 7, 20
SHEETS = (
    *(f"{each}_Toestandsvariabele_{each}" for each in (1, 2, 3)),
    *("4_Aandelenrendement", "5_Prijsinflatie_EU", "6_Prijsinflatie_NL"),
    *("7_Renteparameter_phi_N", "8_Renteparameter_Psi_N"),
)


def blocks(seed=0):
    rng, terms = np.random.default_rng(seed), np.arange(1, 101)[:, None]
    states = 0.02 + rng.uniform(-0.01, 0.01, (3, COUNT, YEARS + 1)) * (np.arange(YEARS + 1) > 0)
    returns = rng.uniform(-1, 2, (3, COUNT, YEARS)) * np.array([0.1, 0.01, 0.02])[:, None, None]
    phi = -terms * (0.01 + 0.0001 * np.arange(YEARS + 1))
    return [*states, *returns, phi, -terms * np.array([0.1, 0.6, 0.2])]


def write(path, tables, **style):
    if path.suffix == ".csv":
        texts = (pd.DataFrame(each).to_csv(header=False, index=False, **style) for each in tables)
        path.write_text("".join(texts))
        return path
    with pd.ExcelWriter(path) as book:
        for name, table in zip(SHEETS, tables, strict=False):
            pd.DataFrame(table).to_excel(book, sheet_name=name, header=False, index=False)
    return path


def test_the_sample_workbook_gives_the_published_zero_rates(command):
    path = shared_file("data/as-published/cp2022-p-scenarioset-20k-2024q1-essentials.xlsx")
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

    assert model.market.equity_return == approx(equity[4:, 5])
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
    for form, seed in ((scheme, 0), (scheme.risk_neutral(), 1)):
        result = pa.run(form, scenarios=COUNT, keep="equity_return")
        assert result.values("equity_return") == approx(blocks(seed)[3].T[:12])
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
