"""From a grid to rows of counts and labels, leaving out titles, notes and totals."""

import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from itertools import pairwise
from textwrap import shorten

import numpy as np
from numpy.typing import NDArray

from salmon_calc import _checks as check
from salmon_calc._results import listing
from salmon_calc.reading import _numbers
from salmon_calc.reading._files import Source
from salmon_calc.reading._grid import Grid, Row, read_grid
from salmon_calc.reading._headings import (
    ROLES,
    Headings,
    Pairs,
    candidate,
    find_headings,
    first_headings,
    key,
    pairs,
)
from salmon_calc.reading._totals import named_summaries, shape, unnamed_totals

_LABEL = re.compile(
    r"([^_]*_)?(year|yr|batch|species|origin|rear|rearing|run|stock|site|dam|hatchery|group|arm|"
    r"treatment|transport|transported|route|date|doy|week|month|season|cohort|block|replicate|rep|"
    r"label|labels|name|id|release|population)(_(type|code|id|no|number|name|label))?|day"
)
_REMARK = re.compile(r"(notes?|comments?|remarks?)")


@dataclass
class Table:
    """The rows of counts, each with its number in the file and the text of its cells."""

    grid: Grid
    headings: Headings
    rows: list[Row]
    counts: NDArray[np.int64]
    notes: list[str]

    def text(self, column: int) -> list[str]:
        """One column's cells. A merged cell's text stands on each of its rows."""
        cells = [row[column] if column < len(row) else "" for _, row in self.rows]
        numbers = [number for number, _ in self.rows] if column in self.grid.merged else []
        for top, bottom in self.grid.merged.get(column, []):
            first, last = bisect_left(numbers, top), bisect_right(numbers, bottom)
            cells[first:last] = cells[first : first + 1] * (last - first)
        return cells

    def fault(self, row: int, column: int, cause: str) -> ValueError:
        """An error about one cell of the ``row``-th row."""
        cell, heading = self.text(column)[row], self.headings.text[column]
        where = f"{self.grid.name}, row {self.rows[row][0]}, column {heading!r}"
        return ValueError(f"{where}: {repr(cell[:40]) if cell else 'the cell'} {cause}")

    def describe(self, positions: list[int]) -> str:
        """Some rows, by number and by their first words."""
        first = map(self.rows.__getitem__, positions[:8])
        shown = [
            f"{n} ({shorten(' '.join(cells)[:200], 32, placeholder=' …')})" for n, cells in first
        ]
        shown += [""] * (len(positions) - len(shown))
        return f"row{'s' * (len(positions) > 1)} {listing(shown)}"

    def leave_out(self, positions: list[int], why: str) -> None:
        """Drop rows, with a note."""
        if positions:
            gone = set(positions)
            self.notes.append(f"Left out {why}: {self.describe(positions)}.")
            self.rows = [row for i, row in enumerate(self.rows) if i not in gone]
            if len(self.counts):
                self.counts = np.delete(self.counts, positions, axis=0)

    @property
    def count_columns(self) -> list[int]:
        """Where the counts are, in the order of their roles."""
        return [self.headings.roles[role][0] for role in self.headings.counts]

    def label_columns(self, *, words_too: bool = True) -> list[int]:
        """The columns that say which fish a row counts: known by name, or holding words."""
        others = [
            i
            for i, heading in enumerate(self.headings.text)
            if i not in self.count_columns and not _REMARK.fullmatch(key(heading))
        ]
        found, first = [], []
        for i in others:
            cells = self.text(i)
            values = [cell for cell in set(cells) if not _numbers.missing(cell)]
            filled = cells.count("") < len(cells) / 2
            words = words_too and filled and not all(map(_numbers.numeric, values))
            heading = key(self.headings.text[i])
            if values and (_LABEL.fullmatch(heading) or (words and (heading or i == 0))):
                found.append(i)
            elif values and i < min(self.count_columns) and filled:
                first.append(i)
        return found or first[-1:]


def _prose(cells: list[str]) -> bool:
    first = next(filter(None, cells))
    return re.match(r"[#*†]|(notes?|sources?)\b|\S+ \S+ \S|\S+: ", first, re.IGNORECASE) is not None


def _drop_text_rows(table: Table, given: dict[str, str]) -> None:
    """Leave out notes, repeated headings and rows with no counts. The rest must hold numbers."""
    columns, rows = table.count_columns, table.rows
    cells = list(zip(*map(table.text, columns), strict=True))
    numbers = [sum(map(_numbers.numeric, row)) for row in cells]
    last = max((i for i, n in enumerate(numbers) if n == len(columns)), default=-1)
    hashed = [i for i, (_, row) in enumerate(rows) if re.match(r"#(?!\d+$)", row[0])]
    text, blank = set(hashed if len(hashed) < len(rows) else []), []
    if cells and all(re.fullmatch(r"[(\[].*[)\]]", cell) for cell in cells[0]):
        text.add(0)  # units, or column numbers, under the headings
    for i, found in enumerate(numbers):
        if found == len(columns) or i in text:
            continue
        row = rows[i][1]
        again = candidate(rows, i, given) if not found else None
        if again and again.counts:
            if any(again.roles.get(r) != table.headings.roles[r] for r in table.headings.counts):
                raise ValueError(
                    f"{table.grid.name}, row {rows[i][0]}: a second table starts here, with other "
                    "headings; keep one table in a file or sheet"
                )
            text |= {i, i - again.depth + 1}
        elif not found and (sum(map(bool, row)) == 1 or (i > last >= 0 and _prose(row))):
            text.add(i)
        elif all(map(_numbers.missing, cells[i])):
            blank.append(i)
        elif i > last >= 0 and _prose(row) and len(row) < len(table.headings.text):
            text.add(i)
    gone = sorted(text)
    shifted = [i - bisect_left(gone, i) for i in blank if i not in text]
    table.leave_out(gone, "as notes or headings")
    table.leave_out(shifted, "for having no counts")


def _parse(table: Table, thousands: str | None) -> None:
    name, separator, width = table.grid.name, table.grid.separator, len(table.headings.text)
    if not table.rows:
        raise ValueError(f"{name}: there are no rows of counts under the headings")
    for number, row in table.rows if separator else []:
        if any(row[width:]):
            raise ValueError(
                f"{name}, row {number}: it has {len(row)} cells, but there are {width} headings. "
                f"A number or label that contains {separator!r} needs quotation marks"
            )
    columns = table.count_columns
    cells = [table.text(column) for column in columns]
    mark = thousands or _numbers.thousands_mark((c for part in cells[::2] for c in part), separator)
    decimal = _numbers.decimal_mark(cell for part in cells for cell in part)
    if mark and not thousands and separator == ";":
        table.notes.append(f"In the counts, {mark!r} was read as the thousands separator.")
    values = []
    for i, row_cells in enumerate(zip(*cells, strict=True)):
        for column, cell in zip(columns, row_cells, strict=True):
            try:
                values.append(_numbers.whole_number(cell, mark, decimal))
            except ValueError as error:
                raise table.fault(i, column, str(error)) from None
    table.counts = np.array(values, dtype=np.int64).reshape(-1, len(columns))
    for i, arm in np.argwhere(table.counts[:, 1::2] > table.counts[:, ::2])[:1]:
        swapped = len(table.rows) > 1 and (table.counts[:, 1::2] > table.counts[:, ::2]).all()
        hint = ". If the two are the wrong way round, use the columns option" * bool(swapped)
        released = f"{table.headings.text[columns[2 * arm]]!r} ({table.counts[i, 2 * arm]:,})"
        raise table.fault(i, columns[2 * arm + 1], f"cannot exceed {released}{hint}")


def _drop_unnamed_totals(table: Table) -> None:
    columns, totals = table.label_columns(), [0]
    while totals:  # A grand total adds up only once the subtotals are gone.
        totals, noted, doubtful = unnamed_totals(table.counts, list(map(table.text, columns)))
        table.leave_out(totals, "as totals of their neighbours")
    for row in doubtful:
        cause = (
            "is the sum of all the other rows, as are the row's other counts. If it is a total, "
            "label it Total; if not, label it like the others or move it among them"
        )
        raise table.fault(row, table.count_columns[0], cause)
    if noted:
        table.notes.append(
            f"Check that these are not totals; each adds up its neighbours, but was kept: "
            f"{table.describe(noted)}."
        )


def _check_labels(table: Table, last_summary: int) -> None:
    """Fill in labels written once for each group, and refuse rows that may be summaries."""
    columns = table.label_columns()
    for column in columns:
        cells = table.text(column)
        starts = [i for i, cell in enumerate(cells) if cell]
        repeats = any(cells[i] == cells[j] for i, j in pairwise(starts))
        if cells[0] and len(starts) <= len(cells) / 2 and not repeats:
            spans = zip(starts, [*starts[1:], len(cells)], strict=True)
            table.grid.merged[column] = [(table.rows[a][0], table.rows[b - 1][0]) for a, b in spans]
            heading = table.headings.text[column]
            table.notes.append(f"In column {heading!r}, a blank was read as the label above it.")
    rows = list(zip(*map(table.text, columns), strict=True))
    for i in (i for i, row in enumerate(rows) if not any(row)):
        cause = "is blank, so the row may be a total or a mean. Label it Total, or like the others"
        raise table.fault(i, columns[0], cause)
    split = bisect_left([number for number, _ in table.rows], last_summary)
    above = {shape(row[0]) for row in rows[:split]}
    for i in range(split, len(rows)) if len(above) == 1 < split else []:
        if shape(rows[i][0]) not in above:
            cause = "follows a total, and is unlike the labels above. Is it a summary? Remove it"
            raise table.fault(i, columns[0], f"{cause}, or label it like the others")


def read_table(
    path: Source,
    *,
    sheet: str | int | None = None,
    columns: Pairs = None,
    encoding: str | None = None,
    thousands: str | None = None,
) -> Table:
    """Every row of counts in a file."""
    given = pairs("columns", columns, ROLES)
    if thousands is not None:
        check.choice("thousands", thousands, (",", "."))
    grid = read_grid(path, sheet, encoding, lambda rows: first_headings(rows, given) is not None)
    headings = find_headings(grid, given)
    above = headings.position - headings.depth + 1
    table = Table(grid, headings, grid.rows[:above], np.empty((0, 0), np.int64), grid.notes)
    table.leave_out(list(range(above)), "above the headings")
    table.rows = grid.rows[headings.position + 1 :]
    for column in table.count_columns:
        grid.merged.pop(column, None)  # A count on two rows would be counted twice.
    _drop_text_rows(table, given)
    leading = sorted({*table.label_columns(), *range(min(table.count_columns))})
    summaries = named_summaries([table.text(column) for column in leading])
    last = table.rows[summaries[-1]][0] if summaries else 0
    table.leave_out(summaries, "as totals or summaries")
    _parse(table, thousands)
    _drop_unnamed_totals(table)
    _check_labels(table, last)
    return table
