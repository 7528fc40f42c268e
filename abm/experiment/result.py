"""The outcome of one run."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np
import pandas as pd

from ..analysis import Accounts, CertaintyEquivalent, Mean, Measure, Probability
from ..analysis.distribution import exact_percentiles
from ..analysis.flows import flow_graph
from ..analysis.tally import evaluate
from ..model import PensionModel
from ..money.parties import Party
from ..recording.records import Record
from ..scheme import Scheme
from .member_results import MemberResults
from .repeating import Run, ending_of
from .running import SCENARIOS, collect

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, eq=False, repr=False)
class Result(Run):
    """A run's records. Each estimate comes with a `_se` column for its standard error."""

    @classmethod
    def of(cls, model: PensionModel) -> Self:
        """What a model that you step yourself has collected so far."""
        history = model.datacollector.history(model)
        draws, scheme = model.draws, model.scheme_as_run
        whole = not (draws.branch or draws.scenarios[0]) and model.year == scheme.last_year
        ending = ending_of(model) if whole else None
        return cls(**vars(history), scheme=scheme, seed=draws.seed, repeatable=whole, ending=ending)

    def __repr__(self) -> str:
        return f"<Result of {self.scenarios} scenarios with {', '.join(self.records)}>"

    def _repr_html_(self) -> str:
        from ..reporting.notebook import result_document

        return result_document(self, self.scheme, self.seed).fragment()

    @cached_property
    def members(self) -> MemberResults:
        """Results by member, and by any grouping of members."""
        return MemberResults(self)

    def mean(self, of: str) -> pd.DataFrame:
        """Over scenarios, for each row of the record `of`."""
        return self.measure(Mean(of=of))

    def percentiles(self, of: str, levels: float | Sequence[float] = (5, 50, 95)) -> pd.DataFrame:
        """Exact ones, in columns like `p5`."""
        return exact_percentiles(self, of, np.atleast_1d(levels).tolist())

    def probability(self, of: str, below: float) -> pd.DataFrame:
        """The share of scenarios in which the record is under `below`."""
        return self.measure(Probability(of=of, below=below))

    def certainty_equivalent(self, risk_aversion: float, of: str = "payout") -> pd.DataFrame:
        """The sure amount that is as good, by birth year."""
        return self.measure(CertaintyEquivalent(risk_aversion=risk_aversion, of=of))

    def accounts(self) -> pd.DataFrame:
        """Generational accounts; market values if the scheme was in its `risk_neutral()` form."""
        return self.measure(Accounts())

    def measure(self, measure: Measure) -> pd.DataFrame:
        """Any measure of one scheme from `analysis`."""
        return evaluate(measure, self)

    def flow_graph(self, year: int | None = None) -> "nx.MultiDiGraph[Party]":
        """Who paid whom, in one year or in the whole run."""
        return flow_graph(self.flows(), year)


def run(
    scheme: Scheme,
    *,
    scenarios: int = SCENARIOS,
    seed: int = 0,
    keep: Iterable[str | Record] | None = None,
) -> Result:
    """Step a scheme to its last year, and keep the paths of the records in `keep`."""
    return Result(**vars(collect(scheme, scenarios, seed, keep)), scheme=scheme, seed=seed)
