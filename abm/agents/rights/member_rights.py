"""The pension rights of members and their partners."""

from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from ...base.amounts import (
    Amount,
    Array,
    Integers,
    Marks,
    Mask,
    anywhere,
    per_scenario,
    quotient,
    some,
)
from ...base.state import Stateful
from ..people.deaths import Deaths
from ..people.holdings import Holdings
from ..people.notes import Shares
from .prices import own_prices, timing
from .tranches import CONTINGENT, DEFERRED, IN_PAYMENT

if TYPE_CHECKING:
    from ..people.roster import Roster
    from ..stage import Stage

_FAR_FROM_ONE = 1e30


class MemberRights(Stateful):
    """Each cohort has holdings, with its members and then their partners.

    Indexation is the same for all, so it changes `level` alone: rights are holdings times that.
    Under final pay, those who accrue hold rights that follow their own pay, the same in all
    scenarios. They join the indexed ones when accrual stops.
    """

    by_scenario = ("level",)

    def __init__(self, model: "Stage") -> None:
        self._model = model
        self.holdings: dict[int, Holdings] = {}  # by birth year
        self.level = np.ones((2, model.scenarios))  # the real one, and that without cuts
        self.pay_linked = np.zeros(len(model.scheme.members))
        self.exchanged = False  # whether some have been, on terms that differ by scenario
        self._groups: dict[bool, tuple[Integers, Integers]] = {}

    @cached_property
    def _roster(self) -> "Roster":
        return self._model.members.roster

    # Reading.

    def of_members(self, born: int, rows: Integers) -> Array:
        """By row and scenario, within one cohort."""
        if born not in self.holdings:
            return np.zeros((len(rows), self._model.scenarios))
        held = self.holdings[born].values(rows - self._roster.spans[born].start)
        return np.asarray(held * self.level[0] + self.pay_linked[rows, None])

    def if_now(self, rows: Integers) -> Array:
        """By row: what a euro of rights becomes as a pension from the start of the coming year."""
        scheme, ages = self._model.scheme, self._ages(rows)[0]
        partners = self._partner_prices(rows, closing=True)
        later, now = (self._own_prices(age, True)[ages] for age in (scheme.retirement_age, 0))
        factors = quotient(later + partners, now + partners, otherwise=1.0)
        return np.where(self._roster.retired[rows, None], 1.0, factors)

    def of_cohort(self, born: int) -> Amount:
        if (held := self.holdings.get(born)) is None:
            return 0.0
        weights, span = self._roster.weights, self._roster.spans[born]
        linked = weights[0, span] @ self.pay_linked[span]
        return np.asarray(held.total(weights.take(held.holders)) * self.level[0] + linked)

    def tranches(self, spare_rows: int) -> tuple[Integers, Array] | None:
        """The first fields of `Tranches`, and the last two above some rows that are left open."""
        if not self.holdings:
            return None
        model, roster = self._model, self._roster
        span = roster.span(min(self.holdings), max(self.holdings))
        (groups, traits), weights = self._grouped(), roster.weights[:, span]
        # Each member has up to three claims: their own, the partner's to come, and the partner's.
        claims = [(groups[0, span] + roster.retired[span], weights[0])]
        if roster.has_partners:
            cover = model.scheme.partner_share * roster.cover(span)
            claims += [
                (groups[1, span], weights[0] * cover),
                (groups[2, span], weights[1] * roster.widowed[span]),
            ]
        ids, weights = (np.array(each) for each in zip(*claims, strict=True))
        holds = np.zeros(len(roster.birth_years), dtype=bool)
        holds[np.searchsorted(roster.birth_years, list(self.holdings))] = True
        holds = holds[np.searchsorted(roster.birth_years, traits[0])]
        used = (np.bincount(ids.ravel(), weights.ravel(), traits.shape[1]) > 0) & holds
        if not used.any():
            return None
        born, kind, own_born, sex, partner_born, partner_sex = traits[:, used]
        places = np.cumsum(used)[ids] - 1
        with_spare = np.empty((2, spare_rows + len(born), model.scenarios))
        totals, level = with_spare[:, : len(born)], self.level[:, None]
        starts = np.flatnonzero(np.diff(born, prepend=-1)).tolist()
        for start, stop in pairwise([*starts, len(born)]):
            held, own = self.holdings[born.item(start)], roster.spans[born.item(start)]
            members = slice(own.start - span.start, own.stop - span.start)
            by_holder = _by_holder(
                places[:, members] - start, weights[:, members], stop - start, held
            )
            np.multiply(held.total(by_holder, slice(None)), level, out=totals[:, start:stop])
        if (linked := self.pay_linked[span]).any():
            sums = np.bincount(
                np.maximum(places[:2], 0).ravel(), (weights[:2] * linked).ravel(), len(born)
            )
            totals += sums[:, None]
        if roster.beyond is not None and (later := np.flatnonzero(kind == CONTINGENT)).size:
            # Partners of one age and sex have fared alike, so any of them can stand for all.
            rows = np.zeros(len(born), dtype=np.int64)
            claiming = np.flatnonzero(weights[1])
            rows[places[1, claiming]] = span.start + claiming
            totals[:, later] *= roster.beyond_of(rows[later] + roster.size)
        cohorts = model.cohort_table.id[model.members.rows_of(born)]
        ages = roster.year - own_born, sex, roster.year - partner_born, partner_sex
        return np.array([cohorts, kind, *ages]), with_spare

    def pensions(self) -> tuple[Integers, Array] | None:
        """Those who work on past the scheme's age forgo this year's, and get more later."""
        if not self.holdings:
            return None
        model, roster = self._model, self._roster
        drawing = np.append(roster.retired, roster.widowed)
        some_draw = np.logical_or.reduceat(roster.retired | roster.widowed, roster.starts)
        paying = [born for born in roster.birth_years[some_draw].tolist() if born in self.holdings]
        weights = roster.weights.ravel() * drawing
        held = [self.holdings[born] for born in paying]
        model.member_notes.pensions(Shares(held, self.level[0]))
        euros = np.array([each.total(weights[each.holders]) for each in held])
        late = ~roster.retired & (roster.born <= model.year - model.scheme.retirement_age)
        if late.any():
            prices = self._own_prices(0, closing=False)
            self._reprice(np.flatnonzero(late), prices, prices - 1, closing=False)
        if not paying:
            return None
        return model.members.rows_of(np.array(paying)), euros * self.level[0]

    def closing_prices(self) -> Array:
        """By person, and by scenario or for all: what a euro of their rights is worth at the fixed
        rate, if they are alive."""
        scheme, roster = self._model.scheme, self._roster
        ages, partner_ages = self._ages(np.arange(roster.size))
        deferred, paid = (self._own_prices(age, closing=True) for age in (scheme.retirement_age, 0))
        own = np.where(roster.retired[:, None], paid[ages], deferred[ages])
        partners = self._partner_prices(np.arange(roster.size), closing=True)
        return np.concatenate([own + partners, paid[partner_ages]])

    def settled_holdings(self) -> dict[int, Holdings]:
        """In euros, and not in those times `level`."""
        self._settle_level()
        return self.holdings

    # Changing.

    def bring_in(self, roster: "Roster", rights: Array) -> None:
        """What members have from before the run."""
        self._roster = roster
        linked = ~roster.retired & self._model.scheme.follows_pay
        for born in np.unique(roster.born[rights > 0]).tolist():
            span = roster.spans[born]
            self._add(born, rights[span], 1.0, linked[span], only=None)

    def index(self, factor: Amount, in_full: Amount) -> None:
        if self.holdings:
            self.level = self.level * [
                per_scenario(each, self.level.shape[1]) for each in (factor, in_full)
            ]
            if not 1 / _FAR_FROM_ONE < self.level.min() <= self.level.max() < _FAR_FROM_ONE:
                self._settle_level()

    def catch_up(self, shares: dict[int, Array]) -> None:
        """By the id of a cohort: the share of its arrears that it gets back."""
        in_full = self.level[1] / self.level[0]
        for cohort in self._model.cohorts:
            if (share := shares.get(cohort.unique_id)) is not None:
                self.holdings[cohort.birth_year].mix(1 - share, share * in_full)

    def prepare_accrual(self, cohorts: Integers) -> tuple[Array, Amount]:
        """By cohort: the base that accrues, with the partner's pension as a part of the member's,
        and any back service. Rows of head counts mean nothing."""
        model, roster = self._model, self._roster
        named = model.cohort_table.named[cohorts]
        if not named.any():
            return np.zeros((len(cohorts), 1)), 0.0
        born = model.cohort_table.birth_year[cohorts[named]]
        span = roster.span(born[0], born[-1])
        weights = roster.weights[0, span]
        if roster.has_partners:
            rows = np.arange(span.start, span.stop)
            by_age = self._own_prices(model.scheme.retirement_age, closing=False)
            own = by_age[self._ages(rows)[0]]
            with_partners = 1 + quotient(self._partner_prices(rows, closing=False), own)
            if with_partners.shape[1] > 1:
                by_scenario = with_partners * (weights * roster.accrual_base[span])[:, None]
                return self._by_cohort(span, by_scenario, cohorts), 0.0  # final pay has no risk
            weights = weights * with_partners[:, 0]
        covered = self._by_cohort(span, weights * roster.accrual_base[span], cohorts)
        if not (linked := self.pay_linked[span]).any():
            return covered, 0.0
        before, after = np.zeros((2, len(cohorts), 1))
        before[named, 0] = model.members.by_cohort(span, weights * linked, cohorts[named])
        linked *= roster.base_growth[span]
        after[named, 0] = model.members.by_cohort(span, weights * linked, cohorts[named])
        return covered, after - before * (1 + model.fund.indexation)

    def accrue(self, cohorts: Integers, rates: Amount) -> None:
        model, roster, table = self._model, self._roster, self._model.cohort_table
        if not roster.size:
            return
        linked = roster.accruing(slice(None)) & model.scheme.follows_pay
        places = np.flatnonzero(table.named[cohorts])
        by_cohort = (
            rates if isinstance(rates, np.ndarray) and rates.ndim == 2 else [rates] * len(cohorts)
        )
        for place, born in zip(
            places.tolist(), table.birth_year[cohorts[places]].tolist(), strict=True
        ):
            span, rate = roster.spans[born], by_cohort[place]
            self._add(born, roster.accrual_base[span], rate, linked[span], roster.in_the_fund(born))

    def unlink(self, span: slice, which: Mask) -> None:
        """These members' rights stop following their pay."""
        if (rows := span.start + np.flatnonzero(which & (self.pay_linked[span] != 0))).size:
            self._unlink(rows)

    def bequeath(self, deaths: Deaths) -> None:
        left = deaths.left
        for born, held in self.holdings.items() if deaths.differ or left.any() else ():
            span = self._roster.spans[born]
            size, givers = span.stop - span.start, np.flatnonzero(left[span])
            if deaths.differ:  # the bequest comes from the old holdings, and is not shifted itself
                shifts = deaths.shifts(held.holders)
                held.scale(shifts)
            if len(givers):
                shares = deaths.left_by(span.start + givers)
                held.pass_on(
                    givers, size + givers, shares / shifts[givers] if deaths.differ else shares
                )
            if (linked := left[span] * self.pay_linked[span]).any():
                held.deposit(np.append(np.zeros(size), linked), 1 / self.level)

    def retire(self, rows: Integers, closing: bool) -> None:
        """Their rights keep their value, as a pension that starts now."""
        if self.holdings:
            scheme = self._model.scheme
            self._unlink(rows[self.pay_linked[rows] != 0])
            prices = (self._own_prices(age, closing) for age in (scheme.retirement_age, 0))
            self._reprice(rows, *prices, closing=closing)
            for _, held in self._of(rows):
                held.compact()

    def rescale(self, rows: Integers, factors: Array) -> None:
        """By row and scenario, for pensioners of one cohort."""
        ((span, held),) = self._of(rows)
        held.withdraw(rows - span.start, 1 - factors)
        self.exchanged = True

    def follow_rows(self, origins: Integers) -> None:
        self.pay_linked, self._groups = self.pay_linked[origins], {}

    def reprice_deferred(self, old: Array, new: Array) -> None:
        if self.holdings:
            self._reprice(
                np.flatnonzero(self._roster.present & ~self._roster.retired), old, new, closing=True
            )

    def _add(
        self, born: int, amounts: Array, rate: Amount, linked: Mask, only: Marks | None
    ) -> None:
        roster = self._roster
        span = roster.spans[born]
        if born not in self.holdings:
            members = np.arange(span.start, span.stop)
            persons = (
                np.append(members, members + roster.size)
                if roster.alive[1, span].any()
                else members
            )
            self.holdings[born] = Holdings(persons, self._model.scenarios, versions=2)
        held = self.holdings[born]
        if some(linked):
            self.pay_linked[span] += linked * amounts * rate
            amounts = ~linked * amounts
        if anywhere(amounts):
            self._deposit(held, amounts, rate / self.level, only)

    def _deposit(
        self, held: Holdings, by_member: Array, per_euro: Array, only: Marks | None = None
    ) -> None:
        if len(held.holders) > len(by_member):
            by_member = np.append(by_member, np.zeros(len(by_member)))
            only = None if only is None else np.vstack([only, only], dtype=np.float64)
        held.deposit(by_member, per_euro, only)

    def _unlink(self, rows: Integers) -> None:
        amounts = np.zeros(self._roster.size)
        amounts[rows], self.pay_linked[rows] = self.pay_linked[rows], 0.0
        for span, held in self._of(rows):
            self._deposit(held, amounts[span], 1 / self.level)

    def _reprice(self, rows: Integers, old: Array, new: Array, *, closing: bool) -> None:
        """Keep the value of these rights, partner's pension included, at new prices by age."""
        ages = self._ages(rows)[0]
        if not (changes := (old[ages] != new[ages]).any(axis=1)).any():
            return
        rows, ages = rows[changes], ages[changes]
        partners = self._partner_prices(rows, closing)
        factors = quotient(old[ages] + partners, new[ages] + partners, otherwise=1.0)
        self.pay_linked[rows] *= factors[:, 0]
        for span, held in self._of(rows):
            own = (rows >= span.start) & (rows < span.stop)
            by_holder = np.ones((len(held.holders), factors.shape[1]))
            by_holder[rows[own] - span.start] = factors[own]
            held.scale(by_holder)

    def _settle_level(self) -> None:
        for held in self.holdings.values():
            held.grow(self.level)
        self.level = np.ones_like(self.level)

    def _of(self, rows: Integers) -> list[tuple[slice, Holdings]]:
        """The cohorts of these members, as far as they hold rights."""
        years = (
            born for born in np.unique(self._roster.born[rows]).tolist() if born in self.holdings
        )
        return [(self._roster.spans[born], self.holdings[born]) for born in years]

    def _ages(self, rows: Integers) -> tuple[Integers, Integers]:
        roster, beyond = self._roster, self._model.basis.last_age + 1
        own, partners = (roster.year - born[rows] for born in (roster.born, roster.partner_born))
        return np.clip(own, 0, beyond), np.clip(partners, 0, beyond)

    def _by_cohort(self, span: slice, values: Array, cohorts: Integers) -> Array:
        """Sums over those who take part, with zeros for head counts."""
        named = self._model.cohort_table.named[cohorts]
        totals = self._model.members.in_the_fund(span, values, cohorts[named])
        sums = np.zeros((len(cohorts), totals.shape[1]))
        sums[named] = totals
        return sums

    def _own_prices(self, from_age: int, closing: bool) -> Array:
        return own_prices(self._model.scheme, self._model.basis, from_age, closing)

    def _partner_prices(self, rows: Integers, closing: bool) -> Array:
        """By row, and by scenario or for all: for each euro of the member's own pension."""
        model, scheme = self._model, self._model.scheme
        if not (scheme.partner_share and self._roster.has_partners):
            return np.zeros((len(rows), 1))
        prices = model.basis.partners_at_rate(*self._ages(rows), scheme.valuation.discount_rate)
        cover = scheme.partner_share * self._roster.cover_by_scenario(rows)
        return np.asarray(cover * prices * (timing(scheme) if closing else 1.0))

    def _grouped(self) -> tuple[Integers, Integers]:
        """The tranche of each member's three claims, and by tranche what those in it share.

        The tranche for a member's pension in payment follows that for the deferred one.
        """
        roster, by_sex = self._roster, self._model.basis.by_sex
        if by_sex not in self._groups:
            born, partner_born, (sex, partner_sex) = (
                roster.born,
                roster.partner_born,
                roster.sexes * by_sex,
            )
            none = np.zeros_like(born)
            claims = [
                (born, none, born, sex, none, none, none + DEFERRED),
                (born, none + 1, born, sex, partner_born, partner_sex, none + CONTINGENT),
                (born, none + 2, partner_born, partner_sex, none, none, none + IN_PAYMENT),
                (born, none, born, sex, none, none, none + IN_PAYMENT),
            ]
            traits = np.concatenate(claims, axis=1)
            keys = np.ravel_multi_index(tuple(traits), tuple(traits.max(axis=1) + 1))
            _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
            self._groups[by_sex] = groups.reshape(4, -1)[:3], traits[[0, 6, 2, 3, 4, 5]][:, firsts]
        return self._groups[by_sex]


def _by_holder(tranches: Integers, weights: Array, count: int, held: Holdings) -> Array:
    """By tranche and holder, from the tranche and weight of each claim of each member."""
    if count == 1 and len(held.holders) == weights.shape[1]:
        return weights[:1]
    cells = np.maximum(tranches, 0) * len(held.holders) + np.arange(weights.shape[1])
    cells[2:] += len(held.holders) - weights.shape[1]
    sums = np.bincount(cells.ravel(), weights.ravel(), count * len(held.holders))
    return np.asarray(sums.reshape(count, -1), dtype=np.float64)
