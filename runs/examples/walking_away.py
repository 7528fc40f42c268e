"""Do Loois and Boeijen's asymmetric rules limit discontinuity risk when people really can leave?

Their pension base is the premium, so a tolerance is a share of the premiums still to be paid.
It writes walking_away.png.
"""

from typing import Any

import pandas as pd

import pensionabm as pa
from pensionabm import policies, world
from pensionabm.models import loois_boeijen
from pensionabm.plots import plot_collapse

CONTRACTS: dict[str, dict[str, Any]] = {
    "Symmetric 20%": {"contract": "symmetric"},
    "Asymmetric 3/20": {"max_deficit": 3000},
    "Asymmetric 0/20": {"max_deficit": 0},
}
BEHAVIOURS = {
    "Tolerance 10%": policies.Voluntary(tolerance=0.1),
    "Tolerance 5%": policies.Voluntary(tolerance=0.05),
    "Tolerance 5%, no peer pressure": policies.Voluntary(tolerance=0.05, peer_pressure=0),
    "Tolerance 10%, expecting only 2%": policies.Voluntary(tolerance=0.1, expected_return=0.02),
}


def study(years: int = 100, scenarios: int = 1000) -> dict[str, dict[str, pd.DataFrame]]:
    """By behaviour and contract: the chance that fewer than half have come to take part."""
    traits = {"tolerance": world.TRAITS["tolerance"]}
    people = world.draw_members(
        20 * years, range(1991, 1991 + years), traits=traits, correlations={}
    )

    def collapse(contract: dict[str, Any], behaviour: policies.Voluntary) -> pd.DataFrame:
        scheme = loois_boeijen.scheme(**contract).replace(
            last_year=2015 + years, population=None, members=people, participation=behaviour
        )
        return pa.run(scheme, scenarios=scenarios, keep="participation").members.collapse()

    return {
        title: {name: collapse(contract, behaviour) for name, contract in CONTRACTS.items()}
        for title, behaviour in BEHAVIOURS.items()
    }


if __name__ == "__main__":
    cases = study()
    chances = {
        title: {name: frame["probability"].iloc[-1] for name, frame in frames.items()}
        for title, frames in cases.items()
    }
    print("Chance of a collapse within a century, in percent")
    print((100 * pd.DataFrame(chances).T).round(1).to_string())
    plot_collapse(cases).savefig("walking_away.png")
