"""The ledger as a graph of who pays whom."""

import networkx as nx
import pandas as pd

from ..errors import InputError
from ..ledger import Party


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


def _party(role: str, birth_year: int) -> Party:
    return Party(role, None if pd.isna(birth_year) else int(birth_year))
