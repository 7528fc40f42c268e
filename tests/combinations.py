"""Small schemes in which rules, members and events are combined at random, from a seed."""

import numpy as np
import pandas as pd

import pensionabm as pa
from pensionabm import life, policies, world

TABLE = world.LifeTable(
    death_probabilities=(0.02,) * 27 + (0.04, 0.05, 0.08, 0.1, 0.2, 0.3, 0.5, 1)
)
BY_SEX = world.LifeTable.by_sex(TABLE, TABLE.set_back(1))
LOGNORMAL = world.LognormalMarket(rate=0.02, equity_mean=0.06, volatility=0.25)
CURVES = world.CurveMarket(rate_volatility=0.015, inflation_volatility=0.02)
LADDER = {"target": 1.1, "upper": 1.2, "holiday": 1.5}
FIRST_YEAR, LAST_YEAR = 2000, 2013


class SmallOnesAtOnce:
    """Takes a small capital as a lump sum, and remembers how often it has paid."""

    def at_retirement(self, saver):
        return np.where(saver.capital < 9000, saver.capital, 0)

    def yearly(self, pensioner):
        years = pensioner.memory["years"] = pensioner.memory.get("years", 0) + 1
        return pensioner.capital / pensioner.annuity() * (1 - 0.1 / years)


class SafeWhenRetired:
    def equity_share(self, saver):
        return 0.1 if saver.years_left < 0 else 0.9


LIFE_CYCLES = [
    policies.FixedMix(equity=0.6),
    SafeWhenRetired(),
    policies.DynamicMerton(beliefs=LOGNORMAL, risk_aversion=3),
    policies.LinearLifeCycle(from_age=25, to_age=30, young_equity=1.5, young_hedge=0.2),
]
PAYOUTS = [
    policies.LumpSum(),
    policies.FixedPension(amount=2500),
    SmallOnesAtOnce(),
    policies.Annuity(rate=0.01),
    policies.MarketAnnuity(margin=0.01, decrease=0.02),
    policies.EqualAdjustments(years=3),
    policies.RoofTiles(years=3),
]


def members(luck, count=14):
    born = luck.choice([1967, 1970, 1970, 1972, 1975, 1975, 1977], count)
    age, partner = FIRST_YEAR - born, luck.random(count) < 0.6
    status = np.where(
        age > 25, luck.choice(["active", "active", "deferred", "disabled"], count), "active"
    )
    return pd.DataFrame(
        {
            "id": [f"m{each}" for each in range(count)],
            "birth_year": born,
            "sex": luck.choice(["male", "female"], count),
            "count": luck.choice([1, 1, 2.5], count),
            "relative_pay": luck.uniform(0.5, 2, count),
            "longevity": luck.choice([0, 0, 1, -1], count),
            "tolerance": luck.uniform(0, 2, count),
            "retirement_age": luck.choice([np.nan, np.nan, 29, 31], count),
            "partner": partner,
            "partner_birth_year": np.where(
                partner, born + luck.choice([0, 0, 3, -1], count), np.nan
            ),
            "partner_sex": np.where(partner, luck.choice(["male", "female"], count), ""),
            "status": np.where(
                (age > 30) | ((age == 30) & (luck.random(count) < 0.5)), "retired", status
            ),
            "past": np.maximum(age - 25, 0) * luck.uniform(0.5, 1.5, count),
        }
    )


def scheme(seed, **fixed):
    """`fixed` replaces what is drawn. `kind` is capital, rights or conversion."""
    luck = np.random.default_rng(seed)

    def pick(*options):
        return options[luck.integers(len(options))]

    kind = fixed.pop("kind", pick("capital", "capital", "rights", "conversion"))
    table = members(luck)
    parts = {
        "first_year": FIRST_YEAR,
        "last_year": LAST_YEAR,
        "market": pick(LOGNORMAL, CURVES),
        "mortality": pick(TABLE, TABLE, BY_SEX),
        "wages": world.Wages(growth=0.02, inflation=0.01),
        "career": world.SteadyCareer(starting_pay=10_000),
        "population": pick(None, world.Inflow(size=3, first_birth_year=1974)),
        "lives": pick(
            world.Lives(deaths="expected"), world.Lives(unemployment=0.1, disability=0.1)
        ),
        "partner_share": pick(0.7, 0.5, 0),
        "retirement_age": 30,
        "costs_per_member": pick(0, 15),
        "premium": policies.FixedPremium(rate=0.2),
        "participation": pick(
            *[policies.Compulsory()] * 2, policies.Voluntary(tolerance=0.01, attention=1)
        ),
        "valuation": policies.CurveValue(discount_rate=0.02),
        "investment": policies.FixedMix(equity=0.5),
    }
    events = [
        life.Die(year=int(luck.integers(2002, 2008)), member="m0"),
        *pick([], [pa.EquityShock(year=2004, size=-0.5)]),
        *pick([], [], [pa.LongevityShock(year=2005, years=1)]),
        *pick([], [], [pa.NewRetirementAge(year=2003, age=31, compensated=True)]),
        *pick([], [], [pa.Reform(2006, partner_share=0.4)]),
    ]
    if kind != "rights":
        parts |= {
            "life_cycle": pick(*LIFE_CYCLES),
            "payout": pick(*PAYOUTS),
            "sharing": pick(
                policies.NoSharing(), policies.SymmetricSharing(target=12_000, share=0.3)
            ),
            "reserve": pick(
                None,
                policies.Reserve(cap=0.1, premium_share=0.05, excess_share=0.1),
                policies.Reserve(cap=0.1, excess_share=0.1, serves="pensioners"),
            ),
        }
    if kind == "capital":
        table["capital"] = 2000 * table["past"]
    else:
        table["accrued_pension"] = 500 * table["past"]
        parts |= {
            "accrual": pick(
                policies.UniformAccrual(rate=0.05), policies.DegressiveAccrual(rate=0.05)
            ),
            "opening": policies.Opening(assets=120_000, liabilities=0, pensions=0),
            "indexation": pick(
                policies.FtkIndexation(), policies.IndexationLadder(none_below=1, full_above=1.6)
            ),
            "catch_up": pick(None, policies.CatchUp(above=1.2)),
        }
    if kind == "rights":
        parts["premium"] = pick(
            policies.UniformPremium(),
            policies.PremiumLadder(**LADDER),
            policies.RecoveryPlan(**LADDER, years=4),
        )
        parts["refund"] = pick(None, policies.Refund(above=1.8))
    if kind == "conversion":
        events.append(pa.Conversion(year=pick(2000, 2002), reserve=0.02, compensation=0.02))
    parts["pension_costs"] = pick(0, 0.03)
    if kind != "capital" and pick(False, True):
        parts |= {
            "ambition": "by_status",
            "accrual": policies.CoveredAccrual(rate=0.05, least_cover=1.3, surplus_share=1),
            "indexation": policies.FtkIndexation(phasing=3),
            "investment": policies.HedgedMix(equity=0.5, liability_hedge=0.7),
            "opening": parts["opening"].replace(backlog={25: 0, 30: 0.1}),
        }
        if kind == "conversion":
            steps = [
                {"to": "compensation", "size": 0.02},
                {"to": "missed_indexation"},
                {"to": "rest"},
            ]
            events[-1] = pa.Conversion(year=events[-1].year, division=steps)
    return pa.Scheme(**parts | {"members": table, "events": events} | fixed)
