"""The samples that an export is measured on."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harembed.device.lowering.settings import ExportSettings
from harembed.device.verify.parity import (
    Case,
    hard_cases,
    make_case,
    recorded_cases,
    sensor_samples,
    simulated_case,
)
from harembed.framing.feed import Ratio
from harembed.models.model import Model
from harembed.models.table import table_batches
from harembed.recordings.recording import Dataset

_RECORDED_CASES = 20


def measured_cases(model: Model, dataset: Dataset | None, export: ExportSettings) -> list[Case]:
    ratio = model.framing.ratio(export.sensor_rate)
    sample = _sample_gestures if model.gestures else _sample_windows
    recorded = sample(model, dataset, ratio) if dataset else ()
    return [simulated_case(model, ratio), *recorded, *hard_cases(model, ratio)]


def is_recorded(case: Case) -> bool:
    return case.name.startswith("recording ")


def still_share(model: Model, dataset: Dataset) -> float:
    """Of all the windows of these recordings, those that the still stage answers."""
    if not model.still:
        return 0
    read = [model.parsed_features[model.still.feature]]
    still = windows = 0
    for table in table_batches(dataset, model.framing, read, "local threads"):
        still, windows = still + (table.values < model.still.level).sum(), windows + len(table)
    return float(still / max(windows, 1))


def _sample_windows(model: Model, dataset: Dataset, ratio: Ratio) -> Iterator[Case]:
    """Two windows each from recordings spread over the data."""
    found = sorted(model.stretches(dataset), key=lambda stretch: stretch.part.label)
    length = int(ratio.inputs(model.framing.span + model.hop))
    for index in np.unique(np.linspace(0, len(found) - 1, _RECORDED_CASES).astype(int)):
        whole, name = sensor_samples(found[index], ratio), found[index].part.name
        first = max(len(whole) - length, 0) // 2
        if ratio.outputs(len(samples := whole[first : first + length])) >= model.framing.span:
            yield make_case(model, f"recording {name!r} from sample {first}", samples, ratio)


def _sample_gestures(model: Model, dataset: Dataset, ratio: Ratio) -> Iterator[Case]:
    """Each recording up to its first gesture, if that comes soon."""
    some = Dataset(dataset.parts[:: -(-len(dataset) // _RECORDED_CASES)])
    for case in recorded_cases(model, some, ratio):
        if len(case.expected) and case.expected[0, 0] < ratio.inputs(4 * model.framing.span):
            yield replace(
                case, samples=case.samples[: case.expected[0, 0]], expected=case.expected[:1]
            )
