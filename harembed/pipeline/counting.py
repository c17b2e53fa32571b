"""The interface of a counter: the stage that makes a count of samples, in place of windows."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from harembed.arrays import Int16s
from harembed.errors import InputError
from harembed.framing.feed import Ratio
from harembed.framing.hard_signals import hard_signals, rhythm
from harembed.framing.streams import Stream
from harembed.pipeline.framing import Framing
from harembed.pipeline.plan import Plan
from harembed.pipeline.rows import Rows
from harembed.recordings.recording import Dataset, Whole
from harembed_codegen.program import Fragment

AXES = 3
SLOWEST_SENSOR_HZ = 12.5
AFTER_A_GAP = "The counter must find the rhythm again after each, so the count may be too low."
_SLOW_CLOCK = 0.9
_FEW_HOPS = 8


def is_too_slow(sensor_hz: float) -> bool:
    return sensor_hz < _SLOW_CLOCK * SLOWEST_SENSOR_HZ


@dataclass(frozen=True)
class Counting(Framing):
    """At every hop it gives a row, whose `readings` are those of a device that is asked each time
    its feed returns true. `window` is the samples that it takes to be sure of a rhythm."""

    every_row: bool = True
    """Without it, only the last row of each block is needed, which may save work."""

    readings: ClassVar[tuple[str, ...]] = ("count",)
    """Each is a public function in C and a method in Java. The count comes first."""
    unit: ClassVar[str]
    """What it counts, in the plural."""
    usual_hz: ClassVar[float]
    """So many a second are usual. The built-in signals have this rhythm."""

    gives_events = False

    @abstractmethod
    def fragment(self) -> Fragment:
        """Its templates fill the slots of those whose names start with `counter_`."""

    def lower(self, plan: Plan) -> Fragment:
        return self.fragment()

    def rows(self, known_after: ArrayLike, readings: ArrayLike) -> Rows:
        """Those that come after so many samples from the start of the stream."""
        ends = np.asarray(known_after, np.int64)
        return Rows.numbered(
            len(ends),
            earlier=ends // self.hop - 1,
            starts=ends - 1.0,
            known_after=ends,
            readings=np.asarray(readings, np.int64).reshape(len(ends), len(self.readings)),
        )

    @property
    def span(self) -> int:
        return self.window

    @property
    def stride(self) -> int:
        return self.hop

    @property
    def latency_s(self) -> float:
        return self.window / self.rate_hz

    def describe(self) -> str:
        return f"a counter of {self.unit}"

    def check_sensor(self, sensor_hz: float) -> None:
        if is_too_slow(sensor_hz):
            raise InputError(
                f"A sensor at {sensor_hz:.3g} Hz is too slow to count {self.unit}. Run it at "
                f"{SLOWEST_SENSOR_HZ} Hz or more, or check the unit of its time."
            )

    def streams(
        self, dataset: Dataset, axes: int, wholes: Sequence[Whole] | None = None
    ) -> list[Stream]:
        """However short: they count 0."""
        for source in dataset.by_source():
            self.check_sensor(source.rate_hz)
        return [
            Stream.of(whole, span, axes, self.rate_hz, self.sensor_rate_hz)
            for whole in wholes or dataset.wholes
            for span in whole.samples.spans
            if span.seconds
        ]

    def hard_signals(self) -> dict[str, Int16s]:
        length = self.window + _FEW_HOPS * self.hop
        signals = hard_signals(length, round(self.rate_hz / self.usual_hz))
        for pace, size_g in (0.5, 0.1), (0.7, 15), (1.4, 2), (2.2, 4):
            beats = rhythm(length, pace * self.usual_hz / self.rate_hz, size_g)
            signals[f"rhythm of {size_g} g at {pace} times the usual pace"] = beats
        usual, rest = self.simulated(0), signals["rest"]
        return signals | {"rhythm with a rest": np.concatenate([rest, usual, rest, usual])}

    def simulated(self, windows: int) -> Int16s:
        return rhythm(self.window + windows * self.hop, self.usual_hz / self.rate_hz, 0.4)

    def self_test_samples(self, ratio: Ratio) -> Int16s:
        return self.simulated(2 - (-ratio.pending // self.hop))

    def excerpt(self, counts: Int16s, ratio: Ratio) -> slice:
        length = int(ratio.inputs(self.window + _FEW_HOPS * self.hop))
        first = max(len(counts) - length, 0) // 2
        return slice(first, first + length)
