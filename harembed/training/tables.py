"""What training learns from: the features of each window of the labelled recordings."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from harembed.classifiers.outputs import all_pairs
from harembed.errors import InputError, listing, unknown_name
from harembed.features.candidates import candidates, frugal_candidates, gesture_candidates
from harembed.features.feature import Feature, expand, needs_gyro
from harembed.framing.streams import NOTABLE_UPSAMPLING
from harembed.models.model import Model, check_classes
from harembed.models.table import FeatureTable, build_table
from harembed.pipeline.framing import Framing
from harembed.progress import hushed, log, needless
from harembed.recordings.recording import Dataset
from harembed.stages.quiet import MEANS, SPREADS
from harembed.stages.still import REMEDY, UNREST, still_level
from harembed.training.defaults import FEWEST_WINDOWS
from harembed.training.framing import usual_framing
from harembed.training.settings import Settings

# A longer window must not win by leaving out the short recordings.
_LEAST_RECORDINGS_KEPT = 0.95
_MOST_REPEATS = 10
_LEAST_STILL_SHARE = 0.25
_ONLY_CLASS = "normal"


def labelled(dataset: Dataset, detector: bool = False) -> Dataset:
    """The recordings that can teach or test a model, whole. A detector of one class needs no
    labels."""
    if detector and not dataset.classes:
        parts = [replace(part, label=_ONLY_CLASS) for part in dataset.parts]
        return Dataset(parts, dataset.layout, dataset.notes, dataset.warnings)
    check_labelled(dataset)
    if unlabelled := sum(not part.label for part in dataset.parts):
        log.warning(f"Skipped {unlabelled} stretches without a label.")
    wholes = (whole for whole in dataset.wholes if any(part.label for part in whole.parts))
    parts = [part for whole in wholes for part in whole.parts]
    return Dataset(parts, dataset.layout, dataset.notes, dataset.warnings)


def check_labelled(dataset: Dataset) -> None:
    if not dataset.classes:
        raise InputError(
            "The recordings have no labels. Add a label column, or give --intervals, or say "
            "where the paths hold them, as in --pattern '{subject}/{label}_*.csv'."
        )


def check_known_labels(model: Model, dataset: Dataset) -> None:
    if foreign := [name for name in dataset.classes if name not in model.classes]:
        raise InputError(
            f"The data has labels that the model does not know: {listing(foreign)}. Rename them "
            f"with --map old=new to one of {listing(model.classes)}, or leave them out with "
            "--only."
        )


def check_has_windows(table: FeatureTable) -> None:
    if not len(table):
        raise InputError(
            "No window has a label at its middle and its end: the labelled stretches are too "
            "short, or too near the start of their recordings. Label longer ones, or use a smaller "
            "--window."
        )


def candidate_table(dataset: Dataset, settings: Settings, quick: bool = False) -> FeatureTable:
    """Every feature that these settings allow or name. For `quick`, see `usual_framing`."""
    some_gyro = any(part.samples.axes == 6 for part in dataset.parts)
    if settings.gyro and some_gyro and not dataset.has_gyro:
        log.warning("Some recordings have no gyroscope, so only the accelerometer is used.")
    framing = usual_framing(dataset, settings, quick)
    features = measured_features(settings, framing.window, settings.gyro and dataset.has_gyro)
    return build_table(dataset, framing, features)


def measured_features(settings: Settings, window: int, gyro: bool) -> list[Feature]:
    named = [pattern for wanted in settings.model.walk() for pattern in wanted.features]
    named += [*_always_measured(settings), *segment_features(settings)]
    features = offered_features(settings, window, gyro) + expand(named, window)
    if needs_gyro(features) and not settings.gyro:
        raise InputError(
            "The recipe's features need the gyroscope. Leave out --no-gyro, or change them."
        )
    return list(dict.fromkeys(features))


def training_table(dataset: Dataset, settings: Settings, quick: bool = False) -> FeatureTable:
    check_classes(dataset.classes, settings.unknown)
    _check_named_classes(settings, dataset.classes)
    table = candidate_table(dataset, settings, quick).labelled()
    if short := sorted(set(dataset.classes) - set(table.labels.names)):
        framing = table.framing
        cause = (
            f"No recording of {listing(short)} is as long as a window of {framing.span} samples at "
            f"{framing.rate_hz} Hz, which is {framing.span / framing.rate_hz:.2g} s"
        )
        if len(table.labels.names) < 2:
            raise InputError(f"{cause}. Record for longer, or give a smaller --window.")
        log.warning(f"{cause}, so that is left out.")
    _check_rates(dataset, table.framing.rate_hz)
    if brief := _too_brief_to_average(table):
        log.warning(
            f"Most windows of {listing(brief)} lie too near the start of a recording for an "
            f"average of {table.framing.average}, so the model does not learn what a device will "
            "see. Record for longer, or give a smaller --average or --window."
        )
    check_classes(model_classes(table, settings), settings.unknown)
    if settings.still in table.labels.names:
        _check_still(table, table.labels.names.index(settings.still))
    return table


def _too_brief_to_average(table: FeatureTable) -> list[str]:
    """The classes of which most rows are the mean of fewer windows than the framing asks for."""
    labels, is_whole = table.labels, table.earlier + 1 >= (table.framing.average or 1)
    shares = np.bincount(labels.codes, is_whole) / np.bincount(labels.codes)
    return [name for name, share in zip(labels.names, shares, strict=True) if share < 0.5]


def _check_still(table: FeatureTable, label: int) -> None:
    """Before any search. Beside a class that is as calm, the level is too low to be of use."""
    steady = ~table.holds_change
    unrest = table.columns([UNREST])[steady, 0]
    labels = replace(table.labels, codes=table.labels.codes[steady])
    share = np.mean(unrest[labels.codes == label] < still_level(unrest, labels, label))
    if share < _LEAST_STILL_SHARE:
        log.warning(
            f"Only {share:.0%} of {labels.names[label]!r} is calmer than every other class, so the "
            f"still stage will save little. {REMEDY}"
        )


def _check_rates(dataset: Dataset, model_hz: int) -> None:
    """A class with a rate of its own is filtered in its own way, and a model can learn that."""
    rates: dict[str, set[float]] = defaultdict(set)
    for part in dataset.labelled_parts:
        spans = (span for span in part.samples.spans if span.seconds)
        rates[part.label] |= {(span.rows - 1) / span.seconds for span in spans}
    known = {name: found for name, found in rates.items() if found}
    slow = min(known, key=lambda name: max(known[name]))
    fast = max(known, key=lambda name: min(known[name]))
    highest = max(known[slow])
    if highest < 2 * model_hz and min(known[fast]) > NOTABLE_UPSAMPLING * highest:
        log.warning(
            f"{slow!r} was recorded at {highest:.3g} Hz and {fast!r} at {min(known[fast]):.4g} "
            "Hz. A model may tell them apart by that, and score too well. Record all at one rate."
        )


def offered_features(settings: Settings, window: int, gyro: bool) -> list[Feature]:
    named = expand(settings.patterns, window)
    usual = frugal_candidates if settings.instructions else candidates
    offer = gesture_candidates if settings.gestures else usual
    return named or offer(window, gyro, settings.orientation, settings.channels)


def _always_measured(settings: Settings) -> list[str]:
    return [
        *(SPREADS + MEANS if settings.quiet_ratio else ()),
        *([settings.halves.feature] if settings.halves else ()),
        *settings.side_features,
    ]


def for_classifier(table: FeatureTable, settings: Settings) -> FeatureTable:
    """Without the still stage's own feature, which comes last: the stage changes no choice."""
    if settings.still is None or settings.features:
        return table
    return replace(table, features=table.features[:-1], values=table.values[:, :-1])


def segment_features(settings: Settings) -> list[str]:
    return [f"{settings.templates}.sample:*"] if settings.templates else []


def model_classes(table: FeatureTable, settings: Settings) -> list[str]:
    names = list(table.labels.names)
    return all_pairs(names) if settings.two_outputs else names


def _check_named_classes(settings: Settings, classes: list[str]) -> None:
    """A recipe may name classes that the data lacks, but not only such."""
    if settings.still is not None and settings.still not in classes:
        raise unknown_name("class for --still named", settings.still, classes)
    if settings.still is not None and len(classes) == 1:
        raise InputError("A detector of one class has no use for --still. Leave it out.")
    named = {name for wanted in settings.model.walk() for group in wanted.groups for name in group}
    named |= {settings.halves.falling, settings.halves.rising} if settings.halves else set()
    if settings.halves and set(classes) == {settings.halves.falling, settings.halves.rising}:
        needless(["halves"], "the data has only its two classes, which are told apart as usual")
    absent = sorted(named - set(classes))
    if absent and len(absent) == len(named):
        raise InputError(
            f"The recipe names the classes {listing(absent)}, and the data has {listing(classes)}. "
            "Rename them with --map, or copy the recipe and name yours."
        )
    if absent:
        log.warning(
            f"The recipe names classes that the data lacks: {listing(absent)}. "
            f"The data has {listing(classes)}."
        )


def comparable_table(
    dataset: Dataset, settings: Settings, framing: Framing, usual: FeatureTable
) -> FeatureTable | None:
    """The table for another framing, if it covers the same classes, subjects and recordings, and
    leaves enough windows of each class to judge it by."""
    fixed = {"rate": framing.rate_hz, "window": framing.window, "hop": framing.hop}
    fixed |= {"average": framing.average} if framing.average else {}
    try:
        with hushed():
            table = candidate_table(dataset, settings.model_copy(update=fixed)).labelled()
    except InputError:  # No recording is as long as this window.
        return None
    if (table.labels.names, table.subjects.names) != (usual.labels.names, usual.subjects.names):
        return None
    kept = len(table.recordings.names) / len(usual.recordings.names)
    fewest, before = (np.bincount(either.labels.codes).min() for either in (table, usual))
    enough = kept >= _LEAST_RECORDINGS_KEPT and fewest >= min(before, FEWEST_WINDOWS)
    enough = enough and (usual.framing.average or not _too_brief_to_average(table))
    return table if enough else None


def evened(table: FeatureTable) -> FeatureTable:
    """With the same say for each data set in each class: a large one is thinned, and a small one
    repeated, up to a few times."""
    if len(table.sources.names) == 1:
        return table
    picks = []
    for label in range(len(table.labels.names)):
        rows = np.flatnonzero(table.labels.codes == label)
        sets = [
            rows[table.sources.codes[rows] == source]
            for source in np.unique(table.sources.codes[rows])
        ]
        share = len(rows) // len(sets)
        # What the tiny sets cannot use stays with those that would lose windows.
        unused = sum(max(share - _MOST_REPEATS * len(members), 0) for members in sets)
        extra = unused // max(sum(len(members) > share for members in sets), 1)
        for members in sets:
            count = min(max(len(members), share), share + extra, _MOST_REPEATS * len(members))
            picks.append(members[np.arange(count) * len(members) // count])
    return table.take(np.sort(np.concatenate(picks)))
