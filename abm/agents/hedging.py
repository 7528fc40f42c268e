"""Investing pot by pot, for a life cycle that protects against interest rates or for a reserve."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

from ..base.amounts import Amount, Array, is_zero, ratio
from ..money.ledger import MARKETS, Purpose
from ..policies.answers import MOST_EQUITY, ask_fraction
from ..world.curve import Curve
from .pots import Pot

if TYPE_CHECKING:
    from ..model import PensionModel


class Stake(NamedTuple):
    """What a pot put in this year, and what that earned."""

    pot: Pot
    capital: Array
    in_equity: Array
    earned: Array


def invest(model: "PensionModel", pots: Sequence[Pot], opening: Curve) -> list[Stake]:
    """With a `hedge_share`, all but equity earns the safe return, and the hedge is a swap."""
    rule, market, stakes = model.scheme.life_cycle, model.market, []
    hedge_share = getattr(rule, "hedge_share", None)
    rest = market.bond_return if hedge_share is None else market.safe_return
    for pot in pots:
        saver, capital = pot.saver(), pot.total().copy()
        share = ask_fraction(rule.equity_share, saver, model.scenarios, MOST_EQUITY)
        rate = rest + share * (market.equity_return - rest)
        if hedge_share is not None:
            hedged = ask_fraction(hedge_share, saver, model.scenarios, MOST_EQUITY)
            if not is_zero(hedged):
                rate = rate + hedged * (_full_hedge(model, pot, opening) - rest)
        pot.cohort.equity_share = share
        if not model.surprises:  # a shock is no fair bet
            pot.note_gain(rate - market.safe_return)
        pot.receive(MARKETS, Purpose.RETURN, earned := capital * rate)
        stakes.append(Stake(pot, capital, share * capital, earned))
    return stakes


def _full_hedge(model: "PensionModel", pot: Pot, opening: Curve) -> Amount:
    """The return on the bonds that pay the pot's later pensions (beschermingsrendement)."""
    table, age = model.scheme.mortality, pot.cohort.age
    from_age = 0 if pot.retired else model.scheme.retirement_age
    if age >= table.last_age:
        return model.market.safe_return
    decrease = model.scheme.pension_decrease
    before = opening.annuity(table, age, from_age, decrease=decrease) - (age >= from_age)
    later = model.curve().annuity(table, age + 1, from_age, decrease=decrease)
    after = (1 - table.death_probabilities[age]) * (1 - decrease) * later
    return ratio(after, before, otherwise=1.0) - 1
