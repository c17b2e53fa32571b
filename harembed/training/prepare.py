"""From recordings and options to the experiment that suits them."""

from collections.abc import Mapping
from typing import Any

from harembed.classifiers.decision import NO_CLASS_NAMES
from harembed.models.model import cannot_adapt
from harembed.pipeline.export_settings import DEFAULT_EXPORT, ExportSettings
from harembed.progress import log
from harembed.recordings.counted_once import counted_once
from harembed.recordings.recording import Dataset
from harembed.training.experiment import Experiment, examples_for
from harembed.training.search.budget import Budget
from harembed.training.settings import Settings
from harembed_codegen.names import answer_name


def prepare(
    dataset: Dataset, options: Mapping[str, Any], export: ExportSettings = DEFAULT_EXPORT
) -> Experiment:
    settings = Settings.from_options(options, dataset.has_gyro)
    if export.teachable and (what := settings.unteachable):
        raise cannot_adapt(what)
    dataset, settings = examples_for(settings.gestures).prepared(counted_once(dataset), settings)
    _say_reserved(dataset.classes)
    return Experiment.of(dataset, Budget(settings, export))


def _say_reserved(classes: list[str]) -> None:
    for name in (answer for answer in NO_CLASS_NAMES if answer in classes):
        log.warning(
            f"A class is named {name!r}, as is an answer that means no class. That answer will "
            f"read {answer_name(name, classes)!r}. To rename the class, give --map {name}=other."
        )
