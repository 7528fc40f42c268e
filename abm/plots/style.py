"""The house style that all figures share."""

import textwrap
from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, MaxNLocator, PercentFormatter
from matplotlib.transforms import ScaledTranslation

# Okabe and Ito's palette, which the colour-blind can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
SCREEN = (10.4, 5.6)  # inches
POOLED = "Where members are few, a point pools up to about ten birth years."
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


class _Percent(PercentFormatter):
    """15%, where matplotlib would write 15.0%."""

    def format_pct(self, x: float, display_range: float) -> str:
        text = super().format_pct(x, display_range)
        return text.removesuffix("%").rstrip("0").rstrip(".") + "%" if "." in text else text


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
    axes.yaxis.set_major_formatter(_Percent(1))
    if len(axes.get_legend_handles_labels()[1]) > 1:
        if isinstance(axes.figure, _PlainFigure):
            legend_under(axes)
        else:  # another figure may have no room there
            axes.legend(frameon=False)


def legend_under(axes: Axes) -> None:
    """Below the axis and its labels, where it covers no line."""
    figure, names = axes.figure, axes.get_legend_handles_labels()[1]
    grid = axes.get_gridspec()
    width = figure.bbox.width / figure.dpi / (grid.ncols if grid else 1)
    room = _LETTERS_AN_INCH * (width - 0.9)
    inches = _depth_of_ticks(axes) + 0.22 * bool(axes.get_xlabel())
    axes.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=axes.transAxes + ScaledTranslation(0, -inches, figure.dpi_scale_trans),
        ncols=max(min(len(names), int(room / (max(map(len, names)) + 5))), 1),
        frameon=False,
        fontsize=9,
        handlelength=1.4,
        columnspacing=1.2,
    )


def _depth_of_ticks(axes: Axes) -> float:
    """In inches, about."""
    if not isinstance(axes.xaxis.get_major_locator(), FixedLocator):
        return 0.25
    depths = [
        0.085 * len(text) if tick.get_rotation() else 0.17 * (1 + text.count("\n"))
        for tick in axes.get_xticklabels()
        if (text := tick.get_text())
    ]
    return 0.08 + max(depths, default=0.0)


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
        legend.set_title(_wrapped(figure, note))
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


def draw_estimates(
    axes: Axes, frames: Mapping[str, pd.DataFrame], column: str, *, marked: bool = False
) -> None:
    """A line per frame, in a band of two standard errors. If `marked`, each row gets a dot."""
    axes.axhline(0, color="0.4", linewidth=0.8)
    for name, frame in frames.items():
        value, margin = frame[column], 2 * frame[f"{column}_se"]
        marker = "o" if len(frame) < 3 else "." * marked
        (line,) = axes.plot(frame.index, value, label=name, marker=marker)
        if len(frame) < 3:
            axes.errorbar(frame.index, value, margin, fmt="none", color=line.get_color())
        axes.fill_between(
            frame.index, value - margin, value + margin, color=line.get_color(), alpha=0.2, lw=0
        )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))


def note_bands(figure: Figure, more: str = "") -> None:
    footnote(figure, f"Bands are two standard errors to either side. {more}")


def footnote(figure: Figure, text: str) -> None:
    figure.supxlabel(_wrapped(figure, text), fontsize=8, color="0.4")


def _wrapped(figure: Figure, note: str) -> str:
    return textwrap.fill(note.strip(), int(1.1 * _LETTERS_AN_INCH * figure.get_figwidth()))
