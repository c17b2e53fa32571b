"""The usual framing: a window of fixed length, at every hop."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from harembed.arrays import Int16s
from harembed.classifiers.smoothing import Smoothing
from harembed.framing.feed import Ratio
from harembed.framing.hard_signals import hard_signals, simulated_activities
from harembed.framing.phase import PhaseRule, at_maximum, at_period
from harembed.pipeline.cost import Bill, Cost, Form
from harembed.pipeline.framing import Framing, check_size
from harembed.pipeline.plan import Plan
from harembed.pipeline.rows import Rows
from harembed.pipeline.shape import Shape
from harembed.pipeline.stage import Step
from harembed_codegen.program import Fragment

_HARD_WINDOWS = 4


@dataclass(frozen=True)
class Windows(Framing):
    phase: int | None = None
    """Each window starts at the best of this many samples, by `phase_by`."""
    phase_by: PhaseRule | None = None
    """By default, the maximum."""

    name = "windows"
    gives_events = False
    labelled_at = 1  # What the wearer is doing as the answer comes.
    example_word = "window"
    no_label_word = "unknown"
    enough_data = "at least 20 s of each class, or give a smaller --window"

    def __post_init__(self) -> None:
        super().__post_init__()
        check_size("phase search", self.phase, 2, self.window)

    @property
    def span(self) -> int:
        return self.window + (self.phase or 1) - 1

    @property
    def stride(self) -> int:
        return self.hop

    @property
    def latency_s(self) -> float:
        """The time that a label rests on."""
        return self.reach / self.rate_hz

    def steady_delay_s(self, smoothing: Smoothing) -> float:
        return (self.reach + smoothing.windows_to_change * self.hop) / self.rate_hz

    def describe(self) -> str:
        return f"{self.window} samples at {self.rate_hz} Hz, one every {self.hop}"

    def start(self) -> Step:
        return _Cutting(self)

    def lower(self, plan: Plan) -> Fragment:
        return Fragment(self.name, {"hop": self.hop})

    @staticmethod
    def cost(shape: Shape, form: Form) -> Bill:
        framing, axes = shape.framing, shape.axes
        return Bill(
            Cost(0, 2 * (framing.window + shape.export.spare) * axes, 0),
            instructions={"pushes": framing.hop, "pushed values": framing.hop * axes},
        )

    def hard_signals(self) -> dict[str, Int16s]:
        return hard_signals(self.span + (_HARD_WINDOWS - 1) * self.hop, self.window)

    def simulated(self, windows: int) -> Int16s:
        """Long enough for the activity to change, and for the ring to wrap at many places."""
        return simulated_activities(5 * self.span + windows * self.hop, self.rate_hz)

    def self_test_samples(self, ratio: Ratio) -> Int16s:
        length = self.reach + 2 * self.hop + ratio.pending
        return simulated_activities(length, self.rate_hz)[:length]

    def excerpt(self, counts: Int16s, ratio: Ratio) -> slice:
        length = int(ratio.inputs(self.span + self.hop))
        first = max(len(counts) - length, 0) // 2
        return slice(first, first + length)


class _Cutting:
    def __init__(self, framing: Windows) -> None:
        self._framing = framing
        self._unused: Int16s | None = None
        self._done = 0

    def __call__(self, samples: Int16s) -> Rows:
        framing = self._framing
        if self._unused is not None:
            samples = np.concatenate([self._unused, samples])
        windows = self._windows(np.ascontiguousarray(samples))
        earlier = self._done + np.arange(len(windows))
        self._done, self._unused = self._done + len(windows), samples[len(windows) * framing.hop :]
        starts = earlier * framing.hop  # Before any search for the phase.
        return Rows.numbered(
            len(windows),
            windows=windows,
            earlier=earlier,
            starts=starts.astype(np.float64),
            lengths=np.full(len(windows), framing.span),
            known_after=starts + framing.span,
        )

    def _windows(self, samples: Int16s) -> Int16s:
        framing = self._framing
        if len(samples) < framing.span:
            return np.empty((0, framing.window, samples.shape[1]), dtype=np.int16)
        spans = sliding_window_view(samples, framing.span, axis=0)[:: framing.hop].swapaxes(1, 2)
        if not framing.phase:
            return spans
        starts = (at_period if framing.phase_by == "period" else at_maximum)(spans, framing.phase)
        places = starts[:, None] + np.arange(framing.window)
        return np.take_along_axis(spans, places[:, :, None], axis=1)
