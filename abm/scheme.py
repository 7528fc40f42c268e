"""A scheme: the world, the rules and the events that together define a run."""

import dataclasses
import math
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cache
from numbers import Real
from typing import Any, Literal, Self

from . import policies as rules
from .agents import Participant
from .base import limits
from .base.errors import InputError, unknown_name, whole_number
from .base.state import Shared
from .events.calendar import Event, Reform, risk_neutral
from .policies.liabilities import LiabilitiesRule
from .world import (
    Career,
    Inflow,
    LifeTable,
    Lives,
    Market,
    Members,
    Population,
    SteadyCareer,
    Wages,
)

# The protocol that each replaceable part must follow.
PROTOCOLS: dict[str, type] = {
    "market": Market,
    "population": Population,
    "career": Career,
    "premium": rules.PremiumRule,
    "accrual": rules.AccrualRule,
    "liabilities": LiabilitiesRule,
    "indexation": rules.IndexationRule,
    "catch_up": rules.CatchUpRule,
    "refund": rules.RefundRule,
    "valuation": rules.ValuationRule,
    "investment": rules.InvestmentRule,
    "life_cycle": rules.LifeCycleRule,
    "sharing": rules.SharingRule,
    "buffer": rules.BufferRule,
    "reserve": rules.ReserveRule,
    "payout": rules.PayoutRule,
    "participation": rules.ParticipationRule,
}
OPTIONAL = {"population", "accrual", "indexation", "catch_up", "refund", "reserve"}
_FIXED_AT_START = {
    "first_year",
    "last_year",
    "valuation_year",
    "cash_flows",
    "members",
    "lives",
    "participant",
    "participation",
    "opening",
    "liabilities",
    "events",
}
_no_members = cache(Members)  # checking even an empty table takes 20 ms


@dataclass(frozen=True, kw_only=True)
class Scheme(Shared):
    """Everything that a run needs, apart from the number of scenarios and the seed.

    With an `accrual` rule, premiums go to the fund and earn pension rights (defined benefit).
    Without one, they stay in the cohort's personal capital (defined contribution).
    """

    first_year: int
    last_year: int
    valuation_year: int | None = None  # generational accounts start here; default the first year
    cash_flows: Literal["start", "end"] = "start"  # before or after the year's return

    market: Market
    mortality: LifeTable
    wages: Wages = field(default_factory=Wages)
    career: Career = field(default_factory=SteadyCareer)
    population: Population | None = field(default_factory=Inflow)
    members: Members = field(default_factory=_no_members)  # or a list of Member, or a DataFrame
    lives: Lives = field(default_factory=Lives)
    participant: type[Participant] = Participant
    partner_share: float = 0.7  # of a member's pension, that a surviving partner gets
    retirement_age: int = 65
    opening: rules.Opening | None = None
    costs: float = 0.0  # euros a year from the fund's assets, at the base year's wage level
    costs_per_member: float = 0.0  # the same, for each living person
    ambition: Literal["wages", "prices"] = "wages"  # what full indexation follows

    premium: rules.PremiumRule
    accrual: rules.AccrualRule | None = None
    liabilities: LiabilitiesRule = field(default_factory=rules.CohortRights)
    indexation: rules.IndexationRule | None = None
    catch_up: rules.CatchUpRule | None = None
    refund: rules.RefundRule | None = None
    valuation: rules.ValuationRule = field(default_factory=lambda: rules.FixedRate(discount_rate=0))
    investment: rules.InvestmentRule = field(default_factory=lambda: rules.FixedMix(equity=0))
    life_cycle: rules.LifeCycleRule = field(default_factory=lambda: rules.FixedMix(equity=0))
    sharing: rules.SharingRule = field(default_factory=rules.NoSharing)
    buffer: rules.BufferRule = field(default_factory=rules.SpreadOverSavers)
    reserve: rules.ReserveRule | None = None  # takes the place of the buffer rule
    payout: rules.PayoutRule = field(default_factory=rules.LumpSum)
    participation: rules.ParticipationRule = field(default_factory=rules.Compulsory)

    events: tuple[Event, ...] = ()

    under_way: bool = field(default=False, repr=False)  # set by `reformed`

    def __new__(cls, **parts: Any) -> Self:
        names = [part.name for part in dataclasses.fields(cls)]
        for name in parts.keys() - names:
            raise InputError(unknown_name("part of a scheme", name, names))
        return super().__new__(cls)

    def __post_init__(self) -> None:
        for name, protocol in PROTOCOLS.items():
            if name not in OPTIONAL or getattr(self, name) is not None:
                _check_protocol(name, getattr(self, name), protocol)
        _check_type("mortality", self.mortality, LifeTable)
        _check_type("wages", self.wages, Wages)
        _check_type("lives", self.lives, Lives)
        _check_type("events", self.events, tuple, list)
        object.__setattr__(self, "events", tuple(self.events))
        if not isinstance(self.members, Members):
            object.__setattr__(self, "members", Members(self.members))
        self._check_fund()
        self._check_dates()
        if self.wages.base_year is None:
            object.__setattr__(self, "wages", self.wages.replace(base_year=self.first_year))
        if not self.under_way:
            self._check_members()
        self._check_events()

    def replace(self, **changes: Any) -> Self:
        """A scheme with some parts swapped. This one stays as it is."""
        return dataclasses.replace(self, **changes)

    def reformed(self, **changes: Any) -> Self:
        """Like `replace`, for changes in mid-run."""
        for name in _FIXED_AT_START & changes.keys():
            raise InputError(f"{name} is fixed when a run starts, so a reform cannot change it.")
        scheme = self.replace(events=(), under_way=True, **changes)
        if scheme.career.entry_age != self.career.entry_age:
            raise InputError("A reform cannot change the career's entry_age.")
        return scheme

    def risk_neutral(self) -> Self:
        """The same scheme in the market that gives market values."""
        events = [risk_neutral(event) for event in self.events]
        return self.replace(market=self.market.risk_neutral(), events=events)

    @property
    def accounts_start(self) -> int:
        return self.first_year if self.valuation_year is None else self.valuation_year

    @property
    def voluntary(self) -> bool:
        return bool(getattr(self.participation, "voluntary", True))

    @property
    def follows_pay(self) -> bool:
        """Whether workers' rights rise with their pay, as an accrual rule may ask."""
        return bool(getattr(self.accrual, "follows_pay", False))

    @property
    def pension_decrease(self) -> float:
        """The share by which pensions are meant to fall each year, if the payout rule has one."""
        return getattr(self.payout, "decrease", 0.0)

    def full_indexation(self, year: int) -> float:
        """What the scheme aims to grant in a year. Without an indexation rule, nothing."""
        if self.indexation is None:
            return 0.0
        level = self.wages.level if self.ambition == "wages" else self.wages.price_level
        return level(year) / level(year - 1) - 1

    @property
    def steady_indexation(self) -> float:
        if self.indexation is None:
            return 0.0
        return self.wages.growth if self.ambition == "wages" else self.wages.inflation

    def _check_fund(self) -> None:
        if self.opening is not None:
            _check_type("opening", self.opening, rules.Opening)
        for name in ("costs", "costs_per_member"):
            if not (
                isinstance(costs := getattr(self, name), Real) and 0 <= float(costs) < math.inf
            ):
                raise InputError(f"{name} must be zero or more euros a year, not {costs!r}.")
        if not (isinstance(self.partner_share, Real) and 0 <= self.partner_share <= 1):
            raise InputError(f"partner_share must be from 0 to 1, not {self.partner_share!r}.")
        if self.voluntary and self.follows_pay:
            raise InputError("Final pay needs compulsory participation.")
        if self.follows_pay and self.market.opening().inflation is not None:
            raise InputError("Final pay needs a market without inflation of its own.")
        if hasattr(self.life_cycle, "hedge_share") and self.cash_flows != "start":
            raise InputError("A life cycle that hedges interest rates needs cash_flows='start'.")
        if self.ambition not in ("wages", "prices"):
            raise InputError(f"ambition must be 'wages' or 'prices', not {self.ambition!r}.")

    def _check_dates(self) -> None:
        whole_number("first_year", self.first_year, minimum=1)
        whole_number("last_year", self.last_year, minimum=self.first_year)
        if self.last_year - self.first_year >= limits.YEARS:
            raise InputError(f"A run lasts at most {limits.YEARS} years. Lower last_year.")
        if whole_number("valuation_year", self.accounts_start, self.first_year) > self.last_year:
            raise InputError(f"valuation_year {self.valuation_year} is after the last year.")
        if self.cash_flows not in ("start", "end"):
            raise InputError(f"cash_flows must be 'start' or 'end', not {self.cash_flows!r}.")
        whole_number("retirement_age", self.retirement_age, minimum=self.career.entry_age + 1)
        if self.retirement_age > self.mortality.last_age + 1:
            raise InputError(
                f"Nobody reaches retirement_age {self.retirement_age}: "
                f"the life table ends at {self.mortality.last_age}."
            )

    def _check_members(self) -> None:
        if not (isinstance(self.participant, type) and issubclass(self.participant, Participant)):
            raise InputError("participant must be the class Participant, or a subclass of it.")
        if self.population is None and not self.members:
            raise InputError("The scheme has nobody in it. Give it a population or members.")
        if self.voluntary and not self.members:
            raise InputError("Only members can choose to leave. Give the scheme members.")
        if not self.members:
            return
        trait, entry_age = self.members.column, self.career.entry_age
        age = self.first_year - trait("birth_year")
        past = (
            (trait("capital") > 0) | (trait("accrued_pension") > 0) | (trait("status") != "active")
        )
        for faulty, problem in (
            (
                age > self.mortality.last_age,
                f"is past the life table's last age in {self.first_year}",
            ),
            (age + self.last_year - self.first_year < entry_age, "never works during the run"),
            (
                (trait("entry_age") < entry_age) & (age <= entry_age),
                f"enters before the career's entry_age of {entry_age}",
            ),
            (trait("retirement_age") <= entry_age, f"retires before the entry_age of {entry_age}"),
            (
                past & (age <= entry_age),
                f"has a past, but is not over the entry_age of {entry_age}",
            ),
        ):
            if faulty.any():
                first = int(faulty.argmax())
                born = trait("birth_year")[first]
                raise InputError(f"Member '{self.members.ids[first]}', born in {born}, {problem}.")

    def _check_events(self) -> None:
        for event in self.events:
            _check_protocol("each of events", event, Event)
            if hasattr(event, "check"):
                event.check(self)
            if not self.first_year <= event.year <= self.last_year:
                raise InputError(
                    f"{type(event).__name__} in {event.year} would never happen: "
                    f"the run lasts from {self.first_year} to {self.last_year}."
                )
        # A faulty reform should fail now, not when its year comes.
        scheme = self
        for event in sorted(self.events, key=lambda event: event.year):
            if isinstance(event, Reform):
                scheme = scheme.reformed(**dict(event.changes))


def _check_type(name: str, value: object, *types: type) -> None:
    if not isinstance(value, types):
        raise InputError(f"{name} must be a {types[0].__name__}, not {value!r:.60}.")


def _check_protocol(name: str, part: object, protocol: type) -> None:
    if isinstance(part, type):
        raise InputError(f"{name} is the class {part.__name__}. Pass an object: {part.__name__}().")
    for needed in lacking(part, protocol):
        raise InputError(f"{name} must have `{needed}`, which {part!r:.60} lacks.")


def lacking(part: object, protocol: type, fields: Collection[str] = ()) -> list[str]:
    """What the protocol asks for and `part` has not. A class does not show its `fields`."""
    wanted = (name for name in vars(protocol) if not name.startswith("_"))
    return [name for name in wanted if not hasattr(part, name) and name not in fields]
