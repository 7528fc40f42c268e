"""The division of assets at conversion, against hand calculations."""

import numpy as np
import pytest
from pytest import approx
from schemes import MORTAL, people, stepped

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.models import Experiment, wtp

AGES, RIGHTS = np.array([26, 28, 30, 32]), np.array([100.0, 300, 500, 400])
STATUSES = ("active", "active", "retired", "retired")
# Some die as the run starts.
PROVISIONS = np.array(
    [
        sum(
            right * alive / 1.03**term
            for term, alive in enumerate(MORTAL.survival(age - 1)[1:])
            if age + term >= 30
        )
        for age, right in zip(AGES, RIGHTS, strict=True)
    ]
)
TOTAL, BASES = PROVISIONS.sum(), 10_000 * (AGES < 30)
OWN_FUNDS, REST = {"to": "own_funds", "size": 0.02}, {"to": "rest"}
PLAN = [
    OWN_FUNDS,
    {"to": "provisions"},
    {"to": "reserve", "size": 0.024},
    {"to": "compensation", "size": 0.024, "beside": True},
    {"to": "reserve", "size": 0.05, "of": "shared"},
    {"to": "missed_indexation", "size": 0.5, "of": "rest"},
    REST,
]
TABLE = {26: 0.1, 27: 0.2, 28: 0.3}
SMALL = {"members": 6, "years": 12}


def divide(funding_ratio, division, backlog=None, **settings):
    """Each member's capital, and what the fund remembers."""
    members = [
        world.Member(id=str(age), birth_year=2000 - int(age), status=status, accrued_pension=right)
        for age, status, right in zip(AGES, STATUSES, RIGHTS, strict=True)
    ]
    capitals = []

    class Look:
        year = 2000

        def apply(self, model):
            capitals.extend(model.participant(each.id).capital[0] for each in members)

    assets = funding_ratio * TOTAL
    scheme = people(
        *members,
        accrual=policies.UniformAccrual(rate=0.05),
        opening=policies.Opening(assets=assets, liabilities=0, pensions=0, backlog=backlog),
        reserve=policies.Reserve(cap=0.15),
        events=[pa.Conversion(year=2000, spreading=1, division=division, **settings), Look()],
    )
    model = stepped(scheme, 2000)
    model.reconcile()
    return np.array(capitals), model.fund.converted


@pytest.mark.parametrize(
    ("funding_ratio", "reserve", "compensation", "made_up"),
    [
        (0.95, 0, 0, 0),
        (1.04, 0.01, 0.01, 0),
        (1.07, 0.026, 0.024, 0),
        (1.1, 0.054, 0.024, 0.001),
        (1.15, 0.0565, 0.024, 0.02475),
        (1.5, 0.074, 0.024, 0.05 * PROVISIONS[2:].sum() / TOTAL),  # all that was missed
    ],
)
def test_a_plans_steps_member_by_member(funding_ratio, reserve, compensation, made_up):
    capitals, done = divide(funding_ratio, PLAN, {29: 0, 30: 0.05}, compensation_by_age=TABLE)
    rest = funding_ratio - 0.02 - reserve - compensation - made_up
    behind, claims = PROVISIONS * (AGES >= 30), BASES * [0.1, 0.3, 0, 0]
    extras = made_up * behind / behind.sum() + compensation * claims / claims.sum()
    assert capitals == approx(rest * PROVISIONS + TOTAL * extras)
    assert [done.reserve[0], done.own_funds[0]] == approx([reserve * TOTAL, 0.02 * TOTAL])


def test_steps_side_by_side_keep_their_pace_until_one_is_full():
    steps = [
        {"to": "provisions"},
        {"to": "reserve", "size": 0.2, "cap": 0.06, "weight": 3},
        {"to": "compensation", "size": 0.05, "beside": True},
        REST,
    ]
    for ratio, expected in ((1.06, [0.045, 0.015]), (1.1, [0.06, 0.04]), (1.3, [0.06, 0.05])):
        done = divide(ratio, steps, compensation_by_age=TABLE)[1]
        assert np.ravel([done.reserve, done.compensation]) / TOTAL == approx(expected)


def test_a_reserve_can_be_a_share_of_the_pensioners_capital():
    done = divide(1.2, [OWN_FUNDS, {"to": "reserve", "size": 0.025, "of": "pensioners"}, REST])[1]
    assert done.reserve[0] == approx(0.025 * 1.18 * PROVISIONS[2:].sum())


def test_a_table_without_a_budget_is_paid_as_it_stands():
    table = {age: share / 100 for age, share in TABLE.items()}
    capitals, _ = divide(1.2, [{"to": "compensation"}, REST], compensation_by_age=table)
    paid = BASES * [0.001, 0.003, 0, 0]
    assert capitals == approx((1.2 - paid.sum() / TOTAL) * PROVISIONS + paid)


@pytest.mark.parametrize(
    ("funding_ratio", "most"),
    [(0.95, 0.05 * 0.93), (1.04, 0.05 * 1.02), (1.05, 0.03), (1.1, 0.08), (1.3, 0.28)],
)
def test_the_reserve_takes_the_surplus_and_under_105_percent_a_little_more(funding_ratio, most):
    done = divide(funding_ratio, [OWN_FUNDS, {"to": "reserve", "size": 0.5}, REST])[1]
    assert done.reserve[0] == approx(most * TOTAL)


@pytest.mark.parametrize(("funding_ratio", "kept"), [(1.04, 1), (1.3, 0.95)])
def test_making_up_indexation_leaves_each_95_percent_and_needs_105(funding_ratio, kept):
    capitals, _ = divide(funding_ratio, [{"to": "missed_indexation"}, REST], {29: 0, 30: 0.5})
    assert capitals[:2] == approx(kept * funding_ratio * PROVISIONS[:2])
    assert capitals.sum() == approx(funding_ratio * TOTAL)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"division": [OWN_FUNDS]}, "should end with"),
        ({"division": [{"to": "provisions"}, OWN_FUNDS, REST]}, "first"),
        ({"division": [{"to": "reserve"}, REST]}, "needs a size"),
        ({"division": [{"to": "reserve", "size": 5}, REST]}, "5% as 0.05"),
        ({"division": [PLAN[5], PLAN[2], REST]}, "after the reserve"),
        ({"division": [REST], "reserve": 0.01}, "as steps"),
        ({"compensation": 0.02, "compensation_by_age": {40: 0.1, 42: 0.1}}, "age 41 is missing"),
        ({"compensation": 0.02, "compensation_by_age": {40: 26}}, "percentages"),
        ({"compensation_by_age": TABLE}, "needs a budget"),
    ],
)
def test_a_division_that_cannot_be_meant_is_refused(settings, cause):
    with pytest.raises(pa.InputError, match=cause):
        pa.Conversion(year=2000, **settings)


def test_a_default_is_cut_to_the_law_and_a_users_amount_is_kept_with_a_note():
    cut = stepped(wtp.scheme(funding_ratio=1.05, **SMALL), 2027).fund.converted
    assert (cut.reserve + cut.compensation) / cut.provisions == approx(0.03)
    kept = Experiment("wtp", SMALL | {"funding_ratio": 1.05, "opening_reserve": 0.04}, scenarios=2)
    report = kept.run().report
    assert report.summary["conversion_reserve"] == approx(0.04 * 1.03)
    assert sum("1.12% of provisions more than the law" in note for note in report.notes) == 1


def test_derived_compensation_is_a_hump_whatever_the_slope_of_the_curve():
    def by_age(zero_rates):
        scheme = people(
            market=world.CurveMarket(zero_rates=zero_rates),
            mortality=world.LifeTable.lasting_until(86),
            population=world.Inflow(),
            retirement_age=68,
            accrual=policies.UniformAccrual(rate=0.02),
            opening=policies.Opening(assets=1e8, liabilities=4e6, pensions=1e5),
            events=[pa.Conversion(year=2000, division=[{"to": "compensation"}, REST])],
        )
        done = stepped(scheme, 2000).fund.converted
        return dict(zip(2000 - done.birth_years, done.cohort_compensation[:, 0], strict=True))

    rising, falling = by_age(((1, 0.01), (50, 0.04))), by_age(((1, 0.04), (50, 0.01)))
    ages = np.arange(26, 68)  # those of 25 enter after the conversion
    prices = 0.02 * sum(1.03 ** -(year - ages) for year in range(68, 86))
    for age in (30, 50, 67):
        ahead = ages[ages >= age] - age
        lost = 10_000 * (prices[ages >= age] - prices.mean()) @ 1.03 ** -ahead.astype(float)
        assert [rising[age], falling[age]] == approx([max(lost, 0)] * 2)
    assert 45 <= max(rising, key=rising.get) <= 55


def test_longer_lives_in_the_future_are_no_loss_to_those_who_enter():
    scheme = wtp.scheme(variant="tata-steel", compensation_by_age=None, partner_share=0, years=12)
    done = stepped(scheme, 2027, keep=()).fund.converted
    euros = dict(zip(2027 - done.birth_years, done.cohort_compensation[:, 0], strict=True))
    assert 45 <= (peak := max(euros, key=euros.get)) <= 55
    assert euros[21] < 0.1 * euros[peak]


def test_an_experiment_file_has_its_own_steps_and_hears_what_they_cannot_get(tmp_path):
    (file := tmp_path / "plan.toml").write_text(
        """
        model = "wtp"
        scenarios = 2
        [parameters]
        members = 6
        years = 12
        funding_ratio = 1.06
        conversion_spreading = 1
        opening_reserve = 0.01
        compensation_by_age = { 21 = 0.1, 22 = 0.2 }
        division = [
            { to = "provisions" },
            { to = "compensation", size = 0.01 },
            { to = "reserve", size = 0.1 },
            { to = "rest" },
        ]
        """
    )
    report = Experiment.read(file).run().report
    notes, by_age = " ".join(report.notes), report.tables["conversion_by_age"]
    assert "leave 5.0% of provisions for the reserve, not 10.0%" in notes
    assert "opening_reserve has no effect" in notes
    assert "over 22 get none" in notes
    assert by_age["uplift"].abs().max() < 1e-9
    assert list(by_age.index[by_age["compensation"] > 0]) == [2027 - 21]
