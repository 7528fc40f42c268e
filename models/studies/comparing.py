"""Two experiments on the same draws: their summaries, and who gains by birth year."""

from dataclasses import replace
from functools import cache

import pandas as pd

import pensionabm as pa
from pensionabm.analysis import ValueShift
from pensionabm.base.errors import InputError
from pensionabm.experiment import progress
from pensionabm.policies import AggregateLiability
from pensionabm.recording.member_data import VALUES

from ..common.report import Report, estimated
from .experiment import Experiment, Outcome

_PICTURED = 1000  # scenarios


def compare(baseline: Experiment, reform: Experiment) -> tuple[Outcome, Outcome, Report]:
    if baseline.model != reform.model:
        raise InputError(
            f"{baseline.model} and {reform.model} have other people and markets, so they cannot "
            "be compared. Give two experiments of one model."
        )
    counts = {baseline.scenarios, reform.scenarios} - {None}
    if baseline.seed != reform.seed or len(counts) > 1:
        raise InputError(
            "The two differ in seed or scenarios, so their draws would differ. "
            "Give --seed and --scenarios for both."
        )
    scenarios = next(iter(counts), None)
    schemes = baseline.scheme(), reform.scheme()
    with progress.part(0, 0.3):
        before = replace(baseline, scenarios=scenarios).run()
    with progress.part(0.3, 0.6):
        after = replace(reform, scenarios=scenarios).run()
    sides = {"baseline": before.report, "reform": after.report}
    scenarios = max(each.scenarios or 1 for each in sides.values())
    summary = {
        f"{side}_{name}": value
        for side, each in sides.items()
        for name, value in each.summary.items()
    }
    tables = {
        f"{side}-{name}": table
        for side, each in sides.items()
        for name, table in each.tables.items()
    }
    notes = [*before.report.notes, *after.report.notes]
    if (baseline.fingerprint() | {"scenarios": 0}) == (reform.fingerprint() | {"scenarios": 0}):
        notes.append("The two are the same experiment. Change the second with --reform NAME=VALUE.")
    if schemes[0].market != schemes[1].market:
        notes.append("The markets differ, so the shifts in value are not those of a policy alone.")
    if any(isinstance(each.liabilities, AggregateLiability) for each in schemes):
        notes.append("All share one liability. To ask who pays, --set liabilities=cohort.")
    try:
        with progress.part(0.6, 1):
            tables |= _value_shifts(schemes, scenarios, baseline.seed)
        summary |= _extremes(tables["cohorts"])
    except InputError as error:
        notes.append(f"Who gains by birth year is left out. {error}")

    @cache
    def watch(scheme: int) -> pa.Watch:
        each, count = schemes[scheme], min(scenarios, _PICTURED)
        return pa.Watch(each, scenarios=count, seed=baseline.seed, year=each.last_year)

    report = Report(
        summary=summary,
        tables=tables,
        figures={"side_by_side": lambda: watch(1).plot_beside(watch(0), tables.get("cohorts"))},
        notes=tuple(dict.fromkeys(notes)),
        scenarios=scenarios,
    )
    return before, after, report


def _value_shifts(
    schemes: tuple[pa.Scheme, ...], scenarios: int, seed: int
) -> dict[str, pd.DataFrame]:
    """Both run as long as the shorter, so that the same cohorts meet."""
    last_year = min(each.last_year for each in schemes)
    old, new = (each.replace(last_year=last_year).risk_neutral() for each in schemes)
    if not (old.members and old.members.ids.equals(new.members.ids)):
        return pa.estimate({"cohorts": ValueShift()}, old, new, scenarios=scenarios, seed=seed)
    keep = [*ValueShift().records, VALUES]
    effect = pa.compare(old, new, scenarios=scenarios, seed=seed, keep=keep)
    return {"cohorts": effect.measure(ValueShift()), "members": effect.members.market_value()}


def _extremes(shifts: pd.DataFrame) -> dict[str, float]:
    """Of the cohorts that are paid in full, as the others hold rights at a book value."""
    ranked = shifts[shifts["complete"]].sort_values("shift", kind="stable")
    summary: dict[str, float] = {}
    for name, row in (("lowest", ranked.iloc[:1]), ("highest", ranked.iloc[-1:])):
        if len(row):
            summary |= estimated(f"{name}_shift", row, "shift")
            summary[f"{name}_shift_birth_year"] = int(row.index[0])
    return summary
