"""What the report shows of a gesture model: its examples, its events, and the effect of a turn."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from harembed.classifiers.decision import UNKNOWN
from harembed.evaluation.crossval import Outcome
from harembed.evaluation.gestures import events
from harembed.evaluation.rotation import RotationScores, compared
from harembed.evaluation.steadiness import Timeline
from harembed.framing.streams import Stream
from harembed.models.model import Model
from harembed.training.gestures.cuts import detected, judged, marked_cut
from harembed.training.gestures.examples import Example
from harembed.training.gestures.experiment import GestureExperiment
from harembed.training.gestures.lookalikes import as_counts, turned

_DRAWN, _POINTS = 12, 48
_STEP_S = 0.2


def overlays(model: Model, examples: Sequence[Example]) -> dict[str, list[list[str]]]:
    """By class: for some examples, the points of a line for each axis, in a box of 100 by 100."""
    assert model.gestures
    found = {}
    for name in (one for one in model.classes if one != model.background_name):
        own = [one for one in examples if one.label == name]
        cuts = (marked_cut(one, model.gestures) for one in own[:: -(-len(own) // _DRAWN)])
        values = np.array([cut.window(_POINTS)[:, :3] for cut in cuts], dtype=np.float64)
        heights = 98 - 96 * (values - values.min()) / max(np.ptp(values), 1)
        found[name] = [[_points(axis) for axis in one.T.tolist()] for one in heights]
    return found


def event_timelines(experiment: GestureExperiment, outcomes: Sequence[Outcome]) -> list[Timeline]:
    """One for each subject of each fold, with the recordings in random order."""
    found = []
    for outcome in outcomes:
        examples = experiment.held_out(outcome.fold)
        for subject in sorted({one.stream.subject for one in examples}):
            own = [one for one in examples if one.stream.subject == subject]
            if any(one.label != outcome.model.background_name for one in own):
                found.append(_timeline(outcome.model, own, outcome.predictions.classes))
    return found


def score_turned(experiment: GestureExperiment, outcomes: Sequence[Outcome]) -> RotationScores:
    random, parts = np.random.default_rng(0), []

    def at_random(stream: Stream) -> Stream:
        samples = turned(stream.samples.astype(np.float64), Rotation.random(None, random))
        return replace(stream, samples=as_counts([samples])[0])

    for outcome in outcomes:
        examples = experiment.held_out(outcome.fold)
        streams = {id(one.stream): one.stream for one in examples}
        streams = {key: at_random(stream) for key, stream in streams.items()}
        moved = [replace(one, stream=streams[id(one.stream)]) for one in examples]
        parts.append(judged(outcome.model, moved, outcome.predictions.classes))
    return compared(parts, outcomes)


def _points(heights: list[float]) -> str:
    return " ".join(f"{100 * at / (_POINTS - 1):.0f},{one:.0f}" for at, one in enumerate(heights))


def _timeline(model: Model, examples: Sequence[Example], classes: tuple[str, ...]) -> Timeline:
    names = sorted({one.stream.name for one in examples})
    places = dict(zip(names, np.random.default_rng(0).permutation(len(names)), strict=True))
    examples = sorted(examples, key=lambda one: places[one.stream.name])
    truths, labels = [], []
    for example, cuts in zip(examples, detected(examples, model.framing), strict=True):
        at = np.arange(example.mark.start, example.mark.stop, _STEP_S * model.rate_hz)
        moving = (at >= example.start) & (at < example.stop)
        is_gesture = example.label != model.background_name
        truths.append(np.where(moving & is_gesture, classes.index(example.label), UNKNOWN))
        labels.append(np.full(len(at), UNKNOWN))
        for event in events(model, cuts):
            inside = (at >= event.cut.start) & (at < event.cut.start + event.cut.length)
            labels[-1][inside] = classes.index(event.label)
    truth, said = np.concatenate(truths), np.concatenate(labels)
    times_s = _STEP_S * np.arange(len(truth))
    return Timeline(examples[0].stream.subject, classes, times_s, truth, times_s, said, said)
