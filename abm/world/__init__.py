"""What a scheme lives in: markets, wages, careers, people, and their random draws."""

from .careers import Career, SteadyCareer, Wages
from .markets import FixedReturn, LognormalMarket, Market, MarketYear
from .members import Member
from .mortality import LifeTable
from .population import Inflow, Population
from .streams import Draws

__all__ = [
    "Career",
    "Draws",
    "FixedReturn",
    "Inflow",
    "LifeTable",
    "LognormalMarket",
    "Market",
    "MarketYear",
    "Member",
    "Population",
    "SteadyCareer",
    "Wages",
]
