"""What a scheme lives in: markets, wages, careers, people, and their random draws."""

from .careers import Career, ProfileCareer, SteadyCareer
from .cp2022.market import Cp2022Market
from .curve import Curve
from .curve_market import CurveMarket
from .generator import CORRELATIONS, TRAITS, Bell, Shares, draw_members
from .interest import MeanRevertingMarket, ReplayedMarket
from .lives import Lives
from .longevity import ProjectedMortality
from .longevity_risk import LongevityRisk
from .markets import FixedReturn, LognormalMarket, Market, MarketYear
from .members import Member, Members
from .mortality import LifeTable
from .population import Inflow, Population
from .projection import ProjectedPopulation, SexInPopulation
from .scenario_set import ScenarioSetMarket
from .streams import Draws
from .tabulated import TabulatedMarket
from .wages import Wages

__all__ = [
    "CORRELATIONS",
    "TRAITS",
    "Bell",
    "Career",
    "Cp2022Market",
    "Curve",
    "CurveMarket",
    "Draws",
    "FixedReturn",
    "Inflow",
    "LifeTable",
    "Lives",
    "LognormalMarket",
    "LongevityRisk",
    "Market",
    "MarketYear",
    "MeanRevertingMarket",
    "Member",
    "Members",
    "Population",
    "ProfileCareer",
    "ProjectedMortality",
    "ProjectedPopulation",
    "ReplayedMarket",
    "ScenarioSetMarket",
    "SexInPopulation",
    "Shares",
    "SteadyCareer",
    "TabulatedMarket",
    "Wages",
    "draw_members",
]
