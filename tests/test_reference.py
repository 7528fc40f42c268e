"""The engine against the plain reference: person by person, and year by year."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
import reference
from pytest import approx
from reference import NEVER, Person, Terms

import pensionabm as pa
from pensionabm import life, policies, world

DEATHS = (0.01,) * 26 + (0.02, 0.03, 0.04, 0.06, 0.08, 0.1, 0.15, 0.2, 0.3, 0.4, 1.0)
YEARS, SCENARIOS = 22, 3
PEOPLE = [
    Person("single", 1975, 10_000),
    Person("couple", 1975, 12_000, count=2.5, partner_born=1975),
    Person("dies young", 1975, 9000, partner_born=1979, dies=2003),
    Person("dies later", 1975, 8000, partner_born=1979, dies=2008),
    Person("dies last", 1975, 7000, partner_born=1979, dies=2009, partner_dies=2012),
    Person("loses a partner", 1976, 11_000, partner_born=1972, partner_dies=2003),
    Person("widowed in retirement", 1976, 6000, partner_born=1976, partner_dies=2008),
    Person("beside them", 1976, 5000),
    Person("early", 1976, 13_000, retires_at=28, partner_born=1978),
    Person("late", 1977, 9500, retires_at=32, partner_born=1977, dies=2012),
    Person("disabled", 1977, 8500, disabled=2004, partner_born=1980),
    Person("leaves", 1978, 14_000, leaves=2005),
    Person("both die", 1978, 7500, partner_born=1978, dies=2006, partner_dies=2006),
    Person("dies at retirement", 1979, 6500, partner_born=1981, dies=2009),
    Person("youngest", 1981, 10_500),
]
ELDERS = [
    Person("pensioner", 1968, retired=True, partner_born=1973),
    Person("single pensioner", 1967, retired=True, count=3),
    Person("about to retire", 1971, 9000, partner_born=1969),
]
RIGHTS = {"accrual": 0.05, "assets": 45_000}
RESERVE = {"reserve_cap": 0.08, "hedge": 0.7, "costs_per_member": 20}
CONTRACTS = {
    "annuities": {},
    "a buffer for savers": {"passed_on": 0.05},
    "protected": {"hedge": 1.0},
    "equal adjustments": {"spreading": 3, "hedge": 0.5},
    "a reserve": RESERVE,
    "solidarity": RESERVE | {"spreading": 3, "passed_on": 0.02},
    "rights": RIGHTS | {"costs_per_member": 20},
    "converted at the start": RIGHTS | RESERVE | {"converts_in": 2000, "spreading": 2},
    "converted later": RIGHTS | RESERVE | {"converts_in": 2006, "spreading": 3},
    "converted to annuities": RIGHTS | {"converts_in": 2005},
}


def markets(scenario):
    luck = np.random.default_rng(scenario).normal(size=(YEARS + 1, 3))
    luck[0] = 0
    return (luck * [0.2, 0.01, 0.0003] + [0.04, 0.02, 0.001]).tolist()


@dataclass(frozen=True)
class Scripted:
    def opening(self):
        return self.year(0, [0])

    def advance(self, last, year, draws):
        return self.year(year - 1999, draws.scenarios)

    def risk_neutral(self):
        return self

    @staticmethod
    def year(place, scenarios):
        before, now = ([markets(each)[at] for each in scenarios] for at in (place - 1, place))

        def prices(years, states):
            return np.array([reference.bond_price(each, years) for each in states])

        curve = world.Curve(np.array([prices(years, now) for years in range(1, 41)]))
        parts = (
            np.array(now)[:, 0],
            prices(4, now) / prices(5, before) - 1,
            1 / prices(1, before) - 1,
        )
        return world.MarketYear(*(parts if place else (0.0,) * 3), 0.02, curve=curve)


class ByAge:
    def equity_share(self, saver):
        return reference.equity_share(saver.age, saver.years_left < 0)


@dataclass(frozen=True)
class Hedged(ByAge):
    share: float

    def hedge_share(self, saver):
        return self.share


class Scheduled(pa.Participant):
    """Dies on the date that is given, and not on one that is drawn."""

    def die(self):
        pass

    def lose_partner(self):
        pass

    def step(self):
        if self.model.year == self.trait("dies"):
            super().die()


@dataclass(frozen=True)
class PartnerDies:
    year: int
    member: str
    personal = True

    def apply(self, model):
        pa.Participant.lose_partner(model.participant(self.member))


def as_scheme(terms, people):
    members = [
        world.Member(
            id=each.id,
            birth_year=each.born,
            count=each.count,
            relative_pay=each.pay / 10_000 or 1,
            retirement_age=each.retires_at,
            partner=each.partner_born is not None,
            partner_birth_year=each.partner_born,
            status="retired" if each.retired else "active",
            capital=each.capital,
            accrued_pension=each.rights,
        )
        for each in people
    ]
    events = [
        kind(year=year, member=each.id)
        for each in people
        for kind, year in (
            (life.BecomeDisabled, each.disabled),
            (life.Leave, each.leaves),
            (PartnerDies, each.partner_dies),
        )
        if year < NEVER
    ]
    if terms.converts_in < NEVER:
        events.append(pa.Conversion(year=terms.converts_in, spreading=3, floors=False))
    parts = {"payout": policies.MarketAnnuity()}
    if terms.spreading:
        parts["payout"] = policies.EqualAdjustments(years=terms.spreading)
    if terms.reserve_cap is not None:
        parts["reserve"] = policies.Reserve(
            cap=terms.reserve_cap, premium_share=0.05, excess_share=0.1, yearly_draw=0.3
        )
    if terms.accrual:
        parts |= {
            "accrual": policies.UniformAccrual(rate=terms.accrual),
            "indexation": policies.IndexationLadder(none_below=0.9, full_above=1.3),
            "opening": policies.Opening(assets=terms.assets, liabilities=0, pensions=0),
        }
    return pa.Scheme(
        first_year=2000,
        last_year=1999 + YEARS,
        market=Scripted(),
        mortality=world.LifeTable(death_probabilities=DEATHS),
        wages=world.Wages(growth=0.02),
        career=world.SteadyCareer(starting_pay=10_000),
        population=None,
        members=world.Members(members).table.assign(dies=[each.dies for each in people]),
        lives=world.Lives(deaths="expected" if terms.expected_deaths else "drawn"),
        participant=Scheduled,
        partner_share=terms.partner_share,
        retirement_age=30,
        costs_per_member=terms.costs_per_member,
        premium=policies.FixedPremium(rate=terms.premium),
        valuation=policies.FixedRate(discount_rate=terms.fixed_rate),
        investment=policies.FixedMix(equity=terms.fund_equity),
        life_cycle=ByAge() if terms.hedge is None else Hedged(terms.hedge),
        sharing=policies.ShareOfCapital(share=terms.passed_on),
        events=events,
        **parts,
    )


# With expected deaths, a partner's top-up is that of a mean over the years of starting.
CASES = [
    (name, deaths)
    for name, terms in CONTRACTS.items()
    for deaths in ("dated", "expected")
    if deaths == "dated" or "reserve_cap" not in terms
]


@pytest.mark.parametrize(("contract", "deaths"), CASES)
def test_each_person_gets_what_the_reference_gives(contract, deaths):
    terms = Terms(DEATHS, [], expected_deaths=deaths == "expected", **CONTRACTS[contract])
    brought = {"rights": 2000} if terms.accrual else {"capital": 9000}
    people = PEOPLE + [replace(each, **brought) for each in ELDERS]
    scheme = as_scheme(terms, people)
    expected = [
        reference.Fund(replace(terms, markets=markets(scenario)), people).run()
        for scenario in range(SCENARIOS)
    ]
    model = pa.PensionModel(scheme, scenarios=SCENARIOS, keep="member_flows")
    for year, by_scenario in enumerate(zip(*expected, strict=True), 2000):
        model.step()
        model.reconcile()
        totals = {
            "assets": model.fund.balance,
            "buffer": model.buffer.balance,
            "liabilities": model.fund.liabilities,
        }
        for name in ("capital", "rights"):
            for member in by_scenario[0][name]:
                right = [each[name][member] for each in by_scenario]
                held = getattr(model.participant(member), name)
                assert held == approx(right, rel=1e-9, abs=1e-7), (year, name, member)
        for name, found in totals.items():
            assert found == approx([each[name] for each in by_scenario], rel=1e-9, abs=1e-6), (
                year,
                name,
            )

    flows = pa.Result.of(model).member_data.cash_flows
    for person, by_age in zip(people, flows, strict=True):
        first = max(2000, person.born + 25) + (person.born + 25 < 2000)  # after what was brought
        for year in range(first, 2000 + YEARS):
            right = sum(each[year - 2000]["received"].get(person.id, 0) for each in expected)
            found = by_age[year - person.born - 25 :][:1].sum()
            assert found == approx(right, rel=1e-9, abs=1e-7), (year, person.id)
    assert sum(sum(year["received"].values()) for year in expected[0][8:]) > 50_000
