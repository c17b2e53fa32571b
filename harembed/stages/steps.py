"""Steps: a small network judges each candidate stride, and a bout adds up the cadence.

Evidence for a bout grows at each hop that has a good stride, and shrinks at any other. Steps wait
until it is enough, and are dropped if it runs out first. So the start of a bout and a stumble in it
are credited late, and nothing is ever taken back. See har_steps.h and features/strides.py.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, Strict, model_validator

from harembed.arrays import Int16s, Ints
from harembed.features.strides import FEATURES, HOP, RATE_HZ, STRIDE_UNITS, StrideFinder
from harembed.fields import Frozen, require
from harembed.pipeline.counting import Counting
from harembed.pipeline.rows import Rows
from harembed.pipeline.stage import Step
from harembed_codegen.program import Constants, Fragment

ONE = 64
"""Of a feature, and of a hidden unit. A bias is the weight of this constant."""
WEIGHT_ONE, LARGEST_WEIGHT = 256, 2047

_WINDOW = 8 * HOP
_MOST_UNITS = 32
_STEP = 256
_STEPS_A_HOP = 2 * HOP * STRIDE_UNITS * _STEP
_STEPS_A_MINUTE = 2 * 60 * RATE_HZ * STRIDE_UNITS
_MOST_WAITING = 64 * _STEP
_LONGEST_BLOCK = 1024 * HOP

Weight = Annotated[int, Strict(), Field(ge=-LARGEST_WEIGHT, le=LARGEST_WEIGHT)]
Amount = Annotated[int, Strict(), Field(ge=0, le=4095)]


class BoutRule(Frozen):
    """Scores and evidence are log odds, in sixteenths."""

    doubt: Amount
    """Taken from every score."""
    steady: Amount
    """Added to the score of a stride that is near the bout's, and taken from any other."""
    most_gain: Annotated[Amount, Field(ge=1)]
    most_loss: Amount
    """Of evidence, in one hop."""
    enough: Amount
    most_evidence: Amount
    lead: Amount
    """The steps that it takes to see a first stride, in 256ths."""


class Steps(Frozen):
    """As a model file holds it."""

    kind: Literal["steps"] = "steps"
    units: Annotated[list[list[Weight]], Field(min_length=1, max_length=_MOST_UNITS)]
    """For each hidden unit: its bias, a weight for each feature, and its weight in the score."""
    bias: Weight
    bout: BoutRule

    @model_validator(mode="after")
    def _check(self) -> Self:
        lengths = {len(unit) for unit in self.units}
        require(lengths == {FEATURES + 2}, f"a unit has {FEATURES + 2} weights")
        return self

    def stage(self, sensor_rate_hz: float) -> "StepsStage":
        return StepsStage(RATE_HZ, _WINDOW, HOP, sensor_rate_hz, steps=self)

    def scores(self, features: Ints) -> Ints:
        units = np.array(self.units)
        hidden = np.maximum(ONE * units[:, 0] + features @ units[:, 1:-1].T, 0) >> 8
        return np.asarray((ONE * self.bias + hidden @ units[:, -1]) >> 10)


@dataclass(frozen=True, kw_only=True)
class StepsStage(Counting):
    steps: Steps

    name = "steps"
    readings = ("count", "cadence")
    unit = "steps"
    usual_hz = 1.8

    def start(self) -> Step:
        return _Stepping(self)

    def fragment(self) -> Fragment:
        steps = self.steps
        weights = [steps.bias, *(weight for unit in steps.units for weight in unit)]
        meaning = "The score's bias. Then for each hidden unit: its bias, weights and say, in Q8."
        values = {"units": len(steps.units), "bout": steps.bout.model_dump()}
        return Fragment(self.name, values, [Constants("steps_network", "i16", weights, meaning)])


class Bout:
    def __init__(self, rule: BoutRule) -> None:
        self._rule = rule
        self._evidence = self._stride = self._waiting = self._part = 0
        self.count = self.cadence = 0

    def take(self, strides: Sequence[int], scores: Sequence[int]) -> None:
        """The candidates of one hop."""
        rule = self._rule
        best, stride = -rule.most_loss, 0
        for candidate, score in zip(strides, scores, strict=True):
            if not candidate:
                break
            score -= rule.doubt
            if self._evidence:
                is_near = abs(candidate - self._stride) <= self._stride >> 3
                score += rule.steady if is_near else -rule.steady
            if score > best:
                best, stride = score, candidate
        if not self._evidence:
            self._waiting = rule.lead
        evidence = self._evidence + min(best, rule.most_gain) if strides[0] else 0
        self._evidence = min(max(evidence, 0), rule.most_evidence)
        if not self._evidence:
            self.cadence = 0
            return
        if best > 0:
            self._stride = stride
        self._waiting = min(self._waiting + _STEPS_A_HOP // self._stride, _MOST_WAITING)
        if best > 0 and self._evidence >= rule.enough:
            whole, self._part = divmod(self._part + self._waiting, _STEP)
            self.count, self._waiting = self.count + whole, 0
            self.cadence = (_STEPS_A_MINUTE + stride // 2) // stride


class _Stepping:
    def __init__(self, stage: StepsStage) -> None:
        self._stage = stage
        self._finder = StrideFinder()
        self._bout = Bout(stage.steps.bout)
        self._hops = 0

    def __call__(self, samples: Int16s) -> Rows:
        bout, readings = self._bout, []
        for start in range(0, len(samples), _LONGEST_BLOCK):
            strides, features = self._finder(samples[start : start + _LONGEST_BLOCK])
            scores = self._stage.steps.scores(features)
            for candidates in zip(strides.tolist(), scores.tolist(), strict=True):
                bout.take(*candidates)
                readings.append((bout.count, bout.cadence))
        hops = self._hops + 1 + np.arange(len(readings))
        self._hops += len(readings)
        return self._stage.rows(HOP * hops, readings)
