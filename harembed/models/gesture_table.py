"""The feature table of gestures: a row for each run of samples that was cut from a stream."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from harembed.arrays import Int16s
from harembed.features.feature import Feature
from harembed.features.native import extract_fast
from harembed.framing.spotting import stretched
from harembed.framing.streams import Mark, Stream
from harembed.framing.windows import Framing
from harembed.models.table import Column, FeatureTable


class Cut(NamedTuple):
    """Samples of a stream. `mark` is the one that holds their middle."""

    stream: Stream
    mark: Mark
    start: int
    length: int

    def window(self, size: int) -> Int16s:
        own = np.array([self.start]), np.array([self.length])
        return np.asarray(stretched(self.stream.samples, *own, size)[0])


def detections(stream: Stream, framing: Framing) -> Iterator[Cut]:
    """What a device would cut."""
    assert framing.gestures
    starts, lengths, _ = framing.gestures.spot(stream.at_rest_after(framing.gestures.settles))
    places = stream.marks_at(starts + lengths // 2)
    for at, start, length in zip(places.tolist(), starts.tolist(), lengths.tolist(), strict=True):
        yield Cut(stream, stream.marks[at], start, length)


def cut_table(
    cuts: Sequence[Cut],
    framing: Framing,
    features: Sequence[Feature],
    windows: Int16s | None = None,
) -> FeatureTable:
    """There is at least one cut. `windows` stand in for the cuts' own."""
    if windows is None:
        windows = np.array([cut.window(framing.window) for cut in cuts])
    texts = zip(
        *((one.mark.label, one.stream.subject, one.stream.name, one.stream.source) for one in cuts),
        strict=True,
    )
    labels, subjects, names, sources = (Column.repeating(own, [1] * len(cuts)) for own in texts)
    starts_s = np.array([one.stream.start_s + one.start / one.stream.rate_hz for one in cuts])
    values, sensors = extract_fast(windows, features), cuts[0].stream
    origins = labels, subjects, names, starts_s, sources, np.zeros(len(cuts), np.int64)
    return FeatureTable(
        framing, tuple(features), values, *origins, windows.shape[2] == 6, sensors.has_gravity
    )
