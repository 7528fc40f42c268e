"""The command line. The engine is imported only when a command needs it, so that help is quick."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from pensionabm import __version__
from pensionabm.errors import InputError
from pensionabm.models import MODELS, PAPERS, load, paper_name

from . import display
from .settings import chosen_experiment, parse_settings, settings_by_model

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
    model: Annotated[
        str,
        typer.Argument(
            help=f"{_MODEL_HELP} Or an experiment's FILE.toml, or a saved manifest.json."
        ),
    ],
    settings: Settings = None,
    scenarios: Scenarios = None,
    seed: Seed = None,
    out: Out = None,
    export: Export = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Run one experiment and print its summary."""
    from pensionabm.models import save

    experiment = chosen_experiment(model, parse_settings(settings), scenarios, seed)
    experiment.settings()
    _check_out(out, f"run {experiment.model}", export, overwrite)
    with display.progress_of(experiment.model):
        outcome = experiment.run()
    display.notes(outcome.report.notes)
    used = {"model": experiment.model, "parameters": outcome.parameters, "seed": experiment.seed}
    display.summary(used | {"summary": outcome.report.summary}, as_json)
    if out is not None:
        save(outcome, out, export=export or (), overwrite=overwrite)
        print(f"Saved in {out}", file=sys.stderr)


@app.command()
def reproduce(
    models: Annotated[
        list[str] | None, typer.Argument(metavar="[MODEL]...", help="All papers if none is named.")
    ] = None,
    settings: Settings = None,
    scenarios: Scenarios = None,
    seed: Seed = None,
    out: Out = None,
    export: Export = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Print the papers' published figures beside the computed ones."""
    from pensionabm.models import replication, saving

    names = list(dict.fromkeys(map(paper_name, models or PAPERS)))
    parameters, title = (
        settings_by_model(names, parse_settings(settings)),
        " ".join(["reproduce", *names]),
    )
    _check_out(out, title, export, overwrite)
    papers = {}
    for name in names:
        with display.progress_of(name):
            papers[name] = replication.reproduce(
                name, scenarios=scenarios, seed=seed or 0, **parameters[name]
            )
        if not as_json:
            display.replication(MODELS[name], papers[name].rows)
        display.causes(papers[name].rows, as_json)
        display.notes(papers[name].report.notes)
    display.score([paper.rows for paper in papers.values()], as_json)
    if out is not None:
        asked = {
            "title": title,
            "parameters": parameters,
            "scenarios": scenarios,
            "seed": seed or 0,
        }
        saving.save_report(replication.as_one_report(papers), asked, out, export or (), overwrite)
        print(f"Saved in {out}", file=sys.stderr)


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(help="Members, mortality, population or market figures.")],
    sex: Annotated[str | None, typer.Option(help="male or female; by default their mean.")] = None,
    year: Annotated[int | None, typer.Option(help="The year to show.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="NAME=VALUE", help="decimal=point|comma, percent=true or table=NAME."
        ),
    ] = None,
    as_json: Json = False,
) -> None:
    """Say what kind of file this is, how it was read, and figures to check it by."""
    from pensionabm.readers import inspect_file

    if ".toml" in file.name.lower():
        experiment = chosen_experiment(str(file), {}, None, None)
        counts = {
            "parameters": experiment.settings(),
            "rules": experiment.rules,
            "reforms": experiment.reforms,
        }
        summary = {name: len(each) for name, each in counts.items()}
        display.inspection(
            "experiment", f"TOML, for the model {experiment.model}", summary, (), as_json
        )
        return
    options: dict[str, Any] = {"sex": sex, "year": year} | parse_settings(settings)
    found = inspect_file(file, **options)
    display.inspection(found.kind, found.how, found.summary, found.notes, as_json)


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=1, max=65535, metavar="N")] = 8765,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="0.0.0.0 lets in anyone on your network.")
    ] = "127.0.0.1",
) -> None:
    """Watch the money move, in a browser."""
    from .app import server

    server.serve(host, port, open_browser=sys.stdout.isatty())


def _check_out(out: Path | None, title: str, export: list[str] | None, overwrite: bool) -> None:
    from pensionabm.models import folders, saving

    saving.check_exports(export or ())
    if out is not None:
        folders.check_folder(out, title, overwrite)
    elif export:
        raise InputError("--export needs --out, for the folder to write to.")


def main() -> None:
    try:
        app(prog_name="pensionabm")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print("Error: out of memory. Ask for fewer scenarios.", file=sys.stderr)
        sys.exit(2)
