"""What agents, events and records know of their model. `PensionModel` adds the order of a year."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, Protocol, TypeVar, cast

import mesa

from ..base.amounts import Amount, read_only
from ..base.errors import InputError
from ..base.state import Stateful
from ..money import balances
from ..money.ledger import Ledger
from ..policies.optional import CHOICES
from ..pricing import Basis, Trend
from ..scheme import Scheme
from ..world import Curve, Draws, MarketYear
from ..world.longevity import risk_of
from .buffer import Buffer
from .capital.pots import Pots
from .cohort import Cohort
from .cohort_table import CohortTable
from .fund import Fund
from .participant import Participant
from .people.base import People
from .people.colleagues import Colleagues
from .people.head_counts import HeadCounts
from .people.lookout import Lookout
from .people.named import NamedPeople
from .rights.held import Rights

if TYPE_CHECKING:
    from .people.notes import MemberNotes

A = TypeVar("A", bound=mesa.Agent)


class Surprise(Protocol):
    """What an event does to its year's market."""

    def alter(self, market: MarketYear) -> MarketYear: ...


class Stage(mesa.Model, Stateful):
    by_scenario = ("price_surprise", "full_indexation", "_earlier_surprise")
    from_users = ("market",)
    open_to_users = True

    member_notes: "MemberNotes"

    def __init__(self, scheme: Scheme, draws: Draws, audit: bool) -> None:
        _check_agents(scheme)
        super().__init__(rng=draws.seed)
        self.scheme = self.first_scheme = scheme
        self.draws, self.scenarios = draws, len(draws.scenarios)
        self.year = scheme.first_year - 1  # the last year that has started
        often_read = (
            scheme.members
            or scheme.reserve
            or scheme.options.hedge_share
            or risk_of(scheme.mortality)
        )
        long = self.scenarios * (scheme.last_year - self.year) >= balances.COMPILED_FROM
        self.ledger = Ledger(self.scenarios, audit, compiled=long and not often_read)
        self.market = scheme.market.opening()
        self.market_year = self.year  # the last year whose returns have been earned
        self.surprises: list[Surprise] = []  # what this year's events do to the market
        self.trend = Trend(scheme.mortality, self.year, self.scenarios)
        self.census = scheme.census_after(None)
        # Where the market has inflation: prices over those that `wages` plans for. Pay follows.
        self.price_surprise: Amount = 1.0
        self._earlier_surprise: Amount = 1.0
        self.full_indexation: Amount = self.census.full_indexation
        self._flat_curve: Curve | None = None
        self._agents_made = 0
        self.stepping = True  # False between years, when only the user's script can act
        self.lookout = Lookout(self)

        self.cohorts: list[Cohort] = []  # oldest first, as the rows of `cohort_table`
        self.cohort_table = CohortTable(self)
        self.pots, self.rights = Pots(self), Rights(self)
        self.head_counts, self.members = HeadCounts(self), NamedPeople(self)
        self.people: list[People] = [self.members] if scheme.members else []
        self.head_counts.admit()
        self.members.admit()
        self.fund = self.agent_class(Fund)(self)
        self.buffer = self.agent_class(Buffer)(self)

    # What there is to read.

    @property
    def basis(self) -> Basis:
        """That of the cohorts' latest birthdays, on which everything is priced."""
        return self.trend.basis

    def curve(self) -> Curve:
        """The latest zero curve."""
        if self.market.curve is None and self._flat_curve is None:
            self._flat_curve = Curve.flat(self.market.interest_rate)
        return cast(Curve, self.market.curve or self._flat_curve)

    @property
    def price_level(self) -> Amount:
        """At the start of this year, over that of the first."""
        opening = self.first_scheme.wages.price_level(self.scheme.first_year)
        return self.scheme.wages.price_level(self.year) / opening * self.price_surprise

    def participant(self, member: str) -> Participant:
        return self.members.participant(member)

    # A participant is made when it is first asked for, so these make the rest.

    @property  # type: ignore[misc]
    def agents(self) -> Any:
        self.members.make_participants()
        return super().agents

    @property
    def agents_by_type(self) -> Any:
        self.members.make_participants()
        return super().agents_by_type

    @property
    def agent_types(self) -> list[type]:
        return list(self.agents_by_type)

    @cached_property
    def colleagues(self) -> Colleagues:
        return Colleagues(self.scheme, self.members.roster)

    def note_by_hand(self, member: str, action: str, arguments: dict[str, Any]) -> None:
        """The user's script has acted for a member."""

    def agent_class(self, kind: type[A]) -> type[A]:
        return next((each for each in self.scheme.agents if issubclass(each, kind)), kind)

    def reserve_ids(self, count: int) -> int:
        """Returns the first of them."""
        self._agents_made += count
        return self._agents_made - count + 1

    # Changes in mid-run.

    def reform(self, **changes: Any) -> None:
        self.switch_to(self.scheme.reformed(**changes))

    def switch_to(self, scheme: Scheme, *, compensated: bool = False) -> None:
        """Go on under a `reformed` scheme. `compensated` rights keep their value at a new age."""
        before = self.scheme
        if scheme.wages is not before.wages:
            scheme = scheme.replace(wages=scheme.wages.continuing(before.wages, self.census.year))
        oldest = max((people.oldest() for people in self.people), default=0)
        if oldest >= scheme.mortality.last_age and scheme.mortality is not before.mortality:
            raise InputError(
                f"The new life table ends at {scheme.mortality.last_age}, but a cohort of "
                f"{oldest} lives on. Use a table that reaches further."
            )
        self.scheme = scheme
        self.trend.follow(scheme.mortality)
        if self.census.year < self.year:
            self._follow_prices()
        if scheme.partner_share != before.partner_share:
            self.members.owners.cover_partners(before.partner_share)
        for part in CHOICES:
            if getattr(scheme, part) is None and getattr(before, part) is not None:
                self.members.plans.withdraw(part)
        self.fund.book.reform(before, compensated)

    # The world moves on.

    def start_year(self) -> None:
        self.year += 1
        self.surprises = []
        self._earlier_surprise = self.price_surprise
        self._follow_prices()

    def take_census(self) -> None:
        self.census = self.scheme.census_after(self.census)
        self.full_indexation = self.census.full_indexation
        if self.market.inflation is not None and self.scheme.indexation is not None:
            surprise = self._inflation_surprise()
            self.full_indexation = read_only((1 + self.full_indexation) * surprise - 1)

    def move_market(self, market: MarketYear) -> None:
        for surprise in self.surprises:
            market = surprise.alter(market)
        self.market, self.market_year, self._flat_curve = market, self.year, None
        if market.discount_factor is None:
            self.ledger.discount = self.ledger.discount / (1 + market.safe_return)
        else:
            self.ledger.discount = self.ledger.discount * market.discount_factor

    def _follow_prices(self) -> None:
        self.price_surprise = self._earlier_surprise * self._inflation_surprise()

    def _inflation_surprise(self) -> Amount:
        """Last year's rise in prices over the planned one, as a factor."""
        if self.market.inflation is None or self.year == self.scheme.first_year:
            return 1.0
        level = self.scheme.wages.price_level
        return (1 + self.market.inflation) * (level(self.year - 1) / level(self.year))


def _check_agents(scheme: Scheme) -> None:
    kinds = (Cohort, Fund, Buffer)
    classes = [each for each in scheme.agents if isinstance(each, type)]
    taken = [kind for kind in kinds for each in classes if issubclass(each, kind)]
    if len(set(taken)) != len(scheme.agents):
        raise InputError("agents takes at most one subclass each of Cohort, Fund and Buffer.")
