"""A reform against a baseline, on the same draws."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import pandas as pd

from ..analysis import Measure, TotalWelfare, ValueShift, Welfare
from ..analysis.tally import evaluate
from ..base.errors import InputError
from ..recording.records import Record, choose
from ..scheme import Scheme
from .interim import STATES, ad_interim
from .member_results import MemberEffects
from .result import Result, run
from .running import SCENARIOS, check_schemes, corrected_alike, estimate

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Comparison:
    """Both runs, and what the reform does to each cohort."""

    baseline: Result
    reform: Result

    def __post_init__(self) -> None:
        check_schemes([self.baseline.scheme, self.reform.scheme])
        if len({(each.scenarios, each.seed) for each in (self.baseline, self.reform)}) > 1:
            raise InputError("Two results compare only with the same scenarios and seed.")

    def _repr_html_(self) -> str:
        from ..reporting.notebook import comparison_document

        old, new = self.baseline, self.reform
        return comparison_document(old, new, old.scheme, old.seed, self.market_value).fragment()

    @property
    def members(self) -> MemberEffects:
        """Winners and losers among the members."""
        return MemberEffects(self.baseline.members, self.reform.members)

    def welfare(self, risk_aversion: float, of: str = "payout") -> pd.DataFrame:
        """A row per cohort: the `gain`, and the certainty equivalents behind it."""
        return self.measure(Welfare(risk_aversion=risk_aversion, of=of))

    def total_welfare(self, risk_aversion: float, discount: float) -> pd.DataFrame:
        """The mean gain, with each cohort counting 1 / (1 + discount) of the one before."""
        return self.measure(TotalWelfare(risk_aversion=risk_aversion, discount=discount))

    def market_value(self) -> pd.DataFrame:
        """A row per cohort: the `shift` in market value, as a fraction and in `euros`.

        The first call runs both schemes again, on the same draws in a risk-neutral market.
        """
        return self._market_value.copy()

    def ad_interim(
        self,
        year: int,
        risk_aversion: float,
        levels: Sequence[float] = (0.5, 5, 50),
        states: int | None = None,
    ) -> pd.DataFrame:
        """How the cohort that enters in `year` fares, at percentiles of the state it finds."""
        return ad_interim(
            *self._schemes(),
            year=year,
            risk_aversion=risk_aversion,
            levels=levels,
            states=min(self.baseline.scenarios, STATES) if states is None else states,
            seed=self.baseline.seed,
        )

    def measure(self, measure: Measure) -> pd.DataFrame:
        """Any measure of a reform from `analysis`."""
        return evaluate(measure, self.baseline, self.reform)

    def plot(self, risk_aversion: float = 5) -> "Figure":
        """Welfare gain and market value shift by birth year."""
        from ..plots.effects import plot_effects  # matplotlib is slow to import

        figure = plot_effects({"": self.welfare(risk_aversion)}, {"": self._market_value})
        figure.axes[0].set_ylabel(
            f"Change in certainty equivalent, risk aversion {risk_aversion:g}"
        )
        return figure

    def _schemes(self) -> tuple[Scheme, Scheme]:
        self.baseline.check_repeatable()
        self.reform.check_repeatable()
        return self.baseline.scheme, self.reform.scheme

    @cached_property
    def _market_value(self) -> pd.DataFrame:
        schemes = [scheme.risk_neutral() for scheme in self._schemes()]
        scenarios, seed = self.baseline.scenarios, self.baseline.seed
        return estimate({"value": ValueShift()}, *schemes, scenarios=scenarios, seed=seed)["value"]


def compare(
    baseline: Scheme,
    reform: Scheme,
    *,
    scenarios: int = SCENARIOS,
    seed: int = 0,
    keep: Iterable[str | Record] | None = None,
) -> Comparison:
    """Run two schemes on the same draws, so that their difference has little noise."""
    check_schemes([baseline, reform])
    baseline, reform = corrected_alike([baseline, reform])
    records = choose(keep)
    return Comparison(
        run(baseline, scenarios=scenarios, seed=seed, keep=records),
        run(reform, scenarios=scenarios, seed=seed, keep=records),
    )
