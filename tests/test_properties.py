"""What must change nobody's result, over random combinations of rules, members and events."""

import combinations
import numpy as np
import pandas as pd
import pytest

import pensionabm as pa
from pensionabm import life, policies, world
from pensionabm.base.state import Axes, arrays_in
from pensionabm.experiment import running

SEEDS = range(24)
TOTALS = (
    "assets",
    "buffer",
    "capital",
    "liabilities",
    "premiums",
    "pensions",
    "costs",
    "pension_change",
)
KEEP = (*TOTALS, "member_pension", "member_real_pension", "member_values", "member_benefits")


def outcomes(result):
    """By scenario, and what is only kept as a sum over scenarios."""
    by_scenario = {name: result.paths(name) for name in TOTALS}
    by_scenario |= {name: result.paths(name).sort_index() for name in KEEP[len(TOTALS) : -2]}
    data = result.member_data
    sums = np.vstack([data.values.sum(axis=-1), data.benefits.sum(axis=-1)]).T
    return by_scenario, pd.DataFrame(sums, data.lives.index).sort_index()


def run(scheme, scenarios=6):
    return outcomes(pa.run(scheme, scenarios=scenarios, keep=KEEP))


def assert_close(found, expected, name=""):
    pd.testing.assert_frame_equal(found, expected, rtol=1e-8, atol=1e-6, obj=name)


def assert_same(first, second):
    for name in first[0]:
        assert_close(first[0][name], second[0][name], name)
    assert_close(first[1], second[1], "values")


@pytest.mark.parametrize("seed", SEEDS)
def test_rows_blocks_and_other_scenarios_change_nothing(seed, monkeypatch):
    scheme = combinations.scheme(seed)
    usual = run(scheme)
    assert usual[0]["pensions"].to_numpy().any()
    shuffled = scheme.members.table.sample(frac=1, random_state=seed)
    assert_same(run(scheme.replace(members=shuffled)), usual)
    monkeypatch.setattr(running, "_block_size", lambda *_: 1 + seed % 2)
    for name, paths in run(scheme, scenarios=4)[0].items():
        assert_close(paths, usual[0][name].iloc[:, :4], name)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_member_in_two_halves_gets_the_same(seed):
    fixed = {"lives": world.Lives(deaths="expected"), "participation": policies.Compulsory()}
    scheme = combinations.scheme(seed, **fixed)
    table = scheme.members.table
    halves = table.iloc[1:6].assign(count=lambda each: each["count"] / 2)
    split = pd.concat([table.drop(halves.index), halves, halves.rename(lambda name: f"{name} too")])
    whole, found = run(scheme), run(scheme.replace(members=split))
    for name, paths in whole[0].items():
        assert_close(found[0][name].loc[paths.index], paths, name)
    assert_close(found[1].loc[whole[1].index], whole[1])
    assert_close(
        found[1].loc[[f"{name} too" for name in halves.index]].set_axis(halves.index),
        whole[1].loc[halves.index],
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_reserve_with_a_cap_of_zero_changes_nothing(seed):
    """As long as the fund has no result on deaths or costs, which a reserve would share out."""
    scheme = combinations.scheme(
        seed,
        kind="capital",
        reserve=None,
        sharing=policies.NoSharing(),
        mortality=world.LifeTable.lasting_until(45),
        lives=world.Lives(deaths="expected"),
        payout=combinations.PAYOUTS[2 + seed % 5],
        life_cycle=combinations.LIFE_CYCLES[seed % 3],
        costs_per_member=0,
        partner_share=0,
        events=[pa.EquityShock(year=2003, size=-0.4)],
    )
    table = scheme.members.table.assign(longevity=0).replace({"status": {"disabled": "deferred"}})
    scheme = scheme.replace(members=table, last_year=2007)
    assert_same(run(scheme.replace(reserve=policies.Reserve(cap=0))), run(scheme))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_reform_that_changes_nothing_changes_nothing(seed):
    scheme = combinations.scheme(seed)
    parts = ("premium", "life_cycle", "payout", "reserve", "sharing", "market", "population")
    same = {name: getattr(scheme, name) for name in parts} | {"wages": scheme.wages.replace()}
    reforms = [pa.Reform(year, **same) for year in (2000, 2002, 2007)]
    assert_same(run(scheme.replace(events=[*reforms, *scheme.events])), run(scheme))


@pytest.mark.parametrize("seed", SEEDS)
def test_without_risk_converting_at_par_changes_nobodys_pension(seed):
    luck = np.random.default_rng(seed)
    rate, year = luck.uniform(0, 0.04), 2000 + seed % 4
    scheme = combinations.scheme(
        seed,
        kind="rights",
        market=world.FixedReturn(rate=rate),
        mortality=combinations.TABLE,
        population=None,
        participation=policies.Compulsory(),
        valuation=policies.FixedRate(discount_rate=rate),
        premium=policies.FixedPremium(rate=0),
        payout=[policies.Annuity(rate=rate), policies.MarketAnnuity(), *combinations.PAYOUTS[-2:]][
            seed // 4 % 4
        ],
        **dict.fromkeys(["indexation", "catch_up", "refund"]),
        costs_per_member=0,
        events=[life.Die(year=2001, member="m0"), life.Die(year=2005, member="m1")],
        members=combinations.members(luck)
        .query("birth_year < 1975")
        .replace({"status": {"active": "deferred", "disabled": "deferred"}})
        .assign(
            id=lambda each: [f"m{n}" for n in range(len(each))],
            accrued_pension=lambda each: 500 * each["past"],
        ),
    )
    model = pa.PensionModel(scheme, keep=())
    model.run_until(year - 1)
    lacking = (model.fund.liabilities - model.fund.balance)[0] / (1 + rate) ** (year - 2000)
    scheme = scheme.replace(opening=scheme.opening.replace(assets=scheme.opening.assets + lacking))
    converted = scheme.replace(events=[*scheme.events, pa.Conversion(year=year)])
    keep = ("member_flows", "capital")
    before, after = (pa.run(each, scenarios=1, keep=keep) for each in (scheme, converted))
    assert after.values("capital").max() > 1000 > before.values("capital").max()
    found, expected = (pd.DataFrame(each.member_data.cash_flows) for each in (after, before))
    np.testing.assert_allclose(*found.align(expected, fill_value=0), atol=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_money_is_kept_and_each_euro_has_an_owner(seed):
    scheme = combinations.scheme(seed, population=None, mortality=combinations.TABLE)
    model = pa.PensionModel(
        scheme,
        scenarios=5,
        keep=("premiums_value", "pensions_value", "held_value", "member_values"),
    )
    while model.running:
        model.step()
        model.reconcile()
    result = pa.Result.of(model)
    received = result.member_data.values[1].sum(axis=-1) @ result.members.lives["count"]
    in_the_ledger = result.values("pensions_value").sum() + result.values("held_value").sum()
    assert received == pytest.approx(in_the_ledger, rel=1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_branch_goes_on_from_its_origin_whatever_the_shapes(seed):
    """With as many scenarios as there are members, pots or columns, a guess would go wrong."""
    scheme, scenarios = combinations.scheme(seed), (14, 4, 3, 2, 8, 1)[seed % 6]
    model = pa.PensionModel(scheme, scenarios=scenarios, keep=TOTALS)
    model.run_until(2000 + seed % 7)
    origins = np.arange(scenarios + 1)[::-1] % scenarios
    twig = model.branch("twig", origins, keep=TOTALS)
    twig.draws = world.Draws(0, origins)  # the trunk's own futures
    for each in (model, twig):
        each.run_until(scheme.last_year)
    twig.reconcile()
    for name in TOTALS:
        found = pa.Result.of(twig).paths(name).loc[2001 + seed % 7 :]
        expected = pa.Result.of(model).paths(name).loc[found.index].iloc[:, origins]
        np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-6, err_msg=name)


def test_every_array_of_the_engine_has_declared_axes():
    undeclared = set()
    for seed in SEEDS[:12]:
        model = pa.PensionModel(combinations.scheme(seed), scenarios=97, keep=())
        model.run_until(2006)
        for name, array, axes in arrays_in(
            model, {id(model.datacollector), id(model.member_notes)}
        ):
            if axes is Axes.FROM_USERS or (array.shape[-1:] == (97,) and axes is Axes.FIXED):
                undeclared.add(name)
    of_users = {"Fund.memory", "Pots.memory"}
    assert {
        name for name in undeclared if not name.startswith(("MarketYear", "_State"))
    } == of_users
