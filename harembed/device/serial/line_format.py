"""How a stream writes a sample on a line, learnt from its first lines despite any noise."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from harembed.errors import InputError
from harembed.recordings.source import SourceFile
from harembed.recordings.tables.dialect import NUMBER, Dialect, sniff
from harembed.recordings.tables.header import meaning
from harembed.recordings.tables.lines import plain

TABLE_NAME = "the stream"

_ANY_NUMBER = re.compile(r"(?<![\w.])[-+]?\.?\d+\.?\d*(?:[eE][-+]?\d+)?")
_CLOCK = re.compile(r"(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")
_WORDS = re.compile(r"[A-Za-z]{2} +[A-Za-z]|^[A-Za-z\W]+$")
_FEWEST_NUMBERS = 3
_ROWS_UNDER_A_HEADER = 5


def shape(line: str) -> str | None:
    """What lines of one format have in common. None if this one cannot be a sample."""
    outline, numbers = _ANY_NUMBER.subn("#", line)
    return "".join(outline.split()) if numbers >= _FEWEST_NUMBERS else None


def number(cell: str) -> float | None:
    """A time of day is in seconds."""
    if NUMBER.fullmatch(cell):
        return float(cell.replace(",", ".").replace("\u2212", "-"))
    if clock := _CLOCK.search(cell):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    return None


@dataclass(frozen=True)
class LineFormat:
    """`decimals` has the columns that are always written with so many."""

    dialect: Dialect
    decimals: dict[int, int]

    @classmethod
    def of(cls, lines: Sequence[str], named_columns: bool) -> "LineFormat":
        """The samples are the lines of the commonest shape. With `named_columns`, an option says
        what the header's names mean."""
        shapes = list(map(shape, lines))
        ((usual, _),) = Counter(filter(None, shapes)).most_common(1)
        rows = [line for line, line_shape in zip(lines, shapes, strict=True) if line_shape == usual]
        dialect = _sniffed(rows)
        # A board's start-up messages are no header, though they may have as many words.
        for at, line_shape in enumerate(shapes):
            if line_shape == usual or dialect.names:
                continue
            units = [line for line in lines[at + 1 : at + 2] if not shape(line)]
            with suppress(InputError):
                headed = _sniffed([lines[at], *units, *rows[:_ROWS_UNDER_A_HEADER]])
                axes = sum(1 for name in headed.names if meaning(name).axis)
                if headed.width == dialect.width and (axes >= 3 or named_columns):
                    dialect = replace(dialect, names=headed.names)
        return cls(dialect, _fixed_decimals(dialect.sample))

    def cells(self, line: str) -> list[str] | None:
        """None for a line that is not written as the samples are."""
        dialect = self.dialect
        text = plain(line.encode(), dialect.separator, dialect.keys).decode()
        cells = _split(text, dialect.separator)
        if "\ufffd" in line or len(cells) < dialect.width or any(cells[dialect.width :]):
            return None
        # This notices a lost point, or a digit lost after it.
        whole = all(_decimals(cells[at]) == count for at, count in self.decimals.items())
        return cells[: dialect.width] if whole else None

    def is_remark(self, line: str) -> bool:
        """Whether a line that is no sample is a message, and not a damaged sample."""
        return bool(_WORDS.search(line)) and not (shape(line) or "\ufffd" in line)

    def is_header(self, line: str) -> bool:
        names = () if self.dialect.keys else self.dialect.names
        return sum(name in line for name in names if name) >= 3


def _split(text: str, separator: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([text], delimiter=separator), [])]
    except csv.Error:
        return []


def _sniffed(lines: Sequence[str]) -> Dialect:
    text = "".join(f"{line}\n" for line in lines)
    return sniff(SourceFile.holding(TABLE_NAME, TABLE_NAME, text.encode()), "utf-8")


def _decimals(cell: str) -> int:
    match = re.fullmatch(r"[-+]?\d*[.,](\d+)", cell)
    return len(match[1]) if match else 0


def _fixed_decimals(rows: Sequence[Sequence[str]]) -> dict[int, int]:
    """Only a fixed format ends a number of two or more decimals with a zero."""
    found = {}
    for at, cells in enumerate(zip(*rows, strict=True)):
        ((count, times),) = Counter(map(_decimals, cells)).most_common(1)
        padded = any(cell.endswith("0") for cell in cells if _decimals(cell) == count)
        if count >= 2 and padded and times > 0.8 * len(cells):
            found[at] = count
    return found
