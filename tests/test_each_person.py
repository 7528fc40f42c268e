"""Money that could go to the wrong person, or scenario, while all totals still add up."""

import numpy as np
import pytest
from pytest import approx
from schemes import funded, path, people, stepped

import pensionabm as pa
from pensionabm import life, policies, world
from pensionabm.models import wtp
from pensionabm.world import Member

ACCRUAL = policies.UniformAccrual(rate=0.05)
SURE = {"mortality": world.LifeTable.lasting_until(35), "market": world.FixedReturn(rate=0)}


class Leaves:
    def leaves(self, choice):
        return np.asarray(choice.tolerance == 0)


class SafeWhenRetired:
    def equity_share(self, saver):
        return 0.0 if saver.years_left < 0 else 1.0


@pytest.mark.parametrize("born", [1973, 1969])
def test_a_widow_keeps_her_pension_at_conversion(born):
    member = Member(id="a", birth_year=born, partner=True, status="deferred", accrued_pension=1000)
    death = life.Die(year=2001, member="a")
    # An early death is a loss to the fund, so it needs more than its opening provisions.
    rights = funded(people(member, accrual=ACCRUAL, events=[death]), by=2001)
    converted = path(rights.replace(events=[death, pa.Conversion(year=2002)]), "pensions")
    assert converted[2002] > 100
    assert converted.to_numpy() == approx(path(rights, "pensions").to_numpy())


@pytest.mark.parametrize(("born", "status"), [(1969, "retired"), (1973, "deferred")])
def test_conversion_leaves_a_partnered_pension_level(born, status):
    member = Member(id="a", birth_year=born, partner=True, status=status, accrued_pension=1000)
    rights = funded(people(member, accrual=ACCRUAL))
    converted = path(rights.replace(events=[pa.Conversion(year=2000)]), "pensions")
    assert converted.max() > 500
    assert converted.to_numpy() == approx(path(rights, "pensions").to_numpy())


def test_the_order_of_a_files_rows_changes_no_pension(tmp_path):
    rows = [
        "early,1959,,retired,9000",
        "due,1959,45000,active,25000",
        "young,1995,38000,active,900",
    ]

    def pensions(rows):
        file = tmp_path / f"{rows[0][:3]}.csv"
        file.write_text("\n".join(["id,birth_year,salary,status,accrued_pension", *rows]))
        scheme = wtp.scheme(members=file, years=14, conversion_year=2028)
        found = pa.run(scheme, scenarios=8, keep="member_real_pension").members.real_pensions()
        return found["p50"].loc[["early", "due"]].tolist()

    assert pensions(rows) == pensions(rows[::-1])


def test_those_who_left_neither_fill_the_reserve_nor_draw_on_it():
    scheme = people(
        Member(id="goes", birth_year=1974, capital=1000, tolerance=0),
        Member(id="stays", birth_year=1974, capital=1000),
        **SURE,
        premium=policies.FixedPremium(rate=0),
        participation=Leaves(),
        life_cycle=policies.FixedMix(equity=1),
        reserve=policies.Reserve(cap=0.15, excess_share=0.1),
        events=[pa.EquityShock(year=2001, size=0.4)],
    )
    model = stepped(scheme, 2002)
    assert model.participant("goes").capital == approx(1400)
    assert model.participant("stays").capital == approx(1360)
    assert model.buffer.balance == approx(40)


def test_a_pensioner_among_savers_changes_nothing_for_them():
    savers = [
        Member(id="a", birth_year=1973, status="deferred", capital=1000),
        Member(id="b", birth_year=1974, status="deferred", capital=3000),
        Member(id="retiring", birth_year=1971, status="deferred", capital=4000),
    ]
    pensioner = Member(id="p", birth_year=1973, status="retired", capital=1)
    for members in (savers, [*savers, pensioner]):
        sharing = policies.ShareOfCapital(share=0.1)
        scheme = people(*members, **SURE, life_cycle=SafeWhenRetired(), sharing=sharing)
        model = stepped(scheme, 2000)
        assert [model.participant(name).capital[0] for name in "ab"] == approx([1100, 3300])


@pytest.mark.parametrize("reserve", [None, policies.Reserve(cap=0)])
def test_a_pensioner_is_invested_as_one_whatever_the_birth_years_savers_do(reserve):
    scheme = people(
        Member(id="saver", birth_year=1972, status="deferred", capital=100),
        Member(id="p", birth_year=1972, status="retired", capital=7000),
        **SURE,
        life_cycle=SafeWhenRetired(),
        reserve=reserve,
        events=[pa.EquityShock(year=2000, size=-0.4)],
    )
    model = stepped(scheme, 2000)
    assert model.participant("p").capital == approx(6000)  # one of seven pensions is paid
    assert model.participant("saver").capital == approx(60)


def premium_rates(scheme, scenarios):
    return pa.run(scheme, scenarios=scenarios, keep="premium_rate").values("premium_rate")


def test_a_recovery_plan_looks_at_its_own_scenario_alone():
    scheme = people(
        population=world.Inflow(size=100),
        market=world.CurveMarket(inflation_volatility=0.02),
        accrual=ACCRUAL,
        opening=policies.Opening(assets=1e6, liabilities=1e6, pensions=2e5),
        investment=policies.FixedMix(equity=0.6),
        indexation=policies.IndexationLadder(none_below=0.9, full_above=1.2),
        premium=policies.RecoveryPlan(target=1.18, upper=1.25, holiday=1.4),
    )
    few, many = premium_rates(scheme, 2), premium_rates(scheme, 40)
    assert np.ptp(many[-1]) > 0
    assert many[:, :2] == approx(few, rel=1e-12)


def test_a_ladder_goes_on_where_all_have_left_whoever_stays_elsewhere():
    class LeavesInADeficit:
        def leaves(self, choice):
            return np.asarray(choice.burden > 0.001) & (choice.year == 2001)

    returns = np.zeros((13, 2))
    returns[0] = -0.9, 0.5
    scheme = people(
        Member(id="a", birth_year=1974, accrued_pension=1000),
        Member(id="later", birth_year=1979),
        participation=LeavesInADeficit(),
        accrual=ACCRUAL,
        investment=policies.FixedMix(equity=1),
        market=world.TabulatedMarket(returns, first_year=2000, rate=0.02),
        premium=policies.PremiumLadder(target=1.05, upper=1.25, holiday=1.6),
    )
    alone, together = (premium_rates(funded(scheme), count) for count in (1, 2))
    assert (together[:, 0] != together[:, 1]).any()
    assert together[:, :1] == approx(alone, rel=1e-12)


def test_the_disabled_save_on_when_nobody_else_pays():
    events = [life.BecomeDisabled(year=2001, member="a")]
    model = stepped(people(Member(id="a", birth_year=1975), **SURE, events=events), 2003)
    assert model.participant("a").capital == approx(4 * 1000)
    assert model.fund.balance == approx(-3 * 1000)


def test_a_partners_pension_can_come_by_reform():
    scheme = people(
        Member(id="a", birth_year=1974, partner=True, status="deferred", accrued_pension=1000),
        **SURE,
        accrual=ACCRUAL,
        partner_share=0,
        events=[pa.Reform(2001, partner_share=0.6), life.Die(year=2002, member="a")],
    )
    assert path(scheme, "pensions").loc[2001:2003].tolist() == approx([0, 600, 600])


def test_prices_follow_the_market_whatever_wages_plan():
    market = world.CurveMarket(inflation_volatility=0)
    scheme = people(population=world.Inflow(), market=market, wages=world.Wages(inflation=0.02))
    reformed = scheme.replace(events=[pa.Reform(2004, wages=world.Wages(inflation=0.06))])
    prices = path(reformed, "price_level")
    assert prices.iloc[-1] > 1.1
    assert prices.to_numpy() == approx(path(scheme, "price_level").to_numpy())


def test_a_value_that_was_read_never_changes():
    scheme = people(
        Member(id="a", birth_year=1974, capital=1000, accrued_pension=100),
        population=world.Inflow(),
        market=world.LognormalMarket(rate=0.02, equity_mean=0.06, volatility=0.2),
        life_cycle=policies.FixedMix(equity=0.5),
        indexation=policies.FullIndexation(),
        wages=world.Wages(growth=0.02),
        reserve=policies.Reserve(cap=0.1, excess_share=0.1),
    )
    model, read = pa.PensionModel(scheme, scenarios=3), []
    for _ in range(8):
        model.step()
        figures = ["balance", "rights", "base", "premium", "accrual", "pension", "equity_share"]
        values = [getattr(each, name) for each in model.cohorts for name in figures]
        values += [model.fund.balance, model.fund.liabilities, model.fund.funding_ratio]
        values += [model.buffer.balance, model.participant("a").capital]
        read += [(each, np.copy(each)) for each in (*values, model.participant("a").rights)]
    assert all(np.array_equal(value, then) for value, then in read)


def leaver_beside(*others, **changes):
    """The yearly cash flows of one who left at once, and whose equity crashes in retirement."""
    scheme = people(
        Member(id="goes", birth_year=1971, capital=5000, tolerance=0),
        *others,
        participation=Leaves(),
        life_cycle=policies.LinearLifeCycle(from_age=25, to_age=34, young_hedge=0, old_hedge=0),
        events=[pa.EquityShock(year=2001, size=-0.3)],
        **changes,
    )
    return pa.run(scheme, scenarios=1).members.life("goes")["cash_flow"].tolist()


@pytest.mark.parametrize("cap", [0.5, 0.001])
def test_a_leaver_gets_neither_a_top_up_nor_a_surplus_from_the_reserve(cap):
    payer = Member(id="stays", birth_year=1975)
    reserve = policies.Reserve(cap=cap, premium_share=0.5)
    assert leaver_beside(payer, reserve=reserve) == approx(leaver_beside(payer))


def test_a_leaver_bears_their_own_result_where_others_pool_theirs():
    older = Member(id="stays", birth_year=1969, status="retired", capital=9000)
    payout = policies.EqualAdjustments(years=3)
    assert leaver_beside(older, payout=payout) == approx(leaver_beside(payout=payout))


def test_a_leaver_is_not_compensated_for_accrual_that_they_gave_up():
    past = {"birth_year": 1972, "accrued_pension": 1000}
    scheme = people(
        Member(id="goes", tolerance=0, **past),
        Member(id="deferred", status="deferred", **past),
        Member(id="stays", **past),
        *(Member(id=f"young {n}", birth_year=1975) for n in range(5)),
        accrual=ACCRUAL,
        participation=Leaves(),
        premium=policies.FixedPremium(rate=0),
    )
    conversion = pa.Conversion(year=2001, compensation=0.2, floors=False)
    model = stepped(funded(scheme).replace(events=[conversion]), 2001)
    assert model.fund.converted.compensation > 1
    assert model.participant("goes").capital == approx(model.participant("deferred").capital)


def test_the_reserve_does_not_make_up_a_decrease_that_was_chosen():
    scheme = people(
        Member(id="p", birth_year=1970, status="retired", capital=5000),
        Member(id="pays", birth_year=1975),
        mortality=SURE["mortality"],
        payout=policies.MarketAnnuity(decrease=0.04),
        reserve=policies.Reserve(cap=0.5, premium_share=0.5),
    )
    pensions = path(scheme, "pensions").loc[:2004]
    assert pensions.pct_change().iloc[1:].tolist() == approx([-0.04] * 4)
