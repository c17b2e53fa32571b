"""What a gesture model learns from: the cuts that its own detector makes of the examples."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from harembed.arrays import Floats
from harembed.evaluation.gestures import judge
from harembed.evaluation.verdicts import Verdicts
from harembed.features.feature import Feature
from harembed.framing.spotting import Spotter, levels
from harembed.framing.streams import Mark
from harembed.framing.windows import Framing
from harembed.models.gesture_table import Cut, cut_table, detections
from harembed.models.model import Model
from harembed.models.table import FeatureTable
from harembed.training.gestures.examples import Example
from harembed.training.gestures.lookalikes import as_counts, unlike, varied

_ROWS, _MOST_COPIES = 4000, 60
_MOST_BACKGROUNDS = 4000
_LEAST_OVERLAP = 0.4


def marked_cut(example: Example, spotter: Spotter) -> Cut:
    """One for each example, whatever the detector would make of it."""
    stream, mark, start, stop = example.stream, example.mark, example.start, example.stop
    first = max(mark.start - spotter.lag, 0)
    own = levels(stream.samples[first : mark.stop], spotter.lag, spotter.gyro)[mark.start - first :]
    if spotter.kind == "impact":
        stop = mark.start + int(own.argmax()) + spotter.wait + 1
        return Cut(stream, mark, stop - spotter.longest, spotter.longest)
    loud = mark.start + np.flatnonzero(own > spotter.sustain)
    if len(loud) and loud[-1] - loud[0] < spotter.longest:
        start, stop = int(loud[0]) - spotter.lag, int(loud[-1]) + 1
    return Cut(stream, mark, start, stop - start)


def detected(examples: Sequence[Example], framing: Framing) -> list[list[Cut]]:
    """For each example, the detections whose middle lies in its mark."""
    found: dict[tuple[int, Mark], list[Cut]] = defaultdict(list)
    for stream in {id(one.stream): one.stream for one in examples}.values():
        for cut in detections(stream, framing):
            found[id(stream), cut.mark].append(cut)
    return [found[id(one.stream), one.mark] for one in examples]


def judged(model: Model, examples: Sequence[Example], classes: Sequence[str]) -> Verdicts:
    assert model.gestures
    marked = [marked_cut(one, model.gestures) for one in examples]
    return judge(model, marked, detected(examples, model.framing), classes)


def training_cuts(
    examples: Sequence[Example],
    framing: Framing,
    features: Sequence[Feature],
    background: str,
    seed: int,
) -> FeatureTable:
    """With varied copies, and with made-up motion for the background."""
    spotter, size, random = framing.gestures, framing.window, np.random.default_rng(seed)
    assert spotter
    gestures, others = list[Cut](), list[Cut]()
    for example, found in zip(examples, detected(examples, framing), strict=True):
        marked = marked_cut(example, spotter)
        if example.label == background:
            others += [marked, *found]
        else:
            gestures += [marked, *(one for one in found if _overlap(one, marked) > _LEAST_OVERLAP)]
    others = others[:: -(-len(others) // _MOST_BACKGROUNDS) or 1]
    cuts, is_impact = gestures + others, spotter.kind == "impact"
    windows: list[Floats] = [cut.window(size).astype(np.float64) for cut in cuts]
    for own, rows in (gestures, _ROWS), (others, _ROWS // 4):
        count = min(max(rows - len(own), len(own) // 2), _MOST_COPIES * len(own))
        copies = [own[at * len(own) // count] for at in range(count)]
        windows += [varied(cut, size, is_impact, random) for cut in copies]
        cuts += copies
    # Real impacts that are no fall teach better than made-up ones.
    count = 0 if others and is_impact else min(_ROWS // 4, _MOST_COPIES * len(gestures))
    for source in (gestures[at * len(gestures) // count] for at in range(count)):
        windows.append(unlike(varied(source, size, is_impact, random), is_impact, random))
        cuts.append(source._replace(mark=replace(source.mark, label=background)))
    return cut_table(cuts, framing, features, as_counts(windows))


def _overlap(first: Cut, second: Cut) -> float:
    starts, stops = (first.start, second.start), (one.start + one.length for one in (first, second))
    stop_early, stop_late = sorted(stops)
    return (stop_early - max(starts)) / (stop_late - min(starts))
