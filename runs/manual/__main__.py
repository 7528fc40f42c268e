"""Write the reference pages into `docs/`: run this in the repository's root."""

from pathlib import Path

from .reference import pages

for name, text in pages().items():
    Path("docs", name).write_text(text, encoding="utf-8")
