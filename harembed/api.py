"""The commands, as functions. `data` is a path or a Dataset; `model` a path, a name or a Model.

Training options are keywords named as the flags are: `model="tree"`, `max_features=12`.
"""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from harembed.columns import joined
from harembed.device.export import (
    TARGETS,
    Target,
    check_target,
    export_files,
    kept_options,
    read_manifest,
)
from harembed.device.profile.apart import Crashed
from harembed.device.profile.counter import profile_counter
from harembed.device.profile.cross import DEFAULT_CORE, CrossCompiler, find_core
from harembed.device.profile.measure import Profile, profile_model
from harembed.device.replacing import write_exports
from harembed.device.verify.verification import (
    Verification,
    find_exports,
    verify_folders,
    verify_model,
)
from harembed.errors import InputError
from harembed.evaluation.counts import Counts, count_recordings
from harembed.evaluation.crossval import CrossvalScores
from harembed.evaluation.folds import Split
from harembed.evaluation.predictions import Predictions
from harembed.evaluation.scores import Scores
from harembed.evaluation.streaming import predict_batches
from harembed.guard import guarded, remember_inputs
from harembed.keywords import (
    ExportKeywords,
    ReadKeywords,
    TrainingKeywords,
    export_settings,
    spelled_out,
)
from harembed.models.counter import Counter
from harembed.models.file import ModelLike, load_any_model, load_classifier, load_counter
from harembed.models.model import Model
from harembed.models.stored import StoredModel
from harembed.models.table import FeatureTable
from harembed.output import PathLike, atomic_file, check_file
from harembed.parallel import using_cores
from harembed.pipeline.export_settings import ExportSettings
from harembed.progress import log, needless
from harembed.recordings import summary
from harembed.recordings.canonical import write_canonical
from harembed.recordings.counted_once import counted_once
from harembed.recordings.load import DataLike, read
from harembed.recordings.plot import plot_signals
from harembed.recordings.recording import Dataset
from harembed.tools import ToolFailed, ToolMissing
from harembed.training import adapting
from harembed.training.settings import Settings
from harembed.training.tables import (
    candidate_table,
    check_has_windows,
    check_known_labels,
    labelled,
)

if TYPE_CHECKING:
    from harembed.training.experiment import Experiment


@spelled_out
def load(
    data: DataLike,
    *,
    relabel: Mapping[str, str] | None = None,
    only: Iterable[str] | None = None,
    **options: Unpack[ReadKeywords],
) -> Dataset:
    """Read recordings, rename the labels in `relabel`, then keep the labels in `only`. The other
    options outrank those of a dataset.toml. `data` may also be a pandas or Polars frame."""

    def choose_labels(dataset: Dataset) -> Dataset:
        dataset = dataset.relabel(relabel) if relabel else dataset
        return dataset if only is None else dataset.only(only)

    return read(data, options, choose_labels)


@guarded()
def inspect(data: DataLike, *, plot: PathLike | None = None) -> summary.Summary:
    """What was read, and what was assumed. `plot` is a PNG, SVG or PDF file to draw signals in."""
    dataset = load(data)
    if plot is not None:
        plot_signals(dataset, Path(plot))
    return summary.summarise(dataset)


@guarded()
def convert(data: DataLike, output: PathLike) -> None:
    """Write the canonical table."""
    check_file(Path(output))
    dataset = load(data)
    if len(dataset.sources) > 1:
        log.warning(
            "The table will read back as one data set. To give each set its own say and score, "
            "train on the sets themselves."
        )
    with atomic_file(Path(output)) as stream:
        write_canonical(dataset, stream)


@spelled_out
def feature_table(
    data: DataLike,
    *,
    of: ModelLike | None = None,
    jobs: int | None = None,
    **options: Unpack[TrainingKeywords],
) -> FeatureTable:
    """The features `of` a model; without one, all that training with these options chooses from."""
    with using_cores(jobs):
        dataset = load(data)
        if of is None and options.get("gestures"):
            return _experiment(dataset, options).tables[0]
        if of is None:
            return candidate_table(dataset, Settings.from_options(options, dataset.has_gyro))
        needless(_given(options), "the model has its own features")
        table = load_classifier(of).table(dataset)
    if not len(table):
        raise InputError(
            "The model's detector finds nothing in these recordings. Rest before and after each "
            "gesture, and check the units with `harembed inspect`."
        )
    return table


@spelled_out
def train(data: DataLike, *, jobs: int | None = None, **options: Unpack[TrainingKeywords]) -> Model:
    """Fit a model on all the recordings."""
    with guarded() as inputs, using_cores(jobs):
        experiment = _experiment(data, options)
        model = experiment.train().model
    remember_inputs(model, inputs)
    for sentence in experiment.advice():
        log.warning(sentence)
    return model


@spelled_out
@guarded()
def crossval(
    data: DataLike,
    *,
    folds: int | None = None,
    split: Split | None = None,
    adapt: float | None = None,
    predictions: PathLike | None = None,
    jobs: int | None = None,
    **options: Unpack[TrainingKeywords],
) -> CrossvalScores:
    """Score training options on held-out subjects: one at a time, or in so many `folds`. Where a
    class has only one subject, recordings or blocks of time are held out, which is optimistic.
    With `adapt`, it also scores what each subject gains by teaching so many seconds a class.
    `predictions` is a CSV file to list every held-out window in."""
    from harembed.training.assessment import assess, check_adapt

    if predictions is not None:
        check_file(Path(predictions))
    with using_cores(jobs):
        experiment = _experiment(data, options, teachable=adapt is not None)
        check_adapt(adapt, experiment, experiment.folds(folds, split))
        outcomes = experiment.crossval(folds, split)
        scores = assess(experiment, outcomes, experiment.timelines(outcomes), split, adapt)
    if predictions is not None:
        scores.save_predictions(Path(predictions))
    return scores


def adapt(model: ModelLike, data: DataLike, *, jobs: int | None = None) -> Model:
    """Adjust a trained model to one wearer, from about 20 s of each activity. A model that was
    adapted before keeps that lesson, and adds this one."""
    with guarded() as inputs, using_cores(jobs):
        loaded = load_classifier(model)
        loaded.lesson_so_far()  # Refuses a kind that cannot adapt.
        dataset = labelled(counted_once(load(data))).spelled_as(loaded.classes)
        check_known_labels(loaded, dataset)
        table = loaded.table(dataset).of_one_activity()
    check_has_windows(table)
    adapted = adapting.adapted(loaded, table)
    remember_inputs(adapted, inputs)
    adapting.review_lesson(adapted, table, dataset.classes)
    return adapted


def predict(
    model: ModelLike, data: DataLike, *, events: bool = False, jobs: int | None = None
) -> Predictions:
    """Label every window; with `events`, only those at which the steady activity changes."""
    with using_cores(jobs):
        batches = list(predict_batches(load_classifier(model), load(data), events))
    filled = [batch for batch in batches if len(batch)]
    return joined(filled) if filled else batches[0]


@guarded()
def count(
    model: ModelLike,
    data: DataLike,
    *,
    truth: PathLike | Mapping[str, int] | None = None,
    plot: PathLike | None = None,
) -> Counts:
    """Count the steps or repetitions in each recording. `truth` holds the true counts to score
    against, as a CSV file of recording,count or by name. `plot` is a PNG, SVG or PDF file."""
    counter = load_counter(model)
    return count_recordings(counter, load(data), truth, None if plot is None else Path(plot))


@guarded()
def evaluate(
    model: ModelLike,
    data: DataLike,
    *,
    adapt: float | None = None,
    predictions: PathLike | None = None,
    jobs: int | None = None,
) -> Scores:
    """Score a trained model on labelled recordings. A detector of one class should reject those of
    any other label: they are scored as a class of their own. With `adapt`, it also scores what each
    subject gains by teaching so many seconds a class. `predictions` is a CSV file to list every
    scored window in."""
    from harembed.training.evaluating import evaluated

    if predictions is not None:
        check_file(Path(predictions))
    with using_cores(jobs):
        scores = evaluated(load_classifier(model), load(data), adapt)
    if predictions is not None:
        scores.save_predictions(Path(predictions))
    return scores


@spelled_out
def export(
    model: ModelLike,
    output: PathLike,
    *,
    target: Target | None = None,
    **options: Unpack[ExportKeywords],
) -> None:
    """Write the recogniser as a C or Java library. If `model` is an export or build folder, its
    options hold unless others are given, and so does an export's `target`."""
    loaded = load_any_model(model)
    if target is None:
        if isinstance(model, StoredModel) or not (manifest := read_manifest(Path(model))):
            raise InputError("An export needs a language. Give --target c or --target java.")
        target = manifest.target
    files = export_files(loaded, target, _export_settings(model, target, options))
    write_exports(Path(output), {".": files})


@spelled_out
def verify(
    model: ModelLike,
    data: DataLike | None = None,
    *,
    folder: PathLike | None = None,
    targets: Sequence[Target] | None = None,
    **options: Unpack[ExportKeywords],
) -> Verification:
    """Compare C and Java with Python, on the data and on built-in hard signals.

    If `model` or `folder` is an export or build folder, its very files are checked. Otherwise the
    model is exported afresh, with the options of `export`.
    """
    loaded = load_any_model(model)
    for target in targets or ():
        check_target(target)
    if folder is None and not isinstance(model, StoredModel) and Path(model).is_dir():
        folder = model
    dataset = None if data is None else load(data)
    if folder is None:
        return verify_model(loaded, dataset, targets or TARGETS, export_settings(options))
    needless(_given(options), "the files in the folder are checked as they are")
    return verify_folders(loaded, dataset, find_exports(Path(folder), targets))


@spelled_out
def profile(
    model: ModelLike,
    data: DataLike | None = None,
    *,
    mcu: str = DEFAULT_CORE,
    cc: str | None = None,
    **options: Unpack[ExportKeywords],
) -> Profile:
    """Run the exported C on an emulated core, on the data or on built-in samples, and measure
    it. If `model` is an export or build folder, its options hold unless others are given."""
    loaded, compiler = load_any_model(model), CrossCompiler(find_core(mcu), cc)
    dataset = None if data is None else load(data)
    export = _export_settings(model, "c", options)
    try:
        if isinstance(loaded, Counter):
            return profile_counter(loaded, dataset, compiler, export)
        return profile_model(loaded, dataset, compiler, export)
    except Crashed as failure:
        raise InputError(f"Cannot profile for {mcu}: {failure}") from failure
    except (ToolFailed, ToolMissing) as failure:
        hint = "\nCheck that --cc targets that core." if cc else ""
        raise InputError(f"Cannot profile for {mcu}: {failure}{hint}") from failure


def _export_settings(model: ModelLike, target: Target, options: ExportKeywords) -> ExportSettings:
    given = {name: value for name, value in options.items() if value is not None}
    return export_settings({**options, **kept_options(model, target), **given})


def _experiment(data: DataLike, options: TrainingKeywords, teachable: bool = False) -> "Experiment":
    # Imported here, so that `load` and `predict` need not wait for scikit-learn.
    from harembed.training.prepare import prepare

    return prepare(load(data), options, ExportSettings(teachable=teachable))


def _given(options: Mapping[str, object]) -> list[str]:
    return [name for name, value in options.items() if value is not None]
