"""What a scheme lives in: markets, wages, careers, people, and their random draws."""

from .careers import Career, ProfileCareer, SteadyCareer
from .interest import MeanRevertingMarket, ReplayedMarket
from .markets import FixedReturn, LognormalMarket, Market, MarketYear
from .members import Member
from .mortality import LifeTable
from .population import Inflow, Population
from .projection import ProjectedPopulation, SexInPopulation
from .streams import Draws
from .wages import Wages

__all__ = [
    "Career",
    "Draws",
    "FixedReturn",
    "Inflow",
    "LifeTable",
    "LognormalMarket",
    "Market",
    "MarketYear",
    "MeanRevertingMarket",
    "Member",
    "Population",
    "ProfileCareer",
    "ProjectedPopulation",
    "ReplayedMarket",
    "SexInPopulation",
    "SteadyCareer",
    "Wages",
]
