"""Repetitions: counts any rhythmic movement since the start, in fixed memory.

It keeps the last 37 to 45 s as points. When they fill its memory, it settles the repetitions in
the middle of the older ones, which have 15 s of the set on either side, and drops the oldest. The
count is what is settled, and what a search of all the points finds after that.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from harembed.arrays import Int16s, Ints
from harembed.fields import Frozen
from harembed.framing.hard_signals import rhythm
from harembed.framing.template_search import count_between
from harembed.pipeline.counting import AXES, Counting
from harembed.pipeline.rows import Rows
from harembed.pipeline.stage import Step
from harembed_codegen.program import Fragment

RATE_HZ, WINDOW, HOP = 25, 192, 16

# In points, of which there is one for every two samples.
_CAPACITY, _SLIDE = 560, 96
_SEARCHED = _CAPACITY - _SLIDE
_SETTLED_TO = (_SEARCHED + _SLIDE) // 2
_BEYOND = 1024


class Reps(Frozen):
    """As a model file holds it. Nothing in it is learnt."""

    kind: Literal["reps"] = "reps"

    def stage(self, sensor_rate_hz: float) -> "RepsStage":
        return RepsStage(RATE_HZ, WINDOW, HOP, sensor_rate_hz)


@dataclass(frozen=True)
class RepsStage(Counting):
    name = "reps"
    unit = "repetitions"
    usual_hz = 0.5

    def start(self) -> Step:
        return _Repeating(self)

    def fragment(self) -> Fragment:
        return Fragment(self.name, {})

    def hard_signals(self) -> dict[str, Int16s]:
        """One is long enough for two slides."""
        long = rhythm(2 * (_CAPACITY + _SLIDE) + HOP, self.usual_hz / self.rate_hz, 0.4)
        return super().hard_signals() | {"long rhythm": long}


class _Repeating:
    def __init__(self, stage: RepsStage) -> None:
        self._stage = stage
        self._waiting: Ints = np.empty((0, AXES), np.int64)
        self._pairs: Ints = np.empty((0, AXES), np.int64)
        self._points: Ints = np.empty((0, AXES), np.int64)
        self._samples = self._settled = 0
        self._unsettled_from = -_BEYOND

    def __call__(self, samples: Int16s) -> Rows:
        waiting = np.concatenate([self._waiting, samples[:, :AXES]])
        whole = len(waiting) // HOP * HOP
        self._waiting = waiting[whole:]
        ends, counts = [], []
        for end in range(HOP, whole + 1, HOP):
            self._add_hop(waiting[end - HOP : end])
            if self._stage.every_row or end == whole:
                unsettled = count_between(self._points, self._unsettled_from, _BEYOND)
                ends.append(self._samples)
                counts.append((self._settled + unsettled + 128) >> 8)
        return self._stage.rows(ends, counts)

    def _add_hop(self, samples: Ints) -> None:
        pairs = (samples[::2] + samples[1::2]) >> 1
        pairs = np.concatenate([self._pairs if self._samples else pairs[[0, 0]], pairs])
        smooth = pairs[:-2] + 2 * pairs[1:-1] + pairs[2:]
        points = np.clip((3 * smooth + 256) >> 9, -127, 127)
        self._points, self._pairs = np.concatenate([self._points, points]), pairs[-2:]
        self._samples += HOP
        if len(self._points) == _CAPACITY:
            searched = self._points[:_SEARCHED]
            self._settled += count_between(searched, self._unsettled_from, _SETTLED_TO)
            self._points, self._unsettled_from = self._points[_SLIDE:], _SETTLED_TO - _SLIDE
