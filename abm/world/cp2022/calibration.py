"""One quarter's parameters and curves, and the bounds within which the model holds."""

from dataclasses import dataclass, field

import numpy as np

from ...base.amounts import Array
from ...base.errors import InputError
from ...base.state import Shared
from ..zero_rates import ZeroRates

COUNT = 47
_ROUNDING = 1e-6  # DNB's own calibration lies on the bound for the variance


@dataclass(frozen=True)
class Parameters(Shared):
    """In the order of DNB's sheet. The state is variance, short rate and expected inflation."""

    values: tuple[float, ...]

    def mean(self, neutral: bool) -> Array:
        return self._numbered(4, 6) if neutral else self._numbered(1, 3)

    def reversion(self, neutral: bool) -> Array:
        """The appendix's M, or else its K."""
        vv, vr, vp, rr, rp, pr, pp = self._numbered(14, 20) if neutral else self._numbered(7, 13)
        return np.array([[vv, 0, 0], [vr, rr, pr], [vp, rp, pp]])

    @property
    def omega(self) -> float:
        """The volatility of the variance."""
        return self.values[20]

    @property
    def loadings(self) -> Array:
        """On the five shocks: of the three states, of log equity and of log prices."""
        table = np.zeros((5, 5))
        table[0, 0] = self.omega
        table[1:3, :3] = self._numbered(22, 27).reshape(3, 2).T
        table[3:] = self._numbered(35, 44).reshape(2, 5)
        return table

    @property
    def shock_variances(self) -> Array:
        """Two rows: the shocks' variances are the first, plus the state's variance times the
        second."""
        return np.array([[0, 1, 1, 1, 1], self._numbered(28, 32)])

    @property
    def premiums(self) -> Array:
        """Of equity and of the price index."""
        return self._numbered(33, 34)

    @property
    def opening(self) -> Array:
        return self._numbered(45, 47)

    def faults(self) -> list[str]:
        """The bounds that are broken, each with the numbers of its parameters."""
        found = []
        if self.omega <= 0:
            found.append(f"omega (parameter 21) must be above zero, not {self.omega:g}.")
        if (variance := self.opening[0]) <= 0:
            found.append(f"The variance v0 (parameter 45) must be above zero, not {variance:g}.")
        first, *others = self.shock_variances[1]
        if first != 1:
            found.append(f"Gamma(1,1) (parameter 28) must be 1, not {first:g}.")
        found += [
            f"Gamma({shock},{shock}) (parameter {27 + shock}) must be zero or more, not {value:g}."
            for shock, value in enumerate(others, start=2)
            if value < 0
        ]
        for neutral, name, start, mean in ((False, "K", 7, 1), (True, "M", 14, 4)):
            reversion = self.reversion(neutral)
            if (least := np.linalg.eigvals(reversion).real.min()) <= 0:
                found.append(
                    f"The mean reversion {name} (parameters {start} to {start + 6}) has an "
                    f"eigenvalue of {least:.3g}. All must be above zero, or the states run away."
                )
            pull = 2 * reversion[0, 0] * self.mean(neutral)[0]
            if pull < self.omega**2 * (1 - _ROUNDING):
                found.append(
                    f"The variance could reach zero (Feller's condition): twice parameter {start} "
                    f"times parameter {mean} is {pull:.6g}, and must be at least the square of "
                    f"omega (parameter 21), {self.omega**2:.6g}."
                )
        return found

    def _numbered(self, first: int, last: int) -> Array:
        return np.array(self.values[first - 1 : last])


@dataclass(frozen=True)
class Calibration(Shared):
    """What `Cp2022Market` takes from one of DNB's workbooks."""

    name: str
    parameters: Parameters = field(repr=False)
    zero_rates: ZeroRates | None = field(default=None, repr=False)
    # By year from 0, the shifts of r and pi that give the workbook's real-world curves.
    shifts: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    break_even: ZeroRates = field(default=((1, 0.02),), repr=False)  # inflation, by maturity
    notes: tuple[str, ...] = field(default=(), repr=False)

    def __post_init__(self) -> None:
        if faults := self.parameters.faults():
            raise InputError(f"{self.name} is outside the model's bounds. {' '.join(faults)}")


# Credit: De Nederlandsche Bank, real-world scenario set 2024Q1. The curve has 13 of its 100 points.
_VALUES_2024Q1 = (
    *(0.06961980378318805, 0.007506064504289741, 0.00393120574921823),
    *(0.11898638573543567, 0.07674150912718962, 0.010760312),
    *(2.1973468558981795, 0.35840074, 0.322642775),
    *(0.2836814360780107, -0.04834374970252478, -0.346814432510357, 0.2569309043065263),
    *(1.2978033688272128, 0.23858834, 0.222515695),
    *(0.02569983712639099, 0.001047512194297676, -0.07848565145724569, 0.06886913519777771),
    0.553134434605749,
    *(0.126166491, 0.081883752, -0.003005162, 0.001246522, -0.004555696, -0.00255056),
    *(1.0, 88.5534545597198, 2.3005981413949656e-67, 239977.4611406091, 3562.021301359394),
    *(0.06689251754781159, 0.015921877689336207),
    *(-0.62893142, 0.015087518, 0.008722342, 0.000926993, 0.000191418),
    *(0.011035101, -0.00031905, -0.002054655, 0.0, -0.000592754),
    *(0.018267144336000005, -0.00216893493533531, 0.004902292206621983),
)
_CURVE_2024Q1 = (
    *((1, 0.033393), (2, 0.027491), (3, 0.025033), (5, 0.023665), (7, 0.023661), (10, 0.024155)),
    *((15, 0.024756), (20, 0.024328), (25, 0.023101), (30, 0.021994), (40, 0.020331)),
    *((50, 0.018659), (100, 0.01616)),
)
BUILT_IN = Calibration("DNB's calibration of 2024Q1", Parameters(_VALUES_2024Q1), _CURVE_2024Q1)
