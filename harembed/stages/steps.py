"""Steps: counts the rises of the acceleration's size through a level."""

from dataclasses import dataclass
from typing import Literal

from harembed.arrays import Int16s
from harembed.fields import Frozen, Index
from harembed.pipeline.counting import AXES, Counting
from harembed.pipeline.rows import Rows
from harembed.pipeline.stage import Step
from harembed_codegen.program import Fragment

RATE_HZ, WINDOW, HOP = 25, 128, 16


class Steps(Frozen):
    """As a model file holds it."""

    kind: Literal["steps"] = "steps"
    level: Index

    def stage(self, sensor_rate_hz: float) -> "StepsStage":
        return StepsStage(RATE_HZ, WINDOW, HOP, sensor_rate_hz, steps=self)


@dataclass(frozen=True, kw_only=True)
class StepsStage(Counting):
    steps: Steps

    name = "steps"
    unit = "steps"
    usual_hz = 1.8

    def start(self) -> Step:
        return _Stepping(self)

    def fragment(self) -> Fragment:
        return Fragment(self.name, {"level": self.steps.level})


class _Stepping:
    def __init__(self, stage: StepsStage) -> None:
        self._stage = stage
        self._samples = self._count = 0
        self._high = False

    def __call__(self, samples: Int16s) -> Rows:
        ends, counts = [], []
        for sample in samples[:, :AXES].tolist():
            high = sum(value * value for value in sample) > self._stage.steps.level**2
            self._count += high and not self._high
            self._samples, self._high = self._samples + 1, high
            if self._samples % HOP == 0:
                ends.append(self._samples)
                counts.append(self._count)
        return self._stage.rows(ends, counts)
