"""What a fund remembers of its conversion."""

from dataclasses import dataclass

from ..base.amounts import Array
from ..base.state import Stateful


@dataclass(frozen=True)
class Converted(Stateful):
    """Where the assets went, in euros by scenario."""

    by_scenario = (
        *("assets", "provisions", "capital", "reserve", "compensation", "own_funds"),
        *("reserve_wanted", "compensation_wanted"),
    )

    assets: Array
    provisions: Array
    capital: Array
    reserve: Array
    compensation: Array
    own_funds: Array
    reserve_wanted: Array
    compensation_wanted: Array
