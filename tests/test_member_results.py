import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from schemes import fund, savers

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.models import members
from pensionabm.readers import read_members

TABLE = pd.DataFrame(
    {
        "id": list("abcd"),
        "birth_year": [1975, 1975, 1976, 1976],
        "extra_growth": [0, 0.1, 0, 0.1],
        "risk_aversion": [0, 1, 3, 8],
        "count": [1, 1, 3, 1],
        "team": ["red", "blue", "red", "blue"],
    }
)


@pytest.fixture(scope="module")
def result():
    return pa.run(savers(members=TABLE, payout=policies.Annuity(rate=0)), scenarios=2500)


def rates_by_hand(result):
    pay = 10_000 * np.array([np.mean((1 + each) ** np.arange(5)) for each in TABLE["extra_growth"]])
    return result.values("member_pension") / pay[:, None]


def test_replacement_rates_per_member_are_exact(result):
    expected = np.percentile(rates_by_hand(result), [5, 50, 95], axis=1).T
    assert result.members.replacement_rates()[["p5", "p50", "p95"]].to_numpy() == approx(expected)


def test_a_groups_replacement_rates_are_over_its_people_and_all_scenarios(result):
    found = result.members.replacement_rates("team")
    red = rates_by_hand(result)[[0, 2, 2, 2]]
    assert found["members"].to_dict() == {"blue": 2, "red": 4}
    assert found.loc["red", ["p5", "p50", "p95"]].tolist() == approx(
        np.percentile(red, [5, 50, 95]), abs=1e-4
    )
    labels = pd.Series(["red", "blue", "blue", "red"], index=list("abdc"))
    assert result.members.replacement_rates(labels).to_numpy() == approx(found.to_numpy())


def test_a_lump_sum_counts_as_the_pension_that_it_would_buy():
    result = pa.run(savers(members=TABLE), scenarios=5)
    assert result.values("member_pension") == approx(result.values("member_capital") / 4)


def test_welfare_uses_each_members_own_risk_aversion(result):
    a, b, c, d = result.values("member_pension")
    expected = [
        a.mean(),
        np.exp(np.log(b).mean()),
        np.mean(c**-2) ** -0.5,
        np.mean(d**-7) ** (-1 / 7),
    ]
    found = result.members.certainty_equivalent()
    assert found["certainty_equivalent"].tolist() == approx(expected, rel=1e-7)
    assert found["certainty_equivalent_se"]["a"] == approx(a.std() / 50, rel=0.6)


def test_saving_alone_is_worth_its_premiums_on_the_market():
    alone = savers(members=TABLE, sharing=policies.NoSharing())
    worth = pa.run(alone, scenarios=4000).members.moneys_worth()
    assert (abs(worth["moneys_worth"] - 1) < 4 * worth["moneys_worth_se"]).all()
    assert (worth["moneys_worth_se"] < 0.006).all()


def two_years(**changes):
    """Work at 25 and 26, and one pension at 27, at 25% interest. A euro of it costs 0.64 or 0.8."""
    table = TABLE.assign(extra_growth=[-0.25, 0.5, -0.25, 0.5], count=1)
    return fund(
        market=world.FixedReturn(rate=0.25),
        valuation=policies.FixedRate(discount_rate=0.25),
        mortality=world.LifeTable.lasting_until(28),
        wages=world.Wages(),
        retirement_age=27,
        population=None,
        members=table,
        premium=policies.FixedPremium(rate=0.036),
    ).replace(**changes)


def test_winners_losers_and_redistribution_by_hand():
    effect = pa.compare(two_years(), two_years(premium=policies.FairPremium()), scenarios=1)
    # At 25 all overpay 40. At 26 they underpay 30 or 60, worth 24 or 48 a year earlier.
    net = np.array([-16, 8, -12.8, 6.4])
    assert effect.baseline.members.moneys_worth()["net"].tolist() == approx(net)
    by_team = effect.members.market_value("team")
    assert by_team["euros"].to_dict() == approx({"blue": -7.2, "red": 14.4})
    assert by_team[["winners", "losers"]].to_numpy().tolist() == [[0, 1], [1, 0]]
    # Each cohort has the same deal. The flat career pays 576 of its cohort's 1,368.
    within = 1.8 * (16 - 8 * 576 / 1368)
    assert effect.members.redistribution()["euros"].tolist() == approx([0, within], abs=1e-9)
    assert effect.members.welfare("all")["gain"].tolist() == approx([0])


def test_a_dearer_year_moves_money_between_cohorts():
    cheap = policies.PremiumSeries(first_year=2000, rates=(0.02, *[0.04] * 20))
    alike = TABLE.assign(extra_growth=0, count=1)
    moved = pa.run(two_years(members=alike, premium=cheap), scenarios=1).members.redistribution()
    # Cohort 1975 pays 1,040 for 1,280, and 1976 pays 1,152 for 1,024.
    assert moved["euros"].tolist() == approx([240 - 112 * 1040 / 2192, 0], abs=1e-9)


def test_one_members_life_as_a_table_and_a_plot():
    members_ = pa.run(two_years(), scenarios=1).members
    table = members_.life("b")
    assert table["status"].tolist() == ["active", "active", "retired"]
    assert table["cash_flow"].tolist() == approx([-360, -540, 1250])
    assert table["rights_p50"].iloc[:2].tolist() == approx([500, 1250])
    assert len(members_.plot_life("b").axes) == 2


FILES = {
    "english": "id,birth_date,sex,salary,part_time,status,accrued_pension,Team\n"
    "7,1980-03-04,female,50000.5,0.8,active,9000,red\n"
    "8,1950-12-31,male,,1,retired,20000,blue\n",
    "dutch": "Deelnemers 2026\n\n"
    "ID;Geboortedatum;Geslacht;Salaris;Deeltijdfactor;Status;Opgebouwd pensioen;team\n"
    "7;04-03-1980;V;50000,5;80%;actief;9000;red\n\n"
    "8;31-12-1950;M;;;gepensioneerd;20000;blue\nBron: fonds, 2026\n",
}


@pytest.mark.parametrize("name", FILES)
def test_a_member_file_starts_the_fund_with_its_rights(tmp_path, name):
    path = tmp_path / "members.csv"
    path.write_text(FILES[name])
    table = read_members(path).table
    columns = ["birth_year", "sex", "salary", "part_time", "status", "team"]
    assert table.loc["7", columns].tolist() == [1980, "female", 50000.5, 0.8, "active", "red"]
    calm = {
        "deaths": "expected",
        "unemployment": 0,
        "leaving": 0,
        "disability": 0,
        "change_of_hours": 0,
    }
    result = pa.run(members.scheme(members=path, funding_ratio=1.1, **calm), scenarios=1)
    assert result.values("funding_ratio")[0] == approx(1.1)
    assert result.paths("member_pension")[0]["8"] == approx(20_000 * 1.005)
    assert result.members.life("7")["pay"].iloc[0] == approx(0.8 * 50000.5)
    assert members.run(members=path, scenarios=2).summary["members"] == 2


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1,1980,45.000,1", "row 2, column salary: '45.000' can be read in two ways"),
        (
            "1,1980,45000,80",
            "column part_time: '80' is not from 0% to 100%. If the file is in",
        ),
        ("1,1980,,1", "is missing, for a member who accrues"),
        ("1,,45000,1", "is no date with a year of four digits"),
        (",1980,45000,1", "column id: '' is empty"),
        ("1,1980,-5,1", "row 2, column salary: '-5' is negative"),
        ("1", "row 2: there are fewer values than columns"),
    ],
)
def test_a_fault_in_a_member_file_is_named(tmp_path, row, message):
    (tmp_path / "members.csv").write_text(f"id,birth_year,salary,part_time\n{row}\n")
    with pytest.raises(pa.InputError, match=re.escape(message)):
        read_members(tmp_path / "members.csv")


def test_dutch_export_columns_are_read_and_other_columns_are_named(tmp_path):
    path = tmp_path / "export.csv"
    path.write_text(
        "Deelnemernummer;Geboortedatum;Geslacht;Salaris;Deeltijdpercentage;Pensioenleeftijd;"
        "Opgebouwd ouderdomspensioen;County\n"
        "1;19700403;-;50000,00;60;65;12000,50;Utrecht\n"
        "2;03-04-1961;V;25000;2;;30000;Utrecht\n"
        "3;03-04-2009;M;4000;100;;10;Zeeland\n"
    )
    columns = ["birth_year", "sex", "part_time", "retirement_age", "accrued_pension"]
    assert read_members(path).table.loc["1", columns].tolist() == [1970, "", 0.6, 65, 12000.5]
    report = members.run(members=path, scenarios=2, deaths="expected")
    assert report.summary["replacement_rate_p95"] == approx(30_000 / 500, rel=0.05)
    assert any(note.startswith("1 active members earn less than") for note in report.notes)
    assert report.notes[0].endswith("only labels: county.")


def test_a_file_of_pensioners_has_no_replacement_rates(tmp_path):
    path = tmp_path / "retired.csv"
    path.write_text("id,birth_year,salary,status,accrued_pension\na,1950,40000,retired,20000\n")
    report = members.run(members=path, scenarios=2, deaths="expected")
    assert "replacement_rate_p50" not in report.summary
    assert report.tables["members"]["retired_at"].isna().all()
    assert report.notes[0].startswith("1 members have no replacement rate")


@pytest.mark.parametrize("by", [5, [], np.arange(4), "teem", pd.Series([1, 2])])
def test_a_grouping_that_cannot_be_used_is_refused(result, by):
    with pytest.raises(pa.InputError, match=r"by must be|Did you mean 'team'|lack the id 'a'"):
        result.members.replacement_rates(by)
