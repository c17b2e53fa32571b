"""From window labels to a steady activity: a vote over recent windows, then a debounce."""

from collections import Counter, deque
from dataclasses import dataclass, replace
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field, Strict

from harembed.arrays import Ints
from harembed.classifiers.decision import CERTAIN, QUIET, UNKNOWN
from harembed.fields import Frozen
from harembed.pipeline.cost import Bill, Cost, Form
from harembed.pipeline.plan import Plan
from harembed.pipeline.rows import Rows
from harembed.pipeline.shape import Shape
from harembed.pipeline.stage import Role, Stage, Step, for_each_recording
from harembed_codegen.program import Fragment

MOST_VOTES = 64


class Smoothing(Frozen):
    """The last `votes` windows vote, by confidence if `weighted`. A label becomes the activity
    once it has won `hold` votes in a row."""

    votes: Annotated[int, Strict(), Field(ge=1, le=MOST_VOTES)] = 5
    hold: Annotated[int, Strict(), Field(ge=1, le=255)] = 2
    weighted: Annotated[bool, Strict()] = True


class Event(NamedTuple):
    """Labels after a window: the vote's winner, and the activity now and before; -1 is unknown."""

    smoothed: int
    activity: int
    previous: int

    @property
    def changed(self) -> bool:
        return self.activity != self.previous


class Tracker:
    """Made by `Model.tracker`. Public: `track` and `seconds`."""

    def __init__(self, smoothing: Smoothing, hop: int, rate_hz: int) -> None:
        self._smoothing = smoothing
        self._hop, self._rate_hz = hop, rate_hz
        self._votes: deque[tuple[int, int]] = deque(maxlen=smoothing.votes)
        self._winners: deque[int] = deque(maxlen=smoothing.hold)
        self._activity = UNKNOWN
        self._windows: Counter[int] = Counter()

    def track(
        self, label: int, confidence: int, skipped: int = 0, *, overrun: bool = False
    ) -> Event:
        """Take the next window. Its time, and that of `skipped` windows, goes to the activity. A
        quiet window does not vote, and nor does one that a device reported as an `overrun`."""
        previous = self._activity
        if label != QUIET and not overrun:
            self._vote(int(label), int(confidence))
        self._windows[self._activity] += 1 + skipped
        return Event(self._winners[-1] if self._winners else UNKNOWN, self._activity, previous)

    def _vote(self, label: int, confidence: int) -> None:
        weighted = self._smoothing.weighted and label != UNKNOWN
        self._votes.append((label, confidence if weighted else CERTAIN))
        tally: Counter[int] = Counter({UNKNOWN: 0})
        for voted, weight in self._votes:
            tally[voted] += weight
        winner = max(sorted(tally), key=tally.__getitem__)
        self._winners.append(winner)
        if self._winners.count(winner) == self._smoothing.hold:
            self._activity = winner

    def seconds(self, label: int) -> int:
        """Whole seconds for which this label has been the activity."""
        return self._windows[label] * self._hop // self._rate_hz


@dataclass(frozen=True)
class TrackerStage(Stage):
    smoothing: Smoothing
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
        return Tracker(self.smoothing, self.hop, self.rate_hz)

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
            dict(self.smoothing),
            functions=["tracker_init", "track", "seconds"],
            objects=["tracker", "event"],
            follows={"track": ["tracker", "result", "event"]},
        )

    @staticmethod
    def cost(shape: Shape, form: Form) -> Bill:
        """With the episode. A gesture model has neither, and its detector takes their place."""
        known = Cost(0, 2 * shape.votes + 12 * shape.classes, 0)
        return Bill(known, instructions={"pairs of votes": shape.votes**2})
