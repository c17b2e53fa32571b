"""The low-pass filter out += alpha (in - out), in the integers of a device."""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from harembed.arrays import Int16s
from harembed.pipeline.plan import Plan
from harembed.pipeline.stage import Role, Stage, Step
from harembed_codegen.program import Fragment


class LowPass:
    """`alpha` is in 512ths. The first sample passes unchanged; later calls go on from there."""

    def __init__(self, alpha: int) -> None:
        self._alpha = alpha
        self._levels: list[int] | None = None

    def __call__(self, samples: Int16s) -> Int16s:
        if not len(samples):
            return samples
        alpha = self._alpha

        def step(level: int, target: int) -> int:
            move = (target - level) * alpha
            return level + ((move + 256 - (move < 0)) >> 9)

        # Levels are in Q6. Rounding feeds back, so there is no vector form of this.
        targets = (samples.T.astype(np.int64) << 6).tolist()
        starts = self._levels or [axis[0] for axis in targets]
        runs = (
            accumulate(axis, step, initial=at) for axis, at in zip(targets, starts, strict=True)
        )
        levels = np.array(list(map(list, runs)))
        self._levels = levels[:, -1].tolist()
        return np.asarray(((levels + 32 - (levels < 0)) >> 6).T[1:], dtype=np.int16)


@dataclass(frozen=True)
class LowPassStage(Stage):
    alpha: int

    name = "low_pass"
    role = Role.FILTER

    def start(self) -> Step:
        return LowPass(self.alpha)

    def lower(self, plan: Plan) -> Fragment:
        return Fragment(self.name, {"alpha": self.alpha})
