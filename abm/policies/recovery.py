"""Recovery plans (herstelplan): a level extra premium that reaches the target in set years."""

from typing import NamedTuple

import numpy as np

from ..base.amounts import Amount, Array, Mask, ratio
from ..base.parameters import parameter
from .ladder import Ladder
from .views import FundView, Outlook

# A fund that is exactly on its plan must not seem behind through rounding.
_ROUNDING = 1e-12


class _Standing(NamedTuple):
    """Where the fund stands against its target and its plan, by scenario."""

    short: Mask
    planned: Array  # the funding ratio that the running plan expected; infinite without one
    last_extra: Array
    outlook: Outlook


class RecoveryPlan(Ladder):
    """Below the target, a plan without cap or step limit. Falling behind it starts a new one.

    A new plan never lowers the extra premium, so that can run for longer than `years`.
    """

    years: int = parameter(15, "years", "Time in which a plan reaches the target", ge=1, le=60)
    lapses: bool = parameter(
        True, "", "Whether the extra premium ends at once at the target, or a step a year"
    )

    def premium_rates(self, fund: FundView) -> Amount:
        short = fund.funding_ratio < self.target - _ROUNDING
        planned = self._planned_ratio(fund)
        last_extra = fund.memory.get("recovery.extra", 0.0) * np.isfinite(planned)
        standing = _Standing(short, planned, last_extra, fund.outlook(self.years))
        behind = short & (fund.funding_ratio < standing.planned - _ROUNDING)
        extra = short * self._extra(fund, standing, behind)
        self._remember(fund, standing, behind, extra)

        last = fund.last_premium_rate
        recovering = np.maximum(fund.cost_covering_rate + extra, last - self._largest_fall(fund))
        sound = self._when_sound(fund, last - last_extra if self.lapses else last)
        return np.where(short, recovering, sound)

    def _extra(self, fund: FundView, standing: _Standing, behind: Mask) -> Array:
        running = standing.last_extra
        return np.where(behind, np.maximum(running, self._to_target(fund, standing)), running)

    def _largest_fall(self, fund: FundView) -> Amount:
        return self.step

    def _to_target(self, fund: FundView, standing: _Standing) -> Array:
        """The level rate that reaches the target. Only this year's cut in indexation counts."""
        outlook = standing.outlook
        withheld = fund.full_indexation - fund.indexation
        gap = (self.target * (1 - withheld) - fund.funding_ratio) * fund.liabilities
        # The cost-covering premium funds new rights to 100%, and a pension frees its reserve.
        pensions = outlook.indexed_share * outlook.accumulated(outlook.pensions)
        reserve = self.target * outlook.liability_timing - outlook.asset_timing
        on_flows = reserve * (
            outlook.base_share * outlook.accumulated(outlook.new_rights) - pensions
        )
        return self._level_rate(outlook, gap * outlook.growth**self.years + on_flows)

    @staticmethod
    def _level_rate(outlook: Outlook, euros_at_the_end: Amount) -> Array:
        base = outlook.asset_timing * outlook.base_share * outlook.accumulated(outlook.base)
        return np.asarray(np.maximum(ratio(euros_at_the_end, base, otherwise=0.0), 0))

    @staticmethod
    def _planned_ratio(fund: FundView) -> Array:
        memory = fund.memory
        if "recovery.running" not in memory:
            return np.full(len(fund.assets), np.inf)
        assets = memory["recovery.assets"] + memory["recovery.timing"] * fund.last_cash_flow
        planned = ratio(assets, memory["recovery.valuation"] * fund.book_value, otherwise=1.0)
        # A plan from before a year in which this rule was not asked has lapsed.
        running = memory["recovery.running"] == fund.year - 1
        return np.where(running, planned, np.inf)

    @staticmethod
    def _remember(fund: FundView, standing: _Standing, behind: Mask, extra: Array) -> None:
        start = np.where(standing.short & ~behind, standing.planned, fund.funding_ratio)
        fund.memory.update(
            {
                "recovery.running": np.where(standing.short, float(fund.year), -1.0),
                "recovery.extra": extra,
                "recovery.assets": start * fund.liabilities * standing.outlook.growth,
                "recovery.timing": standing.outlook.asset_timing,
                "recovery.valuation": ratio(fund.liabilities, fund.book_value, otherwise=1.0),
            }
        )


class StackedRecoveryPlans(RecoveryPlan):
    """Falling behind adds a plan for the new gap alone. Each plan ends after its own `years`."""

    def _extra(self, fund: FundView, standing: _Standing, behind: Mask) -> Array:
        plans = self._plans(fund)[: self.years - 1]
        running = plans.any(axis=0) & np.isfinite(standing.planned)
        planned = np.where(running, standing.planned, fund.funding_ratio)
        gap = (planned - fund.funding_ratio) * fund.liabilities
        added = self._level_rate(standing.outlook, gap * standing.outlook.growth**self.years)
        new = np.where(running, behind * added, self._to_target(fund, standing))
        plans = standing.short * np.vstack([new, running * plans])
        fund.memory["recovery.ended"] = self._plans(fund)[self.years - 1 :].sum(axis=0)
        fund.memory["recovery.plans"] = plans
        return np.asarray(plans.sum(axis=0))

    def _largest_fall(self, fund: FundView) -> Amount:
        return self.step + (fund.memory["recovery.ended"] if self.lapses else 0.0)

    @staticmethod
    def _plans(fund: FundView) -> Array:
        """Each plan's rate by scenario, the newest first."""
        return np.asarray(fund.memory.get("recovery.plans", np.zeros((0, len(fund.assets)))))
