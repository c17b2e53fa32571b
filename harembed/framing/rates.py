"""What rate a sensor ran at, and whether it kept to it."""

from weakref import WeakKeyDictionary

import numpy as np

from harembed.recordings.store import Samples, Span

# Output data rates of common sensors and loggers.
_USUAL_HZ = np.array([
    10, 12.5, 16, 20, 25, 26, 30, 32, 40, 50, 51.2, 52, 60, 62.5, 64, 80, 100, 104, 119, 125, 128,
    200, 208, 238, 250, 256, 400, 416, 476, 500, 512, 800, 833, 952, 1000, 1600, 1666, 2000, 3200,
])  # fmt: skip
# A sensor's own clock may be this far from its data sheet's rate.
_CLOCK_ERROR = 0.02
_BLOCK_ROWS = 256
# In periods: a lost sample moves the timestamps after it by a whole one.
_MOST_JITTER = 0.75
_MILLISECOND = 0.00105


def nominal_rate(measured_hz: float, *expected_hz: float | None) -> float:
    """The rate that a data sheet would give. Only a clock that was given by its rate is exact."""
    whole = round(2 * measured_hz) / 2
    if whole and abs(whole / measured_hz - 1) < 1e-6:
        measured_hz = whole
        expected_hz += (whole,)
    nearest = _USUAL_HZ[np.abs(_USUAL_HZ / measured_hz - 1).argmin()]
    rates = filter(None, (*expected_hz, nearest))
    close = (rate for rate in rates if abs(rate / measured_hz - 1) < _CLOCK_ERROR)
    rate_hz = float(next(close, max(round(float(f"{measured_hz:.3g}"), 2), 0.1)))
    return int(rate_hz) if rate_hz.is_integer() else rate_hz


_judged: WeakKeyDictionary[Samples, dict[Span, bool]] = WeakKeyDictionary()


def is_even(samples: Samples, span: Span) -> bool:
    """Whether the rows are those of one steady clock, with none lost. Their timestamps may jitter,
    or be rounded to milliseconds."""
    known = _judged.setdefault(samples, {})
    if span not in known:
        known[span] = _is_even(samples, span)
    return known[span]


def _is_even(samples: Samples, span: Span) -> bool:
    period = span.seconds / (span.rows - 1)
    size = min(_BLOCK_ROWS, span.rows)
    places = np.arange(size) - (size - 1) / 2
    # Blocks overlap, so that no step falls between two of them.
    starts = np.append(np.arange(span.start, span.stop - size, max(size // 2, 1)), span.stop - size)
    for some in np.array_split(starts, -(-len(starts) // _BLOCK_ROWS)):
        times = samples.times(some[0], some[-1] + size)
        blocks = times[some[:, None] - some[0] + np.arange(size)]
        blocks = blocks - blocks[:, :1]
        periods = blocks @ places / (places @ places)
        jitter = np.ptp(blocks - periods[:, None] * places, axis=1).max()
        steady = np.abs(periods / period - 1).max() < _CLOCK_ERROR
        if not steady or jitter > max(_MOST_JITTER * period, _MILLISECOND):
            return False
    return True
