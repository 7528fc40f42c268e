"""Who owns the members' pots. Each holds units, as in an investment fund.

Only the pot has euros. Returns, sharing and pensions change what a unit is worth, and so reach
every owner without further bookkeeping. Units change when money comes in for one person, and when
somebody moves to another pot.
"""

from collections.abc import Callable
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from ...base.amounts import Amount, Array, Integers, Marks, Mask, quotient
from ...base.state import Stateful
from ...base.table import Rows, numbers_of
from ...money.parties import THE_PAST, Purpose
from ..people.holdings import Holdings
from .pots import Kind
from .pricing import pricing_of

if TYPE_CHECKING:
    from ..people.roster import Roster
    from ..stage import Stage


class Owners(Stateful):
    def __init__(self, model: "Stage", roster: "Roster") -> None:
        self._model, self._pots, self.roster = model, model.pots, roster
        self.weights = roster.weights.flatten()  # by person: how many hold their units
        self._covers_partners = model.scheme.partner_share > 0
        self.strays: list[Holdings] = []  # of the pots that deaths have split off this year

    # Reading.

    def of(self, pot: int) -> Holdings:
        holdings = self._pots.holdings[pot]
        assert holdings is not None
        return holdings

    def named_pots(self) -> Integers:
        return np.flatnonzero(self._model.cohort_table.named[self._pots.cohort])

    def count_units(self, pot: int) -> Array:
        holdings = self.of(pot)
        return holdings.total(self.weights[holdings.holders])

    def worth(
        self, born: int, rows: Integers, per_euro: Callable[["Stage", int], Array] | None = None
    ) -> Array:
        """By row and scenario: the capital of some of a cohort, times each pot's factor."""
        pots, table = self._pots, self._model.cohort_table
        worth = np.zeros((len(rows), self._model.scenarios))
        own = table.named & (table.birth_year == born)
        for pot in np.flatnonzero(own[pots.cohort]).tolist():
            holdings = self.of(pot)
            places = np.searchsorted(holdings.holders, rows)
            if (held := holdings.holders.take(places, mode="clip") == rows).any():
                price = self.unit_price(pot) * (per_euro(self._model, pot) if per_euro else 1.0)
                worth[held] += holdings.values(places[held]) * price
        return worth

    def unit_price(self, pot: int) -> Array:
        return quotient(self._pots.capital(slice(pot, pot + 1))[0], self._pots.units[pot])

    def persons(self, pots: list[int]) -> tuple[Integers, Integers]:
        """The holders of these pots in one row, and where each pot's begin."""
        holders = [self.of(pot).holders for pot in pots]
        return np.concatenate(holders), np.array([0, *accumulate(map(len, holders[:-1]))])

    def sums(self, pots: Rows, by_member: Array) -> Array:
        """By pot, and by scenario if members may leave: the sum over the living in it."""
        numbers = numbers_of(pots, self._pots.size).tolist()
        persons, starts = self.persons(numbers)
        values = self.weights[persons] * by_member.take(persons, mode="wrap")
        return np.asarray(self._sums(numbers, starts, values[None])[0])

    def heads_and_earned(self, pots: Rows) -> tuple[Array, Array]:
        numbers = numbers_of(pots, self._pots.size).tolist()
        persons, starts = self.persons(numbers)
        earned, weights = self.roster.earned[0].take(persons, mode="wrap"), self.weights[persons]
        if self.roster.has_partners:
            inherited = np.concatenate([self.of(pot).inherited for pot in numbers])
            earned = np.where(persons < self.roster.size, earned, inherited)
        heads, bases = self._sums(numbers, starts, np.array([weights, weights * earned]))
        return heads, bases

    def presence(self, pot: int) -> Mask | None:
        """By holder and scenario: whether this is where their capital is. None for everywhere."""
        roster, pots, holders = self.roster, self._pots, self.of(pot).holders
        if roster.real:
            members = holders % roster.size
            return roster.real_rows(roster.born.item(members[0]), members)
        if roster.taking_part is None or pots.kind[pot] != Kind.SCHEME:
            return None
        marks = roster.taking_part.take(holders, axis=0, mode="wrap")
        return marks if pots.inside[pot] else ~marks

    def counted(self, pot: int) -> Marks | None:
        """`presence`, times how many are alive for each of `weights`."""
        return self.roster.counted(self.of(pot).holders, self.presence(pot))

    # Money that comes in for some.

    def house(self, persons: Integers, kind: int = Kind.SCHEME) -> None:
        """Give a pot to the living among these persons of one cohort, unless they have one."""
        model, pots, roster = self._model, self._pots, self.roster
        persons = persons[self.weights[persons] > 0]
        if not len(persons):
            return
        cohort = model.members.row_of(int(roster.born[persons[0] % roster.size]))
        years = model.scheme.retirement_age + 4  # some work on
        sides = (True,) if roster.taking_part is None else (True, False)
        for inside in sides if kind == Kind.SCHEME else (False,):
            held = [
                self.of(pot).holders
                for pot in pots.of_cohort(cohort)
                if pots.inside[pot] == inside and pots.kind[pot] == kind
            ]
            homeless = np.setdiff1d(persons, np.concatenate(held)) if held else persons
            terms = self._terms(homeless)
            for places in _alike(terms):
                age, drawing, _, _, partner_alive, partner_age = terms[:, places[0]]
                holdings = Holdings(homeless[places], model.scenarios, terms=int(years - age))
                pot = pots.open(cohort, int(age), bool(drawing), holdings, kind)
                pots.inside[pot], pots.partner_alive[pot] = inside, partner_alive
                pots.partner_age[pot] = partner_age
                self.follow_partners(pot)
                pots.put("units", pot, np.zeros(model.scenarios))

    def units_per_euro(self, pots: Rows) -> Array:
        """For money that is about to come in. Units in an empty pot are void first."""
        capital, units = self._pots.capital(pots), self._pots.units[pots]
        empty = capital * units == 0
        if not empty.any():
            return units / capital
        for place in np.flatnonzero((empty & (units != 0)).any(axis=1)).tolist():
            pot = numbers_of(pots, self._pots.size)[place]
            self.of(pot).void(empty[place])
            self._pots.units[pot] *= ~empty[place]
        return np.divide(units, capital, out=np.ones(capital.shape), where=~empty)

    def deposit(self, pots: Rows, by_member: Array, per_euro: Amount) -> Array:
        """Give units for euros that the caller has the ledger pay in next. Returns those euros."""
        units, totals = self.units_per_euro(pots) * per_euro, self.sums(pots, by_member)
        numbers = numbers_of(pots, self._pots.size).tolist()
        for place in np.flatnonzero(totals.any(axis=1)).tolist():
            holdings, presence = self.of(numbers[place]), self.counted(numbers[place])
            holdings.deposit(by_member.take(holdings.holders, mode="wrap"), units[place], presence)
        units *= totals
        self._pots.units[pots] += units
        return totals

    def credit(self, pot: int, members: Integers, euros: Array) -> Array:
        """Like `deposit`, with `euros` a head by member and scenario."""
        per_euro, total = self.units_per_euro(slice(pot, pot + 1))[0], self.weights[members] @ euros
        self.of(pot).add(members, euros * per_euro)
        self._pots.units[pot] += total * per_euro
        return np.asarray(total)

    def debit(self, pot: int, members: Integers, shares: Array) -> tuple[Array, Array]:
        """Take a share of their units. Returns the euros a head, and all that is to be paid out."""
        holdings, price = self.of(pot), self.unit_price(pot)
        euros = holdings.withdraw(np.searchsorted(holdings.holders, members), shares) * price
        self._pots.units[pot] = self.count_units(pot)
        return euros, self.weights[members] @ euros

    def bring_in(self, capital: Array) -> None:
        """What members have from before the run."""
        roster = self.roster
        for born in np.unique(roster.born[capital > 0]).tolist():
            self.house(np.arange(roster.spans[born].start, roster.spans[born].stop))
        if (pots := self.named_pots()).size:
            self._model.ledger.pay_in(
                THE_PAST, pots, Purpose.OPENING, self.deposit(pots, capital, 1.0)
            )

    def find_owners(self, pots: Rows, pensions: Array) -> None:
        """A rule may pay a pension from a pot in which nobody has units."""
        numbers = numbers_of(pots, self._pots.size)
        for place in (self._pots.units[pots] == 0).any(axis=1).nonzero()[0].tolist():
            if self._pots.holdings[pot := numbers.item(place)] is not None:
                self._fall_back_on_base(pot, (self._pots.units[pot] == 0) & (pensions[place] != 0))

    # Moving.

    def follow_rows(self, origins: Integers) -> None:
        self.weights = self.weights.reshape(2, -1)[:, origins].ravel()

    def peel(self, pot: int, going: Mask) -> int:
        """The pot of just these holders: a new one, unless none of the living stay."""
        pots, holdings = self._pots, self.of(pot)
        living = self.weights[holdings.holders] > 0
        if not (staying := living & ~going).any():
            return pot
        new = pots.open_like(pot, holdings.take(np.flatnonzero(living & going)))
        holdings.keep(np.flatnonzero(staying))
        pots.units[new], pots.units[pot] = self.count_units(new), self.count_units(pot)
        share = quotient(pots.units[new], pots.units[new] + pots.units[pot])
        self._model.ledger.move(pot, new, pots.capital(slice(pot, pot + 1))[0] * share)
        for name in ("premium", "drawn", "paid") if pots.some_paid else ("premium",):
            values = pots.wide_enough(name, share)
            values[new] = values[pot] * share
            values[pot] -= values[new]
        return new

    def start_drawing(self, cohort: int) -> list[int]:
        """The pots of those in the cohort who have just retired."""
        pots, retiring = self._pots, []
        for pot in pots.of_cohort(cohort):
            holders = self.of(pot).holders
            if (
                not pots.drawing[pot]
                and ((going := self.roster.retired[holders]) * self.weights[holders]).any()
            ):
                retiring.append(new := self.peel(pot, going))
                pots.drawing[new] = True
                self._fall_back_on_base(new, self._pots.units[new] == 0)
                self.of(new).compact()
        return sorted(retiring)

    def leave(self, cohort: int, members: Integers, where: Mask) -> None:
        """These members have walked away, each in the scenarios marked."""
        pots = self._pots
        saving = [pot for pot in pots.of_cohort(cohort) if not pots.drawing[pot]]
        outside = {self.terms_of(pot): pot for pot in saving if not pots.inside[pot]}
        for pot in (pot for pot in saving if pots.inside[pot]):
            holdings = self.of(pot)
            going, places, _ = np.intersect1d(holdings.holders, members, return_indices=True)
            if len(going):
                units = holdings.withdraw(places, where[np.searchsorted(members, going)])
                self._move(pot, outside[self.terms_of(pot)], going, units, self.count_units(pot))

    def join_strays(self, drawing: bool) -> None:
        """Each pot that deaths have split off joins an earlier one on the same terms, if any."""
        pots, strays = self._pots, {id(each) for each in self.strays}
        homes: dict[object, int] = {}
        emptied = []
        candidates = self.named_pots()
        candidates = candidates[pots.drawing[candidates] == drawing].tolist()
        for pot in sorted(candidates, key=lambda pot: id(pots.holdings[pot]) in strays):
            home = homes.setdefault((pots.cohort[pot], pots.inside[pot], self.terms_of(pot)), pot)
            if home != pot and id(pots.holdings[pot]) in strays:
                self._merge(pot, home)
                emptied.append(pot)
        pots.close(sorted(emptied))

    def cover_partners(self, old_share: float) -> None:
        """A reform has changed what a partner gets. The same capital now buys another pension."""
        model, pots = self._model, self._pots
        if not self._covers_partners:
            self._covers_partners = True
            for pot in self.named_pots().tolist():
                if pots.for_life(pot) or not pots.drawing[pot]:
                    self.sort_by_partner(pot, self.roster.cover(slice(None)), settle=True)
        couples = pots.has_drawn & (pots.partner_alive > 0) & (pots.kind == Kind.SCHEME)
        if (rows := np.flatnonzero(couples)).size:
            people = pots.annuitants(rows)._replace(partner_age=pots.partner_age[rows])
            old, new = (
                model.basis.closing_values(
                    people._replace(cover=share * pots.partners_alive(rows)),
                    *pricing_of(model, Kind.SCHEME),
                )
                for share in (old_share, model.scheme.partner_share)
            )
            pots.drawn[rows] *= quotient(old, new, otherwise=1.0)

    def sort_by_partner(
        self, pot: int, partner_alive: Array, settle: bool
    ) -> list[tuple[int, float]]:
        """Split a pot until all in it have partners who are alike. Returns each part's chance."""
        pots, roster, parts = self._pots, self.roster, []
        if self.of(pot).holders[0] >= roster.size:
            return [(pot, 0.0)]
        while True:
            holders = self.of(pot).holders
            alive = partner_alive[holders]
            born = roster.partner_born[holders] * (alive > 0)
            first = np.where(self.weights[holders] > 0, alive, 2).argmin()
            part = self.peel(pot, (alive == alive[first]) & (born == born[first]))
            parts.append((part, float(alive[first])))
            if settle:
                pots.partner_alive[part] = alive[first]
                pots.partner_age[part] = roster.year - roster.partner_born[holders[first]]
                self.follow_partners(part)
            if part == pot:
                return parts

    def follow_partners(self, pot: int) -> None:
        """Partners who are alike by the projection are so in each scenario."""
        if self.roster.beyond is not None and self._pots.partner_alive[pot]:
            holders = self.of(pot).holders
            partner = holders[[self.weights[holders].argmax()]] + self.roster.size
            self._pots.put("partners_beyond", pot, np.ravel(self.roster.beyond_of(partner)))

    def terms_of(self, pot: int) -> tuple[object, ...]:
        pots = self._pots
        is_partner = self.of(pot).holders[0] >= self.roster.size
        partner_alive = pots.partner_alive[pot]
        partner = partner_alive, pots.partner_age[pot] * (partner_alive > 0)
        return is_partner, pots.age[pot], *partner, pots.kind[pot], pots.last_age[pot]

    def _terms(self, persons: Integers) -> Array:
        """By person: all in which those who share a pot are alike."""
        roster = self.roster
        members, is_partner = persons % roster.size, persons >= roster.size
        partner_age = roster.year - roster.partner_born[members]
        partner_alive = roster.cover(members) * ~is_partner * self._covers_partners
        terms = (
            np.where(is_partner, partner_age, roster.year - roster.born[members]),
            is_partner | roster.retired[members],
            np.where(is_partner, -1, np.nan_to_num(roster.retired_at[members])),
            ~is_partner & roster.retired_before_the_run[members],
            partner_alive,
            partner_age * (partner_alive > 0),
        )
        return np.array(terms, dtype=np.float64)

    def _sums(self, pots: list[int], starts: Integers, values: Array) -> Array:
        """A table by pot for each row of `values`, which are by holder."""
        sums, roster = np.add.reduceat(values, starts, axis=1)[:, :, None], self.roster
        if roster.taking_part is None and roster.beyond is None and not roster.real:
            return np.asarray(sums)
        for place, part in enumerate(np.split(values, starts[1:], axis=1)):
            if (marks := self.counted(pots[place])) is not None:
                if sums.shape[2] < marks.shape[1]:
                    sums = sums.repeat(marks.shape[1], axis=2)
                sums[:, place] = part @ marks
        return np.asarray(sums)

    def _fall_back_on_base(self, pot: int, scenarios: Mask) -> None:
        """Where nobody has put anything in, what comes in or goes out follows the base earned."""
        if scenarios.any():
            holdings = self.of(pot)
            earned = (
                np.append(self.roster.earned[0], 0).take(holdings.holders, mode="clip")
                + holdings.inherited
            )
            amounts = earned if earned @ self.weights[holdings.holders] else np.ones(len(earned))
            holdings.deposit(amounts, scenarios.astype(np.float64), self.counted(pot))
            self._pots.units[pot] = self.count_units(pot)

    def _move(
        self, source: int, target: int, persons: Integers, units: Array, left: Amount
    ) -> Integers:
        """`units` are no longer among the source's, of which `left` remain."""
        pots, moving = self._pots, self.weights[persons] @ units
        capital = pots.capital(slice(source, source + 1))[0]
        euros = capital * quotient(moving, moving + left)
        units *= quotient(capital, moving + left) * self.units_per_euro(slice(target, target + 1))
        places = self.of(target).add(persons, units)
        pots.units[source] = left
        pots.units[target] += self.weights[persons] @ units
        self._model.ledger.move(source, target, euros)
        return places

    def _merge(self, source: int, target: int) -> None:
        pots, holdings = self._pots, self.of(source)
        places = self._move(source, target, holdings.holders, holdings.values(slice(None)), 0.0)
        self.of(target).inherited[places] += holdings.inherited
        if pots.memory[source] or pots.memory[target]:
            share = quotient(pots.drawn[source], pots.drawn[source] + pots.drawn[target])
            pots.memory[target] = _blended(pots.memory[target], pots.memory[source], share)
        for values in (pots.premium, pots.drawn, pots.paid):
            values[target] += values[source]


def _alike(terms: Array) -> list[Integers]:
    """The places of each set of equal columns."""
    if not terms.size:
        return []
    order = np.lexsort(terms)
    return np.split(order, np.flatnonzero(np.diff(terms[:, order]).any(axis=0)) + 1)


def _blended(memory: dict[str, Any], other: dict[str, Any], share: Array) -> dict[str, Any]:
    """Numbers count by the pensions that they belong to. What one side lacks counts as zero."""
    blended = other | memory
    for key, value in blended.items():
        if np.asarray(value).dtype.kind in "fiu":
            ours = memory.get(key, 0.0)
            blended[key] = ours + share * (other.get(key, 0.0) - ours)
    return blended
