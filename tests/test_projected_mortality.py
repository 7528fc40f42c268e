"""Projections of mortality and their risk, against the check values of their specification."""

import pickle
from functools import cache

import combinations
import numpy as np
import pandas as pd
import pytest
from schemes import people, shared_file
from test_choice_rules import KEEP, assert_same_for_each

import pensionabm as pa
from pensionabm import world
from pensionabm.pricing import Annuitants, Basis, Trend, fixed_curve

SEXES = ("male", "female")
DUTCH = world.ProjectedMortality.dutch()


def expectancy(table, age):
    return table.survival(age).sum() - 0.5


def of_cohort(mortality, age, year=2025):
    return [mortality.life_table(sex, birth_year=year - age) for sex in SEXES]


def expectancies(mortality, age):
    return [expectancy(table, age) for table in of_cohort(mortality, age)]


def annuities(basis, age):
    """By sex and scenario, as the engine provides for them."""
    ages = np.array([age, age])
    due = basis.provided_for(Annuitants(ages, ages > 0, 67), np.array([1, 2]), ages < 0, ages)
    return due.valued(fixed_curve(0.02).prices(due.years))


@cache
def ag2024():
    files = (f"data/as-published/AG2024DefinitiefGevalideerd_{sex}.csv" for sex in SEXES)
    return pa.readers.read_projection(*map(shared_file, files))


@cache
def ag_risk():
    name = "data/as-published/excerpts/AG2022DefinitiefGevalideerd.first-4-sheets.xlsx"
    return pa.readers.read_longevity_risk(shared_file(name))


def test_the_built_in_projection():
    assert expectancies(DUTCH, 0) == pytest.approx([90.6291, 92.5668], abs=1e-4)
    assert expectancies(DUTCH, 65) == pytest.approx([21.0536, 23.5042], abs=1e-4)
    assert annuities(Basis(DUTCH, 2025), 67)[:, 0] == pytest.approx([16.0231, 17.6439], abs=1e-4)
    found = [
        DUTCH.life_table(sex, year=year).death_probabilities[age]
        for age, year in ((65, 2025), (100, 2050))
        for sex in SEXES
    ]
    assert found == pytest.approx([0.009364, 0.006485, 0.364799, 0.342930], abs=1e-6)


def test_ags_table_of_2024():
    assert expectancies(ag2024(), 0) == pytest.approx([90.2068, 92.9415], abs=1e-4)
    assert expectancies(ag2024(), 65) == pytest.approx([20.5535, 23.4292], abs=1e-4)
    period = [
        expectancy(ag2024().life_table(sex, year=2025), age) for age in (0, 65) for sex in SEXES
    ]
    assert period == pytest.approx([81.0863, 83.9617, 19.1134, 21.4938], abs=1e-4)
    found = np.hstack([annuities(Basis(ag2024(), 2025), age) for age in (25, 45, 67, 85)])
    expected = [[7.5714, 10.3295, 15.6889, 6.0014], [8.3440, 11.5779, 17.5633, 6.8876]]
    np.testing.assert_allclose(found, expected, atol=1e-4)


def test_ags_table_of_2022_from_its_workbook():
    name = "data/as-published/excerpts/AG2022DefinitiefGevalideerd.first-4-sheets.xlsx"
    mortality = pa.readers.read_projection(shared_file(name))
    assert expectancies(mortality, 0) == pytest.approx([90.2626, 92.9648], abs=1e-4)
    assert expectancies(mortality, 65) == pytest.approx([20.5866, 23.4901], abs=1e-4)


@pytest.mark.parametrize(
    ("factors", "lives", "prices"),
    [
        (0.8, [22.2930, 25.1139], [16.8073, 18.6054]),
        ({60: 0.6, 95: 1}, [21.9259, 24.5534], [16.5963, 18.2921]),
    ],
)
def test_experience_factors(factors, lives, prices):
    mortality = ag2024().with_experience(factors, factors)
    assert expectancies(mortality, 65) == pytest.approx(lives, abs=1e-4)
    assert annuities(Basis(mortality, 2025), 67)[:, 0] == pytest.approx(prices, abs=1e-4)


def test_the_revision_in_a_scenario():
    k, d = np.array([[0, -10, 1, -1, 0, 0, 1], [0, 2, 0, 0, 1, -1, 1]], dtype=float)
    known = Basis(ag2024().with_risk(ag_risk()), 2044, np.array([k, d, k, d]))
    none, revised, up, down, more, less, both = annuities(known.next_year(), 67).T
    assert none == pytest.approx([17.1564, 18.9388], abs=1e-4)
    assert revised == pytest.approx([17.4642, 19.2224], abs=1e-4)
    found = [
        (up - down) / 2,
        (more - less) / 2,
        (up + down) / 2 - none,
        both - up - more + none,
        (more + less) / 2 - none,
    ]
    men, women = [-35253, -19696, -67, -68, -20], [-33715, -24616, -66, -127, -70]
    np.testing.assert_allclose(found, np.transpose([men, women]) / 1e6, atol=1e-6)


def lifespans_by_scenario(mortality, scenarios=2000):
    """By sex, age 0 or 65, and scenario: the years that a cohort of 2025 turns out to live."""
    trend, draws = Trend(mortality, 2024, scenarios), world.Draws(0, np.arange(scenarios))
    sexes, ages = np.array([1, 1, 2, 2]), np.array([0, 65, 0, 65])
    alive, years = np.ones((4, scenarios)), 0.5
    for ahead in range(120):
        trend.grow_older()
        trend.reveal(draws)
        living = trend.basis.own_living(ages + ahead, sexes)
        alive = alive * living[:, None] * trend.basis.beyond(living, ages + ahead, sexes)
        years = years + alive
    return years.reshape(2, 2, -1)


def test_the_spread_of_lifespans_under_the_built_in_risk():
    found = lifespans_by_scenario(DUTCH.with_risk(world.LongevityRisk.dutch())).std(axis=2)
    np.testing.assert_allclose(found, [[0.78, 0.37], [0.66, 0.34]], rtol=0.07)


def test_the_spread_of_lifespans_under_ags_risk():
    found = lifespans_by_scenario(ag2024().with_risk(ag_risk())).std(axis=2)
    np.testing.assert_allclose(found, [[0.69, 0.36], [0.77, 0.36]], rtol=0.07)


def test_a_partners_revised_price_is_close_to_the_exact_one():
    mortality, k = DUTCH.with_risk(world.LongevityRisk.dutch()), np.array([-12.0, 9.0])
    loadings = np.array(mortality.risk.male[0])[:, None]
    man, woman = (
        np.cumprod(table.living(age)[:50, None] ** np.exp(loadings[age : age + 50] * k), axis=0)
        for table, age in zip(
            (of_cohort(DUTCH, 70)[0], of_cohort(DUTCH, 64)[1]), (70, 64), strict=True
        )
    )
    one = np.ones(1, dtype=int)
    people = Annuitants(70 * one, one < 0, 67, None, 64 * one)
    due = Basis(mortality, 2025, k[None]).provided_for(people, one, one > 0, 2 * one)
    found = due.between(1, 51).valued(np.ones((50, 1)))[0]
    np.testing.assert_allclose(found, (woman * (1 - man)).sum(axis=0), rtol=1e-3)


def frame(mortality, sex, years):
    return pd.DataFrame({n: mortality.life_table(sex, year=n).death_probabilities for n in years})


def test_the_trend_goes_on_after_the_last_year_and_a_zero_stays_zero():
    tables = [frame(DUTCH, sex, range(2020, 2031)) for sex in SEXES]
    tables[0].loc[5, 2030] = 0
    short = world.ProjectedMortality(*tables)
    expected = np.array(DUTCH.life_table("male", year=2200).death_probabilities)
    expected[5] = 0
    np.testing.assert_allclose(short.life_table("male", year=2200).death_probabilities, expected)
    assert short.life_table("male", year=1950) == short.life_table("male", year=2020)


def test_own_prices_mix_the_sexes_by_who_is_still_alive():
    men, women = of_cohort(DUTCH, 30)
    mixed = DUTCH.life_table(birth_year=1995).survival(0)
    np.testing.assert_allclose(mixed, (men.survival(0) + women.survival(0)) / 2, atol=1e-15)


@pytest.mark.parametrize("seed", range(8))
def test_the_same_table_in_every_year_gives_what_a_life_table_does(seed):
    tables = (
        combinations.TABLE,
        combinations.TABLE.replace(
            death_probabilities=(0.01, *combinations.TABLE.death_probabilities[:-2], 1)
        ),
    )
    flat = world.ProjectedMortality(*(pd.DataFrame({2000: x.death_probabilities}) for x in tables))
    schemes = (
        combinations.scheme(seed, mortality=each)
        for each in (flat, world.LifeTable.by_sex(*tables))
    )
    assert_same_for_each(*(pa.run(each, scenarios=2, keep=KEEP) for each in schemes))


def test_a_pension_from_capital_stays_level_on_its_cohorts_table():
    member = world.Member(id="a", birth_year=1957, status="retired", capital=1e5)
    scheme = people(member, mortality=DUTCH, first_year=2025, last_year=2060, retirement_age=67)
    table = DUTCH.life_table(birth_year=1957)
    pension = 1e5 / table.living(67)[0] / table.annuities(0, 0.03)[68]
    paid = pa.run(scheme, scenarios=1).paths("pensions")[0]
    np.testing.assert_allclose(paid, pension * table.survival(67)[1:37])


def test_a_projection_is_a_value():
    risky = DUTCH.with_risk(world.LongevityRisk.dutch())
    assert pickle.loads(pickle.dumps(risky)) == risky != DUTCH == risky.with_risk(None)
    later = DUTCH.set_back(2).life_table("male", year=2030).death_probabilities
    assert later[2:] == DUTCH.life_table("male", year=2030).death_probabilities


GOOD = frame(DUTCH, "male", range(2020, 2024))


@pytest.mark.parametrize(
    ("make", "problem"),
    [
        (lambda: world.ProjectedMortality(GOOD.drop(columns=2022), GOOD), "year 2022 is missing"),
        (
            lambda: world.ProjectedMortality(GOOD, GOOD.drop(40)),
            "female table .* age 40 is missing",
        ),
        (lambda: world.ProjectedMortality(GOOD.mask(GOOD > 0.1), GOOD), "nan at age 86 in 2020"),
        (lambda: world.ProjectedMortality(GOOD, GOOD.iloc[:, 1:]), "the same ages and years"),
        (lambda: DUTCH.with_experience(80, 80), "Write 80% as 0.8"),
        (lambda: world.LongevityRisk.dutch().replace(covariance=[[-1]]), "positive semi-definite"),
        (lambda: world.LongevityRisk.dutch().replace(persistence=[1, 1]), "male needs 2 rows"),
    ],
)
def test_a_faulty_projection_is_refused_for_its_cause(make, problem):
    with pytest.raises(pa.InputError, match=problem):
        make()
