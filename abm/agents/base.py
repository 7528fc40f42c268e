"""What all agents share."""

from typing import TYPE_CHECKING

import mesa
import numpy as np

from ..amounts import Amount
from ..ledger import MARKETS, Party, Purpose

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
        self.balance = np.zeros(model.scenarios)

    def earn(self, equity_share: Amount) -> None:
        """Take the year's return on a mix of equity and bonds."""
        market = self.model.market
        on_bonds = (1 - equity_share) * market.bond_return
        self.model.ledger.transfer_pro_rata(
            MARKETS, self, Purpose.RETURN, equity_share, market.equity_return, on_bonds
        )
