"""What a pension costs."""

from ..world.mortality import SEXES
from .basis import Annuitants, Basis, fixed_curve
from .payments import Payments
from .trend import Trend

__all__ = ["SEXES", "Annuitants", "Basis", "Payments", "Trend", "fixed_curve"]
