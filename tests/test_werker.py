import numpy as np
import pytest
from pytest import approx

from pensionabm.models import werker


def closed_form(given):
    """The paper's formulas: figures, and columns by age from the youngest."""
    r, g, m, a = given.rate, given.wage_growth, given.damping, given.accrual
    ages = np.arange(-given.working_years, 0)
    weights = np.exp((given.career_growth - given.entrant_growth) * ages)
    weights /= weights.sum()

    def annuity(rate):
        years = np.arange(np.ceil(given.payout_years))
        return np.minimum(given.payout_years - years, 1) @ np.exp(-rate * years)

    def from_here_on(values):
        return np.cumsum(values[::-1])[::-1]

    level = weights @ np.exp((r + m) * ages)
    premium = a * level * annuity(r + m)
    degressive = a * level * np.exp(-(r + m) * ages)
    base = np.exp(g * ages)
    change = from_here_on((degressive - a) * base)
    value = np.exp((r - g) * ages) * annuity(r) * change
    share = change / (a * base.sum())
    release = 1 - a * base.sum() / (degressive @ base)
    premiums = premium * np.exp((r - g) * ages) * from_here_on(np.exp((g - r) * ages))
    euros = given.pension_base * weights
    figures = {
        "uniform_premium": premium,
        "premium_release": release,
        "worst_generation": share.min(),
        "net_value_effect": -euros @ value,
        "losers_value_effect": -euros @ np.minimum(value, 0),
        "transition_burden": -euros @ value + release * euros @ premiums,
    }
    indexed = base * np.exp(-given.indexation * ages)
    columns = {
        "value_per_euro": value,
        "share_of_career": share,
        "expected_pension_uniform": from_here_on(a * indexed) / base,
        "expected_pension_degressive": from_here_on(degressive * indexed) / base,
    }
    return figures, columns


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        dict(werker.CPB2015),
        {"rate": 0},
        {"rate": 0.01, "wage_growth": 0.01},
        {"rate": -0.01, "working_years": 25, "payout_years": 12},
        {"damping": 0.015, "indexation": 0.02, "working_years": 47, "payout_years": 21.3},
        {"damping": -0.0125, "career_growth": -0.01, "working_years": 20},
        {"entrant_growth": 0.02, "working_years": 20},
        {"working_years": 1, "payout_years": 1},
    ],
    ids=str,
)
def test_the_agents_give_the_closed_form(parameters):
    given, report = werker.Parameters(**parameters), werker.run(**parameters)
    figures, columns = closed_form(given)
    for name, expected in figures.items():
        scale = given.pension_base if name.endswith(("effect", "burden")) else 1
        assert report.summary[name] == approx(expected, rel=1e-9, abs=1e-12 * scale), name
    workers = report.tables["cohorts"].query("base > 0").sort_index()
    for name, expected in columns.items():
        np.testing.assert_allclose(workers[name], expected, rtol=1e-9, atol=1e-12, err_msg=name)


def test_the_loss_is_deepest_about_19_years_before_retirement_and_spares_pensioners():
    cohorts = werker.run().tables["cohorts"]
    assert abs(65 - cohorts["share_of_career"].idxmin() - 19) <= 1
    assert cohorts.query("age >= 65")["value_effect"].tolist() == [0] * 19


@pytest.mark.parametrize(
    "mix", [{}, {"entrant_growth": -0.02}, {"entrant_growth": 0.01, "later_entrant_growth": -0.03}]
)
def test_the_value_effects_of_all_generations_sum_to_zero(mix):
    summary = werker.run(rate=0.03, working_years=15, payout_years=6.5, **mix).summary
    assert summary["net_value_effect"] > 1e9
    assert summary["later_value_effect"] == approx(-summary["net_value_effect"], rel=1e-9)


def test_a_tail_without_a_sum_is_left_out_with_a_note():
    report = werker.run(rate=0.005, working_years=5)
    assert "later_value_effect" not in report.summary
    assert "no finite sum" in report.notes[0]
