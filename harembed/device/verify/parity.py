"""What a runtime must produce for some samples, and where what it did produce differs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

import numpy as np

from harembed.arrays import Int16s, Ints
from harembed.classifiers.decision import Decisions
from harembed.device.verify.gesture_signals import (
    between_rests,
    borderline_signals,
    simulated_gestures,
)
from harembed.device.verify.hard_signals import feed_signals, hard_signals
from harembed.device.verify.lesson_replay import lesson_names, lesson_rows
from harembed.features.extract import extract
from harembed.framing.feed import SAME_RATE, Feed, Ratio
from harembed.framing.spotting import Spotter
from harembed.framing.streams import rejoined
from harembed.framing.stretches import Stretch, stretches
from harembed.models.model import Model
from harembed.recordings.datasets.simulate import simulate
from harembed.recordings.recording import Dataset
from harembed.recordings.units import to_counts

_CASES_AT_ONCE = 16
_GESTURE_TIMES = "the gesture's start", "the gesture's duration"
_FOLLOWERS = (
    "whether the activity changed",
    "the smoothed label",
    "the activity",
    "the activity's seconds",
    "the episode's label",
)


@dataclass(frozen=True)
class Case:
    """A stream of six-axis samples, and the reference's row for each window: see `row_names`."""

    name: str
    samples: Int16s
    expected: Ints


@dataclass(frozen=True)
class Comparison:
    mismatches: int
    """Windows in which anything differs."""
    first_difference: str | None


def row_names(model: Model, teachable: bool = False) -> list[str]:
    return [
        "the number of samples given",
        *(f"feature {name}" for name in model.features),
        *(f"the score of {name!r}" for name in model.classes),
        "the label",
        "the confidence",
        *(_GESTURE_TIMES if model.gestures else _FOLLOWERS),
        *lesson_names(model) * teachable,
    ]


def with_lesson(model: Model, case: Case) -> Case:
    """With the further values of a teachable export."""
    features = case.expected[:, 1 : 1 + len(model.features)].astype(np.int16)
    taught = list(lesson_rows(model, model.first_opinion(features)))
    return replace(case, expected=np.hstack([case.expected, taught]).astype(np.int32))


def make_case(model: Model, name: str, samples: Int16s, ratio: Ratio = SAME_RATE) -> Case:
    """The samples go through a feed of this ratio."""
    return next(_make_cases(model, [(name, samples)], ratio))


def _make_cases(model: Model, named: Iterable[tuple[str, Int16s]], ratio: Ratio) -> Iterator[Case]:
    """Several are measured at once, since each call of a kernel has a fixed cost."""
    remaining = iter(named)
    while some := list(islice(remaining, _CASES_AT_ONCE)):
        fed = [Feed(ratio)(samples) for _, samples in some]
        windows = [model.framing.windows(own) for own in fed]
        measured = extract(np.concatenate(windows), model.parsed_features)
        parts = np.split(measured, np.cumsum([len(own) for own in windows])[:-1])
        for (name, samples), own, features in zip(some, fed, parts, strict=True):
            padded = np.ascontiguousarray(np.pad(samples, ((0, 0), (0, 6 - samples.shape[1]))))
            yield Case(name, padded, _rows(model, own, features, ratio))


def _rows(model: Model, fed: Int16s, measured: Int16s, ratio: Ratio) -> Ints:
    decisions = model.decide_run(measured)
    if model.gestures:
        starts, lengths, taken = model.gestures.spot(fed)
        rest = np.column_stack([np.maximum(starts, 0), lengths]) * 1000 // model.rate_hz
    else:
        taken = model.framing.span + model.hop * np.arange(len(decisions.labels))
        rest = np.array(list(_followed(model, decisions)))
    assert decisions.features is not None
    decided = decisions.features, decisions.scores, decisions.labels, decisions.confidences
    return np.column_stack([ratio.inputs(taken), *decided, rest]).astype(np.int32)


def _followed(model: Model, decisions: Decisions) -> Iterator[tuple[int, ...]]:
    tracker, episode = model.tracker(), model.episode()
    for at, window in enumerate(zip(decisions.labels, decisions.confidences, strict=True)):
        event = tracker.track(*window)
        episode.add(decisions, slice(at, at + 1))
        seconds = tracker.seconds(event.activity)
        yield event.changed, event.smoothed, event.activity, seconds, episode.label()


def sensor_samples(stretch: Stretch, ratio: Ratio) -> Int16s:
    """As recorded, if that was at the feed's rate. Otherwise a stand-in with the same motion."""
    model_hz, span = stretch.model_hz, stretch.span
    feed_hz = model_hz * ratio.output_ticks / ratio.input_ticks
    alike = not ratio.is_one and abs((span.rows - 1) / span.seconds / feed_hz - 1) < 0.05
    return np.concatenate(list(stretch.recorded())) if alike else ratio.held(stretch.whole())


def recorded_cases(model: Model, dataset: Dataset, ratio: Ratio) -> Iterator[Case]:
    spotter = model.gestures
    if spotter:
        return _make_cases(model, _recorded_gestures(model, spotter, dataset, ratio), ratio)
    named = ((_name(one), sensor_samples(one, ratio)) for one in model.stretches(dataset))
    long_enough = (one for one in named if ratio.outputs(len(one[1])) >= model.framing.span)
    return _make_cases(model, long_enough, ratio)


def _name(stretch: Stretch) -> str:
    return f"recording {stretch.part.name!r} from {stretch.span.first_s:g} s"


def _recorded_gestures(
    model: Model, spotter: Spotter, dataset: Dataset, ratio: Ratio
) -> Iterator[tuple[str, Int16s]]:
    model.check_gravity(dataset)
    wholes = Dataset(whole for whole, _ in rejoined(dataset))
    rest = int(ratio.inputs(spotter.settles + 1))
    for stretch in stretches(wholes, model.rate_hz, model.sensor_rate_hz, 2, model.needs_gyro):
        samples = np.pad(sensor_samples(stretch, ratio), ((rest, rest), (0, 0)), mode="edge")
        yield _name(stretch), samples


def hard_cases(model: Model, ratio: Ratio = SAME_RATE) -> Iterator[Case]:
    signals = hard_signals(model.framing)
    if spotter := model.gestures:
        length = spotter.longest // 2
        signals = {name: between_rests(spotter, one[:length]) for name, one in signals.items()}
        signals |= borderline_signals(spotter)
    signals = {name: ratio.held(one) for name, one in signals.items()}
    signals |= {} if ratio.is_one else feed_signals(model.framing, ratio)
    named = ((f"built-in signal {name!r}", samples) for name, samples in signals.items())
    return _make_cases(model, named, ratio)


def simulated_samples(model: Model, length: int) -> Int16s:
    """Five simulated activities, one after the other, in about so many samples in all."""
    seconds = max(-(-length // 5), 2) / model.rate_hz
    dataset = simulate(subjects=1, seconds=seconds, rate_hz=model.rate_hz)
    return to_counts(np.concatenate([recording.values for recording in dataset]))


def simulated_case(model: Model, ratio: Ratio = SAME_RATE, windows: int = 40) -> Case:
    """Long enough for the activity to change, and for the ring to wrap at many places."""
    if model.gestures:
        samples = simulated_gestures(model.gestures, windows // 2)
        return make_case(model, "built-in simulated gestures", ratio.held(samples), ratio)
    samples = simulated_samples(model, 5 * model.framing.span + windows * model.hop)
    return make_case(model, "built-in simulated activities", ratio.held(samples), ratio)


def compare(model: Model, cases: Sequence[Case], outputs: Sequence[Ints], who: str) -> Comparison:
    mismatches = 0
    first = None
    for case, rows in zip(cases, outputs, strict=True):
        if np.array_equal(case.expected.ravel(), rows.ravel()):
            continue
        pairs = list(zip_longest(case.expected.tolist(), rows.tolist()))
        wrong = [window for window, (ours, theirs) in enumerate(pairs) if ours != theirs]
        mismatches += len(wrong)
        if first is None:
            difference = _difference(model, *pairs[wrong[0]], who)
            first = f"{case.name}, window {wrong[0]}: {difference}"
    return Comparison(mismatches, first)


def _difference(model: Model, ours: list[int] | None, theirs: list[int] | None, who: str) -> str:
    if ours is None or theirs is None:
        return f"only {who if theirs else 'Python'} has this window"
    cells = zip(row_names(model, teachable=True), ours, theirs, strict=False)
    name, expected, got = next(cell for cell in cells if cell[1] != cell[2])
    return f"{name} is {expected} in Python and {got} in {who}"
