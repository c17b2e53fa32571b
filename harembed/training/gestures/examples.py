"""Gestures as examples. The detector is learnt from them too, so each fold sets its own."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Self

import numpy as np

from harembed.arrays import Int16s
from harembed.errors import InputError, listing
from harembed.evaluation.crossval import Outcome
from harembed.evaluation.folds import Fold
from harembed.evaluation.over_time import Timeline
from harembed.evaluation.rotation import turned_at_random
from harembed.evaluation.verdicts import Verdicts
from harembed.framing.streams import recorded_streams
from harembed.models.model import Model, check_classes
from harembed.models.table import FeatureTable
from harembed.progress import needless
from harembed.recordings.recording import Dataset
from harembed.stages.gestures import Gestures
from harembed.training.defaults import choose_framing
from harembed.training.examples import Examples
from harembed.training.gestures import judging
from harembed.training.gestures.calibration import calibrated, kind_of
from harembed.training.gestures.cuts import as_cut, example_table, streams_of, training_table
from harembed.training.gestures.finding import Example, find_examples, moving_gestures
from harembed.training.search.budget import Budget
from harembed.training.settings import Settings
from harembed.training.size import GESTURE_RAM
from harembed.training.tables import check_labelled, measured_features

_BACKGROUND = "background"
_USUAL_RATE_HZ, _MOST_KEPT_HZ = 25, 32
_LOWER_RATES_HZ, _SAME_RATE = (25, 20, 16), 0.03
_LONGEST_ROOM = 1.5
_BRIEF_S, _LONGEST_S = 0.6, 15
_WINDOW = 48
_FEWEST_EXAMPLES, _ADVISED_EXAMPLES = 2, 10


@dataclass(frozen=True)
class GestureExamples(Examples):
    rate_hz: int
    sensor_rate_hz: float | None
    examples: Sequence[Example]

    most_folds = 10
    refused_splits = ("window", "random")

    @staticmethod
    def prepared(dataset: Dataset, settings: Settings) -> tuple[Dataset, Settings]:
        """Several labels that are no gesture become one class, the first of the `background`.
        Where there is none, that class will be made up."""
        check_labelled(dataset)
        given = settings.background
        gestures = set(dataset.classes) - set(given)
        if not gestures:
            raise InputError("Every label is in --background. Leave the gestures out of it.")
        name = given[0] if len(set(given)) == 1 else _BACKGROUND
        while name in gestures:
            name += "_"
        dataset = dataset.relabel(dict.fromkeys(given, name))
        check_classes(sorted({*dataset.classes, name}))
        background = list(dict.fromkeys([name, *given]))
        return dataset, settings.model_copy(update={"background": background})

    @classmethod
    def find(cls, dataset: Dataset, budget: Budget) -> Self:
        settings = budget.settings
        highest_hz = choose_framing(dataset, None, _WINDOW).rate_hz
        usual_hz = settings.rate or (highest_hz if highest_hz <= _MOST_KEPT_HZ else _USUAL_RATE_HZ)
        found = cls._at_rate(dataset, settings, usual_hz)
        if not settings.rate and (rate_hz := found._best_rate(highest_hz)) != usual_hz:
            found = cls._at_rate(dataset, settings, rate_hz)
        _check_examples(found.examples, sorted(set(dataset.classes) - {settings.background[0]}))
        if settings.window and found.framing.spotter.kind == "impact":
            needless(["window"], "an impact is judged by the 2 s on either side")
        return found

    @classmethod
    def _at_rate(cls, dataset: Dataset, settings: Settings, rate_hz: int) -> Self:
        framing = choose_framing(dataset, rate_hz, settings.window or _WINDOW)
        sensor_hz = framing.sensor_rate_hz
        if abs(framing.fed_at(None) / rate_hz - 1) < _SAME_RATE:  # Speed does not matter here.
            sensor_hz = rate_hz
        axes = 6 if settings.gyro and dataset.has_gyro else 3
        by_recording = recorded_streams(dataset, axes, rate_hz, sensor_hz)
        streams = [stream for streams in by_recording for stream in streams]
        return cls(settings, rate_hz, sensor_hz, find_examples(streams, settings.background[0]))

    def _best_rate(self, highest_hz: int) -> int:
        """A tap needs a higher one; and a long gesture a lower, or it would take too much RAM."""
        seconds = [example.seconds for example in self._moving]
        if not seconds:
            return self.rate_hz
        wanted = highest_hz if np.median(seconds) < _BRIEF_S else self.rate_hz
        bytes_a_hertz = _LONGEST_ROOM * np.quantile(seconds, 0.98) * (12 if self._gyro else 6)
        most = (self.settings.ram or GESTURE_RAM) / 2 / bytes_a_hertz
        rates = [wanted, *(rate for rate in _LOWER_RATES_HZ if rate < wanted)]
        return next((rate for rate in rates if rate <= most), min(rates))

    @property
    def _moving(self) -> list[Example]:
        return moving_gestures(self.examples, self.settings.background[0])

    @property
    def _gyro(self) -> bool:
        return bool(self.examples[0].stream.samples.shape[1] == 6)

    @cached_property
    def framing(self) -> Gestures:
        settings, moving = self.settings, self._moving
        if not moving:
            raise InputError(
                "Too few of the examples hold any motion to set the gesture detector by. Check the "
                "units with `harembed inspect`; or, for postures, leave out --gestures."
            )
        spotter = calibrated(moving, settings.gesture_kind or kind_of(moving), self._gyro)
        window = spotter.longest if spotter.kind == "impact" else settings.window or _WINDOW
        framing = Gestures(self.rate_hz, window, window, self.sensor_rate_hz, spotter=spotter)
        settings.check_latency(framing)
        return framing

    @staticmethod
    def judge_recordings(model: Model, dataset: Dataset, classes: Sequence[str]) -> Verdicts:
        examples = find_examples(model.streams(dataset), model.background_name or "")
        return judging.judge(examples, model, classes)

    def outlines(self) -> list[FeatureTable]:
        blank = np.zeros((len(self.examples), self.framing.window, 3), np.int16)
        return [example_table(self.examples, self.framing, (), blank)]

    def split(self, fold: Fold) -> tuple[Self, Self]:
        (outline,) = self.outlines()
        seen = replace(self, examples=list(compress(self.examples, fold.seen(outline))))
        return seen, replace(self, examples=list(compress(self.examples, fold.tested(outline))))

    def tables(self) -> list[FeatureTable]:
        settings, framing = self.settings, self.framing
        features = measured_features(settings, framing.window, self._gyro)
        background = settings.background[0]
        return [training_table(self.examples, framing, features, background, settings.seed)]

    def table_like(self, learnt: FeatureTable) -> FeatureTable:
        assert isinstance(learnt.framing, Gestures)
        cuts = [as_cut(example, learnt.framing.spotter) for example in self.examples]
        return example_table(cuts, learnt.framing, learnt.features)

    def judge(self, model: Model, classes: Sequence[str]) -> Verdicts:
        return judging.judge(self.examples, model, classes)

    def judge_turned(self, outcome: Outcome, dataset: Dataset, seed: int) -> Verdicts:
        examples = self.split(outcome.fold)[1].examples
        streams = streams_of(examples)
        turned = dict(zip(streams, turned_at_random(streams, seed), strict=True))
        moved = [replace(example, stream=turned[example.stream]) for example in examples]
        return judging.judge(moved, outcome.model, outcome.predictions.classes)

    def timelines(self, outcome: Outcome, dataset: Dataset) -> Iterator[Timeline]:
        examples, model = self.split(outcome.fold)[1].examples, outcome.model
        for subject in sorted({example.stream.subject for example in examples}):
            of_subject = [example for example in examples if example.stream.subject == subject]
            if any(example.label != model.background_name for example in of_subject):
                yield judging.timeline(of_subject, model, outcome.predictions.classes)

    def to_draw(self, model: Model, most: int, points: int) -> dict[str, Int16s]:
        found = {}
        for name in model.classes:
            if name != model.background_name:
                of_class = [example for example in self.examples if example.label == name]
                chosen = of_class[:: -(-len(of_class) // most)]
                cuts = (as_cut(example, self.framing.spotter) for example in chosen)
                found[name] = np.array([cut.window(points) for cut in cuts])
        return found

    def decisions(self, model: Model, outcomes: Sequence[Outcome]) -> list[str]:
        if self.framing.spotter.kind == "burst" or self.settings.gesture_kind:
            return []
        return [
            "These look like falls: a hard impact, and then stillness in another posture. So each "
            "impact is judged by the 2 s on either side. --gesture-kind burst answers sooner."
        ]

    def advice(self, dataset: Dataset) -> list[str]:
        counts, found = Counter(example.label for example in self.examples), []
        backgrounds = counts.pop(self.settings.background[0], 0)
        if few := sorted(name for name, count in counts.items() if count < _ADVISED_EXAMPLES):
            found.append(
                f"Fewer than {_ADVISED_EXAMPLES} examples of {listing(few)} were found. Record "
                "more, and rest for a second between them."
            )
        still = [
            example for example in self.examples if example.label in counts and not example.moves
        ]
        if still:
            found.append(
                f"There is no motion in {len(still)} of the examples of "
                f"{listing(sorted({example.label for example in still}))}, such as in "
                f"{still[0].stream.name!r}, so those give no event. Record them again; or, if the "
                "label means rest, name it with --background."
            )
        if not backgrounds:
            empty = (
                "With one gesture, the score per example says nothing. " if len(counts) == 1 else ""
            )
            found.append(
                f"Nothing shows what is no gesture, so false alarms were not measured. {empty}"
                "Record a few minutes of everyday motion, and name its label with --background."
            )
        return found


def _check_examples(examples: Sequence[Example], gestures: Sequence[str]) -> None:
    for label in gestures:
        of_label = [example for example in examples if example.label == label]
        seconds = [example.seconds for example in of_label if example.moves]
        if not seconds and len(of_label) < _FEWEST_EXAMPLES:
            raise InputError(
                f"There is no motion in {label!r}. If it means rest, name it with --background. "
                "Otherwise check its recordings with `harembed inspect`."
            )
        if seconds and np.median(seconds) > _LONGEST_S:
            raise InputError(
                f"The motion in {label!r} goes on for {np.median(seconds):.0f} s with no pause, "
                "which is no single gesture. Rest for a second between gestures; or name it with "
                "--background; or, for activities and repeated movements, leave out --gestures."
            )
        if len(of_label) < _FEWEST_EXAMPLES:
            raise InputError(
                f"Only one example of {label!r} was found. Record {_ADVISED_EXAMPLES} or more, "
                "with a second's rest between them."
            )
