"""Standard output, where it is not in UTF-8."""

import io
import sys


def print_any_text() -> None:
    """Windows writes to a file or a pipe in a code page that lacks most letters.

    A user's label with such a letter gets an escape, as on standard error, and ends no run.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
