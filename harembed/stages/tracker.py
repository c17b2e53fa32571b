"""From window labels to a steady activity: a vote over recent windows, then a debounce."""

from collections import Counter, deque
from typing import Annotated, NamedTuple

from pydantic import Field, Strict

from harembed.classifiers.decision import CERTAIN, QUIET, UNKNOWN
from harembed.fields import Frozen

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
