"""Voluntary participation: each year, members weigh the deficit and look at their colleagues."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import networkx as nx
import numpy as np

from ..base.amounts import Amount, Array, ratio, read_only
from ..base.errors import InputError, RuleError
from ..base.state import Shared
from ..policies import Choice
from ..policies.answers import name_of
from ..world.streams import personal_uniform
from .member_cohort import MemberCohort

if TYPE_CHECKING:
    from ..model import PensionModel

_UNBEARABLE = 1e9  # a deficit with nobody to carry it


@dataclass(frozen=True)
class _Links(Shared):
    matrix: Any  # sparse, by the members' positions


class Choices:
    same_in_all_scenarios = ("_at_work", "_has_chosen")

    def __init__(self, model: "PensionModel") -> None:
        self._model = model
        members, rule = model.scheme.members, model.scheme.participation
        graph: nx.Graph[str] = nx.Graph()
        if hasattr(rule, "network"):
            graph = nx.Graph(rule.network(members, model.draws.seed))
        if strangers := graph.nodes - set(members.ids):
            raise InputError(
                f"The network names {next(iter(strangers))!r}, which is no member's id."
            )
        graph.add_nodes_from(members.ids)
        self._links = _Links(nx.to_scipy_sparse_array(graph, list(members.ids)).astype(np.float32))
        self._at_work = np.zeros(len(members), dtype=np.float32)
        self._has_chosen = np.zeros(len(members), dtype=bool)
        self._gone = np.zeros((len(members), model.scenarios), dtype=np.float32)
        self.burden: Amount = 0.0

    def step(self) -> None:
        """All choose at once, on what they saw of each other at the start of the year."""
        cohorts = list(self._model.member_cohorts.values())
        for cohort in cohorts:
            roster = cohort.roster
            at_work = roster.at_work & (roster.alive[0] > 0)
            if at_work.any() or self._at_work[roster.positions].any():
                assert cohort.taking_part is not None
                self._at_work[roster.positions] = at_work
                self._gone[roster.positions] = at_work[:, None] & ~cohort.taking_part
        self.burden = burden = self._burden()
        for cohort in cohorts:
            self._choose(cohort, burden)

    def _burden(self) -> Array:
        """The deficit, over the pension base that those who take part have yet to earn."""
        model, fund = self._model, self._model.fund
        deficit = -model.buffer.balance
        if fund.book_value.any():
            deficit = deficit + fund.liabilities - fund.balance
        workers = [cohort for cohort in model.cohorts if not cohort.settled]
        if model.scheme.accrual is None and fund.last_premium_rate is not None:
            growth = getattr(model.scheme.participation, "expected_return", 0.0)
            for cohort in workers:
                deficit = deficit - cohort.expected_transfer(fund.last_premium_rate, growth)
        age = model.scheme.retirement_age
        to_earn = sum(
            (each.base * max(age - each.age, 1) for each in workers), np.zeros(len(deficit))
        )
        return np.where(to_earn > 0, ratio(deficit, to_earn, 0.0), np.sign(deficit) * _UNBEARABLE)

    def _choose(self, cohort: MemberCohort, burden: Array) -> None:
        model, roster = self._model, cohort.roster
        rows = np.flatnonzero(self._at_work[roster.positions])
        if not rows.size:
            return
        positions = roster.positions[rows]
        links = self._links.matrix[positions]
        colleagues = np.maximum(links @ self._at_work, 1)[:, None]
        choice = Choice(
            year=model.year,
            age=cohort.age,
            burden=read_only(burden),
            tolerance=roster.tolerance[rows, None],
            colleagues_gone=links @ self._gone / colleagues,
            entering=~self._has_chosen[positions, None],
            chance=personal_uniform(roster.seed, roster.keys[rows], "attention", cohort.age)[
                :, None
            ],
        )
        rule = model.scheme.participation.leaves
        leaving, shape = np.asarray(rule(choice)), (len(rows), model.scenarios)
        if leaving.dtype != bool or leaving.shape not in ((), shape[1:], (shape[0], 1), shape):
            raise RuleError(
                f"{name_of(rule)} must return True or False, by member and scenario {shape}."
            )
        assert cohort.taking_part is not None
        cohort.taking_part[rows] &= ~leaving
        self._has_chosen[positions] = True
        cohort.count()
