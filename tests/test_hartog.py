from math import exp, expm1

import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from pytest import approx

import pensionabm as pa
from pensionabm.models import hartog


def integral(rate, years):
    return expm1(rate * years) / rate if rate else years


def formula(working_years, retired_years, anchor_year, wage_growth, rate, replacement):
    """Hartog's corrected formula, in continuous time."""
    pensions = exp(wage_growth * anchor_year - rate * working_years) * integral(
        -rate, retired_years
    )
    return replacement * pensions / integral(wage_growth - rate, working_years)


def mid_year(rate):
    """A flow paid at mid-year, over the same flow spread through the year."""
    return exp(rate / 2) / integral(rate, 1)


RATES = st.integers(-30, 90).map(lambda each: each / 1000)


@given(st.integers(1, 55), st.integers(1, 35), st.integers(0, 45), RATES, RATES, st.floats(0.1, 1))
@example(40, 15, 20, 0.0148, 0.0, 0.7)
@example(40, 15, 20, 0.03, 0.03, 0.7)
@example(40, 15, 40, 0.0, 0.0, 0.7)
def test_the_agents_give_the_closed_form(working, retired, anchor, growth, rate, replacement):
    values = (working, retired, anchor, growth, rate, replacement)
    parameters = dict(zip(hartog.Parameters.model_fields, values, strict=False))
    expected = formula(**parameters) * mid_year(-rate) / mid_year(growth - rate)
    assert hartog.run(**parameters).summary["premium"] == approx(expected, rel=1e-10)


def test_a_part_of_a_year_pays_a_part_of_a_pension():
    summary = hartog.run(rate=0, wage_growth=0, retired_years=12.25).summary
    assert summary["premium"] == approx(0.7 * 12.25 / 40)


def test_the_fair_premium_leaves_the_account_empty_at_death():
    capital = pa.run(hartog.scheme(), scenarios=1).values("capital")[:, 0]
    last_but_one = 0.7 * 30_000 * exp(0.0148 * 20)
    assert capital[-2] == approx(last_but_one)
    assert capital[-1] == approx(0, abs=1e-6)


def test_the_fair_premium_buys_the_pension_received():
    premium = hartog.run().summary["premium"]
    summary = hartog.run(premiums_paid=[premium]).summary
    assert summary["replacement_bought"] == approx(summary["replacement_received"])


def test_what_a_series_of_premiums_would_have_bought():
    summary = hartog.run(
        working_years=2, retired_years=1, rate=0.1, wage_growth=0, premiums_paid="0.3,0.1"
    ).summary
    assert summary["replacement_bought"] == approx(0.3 * exp(0.2) + 0.1 * exp(0.1))


@pytest.mark.parametrize(("paid", "message"), [("0.1,0.2", "has 2 rates"), ("11.3", "0.113")])
def test_a_series_that_does_not_fit_is_refused(paid, message):
    with pytest.raises(pa.InputError, match=message):
        hartog.run(premiums_paid=paid)
