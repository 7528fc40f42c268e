"""The models, each a choice of parameters and rules for the one engine, and experiments on them."""

from typing import TYPE_CHECKING

from pensionabm.base.lazy import on_first_use

from .studies.catalogue import MODELS, PAPERS, load

if TYPE_CHECKING:
    from . import hartog, loois_boeijen, members, palmnet, werker, wtp
    from .common.report import Report
    from .storage.saving import SavedResult, load_result, save_result
    from .studies.experiment import Experiment, Outcome
    from .studies.replication import Replication, reproduce
    from .studies.sweeping import sweep
else:
    __getattr__ = on_first_use(
        __name__,
        {
            "studies.experiment": "Experiment Outcome",
            "studies.replication": "Replication reproduce",
            "common.report": "Report",
            "storage.saving": "SavedResult load_result save_result",
            "studies.sweeping": "sweep",
            "hartog": "",
            "loois_boeijen": "",
            "members": "",
            "palmnet": "",
            "werker": "",
            "wtp": "",
        },
    )

__all__ = [
    "MODELS",
    "PAPERS",
    "Experiment",
    "Outcome",
    "Replication",
    "Report",
    "SavedResult",
    "hartog",
    "load",
    "load_result",
    "loois_boeijen",
    "members",
    "palmnet",
    "reproduce",
    "save_result",
    "sweep",
    "werker",
    "wtp",
]


def __dir__() -> list[str]:
    return __all__
