"""What a runtime must produce for some samples, and where what it did produce differs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from harembed.arrays import Int16s, Ints
from harembed.device.verify.lesson_replay import lesson_names, lesson_rows
from harembed.framing.feed import SAME_RATE, Ratio
from harembed.framing.hard_signals import feed_signals
from harembed.framing.streams import Stream
from harembed.models.assumed_rest import rest_around
from harembed.models.model import Model
from harembed.models.stored import StoredModel
from harembed.pipeline.runner import Block, all_rows
from harembed.recordings.recording import Dataset, Whole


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


def row_names(model: StoredModel) -> list[str]:
    """Those of a teachable export are followed by `lesson_names`."""
    return [
        "the number of samples given",
        *model.output_names,
        *(name for stage in model.stages() for name in stage.verified),
    ]


def with_lesson(model: Model, case: Case) -> Case:
    """With the further values of a teachable export."""
    features = case.expected[:, 1 : 1 + len(model.features)].astype(np.int16)
    taught = np.reshape(list(lesson_rows(model, features)), (-1, len(lesson_names(model))))
    return replace(case, expected=np.hstack([case.expected, taught]).astype(np.int32))


def make_case(model: StoredModel, name: str, samples: Int16s, ratio: Ratio = SAME_RATE) -> Case:
    """The samples go through a feed of this ratio."""
    return next(_make_cases(model, [(name, samples)], ratio))


def _make_cases(
    model: StoredModel, named: Sequence[tuple[str, Int16s]], ratio: Ratio
) -> Iterator[Case]:
    stages = model.stages()
    blocks = (Block(samples, ratio, at, at) for at, (_, samples) in enumerate(named))
    rows = all_rows(stages, blocks)
    decided = model.outputs(rows)
    others = (values for stage in stages for values in stage.verified_values(rows))
    expected = np.column_stack([ratio.inputs(rows.known_after), *decided, *others]).astype(np.int32)
    edges = np.searchsorted(rows.streams, np.arange(len(named) + 1))
    for at, (name, samples) in enumerate(named):
        six_axes = np.ascontiguousarray(np.pad(samples, ((0, 0), (0, 6 - samples.shape[1]))))
        yield Case(name, six_axes, expected[edges[at] : edges[at + 1]])


def sensor_streams(
    model: StoredModel, dataset: Dataset, ratio: Ratio, wholes: Sequence[Whole] | None = None
) -> list[Stream]:
    """Any that were recorded at about the rate of this feed are taken to be at it."""
    model.check_gravity(dataset)
    framing = model.framing
    if ratio != framing.ratio(None):
        sensor_hz = round(model.rate_hz / ratio.outputs_an_input, 2)
        framing = replace(framing, sensor_rate_hz=sensor_hz)
    return framing.streams(dataset, model.axes, wholes)


def sensor_counts(model: StoredModel, stream: Stream, ratio: Ratio) -> Int16s:
    """As recorded, if that was at the feed's rate; otherwise a stand-in with the same motion. Rest
    follows for a framing that waits for it, so that its last window is compared too."""
    if stream.ratio == ratio or not stream.length:
        counts = np.concatenate(list(stream.blocks()))
    else:
        counts = ratio.held(stream.samples)
    if settles := model.framing.settles:
        return np.pad(counts, ((0, rest_around(ratio, settles)[1]), (0, 0)), mode="edge")
    return counts


def recorded_cases(model: StoredModel, dataset: Dataset, ratio: Ratio) -> Iterator[Case]:
    named = [
        (
            f"recording {stream.name!r} from {stream.first_s:g} s",
            sensor_counts(model, stream, ratio),
        )
        for stream in sensor_streams(model, dataset, ratio)
    ]
    return _make_cases(model, named, ratio)


def hard_cases(model: StoredModel, ratio: Ratio = SAME_RATE) -> Iterator[Case]:
    framing = model.framing
    signals = {name: ratio.held(samples) for name, samples in framing.hard_signals().items()}
    if not ratio.is_one:
        signals |= feed_signals(framing.span + framing.hop, ratio)
    named = [(f"built-in signal {name!r}", samples) for name, samples in signals.items()]
    return _make_cases(model, named, ratio)


def simulated_case(model: StoredModel, ratio: Ratio = SAME_RATE, windows: int = 40) -> Case:
    samples = ratio.held(model.framing.simulated(windows))
    return make_case(model, "built-in simulated motion", samples, ratio)


def compare(
    model: StoredModel, cases: Sequence[Case], outputs: Sequence[Ints], who: str
) -> Comparison:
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


def _difference(
    model: StoredModel, ours: list[int] | None, theirs: list[int] | None, who: str
) -> str:
    if ours is None or theirs is None:
        return f"only {who if theirs else 'Python'} has this window"
    names = row_names(model) + (lesson_names(model) if isinstance(model, Model) else [])
    cells = zip(names, ours, theirs, strict=False)
    name, expected, got = next(cell for cell in cells if cell[1] != cell[2])
    return f"{name} is {expected} in Python and {got} in {who}"
