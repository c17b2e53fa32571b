"""The feed: brings samples from the sensor's rate to the model's."""

from dataclasses import dataclass

import numpy as np

from harembed.errors import InputError
from harembed.framing.feed import Feed, Ratio
from harembed.pipeline.cost import Bill, Cost, Form
from harembed.pipeline.export_settings import ExportSettings
from harembed.pipeline.framing import Framing
from harembed.pipeline.plan import Plan
from harembed.pipeline.shape import Shape
from harembed.pipeline.stage import Role, Stage, Step
from harembed_codegen.program import Constants, Fragment


@dataclass(frozen=True)
class FeedStage(Stage):
    ratio: Ratio

    name = "feed"
    role = Role.FILTER

    def for_sensor(self, ratio: Ratio) -> "FeedStage":
        return FeedStage(ratio)

    def start(self) -> Step:
        return Feed(self.ratio)

    def lower(self, plan: Plan) -> Fragment:
        return self.fragment(plan.framing, plan.export)

    def fragment(self, framing: Framing, export: ExportSettings) -> Fragment:
        """See har_feed.h. Where the rate is halved, C takes weights: see har_halving.h."""
        ratio, sensor_hz = self.ratio, framing.fed_at(export.sensor_rate)
        framing.check_sensor(sensor_hz)
        self._check_burst(framing, export.spare, sensor_hz)
        lags = table = None
        if not ratio.is_one:
            meaning = (
                "By the age of a step in the samples: how much of it the feed has yet to pass, "
                "in Q14."
            )
            lags = table = Constants("feed_lags", "i16", ratio.lags.tolist(), meaning)
        if ratio.halves:
            meaning = (
                "The feed's weight for each of its last 16 inputs, in Q14: oldest first, and again."
            )
            oldest_first = np.diff(ratio.lags, prepend=0)[::-1]
            table = Constants("feed_weights", "i16", np.resize(oldest_first, 30).tolist(), meaning)
        values = {
            "input_ticks": ratio.input_ticks,
            "output_ticks": ratio.output_ticks,
            "pending": ratio.pending,
            "spacing_bits": ratio.spacing_bits,
            "halves": ratio.halves,
            "lags": lags,
            "first_output_s": ratio.start / sensor_hz,
        }
        tables = [table] if table else []
        return Fragment(self.name, values, tables, ["feed_init", "feed"], objects=["feed"])

    def _check_burst(self, framing: Framing, spare: int, sensor_hz: float) -> None:
        burst = self.ratio.burst
        if burst > min(framing.hop, spare + 1):
            raise InputError(
                f"At {sensor_hz:g} Hz one sample becomes up to {burst}, which would overrun a "
                f"window. Give a higher --sensor-rate, or --spare and --hop of at least {burst}."
            )

    @staticmethod
    def cost(shape: Shape, form: Form) -> Bill:
        ratio = shape.framing.ratio(shape.export.sensor_rate)
        if ratio.is_one:
            return Bill()
        axes, outputs = shape.axes, shape.framing.stride
        inputs = outputs * ratio.output_ticks / ratio.input_ticks
        kind = "interpolated" if ratio.spacing_bits else "exact"
        known = Cost(2 * len(ratio.lags), (4 * ratio.pending + 6) * axes + 8, 0)
        if ratio.burst > 1:
            kind = "rising"
        elif ratio.halves:
            kind, known = "halving", Cost(4 * len(ratio.lags), 32 * axes + 2, 0)
        return Bill(
            known,
            flash={f"{kind} feed": 1, f"{kind} feed axes": axes},
            instructions={
                "fed samples": inputs,
                "fed values": outputs * axes,
                f"{kind} feed sums": inputs * ratio.pending * axes,
            },
        )
