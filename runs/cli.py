"""The command line. The engine is imported only when a command needs it, so that help is quick."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from pensionabm import __version__
from pensionabm.errors import InputError
from pensionabm.models import MODELS, PAPERS, load, model_name, paper_name

from . import display
from .settings import parse_settings, settings_by_model

app = typer.Typer(
    help="An agent-based simulator of collective pensions.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Set a parameter. Repeat it for more."),
]
Scenarios = Annotated[
    int | None,
    typer.Option(min=1, metavar="N", help="Number of scenarios. Each model has its own default."),
]
Seed = Annotated[int, typer.Option(min=0, metavar="N", help="Seed of all random draws.")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Write tables and figures to this folder.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
_MODEL_HELP = f"One of {', '.join(MODELS)}."


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"pensionabm {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version and exit.")
    ] = False,
) -> None:
    pass


@app.command("list")
def list_models(
    model: Annotated[str | None, typer.Argument(help=_MODEL_HELP)] = None, as_json: Json = False
) -> None:
    """List the models, or with a MODEL its parameters."""
    if model is None:
        display.models(MODELS, as_json)
    else:
        display.parameters(load(model).Parameters.declarations(), as_json)


@app.command()
def run(
    model: Annotated[str, typer.Argument(help=_MODEL_HELP)],
    settings: Settings = None,
    scenarios: Scenarios = None,
    seed: Seed = 0,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Run one model and print its summary."""
    from . import export

    name, chosen = model_name(model), load(model)
    parameters = parse_settings(settings)
    used = chosen.Parameters(**parameters).model_dump(mode="json")
    export.prepare(out)
    with display.progress_of(name):
        report = chosen.run(scenarios=scenarios, seed=seed, **parameters)
    outcome = {"model": name, "parameters": used, "seed": seed, "summary": report.summary}
    display.notes(report.notes)
    display.summary(outcome, as_json)
    if out is not None:
        export.write_run(out, name, outcome, report)


@app.command()
def reproduce(
    models: Annotated[
        list[str] | None, typer.Argument(metavar="[MODEL]...", help="All papers if none is named.")
    ] = None,
    settings: Settings = None,
    scenarios: Scenarios = None,
    seed: Seed = 0,
    out: Out = None,
    as_json: Json = False,
) -> None:
    """Print the papers' published figures beside the computed ones."""
    from pensionabm.models import replication

    from . import export

    names = list(dict.fromkeys(map(paper_name, models or PAPERS)))
    parameters = settings_by_model(names, parse_settings(settings))
    export.prepare(out)
    papers = {}
    for name in names:
        with display.progress_of(name):
            papers[name] = replication.reproduce(
                name, scenarios=scenarios, seed=seed, **parameters[name]
            )
        if not as_json:
            display.replication(MODELS[name], papers[name].rows)
        display.causes(papers[name].rows, as_json)
        display.notes(papers[name].report.notes)
        if out is not None:
            export.write_replication(out, name, papers)
    display.score([paper.rows for paper in papers.values()], as_json)


def main() -> None:
    try:
        app(prog_name="pensionabm")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: out of memory. Ask for fewer scenarios.", file=sys.stderr)
        sys.exit(2)
