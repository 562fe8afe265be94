"""Finds the channels of a waveform among the columns of a text file."""

import csv
import math
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import numpy as np

from edged.core.errors import InputError
from edged.core.frames import Floats
from edged.sources.payload_checks import G_PER_UNIT
from edged.sources.text import read_text

_SAMPLED_LINES = 200
_PLAIN = str.maketrans({"\xa0": " ", "−": "-", "\x1a": None, "\ufeff": None, "\u200b": None})
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?")
_DECIMAL_COMMA = re.compile(r"\s*[+-]?\d*(,\d+)?([eE][+-]?\d+)?\s*")
_NO_PAIR_OF_INTEGERS = re.compile(r"-0,|,0\d|,\d+[eE]")
_UNIT = re.compile(r"(?:^|[\s_(\[/])(m?g|m/s\^?[2²]|mm/s|m?v|counts?|lsb|[mµu]?s|sec)[)\]]?$", re.I)
_COMMENT = re.compile(r"\s*[#%](?!N/A|NV\b|[A-Z/0]+[!?])")  # but not a spreadsheet's #DIV/0!
_NO_UNIT = re.compile(r"-?|[(\[].*[)\]]")
_TIME = re.compile(r"(t|time|timestamp|elapsed|seconds|zeit|temps|tiempo)(?![a-z])", re.I)
_NOT_VIBRATION = re.compile(r"(?<![a-z])(rpm|speed|tacho?|temp|temperature|load)(?![a-z])", re.I)
_SECONDS = {"ms": 1e-3, "us": 1e-6, "µs": 1e-6}
# A time column with no unit is in seconds, unless that makes it slower than any accelerometer.
_SLOWEST_HZ = 200


class _Row(NamedTuple):
    line: int
    cells: list[str]


class _Column(NamedTuple):
    name: str
    unit: str | None
    values: Floats


def read_waveform_table(path: Path) -> tuple[tuple[str, ...], Floats, float | None, bool]:
    """Return the channels' names and samples, the rate if a column tells it, and if they are in g.

    Columns of time, row numbers, text, speed and temperature are left out.
    """
    columns = _columns(path, _rows(path))
    measured = [column for column in columns if not _NOT_VIBRATION.search(column.name)] or columns
    channels = [column for column in measured if not _only_rises(column.values)]
    # With nothing else, flat columns are the waveform, and the diagnosis will say so.
    channels = channels or [column for column in measured if np.ptp(column.values) == 0]
    if not channels:
        raise InputError(f"{path}: no column holds vibration; the numbers only ever rise")
    scales = [_g_per_unit(column) for column in channels]
    samples = np.array([c.values * (scale or 1) for c, scale in zip(channels, scales, strict=True)])
    return tuple(column.name for column in channels), samples, _rate_hz(columns), all(scales)


def _rows(path: Path) -> list[_Row]:
    lines = {
        number: line
        for number, line in enumerate(read_text(path).translate(_PLAIN).split("\n"), 1)
        if line.strip(' \t,;|"')
    }
    if not lines:
        raise InputError(f"{path}: the file is empty")
    delimiter = _delimiter(list(lines.values()))
    return [_Row(number, _cells(path, number, line, delimiter)) for number, line in lines.items()]


def _delimiter(lines: list[str]) -> str | None:
    """Choose it from the last lines, which are past any title. None stands for spaces."""
    last = lines[-_SAMPLED_LINES:]
    for mark in "\t;|,":
        if 2 * sum(mark in line for line in last) <= len(last):
            continue
        if mark == "," and _commas_are_decimal(lines[0], last):
            break
        return mark
    return None


def _commas_are_decimal(first: str, last: list[str]) -> bool:
    """Tell -0,083 from two columns of whole numbers."""
    words = [word for line in last for word in line.split() if re.search(r"\d,", word)]
    if not words or not all(map(_DECIMAL_COMMA.fullmatch, words)):
        return False
    lone_heading = "," not in first and len(first.split()) == 1 and first[0].isalpha()
    return lone_heading or any(map(_NO_PAIR_OF_INTEGERS.search, words))


def _cells(path: Path, number: int, line: str, delimiter: str | None) -> list[str]:
    if _COMMENT.match(line):  # numpy and Octave write their header as one
        line = line.lstrip(" #%")
        return ["#" + cell.strip() for cell in line.split(delimiter)]
    if '"' not in line:
        cells = line.split(delimiter)
    else:
        try:
            cells = next(csv.reader([line], delimiter=delimiter or " ", skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"{path}:{number}: check the quotes ({error})") from None
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _columns(path: Path, rows: list[_Row]) -> list[_Column]:
    shapes = Counter(_shape(row) for row in rows[-_SAMPLED_LINES:])
    shape = max(shapes, key=lambda shape: (any(shape), shapes[shape]))
    if not any(shape):
        raise InputError(f"{path}: holds no rows of numbers")
    start = _first_of_body(rows, shape)
    headings = _headings(rows[:start], len(shape))
    header = [row.cells for row in rows[:start]]
    # Comments may stand anywhere, and files that were joined repeat their header.
    body = [
        row
        for row in rows[start:]
        if row.cells and not _COMMENT.match(row.cells[0]) and row.cells not in header
    ]
    for row in body:
        if len(row.cells) != len(shape):
            raise InputError(
                f"{path}:{row.line}: expected {len(shape)} columns, but found {len(row.cells)}"
            )
    return [
        _Column(heading or f"column {index + 1}", _unit(heading), _numbers(path, body, index))
        for index, heading in enumerate(headings)
        if shape[index]
    ]


def _first_of_body(rows: list[_Row], shape: tuple[bool, ...]) -> int:
    first_sound = next(index for index, row in enumerate(rows) if _shape(row) == shape)
    # Damaged rows between the header and that one are data too, and must be reported.
    for index in reversed(range(first_sound)):
        if len(rows[index].cells) != len(shape):
            break
        if not any(_shape(rows[index])):
            return index + 1
    return first_sound


def _shape(row: _Row) -> tuple[bool, ...]:
    return tuple(bool(_NUMBER.fullmatch(cell)) for cell in row.cells)


def _headings(above: list[_Row], width: int) -> list[str]:
    """Take the last row above the numbers, joined to the one before if it holds only units."""
    rows = [[cell.lstrip("#") for cell in row.cells] for row in above[-2:]]
    if rows and width == 1:
        rows = [[" ".join(row)] for row in rows]
    if not rows or len(rows[-1]) < width:
        return [""] * width
    rows = [row[:width] for row in rows]  # past `width` are the headings of empty columns
    only_units = all(_UNIT.match(cell) or _NO_UNIT.fullmatch(cell) for cell in rows[-1])
    if only_units and len(rows) == 2 and len(rows[0]) == width:
        return [f"{name} {unit}".strip() for name, unit in zip(*rows, strict=True)]
    return rows[-1]


def _unit(heading: str) -> str | None:
    found = _UNIT.search(heading)
    return found[1].lower().replace("^", "").replace("²", "2") if found else None


def _numbers(path: Path, rows: list[_Row], column: int) -> Floats:
    values = np.empty(len(rows))
    for index, row in enumerate(rows):
        cell = row.cells[column]
        value = float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else math.nan
        if not math.isfinite(value):
            raise InputError(
                f"{path}:{row.line}: column {column + 1}: expected a number, not {cell[:40]!r}"
            )
        values[index] = value
    return values


def _only_rises(values: Floats) -> bool:
    """Vibration falls about as often as it rises. A clock falls only when it wraps."""
    falls = np.count_nonzero(values[1:] < values[:-1])
    return bool(falls <= 0.05 * (len(values) - 1 - falls) and falls <= 1 + len(values) // 1000)


def _g_per_unit(column: _Column) -> float | None:
    if column.unit is not None:
        return G_PER_UNIT.get(column.unit)
    # Whole numbers are a converter's counts.
    return 1.0 if np.any(column.values % 1) else None


def _rate_hz(columns: list[_Column]) -> float | None:
    for name, unit, values in columns:
        if not _TIME.match(name) or values[-1] <= values[0]:
            continue
        step = float(values[-1] - values[0]) / (len(values) - 1)
        rate_hz = 1 / (step * _SECONDS.get(unit or "", 1.0))
        even = np.abs(np.diff(values) - step).max() < step
        if even and (unit is not None or rate_hz >= _SLOWEST_HZ):
            return rate_hz
    return None
