"""Kinds of rights, and what a euro of each is worth."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np

from ...base.amounts import Amount, Array
from ...world.census import Census
from ...world.mortality import LifeTable

if TYPE_CHECKING:
    from ...scheme import Scheme

# Contingent rights are those of a partner, from the member's death.
Kind = Literal["deferred", "in payment", "contingent"]


class Tranche(NamedTuple):
    """Yearly pension of one kind, held by people of one age."""

    kind: Kind
    age: int
    rights: Amount
    full_rights: Amount  # had indexation never been cut


@dataclass(frozen=True)
class Prices:
    """By kind and by age from 0, at the fixed rate."""

    opening: dict[Kind, Array]  # just before the year's pension is paid
    closing: dict[Kind, Array]  # at the end of the year


def timing(scheme: "Scheme") -> float:
    """What a euro accrued or paid in a year counts for in that year's closing liabilities."""
    return 1 + scheme.valuation.discount_rate if scheme.cash_flows == "start" else 1.0


def annuity_prices(scheme: "Scheme", age: int = 0, mortality: LifeTable | None = None) -> Prices:
    """`age` and `mortality` replace the scheme's retirement age and life table."""
    table, rate = mortality or scheme.mortality, scheme.valuation.discount_rate
    return _prices(table, age or scheme.retirement_age, rate, timing(scheme))


def closing_prices(
    scheme: "Scheme", census: Census, mortality: LifeTable | None = None, age: int = 0
) -> Array:
    """By age from 0, for the standard member at the end of the census's year."""
    prices = annuity_prices(scheme, age, mortality).closing
    retired = np.arange(len(prices["deferred"])) >= census.settled_from
    return np.where(retired, prices["in payment"], prices["deferred"])


def expected_payments(scheme: "Scheme", tranches: list[Tranche]) -> Array:
    """By coming year and tranche: what a euro of yearly pension is expected to pay."""
    ages, kinds = (
        np.array([each.age for each in tranches]),
        np.array([each.kind for each in tranches]),
    )
    alive = np.append(scheme.mortality.survival(0), 0.0)
    later = np.arange(1, len(alive) - ages.min())[:, None] + ages
    living = alive.take(later, mode="clip") / alive[ages]
    due = np.where(kinds == "deferred", later >= scheme.retirement_age, 1)
    return np.asarray(living * np.where(kinds == "contingent", 1 - living, due))


@lru_cache(maxsize=64)
def _prices(table: LifeTable, retirement_age: int, rate: float, to_closing: float) -> Prices:
    either_dies = tuple(1 - (1 - deaths) ** 2 for deaths in table.death_probabilities)
    for_life, while_both_live = table.annuities(0, rate), np.zeros(table.last_age + 1)
    joint = LifeTable(death_probabilities=either_dies).annuities(0, rate)
    while_both_live[: len(joint)] = joint
    ages = np.arange(table.last_age + 1)
    prices_and_payments: dict[Kind, tuple[Array, Array]] = {
        "deferred": (
            table.annuities(retirement_age, rate),
            (ages >= retirement_age).astype(np.float64),
        ),
        "in payment": (for_life, np.ones(len(ages))),
        "contingent": (for_life - while_both_live, np.zeros(len(ages))),
    }
    pairs = prices_and_payments.items()
    # One age more, at which nobody is alive.
    return Prices(
        opening={kind: np.append(price, 0.0) for kind, (price, _) in pairs},
        closing={
            kind: np.append((price - paid) * to_closing, 0.0) for kind, (price, paid) in pairs
        },
    )
