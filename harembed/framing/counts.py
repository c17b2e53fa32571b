"""A span of a recording as evenly spaced counts, a block at a time, however long it is."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from harembed.arrays import Floats, Int16s
from harembed.framing.feed import can_feed
from harembed.framing.rates import is_even, nominal_rate
from harembed.framing.resample import resample
from harembed.recordings import store
from harembed.recordings.store import Samples, Span
from harembed.recordings.units import to_counts

# In samples at the lower of the two rates: more than the resampling filter reaches.
_MARGIN = 16
_ROWS_TRIED = 1000
_SAME_SENSOR = 0.1


@dataclass(frozen=True)
class RecordedCounts:
    samples: Samples
    span: Span
    axes: int
    rate_hz: float
    """As a data sheet would give it."""
    resampled: bool
    """By timestamp. Otherwise the rows are taken as they are, as a device would take them."""
    format_1: bool = False

    @classmethod
    def of(
        cls, samples: Samples, span: Span, axes: int, model_hz: int, trained_hz: float | None
    ) -> "RecordedCounts":
        """`trained_hz` is the rate of the sensor that trained the model; format 1 has none."""
        if trained_hz:
            measured_hz = (span.rows - 1) / span.seconds
            if is_even(samples, span):
                sensor_hz = nominal_rate(measured_hz, trained_hz, model_hz)
                if can_feed(sensor_hz, model_hz):
                    return cls(samples, span, axes, sensor_hz, resampled=False)
            # A lost sample must not change the filter that the rest meet.
            elif abs(measured_hz / trained_hz - 1) < _SAME_SENSOR and can_feed(
                trained_hz, model_hz
            ):
                return cls(samples, span, axes, trained_hz, resampled=True)
        return cls(samples, span, axes, model_hz, resampled=True, format_1=trained_hz is None)

    def __len__(self) -> int:
        if self.resampled:
            return math.floor(self.span.seconds * self.rate_hz + 0.05) + 1
        return self.span.rows

    @property
    def period_s(self) -> float:
        """By the recording's clock, from which a sensor's own may differ."""
        return 1 / self.rate_hz if self.resampled else self.span.seconds / (self.span.rows - 1)

    def __iter__(self) -> Iterator[Int16s]:
        blocks = self._resampled(self.rate_hz) if self.resampled else self._as_recorded()
        return (to_counts(block) for block in blocks if len(block))

    def _as_recorded(self) -> Iterator[Floats]:
        for start in range(self.span.start, self.span.stop, store.PIECE_ROWS):
            stop = min(start + store.PIECE_ROWS, self.span.stop)
            yield self.samples.values(start, stop, self.axes)

    def _resampled(self, rate_hz: float) -> Iterator[Floats]:
        """Blocks overlap by a margin that is thrown away, so that no seam shows. Each starts on a
        row that lies on the new grid, or is moved onto it: `resample` counts from its first row."""
        samples, span = self.samples, self.span
        margin = math.ceil(_MARGIN * max(span.rows / (span.seconds * rate_hz), 1))
        if not self.format_1:
            margin *= 4  # Some of the rows may come at a higher rate.
        length = max(store.PIECE_ROWS, 8 * (margin + _ROWS_TRIED))
        start, done = span.start, 0
        while True:
            stop = min(start + length, span.stop)
            times = samples.times(start, stop)
            places = (times - span.first_s) * rate_hz
            first = math.floor(places[0] + 1e-3)
            times[0] = span.first_s + first / rate_hz
            values = resample(times, samples.values(start, stop, self.axes), rate_hz, self.format_1)
            if stop == span.stop:
                yield values[done - first :]
                return
            reached = max(math.floor(places[-margin]), done)
            yield values[done - first : reached - first]
            tried = places[-2 * margin - _ROWS_TRIED : -2 * margin]
            start = stop - 2 * margin - _ROWS_TRIED + int(np.argmin((tried + 1e-3) % 1))
            done = reached
