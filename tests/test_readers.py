"""An ordinary file gives what a clean one gives. These files are made up here."""

import json
import re
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from schemes import ROOT, savers

import pensionabm as pa
from pensionabm import readers, world
from pensionabm.base import limits
from pensionabm.models import members
from pensionabm.readers import numbers

STYLES = st.fixed_dictionaries(
    {
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
        "sep": st.sampled_from(",;\t"),
        "decimal": st.sampled_from(".,"),
        "lineterminator": st.sampled_from(["\n", "\r\n"]),
        "header": st.sampled_from(
            [str, str.upper, lambda name: f" {name.title().replace('_', ' ')} "]
        ),
        "titled": st.booleans(),
        "kind": st.sampled_from(["text", "text", "text", "xlsx", "parquet", "frame"]),
    }
)
SEEDS = st.integers(0, 1000).map(np.random.default_rng)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "table"

    def save(frame, header=str, titled=False, kind="text", encoding="utf-8", **style):
        frame = frame.rename(columns=lambda name: header(str(name)))
        if kind == "frame":
            return frame
        if kind == "xlsx":
            frame.to_excel(path, index=False, startrow=2 * titled, engine="openpyxl")
        elif kind == "parquet":
            frame.to_parquet(path)
        else:
            text = frame.to_csv(index=False, **style)
            path.write_bytes(
                (f"Één overzicht\n\n{text}\nBron: eigen\n" if titled else text).encode(encoding)
            )
        return path

    return save


@settings(max_examples=60)
@given(
    st.integers(-(10**11), 10**11),
    st.sampled_from([".,", ",.", " ,", "'."]),
    st.sampled_from(["{}", "€ {}", "{} EUR", "€{}"]),
)
def test_amounts_come_back_in_any_notation(cents, marks, sign):
    text = sign.format(f"{cents / 100:,.2f}".translate(str.maketrans(",.", marks)))
    assert [each for each in numbers.read(text) if each is not None] == [cents / 100]


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ("45.000", 45, 45_000),
        ("€ 45.000,-", 45, 45_000),
        ("0,800", None, 0.8),
        ("1.234.567", None, 1_234_567),
        ("80 %", 0.8, 0.8),
        ("(0.05)", -0.05, None),
        ("5,5-", None, -5.5),
        ("1,2E-05", None, 1.2e-5),
        ("3.236E-02", 0.03236, None),
        ("1.2.3", None, None),
        ("12 34", None, None),
        ("(5", None, None),
        ("inf", None, None),
    ],
)
def test_what_a_text_can_mean(text, point, comma):
    assert numbers.read(text) == (point, comma)


@settings(max_examples=40)
@given(
    STYLES,
    SEEDS,
    st.sampled_from(["%Y-%m-%d", "%d-%m-%Y", "%d/%m/%Y", "%Y%m%d", "%d.%m.%Y", "%d %b %Y", None]),
)
def test_members_come_back(saved, style, random, dates):
    born = pd.Timestamp("1950-01-01") + pd.to_timedelta(random.integers(0, 18_000, 12), "D")
    frame = pd.DataFrame(
        {
            "id": [f"00{each}" for each in range(12)],
            "birth_date": born.strftime(dates) if dates else born,
            "salary": random.integers(2_000_000, 9_000_000, 12) / 100,
            "part_time": random.integers(1, 11, 12) / 10,
            "team": random.choice(["Zuid-Oost, café", "a;b", "NA"], 12),
        }
    )
    found = readers.read_members(saved(frame, **style)).table
    assert found.index.tolist() == frame["id"].tolist()
    assert found["birth_year"].tolist() == born.year.tolist()
    for name in ("salary", "part_time", "team"):
        assert found[name].tolist() == frame[name].tolist()


@given(STYLES, SEEDS, st.sampled_from(["long", "by sex", "grid"]))
def test_mortality_comes_back(saved, style, random, layout):
    index = pd.MultiIndex.from_product(
        [["male", "female"], [2020, 2021], range(8)], names=["sex", "year", "age"]
    )
    chances = pd.Series(random.integers(1, 10**6, 32) / 10**6, index, name="death_probability")
    frame = {"long": chances, "by sex": chances.unstack("sex"), "grid": chances.unstack("year")}[
        layout
    ]
    deaths = readers.read_mortality(saved(frame.reset_index(), **style))
    assert deaths.life_table("V", 2020).death_probabilities == (*chances["female"][2020], 1)
    assert deaths.probabilities(year=2021).tolist() == approx(
        chances.unstack("sex").mean(axis=1)[2021].tolist()
    )
    lived = [*chances["male"][2020][:4], *chances["male"][2021][4:], 1]
    assert deaths.life_table("male", birth_year=2017).death_probabilities == tuple(lived)


@given(STYLES, SEEDS)
def test_population_scenarios_returns_and_curves_come_back(saved, style, random):
    counts = random.integers(100, 300_000, (5, 2))
    people = pd.DataFrame({"age": range(5), "mannen": counts[:, 0], "vrouwen": counts[:, 1]})
    assert (
        readers.read_population(saved(people, **style))[["male", "female"]].to_numpy().tolist()
        == counts.tolist()
    )

    rates = random.integers(-400, 2000, 6) / 10**4
    table = pd.DataFrame(
        {"scenario": [1, 2] * 3, "year": [1, 1, 2, 2, 3, 3], "equity_return": rates}
    )
    assert (
        readers.read_scenarios(saved(table, **style)).to_numpy().ravel().tolist() == rates.tolist()
    )
    history = pd.DataFrame({"year": range(2000, 2006), "equity_total_return": rates})
    assert readers.read_returns(saved(history, **style))["equity_return"].tolist() == rates.tolist()
    curve = pd.DataFrame({"maturity_years": range(6, 0, -1), "zero_rate": rates})
    assert readers.read_zero_curve(saved(curve, **style)).tolist() == rates[::-1].tolist()


def test_a_member_file_runs_to_identical_results_in_every_form(saved):
    example = ROOT / "runs/examples/members.csv"
    clean = pd.read_csv(example, parse_dates=["birth_date"]).iloc[7:]

    def euros(amounts):
        return amounts.map(
            lambda each: f"€ {each:,.2f}".translate(str.maketrans(",.", ".,")), na_action="ignore"
        )

    dutch = pd.DataFrame(
        {
            "ID": clean["id"],
            "Geboortedatum": clean["birth_date"].dt.strftime("%d-%m-%Y"),
            "Geslacht": clean["sex"].map({"male": "M", "female": "V"}),
            "Salaris (€)": euros(clean["salary"]),
            "Deeltijd factor": clean["part_time"].map("{:.0%}".format, na_action="ignore"),
            "Status": clean["status"].map({"active": "Actief", "retired": "gepensioneerd"}),
            "Opgebouwd pensioen": euros(clean["accrued_pension"]),
        }
    )
    serial = clean.assign(
        birth_date=[(each.date() - date(1899, 12, 30)).days for each in clean["birth_date"]]
    )
    forms = [
        (clean, {}, {}),
        (clean, {"kind": "xlsx", "titled": True}, {}),
        (clean, {"kind": "parquet"}, {}),
        (dutch, {"sep": ";", "encoding": "cp1252", "titled": True}, {}),
        (serial, {"sep": "\t", "encoding": "utf-16", "decimal": ","}, {}),
        (clean.assign(part_time=100 * clean["part_time"]), {}, {"percent": True}),
        (
            clean.assign(salary=clean["salary"] / 1000, part_time=dutch["Deeltijd factor"]),
            {"float_format": "%.3f"},
            {"decimal": "comma"},
        ),
    ]
    summaries = [
        members.run(members=saved(frame, **style), scenarios=3, **options).summary
        for frame, style, options in forms
    ]
    assert summaries[0]["replacement_rate_p50"] > 0.1
    assert summaries[1:] == summaries[:1] * 6


def test_dates_without_separators_and_units_in_headers():
    dates = ["20052001", "19102003", "3041970", "20011205"]
    frame = pd.DataFrame({"id": list("abcd"), "birth_date": dates, "salary": 1, "Deeltijd (%)": 80})
    found = readers.read_members(frame).table
    assert found["birth_year"].tolist() == [2001, 2003, 1970, 2001]
    assert found["part_time"].tolist() == [0.8] * 4


def test_a_workbook_with_percent_cells_error_cells_and_another_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["id", "geboortejaar", "salaris", "deeltijdpercentage", "kapitaal"])
    book.active.append([1, 1970, 45.125, 0.8, 0])
    book.create_sheet("Slapers").append(["id", "geboortejaar"])
    book.save(tmp_path / "m.xlsx")
    found = readers.read_members(tmp_path / "m.xlsx")
    assert found.table.loc["1", ["salary", "part_time"]].tolist() == [45.125, 0.8]
    assert found.notes == ("These sheets lack the columns, and are not read: Slapers.",)
    book.active["E2"] = "#DIV/0!"
    book.save(tmp_path / "m.xlsx")
    with pytest.raises(pa.InputError, match="row 2, column capital: '#ERROR' is no number"):
        readers.read_members(tmp_path / "m.xlsx")


def test_the_first_problems_are_listed_together_by_row(tmp_path):
    rows = [
        "1,1980,much",
        "2,31-31-1980,1",
        "2,1980,1",
        "4,1980",
        *[f"{n},03-04-70,1" for n in "567"],
    ]
    (tmp_path / "m.csv").write_text("\n".join(["id,birth_date,salary", *rows]))
    with pytest.raises(pa.InputError) as refusal:
        readers.read_members(tmp_path / "m.csv")
    assert re.findall(r"m\.csv, row (\d)", str(refusal.value)) == list("23456")
    assert str(refusal.value).endswith("And 2 more.")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id;birth_year;salary\n1;1980;45.000", "Set decimal=point or decimal=comma"),
        ("id,birth_year,salary,part_time\n1,1980,45.000,0.8", "Set decimal=point or decimal=comma"),
        ("id,birth_year,salary,Salaris\n1,1980,1,2", "has the column salary twice"),
        ("age,qx\n64,0.1\n66,0.2", "no death probability for age 65"),
        ("age,qx\n64,\n65,0.2", "no death probability for age 64"),
        ("age,qx\n64,0.1\n64,0.2", "row 3, column age: '64' comes twice"),
        ("age,qx\n64,1.5\n65,2.25", "set percent=true"),
        ("age,qx\n60-64,0.1\n65-69,0.2", "needs single ages"),
        ("scenario,year,equity_return\n1,1,0\n1,2,0\n2,1,0", "year 2 of scenario 2"),
        (
            'id;birth_year;salary;name\n1;1970;4;"Bep\n2;1971;4;Kees\n3;1972;4;Els',
            "Is a quote open?",
        ),
        ("id;birth_year;Salaris (%)\n1;1970;4000", "which salary cannot be"),
        ("id;birth_year;salary\n1;1970;45.000\n2;1970;38000.5", "row 2, column salary"),
        ("id;birth_date;salary\n1;200165;45000", "no date with a year of four digits"),
        ("name,colour\na,red", "is of no kind that can be read"),
        ("", "is of no kind that can be read"),
        ("PK\x03\x04 cut short", "Cannot open file.csv"),
        ("<XTbML><Table>", "damaged XML"),
    ],
)
def test_a_file_that_cannot_be_trusted_ends_with_its_cause(command, tmp_path, text, message):
    (tmp_path / "file.csv").write_text(text)
    status, _, error = command("inspect file.csv")
    assert status == 2
    assert message in error


def test_inspect_gives_figures_to_check_a_file_by(command, tmp_path):
    (tmp_path / "m.csv").write_text("id;geboortejaar;salaris\n1;1980;45.000\n2;1990;5.000")
    found = json.loads(command("inspect m.csv --set decimal=comma --json")[1])
    assert (found["kind"], found["summary"]["members"], found["summary"]["total_salary"]) == (
        "members",
        2,
        50_000,
    )
    (tmp_path / "q.csv").write_text(
        '"Levensverwachting"\n"";"";"";"Sterftekans"\n'
        '"Geslacht";"Leeftijd (op 31 december)";"Perioden";""\n'
        + "".join(
            f'"Mannen";"{age} jaar";"{year}";"0,5"\n'
            for age in (65, 66)
            for year in ("2020", "2021*")
        )
        + '"Bron: CBS"'
    )
    summary = json.loads(command("inspect q.csv --sex M --year 2020 --json")[1])["summary"]
    assert summary["life_expectancy_65"] == 0.5 + 0.25 + 0.5


def test_a_mortality_file_and_its_year_reach_the_members_model(saved):
    grid = pd.DataFrame({"age": range(100), 2020: 0.02, 2030: 0.01, 2050: 0.005})
    for year, chance in ((None, 0.01), (2020, 0.02)):
        scheme = members.scheme(members=1, mortality=saved(grid), mortality_year=year)
        assert scheme.mortality.death_probabilities == (chance,) * 100 + (1,)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_xtbml_is_read_in_any_encoding(tmp_path, encoding):
    text = (
        f'<?xml version="1.0" encoding="{encoding}"?><XTbML><Table><MetaData><AxisDef/></MetaData>'
        '<Values><Axis><Y t="1">0.25</Y><Y t="2">0.5</Y></Axis></Values></Table></XTbML>'
    )
    (tmp_path / "t.xml").write_bytes(text.encode(encoding))
    table = readers.read_mortality(tmp_path / "t.xml").life_table()
    assert table.death_probabilities == (0.25, 0.25, 0.5, 1)


def test_a_run_passes_on_what_the_reader_had_to_assume(tmp_path):
    (tmp_path / "m.csv").write_text("id,birth_year,salary,part_time\n1,1960,50000,")
    notes = members.run(members=tmp_path / "m.csv", scenarios=1, deaths="expected").notes
    assert "1 empty cells of part_time are taken as 1.0." in notes


def test_a_table_of_scenarios_drives_a_run():
    returns = np.arange(60).reshape(20, 3) / 100
    scheme = savers(market=world.TabulatedMarket(returns, first_year=2000, rate=0.01))
    assert pa.run(scheme, scenarios=3).values("equity_return").tolist() == returns.tolist()
    with pytest.raises(pa.InputError, match="has 3 scenarios"):
        pa.run(scheme, scenarios=4)


def test_past_a_limit_a_file_or_a_run_is_refused_at_once(monkeypatch):
    example = ROOT / "runs/examples/members.csv"
    for limit, message in (("ROWS", "Split it"), ("FILE_BYTES", "Leave out columns")):
        with monkeypatch.context() as patch, pytest.raises(pa.InputError, match=message):  # noqa: PT012
            patch.setattr(limits, limit, 5)
            readers.read_members(example)
    monkeypatch.setattr(limits, "machine_memory", lambda: 10**9)
    with pytest.raises(pa.InputError, match=r"about 2\.6 GB.*Lower scenarios"):
        pa.run(savers(), scenarios=10**7, keep="payout")  # 16 cohorts, twice 8 bytes each
    with pytest.raises(pa.InputError, match="Lower members"):
        members.scheme(members=10**6)
    with pytest.raises(pa.InputError, match="at most 100,000,000 scenarios"):
        pa.run(savers(), scenarios=10**12)


def test_small_dutch_amounts_and_legal_terms_are_read(tmp_path):
    (path := tmp_path / "leden.csv").write_text(
        "Deelnemersnummer;geboortejaar;Pensioengevend salaris;Opgebouwd OP;status\n"
        "1;1980;38.450,00;1.050,25;actief\n2;1999;;950,50;Gewezen deelnemer\n"
        "3;1950;;0,00;gepensioneerd\n"
    )
    read = pa.readers.read_members(path)
    assert read.table["accrued_pension"].tolist() == [1050.25, 950.5, 0]
    assert read.table["status"].tolist() == ["active", "deferred", "retired"]
    assert read.notes[-1].startswith("1 deferred or retired members have no accrued_pension")
