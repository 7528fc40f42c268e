"""A fund's rules. Each kind is a protocol, so a rule of your own only needs the same methods."""

from .accrual import AccrualRule, CoveredAccrual, DegressiveAccrual, FinalPayAccrual, UniformAccrual
from .behaviour import FormByLifespan, OwnRiskAversion, RetireAtTarget, SaveAfterLosses
from .buffer import BufferRule, CarryToNextRetirees, SpreadOverSavers
from .choices import (
    Deciders,
    InvestmentChoice,
    PensionChoice,
    PensionForm,
    RetirementChoice,
    SavingChoice,
)
from .ftk import FtkCatchUp, FtkIndexation
from .indexation import CatchUp, CatchUpRule, FullIndexation, IndexationLadder, IndexationRule
from .investment import (
    DynamicMerton,
    FixedMerton,
    FixedMix,
    FundingDependentMix,
    HedgedMix,
    InvestmentRule,
    LifeCycleRule,
    LinearLifeCycle,
)
from .ladder import PremiumLadder, Refund, RefundRule
from .liabilities import AggregateLiability, CohortRights, Opening
from .longevity import BorneByAll, BorneByCohort, BorneByReserve, LongevityResult, LongevityRule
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
from .reserve import Reserve, ReserveRule, ReserveView
from .sharing import AsymmetricSharing, NoSharing, ShareOfCapital, SharingRule, SymmetricSharing
from .thresholds import target_funding_ratio
from .valuation import CurveValue, FairValue, FixedRate, ValuationRule
from .variable_pensions import EqualAdjustments, MarketAnnuity, RoofTiles
from .views import BalanceSheet, FundView, Outlook, Pensioner, Promises, Saver, Workforce

__all__ = [
    "AccrualRule",
    "AggregateLiability",
    "Annuity",
    "AsymmetricSharing",
    "BalanceSheet",
    "BorneByAll",
    "BorneByCohort",
    "BorneByReserve",
    "BufferRule",
    "CarryToNextRetirees",
    "CatchUp",
    "CatchUpRule",
    "Choice",
    "CohortRights",
    "Compulsory",
    "CoveredAccrual",
    "CurveValue",
    "Deciders",
    "DegressiveAccrual",
    "DynamicMerton",
    "EqualAdjustments",
    "FairPremium",
    "FairValue",
    "FinalPayAccrual",
    "FixedMerton",
    "FixedMix",
    "FixedPension",
    "FixedPremium",
    "FixedRate",
    "FormByLifespan",
    "FtkCatchUp",
    "FtkIndexation",
    "FullIndexation",
    "FundView",
    "FundingDependentMix",
    "HedgedMix",
    "IndexationLadder",
    "IndexationRule",
    "InvestmentChoice",
    "InvestmentRule",
    "LifeCycleRule",
    "LinearLifeCycle",
    "LongevityResult",
    "LongevityRule",
    "LumpSum",
    "MarketAnnuity",
    "MeanAgePremium",
    "NoSharing",
    "Opening",
    "Outlook",
    "OwnRiskAversion",
    "ParticipationRule",
    "PayoutRule",
    "PensionChoice",
    "PensionForm",
    "Pensioner",
    "PremiumLadder",
    "PremiumRule",
    "PremiumSeries",
    "Promises",
    "RecoveryPlan",
    "Refund",
    "RefundRule",
    "Reserve",
    "ReserveRule",
    "ReserveView",
    "RetireAtTarget",
    "RetirementChoice",
    "RoofTiles",
    "SaveAfterLosses",
    "Saver",
    "SavingChoice",
    "ShareOfCapital",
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
