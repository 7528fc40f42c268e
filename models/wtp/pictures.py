"""The transition's figures. They pool birth years, which the tables keep apart."""

from collections.abc import Callable, Mapping
from functools import partial
from importlib import import_module
from typing import Any

import pandas as pd

import pensionabm as pa
from pensionabm.analysis.grouping import By, birth_bands

# Members in a band. Euros differ far more between people than shares do.
_FOR_SHARES, _FOR_EUROS = 15, 100


def of_benefits(
    benefit: Callable[[By], pd.DataFrame], lives: pd.DataFrame, groups: pd.DataFrame, contract: str
) -> dict[str, Callable[[], Any]]:
    shares, euros = (
        benefit(["status", birth_bands(lives, least, within="status")])
        for least in (_FOR_SHARES, _FOR_EUROS)
    )
    figures = {"net_benefit": _later("transition", "plot_net_benefit", shares, contract, euros)}
    if "shift" in groups:
        texts = ("Who gains, by group", "Transition effect: share of the old contract's pensions")
        figures["groups"] = _later("members", "plot_gain_by_group", groups, "shift", *texts)
    return figures


def of_pensions(
    results: Mapping[str, pa.Result], cuts: Mapping[str, pd.DataFrame]
) -> Callable[[], Any]:
    pensions = {
        name: each.members.real_pensions(birth_bands(each.member_data.lives, _FOR_EUROS))
        for name, each in results.items()
    }
    return _later("transition", "plot_pensions", pensions, cuts)


def of_causes(by_cause: Callable[[By], pd.DataFrame], lives: pd.DataFrame) -> Callable[[], Any]:
    table = by_cause(["status", birth_bands(lives, _FOR_SHARES, within="status")])
    return _later("transition", "plot_causes", table)


def _later(module: str, function: str, *arguments: object) -> Callable[[], Any]:
    return partial(_drawn, module, function, *arguments)


def _drawn(module: str, function: str, *arguments: object) -> Any:
    """matplotlib is slow to import."""
    return getattr(import_module(f"pensionabm.plots.{module}"), function)(*arguments)
