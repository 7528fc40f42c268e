"""Money is conserved, and moves only through the ledger."""

import numpy as np
import pytest
from schemes import MORTAL, fund, savers

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.models import hartog, loois_boeijen, palmnet, werker
from pensionabm.money import balances
from pensionabm.money.ledger import LedgerError

MANY = balances.COMPILED_FROM // 20  # scenarios, over the twenty years of the small schemes
SCHEMES = {
    "spread": savers,
    "carried": lambda: savers(buffer=policies.CarryToNextRetirees()),
    "annuities": lambda: savers(mortality=MORTAL, payout=policies.Annuity(rate=0.02)),
    "flows at the end": lambda: savers(cash_flows="end"),
    "rights": fund,
    "closed fund": lambda: fund(
        events=[pa.Reform(2008, accrual=None, premium=policies.FixedPremium(rate=0.1))]
    ),
    "hartog": hartog.scheme,
    "werker": lambda: werker.scheme(working_years=12, damping=0.01),
    "loois-boeijen": lambda: loois_boeijen.scheme(cohorts=30, life_cycle="dynamic"),
}


def step_and_reconcile(scheme, scenarios=64):
    """Returns the largest balance seen, to show that there was something to reconcile."""
    model = pa.PensionModel(scheme, scenarios=scenarios, keep=())
    largest = 0
    while model.running:
        model.step()
        model.reconcile()
        largest = max(largest, *(abs(each.balance).max() for each in (model.fund, *model.cohorts)))
    return largest


@pytest.mark.parametrize("name", SCHEMES)
def test_every_balance_reconciles_in_every_year_and_scenario(name):
    assert step_and_reconcile(SCHEMES[name]()) > 1000


@pytest.mark.parametrize("liabilities", ["aggregate", "cohort"])
def test_the_ledger_balances_on_a_fund_of_500_billion(liabilities):
    scheme = palmnet.scheme(
        variant="s7",
        assets=500e9,
        liabilities=liabilities,
        new_retirement_age=67,
        longevity_shock=2,
    )
    assert step_and_reconcile(scheme) > 500e9
    result = pa.run(scheme, scenarios=64)
    paid = result.flows().groupby(["payer", "payee", "purpose"])["amount"].sum()
    for record, there, on in (
        ("premiums", ("employers", "cohort", "premium"), ("cohort", "fund", "premium")),
        ("pensions", ("fund", "cohort", "pension"), ("cohort", "households", "pension")),
        ("refunds", ("fund", "cohort", "refund"), ("cohort", "employers", "refund")),
    ):
        total = result.mean(record)["mean"].sum()
        assert total > 1e11
        assert [paid[there], paid[on]] == pytest.approx([total, total], rel=1e-12)


def test_balances_reconcile_in_the_compiled_loops():
    assert step_and_reconcile(savers(), scenarios=MANY) > 1000


@pytest.mark.parametrize("party", ["cohort", "buffer", "fund"])
def test_a_planted_leak_of_a_cent_in_one_scenario_is_found(party):
    cent = 0.01 * (np.arange(64) == 17)

    class Leak:
        year = 2010

        def apply(self, model):
            if party == "cohort":
                model.ledger.pots.subtract(slice(0, 1), cent[None])
            else:
                getattr(model, party).account.euros = getattr(model, party).balance - cent

    with pytest.raises(LedgerError, match=f"balance of {party}.* 0.01 euros"):
        step_and_reconcile(savers(events=[Leak()]))


@pytest.mark.parametrize("name", ["spread", "carried", "annuities", "rights", "closed fund"])
def test_all_holdings_are_what_came_in_from_outside(name):
    result = pa.run(SCHEMES[name](), scenarios=50)
    flows, outside = result.flows(), ["employers", "markets", "households"]
    came_in = flows["amount"][flows["payer"].isin(outside)].sum()
    went_out = flows["amount"][flows["payee"].isin(outside)].sum()
    held = sum(result.values(record)[-1].mean() for record in ("capital", "buffer", "assets"))
    assert held == pytest.approx(came_in - went_out, rel=1e-11)


def test_compiled_and_plain_loops_agree_to_the_last_bit():
    few, many = (pa.run(savers(), scenarios=count) for count in (100, MANY))
    np.testing.assert_array_equal(few.values("capital"), many.values("capital")[:, :100])


class YoungInEquity:
    def __init__(self, by_scenario=False):
        self.by_scenario = by_scenario

    def equity_share(self, saver):
        if saver.years_left == 1 and self.by_scenario:
            return 1000 / saver.capital
        return 0.2 * saver.years_left


WAITING = {
    **{name: SCHEMES[name] for name in ("spread", "carried", "annuities", "flows at the end")},
    "rights": fund,
    "an odd number share": lambda: savers(retirement_age=29, life_cycle=YoungInEquity()),
    "one share by scenario": lambda: savers(life_cycle=YoungInEquity(by_scenario=True)),
    "no equity": lambda: savers(life_cycle=policies.FixedMix(equity=0)),
    "sharing ends": lambda: savers(events=[pa.Reform(2010, sharing=policies.NoSharing())]),
}


@pytest.mark.parametrize("keep", [["payout"], ["capital", "buffer", "assets", "flows"]])
@pytest.mark.parametrize("name", WAITING)
def test_amounts_that_wait_end_as_if_paid_at_once(monkeypatch, name, keep):
    scenarios = MANY + 3

    def finish():
        model = pa.PensionModel(WAITING[name](), scenarios=scenarios, keep=keep, audit=False)
        model.run_until(2019)
        held = [each.balance for each in (model.fund, *model.cohorts)]
        return held, model.datacollector.tables["flows"]["amount"]

    held, totals = finish()
    monkeypatch.setattr(balances, "COMPILED_FROM", 10**9)
    plain, plain_totals = finish()
    assert np.abs(held).max() > 1000
    np.testing.assert_array_equal(held, plain)
    assert totals == pytest.approx(plain_totals, rel=1e-11)


def test_a_rule_cannot_write_to_the_balance_that_it_is_shown():
    class Skimming:
        def passed_on(self, capital):
            capital *= 0.99
            return 0

    with pytest.raises(ValueError, match="read-only"):
        pa.run(savers(sharing=Skimming()), scenarios=2)


def test_no_array_that_a_fund_rule_is_shown_can_be_written_to():
    writable = {}

    class Looking(policies.FixedRate):
        def look(self, *views):
            for view in views:
                for name, value in vars(view).items():
                    if isinstance(value, np.ndarray):
                        writable[name] = writable.get(name, False) or value.flags.writeable

        def premium_rates(self, fund):
            self.look(fund, fund.workforce)
            return fund.funding_ratio * 0.1

        def liabilities(self, promises, market):
            self.look(promises, market)
            return promises.book_value

    rule = Looking(discount_rate=0.02)
    scheme = fund(premium=rule, valuation=rule, accrual=policies.DegressiveAccrual(rate=0.05))
    pa.run(scheme, scenarios=3)
    assert {"accrual_rates", "base", "equity_return", "last_premium_rate"} < writable.keys()
    assert [name for name in writable if writable[name]] == []


def test_a_fair_premium_leaves_every_cohort_even():
    scheme = fund(market=world.FixedReturn(rate=0.03), premium=policies.FairPremium())
    accounts = pa.run(scheme, scenarios=1).accounts()
    assert accounts["premiums"].max() > 1e5
    np.testing.assert_allclose(accounts["net"], 0, atol=1e-7)
