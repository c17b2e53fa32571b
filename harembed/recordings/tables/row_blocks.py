"""The lines under a header, in blocks that hold whole rows."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from harembed.errors import InputError
from harembed.recordings.findings import Damaged, Findings
from harembed.recordings.limits import MAX_LINE_BYTES
from harembed.recordings.source import SourceFile
from harembed.recordings.tables.dialect import COMMENT_MARKS, NUMBER, Dialect, is_dashes
from harembed.recordings.tables.lines import plain, records
from harembed.recordings.tables.text import count_lines, line_too_long, text_blocks

_ROWS_COMPARED = 20


class Rows(NamedTuple):
    text: bytes
    first_line: int
    lines: int


def row_blocks(
    file: SourceFile, dialect: Dialect, encoding: str | None, findings: Findings
) -> Iterator[Rows]:
    """Blocks that end outside quotes, without the lines above the data or a cut-off last one."""
    held_line, held, held_quotes = 0, b"", False
    for line, block in text_blocks(file, encoding, findings):
        if (above := dialect.first_line - line) > 0:
            line, block = dialect.first_line, b"".join(block.split(b"\n", above)[above:])
        block = plain(block, dialect.separator, dialect.keys)
        quotes = b'"' in block
        if quotes and all(map(NUMBER.fullmatch, filter(None, dialect.sample[0]))):
            block = _without_stray_quotes(block)
        if not held:
            held_line, held = line, block
        elif held_quotes and (opened := _open_quote(held, dialect.separator)) is not None:
            if len(held) - opened > MAX_LINE_BYTES:
                raise line_too_long(file, held_line + held.count(b"\n", 0, opened))
            held += block
        elif not block.endswith(b"\n"):
            held += block
        else:
            yield Rows(held, held_line, line - held_line)
            held_line, held, held_quotes = line, block, False
        held_quotes |= quotes
    start = held.rstrip(b"\n").rfind(b"\n") + 1
    if _is_cut_off(held, start, dialect):
        place = f"{file.name}, line {held_line + held.count(10, 0, start)}"
        findings.count("Cut-off last lines that were dropped", 1, place)
        held = held[:start]
    if (opened := _open_quote(held, dialect.separator)) is not None:
        raise unclosed_quote(file, held_line + held.count(10, 0, opened))
    if held:
        held = held if held.endswith(b"\n") else held + b"\n"
        yield Rows(held, held_line, count_lines(held))


def _without_stray_quotes(block: bytes) -> bytes:
    """Among numbers alone, a lone quote is a garbled digit, and must not swallow the next rows."""
    if 10 * block.count(b'"') > count_lines(block):
        return block
    lines = block.split(b"\n")
    stray = [at for at, line in enumerate(lines) if line.count(b'"') == 1]
    if all(re.fullmatch(rb'[-+.,;|\t \d"e]+', lines[at]) for at in stray):
        for at in stray:
            lines[at] = lines[at].replace(b'"', b"'")
    return b"\n".join(lines)


def _open_quote(block: bytes, separator: str) -> int | None:
    """Where a quoted cell starts that the block does not close."""
    if b'"' not in block or block.count(b'"') % 2 == 0:
        return None
    starts_cell = rb"(?<![^\n" + re.escape(separator.encode()) + rb"])"
    cells = re.finditer(starts_cell + rb' ?"(?:[^"]++|"")*+("?)', block)
    return next((cell.start() for cell in cells if not cell[1]), None)


def unclosed_quote(file: SourceFile, line: int) -> InputError:
    return Damaged(f"{file.name}, line {line}: a quote is never closed. Close or remove it.")


def _is_cut_off(block: bytes, start: int, dialect: Dialect) -> bool:
    """Whether the line at `start` is less than the lines before it lead one to expect."""
    ended = block.endswith(b"\n")
    earlier = block[max(start - MAX_LINE_BYTES, 0) : start].split(b"\n")[-_ROWS_COMPARED:]
    line = block[start:]
    if not line.strip() or any(text.count(b'"') % 2 for text in earlier):
        return False
    if _open_quote(line, dialect.separator) is not None:
        return not ended
    rows = [cells for *_, cells in records(b"\n".join(earlier), dialect.separator)]
    last = next((cells for *_, cells in records(line, dialect.separator)), None)
    if not rows or not last or last[0].startswith(COMMENT_MARKS) or is_dashes(last):
        return False
    if len(last) < len(rows[-1]):
        return not ended or any(map(NUMBER.fullmatch, rows[-1][len(last) :]))
    if ended or len(last) > len(rows[-1]):
        return False
    cell, before = last[-1], [row[-1] for row in rows]
    if not all(map(NUMBER.fullmatch, before)):
        return cell not in before and before[-1].startswith(cell)
    # Where every number has as many decimals, one with fewer has lost some.
    decimals = {decimals_of(text) for text in before}
    shorter = len(rows) > 5 and len(decimals) == 1 and decimals_of(cell) < min(decimals)
    return shorter or not NUMBER.fullmatch(cell)


def decimals_of(number: str) -> int:
    return len(number.replace(",", ".").partition(".")[2])
