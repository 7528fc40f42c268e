"""The ledger as a graph of who pays whom."""

from collections.abc import Collection, Mapping

import networkx as nx
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..base.amounts import Integers
from ..base.errors import InputError
from ..money.parties import Party, Purpose

# Age bands, each with its lowest age.
WORKING = {"under 35": 0, "35 to 44": 35, "45 to 54": 45, "55 and over": 55}
RETIRED = {"under 75": 0, "75 to 84": 75, "85 and over": 85}
_COLLECTIVE = {"fund", "buffer"}


def flow_graph(flows: pd.DataFrame, year: int | None = None) -> "nx.MultiDiGraph[Party]":
    """An edge per payer, payee and purpose, with the mean `euros` of `year` or of the whole run.

    A negative flow, such as a loss on the markets, is turned round.
    """
    if year is not None:
        if year not in flows["year"].to_numpy():
            raise InputError(f"No money moved in {year}. Is that a year of the run?")
        flows = flows[flows["year"] == year]
    keys = [name for name in flows.columns if name not in ("year", "amount")]
    totals = flows.groupby(keys, dropna=False, sort=False)["amount"].sum().reset_index()
    graph: nx.MultiDiGraph[Party] = nx.MultiDiGraph()
    for payer, payer_born, payee, payee_born, purpose, euros in totals.to_numpy():
        ends = [_party(payer, payer_born), _party(payee, payee_born)]
        source, target = ends if euros >= 0 else ends[::-1]
        earlier = graph.get_edge_data(source, target, purpose, default={"euros": 0.0})["euros"]
        graph.add_edge(source, target, key=purpose, euros=earlier + abs(euros))
    return graph


def netted(graph: "nx.MultiDiGraph[Party]") -> "nx.MultiDiGraph[Party]":
    """What two parties pay each other for one purpose is set off, so that one edge is left."""
    net: nx.MultiDiGraph[Party] = nx.MultiDiGraph()
    for payer, payee, purpose, data in graph.edges(keys=True, data=True):
        back = graph.get_edge_data(payee, payer, purpose, default={"euros": 0.0})["euros"]
        if data["euros"] - back > 1e-9 * back:
            net.add_edge(payer, payee, key=purpose, euros=data["euros"] - back)
    return net


def between_generations(graph: "nx.MultiDiGraph[Party]") -> "nx.MultiDiGraph[Party]":
    """The net flows of age bands, without the returns that would dwarf them.

    With personal capital, premiums and pensions are people's own money. They go too, unless
    nothing is shared.
    """
    net = netted(graph)
    net.remove_nodes_from([Party("markets")])
    edges = [({a.role, b.role}, why, (a, b, why)) for a, b, why in net.edges(keys=True)]
    shared = {why for ends, why, _ in edges if ends & _COLLECTIVE and ends & {*WORKING, *RETIRED}}
    if shared and shared != {Purpose.PENSION} and Purpose.PREMIUM not in shared:
        net.remove_edges_from([edge for ends, _, edge in edges if not ends & _COLLECTIVE])
    return net


def _party(role: str, birth_year: int) -> Party:
    return Party(role, None if pd.isna(birth_year) else int(birth_year))


def by_age_band(flows: pd.DataFrame, retirement_age: int) -> pd.DataFrame:
    """The same flows, with each cohort replaced by its band in that year.

    Premiums belong to the working and pensions to the retired. For all else, a cohort is retired
    from `retirement_age`, and in a year in which it draws more than it pays in, as with a lump sum.
    """
    drawing = _net(flows, ("employers", "households")) > 0
    banded = flows.copy()
    for side in ("payer", "payee"):
        rows = flows[flows[f"{side}_birth_year"].notna()]
        born, year = (rows[name].to_numpy(dtype=int) for name in (f"{side}_birth_year", "year"))
        draws = drawing.reindex(pd.MultiIndex.from_arrays([born, year]), fill_value=False)
        age = year - born
        retired = draws.to_numpy(dtype=bool) | (age >= retirement_age)
        retired |= (rows["purpose"] == "pension").to_numpy()
        retired &= ~rows["purpose"].isin(["premium", "refund"]).to_numpy()
        banded.loc[rows.index, side] = np.where(retired, _band(RETIRED, age), _band(WORKING, age))
        banded[f"{side}_birth_year"] = pd.NA
    return banded


def net_transfers(flows: pd.DataFrame) -> pd.DataFrame:
    """By birth year and year: what a cohort gets from fund and buffer, less what it pays.

    Conversion only changes the form of what a cohort holds, and would dwarf all the rest.
    """
    return (-_net(flows[flows["purpose"] != Purpose.CONVERSION], ("fund", "buffer"))).unstack()


def net_cash(flows: pd.DataFrame) -> pd.DataFrame:
    """By birth year and year: pensions less premiums."""
    return _net(flows, ("employers", "households")).unstack()


def _net(flows: pd.DataFrame, others: Collection[str]) -> "pd.Series[float]":
    """What each cohort pays to `others` on balance, for each year in which it moves any money."""
    parts = [
        pd.DataFrame(
            {
                "birth_year": flows[f"{side}_birth_year"],
                "year": flows["year"],
                "euros": sign * flows["amount"] * flows[other].isin(others),
            }
        )
        for side, other, sign in (("payer", "payee", 1.0), ("payee", "payer", -1.0))
    ]
    rows = pd.concat(parts).dropna().astype({"birth_year": int, "year": int, "euros": float})
    return rows.groupby(["birth_year", "year"])["euros"].sum()


def _band(bands: Mapping[str, int], ages: Integers) -> NDArray[np.str_]:
    return np.array(list(bands))[np.searchsorted(list(bands.values()), ages, side="right") - 1]
