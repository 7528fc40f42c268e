"""What all agents share."""

from typing import TYPE_CHECKING

import mesa

from ..base.amounts import Array, anywhere, per_scenario
from ..base.state import Stateful
from ..money.parties import Account, Party

if TYPE_CHECKING:
    from .stage import Stage


class PensionAgent(mesa.Agent, Stateful):
    open_to_users = True
    model: "Stage"

    def __init__(self, model: "Stage", unique_id: int | None = None) -> None:
        super().__init__(model)
        # Mesa 3.3 counts ids in a class-level dict, which keeps every model alive for ever
        # and starts again from 1 in a copy.
        getattr(mesa.Agent, "_ids", {}).pop(model, None)
        self.unique_id = unique_id or model.reserve_ids(1)


class AccountHolder(PensionAgent):
    """An agent with money of its own."""

    def __init__(self, model: "Stage", role: str) -> None:
        super().__init__(model)
        self.account = Account(Party(role))

    @property
    def balance(self) -> Array:
        """Euros by scenario. Only the ledger changes it, and never an array that was read."""
        return per_scenario(self.account.euros, self.model.scenarios)

    @property
    def holds_money(self) -> bool:
        return anywhere(self.account.euros)


def has_step(kind: type) -> bool:
    return kind.step is not mesa.Agent.step  # type: ignore[attr-defined]
