"""The flow picture: who pays whom, with ribbons as wide as the euros."""

import textwrap
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon, Rectangle

from ..analysis.flows import between_generations, netted
from ..money.parties import Party
from .captions import captions, signed
from .sankey import COLUMNS, LINE, Ribbon, Sankey, Slot, Stretch
from .style import COLOURS, SCREEN

if TYPE_CHECKING:
    import networkx as nx

_HEADINGS = ("Paid in by", "Working, by age", "Collective", "Retired, by age", "Paid out to")
# By purpose; a return that goes to the markets is a loss.
_KINDS = {
    "premium": ("Premiums", COLOURS[0]),
    "refund": ("Refunds", "#1B3A6B"),
    "return": ("Investment gains", COLOURS[2]),
    "loss": ("Investment losses", COLOURS[1]),
    "sharing": ("Risk sharing", COLOURS[3]),
    "longevity": ("Longevity result", "#8C510A"),
    "opening": ("Brought in", "#35978F"),
    "conversion": ("Conversion", "#7A5195"),
    "pension": ("Pensions", COLOURS[4]),
    "costs": ("Costs", "0.3"),
}
_OTHER = ("Deaths and disability", COLOURS[5])
_NAMES = {"administration": "Providers", "the past": "Earlier savings"}
_INK = "#22303C"
_HALF_WIDTH = 0.29  # of a party's box; columns are 1 apart
_ALONG = np.linspace(0, 1, 40)
_S_CURVE = _ALONG**2 * (3 - 2 * _ALONG)


def plot_flows(
    graph: "nx.MultiDiGraph[Party]",
    title: str = "",
    *,
    returns: bool = False,
    buffer: str = "Buffer",
) -> Figure:
    """From the `flow_graph` of flows `by_age_band`. `buffer` is what to call that party."""
    said = captions(graph)
    drawn = netted(graph) if returns else between_generations(graph)
    sankey = Sankey(drawn, {role: 1 + len(lines) for role, lines in said.items()})
    figure = Figure(figsize=SCREEN, dpi=130)
    columns = {party.column for party in sankey.parties.values()}
    span = (min(columns | {1}) - 0.35, max(columns | {3}) + 0.35)
    axes = figure.add_axes((0, 0.14, 1, 0.73), xlim=span, ylim=(0, 1))
    axes.set_axis_off()
    for ribbon in sorted(sankey.ribbons, key=lambda ribbon: -ribbon.euros):
        _draw_ribbon(axes, ribbon, ribbon.euros * sankey.scale)
    names = _NAMES | {"buffer": buffer}
    for role, party in sankey.parties.items():
        _draw_party(axes, party, names.get(role, role.capitalize()), said[role])
    for column in columns:
        axes.text(column, 1.025, _HEADINGS[column].upper(), ha="center", color="0.4", size=9)
    if not sankey.ribbons:
        axes.text(2, 0.5, "No money moves.", ha="center", color="0.4")

    used = {_kind(ribbon) for ribbon in sankey.ribbons}
    kinds = [kind for kind in (*_KINDS.values(), _OTHER) if kind in used]
    keys = [Patch(color=colour, alpha=0.6, lw=0, label=name) for name, colour in kinds]
    figure.legend(
        handles=keys,
        loc="lower center",
        bbox_to_anchor=(0.5, 0.078),
        ncols=max(len(keys), 1),
        frameon=False,
        fontsize=9 if len(keys) < 8 else 7,
        handlelength=1.2,
        columnspacing=1.2,
    )
    note = textwrap.fill(_note(graph, sankey, said, returns, buffer), 165)
    figure.text(0.5, 0.012, note, ha="center", size=8, color="0.4")
    figure.text(0.015, 0.955, title, weight="bold", size=13, color=_INK)
    return figure


def _note(
    graph: "nx.MultiDiGraph[Party]",
    sankey: Sankey,
    said: dict[str, list[str]],
    returns: bool,
    buffer: str,
) -> str:
    parts = ["Ribbons are net amounts, and as wide as their euros."]
    if any(each.payee.column < each.payer.column for each in sankey.ribbons):
        parts.append("In hatched ones, money moves to the left.")
    words = {line.partition(" ")[0] for lines in said.values() for line in lines}
    if "shared" in words:
        parts.append(
            "Shared is what a band gets through risk sharing and deaths, less what it gives."
        )
    if words & {"up", "down"}:
        holders = " and ".join(
            name
            for role, name in (("fund", "fund"), ("buffer", buffer.lower()))
            if role in sankey.parties
        )
        parts.append(f"Up and down are changes in the balance of the {holders}, returns included.")
    if {"employers", "households"} & (said.keys() - sankey.parties.keys()):
        parts.append("What people pay into and draw from their own capital has no ribbon.")
    markets = Party("markets")
    if not returns and markets in graph:
        earned = graph.out_degree(markets, "euros") - graph.in_degree(markets, "euros")
        parts.append(f"Investment returns of {signed(earned)} are not drawn.")
    return " ".join(parts)


def _kind(ribbon: Ribbon) -> tuple[str, str]:
    lost = ribbon.purpose == "return" and ribbon.payee.role == "markets"
    return _KINDS.get("loss" if lost else ribbon.purpose, _OTHER)


def _draw_ribbon(axes: Axes, ribbon: Ribbon, width: float) -> None:
    backwards = ribbon.payee.column < ribbon.payer.column
    upper, lower = np.hstack([_edges(each, width) for each in ribbon.stretches])
    colour = _kind(ribbon)[1]
    outline = np.vstack([upper, lower[::-1]])
    # The edge keeps the thinnest ribbon visible.
    axes.add_patch(Polygon(outline, color=colour, alpha=0.5, lw=0.4))
    if backwards:
        axes.add_patch(Polygon(outline, fill=False, color="white", alpha=0.55, lw=0, hatch="///"))


def _edges(stretch: Stretch, width: float) -> np.ndarray[tuple[int, ...], np.dtype[np.float64]]:
    """The upper and the lower edge, each as rows of x and y."""
    start, end = stretch.start, stretch.end
    left, right = start.column + _HALF_WIDTH, end.column - _HALF_WIDTH  # a lane is level
    if start.column == end.column:  # a loop out to the right, and back
        bulge, down = np.sin(np.pi * _ALONG), (1 - np.cos(np.pi * _ALONG)) / 2
        drop = stretch.end_top - stretch.start_top
        outer = (left + (0.1 + 0.6 * width) * bulge, stretch.start_top + (drop - width) * down)
        inner = (left + 0.1 * bulge, stretch.start_top - width + (drop + width) * down)
        return np.array([outer, inner]).transpose(0, 2, 1)
    x = left + (right - left) * _ALONG
    y = stretch.start_top + (stretch.end_top - stretch.start_top) * _S_CURVE
    return np.array([(x, y), (x, y - width)]).transpose(0, 2, 1)


def _draw_party(axes: Axes, party: Slot, name: str, lines: list[str]) -> None:
    corner = (party.column - _HALF_WIDTH, party.top - party.height)
    fill, ink = (_INK, "white") if party.role in COLUMNS[2] else ("#E9EDF1", _INK)
    axes.add_patch(Rectangle(corner, 2 * _HALF_WIDTH, party.height, color=fill, lw=0))
    for place, text in enumerate([name, *lines]):
        y = party.middle + LINE * (len(lines) / 2 - place - 0.28)
        size, weight = (8, "normal") if place else (9, "bold")
        axes.text(party.column, y, text, ha="center", size=size, weight=weight, color=ink)
