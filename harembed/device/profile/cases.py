"""The samples that an export is measured on."""

from collections.abc import Iterator

import numpy as np

from harembed.device.verify.parity import (
    Case,
    hard_cases,
    make_case,
    sensor_counts,
    sensor_streams,
    simulated_case,
)
from harembed.errors import InputError
from harembed.framing.feed import Ratio
from harembed.models.model import Model
from harembed.models.stored import StoredModel
from harembed.models.table import build_table
from harembed.pipeline.export_settings import ExportSettings
from harembed.progress import hushed
from harembed.recordings.recording import Dataset, Whole

_RECORDED_CASES = 20


def measured_cases(
    model: StoredModel, dataset: Dataset | None, export: ExportSettings
) -> list[Case]:
    ratio = model.framing.ratio(export.sensor_rate)
    recorded = _excerpts(model, dataset, ratio) if dataset else ()
    return [simulated_case(model, ratio), *recorded, *hard_cases(model, ratio)]


def is_recorded(case: Case) -> bool:
    return case.name.startswith("recording ")


def still_share(model: Model, dataset: Dataset) -> float:
    """Of all the windows of these recordings, those that the still stage answers."""
    if not model.still:
        return 0
    table = build_table(dataset, model.framing, [model.parsed_features[model.still.feature]])
    return float(np.mean(table.values < model.still.level))


def _excerpts(model: StoredModel, dataset: Dataset, ratio: Ratio) -> Iterator[Case]:
    """Spread over the labels, so that each kind of motion is measured."""
    parts = [Whole.alone(part) for part in dataset.parts]
    try:
        with hushed():
            streams = sensor_streams(model, dataset, ratio, parts)
    except InputError:  # No label lasts for a window; or a fault, which this meets again.
        streams = sensor_streams(model, dataset, ratio)
    streams.sort(key=lambda stream: stream.labels)
    for place in np.unique(np.linspace(0, len(streams) - 1, _RECORDED_CASES).astype(int)):
        counts = sensor_counts(model, streams[place], ratio)
        excerpt = model.framing.excerpt(counts, ratio)
        name = f"recording {streams[place].name!r} from sample {excerpt.start}"
        case = make_case(model, name, counts[excerpt], ratio)
        if len(case.expected):
            yield case
