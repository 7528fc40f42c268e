"""What a pension is expected to pay, and what that is worth."""

from .basis import SEXES, Annuitants, Basis, basis_of, fixed_curve

__all__ = ["SEXES", "Annuitants", "Basis", "basis_of", "fixed_curve"]
