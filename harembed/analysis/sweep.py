"""`sweep`: a recipe's score and error of fit at each value of its parameter."""

from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

import numpy as np

from harembed.analysis.plots import plot_sweep
from harembed.errors import InputError
from harembed.evaluation.crossval import summarise
from harembed.evaluation.folds import Split
from harembed.features.adaptive import smape
from harembed.features.extract import Batch
from harembed.guard import guarded
from harembed.keywords import TrainingKeywords, spelled_out
from harembed.models.table import cut_streams
from harembed.output import PathLike
from harembed.parallel import using_cores
from harembed.pictures import check_picture
from harembed.progress import hushed, track
from harembed.recordings.counted_once import counted_once
from harembed.recordings.load import DataLike, read
from harembed.training.experiment import Experiment
from harembed.training.prepare import prepare
from harembed.training.settings import Settings

_SMAPE_WINDOWS = 300


@dataclass(frozen=True)
class SweepPoint:
    """`smape` is the mean over the recipe's fits, from 0 to 2; None if it has none."""

    parameter: int
    accuracy: float
    macro_f1: float
    smape: float | None
    optimistic: bool


@spelled_out
@guarded()
def sweep(
    data: DataLike,
    *,
    folds: int | None = None,
    split: Split | None = None,
    plot: PathLike | None = None,
    jobs: int | None = None,
    **options: Unpack[TrainingKeywords],
) -> list[SweepPoint]:
    """Cross-validate a recipe at each value in its `sweep`."""
    if plot:
        check_picture(Path(plot))
    with using_cores(jobs):
        dataset = counted_once(read(data))  # Here, where the warning is not hushed.
    values = Settings.from_options(options, dataset.has_gyro).sweep
    if not values:
        raise InputError(
            "There is nothing to sweep. Give a --recipe with a `sweep`, such as anikeyev."
        )
    points = []
    for value in track(values, "Sweeping", len(values)):
        with hushed(), using_cores(jobs):
            experiment = prepare(dataset, {**options, "parameter": value})
            scores = summarise(experiment.crossval(folds, split))
            error = fit_error(experiment)
        points.append(SweepPoint(value, scores.accuracy, scores.macro_f1, error, scores.optimistic))
    if plot:
        words = options.get("recipe"), options.get("variant")
        title = " ".join(str(word) for word in words if word)
        rows = [(point.parameter, point.accuracy, point.smape) for point in points]
        if points[0].optimistic:
            title += " (optimistic split)"
        plot_sweep(Path(plot), title, rows)
    return points


def fit_error(experiment: Experiment) -> float | None:
    """The SMAPE of the fits behind the features, on windows spread over the data."""
    table = experiment.tables[0]
    fits = {
        (feature.channel, feature.kernel, feature.parameters[:-1]): feature
        for feature in table.features
        if feature.is_fit
    }
    if not fits:
        return None
    step = -(-len(table) // _SMAPE_WINDOWS)
    streams = table.framing.streams(experiment.dataset, 6 if table.has_gyro else 3)
    batch = Batch(cut_streams(streams, table.framing)[0][::step])
    errors = [
        smape(batch.channel(feature.channel).astype(np.float64), batch.fitted(feature))
        for feature in fits.values()
    ]
    return float(np.mean(errors))
