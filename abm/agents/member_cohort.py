"""The members of one birth year, each with a life of their own."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import mesa
import numpy as np

from ..base.amounts import Amount, Array, Integers, Mask, anywhere, ratio
from ..money.ledger import THE_PAST, Purpose
from ..policies import Saver
from ..policies.liabilities import Kind, Tranche, annuity_prices
from . import fate
from .cohort import Cohort
from .holdings import Holdings, open_holdings
from .member_capital import MemberCapital, Pool
from .member_rights import MemberRights
from .roster import Job, Roster

if TYPE_CHECKING:
    from ..model import PensionModel


class MemberCohort(Cohort):
    """Its totals are the sums over its participants, who hold their own capital and rights."""

    same_in_all_scenarios = ("_newly_retired", "_first_paid", "_retired_before")

    def __init__(self, model: "PensionModel", birth_year: int) -> None:
        super().__init__(model, "members", birth_year)
        scheme = model.scheme
        self.roster = Roster(scheme, birth_year, model.census, model.draws.seed)
        size = len(self.roster.count)
        # By member and scenario, under voluntary participation: who is still in.
        self.taking_part: Mask | None = None
        if scheme.voluntary:
            self.taking_part = np.ones((size, model.scenarios), dtype=bool)
        self.capital, self.accrued = MemberCapital(self), MemberRights(self)
        self.participants = [scheme.participant(self, row) for row in range(size)]
        self._steps_participants = scheme.participant.step is not mesa.Agent.step
        self._accrual_rate: Amount = 0.0
        self._newly_retired: list[Integers] = []  # whose first pension is yet to be noted
        self._first_paid: list[Integers] = []  # this year
        self._retired_before: Integers = np.flatnonzero(self.roster.retired)  # the run
        self._bring_in_the_past()

        ages = range(max(model.year, scheme.first_year) - birth_year, scheme.mortality.last_age + 1)
        for event in fate.careers(self.roster, scheme.lives, ages):
            model.calendar.add(event, first=True)
        self.mortality_edition = 0
        self.draw_deaths()

    @property
    def finished(self) -> bool:
        if self.age >= self.model.scheme.mortality.last_age or not self.roster.alive.any():
            return True
        return self.settled and self.accrued.holdings is None and not self.capital.retired

    def draw_deaths(self) -> None:
        """Under the scheme's present life table, which voids any earlier dates."""
        scheme = self.model.scheme
        self.mortality_edition += 1
        if scheme.lives.deaths == "drawn":
            for event in fate.deaths(
                self.roster, scheme.mortality, self.age, self.mortality_edition
            ):
                self.model.calendar.add(event, first=True)

    def step(self) -> None:
        """Grow a year older, take in who has died, and earn."""
        census, roster = self.model.census, self.roster
        self.premium = self.accrual = self.pension = self.refund = 0.0
        if self._steps_participants:
            for row in np.flatnonzero(roster.alive[0]).tolist():
                self.participants[row].step()
        self._pass_on_deaths()
        self._standard_base += float(census.standard_base[census.row(self.age)])
        self.accrued.unlink(~roster.accruing | (not self.model.scheme.follows_pay))

    def work(self) -> None:
        """Earn, once it is known who retires at the start of this year."""
        if not self.settled or self.roster.pay.any():
            self.roster.earn(self.model.census, self.age)
        self.count()

    @property
    def people(self) -> float:
        return float(self.roster.weights[0].sum())

    def count(self) -> None:
        roster, weights = self.roster, self.roster.weights[0]
        self.head_count = float(weights @ roster.at_work)
        surprise = self.model.price_surprise if self.head_count else 1.0
        self.wages = float(weights @ roster.pay) * surprise
        self.base = self._in_the_fund(weights * roster.base) * surprise

    def new_holdings(self, versions: int, rows: Integers) -> Holdings:
        years = max(self.model.scheme.retirement_age - self.age, 0) + 8
        like, by_scenario = self.roster.alive[:, rows], self.taking_part is not None
        return open_holdings(versions, like, self.model.scenarios, years, by_scenario)

    def remove(self) -> None:
        for participant in self.participants:
            participant.remove()
        self.model.former_cohorts[self.birth_year] = self.model.member_cohorts.pop(self.birth_year)
        self.capital, self.accrued = MemberCapital(self), MemberRights(self)
        super().remove()

    # Rights.

    def tranches(self) -> list[Tranche]:
        return self.accrued.tranches()

    def index(self, factor: Amount, in_full: Amount) -> None:
        if self.accrued.holdings:
            self.accrued.holdings.grow(factor, in_full)

    def catch_up(self, share: Array) -> None:
        if self.accrued.holdings:
            behind = sum(each.full_rights - each.rights for each in self.tranches()) > 0
            self.accrued.holdings.catch_up(share * behind)

    def compensate(self, old_age: int) -> None:
        old, new = (annuity_prices(self.model.scheme, age).closing for age in (old_age, 0))
        prices = (old["deferred"], new["deferred"], new["contingent"])
        self.accrued.reprice(~self.roster.retired, *(each[self.age] for each in prices))

    def prepare_accrual(self, rate: Amount) -> Amount:
        """Counts the accrual of the disabled, back service, and the partner's pension."""
        scheme, roster = self.model.scheme, self.roster
        prices = annuity_prices(scheme).opening
        partners = (
            scheme.partner_share * prices["contingent"][self.age] / prices["deferred"][self.age]
        )
        weights = roster.weights[0] * (1 + partners * roster.partner_alive)
        before, after = self.accrued.follow_pay(weights)
        back_service = after - before * (1 + self.model.fund.indexation) if before else 0.0
        covered = self._in_the_fund(weights * roster.accrual_base) * self.model.price_surprise
        return back_service + rate * covered

    def pay_premium(self, rate: Amount, accrual_rate: Amount | None) -> None:
        model, roster = self.model, self.roster
        saved = self._pay_in(rate * self.base, to_fund=accrual_rate is not None)
        rate = rate * model.price_surprise  # the roster's pay is at planned prices
        model.member_log.premiums(self, rate)
        covered = self._in_the_fund(roster.weights[0] * roster.accrual_base)
        if accrual_rate is not None:
            self._accrual_rate = accrual_rate * model.price_surprise
            self.accrual = self._accrual_rate * covered
            return
        paying = self._in_the_fund(roster.weights[0] * roster.base)
        if np.any(waived := saved * rate * (covered - paying)):
            model.fund.bear(self, Purpose.DISABILITY, waived)
        self.capital.deposit(roster.accrual_base, saved * rate)
        roster.saved[0] += roster.accrual_base

    def accrue(self) -> None:
        linked = self.roster.accruing & self.model.scheme.follows_pay
        self.accrued.add(self.roster.accrual_base, self._accrual_rate, self.taking_part, linked)

    def draw_pension(self, assigned: Amount | None) -> None:
        log, roster, holdings = self.model.member_log, self.roster, self.accrued.holdings
        self._first_paid, self._newly_retired = self._newly_retired, []
        for pool in self.capital.retired:
            saver = pool.pensioner(self.model.fund.pool_result)
            each = self._withdraw(pool, self.model.scheme.payout.yearly, saver)
            pool.note_drawn(each)
            pool.note_pension(each)
        if holdings:
            paid = self.accrued.weights(roster.alive)["in payment"]
            if paid.any():
                self.pay_out(holdings.total(paid * roster.count)[0], from_fund=True)
                log.pensions(self, slice(None), holdings, paid, 1.0)
            for rows in self._first_paid or [self._retired_before]:
                self.note_outcomes(rows, holdings, 1.0, local=False)
            if self.age >= self.model.scheme.retirement_age and not self.settled:
                # Those who work on forgo this year's pension, and get more later.
                prices = annuity_prices(self.model.scheme).opening
                price, partners = prices["deferred"][self.age], prices["contingent"][self.age]
                self.accrued.reprice(~roster.retired, price, price - 1, partners)

    def note_outcomes(self, rows: Integers, holdings: Holdings, each: Amount, local: bool) -> None:
        """Of a pension that is paid now, if it is one that is reported."""
        if rows.size:
            first = any(rows[0] in batch for batch in self._first_paid)
            earlier = rows[0] in self._retired_before
            self.model.member_log.pension(self, rows, holdings, each, local, first, earlier)

    def has_drawn(self, rows: Integers) -> bool:
        """Whether these retired members have had a pension before."""
        new = any(rows[0] in batch for batch in self._newly_retired)
        return not new or rows[0] in self._retired_before

    def expected_base(self) -> Amount:
        base = self.roster.weights[0] * self._expected_bases()
        return self._in_the_fund(base) * self.model.price_surprise

    def convert(self, prices: Mapping[Kind, Array], compensation: Amount) -> None:
        roster, before = self.roster, self.capital.total(self.roster.alive)
        self.accrued.unlink(np.ones(len(roster.count), dtype=bool))
        if self.accrued.holdings:
            kinds = self.accrued.weights(np.ones_like(roster.alive))
            self.capital.absorb(self.accrued.holdings, prices, kinds)
            self.accrued.holdings, roster.saved[:] = None, roster.earned
        if anywhere(compensation) and (bases := self._expected_bases()).any():
            self.capital.deposit(bases, compensation * self.model.price_surprise)
        if anywhere(received := self.capital.total(roster.alive) - before):
            self.saves = True
            self.model.ledger.transfer(self.model.fund, self, Purpose.CONVERSION, received)

    def _expected_bases(self) -> Array:
        roster = self.roster
        starting = (roster.job == Job.WAITING) & (roster.entry_age <= self.age + 1)
        accruing = roster.accruing | (starting & ~roster.retired)
        return np.asarray(
            accruing * roster.part_time * self._standard_base_to_come(roster.relative_pay)
        )

    def take_refund(self, amount: Amount) -> None:
        super().take_refund(amount)
        rate = -ratio(amount, self.base, otherwise=0.0)
        self.model.member_log.premiums(self, rate * self.model.price_surprise)

    # Capital.

    def pots(self) -> Sequence[Pool]:
        return list(self.capital.pools())

    @property
    def sharing_capital(self) -> Array:
        saving = self.capital.saving
        return (
            np.zeros(self.model.scenarios) if saving is None else saving.total(saving.taking_part)
        )

    @property
    def careers_saved(self) -> Amount:
        return self._careers(~self.roster.retired)

    def note_return(self) -> None:
        market, share = self.model.market, self.equity_share
        self.capital.grow(1 + (share * market.equity_return + (1 - share) * market.bond_return))

    def note_share(self, weight: Amount, per_euro: Amount) -> None:
        if saving := self.capital.saving:
            saving.holdings.grow(1 + weight * per_euro, only=saving.taking_part)

    # Retiring.

    def careers_retiring(self, closing: bool) -> Amount | None:
        if self.settled or not (due := self._due(closing)).any():
            return None
        return self._careers(due)

    def retire(self, closing: bool, from_buffer: Amount) -> None:
        model, roster, due = self.model, self.roster, self._due(closing)
        rows, careers = np.flatnonzero(due), self._careers(due)
        if roster.years_worked[rows].any():
            members = self.standard_members(rows) * model.price_surprise
            self.retirement_price += model.ledger.discount * members
        self.accrued.unlink(due)
        prices = annuity_prices(model.scheme)
        now = prices.closing if closing else prices.opening
        kinds: tuple[Kind, ...] = ("deferred", "in payment", "contingent")
        self.accrued.reprice(rows, *(now[kind][self.age] for kind in kinds))
        self._note_retirement(rows, closing)
        if pool := self.capital.split_off(rows):
            self._settle(pool, careers, from_buffer * careers)
            level = pool.level / model.price_surprise
            model.member_log.outcome("member_capital", self, rows, pool.holdings, level, local=True)
            self._take_lump_sum(pool, price=prices.opening["in payment"][self.age + closing])

    def _due(self, closing: bool) -> Mask:
        census = self.model.census
        scheme_age = census.settled_from + 1 if closing else census.retired_from
        if self.age >= self.model.scheme.mortality.last_age:
            return ~self.roster.retired
        return self.roster.due(self.age + closing, scheme_age)

    def _note_retirement(self, rows: Integers, closing: bool) -> None:
        level = self.model.scheme.wages.level(self.model.year + closing)
        self.roster.note_retirement(rows, self.age + closing, level)
        self.settled = bool(self.roster.retired.all())
        self._newly_retired.append(rows)

    def _settle(self, pool: Pool, careers: Amount, from_buffer: Amount) -> None:
        if np.any(careers):
            before = pool.total(pool.taking_part)
            passed_on = self.model.buffer.accepts(self._passed_on(before + from_buffer, careers))
            received = from_buffer - passed_on
            share = ratio(received, before, otherwise=0.0)
            self.model.ledger.transfer(self, self.model.buffer, Purpose.SHARING, -share * before)
            pool.holdings.grow(1 + share, only=pool.taking_part)

    def _take_lump_sum(self, pool: Pool, price: float) -> None:
        """It counts as the pension that it would buy."""
        scheme, log = self.model.scheme, self.model.member_log
        years_left = min(scheme.retirement_age - 1 - self.age, 0)
        saver = self.saver(pool.total, self.standard_members(pool.rows), years_left)
        each = self._withdraw(pool, scheme.payout.at_retirement, saver)
        if np.any(each):
            log.pensions(self, pool.rows, pool.holdings, self.roster.alive[:, pool.rows], each)
            log.pension(self, pool.rows, pool.holdings, each / (price or 1), True, True, False)
        if (np.any(each) and not np.any(pool.level)) or not pool.weights.any():
            self.capital.retired.remove(pool)

    def _withdraw(self, pool: Pool, rule: Callable[[Any], Amount], saver: Saver) -> Amount:
        each = pool.withdraw(amount := self._ask_payout(rule, saver, pool.total()))
        if np.any(each):
            self.pay_out(amount * (each != 0))
        return each

    # Counting.

    def _in_the_fund(self, amounts: Array) -> Amount:
        return float(amounts.sum()) if self.taking_part is None else amounts @ self.taking_part

    def _careers(self, who: Mask) -> Amount:
        saved = who * (self.roster.weights * self.roster.saved).sum(axis=0)
        return ratio(self._in_the_fund(saved), self._whole_career, otherwise=0.0)

    def standard_members(self, rows: Integers | slice) -> float:
        """How many standard members would have earned as much. Rules see one of them."""
        weights = self.roster.weights[:, rows]
        earned = float(np.vdot(weights, self.roster.earned[:, rows]))
        return (
            earned / self._standard_base if earned and self._standard_base else float(weights.sum())
        )

    def _investor(self) -> Saver:
        years_left = self.model.scheme.retirement_age - 1 - self.age
        if saving := self.capital.saving:
            return self.saver(saving.total, self.standard_members(saving.rows), years_left)
        return self.saver(
            self.account.euros, self.standard_members(slice(None)), min(years_left, -1)
        )

    def _pass_on_deaths(self) -> None:
        """The fund takes the difference between the table's deaths and the real ones."""
        model, roster, table_deaths = self.model, self.roster, 0.0
        if self.age < model.year - self.birth_year:
            table_deaths = model.scheme.mortality.death_probabilities[self.age]
            living = roster.living(model.scheme.mortality, self.age)
            roster.survival *= living
            if model.scheme.lives.deaths == "expected":
                roster.alive *= living
            self.age += 1
        if table_deaths or (roster.alive != roster.alive_last_year).any():
            bequests = model.scheme.partner_share * (roster.alive_last_year[0] - roster.alive[0])
            self.accrued.bequeath(bequests)
            roster.earned[1:] += bequests * roster.earned[0]
            roster.saved[1:] += bequests * roster.saved[0]
            if self.saves:
                before = self.capital.total(roster.alive_last_year)
                self.capital.pass_on_deaths(bequests, table_deaths)
                change = self.capital.total(roster.alive) - before
                model.fund.bear(self, Purpose.MORTALITY, change)
        roster.alive_last_year = roster.alive.copy()

    def _bring_in_the_past(self) -> None:
        model, roster = self.model, self.roster
        capital, rights = (
            model.scheme.members.column(name)[roster.positions]
            for name in ("capital", "accrued_pension")
        )
        roster.earned[0] = roster.relative_pay * roster.part_time * self._base_before_the_run
        retired, roster.retired = roster.retired, np.zeros(len(capital), dtype=bool)
        if capital.any():
            self.saves = True
            self.capital.deposit(capital, 1.0)
            roster.saved[0] = roster.earned[0] * (capital > 0)
            model.ledger.transfer(THE_PAST, self, Purpose.OPENING, float(roster.count @ capital))
        if rights.any():
            self.accrued.add(rights, 1.0, None, ~retired & model.scheme.follows_pay)
        if retired.any():
            self._note_retirement(np.flatnonzero(retired), closing=True)
            self.capital.split_off(np.flatnonzero(retired))
