"""Starting Solara's server, without the calls to the outside that it makes by default."""

import os
import socket
import warnings
from importlib import metadata

from pensionabm.base.errors import InputError

_NEEDED = ("solara", "solara-assets", "altair")
_SETTINGS = {
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    "SOLARA_ASSETS_PROXY": "true",  # scripts and fonts come from solara-assets, not from a CDN
    "SOLARA_THEME_SHOW_BANNER": "false",
    "SOLARA_THEME_TITLE": "pensionabm",
    "SOLARA_THEME_LOADER": "plain",
    # A closed tab frees its model after this long.
    "SOLARA_KERNEL_CULL_TIMEOUT": "10m",
    "SOLARA_KERNEL_MAX_COUNT": "50",
}


def serve(host: str, port: int, open_browser: bool) -> None:
    _check_installed()
    _check_free(host, port)
    os.environ.update(_SETTINGS)  # Solara reads these on import
    for harmless in (".*found despite early return", "Cookies with samesite"):
        warnings.filterwarnings("ignore", harmless)
    from solara.__main__ import cli

    options = ["--host", host, "--port", str(port), "--theme-loader", "plain"]
    quiet = ["--production", "--no-check-version", "--open" if open_browser else "--no-open"]
    cli(["run", f"{__package__}.page", *options, *quiet])


def _check_installed() -> None:
    try:
        for name in _NEEDED:
            metadata.version(name)
    except metadata.PackageNotFoundError:
        raise InputError(
            'serve needs its extra. In the project\'s folder, run: pip install ".[serve]"'
        ) from None


def _check_free(host: str, port: int) -> None:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        socket.create_server((host, port), family=family).close()
    except OSError as error:
        # Not from os.strerror, which does not know Windows' codes for sockets.
        said = str(error.strerror).partition(" (while")[0]
        reason = said if error.errno and error.errno > 0 else "Unknown host"
        raise InputError(
            f"Cannot listen on {host}:{port}: {reason}. Try --port {port % 65535 + 1}, "
            "and check any --host."
        ) from None
