"""Finds single gestures in a stream of samples, and makes a window of each, as a device does."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from harembed.arrays import Int16s, Ints
from harembed.errors import InputError

GestureKind = Literal["burst", "impact"]

MOST_SAMPLES = 2048
MOST_LEVEL = 6 << 28
LEVEL_UNIT = 512
"""The square root of the level of a change by 1 g, or by 128 degrees a second."""


@dataclass(frozen=True)
class Spotter:
    """The gesture detector's constants. Lengths are in samples; for levels, see `levels`.

    A burst lasts from a level over `sustain` until `wait` samples have had none. It is a gesture if
    it reached `trigger`, and its length is in range. An impact is a level over `trigger` that the
    next `wait` samples do not pass; its gesture is the `longest` samples that end with those."""

    kind: GestureKind
    gyro: bool
    lag: int
    sustain: int
    trigger: int
    wait: int
    shortest: int
    longest: int

    def __post_init__(self) -> None:
        ordered = 1 <= self.lag < self.shortest <= self.longest <= MOST_SAMPLES
        fixed_length = self.shortest == self.longest > self.wait and self.sustain == self.trigger
        levels = 0 <= self.sustain <= self.trigger < MOST_LEVEL
        timely = 1 <= self.wait <= MOST_SAMPLES and (self.kind == "burst" or fixed_length)
        if not (ordered and levels and timely):
            raise InputError(f"The gesture detector's constants do not fit together: {self}.")

    @property
    def span(self) -> int:
        """The samples that a device must keep."""
        return self.longest + self.wait if self.kind == "burst" else self.longest

    @property
    def settles(self) -> int:
        """The samples of rest after which any gesture has ended."""
        return self.lag + self.wait

    def spot(self, samples: Int16s) -> "Spots":
        return Spotting(self)(samples)


class Spots(NamedTuple):
    """Each gesture's first sample, which may lie before the stream's; its length; and how many
    samples it took to know that it had ended."""

    starts: Ints
    lengths: Ints
    known_after: Ints


def levels(samples: Int16s, lag: int, gyro: bool) -> Ints:
    """How much each sample differs from the one `lag` before: the sum of the squares of a quarter
    of each change. Before the first sample, the sensor is taken to have rested."""
    values = samples[:, : 6 if gyro else 3].astype(np.int64)
    changes = np.abs(values - values[np.maximum(np.arange(len(values)) - lag, 0)]) >> 2
    return np.asarray(np.einsum("na,na->n", changes, changes))


class Spotting:
    """A detector at work. Call it with samples; a later call goes on from there."""

    def __init__(self, spotter: Spotter) -> None:
        self._spotter = spotter
        self._recent: Int16s | None = None
        self._taken = self._first = self._last = self._peak = 0

    def __call__(self, samples: Int16s) -> Spots:
        spotter, found = self._spotter, list[tuple[int, int, int]]()
        known = samples if self._recent is None else np.concatenate([self._recent, samples])
        new_levels = levels(known, spotter.lag, spotter.gyro)[len(known) - len(samples) :]
        loud = np.flatnonzero(new_levels > spotter.sustain)
        for at, level in zip((loud + self._taken).tolist(), new_levels[loud].tolist(), strict=True):
            if at > self._last + spotter.wait:
                found += self._close()
            if not self._peak:
                self._first = at
            if spotter.kind == "burst" or level > self._peak:
                self._last, self._peak = at, max(level, self._peak)
        self._taken, self._recent = self._taken + len(samples), known[-spotter.lag :]
        if self._taken > self._last + spotter.wait:
            found += self._close()
        return Spots(*np.array(found, dtype=np.int64).reshape(-1, 3).T)

    def _close(self) -> list[tuple[int, int, int]]:
        spotter, peak, self._peak = self._spotter, self._peak, 0
        known_after = self._last + spotter.wait + 1
        start, length = self._first - spotter.lag, self._last + 1 - self._first + spotter.lag
        if spotter.kind == "impact":
            start, length = known_after - spotter.longest, spotter.longest
        is_gesture = peak > spotter.trigger and spotter.shortest <= length <= spotter.longest
        return [(start, length, known_after)] if is_gesture else []


def stretched(samples: Int16s, starts: Ints, lengths: Ints, window: int) -> Int16s:
    """Each run of samples as a window, by straight lines between them. Beyond either end of the
    samples, the sensor rests."""
    whole, part = np.divmod(np.arange(window) * (lengths[:, None] - 1), window - 1)
    before, after = (
        samples[np.clip(starts[:, None] + whole + step, 0, len(samples) - 1)] for step in (0, 1)
    )
    mixed = before * (window - 1 - part[:, :, None]) + after * part[:, :, None]
    nearest = np.sign(mixed) * ((np.abs(mixed) + (window - 1) // 2) // (window - 1))
    return np.asarray(nearest, dtype=np.int16)
