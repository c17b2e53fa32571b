"""Parses blocks of plain decimals, and of text that seldom changes, in C that is compiled on the
spot where that pays. It gives the same cells as Polars, which parses all other blocks, sooner."""

import ctypes
import tempfile
import threading
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import polars as pl

from harembed import tools
from harembed.arrays import Floats
from harembed.recordings.tables.row_blocks import Rows

Parse = Callable[[Rows, str, Sequence[bool]], pl.DataFrame | None]

# Text on which it saves about the time that compiling takes.
_WORTH_COMPILING = 2**26
# Cells that come out wrong under a compiler's options for fast arithmetic.
_TRIAL = "-0.0", "0.3", "-4.35", "1709993130.123457"


def parse_plain(rows: Rows, separator: str, is_text: Sequence[bool]) -> pl.DataFrame | None:
    """Columns are named by their places. None leaves the block to Polars."""
    parse = _parser.for_work(len(rows.text))
    return parse(rows, separator, is_text) if parse else None


def compile_parser() -> Parse:
    # Windows cannot remove a library that is loaded.
    with tempfile.TemporaryDirectory(prefix="harembed-", ignore_cleanup_errors=True) as folder:
        source = Path(__file__).with_suffix(".c")
        library = ctypes.CDLL(str(tools.shared_library(["-O2", source], Path(folder, "parse"))))
    read_rows, size, text = library.read_rows, ctypes.c_size_t, ctypes.c_char_p
    read_rows.argtypes = text, size, ctypes.c_char, text, size, size, ctypes.c_void_p

    def parse(rows: Rows, separator: str, is_text: Sequence[bool]) -> pl.DataFrame | None:
        if not 0 < len(is_text) * rows.lines <= len(rows.text) or all(is_text):
            return None
        columns, mark = np.empty((len(is_text), rows.lines)), separator.encode()
        layout = mark, bytes(is_text), *columns.shape
        if not read_rows(rows.text, len(rows.text), *layout, columns.ctypes.data):
            return None
        return pl.DataFrame(
            {
                str(at): _texts(rows.text, mark, own) if is_text[at] else own
                for at, own in enumerate(columns)
            }
        )

    return parse


def _texts(text: bytes, separator: bytes, places: Floats) -> pl.Series:
    """The cells that start at these places. An empty one is missing."""

    def cell(place: float) -> str | None:
        start = int(place)
        return text[start : text.index(b"\n", start)].partition(separator)[0].decode() or None

    if places[0] == places[-1]:  # Marked as sorted, its ends tell a reader that it is one text.
        only = pl.Series([cell(places[0])], dtype=pl.String)
        return only.new_from_index(0, len(places)).set_sorted()
    starts = np.flatnonzero(np.diff(places, prepend=-1))
    runs = np.repeat(np.arange(len(starts), dtype=np.uint32), np.diff(starts, append=len(places)))
    return pl.Series(list(map(cell, places[starts])), dtype=pl.String).gather(runs)


class _Parser:
    """One thread compiles, while the others go on with Polars."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._work = 0
        self._compiled: Parse | None = None

    def for_work(self, size: int) -> Parse | None:
        with self._lock:
            is_due = self._work < _WORTH_COMPILING <= self._work + size
            self._work += size
        if is_due and tools.has_quick_compiler():
            self._compiled = _checked()
        return self._compiled


def _checked() -> Parse | None:
    try:
        parse = compile_parser()
    except (tools.ToolMissing, tools.ToolFailed, OSError):
        return None
    found = parse(Rows(f"{','.join(_TRIAL)}\n".encode(), 1, 1), ",", [False] * len(_TRIAL))
    expected = np.array([float(cell) for cell in _TRIAL])
    return parse if found is not None and found.to_numpy().tobytes() == expected.tobytes() else None


_parser = _Parser()
