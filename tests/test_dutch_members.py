"""The Dutch members against their sources, through the table in `docs/dutch-members.md`."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest
from schemes import ROOT, shared_file

import pensionabm as pa
from pensionabm.models import members

SEXES, GROUPS = ["male", "female"], ["low", "middle", "high"]
# By row that a setting comes from: how far the drawn figures may lie from the published ones.
# That is about four standard errors, and for pay also the bias that the page explains.
TOLERANCES = {
    "Men, %": 1.5,
    "Education, %": 1.5,
    "Full-time pay": 3.5,
    "Hourly pay of women": 0.03,
    "Hourly pay of the high": 0.1,
    "Weekly hours of men": 0.9,
    "Weekly hours of women": 0.9,
    "Full-timers among men": 4,
    "Full-timers among women": 4,
    "Unemployed": 0.4,
    "Newly disabled": 0.04,
    "Years left at 65, men": 0.8,
    "Years left at 65, women": 0.8,
    "With a partner at 67": 1.5,
}
PAY_AGES, MARRIED_AGES = (22, 27, 37, 47, 57, 62), (37, 57, 77, 87)


@cache
def lived():
    """One birth year of 20,000 lives, and those in the fund at each working age."""
    befell = {"widowed_at": {}, "disabled_at": {}}

    class Followed(pa.Participant):
        def lose_partner(self):
            befell["widowed_at"][self.id] = self.age
            super().lose_partner()

        def become_disabled(self):
            befell["disabled_at"][self.id] = self.age
            super().become_disabled()

    scheme = members.scheme(people="dutch", members=20_000, birth_years=1, wage_growth=0)
    scheme = scheme.replace(participant=Followed)
    model, table, years = pa.PensionModel(scheme, keep=()), scheme.members.table, []
    model.step()
    people = [model.participant(name) for name in table.index]
    traits = table[["sex", "group", "part_time"]]
    for age in range(20, 68):
        model.run_until(2007 + age)
        status, pay = [each.status for each in people], [each.pay for each in people]
        years.append(traits.assign(age=age, status=status, pay=pay))
    lives = pa.run(scheme, scenarios=1, keep=()).members.lives
    years = pd.concat(years).query("status in ['active', 'unemployed', 'disabled']")
    return lives.assign(**{name: pd.Series(ages) for name, ages in befell.items()}), years


@cache
def drawn():
    lives, years = lived()
    working = years[years["status"] == "active"]

    def full_time_pay(by):
        sums = working.groupby(by)[["pay", "part_time"]].sum()
        return sums["pay"] / sums["part_time"]

    def by_education(values, rows):
        return values.groupby(rows["group"]).mean()[GROUPS]

    def married(age):
        alive = lives[lives["died_at"] >= age]
        return 100 * (alive["partner"] & ~(alive["widowed_at"] < age)).mean()

    old = lives[lives["died_at"] >= 65]
    left = old["died_at"] + 0.5 - 65
    by_age, by_sex, by_group = map(full_time_pay, ("age", "sex", "group"))
    able = years[years["status"] != "disabled"]
    found = {
        "Men, %": [100 * (lives["sex"] == "male").mean()],
        "Education, %": 100 * lives["group"].value_counts(normalize=True)[GROUPS],
        "Full-time pay": by_age[list(PAY_AGES)] / 1000,
        "Pay per job": working.groupby("age")["pay"].mean()[list(PAY_AGES)] / 1000,
        "Hourly pay of women": [by_sex["female"] / by_sex["male"]],
        "Hourly pay of the high": [by_group["high"] / by_group["low"]],
        "Part-time factor": working.groupby("age")["part_time"].mean()[[22, 47, 62]],
        "Unemployed": 100 * by_education(able["status"] == "unemployed", able),
        "Newly disabled": [100 * lives["disabled_at"].count() / len(able)],
        "Disabled": [100 * (years["status"] == "disabled").mean()],
        "Years left at 65, both sexes": by_education(left, old),
        "With a partner at 67": [married(67)],
        "With a partner at 37": [*map(married, MARRIED_AGES)],
    }
    for sex, word in zip(SEXES, ("men", "women"), strict=True):
        own = lives[lives["sex"] == sex]
        found |= {
            f"Weekly hours of {word}": 40 * by_education(own["part_time"], own),
            f"Full-timers among {word}": 100 * by_education(own["part_time"] == 1, own),
            f"Years left at 65, {word}": by_education(left[old["sex"] == sex], old),
            f"Lifespan of {word}": np.diff(by_education(own["died_at"], own)[["low", "high"]]),
        }
    return {name: np.array(values) for name, values in found.items()}


@cache
def printed():
    """By row of the page: the drawn figures as text, the published ones, and their use."""
    page = (ROOT / "docs/dutch-members.md").read_text(encoding="utf-8")
    rows = {}
    for line in re.findall(r"^\| (.* \| (?:setting|check) \| .*) \|$", page, re.MULTILINE):
        label, ours, theirs, use, _ = line.split(" | ")
        (name,) = (name for name in drawn() if label.startswith(name))
        published = [np.nan if each == "?" else float(each) for each in theirs.split(" / ")]
        rows[name] = ours.split(" / "), np.array(published), use
    return rows


def test_the_page_shows_what_is_drawn():
    assert printed().keys() == drawn().keys()
    for name, (texts, _, _) in printed().items():
        digits = len(texts[0].partition(".")[2])
        assert [f"{each:.{digits}f}" for each in drawn()[name]] == texts, name


def test_the_figures_behind_the_settings_come_back():
    settings = {name: row[1] for name, row in printed().items() if row[2] == "setting"}
    assert settings.keys() == TOLERANCES.keys()
    for name, published in settings.items():
        assert np.nanmax(abs(drawn()[name] - published)) <= TOLERANCES[name], name


def test_the_page_quotes_the_tables_of_cbs():
    def read(name, *index):
        return pd.read_csv(shared_file(f"data/members/{name}.csv"), index_col=index)

    wages, hours = read("wages_by_age_cbs_2024", 0), read("hours_by_age_cbs_2022", 0)
    weeks, work = (
        read("weekly_hours_cbs_2022q1", 0, 1),
        read("employment_cbs_2022q1", 0).loc[GROUPS],
    )
    left = read("life_expectancy_by_education_cbs_2019_2022", 0, 1, 2)["life_expectancy"].unstack()
    marital = read("marital_status_cbs_2020", 0).drop(columns="age_to")
    married = 100 * marital["married"] / marital.sum(axis=1)
    factor = hours["hours_per_job"] / hours["hours_per_full_time_year"]
    per_job = wages["yearly_wage_per_job_with_bonuses"][np.subtract(PAY_AGES, 2)] / 1000
    by_sex = weeks["employed"].groupby("sex").sum()[SEXES]
    sources = {
        "Men, %": [100 * by_sex["male"] / by_sex.sum()],
        "Education, %": 100 * work["employed"] / work["employed"].sum(),
        "Full-time pay": per_job / factor[per_job.index],
        "Pay per job": per_job,
        "Part-time factor": factor[[20, 45, 60]],
        "Unemployed": 100 * work["unemployed"] / (work["unemployed"] + work["employed"]),
        "Years left at 65, both sexes": left.loc[("all", 65), GROUPS],
        "With a partner at 67": [married[65]],
        "With a partner at 37": married[np.subtract(MARRIED_AGES, 2)],
    }
    for sex, word in zip(SEXES, ("men", "women"), strict=True):
        own = weeks[weeks.index.get_level_values("sex") == sex]
        sources |= {
            f"Weekly hours of {word}": own["mean_hours"],
            f"Full-timers among {word}": 100 * own["full_time"] / own["employed"],
            f"Years left at 65, {word}": left.loc[(sex, 65), GROUPS],
            f"Lifespan of {word}": [left.loc[(sex, 0), "high"] - left.loc[(sex, 0), "low"]],
        }
    for name, figures in sources.items():
        texts, published, _ = printed()[name]
        rounded = np.round(np.array(figures), len(texts[0].partition(".")[2]))
        np.testing.assert_allclose(published, rounded, err_msg=name)


def test_the_fund_expects_the_lifespans_that_members_have():
    table = members.scheme(people="dutch", members=1).mortality
    old = lived()[0].query("died_at >= 65")
    for sex, ages in old.groupby("sex")["died_at"]:
        expected = 64 + table.of_sex(sex).survival(65).sum()
        assert ages.mean() == pytest.approx(expected, abs=4 * ages.sem())


def test_partners_are_of_the_other_sex_and_the_man_is_three_years_older():
    couples = lived()[0].query("partner")
    gap = couples["partner_birth_year"] - couples["birth_year"]
    found = set(zip(couples["sex"], couples["partner_sex"], gap, strict=True))
    assert found == {("male", "female", 3), ("female", "male", -3)}


def test_drawing_more_leaves_the_first_alone_and_another_seed_does_not():
    def table(count, seed):
        return members.scheme(people="dutch", members=count, seed=seed).members.table

    pd.testing.assert_frame_equal(table(80, 0).iloc[:50], table(50, 0))
    assert (table(50, 1)["partner"] != table(50, 0)["partner"]).any()


def test_settings_overrule_the_dutch_defaults():
    lives = members.scheme(people="dutch", members=5).lives
    assert (lives.disability, lives.change_of_hours) == (0.005, 0)
    lives = members.scheme(people="dutch", members=5, disability=0.003, change_of_hours=0.1).lives
    assert (lives.disability, lives.change_of_hours) == (0.003, 0.1)


@pytest.mark.parametrize("contract", ["uniform", "final_pay", "shared"])
def test_the_command_runs_and_names_what_has_no_effect(contract, command):
    settings = f"people=dutch members=40 birth_years=2 age_setback=2 contract={contract}"
    options = " ".join(f"--set {each}" for each in settings.split())
    status, output, errors = command(f"run members {options} --scenarios 20 --json")
    assert status == 0, errors
    assert "age_setback has no effect with people=dutch." in output + errors
    assert "All settings are illustrative" not in output + errors


def test_a_member_file_is_refused():
    with pytest.raises(pa.InputError, match="Give members a count"):
        members.scheme(people="dutch", members=ROOT / "runs/examples/members.csv")


@pytest.mark.parametrize(
    ("columns", "women", "note"),
    [
        ({"male": 0.04, "female": 0.02}, 0.02, "Each sex has its own life table"),
        ({"qx": 0.04}, 0.04, "Everybody has one life table"),
    ],
)
def test_a_mortality_file_replaces_the_tables(columns, women, note, tmp_path):
    pd.DataFrame({"age": range(100), **columns}).to_csv(file := tmp_path / "q.csv", index=False)
    settings = {"people": "dutch", "members": 20, "birth_years": 1, "mortality": file}
    table = members.scheme(**settings).mortality
    assert [table.of_sex(sex).death_probabilities[70] for sex in SEXES] == [0.04, women]
    assert any(note in each for each in members.run(scenarios=20, **settings).notes)
