"""Who knows whom: the participation rule's network, or else the usual small world."""

from typing import TYPE_CHECKING

from ...base.errors import InputError
from ...base.state import Shared
from ...policies import Voluntary
from ...scheme import Scheme

if TYPE_CHECKING:
    from .roster import Roster


class Colleagues(Shared):
    """A sparse `matrix` of links, by the members' numbers."""

    def __init__(self, scheme: Scheme, roster: "Roster") -> None:
        import networkx as nx  # slow to import

        members, network = scheme.members, scheme.options.network
        if network is None and not scheme.voluntary:
            network = Voluntary().network
        graph: nx.Graph[str] = nx.Graph(network(members, roster.seed)) if network else nx.Graph()
        if strangers := graph.nodes - set(members.ids):
            raise InputError(
                f"The network names {next(iter(strangers))!r}, which is no member's id."
            )
        graph.add_nodes_from(members.ids)
        ids = list(members.ids[roster.positions[roster.firsts]])
        self.matrix = nx.to_scipy_sparse_array(graph, ids).astype("float32")

    def of(self, member: int) -> list[int]:
        start, stop = self.matrix.indptr[member : member + 2]
        return sorted(self.matrix.indices[start:stop].tolist())
