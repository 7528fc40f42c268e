"""Longevity risk in the engine: who lives, who is paid, and who bears the result."""

import combinations
import numpy as np
import pandas as pd
import pytest
from schemes import fund, people, savers, stepped
from test_choice_rules import KEEP, TWINS, assert_same_for_each, together

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.experiment.running import _run_apart
from pensionabm.world import Member

pytestmark = pytest.mark.filterwarnings("ignore:.*only some scenarios")

YEARS = np.arange(1990, 2030)


def falling(by=0.03):
    tables = combinations.TABLE, combinations.TABLE.set_back(1)
    columns = (np.array(each.death_probabilities[:35])[:, None] for each in tables)
    factors = (1 - by) ** (YEARS - 2000).clip(0)
    return world.ProjectedMortality(
        *(pd.DataFrame(each * factors, columns=YEARS) for each in columns)
    )


def risk(size=0.05):
    """A lasting factor that spares women more, and a fading one for men alone."""
    covariance = size**2 * np.array([[1, 0.3], [0.3, 1]])
    return world.LongevityRisk(
        male=[[0.8], [1]], female=[[1.2], [0]], persistence=[1, 0.5], covariance=covariance.tolist()
    )


RISKY = falling().with_risk(risk())
RULES = [policies.BorneByCohort(), policies.BorneByAll(), policies.BorneByReserve()]


def combined(seed, mortality=RISKY):
    choice = dict([[*TWINS.values()][seed % len(TWINS)][:2]] * (seed % 4 == 0))
    return combinations.scheme(seed, mortality=mortality, longevity=RULES[seed % 3], **choice)


def one_by_one(scheme, scenarios):
    return pa.Result(**vars(_run_apart(scheme, 0, KEEP, range(scenarios))), scheme=scheme, seed=0)


@pytest.mark.parametrize("seed", range(14))
def test_each_person_gets_in_a_block_what_they_get_in_that_scenario_alone(seed):
    scheme = combined(seed)
    if scheme.voluntary:
        scheme = scheme.replace(
            lives=world.Lives(deaths="expected"), retirement_choice=None, pension_choice=None
        )
    assert_same_for_each(together(scheme), one_by_one(scheme, 5))


@pytest.mark.parametrize("seed", [*range(14, 22), 40, 172])
def test_without_shocks_every_scenario_is_the_projection(seed):
    calm, sure = (combined(seed, each) for each in (falling().with_risk(risk(0)), falling()))
    assert_same_for_each(*(pa.run(each, scenarios=3, keep=KEEP) for each in (calm, sure)))


def as_it_turned_out(scheme, scenario):
    """A projection without risk, which has the deaths that this scenario met."""
    mortality, model = scheme.mortality, pa.PensionModel(scheme, first_scenario=scenario)
    tables = {
        sex: pd.DataFrame(
            {year: mortality.life_table(sex, year=year).death_probabilities for year in YEARS}
        )
        for sex in ("male", "female")
    }
    while model.running:
        model.step()
        for sex, table in tables.items():
            loadings = np.ravel(getattr(mortality.risk, sex))
            table[model.year] = 1 - (1 - table[model.year]) ** np.exp(
                loadings @ model.basis.factors[:, 0]
            )
    return world.ProjectedMortality(**tables)


COUPLES = [
    Member(id=f"m{n}", birth_year=1972 + n % 3, sex=sex, partner=n % 3 > 0, accrued_pension=900)
    for n, sex in enumerate(["male", "female"] * 15)
]
COUPLES = [
    each.replace(partner_sex="female", partner_birth_year=1976) if each.partner else each
    for each in COUPLES
]


@pytest.mark.parametrize("deaths", ["expected", "drawn"])
def test_rights_are_paid_to_those_who_live_by_the_scenarios_own_table(deaths):
    scheme = people(
        *COUPLES,
        mortality=falling().with_risk(risk(0.15)),
        lives=world.Lives(deaths=deaths),
        accrual=policies.UniformAccrual(rate=0.05),
        costs_per_member=10,
    )
    keep = ["pensions", "premiums", "costs", "member_values"]
    result = pa.run(scheme, scenarios=3, keep=keep)
    assert result.paths("pensions").loc[2006].nunique() == 3
    for scenario in range(3):
        known = pa.run(
            scheme.replace(mortality=as_it_turned_out(scheme, scenario)), scenarios=1, keep=keep
        )
        for name in keep[:3]:
            np.testing.assert_allclose(
                result.paths(name)[scenario], known.paths(name)[0], atol=1e-6
            )
        values = result.member_data.values[:, :, scenario], known.member_data.values[:, :, 0]
        np.testing.assert_allclose(*values, atol=1e-6)


def test_drawn_lives_keep_their_luck_and_last_longer_where_all_live_longer():
    for_all = world.LongevityRisk(male=[[1]], female=[[1]], persistence=[1], covariance=[[0.04]])
    scheme = people(*COUPLES, mortality=falling().with_risk(for_all), lives=world.Lives())
    factors = pa.Record("factor", "year", lambda model: model.basis.factors[0])
    result = pa.run(scheme, scenarios=60, keep=[factors, "pensions"])
    paths, died_at = result.paths("factor"), result.paths("died_at")
    usual = pa.run(scheme.replace(mortality=falling()), scenarios=1).members.lives["died_at"]
    for side, scenarios in ((1, (paths < 0).all()), (-1, (paths > 0).all())):
        later = side * died_at.loc[:, scenarios].sub(usual, axis=0)
        assert later.min(axis=None) == 0
        assert later.max(axis=None) >= 1


def test_longer_lives_lower_a_funding_ratio_and_move_no_money():
    mortality = falling().with_risk(risk())
    scheme = fund(
        mortality=mortality,
        market=world.FixedReturn(rate=0.03),
        opening=policies.Opening(assets=1e6, liabilities=1e6, pensions=2e5),
    )
    model = stepped(scheme, 2000, scenarios=200)
    assert np.ptp(model.fund.balance) == 0
    assert np.corrcoef(model.basis.factors[0], model.fund.funding_ratio)[0, 1] > 0.9


# Who bears it. Markets are certain here, so only lifespans move a pension.


def sharing(rule, **changes):
    return savers(
        mortality=falling().with_risk(risk(0.03)),
        market=world.FixedReturn(rate=0.02),
        life_cycle=policies.LinearLifeCycle(from_age=28, to_age=29, young_equity=1, old_equity=0),
        sharing=policies.NoSharing(),
        payout=policies.MarketAnnuity(),
        longevity=rule,
        **changes,
    )


def changes_in_pensions(scheme):
    return pa.run(scheme, scenarios=40, keep=["pension_change"]).paths("pension_change").loc[2006:]


def test_a_cohort_that_bears_its_own_result_sees_its_pension_move_with_the_price():
    model = stepped(sharing(RULES[0]), 2005, scenarios=4)
    oldest = model.cohorts[0]
    capital = oldest.balance
    factors = model.basis.factors
    model.step()
    men = np.cumprod(
        [1, *(1 - np.array(falling().life_table("male", birth_year=1975).death_probabilities))]
    )
    women = np.cumprod(
        [1, *(1 - np.array(falling().life_table("female", birth_year=1975).death_probabilities))]
    )
    fading, price = 0.5 ** np.arange(1, 4)[:, None], 0
    for alive, exponent in (
        (men, 0.8 * factors[0] + fading * factors[1]),
        (women, 1.2 * factors[0]),
    ):
        living = (alive[32:35] / alive[31:34])[:, None] ** np.exp(exponent)
        price += alive[31] * (1 + 1.02 ** -np.arange(1, 4) @ np.cumprod(living, axis=0))
    np.testing.assert_allclose(oldest.pension, capital / price * (men + women)[31], rtol=1e-4)
    assert changes_in_pensions(sharing(RULES[0])).std(axis=None) > 0.002


def test_pensioners_without_equity_are_spared_if_all_bear_it_by_excess_return():
    assert changes_in_pensions(sharing(RULES[1])).abs().max(axis=None) < 1e-9
    model = stepped(sharing(RULES[1]), 2012, scenarios=4)
    model.reconcile()
    np.testing.assert_allclose(model.buffer.balance, 0, atol=1e-8)
    flows = pa.Result.of(model).flows()
    assert (flows["purpose"] == "longevity").any()


def test_a_reserve_bears_it_for_as_long_as_it_lasts():
    def run(premium_share):
        reserve = policies.Reserve(cap=0.5, premium_share=premium_share, yearly_draw=0)
        return pa.run(sharing(RULES[2], reserve=reserve, last_year=2000), scenarios=40)

    rich, empty = run(0.1), run(0)
    assert rich.paths("capital").loc[2000].to_numpy() == pytest.approx(918)
    assert rich.paths("buffer").loc[2000].std() > 1
    capital, reserve = (empty.paths(name).loc[2000] for name in ("capital", "buffer"))
    np.testing.assert_allclose(capital + reserve, 1020)
    assert reserve.min() == pytest.approx(0, abs=1e-9)
    assert 10 < (reserve > 1e-9).sum() < 30


def test_a_fixed_pension_is_fixed_whatever_lifespans_do():
    scheme = people(
        Member(id="a", birth_year=1975),
        mortality=RISKY,
        pension_choice=policies.FormByLifespan(fixed=True, margin=30),
    )
    assert changes_in_pensions(scheme).abs().max(axis=None) < 1e-4


def test_a_branch_takes_its_origins_trend_along():
    model = stepped(combined(1), 2003, scenarios=4)
    twig, alone = (
        model.branch("on", [2, 2, 0]),
        stepped(combined(1), 2003, first_scenario=2).branch("on", [0], futures=[1]),
    )
    for each in (twig, alone):
        each.run_until(2013)
    found, expected = (pa.Result.of(each).values("pensions") for each in (twig, alone))
    np.testing.assert_allclose(found[:, 1:2], expected)


def test_mistakes_are_named():
    class ByScenario:
        def borne(self, result):
            return result.cost.sum(axis=0)

    with pytest.raises(pa.RuleError, match=r"ByScenario.borne, in 2000: .* shape of `cost`"):
        pa.run(sharing(ByScenario()), scenarios=3)
    with pytest.raises(pa.InputError, match="A reform cannot change longevity risk"):
        savers(events=[pa.Reform(2005, mortality=RISKY)])
    with pytest.raises(pa.InputError, match="Final pay needs mortality without longevity risk"):
        fund(mortality=RISKY, accrual=policies.FinalPayAccrual(rate=0.02))
    with pytest.warns(UserWarning, match="longevity rule has no effect: .* has no risk"):
        savers(longevity=RULES[1])
