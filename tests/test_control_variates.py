"""Control variates: less noise, no bias, honest errors, and the same in any blocks."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from schemes import MARKET, savers

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.analysis import Accounts, ValueShift, control_variates
from pensionabm.experiment import running
from pensionabm.models import Experiment, wtp
from pensionabm.models.wtp import balance

PEOPLE = [world.Member(id=str(born), birth_year=born) for born in (1978, 1985)]
CP2022 = world.Cp2022Market()


def corrected(**changes):
    return savers(control_variates=True, **changes).risk_neutral()


def test_a_guarantee_is_worth_what_black_and_scholes_say_with_less_noise():
    market = world.LognormalMarket(rate=0.02, equity_mean=0.06, volatility=0.2).risk_neutral()
    scheme = savers(market=market, last_year=2009, control_variates=True)
    result = pa.run(scheme, scenarios=3000, keep=["equity_return", "held_value"])
    put = math.exp(-0.2) * np.maximum(1 - (1 + result.values("equity_return")).prod(axis=0), 0)
    spread = 0.2 * math.sqrt(10)
    below = [math.erfc((0.2 / spread + side * spread / 2) / math.sqrt(2)) / 2 for side in (-1, 1)]
    tally = pa.analysis.tally.Tally.of_values(pd.Index(["put"]), [[put]], result)
    (value,), (error,) = tally.estimate(lambda euros: euros)
    assert value == approx(math.exp(-0.2) * below[0] - below[1], abs=3 * error)
    assert error < put.std() / math.sqrt(3000) / 2


def test_over_many_seeds_a_bond_has_no_bias_and_the_spread_that_its_errors_say():
    """The bond is due in year 15, for which no control is exact."""
    scheme, found = corrected(market=CP2022, last_year=2014), []
    for seed in range(100):
        draws, now, discount = world.Draws(seed, np.arange(200)), CP2022.opening(), 1
        for year in range(2000, 2015):
            now = scheme.market.advance(now, year, draws)
            discount = discount / (1 + now.safe_return)
        luck = control_variates.corrections(scheme, seed, 200, range(200))
        batches = (discount.reshape(-1, 10).sum(axis=0) + discount @ luck.batches) / 20
        found.append((batches.mean(), batches.std(ddof=1) / math.sqrt(10), discount.mean()))
    values, errors, plain = np.transpose(found)
    assert values.mean() == approx(CP2022.opening().curve.price(15), abs=4 * values.std() / 10)
    # A deviation from 100 draws is itself uncertain by 7%.
    assert values.std(ddof=1) == approx(np.sqrt((errors**2).mean()), rel=3 * 0.07)
    assert values.std() < plain.std() / 2


@pytest.mark.parametrize("market", ["hull-white", "cp2022"])
def test_the_transition_effect_has_under_half_its_error_and_the_gap_is_noise(market):
    old, new = (
        wtp.scheme(market=market, contract=each, members=20, years=40).risk_neutral()
        for each in ("ftk", "solidarity")
    )
    keep = ["member_values", "member_benefits", *balance.VALUE_RECORDS]
    effect, plain = (
        pa.compare(
            *(each.replace(control_variates=on) for each in (old, new)), scenarios=640, keep=keep
        )
        for on in (True, False)
    )
    ours, theirs = (each.members.net_benefit("all").iloc[0] for each in (effect, plain))
    assert ours["shift_se"] < theirs["shift_se"] / 2
    assert ours["shift"] == approx(theirs["shift"], abs=4 * theirs["shift_se"])
    values, uncorrected = (balance.market_values(each.baseline) for each in (effect, plain))
    assert 0 < abs(values["euros"]["gap"]) < 4 * values["euros_se"]["gap"]
    assert list(values.loc["uncorrected_gap"]) == approx(list(uncorrected.loc["gap"]))
    assert values["euros"]["opening_assets"] == approx(uncorrected["euros"]["opening_assets"])
    assert values["euros"]["members"] == approx(ours["members"] * ours["baseline"])


def test_money_that_leaks_still_shows_in_the_gap():
    """Equity loses a tenth in the first year, and the fund has half of its assets in it."""
    crash = [pa.EquityShock(year=2027, size=-0.1)]
    scheme = wtp.scheme(contract="ftk", members=6, years=12).replace(events=crash).risk_neutral()
    result = pa.run(scheme, scenarios=500, keep=[*balance.VALUE_RECORDS, "premiums", "pensions"])
    first = {
        name: result.values(name)[0, 0] for name in ("assets", "premiums", "pensions", "costs")
    }
    invested = first["assets"] + first["premiums"] - first["pensions"] - first["costs"]
    gap, error = balance.market_values(result).loc["gap"]
    assert gap == approx(-0.05 * invested, abs=4 * error)
    assert error < 0.005 * invested


@pytest.mark.parametrize("block", [128, 8])
def test_blocks_change_nothing(monkeypatch, block):
    monkeypatch.setattr(control_variates, "ROUND", 50 if block == 8 else 200)
    scheme, count = corrected(members=PEOPLE, last_year=2011), 104 if block == 8 else 530

    def figures():
        result = pa.run(scheme, scenarios=count)
        by_block = pa.estimate({"": Accounts()}, scheme, scenarios=count)[""]
        return result.accounts(), by_block, result.members.moneys_worth()

    whole = figures()
    monkeypatch.setattr(running, "_block_size", lambda *_: block)
    for ours, theirs in zip((*figures(), whole[0]), (*whole, whole[1]), strict=True):
        assert ours.to_numpy() == approx(theirs.to_numpy(), rel=1e-8, abs=1e-6, nan_ok=True)


def test_scenarios_that_run_one_at_a_time_get_the_same_correction():
    scheme, keep = corrected(members=PEOPLE, last_year=2011), ["pensions_value", "member_values"]
    together, apart = (
        running._run_corrected(run, 150, scheme, 0, pa.recording.records.choose(keep), range(8, 12))
        for run in (running._run_block, running._run_apart)
    )
    assert together.corrections.any()
    assert apart.corrections == approx(together.corrections)
    assert apart.member_data.values == approx(together.member_data.values)


def test_paths_cash_flows_and_the_real_world_stay_as_they_are():
    plain = savers(members=PEOPLE)
    for form in (lambda each: each, pa.Scheme.risk_neutral):
        off, on = (
            pa.run(
                form(plain.replace(control_variates=each)),
                scenarios=60,
                keep=["default", "member_flows"],
            )
            for each in (False, True)
        )
        assert on.mean("payout").equals(off.mean("payout"))
        assert on.members.internal_rates().equals(off.members.internal_rates())
        assert on.accounts().equals(off.accounts()) == (form is not pa.Scheme.risk_neutral)


def test_asking_on_one_side_corrects_both():
    baseline = savers(sharing=policies.NoSharing())
    plain = pa.compare(baseline, savers(), scenarios=400).market_value()
    ours = pa.compare(baseline, savers(control_variates=True), scenarios=400).market_value()
    both = baseline.replace(control_variates=True).risk_neutral(), corrected()
    assert ours.equals(pa.estimate({"": ValueShift()}, *both, scenarios=400)[""])
    assert ours["euros_se"].mean() < plain["euros_se"].mean() / 2


def test_an_experiment_can_ask_for_them_but_a_reform_cannot():
    assert Experiment("loois-boeijen", rules={"control_variates": True}).scheme().control_variates
    with pytest.raises(pa.InputError, match="fixed when a run starts"):
        savers(events=[pa.Reform(2005, control_variates=True)])


class Own:
    """A user's market that cannot be compared, and whose equity may still earn a premium."""

    def __init__(self, premium):
        self.premium = premium

    def opening(self):
        return MARKET.opening()

    def advance(self, last, year, draws):
        now = MARKET.risk_neutral().advance(last, year, draws)
        return replace(now, equity_return=now.equity_return + self.premium)

    def risk_neutral(self):
        return Own(self.premium)


def test_a_market_of_your_own_gets_them_unless_it_is_not_risk_neutral_after_all():
    def accounts(scheme):
        return pa.run(scheme, scenarios=300, keep=Accounts().records).accounts().to_numpy()

    assert accounts(corrected(market=Own(0))) == approx(accounts(corrected()), abs=1e-6)
    with pytest.warns(UserWarning, match="equity return is above the safe return"):
        doubted = accounts(corrected(market=Own(0.05)))
    assert doubted == approx(accounts(savers(market=Own(0.05))))


@pytest.mark.parametrize(
    "changes",
    [{"valuation_year": 2008}, {"events": [pa.Reform(2010, market=world.CurveMarket())]}],
)
def test_saving_alone_is_worth_nothing_from_a_later_date_or_in_a_changed_market(changes):
    scheme = corrected(market=CP2022, sharing=policies.NoSharing(), **changes)
    # These pay and are paid while the accounts run, and before the reform.
    born = 1984 if "valuation_year" in changes else 1977
    ours, plain = (
        pa.run(each, scenarios=500, keep=Accounts().records).accounts().loc[born]
        for each in (scheme, scheme.replace(control_variates=False))
    )
    assert abs(ours["net"]) < 4 * ours["net_se"] < 4 * plain["net_se"]
