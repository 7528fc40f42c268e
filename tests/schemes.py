"""Small schemes that the tests share."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import pensionabm as pa
from pensionabm import policies, world

ROOT = Path(__file__).resolve().parents[1]
MARKET = world.LognormalMarket(rate=0.02, equity_mean=0.06, volatility=0.2)
# Nobody dies before 28, and nobody outlives 33.
MORTAL = world.LifeTable(death_probabilities=(0,) * 27 + (0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 1))


def shared_file(name):
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"{name} is its publisher's, and is not part of the repository")
    return path


def savers(**changes):
    """Five working years with personal capital, and risk sharing."""
    return pa.Scheme(
        first_year=2000,
        last_year=2019,
        market=MARKET,
        mortality=world.LifeTable.lasting_until(34),
        career=world.SteadyCareer(starting_pay=10_000),
        population=world.Inflow(first_birth_year=1975),
        retirement_age=30,
        lives=world.Lives(deaths="expected"),
        premium=policies.FixedPremium(rate=0.1),
        life_cycle=policies.FixedMix(equity=0.6),
        sharing=policies.SymmetricSharing(target=5500, share=0.3),
    ).replace(**changes)


def fund(**changes):
    """Five working years with pension rights, deaths and a risky fund."""
    return savers(
        mortality=MORTAL,
        wages=world.Wages(base_year=2000, growth=0.02),
        population=world.Inflow(size=100, growth=0.01),
        premium=policies.UniformPremium(),
        accrual=policies.UniformAccrual(rate=0.05),
        valuation=policies.FixedRate(discount_rate=0.03),
        investment=policies.FixedMix(equity=0.4),
    ).replace(**changes)


@dataclass(frozen=True)
class Scripted:
    """A market that gives these equity returns from 2000 on, and nothing on bonds."""

    returns: tuple

    def opening(self):
        return world.MarketYear(0.0, 0.0, 0.0, 0.0)

    def advance(self, last, year, draws):
        return world.MarketYear(self.returns[year - 2000], 0.0, 0.0, 0.0)

    def risk_neutral(self):
        return self


def assert_same_records(first, second):
    assert first.records.keys() == second.records.keys()
    for name in first.records:
        assert first.record(name).index.equals(second.record(name).index), name
        np.testing.assert_array_equal(first.values(name), second.values(name), err_msg=name)


def people(*members, **changes):
    """Members alone, without risk, in short lives: work from 25 to 30, and death before 35."""
    parts = dict(  # noqa: C408
        first_year=2000,
        last_year=2012,
        market=world.FixedReturn(rate=0.03),
        mortality=MORTAL,
        career=world.SteadyCareer(starting_pay=10_000),
        population=None,
        members=list(members),
        retirement_age=30,
        lives=world.Lives(deaths="expected"),
        premium=policies.FixedPremium(rate=0.1),
        valuation=policies.FixedRate(discount_rate=0.03),
        payout=policies.MarketAnnuity(),
    )
    return pa.Scheme(**parts | changes)


def stepped(scheme, year, **options):
    model = pa.PensionModel(scheme, **options)
    model.run_until(year)
    return model


def path(scheme, record):
    return pa.run(scheme, scenarios=1, keep=[record]).paths(record)[0]


def funded(scheme, by=None):
    """With assets that equal the liabilities at the end of the year `by`, or at the opening."""
    opening = policies.Opening(assets=0, liabilities=0, pensions=0)
    by = scheme.first_year - 1 if by is None else by
    model = stepped(scheme.replace(opening=opening), by, keep=())
    lacking = model.fund.liabilities[0] - model.fund.balance[0]
    growth = (1 + model.market.safe_return) ** (by - scheme.first_year + 1)
    return scheme.replace(opening=opening.replace(assets=float(lacking / np.mean(growth))))
