"""The studies run, and on small samples show what the manual says."""

import pandas as pd
from pytest import approx

from pensionabm.models import werker
from pensionabm.plots.members import plot_collapse
from pensionabm.runs.examples import (
    asymmetric_reserve,
    retiring_later,
    short_lives,
    walking_away,
    werker_with_gaps,
    who_gains_from_conversion,
    who_subsidises_whom,
)


def test_degressive_accrual_ends_a_small_part_of_the_subsidy():
    gaps = []
    for contract in who_subsidises_whom.CONTRACTS:
        gains = who_subsidises_whom.net_gains(contract, rate=0.035, count=800)
        gaps.append(gains.iloc[-1] - gains.iloc[0])
    assert gaps[0] > gaps[1] > gaps[0] / 2


def test_whole_careers_lose_what_werker_found_and_late_joiners_more():
    shifts = werker_with_gaps.study(count=2000)
    worst = werker.run().summary["worst_generation"]
    assert shifts["Nearly whole"].min() == approx(worst, abs=0.003)
    assert (shifts["Joins at 40"] < shifts["Nearly whole"]).all()
    assert shifts["Leaves before 50"][25] > 0


def test_a_contract_that_passes_on_no_deficit_never_collapses(monkeypatch):
    title, gloomy = list(walking_away.BEHAVIOURS.items())[-1]
    monkeypatch.setattr(walking_away, "BEHAVIOURS", {title: gloomy})
    cases = walking_away.study(years=50, scenarios=100)
    symmetric, limited, none = (each["probability"].iloc[-1] for each in cases[title].values())
    assert symmetric > limited > none == 0
    assert len(plot_collapse(cases).axes) == 1


def test_a_surplus_at_conversion_goes_to_the_members():
    found = {
        ratio: who_gains_from_conversion.transition_effects(ratio, 100, members=8, years=20)
        for ratio in (0.95, 1.25)
    }
    low, high = (each["decade"].eval("reform - baseline") for each in found.values())
    assert (high > low).drop(2000, level="born").all()  # the youngest bring next to nothing
    assert len(who_gains_from_conversion.plot(found).axes) == 3


def test_pensions_that_are_a_tenth_higher_gain_a_tenth():
    pensions = pd.DataFrame([[1.0, 2.0, 5.0]])
    found = asymmetric_reserve.gains(pensions**-4, (1.1 * pensions) ** -4)
    assert list(found.iloc[0]) == approx([0.1, 0])


def test_a_buffer_keeps_most_of_its_gain_beside_the_freedom_to_work_on():
    found = retiring_later.gains(2, birth_years=3, scenarios=200)
    freedom, buffer, left = found["gain"]
    assert freedom > 0
    assert left == approx(buffer, rel=0.5)
    assert len(retiring_later.plot({2: found}).axes) == 1


def test_leaving_costs_the_others_far_more_than_a_lump_sum():
    costs = short_lives.costs(0.25, count=80)
    assert 0 < 3 * costs["Lump sum of 10%"] < costs["Leave at 45"] < costs["Never join"]
    assert len(short_lives.plot(pd.DataFrame({"25%": costs}).T).axes) == 1
