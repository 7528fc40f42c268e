"""A wide spread of schemes, whose results are pinned.

`pinned.json` has the checksums of release 3e841e6, and never changes. After a correction, name
its fault in `test_pinned.py` and run this file. It writes those that differ to `corrected.json`.
"""

import json
import warnings
from functools import partial
from pathlib import Path

import numpy as np
from schemes import fund, savers

import pensionabm as pa
from pensionabm import life, policies, world
from pensionabm.models import hartog, loois_boeijen, members, palmnet, werker, wtp

TABLE = world.LifeTable(death_probabilities=(0.01,) * 28 + (0.03, 0.05, 0.1, 0.15, 0.2, 0.3, 1))
CURVES = world.CurveMarket(rate_volatility=0.015)
EVENTFUL = world.Lives(unemployment=0.1, leaving=0.03, disability=0.03, change_of_hours=0.1)
HEDGED = policies.LinearLifeCycle(from_age=26, to_age=31, old_equity=0.3, old_hedge=0.8)
RESERVE = policies.Reserve(cap=0.1, premium_share=0.05, excess_share=0.1)
LADDER = {"target": 1.1, "upper": 1.2, "holiday": 1.5}
INDEXED = {
    "indexation": policies.IndexationLadder(none_below=0.9, full_above=1.3),
    "catch_up": policies.CatchUp(above=1.15),
}
BY_COHORT = ("capital", "rights", "base", "accrual", "premium", "pension")
KEEP = ("default", *(f"cohort_{name}" for name in BY_COHORT), "member_benefits", "member_flows")
SCENARIOS = 12


class Halfway:
    """The manual's payout rule."""

    def at_retirement(self, saver):
        return 0.1 * saver.capital

    def claim(self, pensioner):
        value = pensioner.last_pension * pensioner.annuity()
        return value, value

    def yearly(self, pensioner):
        if pensioner.is_new:
            return pensioner.capital / pensioner.annuity()
        pension = pensioner.last_pension * (1 + pensioner.pool_result / 2)
        return np.minimum(pension, pensioner.capital)


class ByWealth:
    def equity_share(self, saver):
        return 0.2 if saver.years_left < 0 else 3000 / (3000 + saver.capital)


def people(partners=False, past=None, **changes):
    """Entrants, or with a `past` of rights or capital also people of every age."""
    born = range(1968 if past else 1975, 1985)
    table = world.draw_members(7 * len(born), born, seed=3).table
    age = 2000 - table["birth_year"]
    table["partner"] &= partners
    if past:
        table[past] = np.maximum(age - 25, 0) * (900 if past == "capital" else 400)
        table["status"] = np.where(age > 30, "retired", "active")
    own_age = np.resize([np.nan, np.nan, 28, np.nan, 32], len(table))
    table["retirement_age"] = np.where(age <= 25, own_age, np.nan)
    return {"members": table, "mortality": TABLE, "population": None} | changes


def capital(**changes):
    contract = {
        "market": CURVES,
        "mortality": TABLE,
        "sharing": policies.NoSharing(),
        "life_cycle": HEDGED,
        "payout": policies.MarketAnnuity(),
    }
    return savers(**contract | changes)


def rights(**changes):
    idle = {"sharing": policies.NoSharing(), "life_cycle": policies.FixedMix(equity=0)}
    return fund(**idle | changes)


def converting(year, **changes):
    contract = {
        "market": CURVES,
        "mortality": TABLE,
        "premium": policies.FixedPremium(rate=0.2),
        "valuation": policies.CurveValue(discount_rate=0.03),
        "life_cycle": HEDGED,
        "payout": policies.EqualAdjustments(years=3),
        "reserve": RESERVE,
        "events": [pa.Conversion(year=year, reserve=0.03, compensation=0.02, own_funds=0.01)],
    }
    return rights(**INDEXED | contract | changes)


def opening(assets):
    return policies.Opening(assets=assets, liabilities=0, pensions=0)


CONTRACTS = {
    "lump sums": savers,
    "carried buffer": partial(savers, buffer=policies.CarryToNextRetirees()),
    "flows at the end": partial(savers, cash_flows="end", payout=policies.Annuity(rate=0.02)),
    "fixed pensions": partial(savers, payout=policies.FixedPension(amount=1500)),
    "own rules": partial(savers, life_cycle=ByWealth(), payout=Halfway()),
    "market annuities": partial(capital, payout=policies.MarketAnnuity(margin=0.01, decrease=0.01)),
    "solidarity": partial(
        capital, payout=policies.EqualAdjustments(years=3), reserve=RESERVE, costs_per_member=20
    ),
    "flexible": partial(
        capital,
        payout=policies.RoofTiles(years=3, decrease=0.01),
        sharing=policies.ShareOfCapital(share=0.03),
        reserve=policies.Reserve(cap=0.05, serves="pensioners"),
    ),
    "borrowing": partial(
        capital,
        life_cycle=HEDGED.replace(young_equity=2.5),
        reserve=RESERVE,
        events=[pa.EquityShock(year=2006, size=-0.6)],
    ),
    "capital with reforms": partial(
        capital,
        events=[
            pa.Reform(2006, reserve=RESERVE, payout=policies.RoofTiles(years=2)),
            pa.NewRetirementAge(year=2008, age=31, compensated=False, recall=True),
            pa.LongevityShock(year=2010, years=1),
            pa.Reform(2013, retirement_age=29),
        ],
    ),
    "uniform premium": rights,
    "ladders": partial(
        rights,
        **INDEXED,
        premium=policies.PremiumLadder(**LADDER),
        refund=policies.Refund(above=1.4),
        costs=500,
    ),
    "recovery plan": partial(rights, **INDEXED, premium=policies.RecoveryPlan(**LADDER, years=5)),
    "degressive": partial(rights, accrual=policies.DegressiveAccrual(rate=0.05), cash_flows="end"),
    "final pay": partial(rights, **INDEXED, accrual=policies.FinalPayAccrual(rate=0.05)),
    "ftk": partial(
        rights,
        market=CURVES,
        wages=world.Wages(growth=0.02, inflation=0.02),
        ambition="prices",
        valuation=policies.CurveValue(discount_rate=0.03),
        indexation=policies.FtkIndexation(),
        catch_up=policies.FtkCatchUp(),
    ),
    "rights with reforms": partial(
        rights,
        **INDEXED,
        events=[
            pa.NewRetirementAge(year=2006, age=31, compensated=True),
            pa.LongevityShock(year=2009, years=1),
            pa.Reform(2012, retirement_age=29, wages=world.Wages(growth=0.04)),
        ],
    ),
    "rights, then saving": partial(
        rights,
        payout=policies.Annuity(rate=0.02),
        events=[pa.Reform(2007, accrual=None, premium=policies.FixedPremium(rate=0.1))],
    ),
    "conversion": partial(converting, 2008),
}
PEOPLE = {
    "cohorts": dict,
    "expected lives": people,
    "drawn lives": partial(people, lives=EVENTFUL, population=world.Inflow(size=5)),
    "partners": partial(people, partners=True, lives=EVENTFUL),
}


def _combined(contract, who):
    return contract(**who())


SCHEMES = {
    f"{name}, {kind}": partial(_combined, contract, who)
    for name, contract in CONTRACTS.items()
    for kind, who in PEOPLE.items()
} | {
    "capital from the past": lambda: capital(**people(past="capital"), reserve=RESERVE),
    "rights from the past": lambda: rights(
        **people(True, "accrued_pension"), **INDEXED, opening=opening(2e5)
    ),
    "conversion at the start": lambda: converting(
        2000, **people(past="accrued_pension"), opening=opening(2.5e5)
    ),
    "conversion with partners": lambda: converting(
        2003, **people(True, "accrued_pension"), opening=opening(3e5)
    ),
    "life events": lambda: rights(
        **people(True),
        events=[
            life.Die(year=2003, member="1"),
            life.Retire(year=2004, member="2"),
            life.BecomeDisabled(year=2005, member="3"),
        ],
    ),
    "voluntary rights": lambda: rights(
        **people(True), **INDEXED, participation=policies.Voluntary(tolerance=0.02)
    ),
    "voluntary capital": lambda: savers(
        **people(),
        payout=policies.Annuity(rate=0.02),
        participation=policies.Voluntary(tolerance=0.005),
    ),
    "hartog": hartog.scheme,
    "werker": lambda: werker.scheme(working_years=12, damping=0.01),
    "loois-boeijen": lambda: loois_boeijen.scheme(cohorts=20),
    "loois-boeijen, dynamic": lambda: loois_boeijen.scheme(cohorts=20, life_cycle="dynamic"),
    "palmnet, aggregate": lambda: palmnet.scheme(variant="s7", longevity_shock=2),
    "palmnet, by cohort": lambda: palmnet.scheme(variant="s2", liabilities="cohort"),
    "members, uniform": lambda: members.scheme(members=60, birth_years=4),
    "members, shared": lambda: members.scheme(
        members=60, birth_years=4, contract="shared", partner_share=0
    ),
    **{
        f"wtp, {contract}": partial(wtp.scheme, members=150, years=30, contract=contract)
        for contract in ("solidarity", "flexible", "ftk")
    },
    "wtp, fixed": lambda: wtp.scheme(members=150, years=30, contract="flexible", pension="fixed"),
    "wtp, converting later": lambda: wtp.scheme(
        members=150, years=30, conversion_year=2031, legal_check=False
    ),
}


def results(name):
    """Each result of a scheme, as an array."""
    scheme = SCHEMES[name]()
    keep = (*KEEP, "member_real_pension")
    result = pa.run(scheme, scenarios=SCENARIOS, seed=1, keep=keep)
    found = {record: result.values(record) for record in result.records}
    flows = result.flows()
    weighed = flows["amount"] * (flows["year"] - scheme.first_year + 1)
    # What a cohort passes on and what it is handed count on balance.
    weighed *= np.where(flows["payer_birth_year"].notna() & (flows["purpose"] == "sharing"), -1, 1)
    for side in ("payer", "payee"):
        weighed *= 1 + flows[f"{side}_birth_year"].fillna(0).astype(float) % 7 / 10
    purposes = ("premium", "refund", "return", "sharing", "pension", "conversion", "mortality")
    found["flows"] = weighed.groupby(flows["purpose"]).sum().reindex(purposes, fill_value=0)
    if scheme.members:
        data = result.member_data
        found |= {outcome: result.values(outcome) for outcome in data.outcomes}
        found |= {"member_values": data.values, "member_benefits": data.benefits}
        found["member_flows"] = data.cash_flows @ (1 + np.arange(data.cash_flows.shape[1]) / 10)
        facts = ["years_worked", "years_out", "retired_at", "died_at", "average_pay"]
        found["lives"] = data.lives[facts].fillna(-1)
    return {key: np.asarray(values, dtype=float) for key, values in found.items()}


def checksum(values):
    """Every place has its own weight, so that an amount paid to the wrong person shows."""
    weights = 1 + np.sin(np.arange(values.size) ** 2.0) / 2
    return float(weights @ values.ravel())


def differing(name, sums):
    """The checksums of those results that are not as in `sums`."""
    return {
        key: float(f"{checksum(values):.12g}")
        for key, values in results(name).items()
        if not abs(checksum(values) - sums[key]) <= 1e-9 * (np.abs(values).sum() + 1e3)
    }


def stored(file):
    return json.loads(Path(__file__).with_name(file).read_text())


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "The .* rule has no effect")
    released = stored("pinned.json")
    moved = {name: differing(name, released[name]) for name in SCHEMES}
    rows = (f"{json.dumps(name)}: {json.dumps(sums)}" for name, sums in moved.items() if sums)
    Path(__file__).with_name("corrected.json").write_text("{\n" + ",\n".join(rows) + "\n}\n")
