"""Measures each window. The kernels are in `harembed.features`."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from harembed.features.catalogue import CHANNELS, SHARED, Input
from harembed.features.extract import extract
from harembed.features.feature import Feature
from harembed.features.fft import fft_size
from harembed.features.lower import signal_length
from harembed.features.native import extract_fast
from harembed.features.schedule import schedule
from harembed.pipeline.cost import Bill, Cost, Form
from harembed.pipeline.plan import Plan
from harembed.pipeline.rows import Rows, unset
from harembed.pipeline.shape import Shape
from harembed.pipeline.stage import Role, Stage, Step
from harembed_codegen.program import Call


@dataclass(frozen=True)
class FeaturesStage(Stage):
    features: Sequence[Feature]
    compiled: bool = False
    """Whether the C runtime may do the work, where that pays. `verify` needs the reference."""

    name = "features"
    role = Role.MEASURE

    def start(self) -> Step:
        return self._measure

    def _measure(self, rows: Rows) -> Rows:
        measure = extract_fast if self.compiled else extract
        return replace(rows, features=measure(rows.windows, self.features), windows=unset())

    def lower(self, plan: Plan) -> None:
        if plan.skips_features:
            features, measure_rest = plan.site.features, plan.measure_rest
            clear = Call("pool", "clear_features", (features, features.length))
            plan.measure_rest = lambda known: [clear, *measure_rest(known)]

    @staticmethod
    def cost(shape: Shape, form: Form) -> Bill:
        """With what every export has, whatever its stages."""
        window, calls, classes = shape.framing.window, _calls(shape.features), shape.classes
        size, spectral = fft_size(window), "transform" in calls
        slots = max((turn.slot + 1 for turn in schedule(shape.features)), default=0)
        buffers = slots * signal_length(window, spectral, form.kernels == "quick")
        tables = window + 3 * size if spectral else 0

        used = dict.fromkeys(["base", *calls], 1.0)
        used["lengths"] = float(any(name in calls for name in ("magnitude", "across", "jerk")))
        instructions: dict[str, float] = {"base": 1, "classes": classes}
        for name, count in calls.items():
            instructions |= {name: count, f"{name} samples": count * window}
        instructions["echo products"] = calls["find_echo"] * window * window
        instructions["fft points"] = calls["transform"] * size * math.log2(size)
        return Bill(
            Cost(shape.label_bytes + tables, 2 * (buffers + len(shape.features)), 0),
            flash=used | {"calls": calls.total(), "classes": classes, "axes": shape.axes},
            ram=used | {"slots": slots, "hidden": shape.how.hidden, "classes": classes},
            instructions=instructions,
        )


def _calls(features: Sequence[Feature]) -> Counter[str]:
    """How often each function of the runtime is called."""
    parts = frozenset().union(*[feature.shared_parts for feature in features])
    return Counter([feature.kernel for feature in features] + _shared_calls(parts))


@lru_cache(maxsize=4096)
def _shared_calls(parts: frozenset[tuple[str, Input]]) -> list[str]:
    calls = []
    for name, kind in parts:
        if kind == "signal":
            calls += [CHANNELS[name].function.__name__, "standardise"]
        else:
            calls.append("measure_frame" if kind == "frame" else SHARED[kind].__name__)
    return calls + ["along"] * calls.count("bounce")
