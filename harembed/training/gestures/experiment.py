"""An experiment on gestures. The detector is learnt too, so each fold makes its own table."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from harembed.arrays import Bools
from harembed.errors import InputError, listing
from harembed.evaluation.crossval import Outcome
from harembed.evaluation.folds import Fold, Folding, Split, make_folds
from harembed.framing.defaults import choose_framing
from harembed.framing.streams import streams
from harembed.framing.windows import Framing
from harembed.models.gesture_table import Cut, cut_table
from harembed.models.model import Model, check_classes
from harembed.models.table import FeatureTable
from harembed.parallel import run_all
from harembed.progress import hushed, needless
from harembed.recordings.recording import Dataset
from harembed.training.examples import measured_features
from harembed.training.experiment import OUTER_FOLDS, Experiment, train_fold
from harembed.training.gestures.calibration import calibrated, kind_of
from harembed.training.gestures.cuts import judged, marked_cut, training_cuts
from harembed.training.gestures.examples import (
    Example,
    find_examples,
    moving_gestures,
    with_one_background,
)
from harembed.training.search.budget import Budget
from harembed.training.settings import Settings
from harembed.training.size import GESTURE_RAM

_USUAL_RATE_HZ, _MOST_KEPT_HZ = 25, 32
_LOWER_RATES_HZ, _SAME_RATE = (25, 20, 16), 0.03
_LONGEST_ROOM = 1.5
_BRIEF_S, _LONGEST_S = 0.6, 15
_WINDOW = 48
_FEWEST_EXAMPLES, _ADVISED_EXAMPLES = 2, 10
_MOST_FOLDS = 10
_RAM_MARGIN = 1.1


@dataclass(frozen=True)
class GestureExperiment(Experiment):
    examples: Sequence[Example] = field(default=(), kw_only=True)

    @classmethod
    def of(cls, dataset: Dataset, budget: Budget) -> "GestureExperiment":
        given = budget.settings.background
        dataset, background = with_one_background(dataset, given)
        # The learner takes the first as the class.
        names = list(dict.fromkeys([background, *given]))
        settings = budget.settings.model_copy(update={"background": names})
        check_classes(sorted({*dataset.classes, background}))
        framing, examples = _examples(dataset, settings)
        _check_examples(examples, sorted(set(dataset.classes) - {background}))
        table = _table(examples, framing, settings)
        if settings.window and table.framing.gestures and table.framing.gestures.kind == "impact":
            needless(["window"], "an impact is judged by the 2 s on either side")
        return cls(dataset, replace(budget, settings=settings), [table], examples=examples)

    def decisions(self, model: Model, outcomes: Sequence[Outcome] = ()) -> list[str]:
        assert model.gestures
        if model.gestures.kind == "burst" or self.settings.gesture_kind:
            return []
        return [
            "These look like falls: a hard impact, and then stillness in another posture. So each "
            "impact is judged by the 2 s on either side. --gesture-kind burst answers sooner."
        ]

    def advice(self) -> list[str]:
        counts, found = Counter(one.label for one in self.examples), []
        backgrounds = counts.pop(self.settings.background[0], 0)
        if few := sorted(name for name, count in counts.items() if count < _ADVISED_EXAMPLES):
            found.append(
                f"Fewer than {_ADVISED_EXAMPLES} examples of {listing(few)} were found. Record "
                "more, and rest for a second between them."
            )
        still = [one for one in self.examples if one.label in counts and not one.moves]
        if still:
            found.append(
                f"There is no motion in {len(still)} of the examples of "
                f"{listing(sorted({one.label for one in still}))}, such as in "
                f"{still[0].stream.name!r}, so those give no event. Record them again; or, if the "
                "label means rest, name it with --background."
            )
        if not backgrounds:
            empty = "With one gesture, the score per example says nothing. " * (len(counts) == 1)
            found.append(
                f"Nothing shows what is no gesture, so false alarms were not measured. {empty}"
                "Record a few minutes of everyday motion, and name its label with --background."
            )
        return found

    def folds(self, count: int | None, split: Split | None = None) -> list[Fold]:
        if split in ("window", "random"):
            raise InputError(f"Gestures cannot be split by {split}. Leave out --split.")
        most = OUTER_FOLDS if self.settings.searches else _MOST_FOLDS
        return make_folds([self.outline], Folding(split, count, most, self.settings.seed))

    def start(self, folds: Sequence[Fold]) -> Iterator[Outcome]:
        outline, classes = self.outline, self.dataset.classes
        tasks = [
            (fold, self._some(fold.seen(outline)), self.held_out(fold), outline.framing)
            for fold in folds
        ]
        return run_all(_run_fold, [(*task, self.budget, classes) for task in tasks])

    def held_out(self, fold: Fold) -> list[Example]:
        return self._some(fold.tested(self.outline))

    @property
    def outline(self) -> FeatureTable:
        cuts = [Cut(one.stream, one.mark, one.start, one.stop - one.start) for one in self.examples]
        framing = self.tables[0].framing
        return cut_table(cuts, framing, (), np.zeros((len(cuts), framing.window, 3), np.int16))

    def _some(self, chosen: Bools) -> list[Example]:
        return [one for one, wanted in zip(self.examples, chosen, strict=True) if wanted]


def _examples(dataset: Dataset, settings: Settings) -> tuple[Framing, list[Example]]:
    """At a rate that suits them: a tap needs a higher one, and a long gesture a lower, or its
    samples would take too much RAM."""
    gyro, background = settings.gyro and dataset.has_gyro, settings.background[0]

    def at(rate_hz: int) -> tuple[Framing, list[Example]]:
        framing = choose_framing(dataset, rate_hz, settings.window or _WINDOW)
        if abs(framing.fed_at(None) / rate_hz - 1) < _SAME_RATE:  # Speed does not matter here.
            framing = replace(framing, sensor_rate_hz=rate_hz)
        found = list(streams(dataset, rate_hz, framing.sensor_rate_hz, gyro))
        return replace(framing, hop=framing.window), find_examples(found, background)

    highest = choose_framing(dataset, None, _WINDOW).rate_hz
    usual = settings.rate or (highest if highest <= _MOST_KEPT_HZ else _USUAL_RATE_HZ)
    framing, examples = at(usual)
    seconds = [one.seconds for one in moving_gestures(examples, background)]
    if settings.rate or not seconds:
        return framing, examples
    wanted = highest if np.median(seconds) < _BRIEF_S else usual
    bytes_a_hertz = _LONGEST_ROOM * np.quantile(seconds, 0.98) * (12 if gyro else 6)
    most = (settings.ram or GESTURE_RAM) / 2 / bytes_a_hertz
    lower = [one for one in _LOWER_RATES_HZ if one < wanted]
    rate_hz = next((one for one in (wanted, *lower) if one <= most), min([wanted, *lower]))
    return (framing, examples) if rate_hz == usual else at(rate_hz)


def _check_examples(examples: Sequence[Example], gestures: Sequence[str]) -> None:
    for label in gestures:
        own = [one for one in examples if one.label == label]
        seconds = [one.seconds for one in own if one.moves]
        if not seconds and len(own) < _FEWEST_EXAMPLES:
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
        if len(own) < _FEWEST_EXAMPLES:
            raise InputError(
                f"Only one example of {label!r} was found. Record {_ADVISED_EXAMPLES} or more, "
                "with a second's rest between them."
            )


def _table(examples: Sequence[Example], framing: Framing, settings: Settings) -> FeatureTable:
    background, gyro = settings.background[0], examples[0].stream.samples.shape[1] == 6
    if not (gestures := moving_gestures(examples, background)):
        raise InputError(
            "Too few of the examples hold any motion to set the gesture detector by. Check the "
            "units with `harembed inspect`; or, for postures, leave out --gestures."
        )
    spotter = calibrated(gestures, settings.gesture_kind or kind_of(gestures), gyro)
    window = spotter.longest if spotter.kind == "impact" else settings.window or _WINDOW
    framing = replace(framing, window=window, hop=window, gestures=spotter)
    settings.check_latency(framing)
    features = measured_features(settings, window, gyro)
    return training_cuts(examples, framing, features, background, settings.seed)


def _with_room_for(table: FeatureTable, final: Framing, budget: Budget) -> Budget:
    """From fewer examples, a fold's detector keeps more samples than the final one. That must not
    refuse a budget which the final model fits."""
    if not budget.settings.ram:
        return budget
    more = max(table.framing.span - final.span, 0) * (12 if table.has_gyro else 6)
    ram = budget.settings.ram + math.ceil(_RAM_MARGIN * more)
    return replace(budget, settings=budget.settings.model_copy(update={"ram": ram}))


def _run_fold(
    fold: Fold,
    seen: Sequence[Example],
    tested: Sequence[Example],
    framing: Framing,
    budget: Budget,
    classes: Sequence[str],
) -> Outcome:
    with hushed():
        table = _table(seen, replace(framing, gestures=None), budget.settings)
    model, float_shares = train_fold(_with_room_for(table, framing, budget), [table])
    assert model.gestures
    marked = [marked_cut(one, model.gestures) for one in tested]
    shares = float_shares(cut_table(marked, table.framing, table.features).values)
    known = [at for at, name in enumerate(model.classes) if name in classes]
    places = np.array([classes.index(model.classes[at]) for at in known])
    return Outcome(
        fold, model, judged(model, tested, classes), places[shares[:, known].argmax(axis=1)]
    )
