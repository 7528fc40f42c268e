"""What a rule may do beyond its kind's protocol. A scheme looks for each of these once."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Literal, Protocol

from ..base.amounts import Amount, Mask
from ..base.errors import nearest
from ..base.state import Shared
from ..world.careers import Capped
from ..world.curve import Curve
from ..world.members import Members
from .choices import Deciders
from .views import Pensioner, Saver

if TYPE_CHECKING:
    import networkx as nx

_NEAR_MISS = 0.8


class Hedges(Protocol):
    def hedge_share(self, saver: Saver, /) -> Amount:
        """The share of the pension that is protected against interest rates."""


class Pools(Protocol):
    def claim(self, pensioner: Pensioner, /) -> tuple[Amount, Amount]:
        """The capital that is planned for a pensioner, and its weight in the pool's result."""


class Decreases(Protocol):
    @property
    def decrease(self) -> float:
        """The share by which pensions are meant to fall each year."""


class PricesOnOwnCurve(Protocol):
    def pricing_curve(self, curve: Curve, /) -> Curve:
        """The curve on which it prices pensions, and so a partner's, given the market's."""


class FollowsPay(Protocol):
    @property
    def follows_pay(self) -> bool:
        """Whether workers' rights rise with their pay."""


class FollowsPremium(Protocol):
    def within_premium(
        self, premiums: Amount, on_curve: Amount, at_fixed_rate: Amount, /
    ) -> tuple[Amount, Amount]:
        """Given two values of full accrual: the share of it that is granted, and the euros
        that make up the workers' missed indexation."""


class HedgesLiabilities(Protocol):
    @property
    def liability_hedge(self) -> float:
        """The share of the provisions that is protected against interest rates."""


class InvestsApart(Protocol):
    @property
    def invested_as(self) -> Literal["all", "pensioners"]:
        """Whose return a reserve earns."""


class MayCompel(Protocol):
    @property
    def voluntary(self) -> bool:
        """False if nobody ever leaves, so that it need not be asked."""


class HasColleagues(Protocol):
    def network(self, members: Members, seed: int) -> "nx.Graph[str]":
        """Who looks at whom."""


class Foresees(Protocol):
    @property
    def expected_return(self) -> float:
        """At which members foresee what today's savers will pass on."""


class SomeChoose(Protocol):
    def chooses(self, members: Deciders, /) -> Mask | bool:
        """By member and scenario: who decides this year. The others keep their plans."""


# The parts that are choice rules, in the order in which they are asked, with their methods.
CHOICES = {
    "retirement_choice": "retirement_age",
    "saving_choice": "extra_saving",
    "investment_choice": "equity_share",
    "pension_choice": "pension_form",
}
# By part of the scheme.
OPTIONAL_PROTOCOLS: dict[str, tuple[type, ...]] = {
    "career": (Capped,),
    "life_cycle": (Hedges,),
    "payout": (Pools, Decreases, PricesOnOwnCurve),
    "accrual": (FollowsPay, FollowsPremium),
    "investment": (HedgesLiabilities,),
    "reserve": (InvestsApart,),
    "participation": (MayCompel, HasColleagues, Foresees),
    **dict.fromkeys(CHOICES, (SomeChoose,)),
}


@dataclass(frozen=True)
class Options(Shared):
    """What a scheme's rules have of these protocols. The defaults hold for a rule without."""

    ceiling: float | None = None
    hedge_share: Callable[[Saver], Amount] | None = None
    claim: Callable[[Pensioner], tuple[Amount, Amount]] | None = None
    decrease: float = 0.0
    pricing_curve: Callable[[Curve], Curve] | None = None
    follows_pay: bool = False
    within_premium: Callable[[Amount, Amount, Amount], tuple[Amount, Amount]] | None = None
    liability_hedge: float | None = None
    invested_as: Literal["all", "pensioners"] = "all"
    voluntary: bool = True
    network: "Callable[[Members, int], nx.Graph[str]] | None" = None
    expected_return: float = 0.0
    chooses: dict[str, Callable[[Deciders], Mask | bool]] = field(default_factory=dict)  # by part


def resolve(parts: dict[str, object]) -> Options:
    found = {
        (part, name): getattr(parts[part], name)
        for part in OPTIONAL_PROTOCOLS
        for name in _optional_names(part)
        if hasattr(parts[part], name)
    }
    chooses = {part: each for (part, _), each in found.items() if part in CHOICES}
    others = {name: each for (part, name), each in found.items() if part not in CHOICES}
    return Options(**others, chooses=chooses)


def near_misses(part: str, rule: object) -> Iterator[str]:
    """A misspelt optional name would silently do nothing."""
    own = {*_class_names(type(rule)), *getattr(rule, "__dict__", ())}  # type: ignore[arg-type]
    for wanted in _optional_names(part):
        if wanted not in own and (name := _nearest(wanted, frozenset(own))):
            yield (
                f"{type(rule).__name__} has `{name}`, which the engine does not look at. "
                f"Did you mean `{wanted}`?"
            )


@lru_cache(maxsize=256)
def _class_names(kind: type) -> list[str]:
    return [name for name in dir(kind) if not name.startswith("_")]


@lru_cache(maxsize=256)
def _nearest(wanted: str, names: frozenset[str]) -> str | None:
    return nearest(wanted, (name for name in names if not name.startswith("_")), _NEAR_MISS)


def names_in(protocol: type) -> list[str]:
    return [name for name in vars(protocol) if not name.startswith("_")]


def _optional_names(part: str) -> list[str]:
    return [name for protocol in OPTIONAL_PROTOCOLS[part] for name in names_in(protocol)]
