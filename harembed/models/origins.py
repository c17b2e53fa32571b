"""Where in the recordings each of the runner's rows lies, and what is true there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from harembed.arrays import Floats
from harembed.columns import Column
from harembed.framing.streams import Stream
from harembed.pipeline.rows import Rows


class Origins(NamedTuple):
    labels: Column
    subjects: Column
    recordings: Column
    starts_s: Floats
    sources: Column


class Locator:
    """For rows that came from these streams. A window has the label of its middle sample."""

    def __init__(self, streams: Sequence[Stream]) -> None:
        self._streams = streams
        self._subjects = Column.of([stream.subject for stream in streams])
        self._names = Column.of([stream.name for stream in streams])
        self._sources = Column.of([stream.source for stream in streams])
        self._labels = Column.of([label for stream in streams for label in stream.labels])
        self._first_labels = np.cumsum([0, *(len(stream.labels) for stream in streams)])
        self._starts_s = np.array([stream.start_s for stream in streams])
        self._rates_hz = np.array([stream.rate_hz for stream in streams])

    def origins(self, rows: Rows) -> Origins:
        numbers, rates_hz = rows.streams, self._rates_hz[rows.streams]
        starts_s = self._starts_s[numbers] + rows.starts / rates_hz
        # Half a sample on, so that a rounded time cannot tip it.
        middles_s = starts_s + (rows.lengths // 2 + 0.5) / rates_hz
        places = self._first_labels[numbers]
        for number in np.unique(numbers).tolist():
            stream = self._streams[number]
            if stream.changes_s:
                within = numbers == number
                places[within] += stream.labels_at(middles_s[within])
        return Origins(
            labels=self._labels.take(places),
            subjects=self._subjects.take(numbers),
            recordings=self._names.take(numbers),
            starts_s=starts_s,
            sources=self._sources.take(numbers),
        )

    def durations_s(self, rows: Rows) -> Floats:
        return np.asarray(rows.lengths / self._rates_hz[rows.streams])
