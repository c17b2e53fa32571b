"""Estimates flash, RAM and instructions without compiling, from coefficients fitted to real builds
by `python -m benchmarks.calibrate`. All that is exported is included."""

import json
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from operator import add, or_
from pathlib import Path
from typing import NamedTuple

from harembed.classifiers.kind import Hyperparameters, Work
from harembed.classifiers.kinds import KINDS
from harembed.classifiers.site import Layout
from harembed.device.lowering.settings import DEFAULT_EXPORT, ExportSettings
from harembed.device.profile.cross import CORES
from harembed.features.catalogue import CHANNELS, SHARED, Input
from harembed.features.feature import Feature, needs_gyro
from harembed.features.fft import fft_size
from harembed.features.lower import Kernels, signal_length
from harembed.features.schedule import schedule
from harembed.framing.spotting import Spotter
from harembed.framing.windows import Framing
from harembed.stages.lesson import block_bytes
from harembed.stages.tracker import Smoothing

COEFFICIENTS = Path(__file__).with_name("cost.json")

Terms = dict[str, float]


class Cost(NamedTuple):
    flash: int
    ram: int
    instructions: int


class Form(NamedTuple):
    """The choices of an export that change its cost, and not its output."""

    layout: Layout
    kernels: Kernels = "small"


Description = tuple[Cost, tuple[Terms, ...]]
"""The part of a cost that is known exactly, and the terms of the rest for each resource."""


@dataclass(frozen=True)
class Shape:
    """All that the cost of a model depends on."""

    framing: Framing
    features: Sequence[Feature]
    how: Hyperparameters
    classes: int
    label_bytes: int
    unknown: bool = False
    votes: int = Smoothing().votes
    export: ExportSettings = DEFAULT_EXPORT
    still: bool = False

    def estimate(self, mcu: str) -> Cost:
        return self.estimates(mcu, [self._form])[0]

    def estimates(self, mcu: str, forms: Sequence[Form]) -> list[Cost]:
        calls = self._calls()
        rests = {
            kernels: _priced(self._pipeline(calls, kernels), price_list(mcu, kernels))
            for kernels in {form.kernels for form in forms}
        }
        own = {one: _priced(self._classifier(one), mcu) for one in {form.layout for form in forms}}
        return [Cost(*map(add, rests[kernels], own[layout])) for layout, kernels in forms]

    def describe(self) -> Description:
        layout, kernels = self._form
        parts = self._pipeline(self._calls(), kernels), self._classifier(layout)
        known, terms = zip(*parts, strict=True)
        return Cost(*map(add, *known)), tuple(map(or_, *terms))

    @property
    def _form(self) -> Form:
        return Form(self.export.layout, self.export.kernels or "small")

    def _pipeline(self, calls: Counter[str], kernels: Kernels) -> Description:
        window, spotter = self.framing.window, self.framing.gestures
        hop = spotter.span if spotter else self.framing.hop
        size, axes = (
            fft_size(window),
            6 if needs_gyro(self.features) or (spotter and spotter.gyro) else 3,
        )
        slots = max((turn.slot + 1 for turn in schedule(self.features)), default=0)
        spectral = "transform" in calls

        used: Terms = dict.fromkeys(["base", *calls], 1.0)
        used["lengths"] = float(any(name in calls for name in ("magnitude", "across", "jerk")))
        flash = used | {"calls": calls.total(), "classes": self.classes, "axes": axes}
        ram = used | {"slots": slots, "hidden": self.how.hidden, "classes": self.classes}
        instructions: Terms = {"base": 1, "pushes": hop, "pushed values": hop * axes}
        instructions |= {"classes": self.classes, "pairs of votes": self.votes**2}
        for name, count in calls.items():
            instructions |= {name: count, f"{name} samples": count * window}
        instructions["echo products"] = calls["find_echo"] * window * window
        instructions["fft points"] = calls["transform"] * size * math.log2(size)

        length = signal_length(window, spectral, kernels == "quick")
        values = (window + self.export.spare) * axes + slots * length
        if averaged := self.framing.average:
            count = len(self.features)
            flash["averaging"] = ram["averaging"] = 1
            instructions |= {"averaging features": count, "averaging values": averaged * count}
            values += averaged * count + 4
        state = 2 * (values + len(self.features) + self.votes) + 12 * self.classes
        tables = self.label_bytes + spectral * (window + 3 * size)
        if not (ratio := self.framing.ratio(self.export.sensor_rate)).is_one:
            inputs = hop * ratio.output_ticks / ratio.input_ticks
            form = "interpolated" if ratio.spacing_bits else "exact"
            form = "rising" if ratio.burst > 1 else "halving" if ratio.halves else form
            flash |= {f"{form} feed": 1, f"{form} feed axes": axes}
            instructions |= {"fed samples": inputs, "fed values": hop * axes}
            instructions |= {f"{form} feed sums": inputs * ratio.pending * axes}
            tables += 2 * len(ratio.lags) * (1 + ratio.halves)
            state += 32 * axes + 2 if ratio.halves else (4 * ratio.pending + 6) * axes + 8
        known = Cost(tables, state, 0)
        if spotter:
            known = Cost(*map(add, known, self._spotting(spotter, axes, calls)))
        if self.still:
            known = Cost(*map(add, known, self._still()))
        if self.export.teachable:
            known = Cost(*map(add, known, self._lesson()))
        return known, (flash, ram, instructions)

    def _spotting(self, spotter: Spotter, axes: int, calls: Counter[str]) -> Cost:
        """Rounded up from real builds. In flash, the detector takes the place of the tracker."""
        stretched = self.framing.window * axes * (spotter.kind == "burst")
        kept = (spotter.span - self.framing.window) * axes + stretched
        pieces = calls["part"] + calls["outline"]
        return Cost(300 * bool(pieces), 2 * kept, 60 * spotter.span + 40 * stretched + 200 * pieces)

    def _still(self) -> Cost:
        """Rounded up from real builds."""
        flash = 560 + 2 * len(self.features) + 12 * self.classes
        return Cost(flash, 16 + 8 * self.classes, 300 + 20 * self.framing.window)

    def _lesson(self) -> Cost:
        """Rounded up from real builds. Teaching also runs the classifier again."""
        features, block = len(self.features), block_bytes(len(self.features), self.classes)
        return Cost(1700 + 2 * features, block + 16 * self.classes, 90 * block)

    def _calls(self) -> Counter[str]:
        """How often each function of the runtime is called for the features."""
        parts = frozenset().union(*[feature.shared_parts for feature in self.features])
        return Counter([feature.kernel for feature in self.features] + _shared_calls(parts))

    def work(self, layout: Layout) -> Work:
        priced, count, classes = KINDS[self.how.kind].work, len(self.features), self.classes
        assert priced
        work = priced(self.how, count, classes, layout)
        novelty = Work(4 * classes * (count + 1), {"distances": count})
        return work.plus(novelty) if self.unknown else work

    def _classifier(self, layout: Layout) -> Description:
        table_bytes, terms, printed = self.work(layout)
        used, runs = dict.fromkeys(terms, 1.0), 2 if self.export.teachable else 1
        instructions = {name: runs * amount for name, amount in terms.items()}
        return Cost(table_bytes, 0, 0), ({**used, **printed}, used, instructions)


def price_list(mcu: str, kernels: Kernels) -> str:
    """Its name in cost.json. Only a core that can run the quick kernels has a list for them."""
    return f"{mcu} quick" if kernels == "quick" and CORES[mcu].has_dsp else mcu


def _priced(description: Description, listed: str) -> Cost:
    def priced(resource: str, own: Terms) -> int:
        prices = _coefficients()[listed][resource]
        return round(math.fsum(prices.get(name, 0) * value for name, value in own.items()))

    known, terms = description
    return Cost(*map(add, known, map(priced, Cost._fields, terms)))


@lru_cache(maxsize=4096)
def _shared_calls(parts: frozenset[tuple[str, Input]]) -> list[str]:
    calls = []
    for name, kind in parts:
        if kind == "signal":
            calls += [CHANNELS[name].function.__name__, "standardise"]
        else:
            calls.append("measure_frame" if kind == "frame" else SHARED[kind].__name__)
    return calls + ["along"] * calls.count("bounce")


@cache
def _coefficients() -> dict[str, dict[str, Terms]]:
    coefficients: dict[str, dict[str, Terms]] = json.loads(COEFFICIENTS.read_text())
    return coefficients
