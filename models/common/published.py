"""The published figures. They are set beside results, and never go into one."""

from importlib import resources

import pandas as pd


def published_figures(model: str) -> pd.DataFrame:
    with (resources.files("pensionabm.models") / "published" / f"{model}.csv").open("rb") as file:
        return pd.read_csv(file, dtype={"published": float, "tolerance": float})
