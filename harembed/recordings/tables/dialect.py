"""How a table is written: its separator, its decimal mark, its header and where its rows start."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice

from harembed.errors import InputError
from harembed.recordings.findings import Findings
from harembed.recordings.limits import MAX_COLUMNS, MAX_TITLE_LINES
from harembed.recordings.source import SourceFile
from harembed.recordings.tables.header import PER_DPS, PER_G, PER_SECOND, meaning, unit_named
from harembed.recordings.tables.lines import PAIR, plain, records
from harembed.recordings.tables.text import text_blocks

_DIGITS = r"[-+\u2212]?(?:\d+(?:[.,]\d+|\.)?|[.,]\d+)(?:[eE][-+]?\d+)?"
NUMBER = re.compile(rf"{_DIGITS}|(?i:[-+]?(?:nan|inf))")
CLOCK = re.compile(r"(?:.{0,40}[ T_])?\d+:\d\d\b.{0,40}")
# With two marks or more, it cannot be a number with decimals.
MILLIONS = re.compile(r"[1-9]\d{0,2}([.,' \u00a0\u202f])\d{3}(?:\1\d{3})+")
COMMENT_MARKS = ("#", "//", "%")
# Of a dialect's sample, all that is needed once the columns are known.
KEPT_ROWS = 50

_GROUPED = re.compile(r"-?[1-9]\d{0,2}([.,]\d{3}){1,6}")
_PLAIN_NUMBERS = re.compile(r"(?:-?+[0-9]++(?:\.[0-9]++)?+\0)++")
_SEPARATORS = "\t;|, "
_HEAD_BYTES = 2**18
_SCORED_ROWS = 20
_SAMPLED_ROWS = 200
_HEAD_LINES = MAX_TITLE_LINES + _SAMPLED_ROWS


class NoTable(InputError):
    """The file holds no recording at all, as opposed to a damaged one."""


class OtherFormat(NoTable):
    """A known kind of file that is not read. The message says how to convert it."""


@dataclass(frozen=True)
class Window:
    """Of the `cells` of a line, those that make each of its rows. With `guessed`, only the values
    told which is which."""

    cells: int
    rows: Sequence[Sequence[int]]
    guessed: bool


@dataclass(frozen=True)
class Dialect:
    """`names` is empty without a header. `keys` are those of lines written as "key: value".
    `sample` holds some of the first rows, and `top` the text down to the second of them. With
    `window`, each line holds several rows."""

    separator: str
    decimal_comma: bool
    first_line: int
    title_lines: int
    names: tuple[str, ...]
    keys: tuple[str, ...]
    width: int
    sample: Sequence[Sequence[str]]
    top: str = ""
    window: Window | None = None

    @property
    def line_width(self) -> int:
        return self.window.cells if self.window else self.width


@dataclass(frozen=True)
class _Row:
    line: int
    last_line: int
    cells: list[str]
    measures: int

    @property
    def filled(self) -> int:
        return max(at for at, cell in enumerate(self.cells, 1) if cell)


def sniff(
    file: SourceFile, encoding: str | None, least_numbers: int = 3, rows: int = _SAMPLED_ROWS
) -> Dialect:
    """A row of data is one with at least so many numbers or times. `rows` are sampled."""
    blocks = text_blocks(file, encoding, Findings(), _HEAD_BYTES)
    lines = b"".join(block for _, block in islice(blocks, 2)).split(b"\n", _HEAD_LINES)
    head = b"\n".join(lines[:_HEAD_LINES])
    if not head.strip():
        raise NoTable(f"{file.name} is empty. Give a file with samples in it.")
    keys = _keys(head.decode())
    separator = "\t" if keys else _separator(lines, least_numbers)
    found = list(_rows(plain(head, separator, keys), separator, least_numbers, rows))
    data = [row for row in found if row.measures >= least_numbers and not _is_comment(row.cells)]
    if not data:
        raise NoTable(
            f"{file.name} has no rows of at least {least_numbers} numbers near its top (the limit "
            f"is {MAX_TITLE_LINES:,} lines above them). Give a table with one sample a line."
        )
    width = Counter(len(row.cells) for row in data).most_common(1)[0][0]
    data = [row for row in data if len(row.cells) == width]
    above = [row for row in found if row.line < data[0].line]
    header, names = _header(above, data[0])
    titles = [row for row in above if header is None or row.line < header.line]
    if keys:
        names = ("time",) * (width - len(keys)) + keys
    elif names and _has_nameless_end(names, data):
        names += ("",) * (max(row.filled for row in data) - len(names))
    width = len(names) or width
    _check_grouping(file, data)
    return Dialect(
        separator,
        _has_decimal_commas([cell for row in data for cell in row.cells]),
        _first_line(header, above) if header else data[0].line,
        sum(not is_dashes(row.cells) for row in titles),
        names,
        keys,
        width,
        [(row.cells + [""] * width)[:width] for row in data],
        b"\n".join(lines[: data[:2][-1].last_line]).decode(),
    )


def check_width(file: SourceFile, width: int) -> None:
    if width > MAX_COLUMNS:
        raise InputError(
            f"{file.name} has {width:,} columns, and the limit is {MAX_COLUMNS:,}. "
            "Give one sample a line."
        )


def as_number(cell: str) -> float:
    """Of a cell that NUMBER fits."""
    return float(cell.replace(",", ".").replace("\u2212", "-"))


def is_dashes(cells: Sequence[str]) -> bool:
    """Such as "-,-,-", which some loggers print between gestures."""
    return cells[0].startswith("-") and bool(re.fullmatch("-{3,}", "".join(cells)))


def _separator(lines: list[bytes], least_numbers: int) -> str:
    """The one that gives the most numbers. The top of the file nearly always settles it."""

    def score(separator: str) -> int:
        rows = _rows(plain(top, separator, ()), separator, least_numbers, _SCORED_ROWS)
        data = [row for row in rows if row.measures >= least_numbers]
        # Cut at its marks, 1,234,567 would count as three numbers.
        grouped = (cell for row in data for cell in row.cells if MILLIONS.fullmatch(cell))
        groups = sum(len(re.findall(r"\d+", cell)) for cell in grouped)
        return sum(row.measures for row in data) + groups

    for length in (2 * _SCORED_ROWS, MAX_TITLE_LINES + _SCORED_ROWS):
        top = b"\n".join(lines[:length])
        scores = {
            separator: score(separator) for separator in _SEPARATORS if separator.encode() in top
        }
        if max(scores.values(), default=0) >= least_numbers * _SCORED_ROWS:
            break
    return max(scores, key=scores.__getitem__, default=",")


def _rows(head: bytes, separator: str, least_numbers: int, most: int) -> Iterator[_Row]:
    try:
        for line, last_line, cells in records(head, separator):
            measures = _measures(cells)
            yield _Row(line, last_line, cells, measures)
            most -= measures >= least_numbers
            if not most:
                return
    except csv.Error:  # An open quote, under a separator that is not the file's.
        return


def _check_grouping(file: SourceFile, data: list[_Row]) -> None:
    """Among whole numbers of three digits, 1,234 and 1.234 may be whole numbers too."""
    columns = list(zip(*(row.cells for row in data), strict=True))
    marked = (cell for cells in columns for cell in cells if _is_marked(cell))
    all_grouped = all(map(_GROUPED.fullmatch, marked))
    for cells in columns:
        if not all(_GROUPED.fullmatch(cell) for cell in cells if _is_marked(cell)):
            continue
        if not (grouped := list(filter(_is_marked, cells))):
            continue
        whole = any(re.fullmatch(r"-?\d{3}", cell) for cell in cells)
        # Seconds to three decimals rise; counts do not.
        sizes = [int(re.sub("[.,]", "", cell)) for cell in grouped]
        if all_grouped:
            count = sum(_is_marked(cell) for others in columns for cell in others)
            doubtful = whole or (sizes != sorted(sizes) and count < 2 * len(data))
        else:  # Beside true decimals, it takes a leap such as from 998 to 1.005.
            doubtful = whole and len(grouped) > 2 and min(map(abs, sizes)) < 2000
        if doubtful:
            raise InputError(
                f"{file.name}, line {data[cells.index(grouped[0])].line}: {grouped[0]} may have "
                "decimals, or a mark between its thousands. Save the numbers without thousands "
                "separators."
            )


def _is_marked(cell: str) -> bool:
    return ("," in cell or "." in cell) and not cell.strip("-0123456789.,")


def _measures(cells: list[str]) -> int:
    if _PLAIN_NUMBERS.fullmatch("\0".join(cells) + "\0"):  # Most rows, at a fraction of the cost.
        return len(cells)
    return sum(1 for cell in cells if NUMBER.fullmatch(cell) or _is_clock(cell))


def _has_decimal_commas(cells: list[str]) -> bool:
    def numbers_with(mark: str) -> int:
        return sum(1 for cell in cells if mark in cell and NUMBER.fullmatch(cell))

    return bool(commas := numbers_with(",")) and commas > numbers_with(".")


def _is_clock(cell: str) -> bool:
    return ":" in cell and bool(CLOCK.fullmatch(cell))


def _is_comment(cells: Sequence[str]) -> bool:
    return cells[0].startswith(COMMENT_MARKS) and bool(re.match(r"(#|//|%)(\s|$)", cells[0]))


def _first_line(header: _Row, above: list[_Row]) -> int:
    """More of the title may follow the header, down to a mark such as @DATA."""
    marks = (row for row in above if row.cells[0].startswith("@") and not row.measures)
    return max(row.last_line for row in (header, *marks)) + 1


def _has_nameless_end(names: Sequence[str], data: list[_Row]) -> bool:
    """Whether the rows have one more filled cell than the header has names, and it is their last.
    It may as well be their first, as R writes a row's number, or come of a stray separator."""
    beyond = [[cell for cell in row.cells[len(names) :] if cell] for row in data]
    if max(map(len, beyond)) != 1:
        return False
    last = meaning(names[-1])
    if any(last.rank_as(role) is not None for role in ("label", "subject", "recording")):
        return False
    extra = [cells[0] for cells in beyond if cells]
    if not any(map(NUMBER.fullmatch, extra)):
        return not last.axis or bool(NUMBER.fullmatch(data[0].cells[len(names) - 1]))
    has_points = any("." in cell for row in data for cell in row.cells[: len(names)])
    numbered = [row.cells[0] for row in data[:3]] == ["1", "2", "3"]
    few = len(set(extra)) <= len(extra) / 8
    return has_points and few and not numbered and all(map(str.isdecimal, extra))


def _header(above: list[_Row], first: _Row) -> tuple[_Row | None, tuple[str, ...]]:
    """The nearest row that names three axes, or else the nearest row of as many words as the
    data has cells. A row of units under it belongs to it, and may stand in for it."""

    def is_units(row: _Row) -> bool:
        units = sum(1 for cell in row.cells if unit_named(cell) or cell in ("-", "[-]"))
        return units >= 3 and row.measures <= 1

    nearest = [row for row in reversed(above) if not is_units(row)]
    with_axes = (
        row for row in nearest if sum(1 for name in _names(row, first) if meaning(name).axis) >= 3
    )
    as_wide = (
        row
        for row in nearest
        if row.measures <= 1
        and sum(map(bool, row.cells)) > 1
        and row.filled >= first.filled
        and not _is_comment(row.cells)
    )
    header = next(with_axes, None) or next(as_wide, None)
    if header is None:
        alone = above and is_units(above[-1]) and _named_by_units(above[-1].cells)
        return (above[-1], alone) if alone else (None, ())
    found = _names(header, first)
    under = next((row for row in above if row.line > header.line), None)
    if under is None or not is_units(under):
        return header, tuple(found)
    units = [re.sub(r"[()\[\]#]", "", cell).strip("- ") for cell in under.cells] + [""] * len(found)
    joined = (
        f"{name} ({unit})" if unit else name for name, unit in zip(found, units, strict=False)
    )
    return _Row(header.line, under.last_line, header.cells, 0), tuple(joined)


def _names(row: _Row, first: _Row) -> list[str]:
    """A comment may lead in to the names, and part them in a way of its own. Prose gives none."""
    text = "\0".join(row.cells)
    is_comment = text.startswith(COMMENT_MARKS)
    if is_comment:
        text = re.sub(r"^(#|//|%)+ *", "", text)
        if len(row.cells) > len(first.cells):
            text = text.removeprefix("\0")
        text = re.sub(r"^[^\W\d_]+([ \0][^\W\d_]+){0,2} ?(:[ \0]|:(?=\w+[,;\0])|= )", "", text)
    if len(row.cells) > len(first.cells):  # Spaces that separate cells also cut "time (s)" in two.
        text = re.sub(r"\0(?=[(\[])", " ", text)
    ways = [text.split("\0")]
    if is_comment:
        ways += [re.split(marks, text) for marks in (r"[,;|\t]", r"[ \0]+(?![(\[])")]
    cells = next((cells for cells in ways if len(cells) == len(first.cells)), ways[0])
    names = [" ".join(cell.replace("\0", " ").split()) for cell in cells]
    return [] if is_comment and any(names[len(first.cells) :]) else names


def _named_by_units(cells: Sequence[str]) -> tuple[str, ...]:
    """Three columns of a motion's unit are its x, y and z. Empty if there is no acceleration."""
    names: list[str] = []
    for unit, alike in groupby(map(unit_named, cells)):
        count = len(list(alike))
        if count == 3 and (unit in PER_G or unit in PER_DPS):
            names += [f"{axis} ({unit})" for axis in "xyz"]
        else:
            names += [f"time ({unit})" if unit in PER_SECOND else "-"] * count
    return tuple(names) if any(meaning(name).unit in PER_G for name in names) else ()


def _keys(head: str) -> tuple[str, ...]:
    """The keys of "key: value" lines, if most lines are such."""
    if ":" not in head and "=" not in head:
        return ()
    lines = [line[:1000] for line in head.split("\n") if line.strip()][-_SCORED_ROWS:]
    pairs = (PAIR.findall(line) for line in lines if ":" in line or "=" in line)
    found = Counter(
        tuple(key for key, _ in pairs_of_line)
        for pairs_of_line in pairs
        if sum(1 for _, value in pairs_of_line if NUMBER.fullmatch(value)) >= 3
    )
    return next((keys for keys, count in found.most_common(1) if 2 * count > len(lines)), ())
