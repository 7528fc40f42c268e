"""Results stay as they were released, but for the faults that are named here."""

import re

import pinned
import pytest

RELEASED, CORRECTED = pinned.stored("pinned.json"), pinned.stored("corrected.json")
# The fault, the schemes that it touched, and their results. Other tests check the right values.
FAULTS = [
    (
        "With capital, a partner waited for the member's retirement date, and was not priced in",
        r".*, partners|conversion with partners",
        ".*",
    ),
    (
        "Gains beyond the safe return were noted only under a reserve or a hedge",
        r"(lump sums|carried buffer|flows at the end|fixed pensions), \w+ lives|voluntary capital",
        "member_benefits",
    ),
    (
        "Those who retired early or late were invested as the rest of their birth year",
        r"own rules, \w+ lives|members, shared",
        ".*",
    ),
    (
        "A rounding error in the last pot took the fund's whole result on deaths",
        r"(flexible|capital with reforms), expected lives",
        "assets|flows",
    ),
    (
        "Compensation counted the slope of the curve as a loss",
        r"conversion.*|wtp, (solidarity|flexible|fixed|converting later)",
        ".*",
    ),
]


@pytest.mark.parametrize("name", pinned.SCHEMES)
def test_results_are_as_released_or_as_corrected(name):
    assert pinned.differing(name, RELEASED[name] | CORRECTED.get(name, {})) == {}


def test_each_correction_has_a_fault_and_each_fault_a_correction():
    moved = {(name, key) for name, sums in CORRECTED.items() for key in sums}
    explained = [
        {
            (name, key)
            for name, key in moved
            if re.fullmatch(names, name) and re.fullmatch(keys, key)
        }
        for _, names, keys in FAULTS
    ]
    assert all(explained)
    assert moved == set().union(*explained)
