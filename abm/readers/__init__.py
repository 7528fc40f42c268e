"""Users' files. A reader takes a path or a DataFrame, and options such as `sheet`."""

from .calibrations import read_calibration
from .curves import read_zero_curve
from .inspection import Inspection, inspect_file
from .life_tables import Mortality
from .members import read_members
from .mortality import read_mortality
from .population import read_population
from .returns import read_returns
from .scenario_sets import ScenarioSet, read_scenario_set
from .scenarios import read_scenarios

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
