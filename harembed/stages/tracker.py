"""Follows the labels of windows: the steady activity, and the time spent in each."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from harembed.arrays import Ints
from harembed.classifiers.decision import QUIET, UNKNOWN
from harembed.classifiers.smoothing import Patience, Smoothing
from harembed.pipeline.cost import Bill, Cost, Form
from harembed.pipeline.plan import Plan
from harembed.pipeline.rows import Rows
from harembed.pipeline.shape import Shape
from harembed.pipeline.stage import Role, Stage, Step, for_each_recording
from harembed_codegen.program import Fragment


class Event(NamedTuple):
    """Labels after a window: the smoothed one, and the activity now and before; -1 is unknown."""

    smoothed: int
    activity: int
    previous: int

    @property
    def changed(self) -> bool:
        return self.activity != self.previous


class Tracker:
    """Made by `Model.tracker`. Public: `track` and `seconds`."""

    def __init__(self, smoothing: Smoothing, classes: int, hop: int, rate_hz: int) -> None:
        self._rule, self._hop, self._rate_hz = smoothing.start(classes), hop, rate_hz
        self._smoothed = self._activity = UNKNOWN
        self._windows: Counter[int] = Counter()

    def track(
        self, label: int, confidence: int, skipped: int = 0, *, overrun: bool = False
    ) -> Event:
        """Take the next window. Its time, and that of `skipped` windows, goes to the activity. A
        quiet window has no say, and nor has one that a device reported as an `overrun`."""
        previous = self._activity
        if label != QUIET and not overrun:
            self._smoothed, self._activity = self._rule(int(label), int(confidence))
        self._windows[self._activity] += 1 + skipped
        return Event(self._smoothed, self._activity, previous)

    def seconds(self, label: int) -> int:
        """Whole seconds for which this label has been the activity."""
        return self._windows[label] * self._hop // self._rate_hz


@dataclass(frozen=True)
class TrackerStage(Stage):
    smoothing: Smoothing
    classes: int
    hop: int
    rate_hz: int

    name = "tracker"
    role = Role.TRACK
    verified = (
        "whether the activity changed",
        "the smoothed label",
        "the activity",
        "the activity's seconds",
    )

    def tracker(self) -> Tracker:
        return Tracker(self.smoothing, self.classes, self.hop, self.rate_hz)

    def start(self) -> Step:
        of_recording = for_each_recording(self.tracker)

        def track(rows: Rows) -> Rows:
            followed = []
            columns = rows.recordings.tolist(), rows.labels.tolist(), rows.confidences.tolist()
            for recording, label, confidence in zip(*columns, strict=True):
                tracker = of_recording(recording)
                event = tracker.track(label, confidence)
                followed.append((*event, tracker.seconds(event.activity)))
            smoothed, activities, previous, seconds = np.array(followed, np.int64).reshape(-1, 4).T
            return replace(
                rows,
                smoothed=smoothed,
                activities=activities,
                changed=activities != previous,
                activity_seconds=seconds,
            )

        return track

    def verified_values(self, rows: Rows) -> list[Ints]:
        return [
            rows.changed.astype(np.int64),
            rows.smoothed,
            rows.activities,
            rows.activity_seconds,
        ]

    def lower(self, plan: Plan) -> Fragment:
        return Fragment(
            self.name,
            {"patience": None, **dict(self.smoothing)},
            functions=["tracker_init", "track", "seconds"],
            objects=["tracker", "event"],
            follows={"track": ["tracker", "result", "event"]},
        )

    @staticmethod
    def cost(shape: Shape, form: Form) -> Bill:
        """With the episode. A gesture model has neither, and its detector takes their place."""
        if isinstance(shape.smoothing, Patience):  # It runs once through the classes.
            return Bill(
                Cost(0, 13 * shape.classes, 0), instructions={"pairs of votes": shape.classes}
            )
        votes = shape.smoothing.votes
        known = Cost(0, 2 * votes + 12 * shape.classes, 0)
        return Bill(known, instructions={"pairs of votes": votes**2})
