"""Where samples are kept: in memory up to a size, and past it in a temporary file."""

import tempfile
import threading
import weakref
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import IO, NamedTuple

import numpy as np

from harembed.arrays import Floats, Ints
from harembed.errors import InputError

MEMORY_BYTES = 2**25
PIECE_ROWS = 2**17

# A pause is a gap when it is longer than both of these.
_GAP_PERIODS = 4.5
_GAP_SECONDS = 0.1


class Span(NamedTuple):
    """Rows without a gap in time."""

    start: int
    stop: int
    first_s: float
    last_s: float

    @property
    def rows(self) -> int:
        return self.stop - self.start

    @property
    def seconds(self) -> float:
        return self.last_s - self.first_s


@dataclass(frozen=True)
class _InMemory:
    times: Floats
    values: Floats

    @property
    def shape(self) -> tuple[int, ...]:
        return self.values.shape

    def fill(self, column: int, start: int, into: Floats) -> None:
        source = self.values[:, column - 1] if column else self.times
        into[:] = source[start : start + len(into)]


@dataclass(frozen=True)
class _OnDisk:
    """The times, then each axis, one after the other."""

    store: "Store"
    offset: int
    shape: tuple[int, ...]

    def fill(self, column: int, start: int, into: Floats) -> None:
        self.store.read(self.offset + (column * self.shape[0] + start) * into.itemsize, into)


Block = _InMemory | _OnDisk


class Store:
    """The file has no name, and goes when the last block in it does."""

    def __init__(self) -> None:
        self._in_memory = 0
        self._file: IO[bytes] | None = None
        self._lock = threading.Lock()

    def keep(self, times: Floats, values: Floats) -> Block:
        try:
            with self._lock:
                self._in_memory += times.nbytes + values.nbytes
                if self._in_memory <= MEMORY_BYTES:
                    return _InMemory(times, values)
                if self._file is None:
                    self._file = tempfile.TemporaryFile(prefix="harembed-")  # noqa: SIM115
                    weakref.finalize(self, self._file.close)
                offset = self._file.seek(0, 2)
                for column in (times, *values.T):
                    self._file.write(np.ascontiguousarray(column).data)
                self._file.flush()
        except OSError as failure:
            raise InputError(
                f"Cannot keep the samples in {tempfile.gettempdir()}: {failure.strerror}. Free "
                "some space there, or set TMPDIR to another folder."
            ) from failure
        return _OnDisk(self, offset, values.shape)

    def read(self, offset: int, into: Floats) -> None:
        assert self._file is not None
        with self._lock:
            self._file.seek(offset)
            self._file.readinto(into.data)  # type: ignore[attr-defined]


class Samples:
    """The times and values of one recording, to be read whole or in pieces."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self._blocks = tuple(blocks)
        self._starts = [0, *accumulate(block.shape[0] for block in self._blocks)]
        self.axes = self._blocks[0].shape[1]

    @classmethod
    def joined(cls, several: Iterable["Samples"]) -> "Samples":
        """Nothing is copied."""
        return cls(block for samples in several for block in samples._blocks)

    def __len__(self) -> int:
        return self._starts[-1]

    def times(self, start: int, stop: int) -> Floats:
        return self._columns(range(1), start, stop).ravel()

    def values(self, start: int, stop: int, axes: int | None = None) -> Floats:
        return self._columns(range(1, 1 + (axes or self.axes)), start, stop).T

    def whole(self) -> tuple[Floats, Floats]:
        if len(self._blocks) == 1 and isinstance(only := self._blocks[0], _InMemory):
            return only.times, np.ascontiguousarray(only.values)
        return self.times(0, len(self)), np.ascontiguousarray(self.values(0, len(self)))

    def pieces(self) -> Iterator[tuple[int, int]]:
        """Ranges of rows that are small enough to read at once."""
        for start in range(0, len(self), PIECE_ROWS):
            yield start, min(start + PIECE_ROWS, len(self))

    @cached_property
    def spans(self) -> list[Span]:
        starts: list[int] = [0]
        first_s, last_s = [], []
        longest = 0.0
        for start, stop in self.pieces():
            before = max(start - 1, 0)
            times = self.times(before, stop)
            if not start:
                longest = longest_step(times)
                first_s.append(float(times[0]))
            after_gaps = gaps(times, longest)
            starts += (before + after_gaps).tolist()
            first_s += times[after_gaps].tolist()
            last_s += times[after_gaps - 1].tolist()
        last_s.append(float(times[-1]))
        return list(map(Span, starts, [*starts[1:], len(self)], first_s, last_s))

    def _columns(self, columns: range, start: int, stop: int) -> Floats:
        found = np.empty((len(columns), stop - start))
        for at in range(bisect_right(self._starts, start) - 1, bisect_left(self._starts, stop)):
            block, first = self._blocks[at], self._starts[at]
            low, high = max(start, first), min(stop, first + block.shape[0])
            if low < high:
                for column, into in zip(columns, found, strict=True):
                    block.fill(column, low - first, into[low - start : high - start])
        return found


def longest_step(times: Floats) -> float:
    """The longest pause that is no gap, judged by the start of a recording."""
    steps = np.diff(times[:PIECE_ROWS])
    forward = steps[steps > 0]
    return max(_GAP_PERIODS * float(np.median(forward)) if forward.size else 0.0, _GAP_SECONDS)


def gaps(times: Floats, longest: float) -> Ints:
    """The rows that follow a gap. A step backwards is a gap too."""
    steps = np.diff(times)
    return np.flatnonzero((steps < 0) | (steps > longest)) + 1
