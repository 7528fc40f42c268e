"""The studies run, and on small samples show what the manual says."""

from pytest import approx

from pensionabm.analysis.member_plots import plot_collapse
from pensionabm.models import werker
from pensionabm.runs.examples import walking_away, werker_with_gaps, who_subsidises_whom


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
