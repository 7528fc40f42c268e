"""What all agents share."""

from typing import TYPE_CHECKING

import mesa

from ..base.amounts import Array, anywhere
from ..money.account import Account
from ..money.ledger import Party

if TYPE_CHECKING:
    from ..model import PensionModel


class PensionAgent(mesa.Agent):
    model: "PensionModel"

    def __init__(self, model: "PensionModel") -> None:
        super().__init__(model)
        # Mesa 3.3 counts ids in a class-level dict, which keeps every model alive for ever
        # and starts again from 1 in a copy.
        getattr(mesa.Agent, "_ids", {}).pop(model, None)
        self.unique_id = model.next_agent_id()


class AccountHolder(PensionAgent):
    """An agent with money. Only the ledger may change `balance`."""

    def __init__(self, model: "PensionModel", party: Party) -> None:
        super().__init__(model)
        self.party = party
        self.account = Account(model.scenarios)

    @property
    def balance(self) -> Array:
        return self.account.euros()

    @property
    def holds_money(self) -> bool:
        return self.account.used and anywhere(self.balance)
