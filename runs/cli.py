"""The command line. The engine is imported only when a command needs it, so that help is quick."""

import atexit
import gc
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from pensionabm import __version__
from pensionabm.base.errors import InputError
from pensionabm.models.studies.catalogue import MODELS, PAPERS, model_name, paper_name

from . import console, display
from .job import Job
from .options import Export, Json, Out, Overwrite, Scenarios, Scheduler, Seed, Settings, Workers
from .settings import chosen_experiment, parse_settings, settings_by_model

app = typer.Typer(
    help="An agent-based simulator of collective pensions.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_MODEL_HELP = f"One of {', '.join(MODELS)}."
_Experiment = Annotated[
    str, typer.Argument(help=f"{_MODEL_HELP} Or an experiment's FILE.toml, or a manifest.json.")
]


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
        display.parameters(model_name(model), as_json)


@app.command()
def run(
    model: _Experiment,
    settings: Settings = None,
    scenarios: Scenarios = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    export: Export = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Run one experiment and print its answer."""
    experiment = chosen_experiment(model, parse_settings(settings), scenarios, seed)
    job = Job(f"run {experiment.model}", workers, scheduler, out, export or [], overwrite)
    with job.running(experiment.fingerprint()):
        with display.progress_of(experiment.model):
            outcome = experiment.run()
        found = job.findings(outcome.report, job.described(outcome.experiment, outcome.inputs))
        display.findings(found, display.run_as_json(outcome) if as_json else None)
        job.save(found)


@app.command()
def compare(
    baseline: _Experiment,
    reform: Annotated[str, typer.Argument(help="The same, for the reform.")],
    changes: Annotated[
        list[str] | None,
        typer.Option("--reform", metavar="NAME=VALUE", help="Set a parameter of the reform alone."),
    ] = None,
    settings: Settings = None,
    scenarios: Scenarios = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    export: Export = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Run a baseline and a reform on the same draws, and show who gains."""
    from pensionabm.models.studies import comparing

    both = parse_settings(settings)
    old = chosen_experiment(baseline, both, scenarios, seed)
    new = chosen_experiment(reform, both | parse_settings(changes, "--reform"), scenarios, seed)
    job = Job(f"compare {old.model}", workers, scheduler, out, export or [], overwrite)
    with job.running({"baseline": old.fingerprint(), "reform": new.fingerprint()}):
        with display.progress_of(old.model):
            before, after, report = comparing.compare(old, new)
        sides = [job.described(each.experiment, each.inputs) for each in (before, after)]
        found = job.findings(report, {"experiments": sides})
        display.findings(
            found, display.comparison_as_json(before, after, report) if as_json else None
        )
        job.save(found)


@app.command()
def sweep(
    model: _Experiment,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="NAME=V1,V2,...",
            help="A parameter, or a rule's KIND.ARGUMENT, and its values. Repeat it for a grid.",
        ),
    ],
    samples: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Points spread over each --vary NAME=LOW:HIGH."),
    ] = None,
    settings: Settings = None,
    scenarios: Scenarios = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    export: Export = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Run an experiment at many values, all on the same draws."""
    from pensionabm.models.studies import sweeping

    from .points import chosen_points

    fixed = parse_settings(settings)
    experiment = chosen_experiment(model, fixed, scenarios, seed)
    points = chosen_points(experiment, vary, samples, fixed)
    at_points = sweeping.checked(experiment, points)
    job = Job(f"sweep {experiment.model}", workers, scheduler, out, export or [], overwrite)
    with job.running({"settings": [each.fingerprint() for each in at_points]}):
        with display.progress_of(experiment.model):
            finished = sweeping.run_points(at_points, points)
        described = [job.described(each, each.inputs()) for each in at_points]
        found = job.findings(
            sweeping.as_report(points, finished),
            {"vary": vary, "samples": samples, "experiments": described},
        )
        display.findings(found, display.sweep_as_json(finished) if as_json else None)
        job.save(found)


@app.command()
def reproduce(
    models: Annotated[
        list[str] | None, typer.Argument(metavar="[MODEL]...", help="All papers if none is named.")
    ] = None,
    settings: Settings = None,
    scenarios: Scenarios = None,
    seed: Seed = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    out: Out = None,
    export: Export = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Print the papers' published figures beside the computed ones."""
    from pensionabm.models import Experiment
    from pensionabm.models.studies import replication

    names = list(dict.fromkeys(map(paper_name, models or PAPERS)))
    parameters = settings_by_model(names, parse_settings(settings))
    asked = {"parameters": parameters, "scenarios": scenarios, "seed": seed or 0}
    inputs = [Experiment(name, parameters[name]).inputs() for name in names]
    job = Job(" ".join(["reproduce", *names]), workers, scheduler, out, export or [], overwrite)
    papers = {}
    with job.running(asked | {"inputs": inputs}):
        for name in names:
            with display.progress_of(name):
                papers[name] = replication.reproduce(
                    name, scenarios=scenarios, seed=seed or 0, **parameters[name]
                )
            if not as_json:
                display.replication(name, papers[name].rows)
            display.causes(papers[name].rows, as_json)
            display.notes(papers[name].report.notes)
        files = {
            name: file
            for model, read in zip(names, inputs, strict=True)
            for name, file in job.described(Experiment(model), read)["inputs"].items()
        }
        found = job.findings(replication.as_one_report(papers), asked | {"inputs": files})
        try:
            job.save(found)
        finally:  # the score comes last, also if the disk is full
            display.score(found.tables["replication"], as_json)


@app.command("report")
def report_on(
    folder: Annotated[Path, typer.Argument(help="A folder that --out has saved.")],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="By default report.html in that folder.")
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace a file with other content.")
    ] = False,
) -> None:
    """Write the report of a saved result, without running it again."""
    from pensionabm.models.storage import saving

    print(f"Report: {saving.write_report(saving.load_result(folder), out, overwrite)}")


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(help="Members, mortality, population or market figures.")],
    sex: Annotated[str | None, typer.Option(help="male or female; by default their mean.")] = None,
    year: Annotated[int | None, typer.Option(help="The year to show.")] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="NAME=VALUE",
            help="How to read it: sheet=NAME, header_row=N, columns.MEANING=HEADER, "
            "units.MEANING=UNIT, codes.MEANING.CODE=WORD, table=NAME, holds=WHAT, "
            "decimal=point|comma or percent=true.",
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
            "experiment", f"TOML, for the model {experiment.model}", summary, (), (), as_json
        )
        return
    options: dict[str, Any] = parse_settings(settings)
    for name, value in (("sex", sex), ("year", year)):
        if value is not None and options.setdefault(name, str(value)) != str(value):
            raise InputError(f"{name} is set to both {value} and {options[name]}. Keep one.")
    if "path" in options:
        raise InputError("path is no option. Give the file as the first argument.")
    found = inspect_file(file, **options)
    display.inspection(
        found.kind, found.read_as, found.summary, found.notes, found.columns, as_json
    )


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


def main() -> None:
    # Searching the libraries for garbage, as they load and at the end, takes half a second.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    console.print_any_text()
    try:
        app(prog_name="pensionabm")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print(
            "Error: out of memory. Ask for fewer scenarios, or use smaller files.", file=sys.stderr
        )
        sys.exit(2)
