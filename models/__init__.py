"""The papers, each a choice of parameters and rules for the one engine.

Every model offers `Parameters`, `scheme(seed, **parameters)` and `run(scenarios, seed,
**parameters)`. A scheme's seed draws the traits of its members, if it has any.
"""

from importlib import import_module
from typing import TYPE_CHECKING, cast

from pensionabm.errors import InputError, unknown_name

if TYPE_CHECKING:
    from .experiment import Experiment
    from .report import Model
    from .saving import load_result, save

__all__ = ["MODELS", "PAPERS", "Experiment", "load", "load_result", "save"]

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


def model_name(name: str) -> str:
    """The name as MODELS spells it."""
    spelt = name.lower().replace("_", "-")
    if spelt not in MODELS:
        raise InputError(unknown_name("model", name, MODELS))
    return spelt


def paper_name(name: str) -> str:
    if (spelt := model_name(name)) not in PAPERS:
        raise InputError(f"{spelt} is no paper, so it has no published figures. Use `run`.")
    return spelt


def load(name: str) -> "Model":
    return cast("Model", import_module("." + model_name(name).replace("-", "_"), __name__))


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """These load on first use, so that `pensionabm --help` does not wait for the engine."""
        homes = {"Experiment": ".experiment", "load_result": ".saving", "save": ".saving"}
        if name not in homes:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(homes[name], __name__), name)
