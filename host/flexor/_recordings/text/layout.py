"""Finds the table in a text file: its dialect, its header, and the line where its rows begin."""

import logging
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np

from flexor._errors import FlexorError
from flexor._recordings.names import cell_name
from flexor._recordings.roles import Field, assign_roles
from flexor._recordings.table import Column, Floats
from flexor._recordings.text.dialect import (
    DAY_S,
    Dialect,
    find_decimal,
    find_delimiter,
    is_number,
    is_one_column,
)
from flexor._recordings.text.lines import COMMENT, recover
from flexor._recordings.text.serial_log import SerialLog, find_serial_log

log = logging.getLogger(__name__)

_SEARCHED_LINES = 400
_HEAD_ROWS = 64
_MAX_COLUMNS = 1024

_MISSING = re.compile(r"|[-+]?(nan|inf|infinity)|n/?a|null|none|ovf|\?+|#.*[!?]|#n/a|#+", re.I)
_UNIT = re.compile(
    r"[(\[]?(|-|[munµμk]?(v|s|n|volts?)|sec|seconds|g|%|hz|n\.?m+|°|deg|(°|deg)/s|m/s.{0,2}"
    r"|a\.?u\.?|adc|lsb|bits?|raw|(adc )?(counts?|codes?)|units?|samples?)[)\]]?",
    re.I,
)
_RATE = re.compile(
    r"(?:sampl\w*[ _-]?(?:rate|freq)\w*|\bfs|^\W*rate(?:_hz)?|\bsampled at)"
    r"\W{0,4}(?:(k?)hz)?[^\w-]{0,6}(\d+(?:[.,]\d+)?(?:e\+?\d+)?)\s*(k?)",
    re.I,
)
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}.*")
_NEARLY_NUMBER = re.compile(r"[-+(]?[\d.,]*\d\s*\S{0,6}")


@dataclass(frozen=True)
class Layout:
    """How to read the rows of a text file."""

    dialect: Dialect
    fields: Sequence[Field]
    start: int  # the number of lines before the first row
    named: bool = True
    serial: SerialLog | None = None
    ragged: bool = False  # columns may end at different rows
    may_start_cut: bool = False  # nothing stands before the first row


def is_content(line: str) -> bool:
    """Whether a line is more than a comment or a row of empty cells."""
    return bool(line.strip(" \t,;|\xa0")) and not COMMENT.match(line)


def content_lines(lines: Sequence[str], start: int, limit: int) -> list[int]:
    """The positions of the first lines of content from `start` on."""
    return list(islice((i for i in range(start, len(lines)) if is_content(lines[i])), limit))


def spread(lines: Sequence[str]) -> list[str]:
    """A few lines from the later part of `lines`, which titles do not reach."""
    later = lines[len(lines) // 3 :]
    return list(later[:: max(1, len(later) // 16)])


def stated_rate(preamble: Sequence[str]) -> float | None:
    """The rate in a line such as `# Sampling rate: 1000 Hz`."""
    for line in preamble:
        if match := _RATE.search(line[:500]):
            if match[1] or match[3]:
                return float(match[2].replace(",", ".")) * 1000 or None
            digits = re.sub(r"^(\d\d?)[.,](\d{3})$", r"\1\2", match[2])  # 1,000
            rate_hz = float(digits.replace(",", "."))
            return rate_hz if 0 < rate_hz <= 1e6 else None
    return None


def find_layout(head: Sequence[str], path: Path) -> Layout:
    """The layout of a file that no device marks as its own, from its first lines."""
    content = content_lines(head, 0, _SEARCHED_LINES)
    serial = find_serial_log(spread([head[i] for i in content]))
    lines = head
    if serial:
        lines = [line if COMMENT.match(line) else serial.plain(line) for line in head]
        content = content_lines(lines, 0, _SEARCHED_LINES)
    sample = spread([lines[i] for i in content])
    dialect = Dialect("\t") if serial and serial.names else find_delimiter(sample)
    numeric, width = _shape([dialect.split(line) for line in sample], path)
    first = next(i for i in content if _is_row(dialect.split(lines[i]), numeric))

    header: _Header | None
    if serial and serial.names:
        header = _Header(list(serial.names), [], first)
    else:
        header = _find_header(lines, first, dialect, numeric, width, path)
    if header is None and dialect.delimiter == "," and _decimal_commas(lines, content, path):
        dialect, numeric, width = Dialect(";", ","), (0,), 1
        first = next(i for i in content if _is_row(dialect.split(lines[i]), numeric))
        header = _find_header(lines, first, dialect, numeric, width, path)
    start = header.end if header else _first_row(lines, first, dialect, numeric, width, path)

    rows = [dialect.split(lines[i]) for i in content_lines(lines, start, _HEAD_ROWS)]
    if header is None and width > max(16, len(rows)) and len(rows) < _HEAD_ROWS:
        raise _transposed(path, width)
    cells = [cell for row in rows for cell in row]
    dialect = find_decimal(dialect, cells, path, start + 1)
    fields = _fields(header, rows, dialect, width, stated_rate(head[:start]), path)
    named = header is not None and header.names is not None
    return Layout(dialect, fields, start, named, serial, may_start_cut=start == 0)


@dataclass(frozen=True)
class _Header:
    names: list[str] | None  # None where the columns are merely numbered
    units: list[str]
    end: int


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells = cells[:-1]
    return cells


def _is_row(cells: Sequence[str], numeric: Sequence[int]) -> bool:
    return all(i < len(cells) and is_number(cells[i]) for i in numeric)


def _shape(rows: Sequence[list[str]], path: Path) -> tuple[tuple[int, ...], int]:
    """Which cells of a usual row are numbers, and how many cells it has."""
    shapes: Counter[tuple[tuple[int, ...], int]] = Counter()
    for row in reversed(rows):
        if len(row) > _MAX_COLUMNS:
            raise _transposed(path, len(row))
        if numeric := tuple(i for i, cell in enumerate(row) if is_number(cell)):
            shapes[numeric, len(_trimmed(row))] += 1
    if not shapes:
        raise FlexorError(
            f"{path} holds no rows of numbers. Save it as CSV with one sample a row and plain "
            "numbers in the cells."
        )
    return max(shapes, key=lambda shape: (shapes[shape], len(shape[0])))


def _transposed(path: Path, width: int) -> FlexorError:
    return FlexorError(
        f"{path} has {width} values on a line. "
        "Save it with one sample a line and a column for each channel."
    )


def _find_header(
    lines: Sequence[str],
    first: int,
    dialect: Dialect,
    numeric: Sequence[int],
    width: int,
    path: Path,
) -> _Header | None:
    """The nearest line of names above the first complete row, and the units below it."""
    units: _Header | None = None
    for i in reversed(range(first)):
        if not is_content(lines[i]):
            continue
        cells = _header_cells(lines[i], dialect, width)
        if _numbers_columns(cells) and len(cells) == width and not all(map(is_number, cells)):
            return _Header(["" if is_number(cell) else cell for cell in cells], [], i + 1)
        values = [cells[k] for k in numeric if k < len(cells)]
        if any(map(is_number, values)) or all(map(_MISSING.fullmatch, values)):
            continue
        if units is None and len(cells) <= width and all(map(_UNIT.fullmatch, cells)):
            units = _Header(cells, [cell.strip("()[]") for cell in cells], i + 1)
        elif len(cells) == width or (len(cells) > width and dialect.delimiter and width > 1):
            return _Header(cells, units.units if units else [], units.end if units else i + 1)
        elif (
            len(cells) > 1 and dialect.delimiter and i == first - 1 and "".join(cells).isprintable()
        ):
            if len(dialect.split(lines[i])) >= width:  # the last columns have no names
                return _Header(cells, [], i + 1)
            if len(cells) == width - 1 and dialect.split(lines[first])[0] == "1":  # R's row names
                return _Header(["index", *cells], [], i + 1)
            if width > 1:
                raise FlexorError(
                    f"{path}, line {i + 1}: the header names {len(cells)} columns, but line "
                    f"{first + 1} has {width}. Name each, and use semicolons with decimal commas."
                )
    if units and len(units.units) == width:
        return replace(units, units=[])  # names after all, such as `s,v`

    cells = _trimmed(dialect.split(lines[first]))
    below = [dialect.split(lines[i]) for i in content_lines(lines, first + 1, _HEAD_ROWS)]
    if _numbers_columns(cells) and len(below) > 4 and _is_unlike(cells, below, numeric):
        return _Header(None, [], first + 1)
    if first and COMMENT.match(lines[first - 1]):  # as numpy.savetxt writes a header
        cells = _header_cells(lines[first - 1].lstrip("#%/ "), dialect, width)
        prose = re.search("[:=]", lines[first - 1]) or (width == 1 and " " in "".join(cells))
        if len(cells) == width and not prose and not any(map(is_number, cells)):
            return _Header(cells, [], first)
    return None


def _header_cells(line: str, dialect: Dialect, width: int) -> list[str]:
    """The cells of a line of names. Between spaces, a name may hold a space itself."""
    cells = _trimmed(dialect.split(line))
    if dialect.delimiter is None and len(cells) != width:
        for pattern in (r"\s{2,}|\t", r"\s+(?![\s(\[]|\d+\b)", r"\s*[,;]\s*"):
            if len(other := re.split(pattern, line.strip())) == width:
                return other
    return cells


def _numbers_columns(cells: Sequence[str]) -> bool:
    """Whether a line counts its columns, as in the `0,1,2` that pandas writes for no names."""
    numbers = [cell for cell in cells if is_number(cell)]
    counts = [[str(first + i) for i in range(len(numbers))] for first in (0, 1)]
    return len(numbers) > 1 and numbers in counts


def _is_unlike(cells: Sequence[str], rows: Sequence[list[str]], numeric: Sequence[int]) -> bool:
    """Whether no row below holds small whole numbers such as those of `cells`."""
    small = re.compile(r"-?\d\d?")
    return len(cells) > numeric[-1] and not any(
        small.fullmatch(row[i]) for row in rows for i in numeric if i < len(row)
    )


def _decimal_commas(lines: Sequence[str], content: Sequence[int], path: Path) -> bool:
    """Whether a file with no header of two names has one column with decimal commas."""
    rows = [i for i in content if re.match(r"\s*-?\d", lines[i])][1:]
    verdict = is_one_column([lines[i] for i in rows])
    above = [i for i in content if rows and i < rows[0]][-2:-1]
    if verdict is None and above and re.fullmatch(r"\w+( ?[(\[].*[)\]])?", lines[above[0]].strip()):
        raise FlexorError(
            f"{path}, line {above[0] + 1}: one name stands above rows such as "
            f"{lines[rows[0]].strip()}, which is ambiguous. Name both columns, or save the one "
            "with decimal points instead of commas."
        )
    return bool(verdict)


def _first_row(
    lines: Sequence[str],
    first: int,
    dialect: Dialect,
    numeric: Sequence[int],
    width: int,
    path: Path,
) -> int:
    """Where the rows of a file with no header begin: faulty rows count, a cut line does not."""
    start = first
    for i in reversed(range(first)):
        if not is_content(lines[i]):
            continue
        cells = _trimmed(dialect.split(lines[i]))
        values = [cells[k] for k in numeric if k < len(cells)]
        if stated_rate([lines[i]]) or not any(
            is_number(cell) or (cell and _MISSING.fullmatch(cell)) for cell in values
        ):
            break
        if (len(cells) < width or not cells[0]) and not any(map(is_content, lines[:i])):
            log.warning("%s, line %d: left out the first line, which is cut.", path, i + 1)
            break
        start = i
    return start


def _fields(
    header: _Header | None,
    rows: Sequence[list[str]],
    dialect: Dialect,
    width: int,
    rate_hz: float | None,
    path: Path,
) -> list[Field]:
    names = None
    if header and header.names is not None:
        width = max(width, len(header.names))
        names = [cell_name(name) for name in recover(header.names, path)]
        names += [""] * (width - len(names))
    units = recover(header.units, path) if header else []
    units = [unit.strip("-") for unit in units] + [""] * (width - len(units))
    columns = [[row[i] if i < len(row) else "" for row in rows] for i in range(width)]
    used = [i for i in range(width) if any(columns[i]) or (names and names[i])]
    stamps = [i for i in used if sum(":" in x and is_number(x) for x in columns[i]) > len(rows) / 2]
    used = [i for i in used if i not in stamps]
    assigned = assign_roles(
        names and [names[i] for i in used],
        [units[i] for i in used],
        [_head(columns[i], dialect) for i in used],
    )
    roles = dict(zip(used, assigned, strict=True))
    has_time = any(field.role == "time" for field in assigned)
    fields = []
    for i in range(width):
        column = Column(names[i] if names else "")
        if i in stamps and not has_time:
            field = Field("time", column, 1.0, DAY_S)
        else:
            field = roles.get(i, Field("unused", column))
        fields.append(replace(field, column=replace(field.column, rate_hz=rate_hz)))
    return fields


def _head(cells: Sequence[str], dialect: Dialect) -> Floats | None:
    """A column's first values, or None for text. `12 mV` is a faulty number, and not text."""
    values = np.array([dialect.number(cell) for cell in cells])
    if np.isfinite(values).sum() > len(values) / 3:
        return values
    filled = [cell for cell in cells if not _MISSING.fullmatch(cell)]
    text = [x for x in filled if _DATE.fullmatch(x) or not _NEARLY_NUMBER.fullmatch(x)]
    return None if len(text) > len(filled) / 2 else values
