"""The market with a yield curve is free of arbitrage, and has the stated means."""

import numpy as np
import pytest
from pytest import approx

import pensionabm as pa
from pensionabm import world

MARKETS = [
    world.CurveMarket(),
    world.CurveMarket(
        zero_rates={2: -0.005, 12: 0.02, 40: 0.045}, rate_volatility=0.012, rate_persistence=0.9
    ),
]
COUNT = 20_000


def years_of(market, years, count=COUNT):
    state, draws = market.opening(), world.Draws(0, np.arange(count))
    for year in range(2000, 2000 + years):
        yield (state := market.advance(state, year, draws))


def assert_mean(values, expected):
    assert values.mean() == approx(expected, abs=4 * values.std() / len(values) ** 0.5 + 1e-12)


@pytest.mark.parametrize("market", MARKETS)
def test_discounted_prices_are_martingales_and_bonds_reprice_the_curve(market):
    opening = market.opening().curve
    discount, equity, bonds = np.ones((3, COUNT))
    for elapsed, year in enumerate(years_of(market.risk_neutral(), 40), start=1):
        discount = discount / (1 + year.safe_return)
        equity, bonds = equity * (1 + year.equity_return), bonds * (1 + year.bond_return)
        if elapsed in (1, 2, 10, 25, 40):
            assert_mean(discount * equity, 1)
            assert_mean(discount * bonds, 1)
            assert_mean(discount, opening.price(elapsed))
            for maturity in (1, 10, 50):
                assert_mean(
                    discount * year.curve.price(maturity), opening.price(elapsed + maturity)
                )


def test_the_real_world_has_the_statutory_parameters():
    years = list(years_of(world.CurveMarket(), 30))
    assert_mean(np.mean([np.log1p(each.equity_return) for each in years], axis=0), np.log(1.052))
    assert_mean(np.mean([np.log1p(each.inflation) for each in years], axis=0), np.log(1.02))
    assert years[0].equity_return.std() == approx(0.2, rel=0.03)


def test_the_opening_curve_has_the_given_rates_and_constant_forwards_between():
    curve = world.CurveMarket(zero_rates={1: 0.01, 3: 0.03}).opening().curve
    assert [curve.zero_rate(1), curve.zero_rate(3)] == approx([0.01, 0.03])
    forward = (1.03**3 / 1.01) ** 0.5
    assert [curve.price(2), curve.price(5)] == approx([1 / 1.01 / forward, 1.03**-3 / forward**2])


def test_an_annuity_by_hand():
    table = world.LifeTable(death_probabilities=(0, 0.5, 1))
    curve = world.Curve(np.array([[1 / 1.01], [1.02**-2]]))
    assert curve.annuity(table, 0) == approx(1 + 1 / 1.01 + 0.5 / 1.02**2)
    assert curve.annuity(table, 0, from_age=2, margin=0.01) == approx(0.5 / 1.03**2)
    assert curve.annuity(table, 1, decrease=0.1) == approx(1 + 0.45 / 1.01)


@pytest.mark.parametrize("rates", [{}, {0: 0.02}, {1: 3.0}, ((5, 0.02), (5, 0.03))])
def test_an_impossible_curve_is_refused(rates):
    with pytest.raises(pa.InputError, match="zero_rates"):
        world.CurveMarket(zero_rates=rates)
