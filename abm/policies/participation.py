"""Participation (verplichtstelling): whether members may walk away from a deficit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

import numpy as np

from ..base.amounts import Array, Mask
from ..base.errors import InputError
from ..base.parameters import Declared, parameter
from ..world.members import Members
from ..world.streams import personal_uniform

if TYPE_CHECKING:
    import networkx as nx


def _no_traits(name: str) -> Any:
    raise InputError(f"This choice was made without members, so it has no trait '{name}'.")


@dataclass(frozen=True)
class Choice:
    """What one cohort's members at work know. Arrays by member are columns."""

    year: int
    age: int
    burden: Array  # by scenario: the deficit, over the base that those who stay have yet to earn
    tolerance: Array  # each one's trait
    colleagues_gone: Array  # by member and scenario, as a share of those at work
    entering: Mask  # whether this is their first choice
    chance: Array  # a uniform draw for this member and year
    trait: Callable[[str], Any] = _no_traits  # gives a column of the table of members


class ParticipationRule(Protocol):
    def leaves(self, choice: Choice, /) -> Mask | bool:
        """By member and scenario: who leaves, or refuses to join. Nobody comes back."""


class Compulsory(Declared):
    """Everybody takes part."""

    voluntary: ClassVar[bool] = False

    def leaves(self, choice: Choice, /) -> Mask | bool:
        return False


class Voluntary(Declared):
    """A member leaves when the burden exceeds a tolerance, which falls as colleagues leave."""

    tolerance: float = parameter(
        0.05, "fraction of the base", "The burden that a member with a trait of 1 accepts", ge=0
    )
    peer_pressure: float = parameter(
        0.5, "fraction", "How much tolerance is lost when all colleagues have gone", ge=0, le=1
    )
    attention: float = parameter(
        0.25, "fraction a year", "Chance that a worker reconsiders; entrants always do", ge=0, le=1
    )
    expected_return: float = parameter(
        0.035,
        "fraction a year",
        "At which members foresee what today's savers will pass on",
        gt=-0.5,
        le=0.5,
    )
    colleagues: int = parameter(
        6, "", "Links per member; an even number", ge=0, le=100, multiple_of=2
    )
    rewiring: float = parameter(0.1, "fraction", "Share of links that go to anybody", ge=0, le=1)
    first_year: int = parameter(0, "year", "Until this year, participation is compulsory")

    def leaves(self, choice: Choice, /) -> Mask | bool:
        if choice.year < self.first_year:
            return False
        sway = 1 - self.peer_pressure * choice.colleagues_gone
        looks = choice.entering | (choice.chance < self.attention)
        return np.asarray(looks & (choice.burden > self.tolerance * choice.tolerance * sway))

    def network(self, members: Members, seed: int) -> "nx.Graph[str]":
        """A small world, in which most colleagues are of one group and within ten years of age."""
        import networkx as nx

        near = members.column("birth_year") + 10 * personal_uniform(seed, members.keys, "desk")
        order = np.lexsort((near, members.column("group").astype(str)))
        links = min(self.colleagues, len(members) - 1)
        ring = nx.watts_strogatz_graph(len(members), links, self.rewiring, seed=seed)
        named: nx.Graph[str] = nx.relabel_nodes(ring, dict(enumerate(members.ids[order])))
        return named
