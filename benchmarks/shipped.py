"""Trains `everyday-2`, into harembed/models/shipped, and says how the other models were trained.

A released model is never replaced: give a new one a new name.
"""

from functools import cache
from pathlib import Path
from typing import Any

import harembed
from benchmarks import data
from benchmarks.splicing import spliced
from harembed.classifiers.smoothing import Patience
from harembed.features.candidates import candidates
from harembed.pipeline.export_settings import ExportSettings
from harembed.recordings.load import read_sets
from harembed.recordings.sets import listed_sets
from harembed.stages.still import UNREST
from harembed.training.experiment import Experiment
from harembed.training.prepare import prepare

SENSOR_RATES_HZ = {"everyday-2": 25, "everyday": 25, "everyday-small": 50}
"""Their sets have several rates. These are what an export takes by default."""

_BOTH: dict[str, Any] = {"gyro": False, "smooth": 3, "hold": 1}


def _every_feature(window: int) -> list[str]:
    """With its features named, the budget is only checked. A search often settles for too few of
    them. Without one pair, a buffer is saved."""
    offered = candidates(window, gyro=False)
    return [str(feature) for feature in offered if feature.channels != ("horizontal", "jerk")]


# An Uno has room for one channel at a time, which rules out pairs of channels and the padding of
# an FFT.
_ONE_BUFFER = [
    str(feature)
    for feature in candidates(80, gyro=False)
    if not (feature.other or feature.spectral)
]
# Chosen by leaving out one training set at a time.
MODELS: dict[str, dict[str, Any]] = {
    # It learns from windows that do not overlap, and is then given the pace below.
    "everyday-2": {"gyro": False, "rate": 25, "window": 32, "hop": 32, "still": "static"}
    | {
        "features": _every_feature(32),
        "max_features": 104,
        "hidden": 24,
        "trees": 12,
        "leaves": 64,
    },
    "everyday": _BOTH
    | {"rate": 25, "window": 128, "flash": "24k", "ram": "3k", "still": "static"}
    | {
        "features": _every_feature(128),
        "max_features": 160,
        "hidden": 16,
        "trees": 16,
        "leaves": 64,
    },
    "everyday-small": _BOTH
    | {
        "rate": 16,
        "window": 80,
        "features": _ONE_BUFFER,
        "max_features": 64,
        "hidden": 16,
        "trees": 12,
        "leaves": 48,
    },
}

QUICK_PACE = {"hop": 16, "smoothing": Patience(patience=64)}

# How the two frozen models were trained, on MotionSense. What fits a Cortex-M0+ fits the others.
_PHONE = {"rate": 50, "window": 128, "mcu": "cortex-m0plus", "flash": "10k", "ram": "3k"}
PHONE_MODELS: dict[str, dict[str, Any]] = {
    "phone-activity": _PHONE | {"instructions": "120k"},
    "phone-activity-accel": _PHONE | {"instructions": "120k", "gyro": False},
}


def _sets(listing: str) -> harembed.Dataset:
    return read_sets(list(listed_sets(Path(__file__).with_name(listing), data.FOLDER)), {}, None)


@cache
def training_sets() -> harembed.Dataset:
    return _sets("everyday.toml")


@cache
def changing_sets() -> harembed.Dataset:
    """The same, spliced; and some that hold real changes."""
    return harembed.Dataset([*spliced(training_sets()).parts, *_sets("changes.toml").parts])


def experiment(name: str, **options: Any) -> Experiment:
    export = ExportSettings(sensor_rate=SENSOR_RATES_HZ[name])
    dataset = changing_sets() if name == "everyday-2" else training_sets()
    return prepare(dataset, MODELS[name] | options, export)


def main() -> None:
    # Which of many like features are chosen is partly chance, so a shipped model keeps its own.
    name = "everyday-2"
    path = data.ROOT / f"harembed/models/shipped/{name}.json"
    stored = harembed.load_model(path).features if path.exists() else []
    kept = [feature for feature in stored if feature != UNREST]
    trained = experiment(name, **{"features": kept} if kept else {}).train().model
    model = trained.model_copy(update={"sensor_rate_hz": SENSOR_RATES_HZ[name], **QUICK_PACE})
    model.with_layout("table", "quick").save(path)
    print(name, model)


if __name__ == "__main__":
    main()
