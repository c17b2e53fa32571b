"""Gives samples their label and subject, and keeps them as one part for each run of a label."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from harembed.arrays import Ints
from harembed.recordings.csv_text import unguard
from harembed.recordings.findings import Findings
from harembed.recordings.labels.intervals import Intervals, containing
from harembed.recordings.recording import Part
from harembed.recordings.sensors.assemble import Measured
from harembed.recordings.sensors.simultaneous import Period
from harembed.recordings.store import Block, Samples, Store
from harembed.recordings.tables.sensor_file import Key, SensorFile


@dataclass
class _Run:
    """`mark` tells it from the next: its label, or its interval."""

    mark: object
    piece: int
    label: str
    subject: str
    has_gravity: bool
    blocks: list[Block]


@dataclass
class Labeller:
    """For one file. Intervals outrank `from_path`, which outranks the file's own columns."""

    source: SensorFile
    from_path: dict[str, str]
    intervals: Intervals | None
    store: Store
    findings: Findings
    used_lines: dict[Key, set[int]] = field(default_factory=lambda: defaultdict(set))
    _runs: dict[Key, list[_Run]] = field(default_factory=lambda: defaultdict(list))
    _ends_s: list[float] = field(default_factory=list)

    def add(self, measured: Measured) -> None:
        rows = measured.rows
        runs = self._runs[rows.key]
        first_s, last_s = (rows.origin_s + rows.times[[0, -1]]).tolist()
        self._ends_s = [*(self._ends_s[:1] or [first_s]), last_s]
        for first, last, mark, label, subject in self._labelled(measured):
            for start, stop, piece in _by_piece(rows.table.pieces, first, last):
                times, values = rows.times, measured.values
                if stop - start < len(times):  # A view would keep the rows round it in memory too.
                    times, values = times[start:stop].copy(), values[start:stop].copy("K")
                if not runs or (runs[-1].mark, runs[-1].piece) != (mark, piece):
                    runs.append(_Run(mark, piece, label, subject, measured.has_gravity, []))
                runs[-1].blocks.append(self.store.keep(times, values))

    @property
    def period(self) -> Period | None:
        """None unless the file is one recording."""
        if len(self._runs) != 1:
            return None
        about = frozenset((run.label, run.subject) for own in self._runs.values() for run in own)
        return Period(self._ends_s[0], self._ends_s[1], self.source.file.name, about)

    def parts(self, qualify: bool, findings: Findings) -> Iterator[Part]:
        """Files of one folder often reuse a recording id such as "1": `qualify` parts them."""
        file_name = self.source.file.name
        for (own_name, _), runs in self._runs.items():
            name = f"{file_name}:{own_name}" if own_name and qualify else own_name or file_name
            numbers = {one: at for at, one in enumerate(sorted({run.piece for run in runs}), 1)}
            parted = len(numbers) > 1
            text = "Pieces between blank lines or dashes, each read as a recording"
            findings.count(text, parted * len(numbers), file_name, warn=False)
            for run in runs:
                own = f"{name}#{numbers[run.piece]}" if parted else name
                yield Part(own, Samples(run.blocks), run.label, run.subject, run.has_gravity)

    def _labelled(self, measured: Measured) -> Iterator[tuple[int, int, object, str, str]]:
        rows, file_name = measured.rows, self.source.file.name
        subject = self.from_path.get("subject", rows.key[1])
        if self.intervals is not None:
            own = self.intervals.of(file_name, rows, subject)
            places = containing(own, rows.times)
            text = "Rows in no interval, which were skipped"
            self.findings.count(text, np.count_nonzero(places < 0), file_name, warn=False)
            for start, stop in _runs_of(places):
                if places[start] >= 0:
                    one = own[places[start]]
                    self.used_lines[rows.key].add(one.line)
                    yield start, stop, one.line, one.label, subject or one.subject
        elif "label" in self.from_path or "label" not in self.source.columns.texts:
            yield 0, len(rows.times), None, self.from_path.get("label", ""), subject
        elif (sole := self.source.sole_text(rows.table, "label")) is not None:
            yield 0, len(rows.times), sole, unguard(sole), subject
        else:
            labels = self.source.text(rows.table, "label")
            for start, stop in _runs_of(labels.rle_id().to_numpy()):
                yield start, stop, labels[start], unguard(labels[start]), subject


def _by_piece(pieces: Ints | None, first: int, last: int) -> Iterator[tuple[int, int, int]]:
    if pieces is None:
        yield first, last, 0
        return
    for start, stop in _runs_of(pieces[first:last]):
        yield first + start, first + stop, int(pieces[first + start])


def _runs_of(codes: Ints) -> Iterator[tuple[int, int]]:
    return pairwise([0, *(np.flatnonzero(np.diff(codes)) + 1).tolist(), len(codes)])
