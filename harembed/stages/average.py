"""Averaging: each feature becomes its mean over the last few windows.

Short windows then tell nearly as much as one long one, though a device keeps and measures only one
at a time.
"""

from dataclasses import dataclass, replace

import numpy as np

from harembed.arrays import Int16s
from harembed.features import fixed
from harembed.pipeline.cost import Bill, Cost, Form
from harembed.pipeline.plan import Plan
from harembed.pipeline.rows import Rows
from harembed.pipeline.shape import Shape
from harembed.pipeline.stage import Role, Stage, Step
from harembed_codegen.program import Fragment


@dataclass(frozen=True)
class AverageStage(Stage):
    windows: int

    name = "average"
    role = Role.AVERAGE
    excludes = ("still", "quiet", "hierarchy")  # It needs every feature of every window.

    def start(self) -> Step:
        return _Averaging(self.windows)

    def lower(self, plan: Plan) -> Fragment:
        return Fragment(self.name, {"windows": self.windows})

    @staticmethod
    def cost(shape: Shape, form: Form) -> Bill:
        if not shape.framing.average:
            return Bill()
        count = len(shape.features)
        values = shape.framing.average * count
        return Bill(
            Cost(0, 2 * (values + 4), 0),
            flash={"averaging": 1},
            ram={"averaging": 1},
            instructions={"averaging features": count, "averaging values": values},
        )


class _Averaging:
    def __init__(self, windows: int) -> None:
        self._windows = windows
        self._recent: Int16s | None = None

    def __call__(self, rows: Rows) -> Rows:
        known = rows.features if self._recent is None else np.vstack([self._recent, rows.features])
        self._recent = known[1 - self._windows :]
        totals = np.cumsum(np.pad(known, ((1, 0), (0, 0))), axis=0, dtype=np.int64)
        stops = len(known) - len(rows) + 1 + np.arange(len(rows))
        counts = np.minimum(rows.earlier + 1, self._windows)
        sums = totals[stops] - totals[stops - counts]
        return replace(rows, features=fixed.divide(sums, counts[:, None]).astype(np.int16))
