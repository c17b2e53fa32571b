"""The rate and the window that suit some recordings, where the user gives none."""

import math
from collections import defaultdict

import numpy as np
import scipy
from numpy.typing import NDArray

from harembed.arrays import Int16s
from harembed.framing.rates import nominal_rate
from harembed.framing.shapes import MAX_WINDOW, MIN_WINDOW
from harembed.framing.streams import Stream
from harembed.models.table import cut_streams
from harembed.pipeline.framing import MAX_RATE_HZ, MIN_RATE_HZ
from harembed.recordings.recording import Dataset, Part, Whole
from harembed.stages.windows import Windows

DEFAULT_SECONDS = 2.56
HUMAN_RATE_HZ = 50
"""All that matters of a body's motion lies under half of this."""

_COMMON_RATES_HZ = (10, 12, 16, 20, 25, 30, 32, 40, HUMAN_RATE_HZ)
# Enough to hold some out, and still have some to learn from.
FEWEST_WINDOWS = 12
# So many short recordings of one class are no accident.
_MANY_RECORDINGS = 5
MOST_FAST_WINDOW = 512
_RECORDINGS_JUDGED = 200
_ROWS_JUDGED = 4096
# Above a sensor's noise, in g; a share of all the motion; and a tone against its neighbours.
_LEAST_VIBRATION_G, _LEAST_SHARE = 0.008, 0.4
_LEAST_TONE, _LEAST_TONE_G = 20, 0.0005


def choose_framing(
    dataset: Dataset, rate_hz: int | None = None, window: int | None = None, hop: int | None = None
) -> Windows:
    """By default: the recorded rate up to 50 Hz; the power of two nearest 2.56 s, or a smaller one
    if the recordings are short; and half overlap. Of several data sets, the slowest counts: a
    model must not tell them apart by motion that only some could record."""
    rates = [source.rate_hz for source in dataset.by_source()]
    recorded, alike = min(rates), len(set(map(nominal_rate, rates))) == 1
    if rate_hz is None:
        # A nominal 50 Hz is often measured as 49.4 Hz.
        common = [rate for rate in _COMMON_RATES_HZ if rate <= recorded * 1.05]
        rate_hz = max(common, default=max(round(recorded), MIN_RATE_HZ))
    size = usual_window(rate_hz) if window is None else window
    framing = Windows(
        rate_hz,
        size,
        size // 2 if hop is None else hop,
        sensor_rate_hz=nominal_rate(recorded) if alike else rate_hz,
    )
    return _shortened(dataset, framing, hop) if window is None else framing


def usual_window(rate_hz: int) -> int:
    nearest = 1 << round(math.log2(max(rate_hz, MIN_RATE_HZ) * DEFAULT_SECONDS))
    return min(max(nearest, MIN_WINDOW), MAX_WINDOW)


def faster_framings(dataset: Dataset, window: int | None, hop: int | None) -> list[Windows]:
    """From the slowest up: those that would keep vibration that 50 Hz loses. None, for recordings
    that have none. This reads no label, so it is safe to show it those that a fold holds out."""
    highest = min(
        round(nominal_rate(min(source.rate_hz for source in dataset.by_source()))), MAX_RATE_HZ
    )
    rates = [rate for part in (16, 4, 1) if (rate := highest // part) >= 1.5 * HUMAN_RATE_HZ]
    judged = dataset.parts[:: -(-len(dataset) // _RECORDINGS_JUDGED)]
    if not rates or np.mean([_vibrates(part) for part in judged]) < 0.05:
        return []
    found = [choose_framing(dataset, rate, window, hop) for rate in rates]
    if window or (hop or 0) > MOST_FAST_WINDOW:
        return found
    # Vibration repeats quickly, so a long window would only cost RAM.
    return [framing.resized(min(framing.window, MOST_FAST_WINDOW), hop) for framing in found]


def _vibrates(part: Part) -> bool:
    span = max(part.samples.spans, key=lambda span: span.rows)
    if span.rows < 64 or not span.seconds:
        return False
    first = span.start + max(span.rows - _ROWS_JUDGED, 0) // 2
    values = part.samples.values(first, min(first + _ROWS_JUDGED, span.stop), 3)
    rate_hz, length = (
        (span.rows - 1) / span.seconds,
        min(len(values) // 3, max(round((span.rows - 1) / span.seconds), 256)),
    )
    hertz, density = scipy.signal.welch(values, rate_hz, "blackmanharris", length, axis=0)
    power = density.sum(axis=1) * rate_hz / length
    # Slower motion spills over the next few bins.
    fast = power[hertz > HUMAN_RATE_HZ / 2 + 3 * rate_hz / length]
    if len(fast) < 3:
        return False
    strong = fast.sum() > max(_LEAST_VIBRATION_G**2, _LEAST_SHARE * power.sum())
    around = scipy.ndimage.median_filter(fast, 15, mode="mirror")
    return bool(strong or (fast > _LEAST_TONE * around + _LEAST_TONE_G**2).any())


def _shortened(dataset: Dataset, framing: Windows, hop: int | None) -> Windows:
    """Halves the window until the classes have enough of them. One stray short recording does not
    set the window for all the others."""
    lengths = defaultdict(list)
    for part in dataset.labelled_parts or dataset.parts:
        for span in (span for span in part.samples.spans if span.seconds):
            stream = Stream.of(Whole.alone(part), span, 3, framing.rate_hz, framing.sensor_rate_hz)
            lengths[part.label].append(stream.length)
    classes = [np.array(found) for found in lengths.values() if max(found) >= MIN_WINDOW]

    def suits(window: int) -> bool:
        covered = [2 * sizes[sizes >= window].sum() >= sizes.sum() for sizes in classes]
        counts = [np.maximum((sizes - window) // (window // 2) + 1, 0).sum() for sizes in classes]
        often = [
            is_covered
            for is_covered, sizes in zip(covered, classes, strict=True)
            if len(sizes) >= _MANY_RECORDINGS
        ]
        enough = np.median(counts) >= FEWEST_WINDOWS or window <= 2 * MIN_WINDOW
        return bool(enough and np.mean(covered) > 0.5 and all(often))

    window = framing.window
    while classes and window // 2 >= max(MIN_WINDOW, hop or 0) and not suits(window):
        window //= 2
    return framing.resized(window, hop)


def cut_windows(
    dataset: Dataset, *, rate: int | None = None, window: int | None = None, hop: int | None = None
) -> tuple[Int16s, NDArray[np.str_], NDArray[np.str_]]:
    """Windows of counts, with their labels and subjects: X, y and groups for scikit-learn.

    Each lies within one label, unlike those of `predict`, which are a device's."""
    framing = choose_framing(dataset, rate, window, hop)
    by_label = [Whole.alone(part) for part in dataset.parts]
    streams = framing.streams(dataset, 6 if dataset.has_gyro else 3, by_label)
    windows, origins = cut_streams(streams, framing)
    return windows.copy(), origins.labels.texts(), origins.subjects.texts()
