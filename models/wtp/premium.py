"""The premium, against the market value of the accrual that it buys under the FTK."""

import pensionabm as pa
from pensionabm import policies
from pensionabm.agents.rights.workers import prices_on
from pensionabm.base.errors import heard


class _Measuring(pa.Fund):
    cost_of_accrual: float | None = None

    def step(self) -> None:
        super().step()
        if len(self.model.cohort_table.workers):
            base = self.premiums()  # at a rate of one
            value = self.value_of_accrual(prices_on(self.model, self.model.curve()))
            self.cost_of_accrual = float(value[0] / base[0]) if base[0] else None


def cost_of_accrual(ftk: pa.Scheme, accrual: float) -> float | None:
    """In the first year, as a share of the pension base. None if nobody works."""
    with heard():
        in_full = ftk.replace(
            accrual=policies.UniformAccrual(rate=accrual),
            premium=policies.FixedPremium(rate=1),
            agents=(_Measuring,),
        )
    model = pa.PensionModel(in_full, keep=())
    model.step()
    assert isinstance(model.fund, _Measuring)
    return model.fund.cost_of_accrual
