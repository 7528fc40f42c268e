"""A fund's rules. Each kind is a protocol, so a rule of your own only needs the same methods."""

from .accrual import AccrualRule, DegressiveAccrual, UniformAccrual
from .buffer import BufferRule, CarryToNextRetirees, SpreadOverSavers
from .investment import DynamicMerton, FixedMerton, FixedMix, InvestmentRule, LifeCycleRule
from .payout import Annuity, FixedPension, LumpSum, PayoutRule
from .premium import (
    FairPremium,
    FixedPremium,
    MeanAgePremium,
    PremiumRule,
    PremiumSeries,
    UniformPremium,
)
from .sharing import AsymmetricSharing, NoSharing, SharingRule, SymmetricSharing
from .valuation import FixedRate, ValuationRule
from .views import FundView, Saver, Workforce

__all__ = [
    "AccrualRule",
    "Annuity",
    "AsymmetricSharing",
    "BufferRule",
    "CarryToNextRetirees",
    "DegressiveAccrual",
    "DynamicMerton",
    "FairPremium",
    "FixedMerton",
    "FixedMix",
    "FixedPension",
    "FixedPremium",
    "FixedRate",
    "FundView",
    "InvestmentRule",
    "LifeCycleRule",
    "LumpSum",
    "MeanAgePremium",
    "NoSharing",
    "PayoutRule",
    "PremiumRule",
    "PremiumSeries",
    "Saver",
    "SharingRule",
    "SpreadOverSavers",
    "SymmetricSharing",
    "UniformAccrual",
    "UniformPremium",
    "ValuationRule",
    "Workforce",
]
