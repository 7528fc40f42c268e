"""A fund's rules. Each kind is a protocol, so a rule of your own only needs the same methods."""

from .accrual import AccrualRule, DegressiveAccrual, FinalPayAccrual, UniformAccrual
from .buffer import BufferRule, CarryToNextRetirees, SpreadOverSavers
from .indexation import CatchUp, CatchUpRule, FullIndexation, IndexationLadder, IndexationRule
from .investment import (
    DynamicMerton,
    FixedMerton,
    FixedMix,
    FundingDependentMix,
    InvestmentRule,
    LifeCycleRule,
)
from .ladder import PremiumLadder, Refund, RefundRule
from .liabilities import AggregateLiability, CohortRights, Opening
from .participation import Choice, Compulsory, ParticipationRule, Voluntary
from .payout import Annuity, FixedPension, LumpSum, PayoutRule
from .premium import (
    FairPremium,
    FixedPremium,
    MeanAgePremium,
    PremiumRule,
    PremiumSeries,
    UniformPremium,
)
from .recovery import RecoveryPlan, StackedRecoveryPlans
from .sharing import AsymmetricSharing, NoSharing, SharingRule, SymmetricSharing
from .thresholds import target_funding_ratio
from .valuation import FairValue, FixedRate, ValuationRule
from .views import BalanceSheet, FundView, Outlook, Promises, Saver, Workforce

__all__ = [
    "AccrualRule",
    "AggregateLiability",
    "Annuity",
    "AsymmetricSharing",
    "BalanceSheet",
    "BufferRule",
    "CarryToNextRetirees",
    "CatchUp",
    "CatchUpRule",
    "Choice",
    "CohortRights",
    "Compulsory",
    "DegressiveAccrual",
    "DynamicMerton",
    "FairPremium",
    "FairValue",
    "FinalPayAccrual",
    "FixedMerton",
    "FixedMix",
    "FixedPension",
    "FixedPremium",
    "FixedRate",
    "FullIndexation",
    "FundView",
    "FundingDependentMix",
    "IndexationLadder",
    "IndexationRule",
    "InvestmentRule",
    "LifeCycleRule",
    "LumpSum",
    "MeanAgePremium",
    "NoSharing",
    "Opening",
    "Outlook",
    "ParticipationRule",
    "PayoutRule",
    "PremiumLadder",
    "PremiumRule",
    "PremiumSeries",
    "Promises",
    "RecoveryPlan",
    "Refund",
    "RefundRule",
    "Saver",
    "SharingRule",
    "SpreadOverSavers",
    "StackedRecoveryPlans",
    "SymmetricSharing",
    "UniformAccrual",
    "UniformPremium",
    "ValuationRule",
    "Voluntary",
    "Workforce",
    "target_funding_ratio",
]
