"""The mixed fund's summary, tables and figures."""

from functools import partial
from typing import Any

import pandas as pd

import pensionabm as pa
from pensionabm.analysis.grouping import birth_bands
from pensionabm.analysis.replacement import stayers_and_leavers
from pensionabm.experiment import progress
from pensionabm.plots.members import plot_collapse, plot_groups, plot_worth_by_birth_year

from ..common import people
from ..common.report import Adapt, Report, estimated, unchanged
from .parameters import Parameters
from .schemes import scheme_of

_SCENARIOS = 1000
_IN_A_BAND = 300  # members
_GROUPS = ["group", "sex"]
_ORIGINS = {
    "illustrative": "All settings are illustrative.",
    "dutch": "Pay, hours, lifespans, partners and disability follow Dutch figures, unless set "
    "otherwise. The rest is illustrative.",
}
_NOTE = (
    "Replacement rates are of all who live to retire, deferred members too, and leave out the "
    "state pension. "
    "Standard errors cover the markets, not the lives drawn."
)


def run(
    *, scenarios: int | None = None, seed: int = 0, adapt: Adapt = unchanged, **parameters: Any
) -> Report:
    """Replacement rates and money's worth, by member and by group."""
    given = Parameters(**parameters)
    scheme = adapt(scheme_of(given, seed))
    scenarios = _SCENARIOS if scenarios is None else scenarios
    with progress.part(0, 0.45):
        keep = ["member_pension", "participation"]
        members = pa.run(scheme, scenarios=scenarios, seed=seed, keep=keep).members
    with progress.part(0.45, 0.9):
        worth = members.moneys_worth("all")

    summary: dict[str, float] = {"members": len(scheme.members)}
    lives = members.lives
    rates = by_member = pd.DataFrame()
    if (lives["average_pay"] > 0).any():
        overall, rates = members.replacement_rates("all"), members.replacement_rates(_GROUPS)
        by_member = members.replacement_rates()
        for level in ("p5", "p50", "p95"):
            summary |= estimated(f"replacement_rate_{level}", overall, level)
    summary |= estimated("moneys_worth", worth, "moneys_worth")
    summary |= estimated(
        "redistribution_within_cohorts", members.redistribution().iloc[1:], "share"
    )

    prefix = "replacement_rate_"
    tables = {
        "members": pd.concat(
            [lives, by_member.add_prefix(prefix), members.moneys_worth()], axis=1
        ).rename_axis("id"),
        "groups": members.moneys_worth(_GROUPS),
    }
    figures = {}
    if len(rates):
        tables["groups"] = tables["groups"].join(rates.drop(columns="members").add_prefix(prefix))
        by_career = members.replacement_rates([*_GROUPS, stayers_and_leavers(lives)])
        figures["groups"] = partial(
            plot_groups, by_career, tables["groups"], "Who gets what, by group"
        )
    if (
        len(
            by_birth := members.moneys_worth(birth_bands(lives, _IN_A_BAND)).dropna(
                subset="moneys_worth"
            )
        )
        > 1
    ):
        figures["birth_years"] = partial(plot_worth_by_birth_year, by_birth)
    if scheme.voluntary:
        tables["collapse"] = collapse = members.collapse()
        summary |= estimated("collapse_probability", collapse.iloc[-1:], "probability")
        if (chance := collapse["probability"]).iloc[-1]:
            summary["collapse_median_year"] = float(chance.index[chance >= chance.iloc[-1] / 2][0])
        figures["collapse"] = partial(plot_collapse, {"Under half take part": {"": collapse}})
    return Report(
        scenarios=scenarios,
        summary=summary,
        tables=tables,
        figures=figures,
        notes=(
            *people.notes(given, scheme),
            *_without_a_rate(lives),
            f"{_ORIGINS[given.people]} {_NOTE}",
        ),
    )


def _without_a_rate(lives: pd.DataFrame) -> list[str]:
    count = ((lives["status"] == "retired") | (lives["salary"] == 0)).sum()
    reason = "as they had retired at the start or have no salary"
    return [f"{count:,} members have no replacement rate, {reason}."] * bool(count)
