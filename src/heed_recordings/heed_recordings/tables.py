"""The one reader of tables: it finds the separator, the header and the decimal mark."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heed_node.errors import HeedError
from heed_recordings import cells, limits
from heed_recordings.text import line_blocks

SEPARATORS = ("\t", ";", ",", "|", " ")
HEAD_LINES = 200
STALLED_ROWS = 10_000  # more than any burst, or second, holds
TIME_NAMES = ("time", "timestamp", "t", "datetime", "seconds")
START_NAMES = ("start", "starttime", "begin", "onset")
UNIT_SUFFIXES = ("", "s", "sec", "ms", "us", "ns")
# A line is the header if it has one of these.
ANCHORS = {"id"} | {name + suffix for name in (*TIME_NAMES, *START_NAMES) for suffix in UNIT_SUFFIXES}
TIME_WITH_RATE = re.compile(r"time(\d{1,9})hz")  # OpenViBE's
BLANKS = ' \t,;|"\x1a\xa0'

CellReader = Callable[[str], float]  # raises ValueError, saying what is wrong with the cell


@dataclass(frozen=True)
class Numbers:
    lines: NDArray[np.int64]
    times: NDArray[np.float64]  # in the file's own unit
    values: NDArray[np.float32]


@dataclass(frozen=True)
class Table:
    path: Path
    title: str  # whatever stands above the header
    header: tuple[str, ...]  # empty if there is none
    first_row: tuple[str, ...]
    first_line: int  # of the data
    numeric: frozenset[int]  # the columns in which most of the first rows have a number
    separator: str
    decimal: str
    passes_over: Callable[[str], object] | None = None  # whether a line holds something other than a sample

    @property
    def width(self) -> int:
        return len(self.header or self.first_row)

    def error(self, line: int, message: str) -> HeedError:
        return HeedError(f"{self.path}, line {line}: {cells.printable(message)}")

    def header_error(self, message: str) -> HeedError:
        return self.error(max(self.first_line - 1, 1), message)

    def find(self, *names: str) -> int | None:
        """The column with the first of these names that there is, however it is spelt."""
        keys = [cells.key(name) for name in self.header]
        for name in map(cells.key, names):
            if keys.count(name) > 1:
                raise self.header_error(f"two columns are named '{name}'. Remove or rename one.")
            if name in keys:
                return keys.index(name)
        return None

    def require(self, name: str, *aliases: str) -> int:
        if (column := self.find(name, *aliases)) is None:
            raise self.header_error(f"the column '{name}' is missing. Add it, or correct the header.")
        return column

    def holds_dates(self, column: int) -> bool:
        return column < len(self.first_row) and cells.is_date(self.first_row[column])

    def split(self, line: str) -> list[str]:
        return _split(line, self.separator)

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """Each row that is not empty, and its line. A quoted cell may span lines."""
        lines = (f"{line}\n" for _, block in line_blocks(self.path) for line in block)
        reader = _reader(itertools.islice(lines, self.first_line - 1, None), self.separator, strict=True)
        number, count = self.first_line, 0
        try:
            for row in reader:
                if any(row := [cells.tidy(cell) for cell in row]) and not self._is_aside(row):
                    count += 1
                    yield number, row
                limits.check_lines(self.path, number, count)
                number = self.first_line + reader.line_num
        except csv.Error as error:
            raise self.error(number, "a quotation mark is out of place. Close or remove it.") from error

    def cell(self, line: int, row: Sequence[str], column: int, may_be_empty: bool = False) -> str:
        # Only a last column of remarks may be left off: any other lost cell moves those after it.
        if any(row[self.width :]) or (len(row) < self.width and self.width - 1 in self.numeric):
            raise self.error(
                line, f"needs {self.width} cells, not {len(row)}. Correct it, or remove the line."
            )
        cell = row[column] if column < len(row) else ""
        if not (cell or may_be_empty):
            raise self.error(line, f"{self._describe(column)} has no value. Fill it in, or remove the line.")
        return cell

    def number(self, line: int, row: Sequence[str], column: int, read: CellReader | None = None) -> float:
        """A cell's number, or its Unix time in a column of dates."""
        cell = self.cell(line, row, column, may_be_empty=read is not None)
        try:
            if read:
                return read(cell)
            return cells.unix_time(cell) if self.holds_dates(column) else cells.number(cell, self.decimal)
        except ValueError as error:
            raise self.error(line, f"{cell!r:.40} in {self._describe(column)} {error}.") from error

    def numbers(
        self, time: int | None, columns: Sequence[int], readers: Mapping[int, CellReader] | None = None
    ) -> Numbers:
        """Whole columns; rows are counted if there is no time. `readers` are for cells of other kinds."""
        wanted = list(columns) if time is None else [time, *columns]
        readers = dict(readers or {})
        if time is not None and self.holds_dates(time):
            readers[time] = cells.unix_time
        lines, times, values = [], [], []
        count = 0
        for numbers, block, last_line in self._data_blocks():
            limits.check_lines(self.path, last_line, count + len(block))
            limits.check_shape(self.path, count + len(block), len(columns))
            if not block:
                continue
            parsed = self._parse_quickly(block, wanted, readers)
            if parsed is None:
                numbers, parsed = self._parse_by_cell(numbers, block, wanted, readers)
            lines.append(np.array(numbers, np.int64))
            times.append(count + np.arange(len(parsed), dtype=float) if time is None else parsed[:, 0].copy())
            values.append(self._narrowed(numbers, parsed[:, len(wanted) - len(columns) :]))
            count += len(parsed)
            if len(parsed) > STALLED_ROWS and len(times) > 1 and not times[-1][-1] > times[-1][0]:
                if times[-1][-1] < times[-1][0] - 1:
                    break  # whoever wants the times names the line
                raise self.error(
                    numbers[0], "time stands still. Remove its column, and use `heed convert --rate`."
                )
        if not count:
            raise HeedError(f"{self.path}: has a header but no samples. Export it again, or remove it.")
        return Numbers(np.concatenate(lines), np.concatenate(times), np.concatenate(values))

    def _data_blocks(self) -> Iterator[tuple[list[int], list[str], int]]:
        """Lines with their numbers, and the number of the last that was looked at."""
        for first, block in line_blocks(self.path):
            kept = [i for i in range(max(self.first_line - first, 0), len(block)) if block[i].strip(BLANKS)]
            if self.passes_over:
                kept = [i for i in kept if not self.passes_over(block[i])]
            yield [first + i for i in kept], [block[i] for i in kept], first + len(block)

    def _parse_quickly(
        self, block: list[str], wanted: list[int], readers: Mapping[int, CellReader]
    ) -> NDArray[np.float64] | None:
        """None unless the block is plainly numbers, in rows as wide as the header."""
        widths = {line.count(self.separator) + 1 for line in block}
        allowed = {self.width} if self.width - 1 in self.numeric else {self.width, self.width - 1}
        if self.separator == " " or widths - allowed or any('"' in line for line in block):
            return None
        if self.decimal == ",":
            if self.separator == "," or any("." in line for line in block):
                return None
            block = [line.replace(",", ".") for line in block]
        layout: dict[str, Any] = {"delimiter": self.separator, "usecols": wanted, "converters": dict(readers)}
        try:
            return np.loadtxt(block, comments=None, ndmin=2, encoding="utf-8", **layout)
        except ValueError:
            return None

    def _parse_by_cell(
        self, numbers: list[int], block: list[str], wanted: list[int], readers: Mapping[int, CellReader]
    ) -> tuple[list[int], NDArray[np.float64]]:
        kept, parsed = [], []
        for line, text in zip(numbers, block, strict=True):
            if any(row := _split(text, self.separator)) and not self._is_aside(row):
                kept.append(line)
                parsed.append([self.number(line, row, column, readers.get(column)) for column in wanted])
        return kept, np.array(parsed, float).reshape(len(kept), len(wanted))

    def _narrowed(self, numbers: list[int], values: NDArray[np.float64]) -> NDArray[np.float32]:
        with np.errstate(over="ignore"):
            narrow = values.astype(np.float32)
        if (huge := (np.isfinite(values) & np.isinf(narrow)).any(axis=1)).any():
            raise self.error(numbers[huge.argmax()], "has a value that no sensor gives. Correct it.")
        return narrow

    def _is_aside(self, row: list[str]) -> bool:
        """A comment, or the header again where two files were joined."""
        return row[0].startswith("# ") or tuple(row) == self.header

    def _describe(self, column: int) -> str:
        return f"column '{self.header[column]}'" if self.header else f"column {column + 1}"


def open_table(path: Path) -> Table:
    with closing(line_blocks(path)) as blocks:
        _, lines = next(blocks, (1, []))
    filled = [(number, line) for number, line in enumerate(lines, 1) if line.strip(BLANKS)][:HEAD_LINES]
    if not filled:
        raise HeedError(f"{path}: is empty. Export it again, or remove it.")
    for index, (_, line) in enumerate(filled):
        for separator in SEPARATORS:
            row = _split(line, separator)
            if _is_header(row) and _fits(filled[index + 1 : index + 4], separator):
                return _table(path, filled, index, separator, has_header=True)
            if _is_numbering(row) and (index == 0 or len(row) >= 8):
                return _table(path, filled, index, separator, has_header=True)
            if _is_data(row):
                above = _split(filled[index - 1][1], separator) if index else []
                is_header = len(above) == len(row) and all(above[1:])
                return _table(path, filled, index - is_header, separator, is_header)
    raise HeedError(f"{path}: is not a table that Heed knows. See docs/formats.md for the columns.")


def _table(path: Path, filled: list[tuple[int, str]], top: int, separator: str, has_header: bool) -> Table:
    rows = [_split(line, separator) for _, line in filled[top + has_header :]]
    numbers = Counter(column for row in rows for column, cell in enumerate(row) if cells.is_number(cell))
    return Table(
        path=path,
        title="\n".join(line for _, line in filled[:top]),
        header=tuple(_split(filled[top][1], separator)) if has_header else (),
        first_row=tuple(next((row for row in rows if not row[0].startswith("# ")), ())),
        first_line=filled[top][0] + has_header,
        numeric=frozenset(column for column, count in numbers.items() if 2 * count >= len(rows)),
        separator=separator,
        decimal=cells.decimal_mark(itertools.chain.from_iterable(rows), "," if separator == ";" else "."),
    )


def _is_value(cell: str) -> bool:
    return cells.is_number(cell) or cells.is_date(cell)


def _is_header(row: list[str]) -> bool:
    keys = map(cells.key, row)
    return sum(map(bool, row)) > 1 and any(key in ANCHORS or TIME_WITH_RATE.fullmatch(key) for key in keys)


def _is_numbering(row: list[str]) -> bool:
    """The header that pandas gives to columns without names."""
    numbers = [cell for cell in row if cell.isdecimal()]
    others = (cell for cell in row if not cell.isdecimal())
    in_turn = len(numbers) > 3 and numbers == [*map(str, range(len(numbers)))]
    return in_turn and not any(re.search(r"\d", cell) for cell in others)


def _is_data(row: list[str]) -> bool:
    """Mostly values: a first row with one bad cell must be refused, not passed over as a title."""
    return sum(map(_is_value, row)) > max(2, 0.7 * sum(map(bool, row)))


def _fits(following: list[tuple[int, str]], separator: str) -> bool:
    """Whether values follow under this separator, and no other header: a title may say "time" too."""
    rows = [_split(line, separator) for _, line in following]
    if rows and not any(map(_is_value, rows[0])) and any(map(_is_header, rows)):
        return False
    if separator == " " and any(mark in line for _, line in following for mark in ("\t", ";", "|", ", ")):
        return False
    return not rows or any(len(row) > 1 and any(map(_is_value, row)) for row in rows)


def _reader(lines: Iterator[str], separator: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _split(line: str, separator: str) -> list[str]:
    if '"' in line:
        row = next(_reader(iter([line.replace("\0", "?")]), separator))
    else:
        row = line.split(None if separator == " " else separator)
    return [cells.tidy(cell) for cell in row]
