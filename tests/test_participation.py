"""Members who may walk away."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pytest import approx
from schemes import MORTAL, Scripted, fund, savers

import pensionabm as pa
from pensionabm import policies, world

EAGER = {"attention": 1, "peer_pressure": 0}


def in_deficit(tolerances, rule, **changes):
    """Members of 26, with 40,000 of base still to earn each. The fund lacks 4,000 a head."""
    table = pd.DataFrame(
        {
            "id": list(map(str, range(len(tolerances)))),
            "birth_year": 1974,
            "tolerance": tolerances,
            "accrued_pension": 1000,
        }
    )
    return fund(
        last_year=2007,
        market=Scripted((0,) * 8),
        mortality=world.LifeTable.lasting_until(34),
        wages=world.Wages(),
        valuation=policies.FixedRate(discount_rate=0),
        population=None,
        members=table,
        participation=rule,
    ).replace(**changes)


def participation(scheme):
    return pa.run(scheme, scenarios=1).values("participation")[:4, 0].tolist()


def test_those_who_stay_carry_more_until_they_leave_too():
    # The burden is 16,000 over 160,000, then over 90,000, then over 40,000, then over 10,000.
    scheme = in_deficit([0.099, 0.177, 0.399, 1.601], policies.Voluntary(tolerance=1, **EAGER))
    assert participation(scheme) == [0.75, 0.5, 0.25, 0.25]
    # With nobody leaving at first: over 160,000, then 120,000, then 60,000, then 20,000.
    scheme = in_deficit([0.101, 0.177, 0.399, 1.601], policies.Voluntary(tolerance=1, **EAGER))
    assert participation(scheme) == [1, 0.75, 0.5, 0.25]


def test_a_colleagues_exit_lowers_ones_tolerance():
    class Pairs(policies.Voluntary):
        def network(self, members, seed):
            return nx.Graph([("0", "1"), ("2", "3")])

    rule = Pairs(tolerance=1, attention=1, peer_pressure=0.5)
    result = pa.run(in_deficit([0, 0.3, 0.3, 9], rule), scenarios=1)
    assert result.values("member_pension")[:, 0] == approx([1000, 1500, 2000, 3000])


def test_an_emptied_fund_is_an_outcome():
    rule = policies.Voluntary(tolerance=0, **EAGER)
    plan = policies.RecoveryPlan(target=1.1, upper=1.2, holiday=1.4)
    result = pa.run(in_deficit([1, 1], rule, premium=plan, costs=100), scenarios=1)
    assert not result.values("premiums").any()
    assert result.values("assets")[-1, 0] == approx(-8800)
    assert result.members.collapse()["probability"].tolist() == [1] * 8
    assert all(np.isfinite(result.values(name)).all() for name in result.records)


def test_a_collapse_is_seen_among_members_who_were_all_there_at_the_start():
    scheme = in_deficit([0.099, 0.177, 0.399, 1.601], policies.Voluntary(tolerance=1, **EAGER))
    found = pa.run(scheme, scenarios=1).members.collapse(until=2003)
    assert found["probability"].tolist() == [0, 0, 1, 1]


def test_a_plan_asks_more_of_the_few_who_stay():
    plan = policies.RecoveryPlan(target=1, upper=1.2, holiday=1.4, years=4)
    rule = policies.Voluntary(tolerance=1, **EAGER)
    rates = [
        pa.run(in_deficit(tolerances, rule, premium=plan), scenarios=1).values("premium_rate")[0, 0]
        for tolerances in ([9, 9], [0, 9])
    ]
    assert rates == approx([0.2 + 0.1, 0.2 + 0.2])


def crowd():
    return world.draw_members(120, range(1975, 1990))


@pytest.mark.parametrize("make", [fund, savers])
def test_members_who_never_leave_get_what_compulsory_ones_do(make):
    scheme = make(
        members=crowd(),
        mortality=MORTAL,
        lives=world.Lives(unemployment=0.1, disability=0.05),
        payout=policies.Annuity(rate=0.02),
        indexation=policies.IndexationLadder(none_below=0.9, full_above=1.3),
        catch_up=policies.CatchUp(above=1.1),
    )
    effect = pa.compare(
        scheme, scheme.replace(participation=policies.Voluntary(tolerance=1e12)), scenarios=20
    )
    for name in ("member_pension", "assets", "capital", "premiums"):
        np.testing.assert_allclose(
            effect.reform.values(name), effect.baseline.values(name), atol=1e-6
        )
    np.testing.assert_allclose(
        effect.reform.member_data.values, effect.baseline.member_data.values, atol=1e-6
    )


def test_savers_leave_over_what_their_elders_will_pass_on_and_are_spared_it():
    table = pd.DataFrame(
        {"id": ["old", "stays", "goes"], "birth_year": [1972, 1975, 1975], "tolerance": [9, 9, 0]}
    )
    scheme = savers(
        market=Scripted((0,) * 20),
        population=None,
        members=table.assign(capital=[2000, 0, 0]),
        sharing=policies.SymmetricSharing(target=5000, share=0.5),
        participation=policies.Voluntary(tolerance=1, expected_return=0, **EAGER),
    )
    capital = pa.run(scheme, scenarios=1).paths("member_capital")[0]
    # The elder ends 1,000 short and passes on half. One saver takes that, and passes on half.
    assert capital.to_dict() == approx({"old": 4500, "stays": 4750, "goes": 1000})


def test_collapse_is_likelier_with_less_tolerance_and_never_undone():
    def collapse(tolerance):
        scheme = fund(
            population=None, members=crowd(), participation=policies.Voluntary(tolerance=tolerance)
        )
        return pa.run(scheme, scenarios=300).members.collapse()["probability"]

    touchy, patient = collapse(0.01), collapse(0.1)
    assert touchy.is_monotonic_increasing
    assert 0 <= patient.iloc[-1] < touchy.iloc[-1] < 1


def test_a_faulty_choice_is_refused_with_the_rules_name():
    class Unsure:
        def leaves(self, choice):
            return choice.burden

    with pytest.raises(pa.RuleError, match=r"Unsure\.leaves must return True or False"):
        pa.run(in_deficit([1], Unsure()), scenarios=2)
