"""The transition's summary, tables and figures: a contract beside the unchanged FTK."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

import pensionabm as pa
from pensionabm.analysis import nominal_cuts
from pensionabm.experiment import progress
from pensionabm.experiment.running import collect
from pensionabm.experiment.workers import side_by_side
from pensionabm.policies import Reserve
from pensionabm.recording.history import History
from pensionabm.recording.member_data import BENEFITS, REAL_PENSION, VALUES

from ..common import people
from ..common.report import Adapt, Report, estimated, unchanged, with_shocks_of
from . import balance, law, markets, pictures
from .parameters import Parameters
from .schemes import converted, unconverted

_SCENARIOS = 2000
_FEW_MEMBERS = 10_000
_WHOLE_LIFE = 90
_BY_COHORT = ["status", "birth_year"]
_REAL_WORLD: tuple[str | pa.Record, ...] = (
    REAL_PENSION,
    "pension_change",
    "reserve_share",
    *balance.CONVERSION_RECORDS,
)
_NOTE = (
    "This is a research tool, and no statutory calculation. Net benefits are market values. Real "
    "pensions are in euros of the first year: at retirement, or for pensioners in ten years."
)


def run(
    *, scenarios: int | None = None, seed: int = 0, adapt: Adapt = unchanged, **parameters: Any
) -> Report:
    """Net benefits, real pensions and nominal cuts."""
    given = Parameters(**parameters)
    ftk = unconverted(given, seed)
    scheme = law.checked(adapt(converted(ftk, given)), given)
    schemes: dict[str, pa.Scheme] = {given.contract: scheme}
    if given.contract != "ftk":
        schemes["ftk"] = with_shocks_of(scheme, ftk)
    scenarios = _scenarios(scheme) if scenarios is None else scenarios
    real, valued = _runs(schemes, scenarios, seed)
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
    if any(isinstance(event, pa.Conversion) for event in scheme.events):
        tables["conversion"] = balance.conversion(result)
    return Report(
        scenarios=scenarios,
        summary=_summary(result, benefit("all"), benefit("status"), tables),
        tables=tables,
        figures=figures,
        notes=(*people.notes(given, scheme), *_notes(given, scheme, tables), _NOTE),
    )


def _scenarios(scheme: pa.Scheme) -> int:
    markets = (scheme.market, scheme.market.risk_neutral())
    sets = [each.scenarios for each in markets if isinstance(each, pa.world.ScenarioSetMarket)]
    return min([_SCENARIOS, *(each.shape[1] for each in sets)])


def _runs(schemes: dict[str, pa.Scheme], scenarios: int, seed: int) -> list[dict[str, pa.Result]]:
    """In the real world, and risk-neutral."""
    valuing = (VALUES, BENEFITS, *balance.VALUE_RECORDS)
    wanted = [(each, _REAL_WORLD) for each in schemes.values()]
    wanted += [(each.risk_neutral(), valuing) for each in schemes.values()]

    def run_one(asked: tuple[pa.Scheme, Sequence[str | pa.Record]]) -> History:
        return collect(asked[0], scenarios, seed, asked[1])

    short = scenarios <= _SCENARIOS and len(wanted[0][0].members) <= _FEW_MEMBERS
    histories = (side_by_side if short else progress.each)(run_one, wanted)
    results = (
        pa.Result(**vars(history), scheme=scheme, seed=seed)
        for history, (scheme, _) in zip(histories, wanted, strict=True)
    )
    return [{name: next(results) for name in schemes} for _ in range(2)]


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


def _notes(given: Parameters, scheme: pa.Scheme, tables: dict[str, pd.DataFrame]) -> list[str]:
    notes = []
    if "conversion" in tables:
        shares = tables["conversion"]["of_provisions"]
        for part in ("reserve", "compensation"):
            if (got := shares[part]) < (wanted := shares[f"{part}_wanted"]) - 1e-9:
                notes.append(
                    f"The legal floors leave {got:.1%} of provisions for the {part}, "
                    f"not {wanted:.1%} (Pensioenwet 150n and 150o)."
                )
    if (age := scheme.last_year - max(scheme.members.by_birth_year)) < _WHOLE_LIFE:
        notes.append(
            f"The youngest members are {age} when the run ends. What is then left in the reserve "
            "or as a surplus counts for nobody, which distorts net benefits. Raise years."
        )
    if "real_pensions" not in tables:
        notes.append("No member draws a pension during the run, so real pensions are left out.")
    reserve = scheme.reserve
    if isinstance(reserve, Reserve) and (given.opening_reserve or 0) > reserve.cap:
        notes.append(
            f"opening_reserve is above reserve_cap, {reserve.cap:.0%}. What is over goes to the "
            f"capitals at the end of {max(reserve.capped_from, scheme.first_year)}."
        )
    if any(isinstance(event, pa.EquityShock) for event in scheme.events):
        notes.append("A shock is no fair bet, so the gap in market_values includes its effect.")
    if scheme.opening is None:
        notes.append("The members bring no rights, so the fund starts without assets of its own.")
    partners = scheme.members.column("partner").any()
    if partners and not scheme.partner_share:
        notes.append("Partners' pensions are left out. To include them, set partner_share.")
    if scheme.partner_share and not partners:
        notes.append("partner_share has no effect, as no member has a partner.")
    notes += markets.notes(given, scheme.market)
    if not given.legal_check:
        notes.append("The legal limits and floors are switched off.")
    return notes
