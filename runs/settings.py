"""What the command line asks for. Each model's declarations turn the text into values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pensionabm.base.errors import InputError, unknown_name
from pensionabm.models import MODELS, load

if TYPE_CHECKING:
    from pensionabm.models import Experiment

NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"


def parse_settings(settings: Sequence[str] | None, option: str = "--set") -> dict[str, str]:
    values: dict[str, str] = {}
    for setting in settings or ():
        name, _, value = (part.strip() for part in setting.partition("="))
        if not name or not value:
            raise InputError(f"{option} needs NAME=VALUE, such as rate=0.02, not '{setting}'.")
        if name in ("scenarios", "seed"):
            raise InputError(f"{name} is an option of its own: write --{name} {value}.")
        if values.setdefault(name, value) != value:
            raise InputError(f"{name} is set to both {values[name]} and {value}. Keep one.")
    return values


def settings_by_model(
    models: Sequence[str], settings: Mapping[str, str]
) -> dict[str, dict[str, Any]]:
    """Give each setting to the models that have it, and check it before any of them runs."""
    declared = {model: load(model).Parameters for model in models}
    known = {name for parameters in declared.values() for name in parameters.model_fields}
    for name in settings:
        if name.partition(".")[0] not in known:
            raise InputError(unknown_name("parameter", name, known))
    shared_out = {}
    for model, parameters in declared.items():
        own = {
            name: value
            for name, value in settings.items()
            if name.partition(".")[0] in parameters.model_fields
        }
        parameters(**own)
        shared_out[model] = own
    return shared_out


def chosen_experiment(
    name: str, settings: Mapping[str, str], scenarios: int | None, seed: int | None
) -> "Experiment":
    """A model, an experiment file or a saved result, with the options on top."""
    from pensionabm.models import Experiment, load_result
    from pensionabm.models.studies.sweeping import at_point, is_for_a_file

    path = Path(name)
    from_file = bool(path.suffix) or (name not in MODELS and (path / "manifest.json").is_file())
    if ".toml" in path.name.lower():  # Notepad may have added .txt
        experiment = Experiment.read(name)
    else:
        experiment = load_result(name).experiment() if from_file else Experiment(name)
    arguments = {
        key: text if is_for_a_file(experiment, key) else number_or_text(text)
        for key, text in settings.items()
        if "." in key
    }
    experiment = at_point(experiment, arguments)
    settings = {key: text for key, text in settings.items() if key not in arguments}
    # A file on the command line is sought from the working directory, not from the experiment's.
    checked = load(experiment.model).Parameters(**{**experiment.parameters, **settings})
    files = {
        key: str(Path(text).absolute())
        for key, text in settings.items()
        if from_file and isinstance(getattr(checked, key), Path)
    }
    return replace(
        experiment,
        parameters={**experiment.parameters, **settings, **files},
        scenarios=experiment.scenarios if scenarios is None else scenarios,
        seed=experiment.seed if seed is None else seed,
    )


def number_or_text(text: str) -> Any:
    """A rule of the user's own declares no types."""
    if not (re.fullmatch(NUMBER, text) or text in ("true", "false")):
        return text
    if text in ("true", "false"):
        return text == "true"
    return int(text) if re.fullmatch(r"-?\d{1,99}", text) else float(text)
