"""The conversion that the parameters ask for."""

from collections.abc import Sequence

import pensionabm as pa

from .parameters import Parameters

_COMPENSATION = 0.024


def conversion(given: Parameters, year: int) -> pa.Conversion:
    reserve = 0 if given.fixed else given.setting("opening_reserve")
    compensation = _COMPENSATION if given.compensation is None else given.compensation
    event = pa.Conversion(year=year, spreading=given.conversion_spreading, floors=given.legal_check)
    if given.division:
        steps = without(given.division, "reserve") if given.fixed else given.division
        event = event.replace(division=steps)
    elif given.legal_check and (given.opening_reserve or given.compensation):
        # An amount that was asked for goes before a default one.
        amounts = [
            pa.ConversionStep(
                to="reserve", size=reserve, of="shared", firm=bool(given.opening_reserve)
            ),
            pa.ConversionStep(to="compensation", size=compensation, firm=bool(given.compensation)),
        ]
        amounts.sort(key=lambda step: not step.firm)
        own_funds = pa.ConversionStep(to="own_funds", size=given.own_funds)
        event = event.replace(division=(own_funds, *amounts, pa.ConversionStep(to="rest")))
    else:
        event = event.replace(own_funds=given.own_funds, reserve=reserve, compensation=compensation)
    if any(step.to == "compensation" for step in event.steps):
        return event.replace(compensation_by_age=given.compensation_by_age)
    return event


def without(steps: Sequence[pa.ConversionStep], use: str) -> tuple[pa.ConversionStep, ...]:
    kept, has_neighbour = [], False
    for step in steps:
        has_neighbour &= step.beside
        if step.to != use:
            kept.append(step.replace(beside=has_neighbour))
            has_neighbour = True
    return tuple(kept)


def opening_reserve(given: Parameters) -> float:
    """About the share of the assets that the user has asked for."""
    if not given.division:
        return given.opening_reserve or 0.0
    steps = [each for each in given.division if each.to == "reserve"]
    return max((each.size or 0 for each in steps if each.of in ("provisions", "shared")), default=0)
