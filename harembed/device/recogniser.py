"""What an exported recogniser does with samples as they come, in Python and with the same bits."""

from dataclasses import dataclass, replace

import numpy as np

from harembed.arrays import Int16s
from harembed.classifiers.decision import UNKNOWN
from harembed.features.average import Average
from harembed.features.extract import extract
from harembed.framing.feed import Feed
from harembed.framing.low_pass import LowPass
from harembed.framing.spotting import Spotting, stretched
from harembed.models.model import Model


@dataclass(frozen=True)
class Answer:
    """For one window. Labels are indices into the model's classes, and confidences 0 to 255."""

    age: float
    """How many of the sensor's samples the window's start lies before the latest one."""
    label: int
    confidence: int
    activity: int
    """The steady one, from the tracker."""
    activity_confidence: int
    changed: bool
    duration_s: float | None = None
    """Of a gesture."""


class Recogniser:
    """The feed, the framing, the classifier and the tracker. It keeps under a window of samples."""

    def __init__(self, model: Model, sensor_hz: float) -> None:
        self._model, self._ratio = model, model.framing.ratio(sensor_hz)
        # The filter is applied here, so that it runs on from one call to the next.
        self._framing = replace(model.framing, low_pass=None)
        self._tracker = model.tracker()
        self.restart()

    def restart(self) -> None:
        """After a gap: no window may hold what came before. The steady activity stays."""
        self._feed = Feed(self._ratio)
        self._filter = LowPass(self._model.low_pass) if self._model.low_pass else None
        self._unused = np.empty((0, self._model.axes), np.int16)
        self._average = Average(self._model.average)
        self._given = self._used = 0

    def feed(self, counts: Int16s) -> list[Answer]:
        """Takes one or more of the sensor's samples, and answers for the windows they complete."""
        self._given += len(counts)
        samples = self._feed(counts[:, : self._model.axes])
        if self._filter and len(samples):
            samples = self._filter(samples)
        samples = np.concatenate([self._unused, samples])
        windows, hop = self._framing.windows(samples), self._framing.hop
        starts = self._used + hop * np.arange(len(windows))
        self._used, self._unused = self._used + hop * len(windows), samples[hop * len(windows) :]
        if not len(windows):
            return []
        measured = extract(windows, self._model.parsed_features)
        decided = self._model.decide(self._average(measured, starts // hop))
        columns = starts, decided.labels, decided.confidences, decided.shares
        return [self._answer(*row) for row in zip(*(one.tolist() for one in columns), strict=True)]

    def finish(self) -> list[Answer]:
        """At the end of the samples, or before a gap. A window that is not full has no answer."""
        return []

    def _answer(self, start: int, label: int, confidence: int, shares: list[int]) -> Answer:
        ratio, event = self._ratio, self._tracker.track(label, confidence)
        age = self._given - 1 - ratio.start - start * ratio.output_ticks / ratio.input_ticks
        share = 0 if event.activity == UNKNOWN else shares[event.activity]
        return Answer(age, label, confidence, event.activity, share, event.changed)


class GestureRecogniser:
    """The same for a gesture model, which answers only with events. As `predict` does with a file,
    it takes the sensor to rest before the first sample and after the last."""

    def __init__(self, model: Model, sensor_hz: float) -> None:
        assert model.gestures
        self._model, self._spotter, self._ratio = (
            model,
            model.gestures,
            model.framing.ratio(sensor_hz),
        )
        self.restart()

    def restart(self) -> None:
        self._feed, self._spotting = Feed(self._ratio), Spotting(self._spotter)
        self._kept = self._latest = np.empty((0, self._model.axes), np.int16)
        self._given = self._dropped = 0

    def feed(self, counts: Int16s) -> list[Answer]:
        rest = 0 if self._given else int(self._ratio.inputs(1)) - 1
        counts = np.pad(counts[:, : self._model.axes], ((rest, 0), (0, 0)), mode="edge")
        self._given, self._latest = self._given + len(counts), counts[-1:]
        return self._events(counts)

    def finish(self) -> list[Answer]:
        rest = np.repeat(self._latest, self._ratio.inputs(self._spotter.settles + 1), axis=0)
        return self._events(rest)

    def _events(self, counts: Int16s) -> list[Answer]:
        model, ratio, samples = self._model, self._ratio, self._feed(counts)
        if not len(samples):
            return []
        starts, lengths, _ = self._spotting(samples)
        kept = np.concatenate([self._kept, samples])
        windows = stretched(kept, starts - self._dropped, lengths, model.window)
        self._kept = kept[-self._spotter.span :]
        self._dropped += len(kept) - len(self._kept)
        if not len(windows):
            return []
        said = model.classify(windows)
        ages = self._given - 1 - ratio.start - starts * ratio.output_ticks / ratio.input_ticks
        columns = ages, said.labels, said.confidences, lengths / model.rate_hz
        return [
            Answer(age, label, sure, label, sure, True, duration_s)
            for age, label, sure, duration_s in zip(*(one.tolist() for one in columns), strict=True)
            if label != UNKNOWN
        ]
