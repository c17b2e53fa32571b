"""From lines of text to cells, however a logger or a serial monitor prints them."""

import csv
import io
import re
from collections.abc import Iterator, Sequence

# A serial monitor's "ax: 0.1, ay: 0.2, az: 9.8", perhaps after its own "12:00:00.000 -> ".
PAIR = re.compile(r"(?<![\w.])([A-Za-z][\w.()/^ ]{0,30}?) ?[:=]\s{0,9}([^\s,;|]+)")
_MONITOR_STAMP = re.compile(r"\d\d:\d\d:\d\d\.\d+(?= -> )")


def plain(block: bytes, separator: str, keys: Sequence[str]) -> bytes:
    """The same lines, with one separator between cells and no keys."""
    if keys:
        return "\n".join(_values(line, keys) for line in block.decode().split("\n")).encode()
    if b">" in block:
        block = re.sub(rb"(?m)^(\d\d:\d\d:\d\d\.\d+) -> ", rb"\1" + separator.encode(), block)
    if b"(" in block or b"[" in block:  # As MicroPython prints a tuple or a list.
        block = re.sub(rb"(?m)^[(\[]([-+.,\de ]+)[)\]]$", rb"\1", block)
    if separator == " ":
        block = block.replace(b"\t", b" ")
        while b"  " in block:
            block = block.replace(b"  ", b" ")
        block = block.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")
    return block


def records(block: bytes, separator: str) -> Iterator[tuple[int, int, list[str]]]:
    """The first and last line, counted from 1, and the trimmed cells of each row that has any."""
    lines = io.StringIO(block.decode(), newline="\n")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    line = 1
    for cells in reader:
        cells = list(map(str.strip, cells))
        if any(cells):
            yield line, reader.line_num, cells
        line = reader.line_num + 1


def _values(line: str, keys: Sequence[str]) -> str:
    """A line with other keys stays whole, to be reported."""
    pairs = PAIR.findall(line)
    if [key for key, _ in pairs] != list(keys):
        return line.replace("\t", " ")
    return "\t".join([*_MONITOR_STAMP.findall(line[:20]), *(value for _, value in pairs)])
