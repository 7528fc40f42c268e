"""Capital that is invested and paid out as one: a cohort's, or that of some of its members."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np

from ..base.amounts import Amount, Array, is_zero, ratio
from ..money.ledger import Holder, Purpose
from ..policies import Pensioner, Saver

if TYPE_CHECKING:
    from .cohort import Cohort


class Pot(ABC):
    """It remembers its pension per unit, so that deaths change no survivor's."""

    def __init__(self, cohort: "Cohort") -> None:
        self.cohort = cohort
        self.memory: dict[str, Amount] = {}  # of the payout rule
        self.drawn: Amount | None = None  # the latest pension from its own capital
        self.paid: Amount | None = None  # the same, with any top-up
        self.paid_before: Amount | None = None  # a year earlier

    @property
    @abstractmethod
    def retired(self) -> bool: ...

    @abstractmethod
    def total(self) -> Array: ...

    @abstractmethod
    def units(self) -> Amount: ...

    @abstractmethod
    def standard(self) -> tuple[float, int]:
        """How many standard members it stands for, and their working years after this one."""

    def follow(self, amount: Amount) -> None:
        """Pass on to its members that the cohort has received `amount` for it."""

    def note_gain(self, per_euro: Amount) -> None:
        """What the markets are about to pay beyond the safe return."""

    def note_pension(self, per_unit: Amount) -> None:
        """Its members get a pension."""

    def receive(self, payer: Holder, purpose: Purpose, amount: Amount) -> None:
        self.follow(amount)
        self.cohort.model.ledger.transfer(payer, self.cohort, purpose, amount)

    def saver(self) -> Saver:
        return self.cohort.saver(self.total, *self.standard())

    def pensioner(self, pool_result: Amount = 0.0) -> Pensioner:
        last = None if self.drawn is None else self.drawn * self.units()
        curve = self.cohort.model.curve
        return Pensioner(self.saver(), curve, last, self.memory, pool_result)

    def grow_older(self, living: float) -> None:
        if self.drawn is not None:
            self.drawn = self.drawn * living
        if self.paid is not None:
            self.paid = self.paid * living

    def note_drawn(self, per_unit: Amount) -> None:
        self.paid_before, self.paid, self.drawn = self.paid, per_unit, per_unit

    def shortfall(self, decrease: float) -> Amount:
        """How far this year's pension is below last year's, beyond a `decrease` that was chosen."""
        if self.paid is None or self.paid_before is None:
            return 0.0
        gap = ((1 - decrease) * self.paid_before - self.paid) * self.units()
        return np.maximum(gap, 0.0)

    def top_up(self, payer: Holder, amount: Amount) -> None:
        if self.paid is not None and not is_zero(amount):
            self.cohort.model.ledger.transfer(payer, self.cohort, Purpose.SHARING, amount)
            self.cohort.pay_out(amount)
            self.note_pension(per_unit := ratio(amount, self.units(), otherwise=0.0))
            self.paid = self.paid + per_unit
