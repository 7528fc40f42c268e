"""Each choice against a hand calculation: what the chooser gets, and that nobody else pays."""

from dataclasses import dataclass

import numpy as np
import pytest
from schemes import MARKET, Scripted, funded, people, stepped

import pensionabm as pa
from pensionabm import life, policies, world
from pensionabm.world import Member

RATE = 1.03
ALIVE = np.cumprod([1, 0.8, 0.7, 0.5])  # at 30 to 33
ALIVE_AT_30 = 0.98 * 0.95 * 0.9
DISCOUNT = RATE ** -np.arange(4.0)
ANNUITY = ALIVE @ DISCOUNT
WIDOWS = (ALIVE * (1 - ALIVE)) @ DISCOUNT
CAPITAL = 1000 * sum(RATE**k / alive for k, alive in enumerate([0.9, 0.855, *[ALIVE_AT_30] * 3], 1))
RIGHTS = {"accrual": policies.UniformAccrual(rate=0.05), "premium": policies.UniformPremium()}
CONTRACTS = pytest.mark.parametrize("contract", [{}, RIGHTS], ids=["capital", "rights"])


def pair(action=None, partner=False, **changes):
    """Two alike, of whom `a` does something in the first year."""

    class Does(life.LifeEvent):
        def happen(self, participant):
            action(participant)

    members = (Member(id=name, birth_year=1975, partner=partner) for name in "ab")
    events = [Does(year=2000, member="a")] if action else []
    return people(*members, events=[*events, *changes.pop("events", ())], **changes)


def received(scheme, member):
    """By age from 30, for somebody who is alive. What comes on retiring counts for that age."""
    data = pa.run(scheme, scenarios=1, keep=["member_flows"]).member_data
    return data.cash_flows["ab".index(member), 5:9] / (ALIVE_AT_30 * ALIVE)


@CONTRACTS
def test_a_lump_sum_is_a_tenth_of_the_value(contract):
    pension = 2500 if contract else CAPITAL / ANNUITY
    scheme = pair(lambda me: me.choose_pension(lump_sum=0.1), **contract)
    expected = pension * np.array([0.9 + 0.1 * ANNUITY, 0.9, 0.9, 0.9])
    np.testing.assert_allclose(received(scheme, "a"), expected)
    np.testing.assert_allclose(received(scheme, "b"), pension)


@CONTRACTS
def test_a_high_low_pension_keeps_the_value(contract):
    pension, shape = 2500 if contract else CAPITAL / ANNUITY, np.array([1, 1, 0.75, 0.75])
    scheme = pair(lambda me: me.choose_pension(low=0.75, high_years=2), **contract)
    high = pension * ANNUITY / (shape * ALIVE @ DISCOUNT)
    np.testing.assert_allclose(received(scheme, "a"), high * shape)
    np.testing.assert_allclose(received(scheme, "b"), pension)


@CONTRACTS
def test_a_traded_partners_pension_raises_ones_own_by_its_price(contract):
    """The partner is sure to be there at 30, as both first run a risk in that year."""
    table = world.LifeTable(death_probabilities=(0,) * 30 + (0.2, 0.3, 0.5, 1))
    scheme = pair(
        lambda me: me.choose_pension(trade_partner=True), partner=True, mortality=table, **contract
    )
    first = pa.run(scheme, scenarios=1).paths("member_pension")[0]
    assert first["a"] / first["b"] == pytest.approx(1 + 0.7 * WIDOWS / ANNUITY)
    np.testing.assert_allclose(received(scheme, "a") * ALIVE_AT_30, first["a"])  # none for a widow


def test_a_fixed_pension_stays_level_while_a_variable_one_moves():
    market = world.CurveMarket(rate_volatility=0.015)
    scheme = pair(
        lambda me: me.choose_pension(fixed=True),
        market=market,
        life_cycle=policies.FixedMix(equity=0.5),
    )
    paid = pa.run(scheme, scenarios=6, keep=["pensions"]).paths("pensions").loc[2005:2008]
    alone = pa.run(
        scheme.replace(members=[Member(id="b", birth_year=1975)], events=[]), scenarios=6
    )
    variable = alone.paths("pensions").loc[2005:2008]
    fixed = (paid - variable).to_numpy() / ALIVE[:, None]
    np.testing.assert_allclose(fixed, np.tile(variable.loc[2005], (4, 1)))
    assert (variable.div(ALIVE, axis=0).std() > 10).all()


def test_an_own_equity_share_earns_its_own_return():
    scheme = pair(
        lambda me: me.set_equity_share(0.9),
        market=Scripted((0.2, -0.1)),
        last_year=2001,
        life_cycle=policies.FixedMix(equity=0.5),
    )
    model = stepped(scheme, 2001)
    assert model.participant("a").capital == pytest.approx((1180 + 1000) * 0.91)
    assert model.participant("b").capital == pytest.approx((1100 + 1000) * 0.95)


@CONTRACTS
def test_extra_saving_buys_a_pension_of_its_own(contract):
    before = received(pair(**contract), "a")
    scheme = pair(lambda me: me.save_extra(0.05), **contract)
    np.testing.assert_allclose(received(scheme, "a"), before + 0.5 * CAPITAL / ANNUITY)
    np.testing.assert_allclose(received(scheme, "b"), before)


def test_a_leaver_who_saves_the_premium_ends_where_a_stayer_does():
    leaves = [life.Leave(year=2002, member="a")]
    assert received(pair(events=leaves), "a")[0] < 0.5 * CAPITAL / ANNUITY
    scheme = pair(events=leaves, lives=world.Lives(deaths="expected", own_saving=0.1))
    for member in "ab":
        np.testing.assert_allclose(received(scheme, member), CAPITAL / ANNUITY)


def test_those_who_walk_away_save_only_where_they_did():
    scheme = pair(
        market=MARKET,
        **RIGHTS,
        investment=policies.FixedMix(equity=1),
        participation=policies.Voluntary(tolerance=0.001, attention=1),
        lives=world.Lives(deaths="expected", own_saving=0.1),
    )
    model = stepped(scheme, 2002, scenarios=20)
    member = model.participant("a")
    assert 0 < member.taking_part.sum() < 20
    np.testing.assert_array_equal(member.capital > 0, ~member.taking_part)


ACTIONS = {
    "equity": lambda me: me.set_equity_share(1),
    "saving": lambda me: me.save_extra(0.2),
    "lump sum": lambda me: me.choose_pension(lump_sum=0.1, trade_partner=True),
    "high-low": lambda me: me.choose_pension(low=0.8, high_years=2, fixed=True),
}


@CONTRACTS
@pytest.mark.parametrize("action", ACTIONS)
def test_a_choice_leaves_nothing_to_the_fund_or_the_others(action, contract):
    scheme = pair(ACTIONS[action], partner=True, **contract)
    scheme = funded(scheme, by=2000) if contract else scheme
    model = stepped(scheme, scheme.last_year, keep=["member_flows"])
    model.reconcile()
    assert model.fund.balance == pytest.approx(0, abs=1e-6)
    np.testing.assert_allclose(received(scheme, "b"), received(scheme.replace(events=[]), "b"))


def test_selection_is_what_a_choice_can_cost():
    """Somebody who will die sooner takes a tenth along, which the fund would have kept."""

    def left(action):
        short = [Member(id="a", birth_year=1975, longevity=-1)]
        return stepped(pair(action).replace(members=short), 2004), stepped(
            pair(action).replace(members=short), 2012
        )

    (before, plain), (_, chosen) = left(None), left(lambda me: me.choose_pension(lump_sum=0.1))
    earlier = before.fund.balance * RATE**8
    assert plain.fund.balance - earlier > 100
    assert chosen.fund.balance - earlier == pytest.approx(0.9 * (plain.fund.balance - earlier))


# Mistakes.


@pytest.mark.parametrize(
    ("action", "problem"),
    [
        (lambda me: me.choose_pension(lump_sum=0.2), "choose_pension.*lump_sum = 0.2 .* 0 to 0.1"),
        (lambda me: me.choose_pension(low=0.5), "low = 0.5 is not allowed"),
        (lambda me: me.choose_pension(low=0.8, lump_sum=0.1), "Choose one of them"),
        (lambda me: me.set_equity_share(60), "equity_share = 60 is not allowed"),
        (lambda me: me.save_extra(np.nan), "extra_saving = nan is not allowed"),
        (lambda me: me.save_extra("5%"), "It takes one number, not '5%'"),
    ],
)
def test_a_choice_beyond_its_limits_names_the_member_and_the_year(action, problem):
    with pytest.raises(pa.InputError, match=problem) as error:
        pa.run(pair(action), scenarios=3)
    assert "member 'a' in 2000" in str(error.value)


@dataclass(frozen=True)
class Answers:
    answer: object

    def extra_saving(self, members):
        return self.answer if members.year == 2002 else 0


@pytest.mark.parametrize(
    ("answer", "problem"),
    [
        ([[0.1], [0.7]], "member 'b' in 2002: extra_saving = 0.7 is not allowed"),
        ([0.1, 0.2], r"member 'a' in 2002: It returned shape \(2,\) for 2 members in 3 scenarios"),
        (None, "member 'a' in 2002: It returned None"),
    ],
)
def test_a_rules_mistake_names_the_rule_the_member_and_the_year(answer, problem):
    with pytest.raises(pa.RuleError, match=f"Answers.extra_saving, for {problem}"):
        stepped(pair(saving_choice=Answers(answer)), 2003, scenarios=3)


def test_what_code_has_set_stands_over_a_rule():
    model = stepped(pair(lambda me: me.save_extra(0), saving_choice=Answers(0.1)), 2002)
    assert model.participant("b").capital - model.participant("a").capital == pytest.approx(1030)


def test_a_form_that_the_payout_rule_cannot_price_is_warned_of():
    payout = policies.FixedPension(amount=2000)
    scheme = pair(lambda me: me.choose_pension(lump_sum=0.1), payout=payout)
    with pytest.warns(UserWarning, match="FixedPension ignores the capital"):
        both = received(scheme, "a") + received(scheme, "b")
    np.testing.assert_allclose(both, [4000 + 0.1 * CAPITAL, 4000, 4000, 4000])


def test_a_retirement_age_that_is_no_number_is_warned_of():
    with pytest.warns(UserWarning, match="An age of nan"):
        stepped(pair(lambda me: me.retire(np.nan)), 2000)
