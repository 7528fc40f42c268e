"""Figures as the bytes of PNG files."""

from collections.abc import Callable
from io import BytesIO
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def png_of(draw: Callable[[], "Figure"]) -> bytes:
    draw().savefig(file := BytesIO(), format="png")
    return file.getvalue()
