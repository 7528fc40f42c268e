"""The transition's summary, tables and figures: a contract beside the unchanged FTK."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import pandas as pd

import pensionabm as pa
from pensionabm.analysis import nominal_cuts
from pensionabm.analysis.grouping import By
from pensionabm.experiment import progress
from pensionabm.experiment.running import collect
from pensionabm.experiment.workers import side_by_side
from pensionabm.policies import FixedPremium
from pensionabm.recording.history import History
from pensionabm.recording.member_data import BENEFITS, REAL_PENSION, VALUES

from ..common import people
from ..common.report import Adapt, Report, estimated, unchanged, with_shocks_of
from . import balance, causes, law, pictures
from .notes import notes_on
from .parameters import Parameters
from .premium import cost_of_accrual
from .schemes import converted, unconverted, with_urm_pay

_SCENARIOS = 2000
_FEW_MEMBERS = 10_000
_BY_COHORT = ["status", "birth_year"]
_Asked = tuple[pa.Scheme, Sequence[str | pa.Record]]
VALUING = (VALUES, BENEFITS)
_REAL_WORLD: tuple[str | pa.Record, ...] = (
    REAL_PENSION,
    "pension_change",
    "reserve_share",
    *balance.CONVERSION_RECORDS,
)
_NOTE = (
    "This is a research tool, and no statutory calculation. Net benefits are market values. Real "
    "pensions are in euros of the first year: at retirement, or for pensioners in ten years. "
    "Standard errors cover the scenarios, and not the luck in drawn members or careers."
)


def run(
    *, scenarios: int | None = None, seed: int = 0, adapt: Adapt = unchanged, **parameters: Any
) -> Report:
    """Net benefits, real pensions and nominal cuts."""
    given = Parameters(**parameters)
    schemes = both_contracts(given, seed, adapt)
    scheme = schemes[given.contract]
    scenarios = _scenarios(scheme) if scenarios is None else scenarios
    real, valued = _runs(schemes, given, scenarios, seed)
    result, members = real[given.contract], valued[given.contract].members
    benefit = members.net_benefit
    if len(schemes) > 1:
        benefit = pa.Comparison(valued["ftk"], valued[given.contract]).members.net_benefit

    paid = real if result.member_data.outcomes[REAL_PENSION] else {}
    pensions = {name: each.members.real_pensions("birth_year") for name, each in paid.items()}
    cuts = {name: nominal_cuts(each) for name, each in real.items()}
    by_member = [result.members.real_pensions().add_prefix("real_pension_")] if paid else []
    tables = {
        "net_benefit": benefit(_BY_COHORT),
        "groups": benefit(["group", "sex"]),
        "cuts": pd.concat(cuts, names=["contract"]),
        "market_values": pd.concat(
            {name: balance.market_values(each) for name, each in valued.items()}, names=["contract"]
        ),
        "members": pd.concat([scheme.members.table, *by_member, benefit()], axis=1).rename_axis(
            "id"
        ),
    }
    figures = pictures.of_benefits(benefit, members.lives, tables["groups"], given.contract)
    if paid:
        tables["real_pensions"] = pd.concat(pensions, names=["contract"])
        figures["pensions"] = pictures.of_pensions(paid, cuts)
    for event in (each for each in scheme.events if isinstance(each, pa.Conversion)):
        # Without career steps, a derived compensation would be another.
        converting = valued[given.contract] if given.urm_pay else result
        tables["conversion"] = balance.conversion(converting)
        tables["conversion_by_age"] = balance.conversion_by_age(converting, event.year)
        if given.causes:
            by_cause = _causes(schemes, valued, given.contract)
            tables["causes"] = by_cause(_BY_COHORT)
            figures["causes"] = pictures.of_causes(by_cause, members.lives)
    summary = _summary(result, benefit("all"), benefit("status"), tables)
    summary |= _drivers(given, schemes["ftk"], tables["market_values"])
    return Report(
        scenarios=scenarios,
        summary=summary,
        tables=tables,
        figures=figures,
        notes=(*people.notes(given, scheme), *notes_on(given, scheme, tables, summary), _NOTE),
    )


def both_contracts(given: Parameters, seed: int, adapt: Adapt = unchanged) -> dict[str, pa.Scheme]:
    """The contract, and the FTK that it is set against."""
    ftk = unconverted(given, seed)
    scheme = law.checked(adapt(converted(ftk, given)), given)
    schemes: dict[str, pa.Scheme] = {given.contract: scheme}
    if given.contract != "ftk":
        schemes["ftk"] = with_shocks_of(scheme, ftk)
    return schemes


def _scenarios(scheme: pa.Scheme) -> int:
    markets = (scheme.market, scheme.market.risk_neutral())
    sets = [each.scenarios for each in markets if isinstance(each, pa.world.ScenarioSetMarket)]
    return min([_SCENARIOS, *(each.shape[1] for each in sets)])


def _runs(
    schemes: dict[str, pa.Scheme], given: Parameters, scenarios: int, seed: int
) -> list[dict[str, pa.Result]]:
    """In the real world, and risk-neutral."""
    valuing: list[str | pa.Record] = [*VALUING, *balance.VALUE_RECORDS]
    valuing += balance.CONVERSION_RECORDS * given.urm_pay
    wanted: list[_Asked] = [
        (in_the_real_world(each, given), _REAL_WORLD) for each in schemes.values()
    ]
    wanted += [(each.risk_neutral(), valuing) for each in schemes.values()]
    results = iter(run_each(wanted, scenarios, seed))
    return [{name: next(results) for name in schemes} for _ in range(2)]


def in_the_real_world(scheme: pa.Scheme, given: Parameters) -> pa.Scheme:
    return with_urm_pay(scheme) if given.urm_pay else scheme


def run_each(wanted: Sequence[_Asked], scenarios: int, seed: int) -> list[pa.Result]:
    def run_one(asked: _Asked) -> History:
        return collect(asked[0], scenarios, seed, asked[1])

    short = scenarios <= _SCENARIOS and len(wanted[0][0].members) <= _FEW_MEMBERS
    histories = (side_by_side if short else progress.each)(run_one, wanted)
    return [
        pa.Result(**vars(history), scheme=scheme, seed=seed)
        for history, (scheme, _) in zip(histories, wanted, strict=True)
    ]


def _causes(
    schemes: dict[str, pa.Scheme], valued: dict[str, pa.Result], contract: str
) -> Callable[[By], pd.DataFrame]:
    ftk, stages = valued["ftk"], causes.stages(schemes["ftk"], schemes[contract])
    between = [(each.risk_neutral(), VALUING) for each in stages.values()][:-1]
    results = [*run_each(between, ftk.scenarios, ftk.seed), valued[contract]]
    return partial(causes.table, ftk, dict(zip(stages, results, strict=True)))


def _drivers(given: Parameters, ftk: pa.Scheme, values: pd.DataFrame) -> dict[str, float]:
    summary = {}
    if isinstance(ftk.premium, FixedPremium) and (cost := cost_of_accrual(ftk, given.accrual)):
        summary["premium_cover"] = ftk.premium.rate / cost
    for name, contract in (("left_to_nobody", given.contract), ("left_to_nobody_ftk", "ftk")):
        own = values.loc[contract]
        if assets := own["euros"]["opening_assets"]:
            summary |= estimated(name, own.loc[["left_at_the_end"]] / assets, "euros")
    return summary


def _summary(
    result: pa.Result,
    overall: pd.DataFrame,
    by_status: pd.DataFrame,
    tables: dict[str, pd.DataFrame],
) -> dict[str, float]:
    summary: dict[str, float] = {"members": len(result.scheme.members)}
    if "shift" in overall:
        summary |= estimated("net_benefit", overall, "reform")
        summary |= estimated("transition_effect", overall, "shift")
        for status in by_status.index:
            summary |= estimated(f"transition_effect_{status}", by_status.loc[[status]], "shift")
    else:
        summary |= estimated("net_benefit", overall, "net_benefit")
    if "real_pensions" in tables:
        pensions = result.members.real_pensions("all")
        for level in ("p5", "p50", "p95"):
            summary |= estimated(f"real_pension_{level}", pensions, level)
    cuts = nominal_cuts(result, pooled=True)
    summary |= estimated("cut_probability", cuts, "probability") | estimated(
        "cut_size", cuts, "size"
    )
    shares = result.values("reserve_share")[1:].round(12) + 0.0
    summary |= {"reserve_share_max": float(shares.max()), "reserve_share_min": float(shares.min())}
    if "conversion" in tables:
        for part in ("reserve", "compensation"):
            summary[f"conversion_{part}"] = float(tables["conversion"]["of_provisions"][part])
    return summary
