"""The framing for single events: a window is a gesture that was found, stretched to one size."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from harembed.arrays import Int16s, Ints
from harembed.errors import InputError
from harembed.features.feature import Feature
from harembed.framing.feed import Feed, Ratio
from harembed.framing.gesture_signals import borderline_signals, simulated_gestures
from harembed.framing.hard_signals import hard_signals
from harembed.framing.spotter import Spotter, Spotting, stretched
from harembed.pipeline.cost import Bill, Cost, Form
from harembed.pipeline.framing import Framing
from harembed.pipeline.plan import Plan
from harembed.pipeline.rows import Rows
from harembed.pipeline.shape import Shape
from harembed.pipeline.stage import Step
from harembed_codegen.program import Fragment

_LONGEST_EXCERPT = 4
"""In spans."""


@dataclass(frozen=True)
class Gestures(Framing):
    spotter: Spotter = field(kw_only=True)

    name = "gestures"
    excludes = ("low_pass", "phase", "average", "halves")
    verified = ("the gesture's start", "the gesture's duration")
    gives_events = True
    labelled_at = 0.5
    example_word = "example"
    no_label_word = "no gesture"
    enough_data = "ten examples or more of each"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.spotter.kind == "impact" and self.spotter.longest != self.window:
            raise InputError("An impact is not stretched, so its window is as long as it is.")

    @property
    def span(self) -> int:
        return self.spotter.span

    @property
    def stride(self) -> int:
        return self.spotter.span

    @property
    def settles(self) -> int:
        return self.spotter.settles

    @property
    def latency_s(self) -> float:
        """From the end of a gesture to its event."""
        return self.settles / self.rate_hz

    @property
    def caution(self) -> str | None:
        if self.spotter.kind == "impact":
            return "Fall detection here is no medical device. Nobody's safety may depend on it."
        return None

    def describe(self) -> str:
        spotter, rate_hz = self.spotter, self.rate_hz
        motion = f"a burst of {spotter.shortest / rate_hz:.1f} to {spotter.longest / rate_hz:.1f} s"
        if spotter.kind == "impact":
            motion = f"an impact, with {spotter.wait / rate_hz:.2g} s on either side"
        return f"{motion}, at {rate_hz} Hz"

    def axes(self, features: Sequence[Feature]) -> int:
        return 6 if self.spotter.gyro else super().axes(features)

    def stored(self) -> dict[str, Any]:
        fields = super().stored()
        fields["gestures"] = fields.pop("spotter")
        return fields

    def start(self) -> Step:
        return _Cutting(self)

    def verified_values(self, rows: Rows) -> list[Ints]:
        """In milliseconds."""
        starts = np.maximum(rows.starts, 0).astype(np.int64)
        return [starts * 1000 // self.rate_hz, rows.lengths * 1000 // self.rate_hz]

    def lower(self, plan: Plan) -> Fragment:
        """The values are the fields of Java's `Spotter.Rule`."""
        spotter = self.spotter
        values = {"impact": spotter.kind == "impact", "level_axes": 6 if spotter.gyro else 3}
        sizes = "lag", "sustain", "trigger", "wait", "shortest", "longest"
        return Fragment(self.name, values | {name: getattr(spotter, name) for name in sizes})

    @staticmethod
    def cost(shape: Shape, form: Form) -> Bill:
        """Rounded up from real builds."""
        framing, axes = shape.framing, shape.axes
        assert isinstance(framing, Gestures)
        stretched_values = framing.window * axes if framing.spotter.kind == "burst" else 0
        pieces = sum(feature.kernel in ("part", "outline") for feature in shape.features)
        known = Cost(
            flash=300 if pieces else 0,
            ram=2 * ((framing.span + shape.export.spare) * axes + stretched_values),
            instructions=60 * framing.span + 40 * stretched_values + 200 * pieces,
        )
        return Bill(
            known, instructions={"pushes": framing.span, "pushed values": framing.span * axes}
        )

    def hard_signals(self) -> dict[str, Int16s]:
        rests = (2, self.settles + 2), (0, 0)
        signals = hard_signals(self.span + 3 * self.hop, self.window)
        bursts = {
            name: np.pad(samples[: self.spotter.longest // 2], rests, mode="edge")
            for name, samples in signals.items()
        }
        return bursts | borderline_signals(self.spotter)

    def simulated(self, windows: int) -> Int16s:
        return simulated_gestures(self.spotter, windows // 2)

    def self_test_samples(self, ratio: Ratio) -> Int16s:
        rests = (ratio.pending, ratio.pending), (0, 0)
        return np.pad(simulated_gestures(self.spotter, 2), rests, mode="edge")

    def excerpt(self, counts: Int16s, ratio: Ratio) -> slice:
        """Up to the first gesture, if that comes soon."""
        opening = Feed(ratio)(counts[: ratio.inputs(_LONGEST_EXCERPT * self.span)])
        known_after = self.spotter.spot(opening).known_after
        return slice(0, int(ratio.inputs(known_after[0])) if len(known_after) else 0)


class _Cutting:
    def __init__(self, framing: Gestures) -> None:
        self._framing = framing
        self._spotting = Spotting(framing.spotter)
        self._kept: Int16s | None = None
        self._dropped = self._done = 0

    def __call__(self, samples: Int16s) -> Rows:
        starts, lengths, known_after = self._spotting(samples)
        kept = samples if self._kept is None else np.concatenate([self._kept, samples])
        windows = stretched(kept, starts - self._dropped, lengths, self._framing.window)
        self._kept = kept[-self._framing.span :]
        self._dropped += len(kept) - len(self._kept)
        self._done += len(windows)
        return Rows.numbered(
            len(windows),
            windows=windows,
            earlier=np.arange(self._done - len(windows), self._done),
            starts=starts.astype(np.float64),
            lengths=lengths,
            known_after=known_after,
        )
