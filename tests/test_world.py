import numpy as np
import pytest
from pytest import approx
from schemes import shared_file

from pensionabm import world
from pensionabm.models.common import netherlands
from pensionabm.runs import fit_netherlands

MARKET = world.MeanRevertingMarket(
    long_run_rate=0.05,
    opening_rate=0.03,
    equity_premium=0.04,
    rate_volatility=0.15,
    equity_volatility=0.18,
    correlation=-0.4,
)
DRAWS = world.Draws(0, np.arange(200_000))


def test_an_age_setback_moves_the_table_and_its_last_age():
    table = world.LifeTable(death_probabilities=(0.1, 0.2, 0.5, 1))
    assert table.set_back(2).death_probabilities == (0.1, 0.1, 0.1, 0.2, 0.5, 1)
    assert table.set_back(-1).death_probabilities == (0.2, 0.5, 1)
    # From 3, at 25%: 1 now, 0.8 at 4, and 0.4 at 5, which is the last.
    prices = table.set_back(2).annuities(3, 0.25)
    assert prices[2:] == approx([0.9 * 1.896 / 1.25, 1 + 0.8 / 1.25 + 0.4 / 1.25**2, 1.4, 1])
    assert table.deaths_at(np.array([-1, 1.5, 7])) == approx([0.1, 0.1**0.5, 1])


def test_a_year_of_births_deaths_and_migration():
    def sex(count, deaths):
        table = world.LifeTable(death_probabilities=(deaths,) * 80 + (1,))
        return world.SexInPopulation(counts=(count,) * 70, mortality=table)

    closed = world.ProjectedPopulation(
        year=2000,
        men=sex(100, 0.1),
        women=sex(200, 0.05),
        gains_from=2000,
        steady_from=2010,
        fertility=2,
        boys=0.6,
        infant_survival=0.5,
    )
    assert closed.by_sex(2001)[:, :3] == approx(np.array([[120, 90, 90], [80, 190, 190]]))
    assert closed.head_counts(2001, np.array([69, 70, 90]), None) == approx([280, 0, 0])
    migrants = closed.replace(migration=50).by_sex(2001) - closed.by_sex(2001)
    assert migrants.sum(axis=1) == approx([25, 25])
    assert closed.by_sex(2011)[0, 0] == closed.by_sex(2600)[0, 0] != closed.by_sex(2010)[0, 0]


def test_a_gain_in_longevity_reads_the_table_at_a_younger_age():
    table = world.LifeTable(death_probabilities=(*np.exp(np.arange(100) / 10 - 10), 1))
    each = world.SexInPopulation(counts=(1,) * 100, mortality=table, longevity_gain=4)
    halfway = world.ProjectedPopulation(
        year=2005, men=each, women=each, gains_from=2000, steady_from=2010
    )
    assert halfway.by_sex(2006)[0, [21, 71]] == approx(1 - np.exp(np.array([20.5, 68.5]) / 10 - 10))


def test_the_mean_reverting_market_has_its_stated_moments():
    year = MARKET.advance(MARKET.opening(), 2000, DRAWS)
    median = 0.05**0.25 * 0.03**0.75
    shocks = np.log(year.interest_rate / median)
    assert [shocks.mean(), shocks.std()] == approx([0, 0.15], abs=0.0015)
    assert year.equity_return.mean() == approx(median + 0.04, abs=0.0015)
    equity_shocks = np.log(year.equity_return - median - 0.04 + np.exp(0.18**2 / 2))
    assert np.corrcoef(shocks, equity_shocks)[0, 1] == approx(-0.4, abs=0.01)


def test_discounted_prices_are_martingales_in_its_risk_neutral_form():
    market, year, prices = MARKET.risk_neutral(), MARKET.opening(), 1
    for step in range(10):
        year = market.advance(year, 2000 + step, DRAWS)
        prices *= (1 + np.array([year.equity_return, year.bond_return])) / (1 + year.safe_return)
    errors = prices.std(axis=1) / np.sqrt(prices.shape[1])
    assert (abs(prices.mean(axis=1) - 1) < 4 * errors).all()


def test_each_scenario_replays_history_from_its_own_year():
    market = world.ReplayedMarket(
        first_year=2000,
        equity_returns=(0.1, 0.2, 0.3),
        interest_rates=(0.25, 0.25, 0.2, 0.2),
        opening_rate=0.04,
    )
    year = market.advance(market.opening(), 2001, world.Draws(0, np.arange(3)))
    assert year.equity_return == approx([0.2, 0.3, 0.1])
    assert year.bond_return == approx([0.45, 0.2, 0.25])


def test_the_built_in_netherlands_is_what_its_script_fits():
    files = ("data/mortality_period_1995_2000.csv", "data/population_1988_2025.csv")
    for name, figures in fit_netherlands.fit(*map(shared_file, files)).items():
        assert getattr(netherlands, name) == approx(figures), name


@pytest.mark.parametrize(
    ("logs", "at_birth", "at_65"),
    [(netherlands.LOG_DEATHS_MEN, 75.07, 15.00), (netherlands.LOG_DEATHS_WOMEN, 80.48, 19.13)],
)
def test_fitted_life_expectancy_is_that_of_the_full_table(logs, at_birth, at_65):
    table = netherlands.life_table(logs)
    expectancies = [table.survival(age).sum() - 0.5 for age in (0, 65)]
    assert expectancies == approx([at_birth, at_65], abs=0.02)
