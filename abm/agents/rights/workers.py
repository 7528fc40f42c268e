"""The rights of those who accrue, where they are treated apart from the others'."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import Amount, Array, Integers, per_scenario, quotient, ratio
from ...pricing import Annuitants
from ...world.curve import Curve
from ..people.holdings import Holdings

if TYPE_CHECKING:
    from ..stage import Stage


def prices_on(model: "Stage", curve: Curve) -> Array:
    """By working cohort: of a euro of pension, with what it costs to pay.

    The partner's pension is a loading on that, which is worked out at the books' fixed rate.
    """
    scheme, table = model.scheme, model.cohort_table
    rows = table.workers
    people = Annuitants(table.age[rows], np.ones(len(rows), dtype=bool), scheme.retirement_age)
    with_partners = model.rights.members.prepare_accrual(rows)[0]
    loading = np.where(table.named[rows, None], quotient(with_partners, table.covered[rows]), 1)
    prices = model.basis.annuities(people, curve)
    return np.asarray(prices * np.maximum(loading, 1) * (1 + scheme.pension_costs))


def follow_wages(model: "Stage", granted: Amount) -> None:
    """Workers get the same share of real wage growth as all got of the rise in prices."""
    wages, year = model.scheme.wages, model.year
    real = [wages.level(each) / wages.price_level(each) for each in (year - 1, year)]
    if growth := real[1] / real[0] - 1:
        share = np.clip(ratio(granted, np.maximum(model.full_indexation, 0), otherwise=0.0), 0, 1)
        factors = np.array([per_scenario(x, model.scenarios) for x in (share * growth, growth)])
        model.rights.vary = True
        model.rights.scale(1 + factors[0], 1 + growth, _head_counts(model))
        for _, held, accruing in _members(model):
            for version, only in enumerate(np.eye(2)[:, :, None] * factors):
                rights = held.values(slice(None), version) * accruing
                held.deposit(np.ones(len(rights)), only, rights)


def make_up_arrears(model: "Stage", euros: Amount, prices: Array) -> None:
    """Each worker gets the same share of their missed indexation. `prices` are the market's."""
    table, level, counted = model.cohort_table, model.rights.members.level, _head_counts(model)
    arrears = np.maximum(table.full_rights[counted] - table.rights[counted], 0)
    owed = (arrears * prices[np.searchsorted(table.workers, counted)]).sum(axis=0)
    behind = []
    for place, held, accruing in _members(model):
        real, in_full = (held.values(slice(None), version) for version in (0, 1))
        behind.append((held, np.maximum(in_full * (level[1] / level[0]) - real, 0) * accruing))
        weights = model.members.roster.weights.take(held.holders)
        owed = owed + weights @ behind[-1][1] * level[0] * prices[place]
    share = per_scenario(np.minimum(ratio(euros, owed, otherwise=0.0), 1), model.scenarios)
    model.rights.vary = True
    table.wide_enough("rights", share)[counted] += share * arrears
    for held, missed in behind:
        held.deposit(np.ones(len(missed)), np.array([share, 0 * share]), missed)


def _head_counts(model: "Stage") -> Integers:
    table = model.cohort_table
    return np.flatnonzero(~table.settled & table.has_rights)


def _members(model: "Stage") -> Iterator[tuple[int, Holdings, Array]]:
    """A cohort's place among the working ones, its holdings, and by holder who accrues."""
    table, roster, holdings = (
        model.cohort_table,
        model.members.roster,
        model.rights.members.holdings,
    )
    for place, row in enumerate(table.workers.tolist()):
        if table.named[row] and (born := table.birth_year.item(row)) in holdings:
            accruing = 1.0 * roster.accruing(roster.spans[born])[:, None]
            if (taking_part := roster.taking_part_of(born)) is not None:
                accruing = accruing * taking_part
            if accruing.any():
                partners = len(holdings[born].holders) - len(accruing)
                yield place, holdings[born], np.pad(accruing, ((0, partners), (0, 0)))
