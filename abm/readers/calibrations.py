"""The calibration of the CP2022 model, from the parameter sheets of one of DNB's workbooks."""

import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..base.amounts import Array
from ..base.errors import InputError
from ..world.cp2022.bonds import bonds
from ..world.cp2022.calibration import Calibration, Parameters
from ..world.cp2022.fitting import shifts_of_sheet
from ..world.zero_rates import ZeroRates, usable
from .dnb_blocks import PARAMETERS, PHI, PSI, REAL_PHI, REAL_PSI, sheets_of

_SAME_CURVES = 1e-4  # in yield. DNB's sheets of 2024Q1 are rebuilt to a tenth of this
_SAME_LOADINGS = 1e-3


def read_calibration(path: str | Path) -> Calibration:
    """For a `Cp2022Market`. Scenario sheets are not read, so the workbook need not have them."""
    path = Path(path)
    if path.is_file() and not zipfile.is_zipfile(path):
        raise InputError(
            f"{path.name} is no .xlsx workbook. A calibration is in the sheet 0_Parameters of "
            "DNB's workbooks, and not in their CSV edition."
        )
    sheets = sheets_of(path, (PARAMETERS, PHI, PSI, REAL_PHI, REAL_PSI))
    if PARAMETERS not in sheets:
        raise InputError(f"{path.name} has no sheet 0_Parameters, and so no calibration.")
    parameters = Parameters(tuple(sheets[PARAMETERS][0].tolist()))
    calibration = Calibration(path.name, parameters)
    if (nominal := _opening_logs(sheets, PHI, PSI, calibration)) is None:
        return calibration
    zero_rates = _rates(nominal, f"In {path.name}, sheets {PHI} and {PSI} give no usable curve")
    calibration = _with_shifts(replace(calibration, zero_rates=zero_rates), sheets)
    if (real := _opening_logs(sheets, REAL_PHI, REAL_PSI, calibration)) is None:
        return calibration
    shared = min(len(real), len(nominal))
    fault = f"In {path.name}, sheets {REAL_PHI} and {REAL_PSI} give no usable break-even inflation"
    return replace(calibration, break_even=_rates(nominal[:shared] - real[:shared], fault))


def _opening_logs(
    sheets: dict[int, Array], phi: int, psi: int, calibration: Calibration
) -> Array | None:
    """Log prices by maturity from 1."""
    if phi not in sheets and psi not in sheets:
        return None
    for lacking, present in ((phi, psi), (psi, phi)):
        if lacking not in sheets:
            raise InputError(f"{calibration.name} has sheet {present}, but lacks sheet {lacking}.")
    if (shape := sheets[psi].shape) != (wanted := (len(sheets[phi]), 3)):
        raise InputError(
            f"In {calibration.name}, sheet {psi} has {shape} rows and columns, "
            f"where sheet {phi} calls for {wanted}."
        )
    return np.asarray(sheets[phi][:, 0] + sheets[psi] @ calibration.parameters.opening)


def _rates(logs: Array, fault: str) -> ZeroRates:
    maturities = np.arange(1, len(logs) + 1)
    rates = np.expm1(np.minimum(-logs / maturities, 1))
    try:
        return usable(tuple(zip(maturities.tolist(), rates.tolist(), strict=True)))
    except ValueError as error:
        raise InputError(f"{fault}: {error}.") from None


def _with_shifts(calibration: Calibration, sheets: dict[int, Array]) -> Calibration:
    """The sheets' later curves are followed only if the parameters can have made them."""
    parameters, psi = calibration.parameters, sheets[PSI]
    assert calibration.zero_rates is not None
    shifts, miss = shifts_of_sheet(parameters, calibration.zero_rates, sheets[PHI])
    own = bonds(parameters, len(psi)).yearly().psi[1:]
    if miss < _SAME_CURVES and np.abs(own - psi).max() < _SAME_LOADINGS:
        return replace(calibration, shifts=tuple(map(tuple, shifts.tolist())))
    doubt = (
        f"In {calibration.name}, sheets {PHI} and {PSI} do not follow from the parameters. Were "
        "those edited? Only the opening curve is taken from the two sheets."
    )
    return replace(calibration, notes=(doubt,))
