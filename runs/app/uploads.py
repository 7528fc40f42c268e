"""A visitor's own files. They are on disk only while in use, in a folder that is theirs alone."""

import gzip
import io
import re
import shlex
import zipfile
import zlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from pensionabm.base.errors import InputError
from pensionabm.readers import inspect_file
from pensionabm.readers.inspection import Inspection
from pensionabm.readers.options import Options

from ..settings import parse_settings

MOST_BYTES, _MOST_UNPACKED = 10_000_000, 100_000_000
# By kind of file, the parameter that takes it.
PARAMETERS = {"members": "members", "mortality": "mortality", "zero curve": "zero_curve"}
KINDS = {"members": "a member file", "mortality": "a life table", "zero_curve": "a zero curve"}


@dataclass(frozen=True)
class Upload:
    """`how` is what the visitor says about reading it, like `sheet=Active decimal=comma`."""

    name: str
    content: bytes = field(repr=False)
    how: str = ""

    @classmethod
    def received(cls, name: str, content: bytes) -> Self:
        """The name comes from the browser, so only its harmless letters are kept."""
        check_size(name, len(content))
        if _unpacked_size(content) > _MOST_UNPACKED:
            raise InputError(f"{name:.60} unpacks to over {_MOST_UNPACKED // 10**6} MB. {_ELSE}")
        plain = re.sub(r"[^A-Za-z0-9._-]+", "_", re.split(r"[/\\]", name)[-1])[-80:].strip("._-")
        return cls(
            plain if "." in plain and not _NO_FILE.match(plain) else f"file_{plain}", content
        )

    @property
    def options(self) -> dict[str, Any]:
        try:
            words = shlex.split(self.how)
        except ValueError:
            raise InputError("A quotation mark is not closed.") from None
        given: dict[str, Any] = parse_settings(words, "Each option")
        return Options(**given).model_dump(exclude_unset=True)

    def inspected(self) -> Inspection:
        with Folder({"": self}) as folder:
            try:
                found = inspect_file(folder.path / self.name, **self.options)
            except InputError as error:
                raise InputError(folder.hidden_in(str(error)).replace("--set ", "")) from None
        if found.kind not in PARAMETERS:
            raise InputError(
                f"{self.name} holds {found.kind}. The page takes a member file, a life table or a "
                f"zero curve. {_ELSE}"
            )
        return found


class Folder:
    """Holds the uploads, by parameter, until it is closed or the server ends."""

    def __init__(self, uploads: Mapping[str, Upload]) -> None:
        self.uploads = dict(uploads)
        if len({each.name.lower() for each in uploads.values()}) < len(uploads):
            raise InputError("A file with that name is in use already. Rename one of the two.")
        self._directory = TemporaryDirectory(prefix="pensionabm-") if uploads else None
        self.path = Path(self._directory.name) if self._directory else Path()
        for each in uploads.values():
            (self.path / each.name).write_bytes(each.content)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        if self._directory:
            self._directory.cleanup()

    @property
    def files(self) -> dict[str, Path]:
        return {name: self.path / each.name for name, each in self.uploads.items()}

    def hidden_in(self, text: str) -> str:
        """Where the server keeps a file is no business of the visitor's."""
        return re.sub(re.escape(str(self.path)) + r"[/\\]*", "", text) if self.uploads else text


_ELSE = "Use the command line for it."
_NO_FILE = re.compile(r"[\d_.e-]+$|(con|prn|aux|nul|com\d|lpt\d)\.", re.IGNORECASE)  # or a device


def check_size(name: str, size: int) -> None:
    if size > MOST_BYTES:
        raise InputError(f"{name:.60} is over {MOST_BYTES // 10**6} MB, the page's limit. {_ELSE}")


def _unpacked_size(content: bytes) -> int:
    """What is damaged counts as nothing here: the readers say what is wrong with it."""
    with suppress(OSError, EOFError, zlib.error), gzip.open(io.BytesIO(content)) as file:
        return file.seek(_MOST_UNPACKED + 1)
    with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return sum(each.file_size for each in archive.infolist())
    return 0
