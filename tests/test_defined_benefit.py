"""Rights held by cohorts: indexation, catch-up, final pay and recovery, in small schemes."""

import numpy as np
import pytest
from pytest import approx
from schemes import Scripted, fund

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.models import palmnet

MEMBERS = [
    world.Member(id="steep", birth_year=1975, relative_pay=0.8, extra_growth=0.06),
    world.Member(id="flat", birth_year=1975, relative_pay=1.3, extra_growth=-0.02, part_time=0.6),
]


def first_pensions(scheme):
    return pa.run(scheme, scenarios=1).paths("member_pension")[0]


def test_catch_up_gives_each_accrual_year_a_share_of_its_own_arrears():
    class Frozen:
        def indexation(self, fund):
            return 0.0 if fund.year in (2001, 2002) else fund.full_indexation

    class HalfIn2003:
        def room(self, fund):
            # Of 500, 550 and 605 accrued, the first lacks two years of 10% and the second one.
            arrears = (500 * 0.21 + 550 * 0.1) * 1.1
            return 0.5 * arrears * 4 if fund.year == 2003 else 0.0

    only = world.Inflow(first_birth_year=1975, last_birth_year=1975)
    scheme = fund(
        mortality=world.LifeTable.lasting_until(34),
        wages=world.Wages(growth=0.1),
        valuation=policies.FixedRate(discount_rate=0),
        population=only,
        indexation=Frozen(),
        catch_up=HalfIn2003(),
    )
    # Each year's accrual, as a share of what it would be in full.
    kept = np.array([(1 / 1.21 + 1) / 2, (1 / 1.1 + 1) / 2, 1, 1, 1])
    result = pa.run(scheme, scenarios=1)
    assert result.paths("pensions")[0][2005] == approx(500 * 1.1**5 * kept.sum())
    assert result.paths("cumulative_cut")[0][2005] == approx(1 - kept.mean())

    tiny = [member.replace(relative_pay=1e-9) for member in MEMBERS]
    pensions = first_pensions(scheme.replace(members=tiny)) / 1e-9
    assert pensions["steep"] == approx(500 * 1.1**5 * kept @ 1.06 ** np.arange(5))
    assert pensions["flat"] == approx(300 * 1.1**5 * kept @ 0.98 ** np.arange(5))


@pytest.mark.parametrize(
    "indexation", [None, policies.IndexationLadder(none_below=0.9, full_above=1.3)]
)
def test_final_pay_gives_the_rate_times_service_times_the_last_base(indexation):
    scheme = fund(
        career=world.SteadyCareer(starting_pay=10_000, growth=0.04, offset=3000),
        accrual=policies.FinalPayAccrual(rate=0.05),
        indexation=indexation,
        members=MEMBERS,
        events=[pa.life.ChangeHours(year=2003, member="flat", part_time=0.3)],
    )
    result = pa.run(scheme, scenarios=20)
    pensions = result.paths("member_pension") / (1 + result.paths("indexation").loc[2005])
    for name, service, relative in (("steep", 5, 0.8 * 1.06**4), ("flat", 2.4, 1.3 * 0.98**4)):
        last_base = (10_000 * 1.04**4 * relative - 3000) * 1.02**4
        assert pensions.loc[name].to_numpy() == approx(0.05 * service * last_base)


@pytest.mark.parametrize("accrual", [policies.UniformAccrual, policies.FinalPayAccrual])
@pytest.mark.parametrize("cash_flows", ["start", "end"])
def test_a_fair_premium_keeps_the_fund_at_100_percent(accrual, cash_flows):
    scheme = fund(
        market=world.FixedReturn(rate=0.03),
        career=world.SteadyCareer(growth=0.04),
        members=MEMBERS,
        accrual=accrual(rate=0.05),
        premium=policies.FairPremium(),
        cash_flows=cash_flows,
    )
    result = pa.run(scheme, scenarios=1)
    assert result.values("liabilities")[-1] > 1e6
    assert result.values("funding_ratio") == approx(1)
    assert result.values("premium_rate") == approx(result.values("cost_covering_rate"))


def test_indexation_can_aim_at_prices():
    wages = world.Wages(growth=0.05, inflation=0.02, first_inflation=(0.07,))
    scheme = fund(wages=wages, indexation=policies.FullIndexation(), ambition="prices")
    assert pa.run(scheme, scenarios=1).values("indexation")[1:4, 0] == approx([0.07, 0.02, 0.02])


def test_fair_value_discounts_the_cash_flows_at_the_market_rate():
    def liabilities(valuation):
        scheme = fund(market=world.FixedReturn(rate=0.04), valuation=valuation)
        return pa.run(scheme, scenarios=1).values("liabilities")

    fair = liabilities(policies.FairValue(discount_rate=0.01, margin=0.02))
    assert fair == approx(liabilities(policies.FixedRate(discount_rate=0.06)))
    assert fair[-1] > 1e5


def test_an_opening_is_spread_over_the_cohorts():
    opening = policies.Opening(assets=9e5, liabilities=1e6, pensions=1e5)
    model = pa.PensionModel(fund(opening=opening))
    retired = [cohort for cohort in model.cohorts if cohort.age >= 30]
    assert model.fund.funding_ratio == approx(0.9)
    each = 1e5 / model.census.head_counts[5:].sum()
    assert [cohort.rights / cohort.people for cohort in retired] == approx([each] * 3)
    workers = [cohort.rights / cohort.people for cohort in model.cohorts[::-1][:5]]
    assert np.divide(workers, workers[0]) == approx([1, 2, 3, 4, 5])


@pytest.mark.parametrize("plan", ["plan", "stacked"])
@pytest.mark.parametrize(
    ("parameters", "changes"),
    [
        ({}, {}),
        ({"compounding": True, "recovery_years": 7, "discount_rate": 0.02}, {}),
        ({}, {"cash_flows": "start"}),
        ({"liabilities": "cohort"}, {}),
        ({"liabilities": "cohort", "accrual_basis": "final_pay"}, {"cash_flows": "start"}),
    ],
    ids=str,
)
def test_a_plan_hits_its_target_exactly_when_returns_are_as_planned(plan, parameters, changes):
    given = palmnet.Parameters(premium_rule=plan, **parameters)
    scheme = palmnet.scheme(premium_rule=plan, **parameters)
    growth = 1.03 + given.discount_rate
    if given.compounding or given.liabilities == "cohort":
        growth = 1.03 * (1 + given.discount_rate)
    as_planned = scheme.replace(
        last_year=2020,
        market=world.FixedReturn(rate=growth - 1),
        wages=world.Wages(base_year=2002, growth=0.03),
        opening=scheme.opening.replace(assets=1.06 * scheme.opening.liabilities),
        events=(),
        **changes,
    )
    result = pa.run(as_planned, scenarios=1)
    funding, years = result.values("funding_ratio")[:, 0], given.recovery_years
    extra = (result.values("premium_rate") - result.values("cost_covering_rate"))[:, 0]
    assert funding[years] == approx(1.18, abs=1e-12)
    assert funding[:years].max() < 1.179
    assert extra[:years] == approx(extra[0])
    assert extra[years] == approx(0, abs=1e-12)
    assert result.values("cumulative_cut") == approx(0, abs=1e-12)


def test_a_second_plan_replaces_the_first_or_is_stacked_on_it():
    def extra_premiums(plan):
        scheme = fund(
            last_year=2009,
            market=Scripted((0, 0, -0.1, *[0] * 7)),
            mortality=world.LifeTable.lasting_until(34),
            wages=world.Wages(),
            population=world.Inflow(),
            # A steady fund: each year 10,000 is paid out, and rights worth as much are accrued.
            opening=policies.Opening(assets=41_000, liabilities=45_000, pensions=10_000),
            valuation=policies.FixedRate(discount_rate=0),
            investment=policies.FixedMix(equity=1),
            premium=plan(target=1, upper=2, holiday=3, years=4, step=1),
            cash_flows="end",
        )
        result = pa.run(scheme, scenarios=1)
        return (result.values("premiums")[:, 0] - 10_000).tolist()

    # The gap of 4,000 takes 1,000 a year. Then a tenth of 43,000 is lost, leaving a gap of 5,300.
    assert extra_premiums(policies.RecoveryPlan) == approx(
        [1000] * 3 + [1325] * 4 + [0] * 3, abs=1e-6
    )
    stacked = [1000] * 3 + [2075] + [1075] * 3 + [0] * 3
    assert extra_premiums(policies.StackedRecoveryPlans) == approx(stacked, abs=1e-6)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"opening": None}, "an `opening` with pensions"),
        ({"members": [world.Member(id="a", birth_year=1980)]}, "Members need rights by cohort"),
        ({"accrual": policies.FinalPayAccrual(rate=0.02)}, "Final-pay schemes need"),
        (
            {"events": [pa.Reform(2010, accrual=policies.UniformAccrual(rate=0.01))]},
            "old rights from new",
        ),
        ({"first_year": 2000}, "The population starts in 2002"),
    ],
)
def test_what_an_aggregate_liability_cannot_do_is_refused(changes, message):
    with pytest.raises(pa.InputError, match=message):
        pa.run(palmnet.scheme().replace(**changes), scenarios=1)


def test_a_ladder_without_accrual_is_refused():
    with pytest.raises(pa.InputError, match="PremiumLadder starts from the cost of new accrual"):
        pa.run(fund(accrual=None, premium=policies.PremiumLadder(target=1, upper=2, holiday=3)))


def test_a_fund_that_owes_nothing_is_not_short_and_one_in_debt_is_ruined():
    closed = fund(
        population=world.Inflow(last_birth_year=1978), premium=policies.FixedPremium(rate=0)
    )
    risk = pa.analysis.funding_risk(pa.run(closed, scenarios=5), target=1.18)
    columns = ["below_target", "nominal_underfunding", "ruin"]
    assert risk.loc[2005, columns].tolist() == [1, 1, 1]
    assert risk.loc[2019, columns].tolist() == [0, 0, 0]
