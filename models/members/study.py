"""The mixed fund's summary, tables and figures."""

from functools import partial
from typing import Any

import pandas as pd

import pensionabm as pa
from pensionabm.analysis.member_plots import plot_collapse, plot_replacement_rates
from pensionabm.experiment import progress

from ..report import Report, estimated
from .parameters import Parameters
from .schemes import scheme_of

_SCENARIOS = 1000
_GROUPS = ["group", "sex"]
_NOTE = (
    "All settings are illustrative. Replacement rates are of those who live to retire, and leave "
    "out the state pension. Standard errors cover the markets, not the lives drawn."
)


def run(*, scenarios: int | None = None, seed: int = 0, **parameters: Any) -> Report:
    """Replacement rates and money's worth, by member and by group."""
    given = Parameters(**parameters)
    scheme = scheme_of(given, seed)
    scenarios = _SCENARIOS if scenarios is None else scenarios
    with progress.part(0, 0.45):
        keep = ["member_pension", "participation"]
        members = pa.run(scheme, scenarios=scenarios, seed=seed, keep=keep).members
    with progress.part(0.45, 0.9):
        worth = members.moneys_worth("all")

    summary: dict[str, float] = {"members": len(scheme.members)}
    overall = members.replacement_rates("all")
    for level in ("p5", "p50", "p95"):
        summary |= estimated(f"replacement_rate_{level}", overall, level)
    summary |= estimated("moneys_worth", worth, "moneys_worth")
    summary |= estimated(
        "redistribution_within_cohorts", members.redistribution().iloc[1:], "share"
    )

    rates = members.replacement_rates(_GROUPS)
    by_member = [
        members.replacement_rates().add_prefix("replacement_rate_"),
        members.moneys_worth(),
    ]
    tables = {
        "members": pd.concat([members.lives, *by_member], axis=1).rename_axis("id"),
        "groups": members.moneys_worth(_GROUPS).join(
            rates.drop(columns="members").add_prefix("replacement_rate_")
        ),
    }
    figures = {"replacement_rates": partial(plot_replacement_rates, rates)}
    if scheme.voluntary:
        tables["collapse"] = collapse = members.collapse()
        summary |= estimated("collapse_probability", collapse.iloc[-1:], "probability")
        if (chance := collapse["probability"]).iloc[-1]:
            summary["collapse_median_year"] = float(chance.index[chance >= chance.iloc[-1] / 2][0])
        figures["collapse"] = partial(plot_collapse, {"Under half take part": {"": collapse}})
    return Report(
        summary=summary, tables=tables, figures=figures, notes=(*given.without_effect(), _NOTE)
    )
