"""The FTK as funds run it, funds' shapes, and the variants that put them together."""

from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx
from schemes import MORTAL, funded, people, stepped

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.models import wtp
from pensionabm.models.studies import replication

WORKER = world.Member(id="worker", birth_year=1974, accrued_pension=100)
LEAVER = world.Member(id="leaver", birth_year=1974, accrued_pension=100, status="deferred")
PENSIONER = world.Member(id="pensioner", birth_year=1970, accrued_pension=500, status="retired")
ACCRUAL = policies.UniformAccrual(rate=0.05)
# Of a euro a year from 30, for somebody of 26.
PRICE = sum(alive / 1.03**term for term, alive in enumerate(MORTAL.survival(26)) if term >= 4)
WITHOUT_RISK = {"market": "hull-white", "equity_deviation": 0, "rate_volatility": 0}
FEW = [
    {"status": "active", "from_age": 58, "to_age": 60, "count": 30},
    {"status": "retired", "from_age": 70, "to_age": 70, "count": 10},
]


class Half:
    def indexation(self, fund):
        return fund.full_indexation / 2


def rights(model):
    return [float(model.participant(name).rights[0]) for name in ("worker", "leaver")]


def opening(**changes):
    return policies.Opening(**{"assets": 1e4, "liabilities": 0, "pensions": 0} | changes)


@pytest.mark.parametrize("hedge", [0, 0.6, 1])
def test_a_hedge_takes_its_share_of_the_interest_risk_off_the_surplus(hedge):
    scheme = people(
        LEAVER,
        PENSIONER,
        market=world.CurveMarket(),
        valuation=policies.CurveValue(discount_rate=0.03),
        accrual=ACCRUAL,
        investment=policies.HedgedMix(equity=0, liability_hedge=hedge),
    )
    model = pa.PensionModel(funded(scheme), scenarios=5)
    left = model.fund.balance - 500 * MORTAL.survival(29)[1]
    model.step()
    unhedged = left * (1 + model.market.safe_return) - model.fund.liabilities
    assert model.fund.balance - model.fund.liabilities == approx((1 - hedge) * unhedged, abs=1e-9)
    assert np.ptp(unhedged) > 1


def test_by_status_workers_follow_wages_and_others_prices_also_in_their_arrears():
    wages = world.Wages(growth=0.05, inflation=0.02)
    scheme = people(
        WORKER, LEAVER, accrual=ACCRUAL, wages=wages, ambition="by_status", indexation=Half()
    ).replace(opening=opening())
    half = 101 * (1 + (1.05 / 1.02 - 1) / 2)
    assert rights(stepped(scheme, 2000)) == approx([half + 500, 101])
    caught_up = scheme.replace(catch_up=policies.CatchUp(above=1))
    assert rights(stepped(caught_up, 2000)) == approx([105 + 500, 102])


def test_a_backlog_is_made_up_only_with_catch_up():
    scheme = people(WORKER, LEAVER, accrual=ACCRUAL, indexation=Half()).replace(
        opening=opening(backlog={24: 0, 28: 0.2})
    )
    assert rights(stepped(scheme, 2000)) == approx([600, 100])
    assert rights(stepped(scheme.replace(catch_up=policies.CatchUp(above=1)), 2000)) == approx(
        [610, 110]
    )


@pytest.mark.parametrize(
    ("cover", "worker"), [(0.8, 100 + 400), (1.01, 100 + 500 + 5), (1.5, 110 + 500)]
)
def test_accrual_falls_with_the_premium_and_a_surplus_makes_up_the_workers_arrears(cover, worker):
    scheme = people(
        WORKER,
        LEAVER,
        accrual=policies.CoveredAccrual(rate=0.05, surplus_share=1),
        premium=policies.FixedPremium(rate=cover * 0.05 * PRICE),
        opening=opening(backlog={26: 0.1}),
    )
    assert rights(stepped(scheme, 2000)) == approx([worker, 100])


def test_a_damped_premium_is_set_against_the_fixed_rate():
    def accrued(damped):
        scheme = people(
            WORKER,
            LEAVER,
            market=world.FixedReturn(rate=0.0),
            accrual=policies.CoveredAccrual(rate=0.05, damped=damped),
            premium=policies.FixedPremium(rate=0.05 * PRICE),
        )
        return rights(stepped(scheme, 2000))[0] - 100

    assert accrued(True) == approx(500)
    assert accrued(False) == approx(500 * PRICE / MORTAL.survival(26)[4:].sum())


@pytest.mark.parametrize(("phasing", "cuts"), [(1, True), (4, True), (4, False)])
def test_a_forced_cut_is_phased_in_and_made_once(phasing, cuts):
    rule = policies.FtkIndexation(minimum=1.05, required=1.1, phasing=phasing, cuts=cuts)
    ratio, memory, changes = np.array([0.945]), {}, []
    for _ in range(16):
        fund = SimpleNamespace(
            funding_ratio=ratio,
            policy_funding_ratio=ratio,
            liabilities=np.ones(1),
            full_indexation=0.02,
            payments=lambda: np.ones((3, 1)),
            memory=memory,
        )
        changes.append(float(rule.indexation(fund)[0]))
        ratio = ratio / (1 + changes[-1]) + 1e-12
    steps = [cuts * (0.9 ** (1 / phasing) - 1)] * phasing
    assert changes == approx([0] * 5 + steps + [0] * (11 - phasing), abs=1e-9)


@pytest.mark.parametrize("events", [[], [pa.Conversion(year=2000)]])
def test_provisions_cover_the_costs_of_paying_under_both_contracts(events):
    plain = funded(people(PENSIONER, accrual=ACCRUAL))
    scheme = funded(plain.replace(pension_costs=0.04)).replace(events=events)
    assert scheme.opening.assets == approx(1.04 * plain.opening.assets)
    result = pa.run(scheme, scenarios=1)
    pensions = 500 * MORTAL.survival(29)[1:5]
    assert result.values("pensions")[:4, 0] == approx(pensions)
    assert result.values("costs")[:4, 0] == approx(0.04 * pensions)
    assert result.values("assets")[-1] + result.values("capital")[-1] == approx(0, abs=1e-9)
    assert result.members.moneys_worth()["pensions"].iloc[0] == approx(plain.opening.assets)


def test_counts_pay_and_provisions_are_as_given_and_the_workforce_stays_constant():
    scheme = wtp.scheme(
        member_counts=FEW,
        mean_base=40_000,
        provisions=5e6,
        entrants="constant",
        contract="ftk",
        years=14,
    )
    assert scheme.members.table.groupby("status")["count"].sum().tolist() == approx([30, 10])
    model = pa.PensionModel(scheme, keep=())
    assert model.fund.liabilities[0] == approx(5e6)
    at_work = []
    for _ in range(14):
        model.step()
        at_work.append(model.cohort_table.heads[model.cohort_table.workers].sum())
        if len(at_work) == 1:
            base = sum(np.mean(cohort.base) for cohort in model.cohorts)
            assert base / at_work[0] == approx(40_000, rel=1e-4)
    assert at_work == approx([at_work[0]] * 14)


def test_the_premium_cover_is_the_saved_premium_over_the_value_of_accrual():
    one = [{"status": "active", "from_age": 50, "to_age": 50, "count": 1}]
    settings = {"member_counts": one, "entrants": "none", "contract": "ftk", "years": 12}
    scheme = wtp.scheme(premium_cover=1.24, **settings)
    cost = 0.01875 * scheme.market.opening().curve.annuity(scheme.mortality, 50, 68)
    assert scheme.premium.rate == approx(1.24 * cost)
    report = wtp.run(scenarios=2, premium=0.29, unsaved_premium=0.025, **settings)
    assert report.summary["premium_cover"] == approx(0.265 / cost)


@pytest.mark.parametrize(
    ("variant", "funding_ratio"), [("typical", 1.5), ("tata-steel", 1.2), ("capgemini", 0.9)]
)
def test_without_risk_a_variants_values_add_up_and_so_do_its_causes(variant, funding_ratio):
    small = {"member_counts": FEW, "provisions": 5e6, "years": 12, "funding_ratio": funding_ratio}
    report = wtp.run(variant=variant, scenarios=1, causes=True, **small, **WITHOUT_RISK)
    euros = report.tables["market_values"]["euros"]
    assert euros[:, "gap"].abs().max() < 1e-6
    left = euros["ftk", "left_at_the_end"] / (funding_ratio * 5e6)
    assert report.summary["left_to_nobody_ftk"] == approx(left)
    causes = report.tables["causes"].filter(regex="(?<!_se)$").drop(columns="total")
    assert causes.sum(axis=1).tolist() == approx(report.tables["net_benefit"]["shift"].tolist())
    if variant == "tata-steel":  # pensioners pay for compensation, and gain by their backlog
        assert causes["compensation"]["retired"].max() < 0 < causes["compensation"]["active"].min()
        assert causes["missed_indexation"]["retired"].min() > 0


def test_a_variant_only_sets_defaults():
    given = wtp.Parameters(variant="tata-steel", members=6, premium=0.25)
    assert (given.member_counts, given.premium, given.market) == (None, 0.25, "cp2022")
    assert wtp.Parameters(variant="typical", premium=0.25).premium_cover is None
    assert wtp.Parameters(variant="capgemini").without_effect() == []


def test_every_figure_of_the_plans_is_computed_and_the_division_is_as_printed():
    rows = replication.reproduce("wtp", scenarios=2, years=35, partner_share=0).rows.set_index("id")
    assert len(rows) == 89
    assert rows["computed"].notna().all()
    assert rows.filter(regex="reserve|compensation", axis=0)["within"].tolist() == [True] * 12
