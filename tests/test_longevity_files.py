"""Projections, risk parameters and experience factors from files, and in the models."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pytest

import pensionabm as pa
from pensionabm import policies, readers, world
from pensionabm.models import members, wtp
from pensionabm.runs.examples import longevity_risk

AGES, YEARS = np.arange(121), np.arange(2024, 2071)
SMALL = {"members": 12, "years": 12}


def deaths(sex):
    force = np.exp(0.1 * AGES[:, None] - 11 - 0.4 * (sex == "female") - 0.01 * (YEARS - 2024))
    return pd.DataFrame(-np.expm1(-force), pd.Index(AGES, name="x"), YEARS)


def workbook(path, spoil=lambda sheet: None):
    """In AG's layout, with the women's block first."""
    book = openpyxl.Workbook()
    sheet = book.active
    sheet.title = "Parameterwaarden 2030"
    for start, title, size in ((1, "Vrouwen", 2), (8, "Mannen", 1)):
        sheet.cell(2, start, title)
        rows = [
            ["x", "A(x)", "B(x)", "beta(x)"],
            *([n, -5, size / 100, size / 1000] for n in range(121)),
        ]
        for row, cells in enumerate(rows, start=3):
            for column, value in enumerate(cells, start):
                sheet.cell(row, column, value)
        sheet.cell(40, start + 5, 0.95 - size / 100)
        sheet.cell(40, start + 4, "a")
    sheet["P2"] = "Covariantiematrix C"
    names = ["epsilon mannen", "delta mannen", "epsilon vrouwen", "delta vrouwen"]
    for row, cells in enumerate([names, *np.diag([1.0, 2, 3, 4]).tolist()], start=3):
        for column, value in enumerate(cells, 17):
            sheet.cell(row, column, value)
    spoil(sheet)
    for sex, word in (("male", "mannen"), ("female", "vrouwen")):
        table = book.create_sheet(f"qx {word} 2030")
        table.append(["x", *YEARS.tolist()])
        for age, row in deaths(sex).iterrows():
            table.append([age, *row])
    book.save(path)
    return path


@pytest.fixture(scope="module")
def ag(tmp_path_factory):
    return workbook(tmp_path_factory.mktemp("ag") / "table.xlsx")


def test_a_workbook_gives_the_model_its_table_and_its_risk(ag):
    mortality = wtp.scheme(**SMALL, mortality=ag, longevity="random").mortality
    for sex in ("male", "female"):
        found = mortality.life_table(sex, year=2040).death_probabilities
        np.testing.assert_allclose(found[:-1], deaths(sex)[2040][:-1])
    assert mortality.risk == readers.read_longevity_risk(ag)
    assert mortality.risk.persistence == pytest.approx((1, 0.94, 1, 0.93))
    assert np.array(mortality.risk.male)[:, 70].tolist() == [0.01, 0.001, 0, 0]
    assert np.array(mortality.risk.female)[:, 70].tolist() == [0, 0, 0.02, 0.002]
    assert np.diag(mortality.risk.covariance).tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("cell", "value", "problem"),
    [
        ("C50", None, "cell C50 needs a number"),
        ("A50", 99, "lacks age 46 in row 50"),
        ("H2", None, r"needs B\(x\) once under men and once under women"),
        ("R4", 9, "covariance must be symmetric"),
        ("P2", None, "has no covariance"),
    ],
)
def test_faulty_risk_parameters_are_named(cell, value, problem, tmp_path):
    path = workbook(tmp_path / "table.xlsx", lambda sheet: sheet.__setitem__(cell, value))
    with pytest.raises(pa.InputError, match=problem):
        readers.read_longevity_risk(path)


def test_inspect_follows_a_cohort_beyond_the_files_last_year(ag, command):
    status, printed, _ = command(f"inspect {ag} --year 2060 --sex female --json")
    ahead = np.arange(55)
    force = np.exp(0.1 * (65 + ahead) - 11.4 - 0.01 * (36 + ahead))
    found = json.loads(printed)["summary"]["cohort_life_expectancy_65"]
    assert (status, found) == (0, pytest.approx(np.exp(-force.cumsum()).sum() + 0.5))


def test_a_projection_with_gaps_is_refused_and_the_advice_works(tmp_path):
    path = tmp_path / "men.csv"
    deaths("male").drop(columns=2031).to_csv(path)
    with pytest.raises(pa.InputError, match=r"men.csv.*year 2031 is missing.*set longevity=table"):
        wtp.scheme(**SMALL, mortality=path, longevity="projected")
    table = wtp.scheme(**SMALL, mortality=path, longevity="table").mortality
    assert table.death_probabilities[80] == pytest.approx(deaths("male")[2027][80])
    assert "cohort_life_expectancy_65" not in readers.inspect_file(path, year=2030).summary


@pytest.mark.parametrize(
    "text",
    [
        "age,male,female\n60,0.6,0.7\n90,0.9,1\n",
        "leeftijd;mannen (%);vrouwen (%)\n90;90;100\n60;60;70\n",
    ],
)
def test_experience_factors_come_from_a_file(text, tmp_path):
    (path := tmp_path / "factors.csv").write_text(text)
    own, usual = (
        members.scheme(members=3, longevity="projected", experience=each).mortality
        for each in (path, 1)
    )
    for sex, factors in (("male", [0.6, 0.7, 0.9]), ("female", [0.7, 0.8, 1])):
        chances = (
            np.array(each.life_table(sex, year=2050).death_probabilities) for each in (own, usual)
        )
        np.testing.assert_allclose(np.divide(*chances)[[40, 70, 100]], factors)


def test_the_gap_between_the_sexes_counts_once():
    def gap(**settings):
        table = members.scheme(members=20_000, **settings).members.table
        return table.groupby("sex")["longevity"].mean() @ [1, -1]

    assert gap() == pytest.approx(2.4, abs=0.15)
    assert gap(longevity="projected") == pytest.approx(0, abs=0.15)
    with pytest.warns(UserWarning, match="that gap may count twice"):
        members.scheme(members=300).replace(mortality=world.ProjectedMortality.dutch())


def test_who_bears_it_follows_the_contract_and_idle_settings_are_noted():
    def rule(**settings):
        return wtp.scheme(**SMALL, longevity="random", **settings).longevity

    assert rule() == rule(contract="flexible", pension="fixed") == policies.BorneByAll()
    assert rule(contract="flexible") == policies.BorneByCohort()
    assert rule(longevity_bearer="reserve") == policies.BorneByReserve()
    notes = wtp.Parameters(
        longevity="projected", age_setback=2, longevity_bearer="all"
    ).without_effect()
    assert [each.split()[0] for each in notes] == ["age_setback", "longevity_bearer"]


def test_market_values_add_up_with_both_risks():
    report = wtp.run(
        members=20, years=25, market="cp2022", longevity="random", partner_share=0.7, scenarios=400
    )
    for contract in ("solidarity", "ftk"):
        values = report.tables["market_values"].loc[contract]
        gap, error = values.loc["gap"]
        assert abs(gap) < 3 * error < 0.1 * values.loc["opening_assets", "euros"]


def test_sharing_moves_the_risk_from_the_old_to_the_young(monkeypatch):
    monkeypatch.setattr(longevity_risk, "BEARERS", dict([*longevity_risk.BEARERS.items()][:2]))
    table = longevity_risk.study(scenarios=100, years=14)
    own, shared = table["Loss in a bad case"].loc[1940]
    assert own > 1.5 * shared > 0
    assert len(longevity_risk.plot(table).axes) == 2
