"""The house style that all figures share."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator, PercentFormatter

# Okabe and Ito's palette, which the colour-blind can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
SCREEN = (10.4, 5.6)  # inches
_LETTERS_AN_INCH = 14
_SCALES = ((1e12, " tn"), (1e9, " bn"), (1e6, " m"), (1e3, "k"))


class _PlainFigure(Figure):
    """Matplotlib would take what a user's label has between two dollar signs for a formula."""

    def draw(self, renderer: RendererBase) -> None:
        for axes in self.axes:
            axes.get_xticklabels()  # they are made when first asked for
            axes.get_yticklabels()
        for text in self.findobj(Text):
            text.set_parse_math("\\mathdefault" in text.get_text())  # a log axis's own powers
        super().draw(renderer)


def panels(count: int = 1, rows: int = 1) -> tuple[Figure, list[Axes]]:
    """Empty axes in the house style. No pyplot, so no window and no global state."""
    columns = -(-count // rows)
    figure = _PlainFigure(
        figsize=(1.8 + 4.8 * columns, 0.5 + 3.7 * rows), dpi=130, layout="constrained"
    )
    all_axes = [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
    for axes in all_axes:
        axes.set_prop_cycle(color=COLOURS)
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(axis="y", color="0.9")
        axes.set_axisbelow(True)
    return figure, all_axes


def wide_panels(count: int, title: str, rows: int = 1) -> tuple[Figure, list[Axes]]:
    """`panels` in the shape of a screen, however many there are."""
    figure, all_axes = panels(count, rows)
    figure.set_size_inches(SCREEN)
    figure.suptitle(title, x=0.015, ha="left", fontweight="bold", fontsize=13)
    return figure, all_axes


def label(axes: Axes, title: str, x: str, y: str) -> None:
    """Name the axes, and show fractions as percentages."""
    axes.set_title(title, loc="left", fontweight="bold", fontsize=11)
    axes.set(xlabel=x, ylabel=y)
    axes.yaxis.set_major_locator(MaxNLocator(steps=[1, 2, 5, 10], nbins=7))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    if len(axes.get_legend_handles_labels()[1]) > 1:
        axes.legend(frameon=False)


def legend_below(figure: Figure, *all_axes: Axes, note: str = "") -> None:
    """One legend for panels that are too full to hold theirs."""
    for axes in all_axes:
        if own := axes.get_legend():
            own.remove()
    handles, names = all_axes[0].get_legend_handles_labels()
    fit = int(_LETTERS_AN_INCH * figure.get_figwidth() / (max(map(len, names), default=0) + 7))
    columns = max(min(len(names), fit), 1)
    legend = figure.legend(handles, names, loc="outside lower center", ncols=columns, frameon=False)
    if note:
        legend.set_title(note)
        legend.get_title().set(color="0.4", fontsize=8)


def say(axes: Axes, text: str) -> None:
    """For a panel with nothing to show."""
    axes.set_axis_off()
    axes.text(0.5, 0.5, text, ha="center", color="0.4", transform=axes.transAxes)


def in_euros(*all_axes: Axes) -> None:
    for axes in all_axes:
        axes.yaxis.set_major_formatter("{x:,.0f}")


def euros(amount: float) -> str:
    """To three digits: €12.3 bn."""
    size = float(f"{abs(amount):.3g}")
    scale, suffix = next((each for each in _SCALES if size >= each[0]), (1.0, ""))
    return "\N{MINUS SIGN}" * bool(amount < 0) + f"€{size / scale:,g}{suffix}"


def in_short_euros(*all_axes: Axes) -> None:
    for axes in all_axes:
        axes.yaxis.set_major_formatter(lambda amount, _: euros(round(amount, 6)))


def draw_estimates(axes: Axes, frames: Mapping[str, pd.DataFrame], column: str) -> None:
    """A line per frame, in a band of two standard errors."""
    axes.axhline(0, color="0.4", linewidth=0.8)
    for name, frame in frames.items():
        value, margin = frame[column], 2 * frame[f"{column}_se"]
        (line,) = axes.plot(frame.index, value, label=name, marker="o" if len(frame) < 3 else "")
        if len(frame) < 3:
            axes.errorbar(frame.index, value, margin, fmt="none", color=line.get_color())
        axes.fill_between(
            frame.index, value - margin, value + margin, color=line.get_color(), alpha=0.2, lw=0
        )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))


def note_bands(figure: Figure) -> None:
    figure.supxlabel("Bands are two standard errors to either side.", fontsize=8, color="0.4")
