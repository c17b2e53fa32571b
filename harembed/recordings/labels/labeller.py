"""Gives samples their label and subject, and keeps them as one Part while a label lasts."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import numpy as np

from harembed.arrays import Ints
from harembed.recordings.csv_text import unguard
from harembed.recordings.findings import Findings
from harembed.recordings.labels.exported import Span, spans_of
from harembed.recordings.labels.intervals import Intervals, containing
from harembed.recordings.recording import Part, keeping
from harembed.recordings.sensors.assemble import Measured
from harembed.recordings.sensors.simultaneous import Period
from harembed.recordings.store import Block, Samples, Store
from harembed.recordings.tables.sensor_file import Key, SensorFile

_SKIPPED = object()
"""The mark of rows in no interval. A model still meets them, between the others."""


@dataclass
class _Draft:
    """A Part that may still grow. `mark` tells it from the next: its label, or its interval."""

    mark: object
    piece: int
    label: str
    subject: str
    has_gravity: bool
    blocks: list[Block]

    def part(self, name: str) -> Part:
        return Part(name, Samples(self.blocks), self.label, self.subject, self.has_gravity)


@dataclass
class Labeller:
    """For one file. Intervals outrank `from_path`; then come an export's `spans`, then columns."""

    source: SensorFile
    from_path: dict[str, str]
    intervals: Intervals | None
    store: Store
    findings: Findings
    spans: list[Span] | None = None
    used_lines: dict[Key, set[int]] = field(default_factory=lambda: defaultdict(set))
    _drafts: dict[Key, list[_Draft]] = field(default_factory=lambda: defaultdict(list))
    _ends_s: list[float] = field(default_factory=list)

    def add(self, measured: Measured) -> None:
        rows = measured.rows
        drafts = self._drafts[rows.key]
        first_s, last_s = (rows.origin_s + rows.times[[0, -1]]).tolist()
        self._ends_s = [*(self._ends_s[:1] or [first_s]), last_s]
        for first, last, mark, label, subject in self._labelled(measured):
            for start, stop, piece in _by_piece(rows.table.pieces, first, last):
                times, values = rows.times, measured.values
                if stop - start < len(times):  # A view would keep the rows round it in memory too.
                    times, values = times[start:stop].copy(), values[start:stop].copy("K")
                if not drafts or (drafts[-1].mark, drafts[-1].piece) != (mark, piece):
                    drafts.append(_Draft(mark, piece, label, subject, measured.has_gravity, []))
                drafts[-1].blocks.append(self.store.keep(times, values))

    @property
    def period(self) -> Period | None:
        """None unless the file is one recording."""
        if len(self._drafts) != 1:
            return None
        (drafts,) = self._drafts.values()
        kept = (draft for draft in drafts if draft.mark is not _SKIPPED)
        about = frozenset((draft.label, draft.subject) for draft in kept)
        return Period(self._ends_s[0], self._ends_s[1], self.source.file.name, about)

    def parts(self, qualify: bool, findings: Findings) -> Iterator[Part]:
        """Files of one folder often reuse a recording id such as "1": `qualify` parts them."""
        file_name = self.source.file.name
        for (recording, _), drafts in self._drafts.items():
            name = f"{file_name}:{recording}" if recording and qualify else recording or file_name
            pieces = sorted({draft.piece for draft in drafts if draft.mark is not _SKIPPED})
            names = dict.fromkeys(pieces, name)
            if len(pieces) > 1:
                names = {piece: f"{name}#{number}" for number, piece in enumerate(pieces, 1)}
                text = "Pieces between blank lines or dashes, each read as a recording"
                findings.count(text, len(pieces), file_name, warn=False)
            for piece, of_piece in groupby(drafts, lambda draft: draft.piece):
                is_kept = {
                    draft.part(names.get(piece, name)): draft.mark is not _SKIPPED
                    for draft in of_piece
                }
                yield from keeping(is_kept, is_kept.__getitem__)

    def _labelled(self, measured: Measured) -> Iterator[tuple[int, int, object, str, str]]:
        rows, file_name = measured.rows, self.source.file.name
        subject = self.from_path.get("subject", rows.key[1])
        if self.intervals is not None:
            intervals = self.intervals.of(file_name, rows, subject)
            places = containing(intervals, rows.times)
            text = "Rows in no interval, which were skipped"
            self.findings.count(text, np.count_nonzero(places < 0), file_name, warn=False)
            for start, stop in _equal_ranges(places):
                if places[start] < 0 and intervals:
                    yield start, stop, _SKIPPED, "", subject
                elif places[start] >= 0:
                    interval = intervals[places[start]]
                    self.used_lines[rows.key].add(interval.line)
                    yield start, stop, interval.line, interval.label, subject or interval.subject
        elif self.spans is not None:
            places = spans_of(rows, self.spans)
            for start, stop in _equal_ranges(places):
                label = self.spans[places[start]].label if places[start] >= 0 else ""
                yield start, stop, label, label, subject
        elif "label" in self.from_path or "label" not in self.source.columns.texts:
            yield 0, len(rows.times), None, self.from_path.get("label", ""), subject
        elif (sole := self.source.sole_text(rows.table, "label")) is not None:
            yield 0, len(rows.times), sole, unguard(sole), subject
        else:
            labels = self.source.text(rows.table, "label")
            for start, stop in _equal_ranges(labels.rle_id().to_numpy()):
                yield start, stop, labels[start], unguard(labels[start]), subject


def _by_piece(pieces: Ints | None, first: int, last: int) -> Iterator[tuple[int, int, int]]:
    if pieces is None:
        yield first, last, 0
        return
    for start, stop in _equal_ranges(pieces[first:last]):
        yield first + start, first + stop, int(pieces[first + start])


def _equal_ranges(codes: Ints) -> Iterator[tuple[int, int]]:
    return pairwise([0, *(np.flatnonzero(np.diff(codes)) + 1).tolist(), len(codes)])
