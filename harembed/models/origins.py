"""Where in the recordings each of the runner's rows lies, and what is true there."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise, starmap
from typing import NamedTuple

import numpy as np

from harembed.arrays import Bools, Floats, Ints
from harembed.columns import Column
from harembed.framing.streams import Stream
from harembed.pipeline.framing import Framing
from harembed.pipeline.rows import Rows

_MOMENTS = 4


class Origins(NamedTuple):
    labels: Column
    subjects: Column
    recordings: Column
    starts_s: Floats
    sources: Column


class Locator:
    """For rows that came from these streams."""

    def __init__(self, streams: Sequence[Stream], framing: Framing) -> None:
        self._streams, self._framing = streams, framing
        self._subjects = Column.of([stream.subject for stream in streams])
        self._names = Column.of([stream.name for stream in streams])
        self._sources = Column.of([stream.source for stream in streams])
        self._starts_s = np.array([stream.start_s for stream in streams])
        self._rates_hz = np.array([stream.rate_hz for stream in streams])
        # Every run of a label in every stream; and last, no label.
        runs = [*(label for stream in streams for label in stream.labels), ""]
        self._labels = Column.of([label or "" for label in runs])
        self._is_labelled = np.array([bool(label) for label in runs])
        self._is_left_out = np.array([label is None for label in runs])
        self._first_runs = [0, *accumulate(len(stream.labels) for stream in streams)]

    def origins(self, rows: Rows) -> Origins:
        """A row has the label that is true where its framing says, if its middle has any."""
        runs = self._runs_within(rows, self._framing.labelled_at)
        runs[~self._is_labelled[self._runs_within(rows, 0.5)]] = -1
        return Origins(
            labels=self._labels.take(runs),
            subjects=self._subjects.take(rows.streams),
            recordings=self._names.take(rows.streams),
            starts_s=self._times_s(rows, rows.starts),
            sources=self._sources.take(rows.streams),
        )

    def durations_s(self, rows: Rows) -> Floats:
        return np.asarray(rows.lengths / self._rates_hz[rows.streams])

    def kept(self, rows: Rows) -> Rows:
        """Without those whose middle lies in time that was left out of the data."""
        if not self._is_left_out.any():
            return rows
        return rows.take(~self._is_left_out[self._runs_within(rows, 0.5)])

    def hold_changes(self, rows: Rows) -> Bools:
        first, last = (self._labels.codes[self._runs_within(rows, share)] for share in (0, 1))
        return np.asarray(first != last)

    def truth_on_show(self, rows: Rows) -> Column:
        """For each row, at a few even moments from its answer until the next one."""
        arrivals_s = np.empty(len(rows))
        for number, within in _by_stream(rows):
            arrivals_s[within] = self._streams[number].arrivals_s(rows.known_after[within])
        hop_s = self._framing.hop / self._framing.rate_hz
        moments_s = arrivals_s[:, None] + hop_s * (np.arange(_MOMENTS) + 0.5) / _MOMENTS
        return self._labels.take(self._runs_at(rows, moments_s))

    def _times_s(self, rows: Rows, places: Floats) -> Floats:
        return np.asarray(self._starts_s[rows.streams] + places / self._rates_hz[rows.streams])

    def _runs_within(self, rows: Rows, share: float) -> Ints:
        """At this share of each window. Half a sample on, so that a rounded time cannot tip it."""
        places = rows.starts + np.ceil(share * (rows.lengths - 1)) + 0.5
        return self._runs_at(rows, self._times_s(rows, places))

    def _runs_at(self, rows: Rows, times_s: Floats) -> Ints:
        runs = np.empty(times_s.shape, np.int64)
        for number, within in _by_stream(rows):
            runs[within] = self._first_runs[number] + self._streams[number].labels_at(
                times_s[within]
            )
        return runs


def _by_stream(rows: Rows) -> Iterator[tuple[int, slice]]:
    numbers, firsts = np.unique(rows.streams, return_index=True)
    return zip(numbers.tolist(), starmap(slice, pairwise([*firsts, len(rows)])), strict=False)
