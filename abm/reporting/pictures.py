"""Figures as the bytes of PNG files."""

from collections.abc import Callable
from functools import cache
from io import BytesIO
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def drawn_once(draw: Callable[[], "Figure"]) -> Callable[[], bytes]:
    """Drawn when first asked for, so that a file and a report can share the work."""

    @cache
    def png() -> bytes:
        draw().savefig(file := BytesIO(), format="png")
        return file.getvalue()

    return png
