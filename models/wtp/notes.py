"""What a reader of the results should know."""

from collections.abc import Iterator

import pandas as pd

import pensionabm as pa
from pensionabm.policies import Reserve

from . import law, markets
from .division import opening_reserve
from .parameters import Parameters

_WHOLE_LIFE = 90
_USUAL_COVER = (0.99, 1.5)  # of twelve funds, in their annual reports of 2024
_MUCH = 0.1  # of the opening assets; illustrative
_ROUNDING = 1e-9
_OF_RIGHTS = ("provisions", "backlog", "division")
_OF_WORKERS = {"premium", "premium_cover", "unsaved_premium", "least_cover", "surplus_to_workers"}


def notes_on(
    given: Parameters, scheme: pa.Scheme, tables: dict[str, pd.DataFrame], summary: dict[str, float]
) -> list[str]:
    notes = [*_on_what_drives_it(given, summary)]
    if "conversion" in tables:
        notes += _on_the_division(given, scheme, tables["conversion"]["of_provisions"])
    if (age := scheme.last_year - max(scheme.members.by_birth_year)) < _WHOLE_LIFE:
        notes.append(
            f"The youngest members are {age} when the run ends. What is then left in the reserve "
            "or as a surplus counts for nobody, which distorts net benefits. Raise years."
        )
    if "real_pensions" not in tables:
        notes.append("No member draws a pension during the run, so real pensions are left out.")
    reserve = scheme.reserve
    if isinstance(reserve, Reserve) and opening_reserve(given) > reserve.cap:
        notes.append(
            f"opening_reserve is above reserve_cap, {reserve.cap:.0%}. What is over goes to the "
            f"capitals at the end of {max(reserve.capped_from, scheme.first_year)}."
        )
    if any(isinstance(event, pa.EquityShock) for event in scheme.events):
        notes.append("A shock is no fair bet, so the gap in market_values includes its effect.")
    if scheme.opening is None:
        notes.append("The members bring no rights, so the fund starts without assets of its own.")
        notes += [f"{x} has no effect without rights." for x in _OF_RIGHTS if getattr(given, x)]
    if given.causes and "causes" not in tables and given.contract != "ftk":
        notes.append("causes has no effect, as there is no conversion.")
    partners = scheme.members.column("partner").any()
    if partners and not scheme.partner_share:
        notes.append("Partners' pensions are left out. To include them, set partner_share.")
    if scheme.partner_share and not partners:
        notes.append(
            "partner_share has no effect, as no member has a partner. To include partners' "
            "pensions, give the member file a column `partner` with yes or no."
        )
    made_up = any(step.to == "missed_indexation" for step in given.division or ())
    if given.backlog and not (given.catch_up or given.surplus_to_workers or made_up):
        notes.append("backlog has no effect, as nothing makes it up. Set catch_up=true.")
    if not given.ftk_cuts:
        notes.append("The FTK never cuts. That is lawful only if somebody makes up its deficits.")
    if given.urm_pay:
        notes.append("For real pensions and cuts, pay follows prices and has no career steps.")
    notes += markets.notes(given, scheme.market)
    if not given.legal_check:
        notes.append("The legal limits and floors are switched off.")
    return notes


def _on_what_drives_it(given: Parameters, summary: dict[str, float]) -> Iterator[str]:
    least, most = _USUAL_COVER
    if (cover := summary.get("premium_cover")) is None:
        for name in sorted(_OF_WORKERS & given.model_fields_set):
            yield f"{name} has no effect, as nobody works in the first year."
    elif not least <= round(cover, 2) <= most:
        yield (
            f"The premium is {cover:.0%} of the market value of new accrual, where funds have "
            f"{least:.0%} to {most:.0%}. That drives much of the transition effect. Set premium "
            f"to your fund's rate{', or try variant=typical' * (given.variant == 'base')}."
        )
    for contract, name in {"ftk": "left_to_nobody_ftk", given.contract: "left_to_nobody"}.items():
        if abs(share := summary.get(name, 0.0)) > _MUCH:
            yield (
                f"Under the {contract} contract, {share:.0%} of the opening assets is left to "
                "nobody when the run ends: it is still in the fund, and in no member's name. A "
                "contract that pays it out looks better for members by that amount."
            )


def _on_the_division(
    given: Parameters, scheme: pa.Scheme, shares: "pd.Series[float]"
) -> Iterator[str]:
    (event, *_) = (each for each in scheme.events if isinstance(each, pa.Conversion))
    for part in ("reserve", "compensation", "missed_indexation"):
        if (got := shares[part]) < (wanted := shares[f"{part}_wanted"]) - _ROUNDING:
            cause = "The assets and the legal floors" if event.floors else "The assets"
            yield (
                f"{cause} leave {got:.1%} of provisions for the {part.replace('_', ' ')}, "
                f"not {wanted:.1%}{' (Pensioenwet 150n and 150o)' * event.floors}."
            )
    if event.floors and shares["beyond_the_limit"] > _ROUNDING:
        yield law.beyond_the_limit(shares["beyond_the_limit"])
    if given.division and shares["capital"] < 1 - _ROUNDING:
        yield f"Members get {shares['capital']:.1%} of their provisions, before compensation."
    uses = {step.to for step in event.steps}
    if "missed_indexation" in uses and not given.backlog and event.year == scheme.first_year:
        yield "The step to missed_indexation has no effect without a backlog."
    if table := event.compensation_by_age:
        claimed, first, last = shares["compensation_claimed"], table[0][0], table[-1][0]
        if claimed:
            yield (
                f"Compensation is {shares['compensation'] / claimed:.0%} of what its table says, "
                f"to fit the budget. Ages under {first} and over {last} get none."
            )
        else:
            yield f"Nobody gets compensation, as no worker is {first} to {last} years old."
    elif "compensation_by_age" in given.model_fields_set and given.compensation_by_age:
        yield "compensation_by_age has no effect, as nothing is set aside for compensation."
    elif given.division and "compensation" in uses and not shares["compensation_claimed"]:
        yield "The step to compensation has no effect, as nobody loses accrual."
