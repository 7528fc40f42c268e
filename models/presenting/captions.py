"""The title of each picture, and what to see in it."""

from collections.abc import Iterator

from pensionabm.reporting.document import Picture
from pensionabm.reporting.frames import spaced

from ..studies.catalogue import publication
from .findings import Findings

_OF_THE_ANSWER = {
    "account": ("One career", "What is paid in and out, and what the account holds."),
    "loss_by_age": ("Who gains and loses, by age", "Below zero is a loss."),
    "cohorts": ("Who gains and who pays, by cohort", "Against saving alone. Below zero is a loss."),
    "path": ("The fund without shocks", ""),
    "risk": ("How badly it can go", ""),
    "bad_cases": ("How badly it can go", ""),
    "paths": ("The fund in replayed history", ""),
    "groups": ("Who gets what, by group", ""),
    "birth_years": ("Who gets what, by birth year", ""),
    "collapse": ("The chance that members walk away", ""),
    "net_benefit": ("Net benefit by birth year", "A transition effect below zero is a loss."),
    "causes": ("What causes the transition effect", "One thing is changed at a time."),
    "pensions": ("How badly it can go", "Real pensions, and cuts of running pensions."),
    "side_by_side": ("The reform beside the baseline", "Both meet the same markets."),
    "sweep": ("The figures at each point", ""),
}
_OF_THE_MONEY = {
    "flows": "Who pays whom in one year",
    "flows_so_far": "Who pays whom over all years",
    "by_age": "What each age holds",
    "transfers": "Transfers between generations",
    "fans": "How far the scenarios spread",
}


def pictures_in(found: Findings) -> tuple[list[Picture], list[Picture]]:
    """Those of the model's own answer, and those that follow the money."""
    money = [name for name in found.pictures if name in _OF_THE_MONEY]
    own = list(pictures_of_the_answer(found))
    return own, [Picture(_OF_THE_MONEY[name], found.pictures[name]()) for name in money]


def pictures_of_the_answer(found: Findings) -> Iterator[Picture]:
    for name, png in found.pictures.items():
        if name not in _OF_THE_MONEY:
            title, caption = _OF_THE_ANSWER.get(name, (_of_a_paper(name, found.models), ""))
            yield Picture(title, png(), caption)


def _of_a_paper(name: str, models: list[str]) -> str:
    for model in models:
        if name.startswith(f"{model}-"):
            return f"{publication(model)}: {spaced(name.removeprefix(f'{model}-'))}"
    return spaced(name)
