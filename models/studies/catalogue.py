"""The models by name. Each loads only when it is asked for."""

from importlib import import_module
from typing import TYPE_CHECKING, cast

from pensionabm.base.errors import InputError, unknown_name

if TYPE_CHECKING:
    from ..common.report import Model

PAPERS = {
    "hartog": "Hartog (2013): the fair premium of one career",
    "werker": "Werker (2017): from uniform to degressive accrual",
    "loois-boeijen": "Loois and Boeijen (2016): risk sharing between generations",
    "palmnet": "PALMNET (DNB, 2004): a defined-benefit fund under stress",
}
MODELS = PAPERS | {
    "members": "A fund whose members differ: who gets what, and who subsidises whom",
    "wtp": "Today's Dutch contracts: who gains when a fund converts, and how pensions move",
}

PUBLISHED = PAPERS | {"wtp": "Two transition plans: Tata Steel IJmuiden and Capgemini Nederland"}


def model_name(name: str) -> str:
    """The name as MODELS spells it."""
    spelt = name.lower().replace("_", "-")
    if spelt not in MODELS:
        raise InputError(unknown_name("model", name, MODELS))
    return spelt


def paper_name(name: str) -> str:
    """Of a model with published figures: a paper's, or those of two transition plans."""
    if (spelt := model_name(name)) not in PUBLISHED:
        raise InputError(f"{spelt} is no paper, so it has no published figures. Use `run`.")
    return spelt


def publication(model: str) -> str:
    """Its short name, such as Hartog (2013)."""
    return PUBLISHED[model].partition(":")[0]


def load(name: str) -> "Model":
    """The module of a model, by the name that the command line takes."""
    return cast("Model", import_module(".." + model_name(name).replace("-", "_"), __package__))
