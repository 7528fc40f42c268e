"""The CP2022 market: against DNB's sheets, the Commissie Parameters' report and its own prices."""

from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from dnb_sets import SAMPLE, SHEETS, P, curve_sheets, monthly, parameter_sheet, write
from pytest import approx
from schemes import savers, shared_file

import pensionabm as pa
from pensionabm import world
from pensionabm.models import wtp
from pensionabm.readers import read_calibration, read_zero_curve
from pensionabm.world.cp2022.bonds import bonds
from pensionabm.world.cp2022.calibration import BUILT_IN
from pensionabm.world.cp2022.fitting import fitted, shifts_of_curve
from pensionabm.world.cp2022.stepping import drift, step_of

PARAMETERS = BUILT_IN.parameters
MARKET = world.Cp2022Market()
STEEP = {1: 0.005, 5: 0.02, 20: 0.045, 50: 0.04}
SMALL = {"members": 6, "years": 12}
BOOK = ("0_Parameters", *SHEETS[6:], "9_Renteparameter_phi_R_EU", "10_Renteparameter_Psi_R")


def years_of(market, scenarios, years):
    """The opening, and each year."""
    draws, found = world.Draws(0, np.arange(scenarios)), [market.opening()]
    for year in range(years):
        found.append(market.advance(found[-1], year, draws))
    return found


@cache
def sample():
    sheets = pd.read_excel(shared_file(SAMPLE), None, header=None, engine="calamine")
    return read_calibration(shared_file(SAMPLE)), *(sheets[each].to_numpy() for each in SHEETS[6:])


def test_the_curves_of_every_year_are_those_of_dnbs_sheets():
    calibration, phi, psi = sample()
    assert calibration.parameters == PARAMETERS
    assert not calibration.notes
    assert bonds(PARAMETERS, 100).yearly().psi[1:] == approx(psi, abs=1e-5)
    shifts = np.c_[np.zeros(101), calibration.shifts]
    assert shifts[[1, 2, 10, 60], 1] == approx([0.021079, 0.002394, -0.002972, -0.010236], abs=2e-6)
    for year, now in enumerate(years_of(world.Cp2022Market(calibration=calibration), 1, 100)):
        logs = phi[:, year] + psi @ (now.states[:, 0] + shifts[year])
        assert np.log(now.curve.prices(101)[1:, 0]) == approx(logs, abs=1e-4)
    assert -(phi[9, 60] + psi[9] @ PARAMETERS.mean(False)) / 10 == approx(np.log(1.02), abs=1e-12)
    gap = fitted(PARAMETERS, calibration.zero_rates, 100).gap[[1, 10, 30, 100]]
    assert gap == approx([-0.026025, -0.018978, 0.174900, 0.850740], abs=2e-6)


def test_the_built_in_curve_is_within_two_basis_points_of_the_workbooks():
    curve = MARKET.opening().curve
    for maturity, rate in sample()[0].zero_rates:
        assert curve.zero_rate(maturity) == approx(rate, abs=2e-4)


def test_another_curve_gives_its_check_values():
    rates = tuple(read_zero_curve(shared_file("data/zero_curve_dnb_2026_10.csv")).items())
    assert fitted(PARAMETERS, rates, 10).gap[[1, 10]] == approx([-0.025025, -0.119099], abs=2e-6)
    shifts = shifts_of_curve(PARAMETERS, rates, 10)
    assert shifts[[1, 10], 0] == approx([0.019201, 0.007214], abs=2e-6)
    # The ten-year rate is linear in the states, so mirrored draws leave little noise in its mean.
    market = world.Cp2022Market(calibration=sample()[0], zero_rates=rates)
    now, draws = market.opening(), world.Draws(0, np.arange(20_000), mirrored=True)
    for year, expected in enumerate((0.01652, 0.01913)):
        now = market.advance(now, year, draws)
        logs = np.log1p(now.interest_rate).reshape(-1, 2).mean(axis=1)
        assert logs.mean() == approx(np.log1p(expected), abs=5e-6 + 4 * logs.std() / 100)


@pytest.mark.parametrize(
    ("real", "expected"),
    [
        (False, [1.980151, -8.808163, -2.890074, -0.260804]),
        (True, [0.838657, -8.846735, 4.328468, -0.084367]),
    ],
)
def test_ten_year_bonds_give_their_check_values(real, expected):
    phi, psi = bonds(PARAMETERS, 10, real).yearly()
    assert [*psi[10], phi[10]] == approx(expected, abs=2e-6)


@pytest.mark.parametrize(
    ("measure", "year", "deviations"),
    [
        (
            "P",
            [0.024882, -0.002009, 0.004604, 0.120027, 0.022446],
            [0.008076, 0.003706, 0.128441, 0.010132],
        ),
        (
            "Q",
            [0.038835, 0.000572, 0.010029, 0.063019, 0.009650, 0.004644],
            [0.009102, 0.004086, 0.126714, 0.010156, 0.005857],
        ),
        ("F", [0.038441, 0.000419, 0.009993, 0.064293, 0.009567], None),
    ],
)
def test_a_year_gives_its_check_values(measure, year, deviations):
    step = step_of(PARAMETERS, measure)
    normals = np.r_[1, -1, 0.5, -0.5, np.zeros(step.draws - 4)][:, None]
    assert step.take(PARAMETERS.opening[:, None], normals)[:, 0] == approx(year, abs=2e-6)
    if deviations:
        variances = step.on_others[1:] ** 2 @ (1 - step.varying + 0.07 * step.varying)
        assert np.sqrt(variances) == approx(deviations, abs=2e-6)


def test_real_world_means_give_their_check_values():
    mean = step_of(PARAMETERS, "P").mean @ [*PARAMETERS.opening, 1]
    assert mean == approx([0.063915, 0.007694, 0.010227, 0.060694, 0.024348], abs=2e-6)
    drifts = drift(PARAMETERS, False) @ [*PARAMETERS.mean(False), 0, 0, 0, 1]
    assert drifts[3:5] == approx(np.log([1.054, 1.02]), abs=1e-12)
    years = years_of(MARKET, 1, 10)
    dutch = [np.log1p(each.inflation[0]) - np.log1p(each.euro_inflation[0]) for each in years[1:]]
    assert np.take(dutch, [0, 1, 9]) == approx([-0.004546, -0.006049, -0.001368], abs=2e-6)


def test_the_real_world_in_the_long_run_is_that_of_the_report():
    years = years_of(MARKET.replace(equity_costs=0), 2000, 100)
    pairs = list(pairwise(years[60:]))

    def percent(read):
        return 100 * np.concatenate([read(last, now) for last, now in pairs])

    def geometric(values):
        return 100 * np.expm1(np.log1p(values / 100).mean())

    equity, prices = (
        percent(lambda _, now: now.equity_return),
        percent(lambda _, now: now.inflation),
    )
    found = [geometric(equity), equity.mean(), np.median(equity), equity.std()]
    assert found == approx([5.40, 7.47, 9.45, 19.85], abs=0.3)
    assert np.percentile(equity, [5, 95]) == approx([-28.3, 36.3], abs=0.7)
    assert geometric(prices) == approx(2, abs=0.03)
    assert np.percentile(prices, [5, 95]) == approx([-0.03, 4.77], abs=0.1)
    rates = [percent(lambda _, now, term=term: now.curve.zero_rate(term)) for term in (1, 10, 30)]
    assert np.mean(rates, axis=1) == approx([1.23, 2.03, 2.31], abs=0.06)
    assert rates[1].std() == approx(1.57, abs=0.04)
    assert np.percentile(rates[1], [5, 95]) == approx([-0.33, 4.76], abs=0.1)
    bond = percent(lambda last, now: now.curve.price(9) / last.curve.price(10))
    real = percent(
        lambda last, now: (1 + now.inflation) * now.real_curve.price(9) / last.real_curve.price(10)
    )
    found = np.corrcoef([bond, real, prices, equity, percent(lambda last, _: last.variance)])
    expected = [96, -38, 59, 15, -24, 57, 22, -42, 27, 2]
    assert 100 * found[np.triu_indices(5, 1)] == approx(expected, abs=2)


def test_two_years_have_the_moments_of_the_appendixs_monthly_steps():
    count = 20_000
    year = years_of(MARKET.replace(equity_costs=0), count, 2)[2]
    states = year.states + np.r_[0, shifts_of_curve(PARAMETERS, BUILT_IN.zero_rates, 2)[2]][:, None]
    ours = np.vstack([states, np.log1p([year.equity_return, year.euro_inflation])])
    theirs = monthly(count, 2, neutral=False)[:5, :, 1]
    ours, theirs = (
        np.vstack([each, (each[:, None] * each).reshape(25, -1)]) for each in (ours, theirs)
    )
    errors = np.sqrt((ours.var(axis=1) + theirs.var(axis=1)) / count)
    assert (np.abs(ours.mean(axis=1) - theirs.mean(axis=1)) < 4 * errors).all()


def mispricing(years):
    """In standard errors: of bonds that are due and that are not, equity, and real bonds."""
    first, last, term = years[0], years[-1], len(years) - 1

    def product(read):
        return np.prod(np.broadcast_arrays(*map(read, years[1:])), axis=0)

    discount = product(
        lambda now: (
            1 / (1 + now.safe_return) if now.discount_factor is None else now.discount_factor
        )
    )
    dutch = product(lambda now: 1 + now.inflation)
    values = [
        1 / first.curve.price(term),
        last.curve.price(20) / first.curve.price(term + 20),
        product(lambda now: 1 + now.equity_return),
        dutch / first.real_curve.price(term),
        dutch * last.real_curve.price(20) / first.real_curve.price(term + 20),
    ]
    if hasattr(first, "euro_real_curve"):
        values.append(
            product(lambda now: 1 + now.euro_inflation) / first.euro_real_curve.price(term)
        )
    values = np.array([discount * each for each in values])
    return np.abs(values.mean(axis=1) - 1) / values.std(axis=1) * np.sqrt(len(discount))


@pytest.mark.parametrize("measure", ["F", "Q"])
@pytest.mark.parametrize("settings", [{}, {"zero_rates": STEEP, "inflation": (0.06, 0.04, 0.025)}])
def test_discounted_prices_are_martingales(measure, settings):
    assert mispricing(years_of(MARKET.replace(measure=measure, **settings), 50_000, 10)).max() < 4


def test_the_one_factor_market_prices_its_real_bonds_too():
    market = world.CurveMarket(inflation_volatility=0.02, correlation=0.8, zero_rates=STEEP)
    assert mispricing(years_of(market.risk_neutral(), 50_000, 10)).max() < 4


def test_a_run_that_turns_risk_neutral_keeps_its_prices():
    count, neutral = 50_000, MARKET.risk_neutral()
    years, draws = [years_of(MARKET, count, 1)[1]], world.Draws(1, np.arange(count))
    for year in range(3):
        years.append(neutral.advance(years[-1], year, draws))
    assert mispricing(years).max() < 4


def test_dutch_inflation_is_expected_to_follow_the_forecast():
    years = years_of(MARKET.replace(inflation=(0.06, 0.04, 0.025)), 20_000, 5)[1:]
    logs = np.log1p([each.inflation for each in years])
    expected = np.log1p([0.06, 0.04, 0.025, 0.025, 0.025])
    assert logs.mean(axis=1) == approx(expected, abs=4 * logs.std(axis=1).max() / np.sqrt(20_000))


def test_any_curve_is_fitted_exactly_and_costs_come_off_in_the_real_world_alone():
    market = MARKET.replace(zero_rates=STEEP)
    assert {each: market.opening().curve.zero_rate(each) for each in STEEP} == approx(STEEP)
    for form, costs in ((market, 0.002), (market.risk_neutral(), 0)):
        net, gross = (years_of(each, 5, 1)[1] for each in (form, form.replace(equity_costs=0)))
        assert gross.equity_return - net.equity_return == approx(np.full(5, costs))


@pytest.mark.parametrize("count", [1, 3, 5])  # three is also the number of states
def test_a_scenario_is_the_same_in_any_block_and_a_branch_goes_on_from_its_origin(count):
    scheme = savers(market=MARKET, last_year=2110)
    whole, part = (
        pa.PensionModel(scheme, scenarios=each, first_scenario=first, keep=())
        for each, first in ((8, 0), (count, 2))
    )
    for model in (whole, part):
        model.run_until(2102 if count == 3 else 2004)
    assert part.curve().prices(50) == approx(whole.curve().prices(50)[:, 2 : 2 + count], rel=1e-12)
    ours, theirs = (
        model.branch("later", [origin] * 4)
        for model, origin in ((part, count - 1), (whole, count + 1))
    )
    assert ours.market.real_curve.price(10) == approx(
        [whole.market.real_curve.price(10)[count + 1]] * 4
    )
    for twig in (ours, theirs):
        twig.step()
    assert ours.market.bond_return == approx(theirs.market.bond_return, rel=1e-9)
    assert len(set(ours.market.equity_return)) == 4


def workbook(path, changes=(), sheets=3):
    """Parameters are numbered from 1."""
    values = P.copy()
    for number, value in dict(changes).items():
        values[number] = value
    phi, psi, *_ = curve_sheets(20)
    real = phi + np.log(1.03) * np.arange(1, 101)[:, None]
    return write(
        path / "book.xlsx", [parameter_sheet(values[1:]), phi, psi, real, psi][:sheets], BOOK
    )


def test_a_workbook_gives_the_market_its_parameters_and_curves(tmp_path):
    path = workbook(tmp_path, {33: P[33] - 0.01}, sheets=5)
    market = wtp.scheme(market="cp2022", calibration=path, equity_costs=0, **SMALL).market
    ours, built_in = (years_of(each, 4, 25) for each in (market, MARKET.replace(equity_costs=0)))
    for year in (1, 25):
        assert 1 + ours[year].equity_return == approx(
            (1 + built_in[year].equity_return) / np.exp(0.01)
        )
        assert ours[year].interest_rate == approx(built_in[year].interest_rate)
    assert ours[0].euro_real_curve.price(10) == approx(ours[0].curve.price(10) * 1.03**10)


def test_a_zero_curve_takes_the_place_of_a_workbooks(tmp_path):
    (curve := tmp_path / "curve.csv").write_text("maturity,zero_rate\n1,0.01\n30,0.03\n")
    settings = {"market": "cp2022", "calibration": workbook(tmp_path, sheets=1), **SMALL}
    assert wtp.scheme(zero_curve=curve, **settings).market.opening().curve.zero_rate(30) == approx(
        0.03
    )
    with pytest.raises(pa.InputError, match="no sheets 7 and 8"):
        wtp.scheme(**settings)


def test_edited_parameters_run_with_a_note(tmp_path):
    path = workbook(tmp_path, {17: 0.03})
    notes = " ".join(wtp.run(market="cp2022", calibration=path, scenarios=2, **SMALL).notes)
    assert "do not follow from the parameters" in notes
    assert "not the statutory scenario set" in notes


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({21: 0}, r"omega \(parameter 21\) must be above zero"),
        ({45: -0.01}, "v0"),
        ({28: 2}, "must be 1"),
        ({30: -1}, r"Gamma\(3,3\)"),
        ({10: -0.5}, "mean reversion K"),
        ({17: -0.01}, "mean reversion M"),
        ({21: 0.56}, "twice parameter 7 times parameter 1"),
        ({4: 0.1}, "twice parameter 14 times parameter 4"),
        ({24: 0.03}, "no finite price"),
        ({5: np.nan}, "47 values"),
    ],
)
def test_a_calibration_outside_the_bounds_is_refused_with_the_cause(tmp_path, changes, cause):
    with pytest.raises(pa.InputError, match=cause):
        world.Cp2022Market(
            calibration=read_calibration(workbook(tmp_path, changes, sheets=1)), zero_rates=STEEP
        )


def test_a_calibration_may_leave_interest_rates_certain(tmp_path):
    certain = dict.fromkeys((8, 9, 15, 16, *range(22, 28)), 0)
    calibration = read_calibration(workbook(tmp_path, certain, sheets=1))
    market = world.Cp2022Market(calibration=calibration, zero_rates=STEEP).risk_neutral()
    first, _, last = years_of(market, 4, 2)
    assert last.curve.price(18) == approx([first.curve.price(20) / first.curve.price(2)] * 4)


def test_a_file_that_is_no_calibration_is_refused_with_the_cause(tmp_path):
    phi, psi, *_ = curve_sheets(2)
    in_words = parameter_sheet([*P[1:5], "laag", *P[6:]])
    for path, cause in (
        (tmp_path / "absent.xlsx", "Cannot read"),
        (write(tmp_path / "a.csv", [phi]), "not in their CSV edition"),
        (write(tmp_path / "a.xlsx", [phi, psi], BOOK[1:]), "no sheet 0_Parameters"),
        (write(tmp_path / "b.xlsx", [in_words], BOOK), "row 7, column 3: 'laag' is no number"),
        (workbook(tmp_path, sheets=2), "lacks sheet 8"),
        (write(tmp_path / "c.xlsx", [parameter_sheet(P[1:]), 100 * phi, psi], BOOK), "no usable"),
    ):
        with pytest.raises(pa.InputError, match=cause):
            read_calibration(path)


def test_a_setting_without_effect_on_the_chosen_market_is_named():
    for settings, note in (
        (
            {"market": "cp2022", "rate_volatility": 0.01},
            "rate_volatility has no effect with market=cp2022.",
        ),
        ({"equity_costs": 0.001}, "equity_costs has no effect with market=hull-white."),
        (
            {"market": "cp2022", "scenario_set": "p.csv", "risk_neutral_set": "q.csv"},
            "market has no effect with a scenario set.",
        ),
    ):
        assert wtp.Parameters(**settings).without_effect() == [note]
    with pytest.raises(pa.InputError, match="Set market=cp2022"):
        wtp.Parameters(calibration="book.xlsx")
    with pytest.raises(pa.InputError, match="23a"):
        wtp.scheme(market="cp2022", inflation=0.01, **SMALL)


def test_a_curve_or_a_forecast_in_percent_is_refused():
    with pytest.raises(pa.InputError, match=r"zero_rates.*from -0.05 to 0.25"):
        world.Cp2022Market(zero_rates={10: 2.5})
    with pytest.raises(pa.InputError, match=r"inflation.*from -0.02 to 0.2"):
        world.Cp2022Market(inflation=2)
