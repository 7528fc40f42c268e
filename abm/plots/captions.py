"""The amounts that the flow picture writes in each party's box."""

from collections import defaultdict
from typing import TYPE_CHECKING

from ..money.parties import Party, Purpose
from .sankey import COLUMNS
from .style import euros

if TYPE_CHECKING:
    import networkx as nx

_OUTSIDE, _COLLECTIVE = (*COLUMNS[0], *COLUMNS[-1]), COLUMNS[2]
_SHARED = (
    Purpose.SHARING,
    Purpose.LONGEVITY,
    Purpose.MORTALITY,
    Purpose.ESTATE,
    Purpose.DISABILITY,
)
_ROUNDING = 1e-9  # of the largest flow


def captions(graph: "nx.MultiDiGraph[Party]") -> dict[str, list[str]]:
    """Lines by role. An age band is not said to be up or down: people move on to the next one."""
    received: dict[str, dict[tuple[str, str], float]] = defaultdict(lambda: defaultdict(float))
    for payer, payee, purpose, data in graph.edges(keys=True, data=True):
        received[payee.role][payer.role, str(purpose)] += data["euros"]
        received[payer.role][payee.role, str(purpose)] -= data["euros"]
    least = _ROUNDING * max((each["euros"] for *_, each in graph.edges(data=True)), default=0.0)
    return {role: _lines(role, amounts, least) for role, amounts in received.items()}


def signed(amount: float) -> str:
    return "+" * bool(amount > 0) + euros(amount)


def _lines(role: str, received: dict[tuple[str, str], float], least: float) -> list[str]:
    net = sum(received.values())
    if role == "markets":
        return [f"{'loss' if net > 0 else 'gain'} {euros(abs(net))}"]
    if role in _OUTSIDE:
        return [f"{'get' if net > 0 else 'pay'} {euros(abs(net))}"]
    if role in _COLLECTIVE:
        return [
            f"{'up' if net > 0 else 'down'} {euros(abs(net))}" if abs(net) > least else "unchanged"
        ]

    def total(*either: str) -> float:
        return sum(amount for key, amount in received.items() if set(key) & set(either))

    paid, drawn = total("employers"), -total("households")
    lines = {
        f"{'pay' if paid > 0 else 'get back'} {euros(abs(paid))}": paid,
        f"draw {euros(drawn)}": drawn,
        f"shared {signed(total(*_SHARED))}": total(*_SHARED),
        f"convert {euros(total(Purpose.CONVERSION))}": total(Purpose.CONVERSION),
    }
    return [text for text, amount in lines.items() if abs(amount) > least]
