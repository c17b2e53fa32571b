"""`decompose`: learns templates from labelled recordings, and explains other recordings by them."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from harembed.analysis.movements import KnownMovement
from harembed.analysis.plots import plot_decomposition
from harembed.analysis.superposition import Decomposer, Explanation, Movement
from harembed.arrays import Int16s
from harembed.guard import guarded
from harembed.keywords import SEGMENT_RATE_HZ, SEGMENT_WINDOW
from harembed.models.table import cut_streams
from harembed.output import PathLike
from harembed.pictures import check_picture
from harembed.pipeline.framing import Framing
from harembed.progress import track
from harembed.recordings.load import DataLike, read
from harembed.recordings.recording import Whole
from harembed.stages.windows import Windows
from harembed.training.tables import check_labelled

_PLOTTED = 4


@dataclass(frozen=True)
class Decomposition:
    """`unexplained` is the share of the segment's variance that the two movements leave."""

    recording: str
    start_s: float
    body: Movement
    hand: Movement
    unexplained: float


def learn_movements(data: DataLike, framing: Framing) -> dict[str, KnownMovement]:
    """Each from the windows that hold nothing else."""
    dataset = read(data)
    check_labelled(dataset)
    streams = framing.streams(dataset, 3, [Whole.alone(part) for part in dataset.labelled_parts])
    windows, origins = cut_streams(streams, framing)
    return {
        name: KnownMovement(windows[origins.labels.codes == code].astype(np.float64))
        for code, name in enumerate(origins.labels.names)
    }


@guarded()
def decompose(
    data: DataLike,
    *,
    body: DataLike,
    hand: DataLike,
    rate: int = SEGMENT_RATE_HZ,
    window: int = SEGMENT_WINDOW,
    plot: PathLike | None = None,
) -> list[Decomposition]:
    """For each segment of `data`, the pair of movements that best explains it.

    `body` and `hand` are labelled recordings of single movements. `plot` draws four segments,
    spread over the data.
    """
    if plot:
        check_picture(Path(plot))
    framing = Windows(rate, window, window)
    decomposer = Decomposer(learn_movements(body, framing), learn_movements(hand, framing))
    windows, origins = cut_streams(framing.streams(read(data), 3), framing)
    names, starts_s = origins.recordings.texts().tolist(), origins.starts_s.tolist()
    segments = list(zip(names, starts_s, windows, strict=True))
    results = []
    drawn: list[tuple[str, Int16s, Explanation]] = []
    plotted = set(np.linspace(0, len(segments) - 1, _PLOTTED).astype(int).tolist())
    for at, (name, start_s, samples) in enumerate(track(segments, "Decomposing", len(segments))):
        found = decomposer.explain(samples.astype(np.float64))
        results.append(Decomposition(name, start_s, found.body, found.hand, found.unexplained))
        if at in plotted:
            drawn.append((f"{name}, from {start_s:.1f} s", samples, found))
    if plot:
        plot_decomposition(Path(plot), drawn, rate)
    return results
