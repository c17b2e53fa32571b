"""Parses blocks of nothing but plain decimals in C, compiled on the spot where that pays. It gives
the same bits as Polars, which parses all other blocks, in a third of the time."""

import ctypes
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path

import numpy as np

from harembed import tools
from harembed.arrays import Floats
from harembed.recordings.tables.row_blocks import Rows

Parse = Callable[[Rows, str, int], Floats | None]

# Text on which it saves about the time that compiling takes.
_WORTH_COMPILING = 2**26
# Cells that come out wrong under a compiler's options for fast arithmetic.
_TRIAL = "-0.0", "0.3", "-4.35", "1709993130.123457"


def parse_plain(rows: Rows, separator: str, width: int) -> Floats | None:
    """One row for each column. None leaves the block to Polars."""
    parse = _parser.for_work(len(rows.text))
    return parse(rows, separator, width) if parse else None


def compile_parser() -> Parse:
    # Windows cannot remove a library that is loaded.
    with tempfile.TemporaryDirectory(prefix="harembed-", ignore_cleanup_errors=True) as folder:
        source = Path(__file__).with_suffix(".c")
        library = ctypes.CDLL(str(tools.shared_library(["-O2", source], Path(folder, "parse"))))
    read_rows, size = library.read_rows, ctypes.c_size_t
    read_rows.argtypes = ctypes.c_char_p, ctypes.c_char, size, size, ctypes.c_void_p
    read_rows.restype = size

    def parse(rows: Rows, separator: str, width: int) -> Floats | None:
        if not 0 < 2 * width * rows.lines <= len(rows.text):
            return None
        columns = np.empty((width, rows.lines))
        read = read_rows(rows.text, separator.encode(), width, rows.lines, columns.ctypes.data)
        return columns if read == len(rows.text) else None

    return parse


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
    found = parse(Rows(f"{','.join(_TRIAL)}\n".encode(), 1, 1), ",", len(_TRIAL))
    expected = np.array([float(cell) for cell in _TRIAL])
    return parse if found is not None and found.tobytes() == expected.tobytes() else None


_parser = _Parser()
