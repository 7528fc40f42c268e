"""Published figures beside computed ones: the score, the rows and the causes of misses."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pensionabm.reporting.document import Cell, Table

HEADERS = ("Figure", "Published", "Computed", "Tolerance", "Verdict", "By", "Unit")


def by_model(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    models = rows["id"].str.partition(".")[0]
    return {str(model): own for model, own in rows.groupby(models, sort=False)}


def score(rows: pd.DataFrame) -> str:
    results = rows[~rows["input"]]
    line = f"{results['within'].sum()} of {len(results)} figures are within tolerance."
    missing = results["computed"].isna().sum()
    return line + f" Of the others, {missing} could not be computed." * bool(missing)


def how_hits_came(rows: pd.DataFrame) -> list[str]:
    """A hit by a formula says nothing of the agents. The first release saved no methods."""
    hits = rows[~rows["input"] & rows["within"]]
    apart = (hits["method"] != "simulation").sum() if "method" in hits else 0
    sentence = (
        f"Of the figures within tolerance, {len(hits) - apart} come from stepping the agents. "
        f"The other {apart} are formulas, or are read from the opening."
    )
    return [sentence] * bool(apart)


def largest_miss(rows: pd.DataFrame) -> list[str]:
    missed = rows[~rows["input"] & ~rows["within"] & rows["computed"].notna()]
    if missed.empty:
        return []
    sizes = (missed["computed"] - missed["published"]).abs() / missed["tolerance"]
    row = missed.iloc[int(sizes.argmax())]
    return [
        f"The largest miss for its tolerance is {row['id']}: {row['computed']:.4g} against the "
        f"published {row['published']:g} ({row['unit']})."
    ]


def causes(rows: pd.DataFrame) -> Iterator[tuple[str, str]]:
    """Each cause of a miss once, after the figures that it explains."""
    for cause, ids in rows[~rows["within"]].groupby("cause", sort=False)["id"]:
        yield ", ".join(name.partition(".")[2] for name in ids), str(cause)


def tables(title: str, rows: pd.DataFrame) -> Iterator[Table]:
    """Results first, and any inputs apart."""
    for heading, part in (
        (title, rows[~rows["input"]]),
        ("Inputs, not counted", rows[rows["input"]]),
    ):
        if len(part):
            cells = [_compared(row) for row in part.to_dict("records")]
            yield Table(heading, [*map(Cell, HEADERS)], cells, (1, 2, 3))


def _compared(row: Mapping[Any, Any]) -> list[Cell]:
    missing = math.isnan(row["computed"])
    return [
        Cell("", row["id"].partition(".")[2]),
        Cell(f"{row['published']:g}"),
        Cell("-" if missing else f"{round(row['computed'], 3) + 0:g}"),
        Cell(f"{row['tolerance']:g}"),
        Cell("ok") if row["within"] else Cell("none" if missing else "MISS", marked=True),
        Cell(row.get("method", "")),
        Cell(row["unit"]),
    ]
