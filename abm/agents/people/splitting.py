"""Members who retire or die at another time, or retire in another form, in different scenarios.

Each such way of living gets a row of its own in the roster. That row is real in the scenarios that
go this way, and holds nothing in the others. To capital and rights it is then an ordinary member.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from ...base.amounts import Integers, Mask
from .lookout import OneAtATime

if TYPE_CHECKING:
    from ..stage import Stage

_DIVIDING = ("retirement_age", "fixed", "trade_partner", "high_years")


def split_retirees(model: "Stage", year: int, scheme_age: int) -> None:
    """Afterwards each row is due to retire by `year` wherever it is real, or nowhere."""
    found = [
        each
        for born in model.members.plans.varying(*_DIVIDING)
        for each in _new_ways(model, born, year, scheme_age)
    ]
    _split(model, found, "Retirement")


def split_deaths(model: "Stage", members: slice, dying: Mask) -> list[Integers]:
    """`dying` is by layer, member, and scenario or for all. Returns the rows that die, by layer."""
    roster = model.members.roster
    if not (struck := members.start + np.flatnonzero(dying.any(axis=(0, 2)))).size:
        return []

    def deaths_of(rows: Integers) -> Mask:
        alive = roster.alive[: len(dying), rows, None] > 0
        return np.asarray(dying[:, roster.member[rows] - members.start] & alive)

    if dying.shape[2] == 1:
        rows = roster.rows_of(struck)
        return [rows[each[:, 0]] for each in deaths_of(rows)]
    found = []
    for born, rows in _by_cohort(model, struck):
        ways = sum(each.astype(np.int8) << layer for layer, each in enumerate(deaths_of(rows)))
        found += _other_ways(rows, np.asarray(ways), roster.real_rows(born, rows))
    _split(model, found, "The age at death")
    cohorts = []
    for born, rows in _by_cohort(model, struck):
        real = roster.real_rows(born, rows)
        dies = np.asarray((deaths_of(rows) & (True if real is None else real)).any(axis=2))
        cohorts.append([rows[each] for each in dies])
    return [np.concatenate(each) for each in zip(*cohorts, strict=True)]


def _by_cohort(model: "Stage", members: Integers) -> list[tuple[int, Integers]]:
    roster = model.members.roster
    rows = roster.rows_of(members)
    years, starts = np.unique(roster.born[rows], return_index=True)
    return list(zip(years.tolist(), np.split(rows, starts[1:]), strict=True))


def _split(model: "Stage", found: list[tuple[Integers, Mask]], what: str) -> None:
    if not found:
        return
    _check_possible(model, what)
    roster = model.members.roster
    sources, where = (np.concatenate(each) for each in zip(*found, strict=True))
    order = np.argsort(sources, kind="stable")
    sources, where, size = sources[order], where[order], roster.size
    origins, new = roster.split(sources, where)
    renumbered = np.delete(np.arange(roster.size), new)
    renumbered = np.append(renumbered, renumbered + roster.size)
    givers = renumbered[np.append(sources, sources + size)]
    takers, where = np.append(new, new + roster.size), np.concatenate([where, where])
    for held in (*model.pots.holdings, *model.rights.members.holdings.values()):
        if held is not None:
            held.holders = renumbered[held.holders]
    split_years = np.unique(roster.born[new])
    pots = np.flatnonzero(np.isin(model.pots.cohort, model.members.rows_of(split_years)))
    rights = map(model.rights.members.holdings.get, split_years.tolist())
    for held in (*(model.pots.holdings[pot] for pot in pots.tolist()), *rights):
        if held is not None:
            held.split(givers, takers, where)
    for part in (model.members.owners, model.members.fate, model.rights.members):
        part.follow_rows(origins)
    model.cohort_table.follow_scenarios()
    model.lookout.reacted = True


def _new_ways(model: "Stage", born: int, year: int, scheme_age: int) -> list[tuple[Integers, Mask]]:
    """Rows that need another, with the scenarios of that."""
    roster, plans = model.members.roster, model.members.plans
    span = roster.spans[born]
    if not (rows := span.start + np.flatnonzero(~roster.retired[span])).size:
        return []
    ages, fixed, trade, high_years = (plans.of_rows(name, rows) for name in _DIVIDING)
    due = born + np.where(np.isnan(ages), scheme_age, ages) <= year
    if not due.any():
        return []
    real = roster.real_rows(born, rows)
    ways = due * (1 + fixed + 2 * trade + 4 * high_years).astype(np.int8)  # 0 is to work on
    return _other_ways(rows, np.broadcast_to(ways, (len(rows), model.scenarios)), real)


def _other_ways(rows: Integers, ways: Any, real: Mask | None) -> list[tuple[Integers, Mask]]:
    """Each row keeps the lowest of its `ways`, which are small numbers by scenario."""
    if real is not None:
        ways = np.where(real, ways, unreal := np.int8(127))
    kept, found = ways.min(axis=1), []
    for way in np.flatnonzero(np.bincount(ways.ravel())).tolist():
        if real is None or way != unreal:
            where = ways == way
            if (leaving := where.any(axis=1) & (kept != way)).any():
                found.append((rows[leaving], where[leaving]))
    return found


def _check_possible(model: "Stage", what: str) -> None:
    scheme = model.scheme
    obstacles = {
        "voluntary participation": scheme.voluntary,
        "final pay": scheme.follows_pay or model.rights.members.pay_linked.any(),
        "a subclass of Participant": model.members.customised,
    }
    for obstacle, holds in obstacles.items():
        if holds:
            raise OneAtATime(
                f"{what} differs by scenario, together with {obstacle}.",
                f"Without {obstacle}, all scenarios could run together.",
            )
