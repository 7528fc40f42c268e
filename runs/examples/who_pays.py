"""Which birth years pay for each way to recover? It writes who_pays.png.

PALMNET's fund starts at 96%, here with rights held by each cohort. Each policy is valued against
the paper's step rule, on the same risk-neutral draws.
"""

from typing import Any

import pandas as pd

import pensionabm as pa
from pensionabm import policies
from pensionabm.analysis import ValueShift
from pensionabm.models import palmnet
from pensionabm.plots import plot_who_pays

BIRTH_YEARS = slice(1920, 2020)
LAST_YEAR = 2132  # when the last of those have drawn their last pension


def fund(**parameters: Any) -> pa.Scheme:
    scheme = palmnet.scheme(variant="s1", liabilities="cohort", **parameters)
    return scheme.replace(last_year=LAST_YEAR).risk_neutral()


def who_pays(scenarios: int = 10_000) -> dict[str, pd.DataFrame]:
    recoveries = {
        "A 15-year plan": fund(premium_rule="plan"),
        "A 5-year plan": fund(premium_rule="plan", recovery_years=5),
        "Stacked 15-year plans": fund(premium_rule="stacked"),
        "A 15-year plan, and no cuts": fund(premium_rule="plan").replace(
            indexation=policies.FullIndexation()
        ),
    }
    frames = {}
    for name, scheme in recoveries.items():
        found = pa.estimate({"value": ValueShift()}, fund(), scheme, scenarios=scenarios)
        frames[name] = found["value"].loc[BIRTH_YEARS]
    return frames


if __name__ == "__main__":
    effects = who_pays()
    net = pd.DataFrame({name: frame["shift"] for name, frame in effects.items()})
    print("Net gain, in percent of the value of the cohort's pensions")
    print((100 * net.loc[1930::15]).round(1).to_string())
    plot_who_pays(effects, "the step rule").savefig("who_pays.png")
