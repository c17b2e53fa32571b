"""The feed: changes the rate of evenly spaced samples, in the integers of a device.

It is a low-pass filter eight periods of the lower rate long, applied by its response to a step.
An output is the latest input, less the part of each recent step between inputs that has not yet
come through. So a constant passes exactly, and a device keeps only one sum per pending output.

**Never change what it computes**: stored models read recordings through it.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from harembed.arrays import Int16s, Ints
from harembed.errors import InputError
from harembed.recordings.limits import MAX_RECORDED_RATE_HZ
from harembed.recordings.units import FULL_SCALE, as_counts

MOST_UPSAMPLING = 10
MOST_DOWNSAMPLING = 400

_PERIODS = 8
_BITS = 14
# As a share of the lower rate. With this window it passes 0.3 flat and 0.4 at half power, and is
# 40 dB down from 0.6, which is what would alias to 0.4.
_CUTOFF = 0.443
_KAISER_BETA = 3.8


@dataclass(frozen=True)
class Ratio:
    """Time is counted in ticks: an input takes `input_ticks`, and an output `output_ticks`."""

    input_ticks: int
    output_ticks: int

    @staticmethod
    @lru_cache(maxsize=64)
    def of(sensor_hz: float, model_hz: float) -> "Ratio":
        check_sensor_rate(sensor_hz)
        ratio = Fraction(round(100 * model_hz), round(100 * sensor_hz))
        if not can_feed(sensor_hz, model_hz):
            raise InputError(
                f"A sensor at {sensor_hz:g} Hz cannot feed a model at {model_hz:g} Hz. Give a rate "
                f"from {model_hz / MOST_UPSAMPLING:g} to {model_hz * MOST_DOWNSAMPLING:g} Hz."
            )
        return Ratio(ratio.numerator, ratio.denominator)

    @property
    def is_one(self) -> bool:
        return self.input_ticks == self.output_ticks

    @property
    def halves(self) -> bool:
        return (self.input_ticks, self.output_ticks) == (1, 2)

    @property
    def outputs_an_input(self) -> float:
        return self.input_ticks / self.output_ticks

    @property
    def reach(self) -> int:
        """The ticks that a step takes to come through."""
        return 0 if self.is_one else _PERIODS * max(self.input_ticks, self.output_ticks)

    @property
    def pending(self) -> int:
        """The outputs that one input has a say in. So many are withheld at the start."""
        return -(-self.reach // self.output_ticks)

    @property
    def burst(self) -> int:
        """The most outputs that one input gives."""
        return -(-self.input_ticks // self.output_ticks)

    @property
    def start(self) -> float:
        """The moment that the first output stands for, in inputs after the first."""
        delay = (self.reach - (self.input_ticks == 1)) / 2 if self.reach else 0
        return (self.pending * self.output_ticks - delay) / self.input_ticks

    @property
    def spacing_bits(self) -> int:
        """`lags` has an entry every 2^this ticks, which keeps its error under the filter's."""
        spacing = min(self.reach // _PERIODS // 16, self.input_ticks // 2)
        return max(spacing, 1).bit_length() - 1

    @cached_property
    def lags(self) -> Ints:
        """By the age of a step: how much of it has yet to come through, in Q14."""
        spacing, step = 1 << self.spacing_bits, self.input_ticks
        oldest = self.pending * self.output_ticks - 1
        ages = np.arange(0, oldest + 1 + spacing * (spacing > 1), spacing)[:, None]
        # The ages of all the inputs in the filter, when one of them has this age.
        others = ages % step + step * np.arange(-(-self.reach // step))
        periods = _PERIODS * ((others + (step == 1) / 2) / self.reach - 0.5)
        taper = np.i0(_KAISER_BETA * np.sqrt(np.maximum(1 - (2 * periods / _PERIODS) ** 2, 0)))
        weights = np.sinc(2 * _CUTOFF * periods) * taper * (others < self.reach)
        lags = (weights * (others > ages)).sum(axis=1) / weights.sum(axis=1)
        return np.asarray(np.rint(lags * (1 << _BITS)), dtype=np.int64)

    def lag(self, ages: Ints) -> Ints:
        """On the straight line between two entries of `lags`."""
        entry, part = ages >> self.spacing_bits, ages & ((1 << self.spacing_bits) - 1)
        low, high = self.lags[entry], self.lags[entry + (part > 0)]
        return np.asarray(low + (((high - low) * part) >> self.spacing_bits))

    def outputs(self, inputs: int) -> int:
        """How many so many inputs give."""
        return max(-(-inputs * self.input_ticks // self.output_ticks) - self.pending, 0)

    def inputs(self, outputs: Ints | int) -> Ints:
        """How many it takes to give so many outputs."""
        return np.asarray((outputs + self.pending - 1) * self.output_ticks // self.input_ticks + 1)

    def held(self, samples: Int16s) -> Int16s:
        """Inputs that give about these outputs: each is held for as long as it lasts."""
        rows = np.arange(int(self.inputs(len(samples)))) * self.input_ticks // self.output_ticks
        return np.asarray(samples[np.clip(rows - self.pending // 2, 0, len(samples) - 1)])


SAME_RATE = Ratio(1, 1)


class Feed:
    """Made by `Model.feed`. Call it with counts at the sensor's rate, of shape (samples, axes), to
    get those at the model's. A later call goes on from there."""

    def __init__(self, ratio: Ratio) -> None:
        self._ratio = ratio
        self._inputs = 0
        self._recent: Ints | None = None

    def __call__(self, samples: ArrayLike) -> Int16s:
        ratio, counts = self._ratio, as_counts(samples)
        if ratio.is_one:
            return counts
        oldest = ratio.pending * ratio.output_ticks
        taps = -(-oldest // ratio.input_ticks)
        before = (
            np.zeros((taps, counts.shape[1]), np.int64) if self._recent is None else self._recent
        )
        known: Ints = np.concatenate([before, counts])
        first = self._inputs - taps
        steps = np.diff(known, axis=0, prepend=0)
        wanted = np.arange(ratio.outputs(self._inputs), ratio.outputs(self._inputs + len(counts)))
        latest, ages = np.divmod((wanted + ratio.pending) * ratio.output_ticks, ratio.input_ticks)
        sums = np.zeros((len(wanted), counts.shape[1]), np.int64)
        for tap in range(taps):
            step_ages = ages + tap * ratio.input_ticks
            lags = ratio.lag(step_ages % oldest) * (step_ages < oldest)
            sums += lags[:, None] * steps[latest - first - tap]
        self._inputs, self._recent = self._inputs + len(counts), known[-taps:].copy()
        outputs = known[latest - first] - ((sums + (1 << (_BITS - 1)) - (sums < 0)) >> _BITS)
        return np.asarray(np.clip(outputs, -FULL_SCALE, FULL_SCALE), dtype=np.int16)


def can_feed(sensor_hz: float, model_hz: float) -> bool:
    return model_hz / MOST_UPSAMPLING <= sensor_hz <= model_hz * MOST_DOWNSAMPLING


def check_sensor_rate(rate_hz: float) -> None:
    number = isinstance(rate_hz, int | float) and not isinstance(rate_hz, bool)
    if not (number and 0.1 <= rate_hz <= MAX_RECORDED_RATE_HZ and round(rate_hz, 2) == rate_hz):
        raise InputError(
            f"The sensor's rate is {rate_hz!r}. Give 0.1 to {MAX_RECORDED_RATE_HZ} Hz, with at "
            "most two decimals."
        )
