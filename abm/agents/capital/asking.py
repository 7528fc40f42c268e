"""Asking a rule about pots: all at once if it can answer so, and otherwise one by one."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from ...base.amounts import Amount, Array, as_amount, everywhere, per_scenario, sealed
from ...base.marks import for_all_pots
from ...base.table import Rows, numbers_of, stacked
from ...policies import Pensioner, Saver
from ...policies.answers import MOST_EQUITY, ask, ask_fraction, ask_pair
from ...policies.views import Memory
from ...pricing import Annuitants
from ...world import Curve

if TYPE_CHECKING:
    from ..stage import Stage


class Shown:
    """Some pots as a rule sees them. Each figure is worked out when it is first asked for."""

    def __init__(self, model: "Stage", rows: Rows, retiring: bool = False) -> None:
        self.model, self.rows, self.basis = model, rows, model.basis
        self._pots, self._retiring = model.pots, retiring
        self.known_members: Array | None = None
        self._per_member: Array | None = None
        self.all_is_taken = False  # whether the answer was the capital itself, however little

    @property
    def members(self) -> Array:
        if self.known_members is None:
            self.known_members = self._pots.standard_members(self.rows)
        return self.known_members

    @property
    def per_member(self) -> Array:
        """The capital."""
        if self._per_member is None:
            self._per_member = sealed(self._scaled(self._pots.capital(self.rows)))
        return self._per_member

    def ages(self) -> Any:
        return self._pots.age[self.rows, None]

    def years_left(self) -> Any:
        if self._retiring:
            return np.minimum(self.model.scheme.retirement_age - 1 - self.ages(), 0)
        return self._pots.years_left(self.rows)[:, None]

    def capital(self) -> Array:
        return self.per_member

    def premium(self) -> Array:
        return self._scaled(self._pots.premium[self.rows])

    def last_pension(self) -> Array:
        return self._scaled(self._pots.drawn[self.rows])

    def memory(self) -> Memory:
        return _Memories([self._pots.memory[row] for row in self.numbers()])

    def annuitants(self) -> Annuitants:
        return self._pots.annuitants(self.rows)

    def curve(self) -> Curve:
        return self.model.curve()

    def shaped(self, by_pot: Array) -> Amount:
        return by_pot

    def numbers(self) -> list[int]:
        numbers: list[int] = numbers_of(self.rows, self._pots.size).tolist()
        return numbers

    def one_by_one(self) -> list["_One"]:
        return [_One(self, place, row) for place, row in enumerate(self.numbers())]

    def in_total(self, each: Array) -> Array:
        """From what one standard member gets."""
        capital = self._pots.capital(self.rows)
        self.all_is_taken = each is self.per_member
        if self.all_is_taken:
            return capital.copy()
        total = np.multiply(each, self.members, out=np.empty(capital.shape))
        # Scaling the whole capital down and up again would leave a rounding error behind.
        np.copyto(total, capital, where=each == self.per_member)
        return total

    def _scaled(self, totals: Array) -> Array:
        members = self.members
        if members.size == 1:
            return totals / (members.item() or 1.0)
        return totals / (members if everywhere(members) else np.where(members, members, 1.0))


class _One:
    """One of the pots that are shown."""

    def __init__(self, among: Shown, place: int, row: int) -> None:
        self._among, self.place, self._row, self.basis = among, place, row, among.basis

    def ages(self) -> int:
        return int(self._among.model.pots.age[self._row])

    def years_left(self) -> int:
        return int(self._among.years_left()[self.place, 0])

    def capital(self) -> Array:
        return np.asarray(self._among.per_member[self.place])

    def premium(self) -> Amount:
        return as_amount(self._alone().premium()[0])

    def last_pension(self) -> Amount:
        return per_scenario(self._alone().last_pension()[0], self._among.model.scenarios)

    def memory(self) -> Memory:
        return self._among.model.pots.memory[self._row]

    def annuitants(self) -> Annuitants:
        return self._alone().annuitants()

    def curve(self) -> Curve:
        return self._among.curve()

    def shaped(self, by_pot: Array) -> Amount:
        return as_amount(by_pot[0])

    def _alone(self) -> Shown:
        alone = Shown(self._among.model, slice(self._row, self._row + 1))
        alone.known_members = self._among.members[self.place : self.place + 1]
        return alone


class _Memories:
    """Several pots' memories as one. Pots are on the axis before the scenarios."""

    def __init__(self, memories: list[dict[str, Any]]) -> None:
        self._memories = memories

    def get(self, key: str, default: Amount, /) -> Amount:
        if not any(key in each for each in self._memories):
            return default
        values = np.broadcast_arrays(*(each.get(key, default) for each in self._memories))
        return np.stack(values, axis=-2)

    def __setitem__(self, key: str, value: Amount, /) -> None:
        for memory, own in zip(self._memories, np.moveaxis(np.asarray(value), -2, 0), strict=True):
            memory[key] = own


def ask_shares(method: Callable[[Saver], Amount], shown: Shown) -> tuple[Array, bool]:
    """A fraction for each pot, and whether it is by scenario."""
    if for_all_pots.is_on(method):
        shares = _by_pot(method(Saver(shown)), shown)
        return shares, shares.shape[1] > 1
    scenarios = shown.model.scenarios
    answers = [
        ask_fraction(method, Saver(one), scenarios, MOST_EQUITY) for one in shown.one_by_one()
    ]
    return stacked(answers), any(isinstance(each, np.ndarray) for each in answers)


def ask_lump_sums(method: Callable[[Saver], Amount], shown: Shown) -> Array:
    if for_all_pots.is_on(method):
        return shown.in_total(_by_pot(method(Saver(shown)), shown))
    scenarios = shown.model.scenarios
    answers = [ask(method, Saver(one), scenarios=scenarios) for one in shown.one_by_one()]
    return shown.in_total(stacked(answers))


def ask_pensions(
    method: Callable[[Pensioner], Amount], shown: Shown, is_new: bool, pool_result: Amount
) -> Array:
    """`pool_result` is the same for all, or has a row for each."""
    if for_all_pots.is_on(method):
        return shown.in_total(_by_pot(method(Pensioner(shown, is_new, pool_result)), shown))
    answers = []
    for one in shown.one_by_one():
        result = np.asarray(pool_result)[one.place] if np.ndim(pool_result) == 2 else pool_result
        answers.append(ask(method, Pensioner(one, is_new, result), scenarios=shown.model.scenarios))
    return shown.in_total(stacked(answers))


def ask_claims(
    method: Callable[[Pensioner], tuple[Amount, Amount]], shown: Shown
) -> tuple[Array, Array]:
    """Each pot's planned capital, and its weight."""
    if for_all_pots.is_on(method):
        planned, weights = method(Pensioner(shown, False))
    else:
        scenarios = shown.model.scenarios
        pairs = [ask_pair(method, Pensioner(one, False), scenarios) for one in shown.one_by_one()]
        planned, weights = (stacked(list(each)) for each in zip(*pairs, strict=True))
    in_total = np.asarray(planned * shown.members)
    return in_total, in_total if weights is planned else np.asarray(weights * shown.members)


def _by_pot(answer: Amount, shown: Shown) -> Array:
    if isinstance(answer, np.ndarray):
        return answer
    return np.full((len(shown.ages()), 1), answer, dtype=np.float64)
