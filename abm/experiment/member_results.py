"""Results by member: `result.members` and `effect.members`.

`by` is None for a row per member, "all", one or more traits, or a Series of labels by id.
Standard errors cover the markets alone, as each life is drawn only once.
"""

from collections.abc import Sequence
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..analysis import member_values, member_welfare, urm
from ..analysis.distribution import exact_percentiles
from ..analysis.grouping import By, birth_bands
from ..analysis.replacement import replacement_rates, stayers_and_leavers
from ..analysis.tally import Tally
from ..base.amounts import Amount
from ..base.errors import InputError, warn, whole_number
from ..events.shocks import LongevityShock
from ..model import PensionModel
from ..recording.member_data import BENEFITS, CASH_FLOWS, CONSUMPTION, REAL_PENSION, VALUES
from ..recording.records import Record
from ..scheme import Scheme
from .repeating import Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LEAST_YEARS = 20
_IN_A_BAND = 300  # members, as a drawn date of death moves money's worth a lot
_STATUSES = ("waiting", "active", "unemployed", "deferred", "disabled", "retired", "dead")


class MemberResults:
    """`result.members`. `by` is None for a row per member, "all", traits, or labels by id."""

    def __init__(self, result: Run) -> None:
        if not result.scheme.members:
            raise InputError("This scheme has no members. Give it some with `members=`.")
        self.run = result

    @property
    def lives(self) -> pd.DataFrame:
        """Each member's traits, and what happened. What did not happen in the run is NaN."""
        return self.run.member_data.lives.copy()

    def replacement_rates(
        self, by: By = None, levels: Sequence[float] = (5, 50, 95)
    ) -> pd.DataFrame:
        """The first pension over average pay. A group's percentiles are over members too."""
        return replacement_rates(self.run, by, np.atleast_1d(levels).tolist())

    def certainty_equivalent(self, by: By = None) -> pd.DataFrame:
        """Of the first pension, under each member's own risk aversion."""
        return member_welfare.certainty_equivalent(self.run, by)

    def lifetime_welfare(self, by: By = None) -> pd.DataFrame:
        """The sure yearly consumption that is as good as that of a member's whole life."""
        return member_welfare.lifetime_welfare(self.with_consumption, by)

    def moneys_worth(self, by: By = None) -> pd.DataFrame:
        """Market values per member, and pensions over premiums (NaN if nothing was paid)."""
        return member_values.moneys_worth(self.valued, by)

    def real_pensions(self, by: By = None, levels: Sequence[float] = (5, 50, 95)) -> pd.DataFrame:
        """At retirement, or for pensioners in ten years, at the first year's prices (URM).

        A group's percentiles are those of its mean pension.
        """
        return urm.real_pensions(self._with_real_pensions, by, np.atleast_1d(levels).tolist())

    def net_benefit(self, by: By = None) -> pd.DataFrame:
        """The market value of a member's pensions, less future premiums (netto profijt)."""
        return member_values.net_benefit(self.with_benefits, by)

    def redistribution(self) -> pd.DataFrame:
        """The market value that moves between cohorts, and between the members of a cohort."""
        return member_values.redistribution(self.valued)

    def internal_rates(self, by: By = None) -> pd.DataFrame:
        """On mean cash flows: -1 if nothing came back, and NaN if nothing was paid."""
        return member_values.internal_rates(self._with_cash_flows, by)

    def life(self, member: str) -> pd.DataFrame:
        """One member's years, with capital and rights at percentiles 5, 50 and 95. It reruns.

        Where they differ by scenario, it has the commonest status and the mean pay.
        """
        scheme, member = self.run.scheme, str(member)
        position = scheme.members.position(member)
        born = int(scheme.members.column("birth_year")[position])
        entry = born + scheme.career.entry_age
        names = ("status", "pay", "capital", "rights")
        records = [
            Record(f"own {name}", "year", partial(_read, member, entry, name)) for name in names
        ]
        rerun = self.run.rerun([*records, CASH_FLOWS])
        status, pay = (rerun.paths(f"own {name}").loc[entry:] for name in names[:2])
        table = pd.DataFrame({"age": status.index - born}, index=status.index)
        table["status"] = [_STATUSES[int(code)] for code in status.mode(axis=1)[0]]
        table["pay"] = pay.mean(axis=1) if rerun.member_data.reacts else pay[0]
        assert rerun.member_data.cash_flows is not None
        flows = pd.Series(rerun.member_data.cash_flows[position] / rerun.scenarios)
        dates = table.index - entry + (scheme.cash_flows == "end")
        table["cash_flow"] = flows.reindex(dates, fill_value=0.0).to_numpy()
        for name in names[2:]:
            spread = exact_percentiles(rerun, f"own {name}", [5, 50, 95])[["p5", "p50", "p95"]]
            table = table.join(spread.add_prefix(f"{name}_"))
        return table[(table["status"] != "dead") & (table["age"] <= scheme.mortality.last_age)]

    def plot_life(self, member: str) -> "Figure":
        from ..plots.members import plot_life  # matplotlib is slow to import

        life = self.life(member)
        born = life.index[0] - life["age"].iloc[0] if len(life) else "an earlier year"
        return plot_life(life, f"The life of member {member}, born in {born}")

    def plot_groups(self, by: By = "group") -> "Figure":
        """Replacement rates, apart for those who left early, and money's worth."""
        from ..plots.members import plot_groups

        title = "Members over the whole run, in all scenarios"
        lives = self.run.member_data.lives
        if isinstance(by, str) and by == "birth_year":
            born = lives["birth_year"].groupby(birth_bands(lives, _IN_A_BAND))
            first, last = (born.transform(end).astype(str) for end in ("min", "max"))
            by = first.where(first == last, first + "-" + last)
        keys = [*(by if isinstance(by, (list, tuple)) else [by])]
        rates = self.replacement_rates(None if by is None else [*keys, stayers_and_leavers(lives)])
        return plot_groups(rates, self.moneys_worth(by), title)

    def collapse(self, below: float = 0.5, until: int | None = None) -> pd.DataFrame:
        """By year: the `probability` that participation has been under `below` by then.

        A fund without entrants ends in any case. So by default this stops when the youngest
        members enter, or after twenty years if that is later.
        """
        if not 0 < below <= 1:
            raise InputError(f"below = {below!r} is not allowed: write 50% as 0.5.")
        result, scheme = self.run, self.run.scheme
        if until is None:
            last_entry = max(scheme.members.by_birth_year) + scheme.career.entry_age
            until = max(last_entry, scheme.first_year + _LEAST_YEARS - 1)
        shares = result.paths("participation").loc[
            : whole_number("until", until, scheme.first_year)
        ]
        collapsed = 1.0 * np.maximum.accumulate(shares.to_numpy() < below, axis=0)
        tally = Tally.of(shares.index, [collapsed, shares.to_numpy()], [result])
        return tally.frame(
            probability=lambda collapsed, share: collapsed,
            participation=lambda collapsed, share: share,
        )

    @cached_property
    def valued(self) -> Run:
        """The run that gives market values: risk-neutral, unless nothing is random."""
        return self._valued(self.run.member_data.values is not None, [VALUES])

    @cached_property
    def with_benefits(self) -> Run:
        data = self.run.member_data
        kept = data.values is not None and data.benefits is not None
        return self._valued(kept, [VALUES, BENEFITS])

    @cached_property
    def with_consumption(self) -> Run:
        """The run goes on until the last member's life has ended, if the scheme can."""
        result, data = self.run, self.run.member_data
        if data.consumption is not None and data.lives_ended:
            return result
        try:
            return result.rerun([CONSUMPTION], until=_last_life_ends(result.scheme))
        except InputError as error:
            shorter = result if data.consumption is not None else result.rerun([CONSUMPTION])
            why = str(error)
            if not result.repeatable:
                why = f"To count them, step the model to {_last_life_ends(result.scheme)}."
            warn(f"Lifetime welfare leaves out the years after this run has ended. {why}")
            return shorter

    def _valued(self, kept: bool, keep: list[str]) -> Run:
        result = self.run
        if kept and (not result.random or _is_neutral(result.scheme)):
            return result
        return result.rerun(keep, risk_neutral=result.random)

    @cached_property
    def _with_cash_flows(self) -> Run:
        kept = self.run.member_data.cash_flows is not None
        return self.run if kept else self.run.rerun([CASH_FLOWS])

    @cached_property
    def _with_real_pensions(self) -> Run:
        kept = REAL_PENSION in self.run.member_data.outcomes
        return self.run if kept else self.run.rerun([REAL_PENSION])


class MemberEffects:
    """What a reform does to each member."""

    def __init__(self, baseline: MemberResults, reform: MemberResults) -> None:
        if not baseline.run.scheme.members.ids.equals(reform.run.scheme.members.ids):
            raise InputError("The two schemes must have the same members, in the same order.")
        self._baseline, self._reform = baseline, reform

    def welfare(self, by: By = None) -> pd.DataFrame:
        """The `gain` in the first pension's certainty equivalent; for a group, the mean gain."""
        return member_welfare.welfare_gains(self._baseline.run, self._reform.run, by)

    def lifetime_welfare(self, by: By = None) -> pd.DataFrame:
        """The `gain` in a whole life's certainty equivalent; for a group, the mean gain."""
        return member_welfare.lifetime_gains(
            self._baseline.with_consumption, self._reform.with_consumption, by
        )

    def market_value(self, by: By = None) -> pd.DataFrame:
        """The `shift`, `euros` per member, and the shares of `winners` and `losers`."""
        return member_values.value_shifts(self._baseline.valued, self._reform.valued, by)

    def net_benefit(self, by: By = None) -> pd.DataFrame:
        """Under each, per member, and the `shift` as a share of the baseline's pensions."""
        return member_values.transition_effects(
            self._baseline.with_benefits, self._reform.with_benefits, by
        )

    def redistribution(self) -> pd.DataFrame:
        """The market value that the reform moves between cohorts, and within them."""
        return member_values.redistribution(self._baseline.valued, self._reform.valued)


def _last_life_ends(scheme: Scheme) -> int:
    """A reform may bring a longer life table, and a shock may set it back."""
    last_age = max(each.mortality.last_age for each in (scheme, *scheme.reformed_as))
    set_back = sum(each.years for each in scheme.events if isinstance(each, LongevityShock))
    return max(scheme.members.by_birth_year) + last_age + set_back


def _is_neutral(scheme: Scheme) -> bool:
    neutral = scheme.risk_neutral()
    return neutral.market == scheme.market and neutral.events == scheme.events


def _read(member: str, entry_year: int, name: str, model: PensionModel) -> Amount:
    if model.year < entry_year:
        return 0.0
    value: Amount = getattr(model.participant(member), name)
    return np.vectorize(_STATUSES.index)(value) if name == "status" else value
