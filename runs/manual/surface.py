"""The public surface: each module's `__all__`, and of each class the members named here."""

import dataclasses
import inspect
from collections.abc import Iterator
from importlib import import_module
from typing import Any, NamedTuple

import typer.main

from pensionabm.base.parameters import Declaration, Declared
from pensionabm.models import MODELS, load

from ..cli import app

_PARTS = ("policies", "world", "life", "analysis", "plots", "readers", "models")
MODULES = ("pensionabm", *(f"pensionabm.{name}" for name in _PARTS))

# The library makes these, so their constructors are private.
_HANDED_OUT = {
    "Buffer": "model balance step",
    "Cohort": "model birth_year age people balance rights base premium accrual pension "
    "equity_share invest",
    "Fund": "model balance liabilities funding_ratio indexation equity_share step",
    "Participant": "id age status part_time pay capital rights trait join lose_job return_to_work "
    "leave become_disabled change_hours change_pay retire die "
    "pension replacement_rate years_to_live years_priced engagement taking_part colleagues random "
    "rng set_equity_share save_extra choose_pension",
    "Deciders": "year age market funding_ratio trait capital rights pension replacement_rate pay "
    "retirement_age extra_saving years_to_live years_priced engagement",
    "Result": "scheme scenarios seed of paths mean percentiles probability certainty_equivalent "
    "accounts flows flow_graph measure members",
    "MemberResults": "lives replacement_rates real_pensions certainty_equivalent moneys_worth "
    "net_benefit internal_rates redistribution collapse life plot_life plot_groups "
    "lifetime_welfare",
    "MemberEffects": "market_value net_benefit welfare redistribution lifetime_welfare",
    "Saver": "age years_left capital premium mortality",
    "Pensioner": "age years_left capital premium mortality is_new last_pension pool_result memory "
    "annuity payment_prices",
    "LongevityResult": "year ages cost capital in_equity reserve",
    "ReserveView": "year balance capital",
    "Workforce": "ages head_counts base prices average",
    "BalanceSheet": "year assets liabilities book_value funding_ratio policy_funding_ratio "
    "full_indexation payments memory",
    "FundView": "workforce indexation accrual_rates cost_covering_rate last_premium_rate "
    "last_cash_flow outlook",
    "Outlook": "base new_rights pensions growth",
    "Promises": "book_value value_at value_on",
    "Choice": "year age burden tolerance entering chance colleagues_gone trait",
    "Draws": "normal",
    "Measure": "",
    "Inspection": "kind read_as summary notes",
    "Mortality": "life_table probabilities notes",
    "ScenarioSet": "shape zero_rates",
    "Report": "summary tables figures notes scenarios",
    "Outcome": "experiment report parameters report_html",
    "Replication": "rows report",
    "SavedResult": "manifest summary tables experiment report_html",
}
_MADE_BY_USERS = {
    "Scheme": "replace risk_neutral",
    "PensionModel": "scheme year scenarios cohorts fund buffer price_level step run_until reform "
    "copy branch participant curve reconcile",
    "Comparison": "baseline reform welfare total_welfare market_value ad_interim measure plot "
    "members",
    "Watch": "year scenario percentile result followed step run_until summary tables plot_flows "
    "plot_by_age plot_transfers plot_fans plot_changes plot_beside",
    "LifeEvent": "happen",
    "Voluntary": "network",
    "Curve": "flat price prices zero_rate annuity",
    "LifeTable": "lasting_until by_sex set_back survival last_age",
    "ProjectedMortality": "dutch with_experience with_risk set_back life_table last_age risk",
    "LongevityRisk": "dutch",
    "Members": "table notes replace",
    "Wages": "level price_level",
    "Percentiles": "bin_width",
    "Experiment": "read to_toml scheme run",
}
_PRIVATE_ARGUMENTS = {"under_way", "neutral_market"}


class Entry(NamedTuple):
    """A public name. `arguments` is None where it is not called."""

    name: str
    description: str = ""
    arguments: list[inspect.Parameter] | None = None
    declared: list[Declaration] | None = None
    members: tuple["Entry", ...] = ()


def entries(module_name: str) -> Iterator[Entry]:
    module = import_module(module_name)
    for name in sorted(module.__all__, key=str.lower):
        if not inspect.ismodule(value := getattr(module, name)):
            yield _of_class(name, value) if isinstance(value, type) else _of_value(name, value)


def model_modules() -> dict[str, str]:
    return {name: load(name).scheme.__module__.rpartition(".")[0] for name in MODELS}


def commands() -> dict[str, Any]:
    """Click's objects, with their `params` and `help`."""
    group: Any = typer.main.get_command(app)
    return {"": group, **group.commands}


def _of_class(name: str, kind: type) -> Entry:
    protocol = vars(kind).get("_is_protocol", False)
    own = [each for each in vars(kind) if not each.startswith("_")] if protocol else []
    listed = (_HANDED_OUT | _MADE_BY_USERS).get(name, " ".join(own)).split()
    members = tuple(_of_value(each, _member(kind, each)) for each in listed)
    if issubclass(kind, Declared):
        return Entry(name, _description(kind), None, kind.declarations(), members)
    made = not (protocol or name in _HANDED_OUT or issubclass(kind, Exception))
    arguments = _arguments(kind.__init__) if made else None
    return Entry(name, _description(kind), arguments, None, members)


def _member(kind: type, name: str) -> object:
    """None for an attribute that only instances have."""
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    if any(each.name == name for each in fields):
        return None
    if hasattr(kind, name):
        return getattr(kind, name)
    bases = (each for each in kind.__mro__ if each.__module__.startswith(("pensionabm", "mesa")))
    setters = (vars(each)[method] for each in bases for method in vars(each))
    if not any(name in each.__code__.co_names for each in setters if inspect.isfunction(each)):
        raise AttributeError(f"{kind.__name__} has no {name}.")
    return None


def _of_value(name: str, value: Any) -> Entry:
    if inspect.isfunction(value) or inspect.ismethod(value):
        return Entry(name, _description(value), _arguments(value))
    return Entry(name, _description(value) if hasattr(value, "__get__") else "")


def _arguments(function: Any) -> list[inspect.Parameter]:
    found = inspect.signature(function).parameters.values()
    return [each for each in found if each.name not in {"self", *_PRIVATE_ARGUMENTS}]


def _description(value: object) -> str:
    """The docstring's first paragraph, unless a dataclass made that up."""
    text = " ".join((value.__doc__ or "").split("\n\n")[0].split())
    return "" if text.startswith(f"{getattr(value, '__name__', '')}(") else text


def spelt(argument: inspect.Parameter) -> str:
    """As in a signature, with any long default left out."""
    bare = str(argument.replace(annotation=argument.empty, default=argument.empty))
    if argument.default is argument.empty:
        return bare
    plain = isinstance(argument.default, (str, float, int, tuple, type(None)))
    return f"{bare}={argument.default!r}" if plain else f"{bare}=..."
