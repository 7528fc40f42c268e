"""Reading a history of returns. The files are made up here."""

import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import pensionabm as pa
from pensionabm.models import palmnet
from pensionabm.models.palmnet.history import real_history

EQUITY = {
    "NLD": 0.122,
    "USA": 0.071,
    "GBR": 0.02,
    "DEU": 0.02,
    "FRA": 0.02,
    "CHE": 0.02,
    "JPN": 0.224,
}


def table(countries=("NLD", "USA")):
    """Inflation is 2%, so real returns are 10% (NLD), 5% (USA), 20% (JPN) and else 0."""
    rows = [
        (country, year, EQUITY[country], 0.03 + (year - 1959) / 1000, 50 * 1.02 ** (year - 1950))
        for country in countries
        for year in range(1950, 2010)
    ]
    return pd.DataFrame(
        rows, columns=["country", "year", "equity_total_return", "long_rate", "cpi_index"]
    )


def macrohistory(frame):
    names = {
        "country": "iso",
        "equity_total_return": "eq_tr",
        "long_rate": "ltrate",
        "cpi_index": "cpi",
    }
    frame = frame.rename(columns=names)
    return frame.assign(ltrate=100 * frame["ltrate"], country="A name")


def with_title(frame, path):
    path.write_text(f"Rendementen\n\n{frame.to_csv(index=False)}\nBron: één test\n", "cp1252")


WRITERS = {
    "plain.csv": lambda frame, path: frame.to_csv(path, index=False),
    "jst.csv": lambda frame, path: macrohistory(frame).to_csv(path, index=False),
    "jst.xlsx": lambda frame, path: macrohistory(frame).to_excel(path, index=False),
    "jst.dta": lambda frame, path: macrohistory(frame).to_stata(path, write_index=False),
    "dutch.csv": lambda frame, path: frame.to_csv(path, sep=";", decimal=",", encoding="utf-8-sig"),
    "unicode.txt": lambda frame, path: frame.to_csv(path, sep="\t", encoding="utf-16"),
    "shuffled.csv": lambda frame, path: frame[::-1].rename(columns=str.title).to_csv(path),
    "titled.csv": with_title,
}


@pytest.mark.parametrize("name", WRITERS)
def test_an_ordinary_file_gives_the_real_returns_and_rates(tmp_path, name):
    WRITERS[name](table(), tmp_path / name)
    history = real_history(tmp_path / name)
    assert history.equity_returns == approx(np.full(44, 0.075))
    assert history.long_rates == approx(0.01 + np.arange(45) / 1000)
    assert len(history.notes) == 3


def test_with_all_regions_the_papers_weights_apply(tmp_path):
    table(EQUITY).to_csv(tmp_path / "all.csv")
    history = real_history(tmp_path / "all.csv")
    assert history.equity_returns == approx([0.075] * 5 + [0.045] * 5 + [0.055] * 34)
    assert history.notes == ()


def test_each_path_replays_its_own_years_and_ends_with_2003(tmp_path):
    frame = table()
    frame.loc[frame["year"] == 1990, "equity_total_return"] = -0.49
    frame.to_csv(tmp_path / "crash.csv")
    settings = {"variant": "historical", "history": tmp_path / "crash.csv"}
    returns = pa.run(palmnet.scheme(**settings), scenarios=44).paths("equity_return")
    assert returns.loc[2003].tolist() == [0.2] * 44
    assert [returns[0][2034], returns[30][2004]] == approx([0.5 * 1.0175 - 1] * 2)
    report = palmnet.run(**settings)
    ends = report.tables["premium"].apply(pd.Series.last_valid_index)
    assert ends.tolist() == list(range(2047, 2003, -1))
    assert report.figures["paths"]().axes[0].lines


def spoilt(column, value):
    return lambda frame: frame.assign(
        **{column: frame[column].astype(object).mask(frame.index == 20, value)}
    )


FAULTS = {
    "has no long rate of NLD for 1959": lambda frame: frame.drop(columns="long_rate"),
    "row 22, column long_rate: 'high' is no number": spoilt("long_rate", "high"),
    "row 22, column long_rate: '4.5' is not from -5% to 50%": spoilt("long_rate", 4.5),
    "row 22, column cpi_index: '74,3' is no number": spoilt("cpi_index", "74,3"),
    "has no equity return of NLD for 1970": spoilt("equity_total_return", None),
    "'1971' comes twice for one country": spoilt("year", 1971),
    "for NLD, prices must be one unbroken index": spoilt("cpi_index", 7),
    "or last year = 100": lambda frame: frame.assign(cpi_index=102),
    "for JPN, prices must": lambda frame: pd.concat([frame, table(["JPN"]).assign(cpi_index=0.02)]),
    "must be net: 0.05": lambda frame: frame.assign(equity_total_return=1.07),
    "has no equity return of USA for 1960, 1961": lambda frame: frame.query("country == 'NLD'"),
    "ltrate must be in percent": lambda frame: frame.rename(columns={"long_rate": "ltrate"}),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named_with_its_place(tmp_path, message):
    FAULTS[message](table()).to_csv(tmp_path / "returns.csv", index=False)
    with pytest.raises(pa.InputError, match=re.escape(message)):
        real_history(tmp_path / "returns.csv")
