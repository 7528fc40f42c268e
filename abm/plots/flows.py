"""The flow picture: who pays whom, with ribbons as wide as the euros."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon, Rectangle

from ..money.parties import Party
from .sankey import COLUMNS, Ribbon, Sankey, Slot, Stretch
from .style import COLOURS, SCREEN, euros

if TYPE_CHECKING:
    import networkx as nx

_HEADINGS = ("Paid in by", "Working, by age", "Collective", "Retired, by age", "Paid out to")
# By purpose; a return that goes to the markets is a loss.
_KINDS = {
    "premium": ("Premiums", COLOURS[0]),
    "refund": ("Refunds", COLOURS[5]),
    "return": ("Investment gains", COLOURS[2]),
    "loss": ("Investment losses", COLOURS[1]),
    "sharing": ("Risk sharing", COLOURS[3]),
    "conversion": ("Conversion", "#7A5195"),
    "pension": ("Pensions", COLOURS[4]),
    "costs": ("Costs", "0.3"),
}
_OTHER = ("Deaths and disability", "0.6")
_NAMES = {"administration": "Providers"}
_INK = "#22303C"
_HALF_WIDTH = 0.235  # of a party's box; columns are 1 apart
_LABELLED_FROM = 0.033  # a thinner ribbon has no room for its amount
_ALONG = np.linspace(0, 1, 40)
_S_CURVE = _ALONG**2 * (3 - 2 * _ALONG)


def plot_flows(graph: "nx.MultiDiGraph[Party]", title: str = "") -> Figure:
    """From the `flow_graph` of flows `by_age_band`."""
    sankey = Sankey(graph)
    figure = Figure(figsize=SCREEN, dpi=130)
    axes = figure.add_axes((0, 0.1, 1, 0.77), xlim=(-0.3, len(COLUMNS) - 0.7), ylim=(0, 1))
    axes.set_axis_off()
    for ribbon in sorted(sankey.ribbons, key=lambda ribbon: -ribbon.euros):
        _draw_ribbon(axes, ribbon, ribbon.euros * sankey.scale)
    for party in sankey.parties.values():
        _draw_party(axes, party)
    for column in {party.column for party in sankey.parties.values()}:
        axes.text(column, 1.01, _HEADINGS[column].upper(), ha="center", color="0.4", size=9)
    if not sankey.ribbons:
        axes.text(2, 0.5, "No money moves.", ha="center", color="0.4")

    used = {_kind(ribbon) for ribbon in sankey.ribbons}
    kinds = [kind for kind in (*_KINDS.values(), _OTHER) if kind in used]
    keys = [Patch(color=colour, alpha=0.6, lw=0, label=name) for name, colour in kinds]
    figure.legend(
        handles=keys,
        loc="lower center",
        bbox_to_anchor=(0.5, 0.03),
        ncols=max(len(keys), 1),
        frameon=False,
        fontsize=9,
        handlelength=1.2,
        columnspacing=1.2,
    )
    note = (
        "Ribbons are as wide as their euros. Money moves to the right, but in hatched ribbons to "
        "the left. Up and down are changes in what is held."
    )
    figure.text(0.5, 0.012, note, ha="center", size=8, color="0.4")
    figure.text(0.015, 0.955, title, weight="bold", size=13, color=_INK)
    return figure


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
    ends = (ribbon.stretches[0].start, ribbon.stretches[-1].end)
    if width < _LABELLED_FROM or any(_says_it(party, ribbon) for party in ends):
        return
    text = f"◀ {euros(ribbon.euros)}" if backwards else euros(ribbon.euros)
    # Beside a box, ribbons do not overlap. An age band has the fewest.
    at_start = ends[0].column % 2 == 1 and ends[1].column % 2 == 0
    place, align, shift = (3, "left", -0.02) if at_start else (-4, "right", 0.02)
    x, y = (upper[place] + lower[place]) / 2
    axes.text(x + shift, y, text, ha=align, va="center_baseline", size=8.5, color=_INK)


def _says_it(party: Slot, ribbon: Ribbon) -> bool:
    """Whether the party's own label gives this ribbon's amount."""
    outside = party.column in (0, len(COLUMNS) - 1)
    sums = [party.paid + party.received] if outside else [party.paid, party.received]
    return bool(np.allclose(sums, ribbon.euros, rtol=1e-6))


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


def _draw_party(axes: Axes, party: Slot) -> None:
    corner = (party.column - _HALF_WIDTH, party.top - party.height)
    fill, ink = (_INK, "white") if party.role in COLUMNS[2] else ("#E9EDF1", _INK)
    axes.add_patch(Rectangle(corner, 2 * _HALF_WIDTH, party.height, color=fill, lw=0))
    name = _NAMES.get(party.role, party.role.capitalize())
    x, y = party.column, party.middle
    axes.text(x, y + 0.006, name, ha="center", va="baseline", weight="bold", size=9, color=ink)
    axes.text(x, y - 0.03, _caption(party), ha="center", va="baseline", size=8, color=ink)


def _caption(party: Slot) -> str:
    kept = party.received - party.paid
    if party.role == "markets":
        return f"{'loss' if kept > 0 else 'gain'} {euros(abs(kept))}"
    if party.column in (0, len(COLUMNS) - 1):
        return f"{'get' if kept > 0 else 'pay'} {euros(abs(kept))}"
    if abs(kept) > 1e-6 * party.paid:
        return f"{'up' if kept > 0 else 'down'} {euros(abs(kept))}"
    verb = ("pay", "passes", "draw")[party.column - 1]
    return f"{verb} {euros(party.paid)}"
