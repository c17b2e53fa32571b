"""Delimited text as blocks of columns."""

import csv
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np
import polars as pl

from harembed.arrays import Floats
from harembed.errors import InputError, listing
from harembed.parallel import ahead
from harembed.recordings.findings import Findings
from harembed.recordings.limits import MAX_DAMAGED_SHARE
from harembed.recordings.source import SourceFile
from harembed.recordings.tables.damage import LEAST_WITHOUT_POINT, is_seldom_whole, lone_wholes
from harembed.recordings.tables.dialect import (
    COMMENT_MARKS,
    KEPT_ROWS,
    NUMBER,
    Dialect,
    is_dashes,
    sniff,
)
from harembed.recordings.tables.lines import records
from harembed.recordings.tables.row_blocks import Rows, decimals_of, row_blocks, unclosed_quote
from harembed.recordings.tables.table import DASHES, LARGEST, Table
from harembed.recordings.tables.text import count_lines, line_too_long


def read_numbers(file: SourceFile, columns: Sequence[str] | int, findings: Findings) -> Floats:
    """A whole file of a known layout: the columns of these names, or the first so many."""
    file = file.held_if_small()
    dialect = sniff(file, None, rows=20)
    names = [name.lower() for name in dialect.names]
    if isinstance(columns, int):
        names = columns = [f"column {at + 1}" for at in range(columns)]
    missing = [name for name in columns if name not in names[: dialect.width]]
    if missing:
        raise InputError(f"{file.name} has no {listing(missing)}. It needs {','.join(columns)}.")
    places = [names.index(name) for name in columns]
    tables = read_tables(file, dialect, places, None, findings)
    return np.concatenate(
        [np.empty((0, len(places))), *(table.numbers(places) for table in tables)]
    )


def read_tables(
    file: SourceFile,
    dialect: Dialect,
    numeric: Collection[int],
    encoding: str | None,
    findings: Findings,
    lenient: bool = False,
) -> Iterator[Table]:
    """The rows under the header, a block at a time. If `lenient`, the caller sees to misfits."""
    above = 0
    last = _last_number(dialect, numeric) if lenient else None

    for (block, line, _), regular in _parsed_blocks(file, dialect, numeric, encoding, findings):
        cells = None if above else regular
        if cells is not None and not (last and _are_few(cells[:, last].null_count(), len(cells))):
            yield Table(file.name, dialect, cells, np.arange(line, line + cells.height))
            continue
        table = _parse_irregular(file, block, line, above, dialect, findings)
        if last:
            table = _with_short_rows(table, block, line, last)
        above = table.blanks_below
        if table.misfits and not lenient:
            raise table.misfit(min(table.misfits))
        if len(table):
            yield table


def _parsed_blocks(
    file: SourceFile,
    dialect: Dialect,
    numeric: Collection[int],
    encoding: str | None,
    findings: Findings,
) -> Iterator[tuple[Rows, pl.DataFrame | None]]:
    """What is found in reading ahead waits for its block, so that warnings keep their order."""

    def parsed(rows: Rows, found_ahead: Findings) -> tuple[Rows, Findings, pl.DataFrame | None]:
        return (
            rows,
            found_ahead,
            None if dialect.window else _parse_regular(rows, dialect, numeric),
        )

    early = Findings()
    tasks = ((rows, early.taken()) for rows in row_blocks(file, dialect, encoding, early))
    for rows, found_ahead, cells in ahead(parsed, tasks):
        findings.absorb(found_ahead)
        yield rows, cells
    findings.absorb(early)


def _last_number(dialect: Dialect, numeric: Collection[int]) -> int | None:
    """The last column that holds numbers, if it lies beyond those that are read as such."""
    beyond = range(dialect.width - 1, max(numeric, default=dialect.width), -1)
    first = dialect.sample[:5]
    return next((at for at in beyond if all(NUMBER.fullmatch(row[at]) for row in first)), None)


def _are_few(count: int, rows: int) -> bool:
    return 0 < count <= MAX_DAMAGED_SHARE * rows


def _with_short_rows(table: Table, block: bytes, first_line: int, last: int) -> Table:
    """A row that has lost a cell has the later ones in the wrong columns. Where short rows are
    many or come in runs, the logger leaves out what it does not have."""
    cells = table.cells.to_series(last)
    lacking = cells.is_null().to_numpy()
    lone = lacking & ~np.r_[False, lacking[:-1]] & ~np.r_[lacking[1:], False]
    suspects = set(table.lines[lone].tolist())
    if not _are_few(cells.null_count(), len(cells)) or not suspects:
        return table
    rows = records(block, table.dialect.separator)
    sizes = ((first_line + start - 1, len(row)) for start, _, row in rows)
    short = {line: size for line, size in sizes if line in suspects and 3 <= size <= last}
    return replace(table, misfits=table.misfits | short)


def _parse_regular(rows: Rows, dialect: Dialect, numeric: Collection[int]) -> pl.DataFrame | None:
    """The fast way, for a block with one whole row on every line."""
    block = rows.text
    if dialect.decimal_comma and (dialect.separator == "," or b"." in block):
        return None
    if (cells := _cells(rows, dialect, numeric)) is None:
        return None
    whole = all(_is_sound(cells.to_series(at), at, block, dialect) for at in numeric)
    return cells if whole and cells.height == rows.lines else None


def _cells(rows: Rows, dialect: Dialect, numeric: Collection[int]) -> pl.DataFrame | None:
    schema = {str(at): pl.Float64 if at in numeric else pl.String for at in range(dialect.width)}
    if b'"' in rows.text and dialect.separator.encode() + b' "' in rows.text:
        return None  # Polars leaves the quotes on a cell that has a space before it.
    try:
        return pl.read_csv(
            dialect.separator.join(schema).encode() + b"\n" + rows.text,
            separator=dialect.separator,
            schema=schema,
            decimal_comma=dialect.decimal_comma,
        ).rechunk()
    except pl.exceptions.PolarsError:
        return None


def _is_sound(column: pl.Series, at: int, block: bytes, dialect: Dialect) -> bool:
    if column.has_nulls() or column.is_empty():
        return False
    values = column.to_numpy()
    peak = max(values.max(), -values.min())
    if not LEAST_WITHOUT_POINT <= peak < LARGEST or peak % 1:
        return bool(peak < LARGEST)
    # The peak may have lost its decimal point.
    decimals = [count for row in dialect.sample[:KEPT_ROWS] if (count := decimals_of(row[at]))]
    if not is_seldom_whole(decimals) or not (lone := np.flatnonzero(lone_wholes(values))).size:
        return True
    lines = block.split(b"\n")
    bare = (re.search(rb"(?<![\d.])0*%d(?![\d.])" % abs(values[row]), lines[row]) for row in lone)
    return not any(bare)


def _parse_irregular(
    file: SourceFile,
    block: bytes,
    first_line: int,
    above: int,
    dialect: Dialect,
    findings: Findings,
) -> Table:
    """Row by row: with empty rows, comments, repeated headers, or a fault to be located.
    `above` is handed on from block to block, for the next row."""
    width, names = dialect.width, list(dialect.names)
    whole, window = dialect.line_width, dialect.window
    rows, lines, aboves, misfits = [], [], [], {}
    line, last_end = first_line - 1, 0
    try:
        for start, end, cells in records(block, dialect.separator):
            line = first_line + start - 1
            above, last_end = above + start - last_end - 1, end
            if is_dashes(cells):
                above += DASHES
                continue
            if end > start and any(_holds_rows(cell, dialect) for cell in cells):
                raise unclosed_quote(file, line)
            if cells == names or (
                cells[0].startswith(COMMENT_MARKS)
                and (len(cells) != whole or sum(1 for cell in cells if NUMBER.fullmatch(cell)) < 2)
            ):
                place = f"{file.name}, line {line}"
                findings.count("Comments and repeated headers among the rows", 1, place, warn=False)
                continue
            if any(cells[whole:]) or (window and len(cells) < whole):
                misfits[line] = len(cells)
            if len(cells) != whole:
                cells = (cells + [""] * whole)[:whole]
            if window:
                rows += [[cells[at] for at in row] for row in window.rows]
                lines += [line] * len(window.rows)
                aboves += [DASHES] + [0] * (len(window.rows) - 1)
            else:
                rows.append(cells)
                lines.append(line)
                aboves.append(above)
            above = 0
    except csv.Error as failure:
        raise line_too_long(file, line + 1) from failure
    schema = {str(at): pl.String for at in range(width)}
    frame = pl.DataFrame(list(zip(*rows, strict=True)) or None, schema, orient="col")
    frame = frame.select(pl.all().replace("", None))
    table = Table(
        file.name, dialect, frame, np.array(lines, int), np.array(aboves, np.int64), misfits=misfits
    )
    return replace(table, blanks_below=above + count_lines(block) - last_end)


def _holds_rows(cell: str, dialect: Dialect) -> bool:
    """Two stray quotes make one cell of all the rows between them."""
    later_fields = cell.partition("\n")[2].split(dialect.separator)
    return sum(1 for text in later_fields if NUMBER.fullmatch(text.strip())) >= 2
