"""Users' files. A reader takes a path or a DataFrame, and the options `decimal` and `percent`."""

from .calibrations import read_calibration
from .inspection import Inspection, inspect_file
from .life_tables import Mortality
from .markets import read_scenarios, read_zero_curve
from .members import read_members
from .mortality import read_mortality
from .population import read_population
from .returns import read_returns
from .scenario_sets import ScenarioSet, read_scenario_set

__all__ = [
    "Inspection",
    "Mortality",
    "ScenarioSet",
    "inspect_file",
    "read_calibration",
    "read_members",
    "read_mortality",
    "read_population",
    "read_returns",
    "read_scenario_set",
    "read_scenarios",
    "read_zero_curve",
]
