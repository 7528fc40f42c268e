"""Longevity risk in the engine: who lives, who is paid, and who bears the result."""

import combinations
import numpy as np
import pandas as pd
import pytest
from test_choice_rules import KEEP, TWINS, assert_same_for_each, together

import pensionabm as pa
from pensionabm import policies, world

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
    from pensionabm.experiment.running import _run_apart

    return pa.Result(**vars(_run_apart(scheme, 0, KEEP, range(scenarios))), scheme=scheme, seed=0)


@pytest.mark.parametrize("seed", range(int(__import__("os").environ.get("N", 28))))
def test_each_person_gets_in_a_block_what_they_get_in_that_scenario_alone(seed):
    scheme = combined(seed)
    if scheme.voluntary:
        scheme = scheme.replace(
            lives=world.Lives(deaths="expected"), retirement_choice=None, pension_choice=None
        )
    assert_same_for_each(together(scheme), one_by_one(scheme, 5))


@pytest.mark.parametrize("seed", range(int(__import__("os").environ.get("N", 28))))
def test_without_shocks_every_scenario_is_the_projection(seed):
    calm, sure = (combined(seed, each) for each in (falling().with_risk(risk(0)), falling()))
    assert_same_for_each(*(pa.run(each, scenarios=3, keep=KEEP) for each in (calm, sure)))
