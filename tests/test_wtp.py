"""The model of today's contracts: its accounts, its reserve, its reports and the law."""

import json

import numpy as np
import pytest
from pytest import approx
from schemes import ROOT

import pensionabm as pa
from pensionabm import policies
from pensionabm.analysis import nominal_cuts
from pensionabm.models import wtp

SMALL = {"members": 6, "years": 15}
CONTRACTS = [
    {"contract": "solidarity", "premium_share": 0.05},
    {"contract": "flexible", "funding_ratio": 0.95},
    {"contract": "flexible", "pension": "fixed", "conversion_year": 2028},
]


def with_table_lives(**settings):
    scheme = wtp.scheme(**SMALL | settings)
    return scheme.replace(members=scheme.members.replace(longevity=0))


@pytest.mark.parametrize("settings", CONTRACTS)
def test_market_values_add_up_to_the_opening_assets(settings):
    report = wtp.run(scenarios=4000, **SMALL, **settings)
    values = report.tables["market_values"]
    for contract in (settings["contract"], "ftk"):
        euros, errors = values["euros"][contract], values["euros_se"][contract]
        uses = euros[["members", "later_entrants", "costs", "left_at_the_end"]].sum()
        assert uses == approx(euros["opening_assets"], abs=3 * errors["gap"])
        assert errors["gap"] < 0.02 * euros["opening_assets"]


@pytest.mark.parametrize("settings", CONTRACTS)
def test_without_risk_they_add_up_exactly(settings):
    report = wtp.run(scenarios=2, equity_deviation=0, rate_volatility=0, **SMALL, **settings)
    assert report.tables["market_values"]["euros"][:, "gap"].abs().max() < 1e-6
    by_cohort = report.tables["net_benefit"]
    total = report.tables["market_values"]["euros"][settings["contract"], "members"]
    assert total == approx(by_cohort["members"] @ by_cohort["reform"])


@pytest.mark.parametrize(
    "settings", [{"excess_share": 0.1}, {"contract": "flexible", "capital_share": 0}]
)
def test_the_reserve_stays_within_the_legal_range(settings):
    full = {"reserve_cap": 0.15, "premium_share": 0.1, "yearly_draw": 1, "years": 30}
    result = pa.run(wtp.scheme(members=6, **full, **settings), scenarios=300)
    reserve = result.values("buffer")[1:]
    shares = reserve / (reserve + result.values("capital")[1:])
    assert shares == approx(result.values("reserve_share")[1:])
    assert -1e-12 < shares.min() < 0.01
    assert 0.05 < shares.max() < 0.15 + 1e-12


def test_a_reserve_that_was_seeded_higher_is_within_the_cap_by_2037():
    scheme = wtp.scheme(funding_ratio=1.6, opening_reserve=0.25, reserve_cap=0.15, **SMALL)
    shares = pa.run(scheme, scenarios=50, keep="reserve_share").paths("reserve_share")
    assert shares.loc[2027].min() > 0.2
    assert shares.loc[2036:].max().max() == approx(0.15)


def test_real_pensions_are_deflated_by_each_scenarios_prices_and_ranked_as_prescribed():
    scheme = with_table_lives(years=50)
    result = pa.run(scheme, scenarios=40, keep=["cohort_pension", "price_level"])
    born, alive = 2027 - 21, scheme.members.column("count")[0] * scheme.mortality.survival(20)[48]
    nominal = result.paths("cohort_pension").loc[(born, born + 68)] / alive
    real = nominal / result.paths("price_level").loc[born + 68]
    reported = result.members.real_pensions().iloc[0][["p5", "p50", "p95"]]
    assert list(reported) == approx(np.sort(real)[[1, 19, 37]])


def test_a_nominal_cut_is_a_fall_in_a_pensioners_own_pension():
    scheme = with_table_lives(yearly_draw=0)
    result = pa.run(scheme, scenarios=200, keep=["pension_change", "cohort_pension"])
    paid = result.paths("cohort_pension").loc[2027 - 84]
    change = paid.loc[2028] / paid.loc[2027] / scheme.mortality.survival(84)[1] - 1
    cuts, falls = nominal_cuts(result).loc[2028], change[change < -1e-9]
    assert [cuts["probability"], cuts["size"]] == approx([len(falls) / 200, -falls.mean()])


def test_pay_counts_from_the_offset_up_to_the_ceiling(tmp_path):
    (file := tmp_path / "two.csv").write_text("id,birth_year,salary\na,1980,50000\nb,1980,300000\n")
    scheme = wtp.scheme(members=file, years=12)
    result = pa.run(scheme, scenarios=1, keep="cohort_premium")
    expected = 0.22 * (50_000 + 137_800 - 2 * 19_172) * scheme.mortality.survival(46)[1]
    assert result.paths("cohort_premium").loc[(1980, 2027), 0] == approx(expected)


@pytest.mark.parametrize(
    ("settings", "article"),
    [
        ({"reserve_cap": 0.16}, "Pensioenwet 10d(1)"),
        ({"excess_share": 0.11}, "Pensioenwet 10d(2)"),
        ({"contract": "flexible", "premium_share": 0.08}, "Pensioenwet 10e(2)"),
        ({"contract": "flexible", "spreading": 11}, "Pensioenwet 63a(5)"),
        ({"contract": "flexible", "fixed_decrease": 0.01}, "Pensioenwet 63a(2)"),
        ({"projection_margin": 0.001}, "1ca(2)"),
        ({"spreading": 6}, "1ca(7)"),
        ({"premium": 0.31}, "18a(1)"),
        ({"young_equity": 1.6}, "Pensioenwet 135(1)(d)"),
        ({"funding_ratio": 0.85}, "Pensioenwet 150o(1)"),
        ({"funding_ratio": 1.0, "opening_reserve": 0.1}, "150n(8)"),
        ({"funding_ratio": 1.0, "conversion_spreading": 11}, "annex 2a"),
        ({"own_funds": 0.1}, "150n(7)"),
        ({"conversion_year": 2029}, "51b(1)(m)"),
        ({"contract": "ftk", "indexation_threshold": 1.05}, "15(2)"),
        ({"equity_return": 0.06}, "23a"),
    ],
)
def test_a_setting_beyond_the_law_is_refused_with_the_article_unless_exploring(settings, article):
    with pytest.raises(pa.InputError, match="legal_check=false") as refusal:
        wtp.scheme(**SMALL, **settings)
    assert article in str(refusal.value)
    pa.PensionModel(wtp.scheme(legal_check=False, **SMALL, **settings)).step()


@pytest.mark.parametrize(
    ("contract", "change", "article"),
    [
        ("solidarity", {"reserve": policies.Reserve(cap=0.3)}, "10d"),
        ("solidarity", {"reserve": policies.Reserve(cap=0.1, capped_from=2036)}, "150n"),
        ("solidarity", {"reserve": None}, "10a"),
        ("flexible", {"payout": policies.EqualAdjustments(years=3)}, "63a"),
    ],
)
def test_a_rule_that_an_experiment_brings_is_checked_too(contract, change, article):
    def later(scheme):
        return scheme.replace(events=[*scheme.events, pa.Reform(2030, **change)])

    with pytest.raises(pa.InputError, match=article):
        wtp.run(adapt=later, contract=contract, **SMALL)


@pytest.fixture
def run_with(tmp_path):
    def run(rows, **settings):
        header = "id,birth_year,salary,status,accrued_pension,capital\n"
        (file := tmp_path / "members.csv").write_text(header + "\n".join(rows))
        return wtp.run(members=file, scenarios=50, **settings).summary

    return run


@pytest.mark.parametrize("contract", ["solidarity", "flexible"])
@pytest.mark.parametrize("row", ["a,1935,,retired,20000,0", "a,1980,,deferred,5000,0"])
def test_a_closed_fund_runs_off_with_its_reserve_in_range(run_with, contract, row):
    summary = run_with([row], contract=contract, funding_ratio=1.5, opening_reserve=0.15)
    assert 0 <= summary["reserve_share_min"] <= summary["reserve_share_max"] <= 0.15


def test_a_little_capital_hides_no_cuts_in_rights(run_with):
    rights, both = (
        run_with([f"a,1955,,retired,20000,{capital}"], contract="ftk", funding_ratio=0.8, years=12)
        for capital in (0, 1)
    )
    expected = rights["cut_probability"] * rights["cut_size"]
    assert both["cut_probability"] * both["cut_size"] == approx(expected, rel=0.001)


def test_members_who_are_too_young_to_retire_still_get_their_net_benefit(run_with):
    summary = run_with(["a,2000,40000,active,1000,0"], years=12)
    assert "net_benefit" in summary
    assert "real_pension_p50" not in summary


def test_the_command_runs_a_member_file_and_warns_of_a_short_run(command):
    members = ROOT / "runs/examples/members.csv"
    status, out, notes = command(f"run wtp --set members={members} --set years=15 --json")
    summary = json.loads(out)["summary"]
    assert (status, summary["members"]) == (0, 12)
    assert 0 <= summary["reserve_share_min"] < summary["reserve_share_max"] == approx(0.07)
    assert "no statutory calculation" in " ".join(notes.split())
    assert "Raise years" in " ".join(notes.split())
