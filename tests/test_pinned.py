"""Results stay as they were released, but for the faults that are named here."""

import json
from pathlib import Path

import numpy as np
import pinned
import pytest

RELEASED = json.loads(Path(__file__).with_name("pinned.json").read_text())


def moved(name):
    return [
        key
        for key, values in pinned.results(name).items()
        if abs(pinned.checksum(values) - RELEASED[name][key]) > 1e-9 * (np.abs(values).sum() + 1e3)
    ]


@pytest.mark.parametrize("name", pinned.SCHEMES)
def test_results_are_as_released(name):
    assert moved(name) == []
