"""What a gesture model learns from: the examples as its own detector cuts them."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from harembed.arrays import Floats, Int16s
from harembed.columns import Column
from harembed.evaluation.rotation import rounded
from harembed.features.feature import Feature
from harembed.framing.spotter import Spotter, levels
from harembed.framing.streams import Stream
from harembed.models.table import FeatureTable
from harembed.pipeline.rows import Rows
from harembed.pipeline.runner import Block, Runner, all_rows
from harembed.stages import measuring_stages
from harembed.stages.gestures import Gestures
from harembed.training.gestures.finding import Example, Mark
from harembed.training.gestures.lookalikes import unlike, varied

_ROWS, _MOST_COPIES = 4000, 60
_MOST_BACKGROUNDS = 4000
_LEAST_OVERLAP = 0.4


def as_cut(example: Example, spotter: Spotter) -> Example:
    """With the ends that the detector would give it, whether it would find it or not."""
    mark, first = example.mark, max(example.mark.start - spotter.lag, 0)
    samples = example.stream.samples[first : mark.stop]
    marked_levels = levels(samples, spotter.lag, spotter.gyro)[mark.start - first :]
    if spotter.kind == "impact":
        stop = mark.start + int(marked_levels.argmax()) + spotter.wait + 1
        return replace(example, start=stop - spotter.longest, stop=stop)
    loud = mark.start + np.flatnonzero(marked_levels > spotter.sustain)
    if len(loud) and loud[-1] - loud[0] < spotter.longest:
        return replace(example, start=int(loud[0]) - spotter.lag, stop=int(loud[-1]) + 1)
    return example


def streams_of(examples: Sequence[Example]) -> list[Stream]:
    return list(dict.fromkeys(example.stream for example in examples))


def rows_by_example(examples: Sequence[Example], rows: Rows) -> list[list[int]]:
    """For each example, the rows whose middle lies in its mark. They are of `streams_of` these."""
    streams, middles = streams_of(examples), defaultdict(list)
    for row, number in enumerate(rows.streams.tolist()):
        middle = round(rows.starts[row]) + int(rows.lengths[row]) // 2
        middles[streams[number]].append((row, min(max(middle, 0), streams[number].length - 1)))

    def within(stream: Stream, mark: Mark) -> list[int]:
        return [row for row, middle in middles[stream] if mark.start <= middle < mark.stop]

    return [within(example.stream, example.mark) for example in examples]


def detected(examples: Sequence[Example], framing: Gestures) -> list[list[Example]]:
    """For each example, all that the detector cuts from its mark, with rest after the stream."""
    blocks = (
        Block(np.pad(stream.samples, ((0, framing.settles), (0, 0)), mode="edge"), stream=number)
        for number, stream in enumerate(streams_of(examples))
    )
    rows = all_rows([framing], blocks)
    starts = rows.starts.astype(np.int64)
    ends = np.column_stack([starts, starts + rows.lengths]).tolist()
    return [
        [replace(example, start=ends[row][0], stop=ends[row][1]) for row in found]
        for example, found in zip(examples, rows_by_example(examples, rows), strict=True)
    ]


def example_table(
    examples: Sequence[Example],
    framing: Gestures,
    features: Sequence[Feature],
    windows: Int16s | None = None,
) -> FeatureTable:
    """`windows` stand in for those of the examples."""
    if windows is None:
        windows = np.array([example.window(framing.window) for example in examples])
    runner = Runner(measuring_stages(framing, features, compiled=True))
    rows = runner.take(Rows.numbered(len(windows), windows=windows))
    streams = [example.stream for example in examples]
    starts_s = [cut.stream.start_s + cut.start / cut.stream.rate_hz for cut in examples]
    return FeatureTable(
        framing,
        tuple(features),
        rows.features,
        labels=Column.of([example.label for example in examples]),
        subjects=Column.of([stream.subject for stream in streams]),
        recordings=Column.of([stream.name for stream in streams]),
        starts_s=np.array(starts_s),
        sources=Column.of([stream.source for stream in streams]),
        earlier=np.zeros(len(examples), np.int64),
        streams=np.arange(len(examples)),
        has_gyro=windows.shape[2] == 6,
        has_gravity=streams[0].has_gravity,
        holds_change=np.zeros(len(examples), bool),
    )


def training_table(
    examples: Sequence[Example],
    framing: Gestures,
    features: Sequence[Feature],
    background: str,
    seed: int,
) -> FeatureTable:
    """With varied copies, and with made-up motion for the background."""
    size, random = framing.window, np.random.default_rng(seed)
    gestures, others = list[Example](), list[Example]()
    for example, found in zip(examples, detected(examples, framing), strict=True):
        marked = as_cut(example, framing.spotter)
        if example.label == background:
            others += [marked, *found]
        else:
            gestures += [marked, *(cut for cut in found if _overlap(cut, marked) > _LEAST_OVERLAP)]
    others = others[:: -(-len(others) // _MOST_BACKGROUNDS) or 1]
    cuts, is_impact = gestures + others, framing.spotter.kind == "impact"
    windows: list[Floats] = [cut.window(size).astype(np.float64) for cut in cuts]
    for originals, rows in (gestures, _ROWS), (others, _ROWS // 4):
        count = min(max(rows - len(originals), len(originals) // 2), _MOST_COPIES * len(originals))
        copies = [originals[at * len(originals) // count] for at in range(count)]
        windows += [varied(cut, size, is_impact, random) for cut in copies]
        cuts += copies
    # Real impacts that are no fall teach better than made-up ones.
    count = 0 if others and is_impact else min(_ROWS // 4, _MOST_COPIES * len(gestures))
    for source in (gestures[at * len(gestures) // count] for at in range(count)):
        windows.append(unlike(varied(source, size, is_impact, random), is_impact, random))
        cuts.append(replace(source, mark=source.mark._replace(label=background)))
    return example_table(cuts, framing, features, rounded(np.array(windows)))


def _overlap(first: Example, second: Example) -> float:
    shared = min(first.stop, second.stop) - max(first.start, second.start)
    return shared / (max(first.stop, second.stop) - min(first.start, second.start))
