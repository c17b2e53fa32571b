"""From recordings and options to the experiment that suits them."""

from collections.abc import Mapping
from typing import Any

from harembed.models.model import cannot_adapt
from harembed.pipeline.export_settings import DEFAULT_EXPORT, ExportSettings
from harembed.recordings.recording import Dataset
from harembed.training.experiment import Experiment, examples_for
from harembed.training.search.budget import Budget
from harembed.training.settings import Settings


def prepare(
    dataset: Dataset, options: Mapping[str, Any], export: ExportSettings = DEFAULT_EXPORT
) -> Experiment:
    settings = Settings.from_options(options, dataset.has_gyro)
    if export.teachable and (what := settings.unteachable):
        raise cannot_adapt(what)
    dataset, settings = examples_for(settings.gestures).prepared(dataset, settings)
    return Experiment.of(dataset, Budget(settings, export))
