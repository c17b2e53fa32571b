"""The time of each sample of a stream: by the board's clock, or else by counting at its rate."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from harembed.arrays import Floats
from harembed.device.serial.conversion import Timing
from harembed.errors import InputError
from harembed.recordings.store import longest_step
from harembed.recordings.tables.clock import mean_step

# Those of a board's counters, and a day in seconds.
_PERIODS = (0.0, 2.0**16, 2.0**24, 2.0**31, 2.0**32, 86_400.0)
_SHORTEST_MEASURE_S = 0.5
_MOST_LOST = 4
_SECONDS_TO_JUDGE = 10


class Sample(NamedTuple):
    """`tick` is the cell of the time column, if any. `damaged` counts the garbled lines just before
    it, and `silence_s` is how long nothing came."""

    values: Floats
    tick: float
    recording: tuple[str, str]
    damaged: int
    arrived_s: float
    silence_s: float


class Timed(NamedTuple):
    sample: Sample
    time_s: float
    after_gap: bool
    lost: int


def rate_of_arrival(arrived_s: Sequence[float]) -> float:
    """Lines come in bursts, the first of which may have waited long in a buffer. So this is the
    median pace between the ends of bursts that lie half the time apart."""
    times = np.array(arrived_s)
    ends = np.flatnonzero(np.diff(times, append=np.inf))
    half = len(ends) // 2
    if not half or times[-1] - times[0] < _SHORTEST_MEASURE_S:
        raise InputError("The stream ended before its rate was measured. Give --recorded-rate HZ.")
    early, late = ends[:-half], ends[half:]
    return float(np.median((late - early) / (times[late] - times[early])))


class StreamClock:
    """Without `timing`, it counts samples at `rate_hz`. `farthest_hz` is the rate of the ten
    seconds that kept to it least."""

    def __init__(self, timing: Timing | None, rate_hz: float | None, first: list[Sample]) -> None:
        self._timing, self.strays = timing, 0
        self._last: Timed | None = None
        self._doubted: Sample | None = None
        self._wrapped = self._measured_s = self._judged_s = 0.0
        self._steps = self._judged_steps = 0
        if timing:
            steps = np.diff([sample.tick for sample in first]) / timing.per_second
            # A step over a garbled line is no measure of the rate.
            times = np.cumsum([0, *steps[[not sample.damaged for sample in first[1:]]]])
            rate_hz, self._longest_s = 1 / (mean_step(times) or np.inf), longest_step(times)
        if not rate_hz:
            raise InputError("Time does not advance in the stream. Give --recorded-rate HZ.")
        self.rate_hz = self.farthest_hz = rate_hz

    @property
    def measured_hz(self) -> float:
        return self._steps / self._measured_s if self._measured_s else self.rate_hz

    def take(self, sample: Sample) -> list[Timed]:
        """A sample whose time jumps is held back, until the next shows a gap or a garbled time."""
        if self._timing is None:
            return [self._counted(sample)]
        doubted, self._doubted = self._doubted, None
        if self._last and self._wrap(self._last.sample, sample) is not None:
            self.strays += bool(doubted)
            return [self._stamped(sample._replace(damaged=sample.damaged + bool(doubted)), False)]
        if doubted and self._wrap(doubted, sample) is not None:
            self._wrapped = 0.0
            return [self._stamped(doubted, bool(self._last)), self._stamped(sample, False)]
        self.strays += bool(doubted and self._last)
        self._doubted = sample
        return []

    def _wrap(self, before: Sample, after: Sample) -> float | None:
        """The ticks to add for one to follow the other; None if it does not."""
        assert self._timing
        longest = self._longest_s * self._timing.per_second
        fitting = (
            period for period in _PERIODS if 0 <= after.tick + period - before.tick <= longest
        )
        return next(fitting, None) if before.recording == after.recording else None

    def _stamped(self, sample: Sample, after_gap: bool) -> Timed:
        assert self._timing
        last = None if after_gap else self._last
        self._wrapped += (self._wrap(last.sample, sample) or 0) if last else 0
        time_s = (sample.tick + self._wrapped) / self._timing.per_second - self._timing.origin_s
        lost = 0
        if last:
            step_s = time_s - last.time_s
            # A lost line end garbles two samples at once.
            lost = min(2 * sample.damaged, max(round(step_s * self.rate_hz) - 1, 0))
            self._measure(1 + lost, step_s)
        self._last = Timed(sample, time_s, after_gap, lost)
        return self._last

    def _counted(self, sample: Sample) -> Timed:
        """A garbled line takes no time here: with no clock, nothing shows that it was a sample."""
        last, time_s, after_gap = self._last, 0.0, False
        if last and last.sample.recording != sample.recording:
            after_gap = True
        elif last:
            after_gap = max(sample.silence_s * self.rate_hz, sample.damaged) > _MOST_LOST
            time_s = last.time_s + 1 / self.rate_hz + (sample.silence_s if after_gap else 0.0)
            if not after_gap:
                self._measure(1, sample.arrived_s - last.sample.arrived_s)
        self._last = Timed(sample, time_s, after_gap, 0)
        return self._last

    def _measure(self, steps: int, seconds: float) -> None:
        self._steps, self._measured_s = self._steps + steps, self._measured_s + seconds
        steps, seconds = self._steps - self._judged_steps, self._measured_s - self._judged_s
        if seconds and steps >= _SECONDS_TO_JUDGE * self.rate_hz:
            rates = self.farthest_hz, steps / seconds
            self.farthest_hz = max(rates, key=lambda rate: abs(rate - self.rate_hz))
            self._judged_steps, self._judged_s = self._steps, self._measured_s
