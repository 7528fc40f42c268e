"""The transition effect by cause: from the FTK to the contract, one change at a time."""

from collections.abc import Mapping

import pandas as pd

import pensionabm as pa
from pensionabm import policies
from pensionabm.analysis.grouping import By
from pensionabm.analysis.member_values import transition_effects

from .division import without


def stages(ftk: pa.Scheme, contract: pa.Scheme) -> dict[str, pa.Scheme]:
    """By cause: the scheme once that change is made. The last is the contract itself."""
    (event,) = (each for each in contract.events if isinstance(each, pa.Conversion))
    bare = contract.replace(reserve=policies.Reserve(cap=0), sharing=policies.NoSharing())
    found = {"reserve": contract}

    def converting(conversion: pa.Conversion) -> pa.Scheme:
        return bare.replace(events=[conversion if x is event else x for x in contract.events])

    steps = without(event.steps, "reserve")
    plain = pa.Conversion(year=event.year, spreading=event.spreading, floors=event.floors)
    for use in ("missed_indexation", "compensation"):
        if any(step.to == use for step in steps):
            table = event.compensation_by_age
            found[use] = converting(plain.replace(division=steps, compensation_by_age=table))
            steps = without(steps, use)
    if event.spreading > 1:
        found["spreading"] = converting(plain.replace(division=steps))
    found["conversion"] = converting(plain.replace(division=steps, spreading=1))
    if (ftk.members.column("status") == "active").any():
        found["end_of_accrual"] = ftk.replace(
            events=[*ftk.events, pa.Reform(event.year, accrual=None)]
        )
    return dict(reversed(found.items()))


def table(ftk: pa.Result, valued: Mapping[str, pa.Result], by: By) -> pd.DataFrame:
    """A column for each cause, as a share of FTK pensions. They add up to the `total`."""
    pairs = dict(
        zip(valued, zip([ftk, *valued.values()], valued.values(), strict=False), strict=True)
    )
    pairs["total"] = (ftk, [*valued.values()][-1])
    columns: dict[str, pd.Series[float]] = {}
    for cause, (before, after) in pairs.items():
        effects = transition_effects(before, after, by, relative_to=ftk)
        columns |= {cause: effects["shift"], f"{cause}_se": effects["shift_se"]}
    return pd.DataFrame(columns)
