"""The paper's table and appendix, by the ids and in the units of the published figures."""

from collections.abc import Mapping
from functools import partial
from operator import attrgetter
from typing import Any

import pandas as pd

import pensionabm as pa
from pensionabm.analysis import Welfare
from pensionabm.experiment import progress
from pensionabm.plots.effects import plot_effects

from ..common.report import Computed, refuse_varied
from .figures import plot_life_cycle
from .parameters import Parameters
from .schemes import saving_alone
from .study import assess

_SCENARIOS = 65_536
# One cohort is cheap, and the appendix's differences are small.
_APPENDIX_FACTOR = 16
_CONTRACTS: dict[str, tuple[str, dict[str, Any]]] = {
    "symmetric": ("Symmetric 20%", {"contract": "symmetric", "share": 0.2}),
    "asym_0_20": ("Asymmetric 0/20", {"max_deficit": 0, "max_surplus": 20_000}),
    "asym_3_20": ("Asymmetric 3/20", {"max_deficit": 3000, "max_surplus": 20_000}),
}
_VARIED = ("contract", "share", "max_deficit", "max_surplus", "cohorts", "interim_after")


def run_all(scenarios: int | None, seed: int, parameters: Mapping[str, Any]) -> Computed:
    refuse_varied(parameters, _VARIED)
    scenarios = _SCENARIOS if scenarios is None else scenarios
    given = Parameters(**parameters, interim_after=50)
    with progress.part(0, 0.95):
        contracts = [given.replace(**settings) for _, settings in _CONTRACTS.values()]
        reports = dict(zip(_CONTRACTS, assess(contracts, scenarios, seed), strict=True))
    computed = {
        f"{contract}.{name}": 100 * value
        for contract, report in reports.items()
        for name, value in report.summary.items()
    }
    cohorts = {contract: report.tables["cohorts"] for contract, report in reports.items()}
    steady = {contract: float(table["gain"].tail(30).mean()) for contract, table in cohorts.items()}
    computed |= {f"{contract}.welfare_steady": 100 * gain for contract, gain in steady.items()}
    computed["symmetric.lowest_steady"] = min(steady, key=steady.__getitem__) == "symmetric"
    computed["asym_3_20.all_gain"] = bool((cohorts["asym_3_20"]["gain"] > 0).all())
    with progress.part(0.95, 1):
        computed |= _appendix(given, _APPENDIX_FACTOR * scenarios, seed)

    named = {_CONTRACTS[name][0]: table.assign(complete=True) for name, table in cohorts.items()}
    life_cycles = _life_cycles(given, seed)
    return Computed(
        summary=computed,
        tables={"cohorts": pd.concat(cohorts, names=["contract"]), "life_cycle": life_cycles},
        figures={
            "life_cycle": partial(plot_life_cycle, life_cycles),
            "cohorts": partial(plot_effects, named, named, x="Cohort"),
        },
    )


def _appendix(given: Parameters, scenarios: int, seed: int) -> dict[str, float]:
    def alone(**changes: Any) -> pa.Result:
        scheme = saving_alone(given.replace(**changes))
        return pa.run(scheme, scenarios=scenarios, seed=seed, keep="payout")

    fixed = alone(life_cycle="fixed")
    lives = pa.Comparison(alone(life_cycle="dynamic"), fixed)
    loss = -lives.measure(Welfare(risk_aversion=given.risk_aversion))["gain"].iloc[0]
    capital = alone(premium=1000).percentiles("payout", [40])["p40"].iloc[0]
    missed = fixed.probability("payout", below=given.target)["probability"].iloc[0]
    return {
        "none.capital_p40": capital / 1000,
        "none.target_probability": 100 * (1 - missed),
        "none.fixed_life_cycle_loss": 100 * loss,
    }


def _life_cycles(given: Parameters, seed: int) -> pd.DataFrame:
    """The equity shares that the cohort agent held."""
    record = pa.Record("in_equity", "cohort-year", attrgetter("equity_share"))
    fixed, dynamic = (
        pa.run(saving_alone(given.replace(life_cycle=kind)), seed=seed, keep=[record])
        for kind in ("fixed", "dynamic")
    )
    shares = dynamic.percentiles(record.name)[["p5", "p50", "p95"]]
    shares.insert(0, "fixed", fixed.mean(record.name)["mean"])
    return shares.set_axis(pd.RangeIndex(1, len(shares) + 1, name="working_year"))
