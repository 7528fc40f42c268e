"""A scheme: the world, the rules and the events that together define a run."""

import dataclasses
import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from importlib import import_module
from numbers import Real
from typing import Any, ClassVar, Literal, Protocol, Self, runtime_checkable

from . import policies as rules
from .base import limits
from .base.errors import InputError, heard, unknown_name, warn, whole_number
from .base.state import Shared
from .policies.liabilities import LiabilitiesRule
from .policies.optional import CHOICES, OPTIONAL_PROTOCOLS, Options, names_in, near_misses, resolve
from .world import (
    Career,
    Inflow,
    LifeTable,
    Lives,
    Market,
    Members,
    Population,
    ProjectedMortality,
    SteadyCareer,
    Wages,
)
from .world.census import Census, CensusTaker, Society, census_taker
from .world.longevity import differs_by_sex, risk_of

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
    "longevity": rules.LongevityRule,
    "payout": rules.PayoutRule,
    "participation": rules.ParticipationRule,
    "retirement_choice": rules.RetirementChoice,
    "saving_choice": rules.SavingChoice,
    "investment_choice": rules.InvestmentChoice,
    "pension_choice": rules.PensionChoice,
}
OPTIONAL = {"population", "accrual", "indexation", "catch_up", "refund", "reserve", *CHOICES}
_FIXED_AT_START = {
    "first_year",
    "last_year",
    "valuation_year",
    "cash_flows",
    "members",
    "lives",
    "participant",
    "agents",
    "participation",
    "opening",
    "liabilities",
    "events",
    "control_variates",
}
_ENOUGH_TO_TELL = 20  # members
_no_members = cache(Members)  # checking even an empty table takes 20 ms


class Event(Protocol):
    """Something that happens at the start of a year."""

    @property
    def year(self) -> int: ...

    def apply(self, model: Any) -> None: ...


@runtime_checkable
class Checked(Protocol):
    """An event that can tell beforehand whether it suits a scheme."""

    def check(self, scheme: "Scheme") -> None: ...


@runtime_checkable
class ReplacesParts(Protocol):
    """An event that brings other parts, as a reform does."""

    def reformed(self, scheme: "Scheme") -> "Scheme": ...

    def risk_neutral(self) -> Event: ...


@runtime_checkable
class LeavesRulesAlone(Protocol):
    """An event after which the same rules apply, to the same kind of pension."""

    leaves_rules_alone: ClassVar[bool]


def risk_neutral(event: Event) -> Event:
    return event.risk_neutral() if isinstance(event, ReplacesParts) else event


def _plain_participant() -> type:
    """Agents are built on schemes, so a scheme knows this class by its public name alone."""
    kind: type = import_module(__package__).Participant
    return kind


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
    mortality: LifeTable | ProjectedMortality
    wages: Wages = field(default_factory=Wages)
    career: Career = field(default_factory=SteadyCareer)
    population: Population | None = field(default_factory=Inflow)
    members: Members = field(default_factory=_no_members)  # or a list of Member, or a DataFrame
    lives: Lives = field(default_factory=Lives)
    participant: type = field(default_factory=_plain_participant)  # or a subclass
    agents: tuple[type, ...] = ()  # subclasses of Cohort, Fund or Buffer, to step in their place
    partner_share: float = 0.7  # of a member's pension, that a surviving partner gets
    retirement_age: int = 65
    opening: rules.Opening | None = None
    costs: float = 0.0  # euros a year from the fund's assets, at the base year's wage level
    costs_per_member: float = 0.0  # the same, for each living person
    pension_costs: float = 0.0  # of paying a pension, as a share of it; provisions include them
    # What full indexation follows. By status is wages for those who accrue, and prices for others.
    ambition: Literal["wages", "prices", "by_status"] = "wages"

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
    longevity: rules.LongevityRule = field(default_factory=rules.BorneByCohort)
    payout: rules.PayoutRule = field(default_factory=rules.LumpSum)
    participation: rules.ParticipationRule = field(default_factory=rules.Compulsory)

    retirement_choice: rules.RetirementChoice | None = None
    saving_choice: rules.SavingChoice | None = None
    investment_choice: rules.InvestmentChoice | None = None
    pension_choice: rules.PensionChoice | None = None

    events: tuple[Event, ...] = ()

    control_variates: bool = False  # whether market values are corrected for the sample's luck

    under_way: bool = field(default=False, repr=False)  # set by `reformed`
    neutral_market: Market | None = field(default=None, repr=False, compare=False)  # `risk_neutral`

    def __new__(cls, **parts: Any) -> Self:
        names = [part.name for part in dataclasses.fields(cls)]
        for name in parts.keys() - names:
            raise InputError(unknown_name("part of a scheme", name, names))
        return super().__new__(cls)

    def __post_init__(self) -> None:
        for name, protocol in PROTOCOLS.items():
            if name not in OPTIONAL or getattr(self, name) is not None:
                _check_protocol(name, getattr(self, name), protocol)
        _check_type("mortality", self.mortality, LifeTable, ProjectedMortality)
        _check_type("wages", self.wages, Wages)
        _check_type("lives", self.lives, Lives)
        _check_type("control_variates", self.control_variates, bool)
        _check_type("events", self.events, tuple, list)
        _check_type("agents", self.agents, tuple, list)
        for name in ("events", "agents"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
        if not isinstance(self.members, Members):
            object.__setattr__(self, "members", Members(self.members))
        self._check_fund()
        self._check_dates()
        if self.wages.base_year is None:
            object.__setattr__(self, "wages", self.wages.replace(base_year=self.first_year))
        if not self.under_way:
            self._check_members()
        self._check_events()
        for doubt in self.doubts:
            warn(doubt)

    def __getstate__(self) -> dict[str, Any]:
        """Without what it has worked out."""
        return {part.name: getattr(self, part.name) for part in dataclasses.fields(self)}

    def replace(self, **changes: Any) -> Self:
        """A scheme with some parts swapped. This one stays as it is."""
        with heard() as said:
            scheme = dataclasses.replace(self, **changes)
        for doubt in said:
            if doubt not in self.doubts:
                warn(doubt)
        return scheme

    def reformed(self, **changes: Any) -> Self:
        """Like `replace`, for changes in mid-run."""
        for name in _FIXED_AT_START & changes.keys():
            raise InputError(f"{name} is fixed when a run starts, so a reform cannot change it.")
        scheme = self.replace(events=(), under_way=True, **changes)
        if scheme.career.entry_age != self.career.entry_age:
            raise InputError("A reform cannot change the career's entry_age.")
        if risk_of(scheme.mortality) != risk_of(self.mortality):
            raise InputError("A reform cannot change longevity risk. Give it the same `with_risk`.")
        return scheme

    def risk_neutral(self) -> Self:
        """The same scheme in the market that gives market values."""
        events = [risk_neutral(event) for event in self.events]
        market = self.market.risk_neutral()
        return self.replace(market=market, neutral_market=market, events=events)

    @property
    def corrects_values(self) -> bool:
        """Whether control variates are asked for, and the market is one in which they hold."""
        if not self.control_variates:
            return False
        try:
            return self.market is self.neutral_market or self.market.risk_neutral() == self.market
        except Exception:  # a market without a risk-neutral form may refuse in any way
            return False

    @property
    def accounts_start(self) -> int:
        return self.first_year if self.valuation_year is None else self.valuation_year

    @cached_property
    def options(self) -> Options:
        return resolve({part: getattr(self, part) for part in OPTIONAL_PROTOCOLS})

    @cached_property
    def doubts(self) -> tuple[str, ...]:
        """What runs, but has no effect. Each was given as a warning."""
        misses = (
            miss for part in OPTIONAL_PROTOCOLS for miss in near_misses(part, getattr(self, part))
        )
        return (*misses, *(() if self.under_way else (*self._idle_rules(), *self._gap_twice())))

    @cached_property
    def voluntary(self) -> bool:
        return bool(self.options.voluntary)

    @cached_property
    def reformed_as(self) -> tuple["Scheme", ...]:
        """What each of its reforms makes of it."""
        stages = [self]
        for event in sorted(self.events, key=lambda event: event.year):
            if isinstance(event, ReplacesParts):
                stages.append(event.reformed(stages[-1]))
        return tuple(stages[1:])

    @cached_property
    def members_choose(self) -> bool:
        """Whether rules, also of a reform, or longevity risk can set members apart by scenario."""
        by_rule = any(getattr(each, part) for each in (self, *self.reformed_as) for part in CHOICES)
        apart = by_rule or self.voluntary or self.lives.own_saving or risk_of(self.mortality)
        return bool(self.members) and bool(apart)

    @property
    def follows_pay(self) -> bool:
        return bool(self.options.follows_pay)

    def census_after(self, last: Census | None) -> Census:
        """Without a `last` one, that of the year before the run."""
        year = self.first_year - 1 if last is None else last.year + 1
        return self._census_taker.take(year, last, self.full_indexation(year))

    @cached_property
    def _census_taker(self) -> CensusTaker:
        parts = (self.career, self.wages, self.mortality, self.population)
        return census_taker(Society(*parts, self.retirement_age))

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
        for name in ("partner_share", "pension_costs"):
            if not (isinstance(share := getattr(self, name), Real) and 0 <= float(share) <= 1):
                raise InputError(f"{name} must be from 0 to 1, not {share!r}.")
        if self.voluntary and self.follows_pay:
            raise InputError("Final pay needs compulsory participation.")
        if self.follows_pay and self.market.opening().inflation is not None:
            raise InputError("Final pay needs a market without inflation of its own.")
        if self.follows_pay and risk_of(self.mortality):
            raise InputError("Final pay needs mortality without longevity risk.")
        if self.options.hedge_share and self.cash_flows != "start":
            raise InputError("A life cycle that hedges interest rates needs cash_flows='start'.")
        if self.options.liability_hedge and self.cash_flows != "start":
            raise InputError("A fund that hedges interest rates needs cash_flows='start'.")
        if self.ambition not in ("wages", "prices", "by_status"):
            raise InputError(
                f"ambition must be 'wages' or 'prices', or 'by_status', not {self.ambition!r}."
            )
        if self.follows_pay and (self.ambition == "by_status" or self.options.within_premium):
            raise InputError("Under final pay, workers' rights follow their own pay alone.")
        if self.follows_pay and self.opening and self.opening.backlog:
            raise InputError("Under final pay, workers have no backlog. Leave it out.")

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
        plain = _plain_participant()
        if not (isinstance(self.participant, type) and issubclass(self.participant, plain)):
            raise InputError("participant must be the class Participant, or a subclass of it.")
        if self.population is None and not self.members:
            raise InputError("The scheme has nobody in it. Give it a population or members.")
        if self.voluntary and not self.members:
            raise InputError("Only members can choose to leave. Give the scheme members.")
        if self.members:
            years = range(self.first_year, self.last_year + 1)
            self.members.check_fit(years, self.career.entry_age, self.mortality.last_age)

    def _check_events(self) -> None:
        for event in self.events:
            _check_protocol("each of events", event, Event)
            if isinstance(event, Checked):
                event.check(self)
            if not self.first_year <= event.year <= self.last_year:
                raise InputError(
                    f"{type(event).__name__} in {event.year} would never happen: "
                    f"the run lasts from {self.first_year} to {self.last_year}."
                )
        _ = self.reformed_as  # a faulty reform should fail now, not when its year comes

    def _idle_rules(self) -> Iterator[str]:
        """An event may give any of these its effect, unless it is known to leave the rules alone.

        A payout rule beside rights is left out: it is often set ahead of a conversion.
        """
        if not all(isinstance(event, LeavesRulesAlone) for event in self.events):
            return
        brings = self.members.column
        has_rights = bool(self.accrual or self.opening or brings("accrued_pension").any())
        has_capital = self.accrual is None or bool(brings("capital").any())
        no_capital = "with an accrual rule nobody has personal capital"
        saves_beside = self.saving_choice or self.lives.own_saving
        invests = has_capital or saves_beside or self.participant is not _plain_participant()
        reasons = (
            (self.members, " ".join(CHOICES), "only members choose, and the scheme has none"),
            (has_rights, "indexation catch_up refund", "nobody has rights. Add an accrual rule"),
            (invests, "life_cycle investment_choice", no_capital),
            (has_capital, "sharing buffer reserve longevity", no_capital),
            (risk_of(self.mortality), "longevity", "the scheme's mortality has no risk"),
            (self.indexation is not None, "catch_up", "without an indexation rule nothing is cut"),
            (self.reserve is None, "buffer", "the reserve rule takes its place"),
            (
                self._is_set("sharing") or self._is_set("longevity"),
                "buffer",
                "without a sharing rule nothing is passed on",
            ),
        )
        idle = {
            part: reason
            for holds, parts, reason in reversed(reasons)
            for part in parts.split()
            if not holds and self._is_set(part)
        }
        yield from (f"The {part} rule has no effect: {reason}." for part, reason in idle.items())

    def _gap_twice(self) -> Iterator[str]:
        if len(self.members) >= _ENOUGH_TO_TELL and differs_by_sex(self.mortality):
            years, sexes = self.members.column("longevity"), self.members.column("sex")
            men, women = (years[sexes == sex] for sex in ("male", "female"))
            if min(len(men), len(women)) > 1:
                noise = math.sqrt(men.var() / len(men) + women.var() / len(women))
                if women.mean() - men.mean() > max(1, 3 * noise):
                    yield (
                        "Women have a higher `longevity` than men, and the life tables differ by "
                        "sex too, so that gap may count twice. Draw members with a correlation of "
                        "zero between sex and longevity."
                    )

    def _is_set(self, part: str) -> bool:
        make = self.__dataclass_fields__[part].default_factory
        return bool(getattr(self, part) != (make() if callable(make) else None))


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
    return [name for name in names_in(protocol) if not hasattr(part, name) and name not in fields]
