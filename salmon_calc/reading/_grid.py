"""From a text file or a workbook to a grid of text cells, whose headings have been found."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from salmon_calc._results import listing
from salmon_calc.reading._files import Source, decode, file_name, load

#: The largest count file, in bytes (unpacked, for a workbook), rows and cells.
MAX_BYTES, MAX_ROWS, MAX_CELLS = 100_000_000, 1_000_000, 50_000_000

#: The headings must be among this many rows from the top, not counting empty ones.
TOP_ROWS = 200

#: A row's number as a spreadsheet shows it, and its cells.
Row = tuple[int, list[str]]

_SEPARATORS = ",;\t| "
_INVISIBLE = dict.fromkeys([*range(32), *range(127, 160)], " ") | dict.fromkeys(
    [0xAD, 0x200B, 0x200E, 0x200F, 0x2060, 0xFEFF, *range(0x202A, 0x202F)]
)


@dataclass
class Grid:
    """The rows that are not empty. ``merged`` is each column's merged (top, bottom) rows."""

    name: str
    rows: list[Row]
    separator: str = ""
    notes: list[str] = field(default_factory=list)
    merged: dict[int, list[tuple[int, int]]] = field(default_factory=dict)


def _tidy(cell: str) -> str:
    return cell.strip() if cell.isprintable() else " ".join(cell.translate(_INVISIBLE).split())


def _rows(name: str, lines: Iterable[Iterable[Any]], text: Callable[[Any], str]) -> Iterator[Row]:
    seen = 0
    for number, line in enumerate(lines, 1):
        cells = list(map(text, line))
        seen += len(cells) + 1
        if seen > MAX_CELLS:
            raise ValueError(f"{name}: the table has more than the limit of {MAX_CELLS:,} cells")
        if any(cells):
            yield number, cells


def _check_length(name: str, rows: int) -> None:
    if rows > MAX_ROWS + TOP_ROWS:
        raise ValueError(f"{name}: the table has more than the limit of {MAX_ROWS:,} rows")


def _split(name: str, text: str, separator: str) -> Iterator[Row]:
    def lines() -> Iterator[list[str]]:
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        number = 0
        try:
            for number, line in enumerate(reader, 1):
                # A stray quote swallows the rows after it into one cell, separators and all.
                if reader.line_num > number and any(
                    "\n" in cell and len(re.findall(rf"\d{re.escape(separator)}\d", cell)) > 1
                    for cell in line
                    if separator != " "
                ):
                    raise ValueError(f"{name}, row {number}: a quotation mark is never closed")
                yield line
        except csv.Error:
            raise ValueError(
                f"{name}, row {number + 1}: a cell is too long, or a quotation mark is never closed"
            ) from None

    return _rows(name, lines(), _tidy)


def _text_grid(
    name: str, content: bytes, encoding: str | None, headed: Callable[[list[Row]], bool]
) -> Grid:
    text, notes = decode(name, content, encoding)
    _check_length(name, text.count("\n"))
    separators = _SEPARATORS
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        separators, text = declared[1], text[declared.end() - 1 :]
    start = "".join(islice(filter(str.strip, io.StringIO(text)), TOP_ROWS))

    def merit(separator: str) -> tuple[bool, int]:
        try:
            found = headed(list(_split(name, start, separator)))
        except ValueError:
            found = False
        found = found and (separator != " " or not re.search(r"\d[,;\t]\d+[,;\t]", start))
        return found, -1 if separator == " " else start.count(separator)

    separator = max(separators, key=merit)
    rows = list(_split(name, text, separator))
    # R's write.table gives each row a name, and that column no heading.
    if (
        len(rows) > 1
        and (separator != "," or text.partition("\n")[2].startswith('"'))
        and all(len(cells) == len(rows[0][1]) + 1 and cells[-1] for _, cells in rows[1:])
        and len({cells[0] for _, cells in rows}) == len(rows)
        and headed(rows[:1])
    ):
        rows[0][1].insert(0, "")
    return Grid(name, rows, separator, notes)


def _cell_text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return _tidy(str(value))


def _sheet_grid(name: str, archive: zipfile.ZipFile, sheet: Any) -> Grid:
    from openpyxl.utils import range_boundaries

    xml = archive.read(sheet._worksheet_path)  # A read-only sheet does not list its merged cells.
    _check_length(name, xml.count(b"</row>"))
    grid = Grid(name, list(_rows(name, sheet.values, _cell_text)))
    for reference in re.findall(rb'<mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        left, top, _, bottom = range_boundaries(reference.decode())
        grid.merged.setdefault(left - 1, []).append((top, bottom))
    return grid


def _workbook_grid(
    name: str, content: bytes, wanted: str | None, headed: Callable[[list[Row]], bool]
) -> Grid:
    from openpyxl import load_workbook

    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > MAX_BYTES:
        raise ValueError(f"{name}: unpacked, it is larger than the limit of {MAX_BYTES:,} bytes")
    book = load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # Some programs record the wrong ones.
    if wanted is not None:
        found = [title for title in sheets if title.strip().lower() == wanted.strip().lower()]
        if not found and wanted.isdecimal() and 1 <= int(wanted) <= len(sheets):
            found = [list(sheets)[int(wanted) - 1]]
        if not found:
            raise ValueError(f"{name}: there is no sheet {wanted!r}; it has {listing(sheets, 20)}")
    else:
        tops = {
            t: list(islice(_rows(name, s.values, _cell_text), TOP_ROWS)) for t, s in sheets.items()
        }
        found = [title for title, top in tops.items() if headed(top)]
        if len(found) > 1:
            raise ValueError(
                f"{name}: several sheets hold counts ({listing(found, 20)}); "
                "choose one with the sheet option"
            )
        found = found or [max(tops, key=lambda title: len(tops[title]))]
    grid = _sheet_grid(f"{name}, sheet {found[0]!r}", archive, sheets[found[0]])
    if wanted is None and (others := [t for t, top in tops.items() if top and t != found[0]]):
        grid.notes.append(f"No headings for counts were found on these sheets: {listing(others)}.")
    return grid


def read_grid(
    path: Source, sheet: str | int | None, encoding: str | None, headed: Callable[[list[Row]], bool]
) -> Grid:
    """Read a file, choosing the separator or the sheet whose top rows are ``headed``."""
    name, content = file_name(path), load(path, MAX_BYTES)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(f"{name}: this is an old or locked Excel file; save it as xlsx or CSV")
    if not content.startswith(b"PK\x03\x04"):
        if sheet is not None:
            raise ValueError(f"{name}: sheet ({sheet!r}) applies to workbooks, and this is text")
        return _text_grid(name, content, encoding, headed)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl warns of styles and extensions it skips.
            return _workbook_grid(name, content, None if sheet is None else str(sheet), headed)
    except Exception as error:  # A damaged workbook can fail anywhere in zipfile or openpyxl.
        if str(error).startswith(name):
            raise
        raise ValueError(f"{name}: this is not an xlsx workbook, or it is damaged") from error
