"""Any file as sheets of text cells: delimited text, Excel, Parquet, Stata, XTbML or a DataFrame."""

import gzip
import io
import zipfile
from functools import partial
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from ..base import limits
from ..base.errors import InputError
from .delimited import decode, sheet_of_text
from .options import Options, setting
from .sheet import Cells, Sheet, as_text, check_size
from .workbooks import check_unpacked, sheets_of_workbook
from .xtbml import sheets_of_xtbml

Source: TypeAlias = str | Path | pd.DataFrame

_ZIP, _OLD_EXCEL, _PARQUET, _GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"\x1f\x8b"
_CHUNK = 1 << 22  # bytes


def read_sheets(source: Source, options: Options) -> list[Sheet]:
    if isinstance(source, pd.DataFrame):
        sheets = [Sheet("The table", "", _of_frame("The table", source), "a DataFrame")]
    else:
        sheets = _sheets_in(Path(source).name, read_bytes(Path(source)))
    if options.sheet is None:
        return sheets
    wanted = options.sheet.strip().lower()
    if named := [each for each in sheets if each.name.strip().lower() == wanted]:
        return named
    if not sheets[0].name:
        raise InputError(f"{sheets[0].file} has no sheets. Leave out the option sheet.")
    raise InputError(
        f"{sheets[0].file} has no sheet '{options.sheet}', only "
        f"{', '.join(each.name for each in sheets)}. Set {setting('sheet', sheets[0].name)}."
    )


def read_bytes(path: Path, most: int | None = None) -> bytes:
    if not str(path).isprintable():
        raise InputError(
            f"Cannot read {str(path)!r}. In TOML, put a Windows path in 'single' quotes."
        )
    try:
        if (size := path.stat().st_size) > limits.FILE_BYTES:
            raise InputError(
                f"{path.name} is over {limits.FILE_BYTES / 1e9:g} GB. Leave out columns or rows."
            )
        if most is not None and size > most:
            raise InputError(f"{path.name} is over {most / 1e6:g} MB, the most for its kind.")
        if size > limits.ROWS:
            _check_lines(path)
        limits.check_memory(30 * size, f"Leave out columns or rows of {path.name}.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def _check_lines(path: Path) -> None:
    """Before a large text file is in memory."""
    with path.open("rb") as file:
        start = file.read(2000)
        if start.startswith((_ZIP, _OLD_EXCEL, _PARQUET, _GZIP)) or path.suffix == ".dta":
            return
        if _is_xtbml(start):
            _check_xml_size(path.name, path.stat().st_size)
            return
        end = b"\r" if b"\r" in start and b"\n" not in start else b"\n"
        separator = max((b",", b";", b"\t", b"|"), key=start.count)
        lines, separators = start.count(end), 0
        for chunk in iter(partial(file.read, _CHUNK), b""):
            if len(chunk) == _CHUNK and end not in chunk and b"\r" not in chunk:
                raise InputError(
                    f"{path.name} has a line of over {_CHUNK >> 20} MB, "
                    f"or over {limits.COLUMNS:,} columns. Is it a table?"
                )
            lines, separators = lines + chunk.count(end), separators + chunk.count(separator)
            check_size(path.name, lines, min(separators // max(lines, 1), limits.COLUMNS))


def _sheets_in(name: str, content: bytes) -> list[Sheet]:
    try:
        content = _unpacked(name, content)
        if content.startswith((_ZIP, _OLD_EXCEL)):
            return sheets_of_workbook(name, content)
        if content.startswith(_PARQUET):
            return [Sheet(name, "", _of_parquet(name, content), "Parquet")]
        if name.endswith(".dta"):
            return [Sheet(name, "", _of_frame(name, pd.read_stata(io.BytesIO(content))), "Stata")]
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except (
        BaseException
    ) as error:  # each library has errors of its own, and Rust's are no Exception
        raise InputError(f"Cannot open {name}: {error or 'it is damaged'}") from None
    if _is_xtbml(content):
        _check_xml_size(name, len(content))
        return sheets_of_xtbml(name, decode(content)[0])
    return [sheet_of_text(name, content)]


def _unpacked(name: str, content: bytes) -> bytes:
    """Eurostat gives its tables in gzip, and others theirs as the one file in a zip."""
    if content.startswith(_GZIP):
        size = 0
        with gzip.open(io.BytesIO(content)) as file:
            for chunk in iter(partial(file.read, _CHUNK), b""):
                check_unpacked(name, len(content), size := size + len(chunk))
        limits.check_memory(30 * size, f"Leave out columns or rows of {name}.")
        return gzip.decompress(content)
    if content.startswith(_ZIP):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
            check_unpacked(name, len(content), size := sum(each.file_size for each in parts))
            limits.check_memory(5 * size, "Save it as CSV.")
            if len(parts) == 1 and not (inner := archive.read(parts[0])).startswith(_ZIP):
                return inner
    return content


def _is_xtbml(content: bytes) -> bool:
    return b"<XTbML" in content[:2000].replace(b"\0", b"")


def _check_xml_size(name: str, size: int) -> None:
    if size > limits.XML_BYTES:
        raise InputError(f"{name} is over {limits.XML_BYTES / 1e6:g} MB, the most for XTbML.")


def _of_parquet(name: str, content: bytes) -> Cells:
    from pyarrow import parquet  # slow to import

    about = parquet.read_metadata(io.BytesIO(content))
    check_size(name, about.num_rows, about.num_columns)
    size = sum(about.row_group(each).total_byte_size for each in range(about.num_row_groups))
    check_unpacked(name, len(content), size)
    return _of_frame(name, pd.read_parquet(io.BytesIO(content)))


def _of_frame(name: str, frame: pd.DataFrame) -> Cells:
    check_size(name, *frame.shape)
    named = [each for each in frame.index.names if each is not None and each not in frame.columns]
    frame = frame.reset_index(named) if named else frame
    levels = [frame.columns.get_level_values(each) for each in range(frame.columns.nlevels)]
    rows = frame.astype(object).where(frame.notna(), None).itertuples(index=False)
    return [list(map(as_text, row)) for part in (levels, rows) for row in part]
