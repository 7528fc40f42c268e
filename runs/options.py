"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Set a parameter. Repeat it for more."),
]
Scenarios = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Number of scenarios. Each model has its own default."),
]
Seed = Annotated[
    int | None, typer.Option(min=0, metavar="N", help="Seed of all random draws; by default 0.")
]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Save tables and figures in this folder.")
]
Export = Annotated[
    list[str] | None,
    typer.Option(metavar="csv|xlsx", help="With --out, also write the tables like this."),
]
Overwrite = Annotated[
    bool, typer.Option("--overwrite", help="Let --out write to a folder that holds other content.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
Workers = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Local processes; by default all cores, when that pays."),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the Dask cluster at this address.")
]
