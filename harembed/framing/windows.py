"""Cuts recordings into the windows that a device would see."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from harembed.arrays import Floats, Int16s
from harembed.errors import InputError
from harembed.framing.feed import Ratio, can_feed, check_sensor_rate
from harembed.framing.low_pass import LowPass
from harembed.framing.phase import at_maximum, at_period
from harembed.framing.spotting import Spotter, stretched
from harembed.framing.stretches import Stretch, stretches
from harembed.recordings.recording import Dataset, Part
from harembed.recordings.units import as_counts

PhaseRule = Literal["maximum", "period"]

MIN_WINDOW = 16
MAX_WINDOW = 2048
MIN_RATE_HZ = 1
MAX_RATE_HZ = 2000
MOST_AVERAGED = 16
_WHOLE_ALPHA = 512


@dataclass(frozen=True)
class Framing:
    """The rate of a model, and its window and hop in samples."""

    rate_hz: int
    window: int
    hop: int
    low_pass: int | None = None
    """The alpha of a filter on the samples, in 512ths."""
    phase: int | None = None
    """Each window starts at the best of this many samples, by `phase_by`."""
    phase_by: PhaseRule | None = None
    """By default, the maximum."""
    sensor_rate_hz: float | None = None
    """Of the recordings that trained the model. Without it, they do not go through the feed."""
    gestures: Spotter | None = None
    """With it, a window is a gesture that was found, stretched to that many samples."""
    average: int | None = None
    """Each feature is then its mean over the last so many windows."""

    def __post_init__(self) -> None:
        if self.sensor_rate_hz is not None:
            check_sensor_rate(self.sensor_rate_hz)
        for name, value, lowest, highest in (
            ("rate", self.rate_hz, MIN_RATE_HZ, MAX_RATE_HZ),
            ("window", self.window, MIN_WINDOW, MAX_WINDOW),
            ("hop", self.hop, 1, self.window),
            ("phase search", 2 if self.phase is None else self.phase, 2, self.window),
            ("average", 2 if self.average is None else self.average, 2, MOST_AVERAGED),
            ("low-pass alpha", 1 if self.low_pass is None else self.low_pass, 1, _WHOLE_ALPHA),
        ):
            if not isinstance(value, int) or not lowest <= value <= highest:
                raise InputError(
                    f"The {name} is {value!r}. Give a whole number from {lowest} to {highest}."
                )
        spotter = self.gestures
        resized = spotter and spotter.kind == "impact" and spotter.longest != self.window
        if resized or (spotter and (self.low_pass or self.phase or self.average)):
            raise InputError(
                "Gestures have no filter, phase or average, and an impact is not stretched."
            )

    @property
    def span(self) -> int:
        """The samples that it takes to make a window."""
        return self.gestures.span if self.gestures else self.window + (self.phase or 1) - 1

    @property
    def reach(self) -> int:
        """The samples that a label rests on: those of all the windows in its average."""
        return self.span + ((self.average or 1) - 1) * self.hop

    @property
    def latency_s(self) -> float:
        """The time that those take; for a gesture, from its end to its event."""
        return (self.gestures.settles if self.gestures else self.reach) / self.rate_hz

    def resized(self, window: int, hop: int | None) -> "Framing":
        """By default windows overlap by half; averaged ones would then measure a sample twice."""
        return replace(self, window=window, hop=hop or (window if self.average else window // 2))

    def fed_at(self, sensor_hz: float | None) -> float:
        """The rate that a device's feed takes: by default, that of the training recordings."""
        if sensor_hz is not None:
            return sensor_hz
        recorded = self.sensor_rate_hz
        return recorded if recorded and can_feed(recorded, self.rate_hz) else self.rate_hz

    def ratio(self, sensor_hz: float | None) -> Ratio:
        return Ratio.of(self.fed_at(sensor_hz), self.rate_hz)

    def stretches(self, dataset: Dataset, gyro: bool) -> Iterator[Stretch]:
        return stretches(dataset, self.rate_hz, self.sensor_rate_hz, self.span, gyro)

    def windows(self, samples: Int16s) -> Int16s:
        """Of shape (windows, window, axes). A filter starts at the first sample."""
        if self.gestures:
            return stretched(samples, *self.gestures.spot(samples)[:2], self.window)
        if self.low_pass and len(samples):
            samples = LowPass(self.low_pass)(samples)
        if len(samples) < self.span:
            return np.empty((0, self.window, samples.shape[1]), dtype=np.int16)
        spans = sliding_window_view(samples, self.span, axis=0)[:: self.hop].swapaxes(1, 2)
        if not self.phase:
            return spans
        starts = (at_period if self.phase_by == "period" else at_maximum)(spans, self.phase)
        rows = starts[:, None] + np.arange(self.window)
        return np.take_along_axis(spans, rows[:, :, None], axis=1)


class Run(NamedTuple):
    """Windows that follow each other in one recording."""

    part: Part
    starts_s: Floats
    windows: Int16s
    earlier: int
    """How many came before these with no gap."""


def runs(dataset: Dataset, framing: Framing, gyro: bool) -> Iterator[Run]:
    """All the windows, with 6 axes if `gyro` and otherwise 3, a piece of a recording at a time."""
    # The filter is applied here, so that it runs on from one piece to the next.
    plain, alpha = replace(framing, low_pass=None), framing.low_pass
    for stretch in framing.stretches(dataset, gyro):
        done, unused = 0, np.empty((0, 6 if gyro else 3), np.int16)
        for piece in map(LowPass(alpha), stretch.pieces()) if alpha else stretch.pieces():
            samples = np.ascontiguousarray(np.concatenate([unused, piece]))
            windows = plain.windows(samples)
            # The times are those before any search for the phase.
            first = np.arange(done, done + len(windows)) * framing.hop
            yield Run(stretch.part, stretch.start_s + first / stretch.rate_hz, windows, done)
            done, unused = done + len(windows), samples[len(windows) * framing.hop :]


def as_samples(given: ArrayLike, gyro: bool) -> Int16s:
    samples = np.asarray(given)
    if samples.ndim != 2 or samples.shape[1] not in ((6,) if gyro else (3, 6)):
        raise InputError(
            f"Received samples of shape {samples.shape}; expected (samples, "
            f"{'6' if gyro else '3 or 6'})."
        )
    return as_counts(samples)


def as_windows(given: ArrayLike, window: int | None = None, gyro: bool = False) -> Int16s:
    """A caller's windows, checked: nothing is rounded or wrapped in silence."""
    windows = np.asarray(given)
    lengths = range(MIN_WINDOW, MAX_WINDOW + 1) if window is None else [window]
    axes = (6,) if gyro else (3, 6)
    if windows.ndim != 3 or windows.shape[1] not in lengths or windows.shape[2] not in axes:
        samples = window or f"{MIN_WINDOW} to {MAX_WINDOW}"
        raise InputError(
            f"Received windows of shape {windows.shape}; expected (windows, {samples}, "
            f"{' or '.join(map(str, axes))})."
        )
    return as_counts(windows)
