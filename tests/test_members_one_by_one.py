"""The matrix product against a plain simulation that keeps an account for each member."""

from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx
from schemes import MORTAL, fund, savers

import pensionabm as pa
from pensionabm import life, policies, world

DEATHS = MORTAL.death_probabilities
NEVER = 9999
SCENARIOS = 40


@dataclass
class Person:
    id: str
    born: int
    pay: float
    retires_at: int = 30
    joins_at: int = 25
    leaves: int = NEVER
    dies: int = NEVER
    disabled: int = NEVER
    idle: int = NEVER  # for one year
    partner: bool = False
    # By scenario.
    held: object = 0.0
    in_full: object = 0.0
    paid: object = 0.0
    received: object = 0.0
    first_pension: object = None
    saved_on: float = 0.0

    def base(self, year):
        """The base that accrues, and the base that pays premium."""
        age = year - self.born
        if not self.joins_at <= age < self.retires_at or year >= min(self.leaves, self.dies):
            return 0, 0
        base = 10_000 * self.pay * 1.02 ** (year - 2000) * (year != self.idle)
        return base, base * (year < self.disabled)

    def events(self):
        dated = {
            life.Leave: self.leaves,
            life.Die: self.dies,
            life.BecomeDisabled: self.disabled,
            life.LoseJob: self.idle,
            life.ReturnToWork: self.idle + 1,
        }
        return [kind(year=year, member=self.id) for kind, year in dated.items() if year < NEVER]


def people():
    return [
        person
        for born in range(1975, 1981)
        for person in (
            Person(f"{born} stays", born, 1.0),
            Person(f"{born} leaves", born, 1.4, leaves=born + 27),
            Person(f"{born} early", born, 0.8, retires_at=28, dies=born + 32),
            Person(f"{born} late", born, 1.1, retires_at=31, joins_at=26, idle=born + 28),
            Person(f"{born} dies", born, 0.9, dies=born + 28),
            Person(f"{born} disabled", born, 1.2, disabled=born + 27),
            # More of them than there are years, so that their outcomes are kept as two factors.
            *(Person(f"{born} more {each}", born, 1 + each / 10) for each in range(8)),
        )
    ]


def run(scheme, everybody):
    # A longevity of 30 years keeps everybody alive but for the deaths on the calendar.
    traits = [
        world.Member(
            id=each.id,
            birth_year=each.born,
            relative_pay=each.pay,
            entry_age=each.joins_at,
            retirement_age=each.retires_at,
            longevity=30,
        )
        for each in everybody
    ]
    scheme = scheme.replace(
        population=None,
        members=traits,
        lives=world.Lives(),
        wages=world.Wages(growth=0.02),
        mortality=MORTAL,
        events=[event for each in everybody for event in each.events()],
        last_year=2013,
    )
    return pa.run(scheme, scenarios=SCENARIOS, seed=2)


def annuity(age, start, rate):
    alive = np.cumprod([1, *(1 - np.array(DEATHS[age:-1]))])
    return sum(alive[k] / (1 + rate) ** k for k in range(len(alive)) if age + k >= start)


def living(everybody, year):
    return [each for each in everybody if 25 <= year - each.born <= 33 and year < each.dies]


def compare(result, everybody):
    pensions = result.paths("member_pension")
    retired = [each for each in everybody if each.first_pension is not None]
    assert sorted(pensions.index) == sorted(each.id for each in retired)
    values = result.member_data.values.sum(axis=-1).T / SCENARIOS
    for each, found in zip(everybody, values, strict=True):
        assert found == approx([np.mean(each.paid), np.mean(each.received)], rel=1e-10), each.id
    for each in retired:
        assert pensions.loc[each.id].to_numpy() == approx(each.first_pension, rel=1e-10), each.id


def test_rights_with_deaths_leavers_early_retirement_and_catch_up():
    everybody = people()
    scheme = fund(
        premium=policies.FixedPremium(rate=0.13),
        investment=policies.FixedMix(equity=1),
        indexation=policies.IndexationLadder(none_below=1, full_above=1.4),
        catch_up=policies.CatchUp(above=1.15),
    )
    result = run(scheme, everybody)
    assets, ratio, partial_catch_ups = np.zeros(SCENARIOS), np.ones(SCENARIOS), 0
    for year in range(2000, 2014):
        discount, alive = np.exp(-0.02 * (year - 2000)), living(everybody, year)
        granted = 0.02 * np.clip((ratio - 1) / 0.4, 0, 1)
        for each in alive:
            age, (accrues_on, pays_on) = year - each.born, each.base(year)
            each.held = each.held * (1 + granted) + 0.05 * accrues_on
            each.in_full = each.in_full * 1.02 + 0.05 * accrues_on
            each.paid = each.paid + discount * 0.13 * pays_on
            assets = assets + 0.13 * pays_on
            price, factor = annuity(age, 0, 0.03), 1
            if age == each.retires_at < 30:
                factor = annuity(age, 30, 0.03) / price
            if 30 <= age < each.retires_at:
                factor = price / (price - 1)
            each.held, each.in_full = each.held * factor, each.in_full * factor
            if age >= each.retires_at:
                each.first_pension = each.held if age == each.retires_at else each.first_pension
                each.received = each.received + discount * each.held
                assets = assets - each.held
        assets = assets * (1 + result.paths("equity_return").loc[year].to_numpy())

        def closing_price(each, year=year):
            age = year - each.born
            start = 0 if age >= each.retires_at else 30
            return 1.03 * (annuity(age, start, 0.03) - (age >= start))

        liabilities = sum(each.held * closing_price(each) for each in alive)
        arrears = sum((each.in_full - each.held) * closing_price(each) for each in alive)
        share = np.clip((assets / 1.15 - liabilities) / np.maximum(arrears, 1e-99), 0, 1)
        partial_catch_ups += ((share > 0) & (share < 1)).sum()
        for each in alive:
            each.held = each.held + share * (each.in_full - each.held)
        liabilities = liabilities + share * arrears
        ratio = assets / np.maximum(liabilities, 1e-99)
        assert result.paths("assets").loc[year].to_numpy() == approx(assets, rel=1e-10)
        assert result.paths("liabilities").loc[year].to_numpy() == approx(liabilities, rel=1e-10)
    assert partial_catch_ups >= 2
    compare(result, everybody)


def test_capital_with_deaths_leavers_early_retirement_and_sharing():
    everybody = people()
    sharing = policies.AsymmetricSharing(target=6000, max_deficit=200, max_surplus=400)
    result = run(savers(payout=policies.Annuity(rate=0.02), sharing=sharing), everybody)
    in_fund = buffer = np.zeros(SCENARIOS)
    for year in range(2000, 2014):
        discount, alive = np.exp(-0.02 * (year - 2000)), living(everybody, year)
        for each in everybody:
            if each.dies == year:
                in_fund = in_fund + each.held
        growth = 1 + 0.6 * result.paths("equity_return").loc[year].to_numpy() + 0.4 * np.expm1(0.02)
        for each in alive:
            age, (saves_on, pays_on) = year - each.born, each.base(year)
            credit = each.held * DEATHS[age - 1] / (1 - DEATHS[age - 1])
            each.held = each.held + credit + 0.1 * saves_on
            in_fund = in_fund - credit - 0.1 * (saves_on - pays_on)
            each.paid, each.saved_on = (
                each.paid + discount * 0.1 * pays_on,
                each.saved_on + saves_on,
            )
            if age >= each.retires_at:
                pension = each.held / annuity(age, 0, 0.02)
                each.first_pension = pension if age == each.retires_at else each.first_pension
                each.held, each.received = each.held - pension, each.received + discount * pension
            each.held = each.held * growth
        in_fund, buffer = in_fund * np.exp(0.02), buffer * np.exp(0.02)

        for born in range(1975, 1981):
            group = [each for each in alive if each.born == born == year + 1 - each.retires_at]
            if group:
                # A whole career: the years gone by as they were, and the rest at today's wages.
                whole = sum(
                    10_000 * 1.02 ** (min(born + age, year) - 2000) for age in range(25, 30)
                )
                careers = sum(each.saved_on for each in group) / whole * 1.02 ** (year - 2000)
                capital = sum(each.held for each in group)
                passed_on = careers * np.clip(capital / careers - 6000, -200, 400)
                buffer = buffer + passed_on
                for each in group:
                    each.held = each.held * (1 - passed_on / capital)
        still_saving = [each for each in alive if year + 1 - each.born < each.retires_at]
        if still_saving:
            capital = sum(each.held for each in still_saving)
            for each in still_saving:
                each.held = each.held * (1 + buffer / capital)
            buffer = 0 * buffer
        assert result.paths("assets").loc[year].to_numpy() == approx(in_fund, abs=1e-6)
    compare(result, everybody)


@pytest.mark.parametrize("accrual", [policies.UniformAccrual, policies.FinalPayAccrual])
def test_a_partner_draws_a_share_of_the_accrued_pension_at_once(accrual):
    scheme = fund(
        population=None,
        wages=world.Wages(),
        mortality=world.LifeTable.lasting_until(33),
        members=[world.Member(id="a", birth_year=1975, partner=True)],
        accrual=accrual(rate=0.05),
        partner_share=0.6,
        events=[life.Die(year=2003, member="a")],
    )
    pensions = pa.run(scheme, scenarios=1).values("pensions")[:10, 0]
    assert pensions == approx([0] * 3 + [0.6 * 1500] * 5 + [0] * 2)


@pytest.mark.parametrize("scheme", [fund, savers])
def test_early_late_and_partners_pensions_are_fair_on_average(scheme):
    traits = [
        world.Member(id=str(age), birth_year=1975, retirement_age=age, partner=True)
        for age in (27, 29, 30, 32)
    ]
    fair = {"premium": policies.FairPremium()} if scheme is fund else {}
    result = pa.run(
        scheme(
            market=world.FixedReturn(rate=0.03),
            mortality=MORTAL,
            population=None,
            members=traits,
            sharing=policies.NoSharing(),
            payout=policies.Annuity(rate=0.03),
            **fair,
        ),
        scenarios=1,
    )
    assert result.members.moneys_worth()["moneys_worth"].tolist() == approx([1] * 4)
    assert result.values("assets") == approx(result.values("liabilities"), abs=1e-6)
    assert result.members.internal_rates()["internal_rate"].tolist() == approx([0.03] * 4)
