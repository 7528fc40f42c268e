"""What a model offers, and what its runs give back."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, Protocol, TypeAlias

import pandas as pd

from pensionabm.base.errors import InputError
from pensionabm.base.parameters import Declared
from pensionabm.events.shocks import EquityShock
from pensionabm.scheme import Scheme

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A change to the scheme that a model builds: other rules, or reforms.
Adapt: TypeAlias = Callable[[Scheme], Scheme]
# By stepping the agents, by reading the model before its first step, or by a formula.
Method: TypeAlias = Literal["simulation", "opening", "formula"]


def unchanged(scheme: Scheme) -> Scheme:
    return scheme


def with_shocks_of(reform: Scheme, baseline: Scheme) -> Scheme:
    """A crash is no part of a policy, so the baseline meets it too."""
    shocks = tuple(event for event in reform.events if isinstance(event, EquityShock))
    return baseline.replace(events=shocks, control_variates=reform.control_variates)


@dataclass(frozen=True, eq=False, kw_only=True)
class Report:
    """A model's results. In `summary`, rates and shares are fractions, and money is euros."""

    summary: dict[str, float]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    figures: Mapping[str, Callable[[], "Figure"]] = field(default_factory=dict)  # drawn when called
    notes: tuple[str, ...] = ()
    scenarios: int | None = None  # if anything was drawn

    def _repr_html_(self) -> str:
        from ..presenting.findings import Findings
        from ..presenting.html import notebook_html

        return notebook_html(Findings.of_report(self))


@dataclass(frozen=True, eq=False, kw_only=True)
class Computed(Report):
    """A paper's experiments. `summary` is by published id, in the units that the paper prints.

    `causes` says why a figure may miss or be missing, by its id or by the start of its id.
    `methods` names, in the same way, the figures that do not come from stepping the agents.
    """

    causes: dict[str, str] = field(default_factory=dict)
    methods: dict[str, Method] = field(default_factory=dict)

    _repr_html_ = None  # type: ignore[assignment]  # its `Replication` has the published figures


class Model(Protocol):
    @property
    def Parameters(self) -> type[Declared]: ...

    def scheme(self, *, seed: int = 0, **parameters: Any) -> Scheme: ...

    def run(
        self, *, scenarios: int | None = None, seed: int = 0, adapt: Adapt = ..., **parameters: Any
    ) -> Report: ...


def estimated(name: str, frame: pd.DataFrame, column: str) -> dict[str, float]:
    """A summary figure from a frame's first row, and its standard error, as far as they exist."""
    found = {name: float(frame[column].iloc[0]), f"{name}_se": float(frame[f"{column}_se"].iloc[0])}
    return {key: value for key, value in found.items() if not math.isnan(value)}


def refuse_varied(parameters: Mapping[str, Any], varied: Collection[str]) -> None:
    """Stop a setting that the paper's own experiments would overwrite."""
    for name in parameters:
        if name in varied:
            raise InputError(
                f"The paper's experiments set {name} themselves. Use `run` to try another value."
            )
