"""Identical members with expected survival give back each cohort model's results."""

import numpy as np
import pandas as pd
import pytest
from schemes import MORTAL, fund, savers

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.models import hartog, loois_boeijen, members, palmnet, werker

EXPECTED = world.Lives(deaths="expected")
RECORDS = (
    "capital",
    "buffer",
    "assets",
    "liabilities",
    "funding_ratio",
    "cumulative_cut",
    "premiums",
    "pensions",
    "premiums_value",
    "pensions_value",
    "held_value",
)


def as_members(scheme):
    """Each cohort of the population as three members, each a third of its people."""
    model = pa.PensionModel(scheme, keep=())
    rows, seen, hours = [], {}, []
    while True:
        for cohort in model.cohorts:
            born, heads = cohort.birth_year, cohort.people
            if born not in seen:
                # Room for a cohort to grow by migration: the members then work more hours.
                room = 4 if isinstance(scheme.population, world.ProjectedPopulation) else 1
                seen[born] = (
                    room * heads / model.census.survival[model.census.row(cohort.age)],
                    room,
                )
                rows += [
                    world.Member(
                        id=f"{born}-{each}",
                        birth_year=born,
                        count=room * heads / 3,
                        part_time=1 / room,
                        status="retired" if model.cohort_table.settled[cohort.row] else "active",
                        accrued_pension=cohort.rights / heads / room if model.steps == 0 else 0,
                    )
                    for each in range(3)
                ]
            size, room = seen[born]
            if room > 1 and model.steps and cohort.base:
                share = heads / size / model.census.survival[model.census.row(cohort.age)]
                hours += [
                    pa.life.ChangeHours(year=model.year, member=f"{born}-{each}", part_time=share)
                    for each in range(3)
                ]
        if not model.running:
            break
        model.step()
    opening = scheme.opening and scheme.opening.replace(liabilities=0, pensions=0)
    return scheme.replace(
        population=None,
        members=rows,
        lives=EXPECTED,
        opening=opening,
        events=(*scheme.events, *hours),
    )


SCHEMES = {
    "loois-boeijen": lambda: loois_boeijen.scheme(cohorts=12),
    "loois-boeijen, carried and dynamic": lambda: loois_boeijen.scheme(
        cohorts=12, working_years=8, target=11_000, buffer="carry", life_cycle="dynamic"
    ),
    "werker": lambda: werker.scheme(working_years=15, payout_years=6.75, damping=0.01),
    "palmnet": lambda: palmnet.scheme(variant="s1", liabilities="cohort").replace(last_year=2035),
    "annuities from a full population": lambda: savers(
        mortality=MORTAL, population=world.Inflow(size=50), payout=policies.Annuity(rate=0.02)
    ),
    "final pay": lambda: fund(
        accrual=policies.FinalPayAccrual(rate=0.05),
        indexation=policies.IndexationLadder(none_below=0.9, full_above=1.1),
    ),
    "a higher age and longer lives": lambda: fund(
        events=[
            pa.NewRetirementAge(year=2008, age=31, compensated=True),
            pa.Reform(2014, retirement_age=29),
        ]
    ),
}


@pytest.mark.parametrize("name", SCHEMES)
def test_identical_members_give_the_cohort_models_results(name):
    scheme = SCHEMES[name]()
    cohorts, people = (pa.run(each, scenarios=12) for each in (scheme, as_members(scheme)))
    assert cohorts.values("pensions").any()
    for record in RECORDS:
        expected = cohorts.paths(record)
        margin = 1e-9 * max(abs(expected).max(axis=None), 1)
        pd.testing.assert_frame_equal(
            people.paths(record), expected, rtol=1e-9, atol=margin, obj=record
        )
    if name.startswith("loois"):
        pd.testing.assert_frame_equal(people.paths("payout"), cohorts.paths("payout"), rtol=1e-9)


def test_hartogs_participant_is_a_cohort_of_one():
    career = hartog.scheme(retired_years=12.5)
    only = world.Inflow(first_birth_year=1947, last_birth_year=1947)
    alone, cohort = (
        pa.run(each, scenarios=1).values("capital")
        for each in (career, career.replace(members=(), population=only))
    )
    np.testing.assert_allclose(alone, cohort, rtol=1e-9, atol=1e-6)


@pytest.mark.parametrize("participation", ["compulsory", "voluntary"])
@pytest.mark.parametrize("contract", ["uniform", "shared"])
def test_members_holdings_add_up_to_their_cohorts_in_every_year_and_scenario(
    contract, participation
):
    scheme = members.scheme(
        members=45,
        birth_years=3,
        contract=contract,
        participation=participation,
        partner_share=0,
        tolerance=0.002,
        disability=0.01,
    )
    model, largest = pa.PensionModel(scheme, scenarios=8, keep=()), 0
    while model.running:
        model.step()
        model.reconcile()
        for cohort in (each for each in model.cohorts if each.named):
            capital = sum(each.capital for each in cohort.participants)
            rights = sum(each.rights for each in cohort.participants)
            np.testing.assert_allclose(capital, cohort.balance, rtol=1e-9, atol=1e-6)
            np.testing.assert_allclose(rights, cohort.rights, rtol=1e-9, atol=1e-6)
            largest = max(largest, capital.max(), rights.max())
    assert largest > 1e5
