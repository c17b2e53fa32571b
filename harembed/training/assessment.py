"""The score of an experiment, with what it does not prove and what would raise it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from harembed.arrays import Floats
from harembed.errors import InputError, listing
from harembed.evaluation import advice
from harembed.evaluation.crossval import CrossvalScores, Outcome, caveats, counts_by_fold, summarise
from harembed.evaluation.folds import Fold, Split, alone_in
from harembed.evaluation.over_time import Timeline, score_over_time
from harembed.evaluation.uncertainty import is_chance, is_gain, macro_f1_of
from harembed.progress import hushed, log
from harembed.recordings.recording import Dataset
from harembed.training.adapting import check_seconds, score_adaptation
from harembed.training.defaults import faster_framings
from harembed.training.experiment import Experiment

_MOST_FOLDS_TRIED = 5
_LEAST_GAIN = 0.02
_LEAST_TILT_DEGREES = 15
_LEAST_STEADINESS = 0.6


def check_adapt(seconds: float | None, experiment: Experiment, folds: Sequence[Fold]) -> None:
    if seconds is None:
        return
    for table in experiment.tables:
        check_seconds(seconds, table.framing)
    if folds[0].split not in ("subject", "source"):
        lone = alone_in(experiment.tables[0], "subject")
        cause = f"Only one subject has {listing(lone)}. " if lone else ""
        raise InputError(
            f"--adapt shows what a new wearer gains, and these folds are by {folds[0].split}: the "
            f"model has seen everyone. {cause}Record several subjects, and give --split subject; "
            "or choose other classes with --only."
        )


def assess(
    experiment: Experiment,
    outcomes: Sequence[Outcome],
    timelines: Sequence[Timeline],
    asked: Split | None = None,
    adapt: float | None = None,
) -> CrossvalScores:
    scores, dataset = summarise(outcomes), experiment.dataset
    scores = replace(scores, over_time=score_over_time(timelines))
    if adapt is not None:
        held_out = ((outcome.model, experiment.tested(outcome)) for outcome in outcomes)
        scores = replace(scores, adaptation=score_adaptation(held_out, adapt))
    cures = list(_cures(experiment, outcomes, scores))
    sentences = [
        *cures,
        *experiment.advice(),
        *(() if cures else advice.on_confusion(scores)),
        *advice.on_subjects(scores),
        *advice.on_saturation(dataset),
    ]
    folds = [outcome.fold for outcome in outcomes]
    said = caveats(experiment.outline, folds, asked)
    for caveat in said:
        log.warning(caveat)
    return replace(scores, advice=sentences, caveats=said)


def _cures(
    experiment: Experiment, outcomes: Sequence[Outcome], scores: CrossvalScores
) -> Iterator[str]:
    """Options that the data hints at for confused classes, if they do help on the same folds."""
    settings, dataset = experiment.settings, experiment.dataset
    pairs = [pair for _, *pair in advice.confused_pairs(scores)]
    if not pairs or not settings.is_priced:
        return
    if (settings.orientation, settings.channels, dataset.has_gravity) == ("free", "all", True):
        ups = _ups(dataset)
        tilted = next((pair for pair in pairs if _differ(ups[pair[0]], ups[pair[1]])), None)
        if tilted and (gain := _gain(experiment, outcomes, orientation="fixed")):
            yield (
                f"{tilted[0]!r} and {tilted[1]!r} are confused, and differ in how the sensor is "
                f"tilted. If it is always worn alike, give --orientation fixed: {gain}."
            )
    vibrates = (
        settings.rate and not outcomes[0].fold.windows and faster_framings(dataset, None, None)
    )
    if vibrates and (gain := _gain(experiment, outcomes, rate=None)):
        yield (
            f"{pairs[0][0]!r} and {pairs[0][1]!r} are confused, and the recordings hold vibration "
            f"that {settings.rate} Hz loses. Leave out --rate: {gain}."
        )


def _gain(experiment: Experiment, outcomes: Sequence[Outcome], **changes: object) -> str | None:
    tried = outcomes[:: -(-len(outcomes) // _MOST_FOLDS_TRIED)]
    changed = replace(experiment.budget, settings=experiment.settings.model_copy(update=changes))
    try:
        with hushed():
            again = Experiment.of(experiment.dataset, changed).run(
                [outcome.fold for outcome in tried]
            )
    except InputError:  # Nothing fits the budget then.
        return None
    old, new = counts_by_fold(tried), counts_by_fold(again)
    if len(old) != len(new) or is_chance(new, macro_f1_of) or not is_gain(old, new, macro_f1_of):
        return None
    before, after = summarise(tried).macro_f1, summarise(again).macro_f1
    where = "" if len(tried) == len(outcomes) else f" on {len(tried)} of the folds"
    gain = f"that raised macro F1 from {before:.3f} to {after:.3f}{where}"
    return gain if after - before >= _LEAST_GAIN else None


def _differ(first: Floats, second: Floats) -> bool:
    """Directions that vary among a class's recordings have a short mean, and tell nothing."""
    lengths = np.linalg.norm([first, second], axis=1)
    apart = first @ second < lengths.prod() * np.cos(np.radians(_LEAST_TILT_DEGREES))
    return bool(apart and lengths.min() > _LEAST_STEADINESS)


def _ups(dataset: Dataset) -> dict[str, Floats]:
    """Each class's mean direction of gravity."""
    directions = defaultdict(list)
    for part in dataset.labelled_parts:
        mean = part.samples.values(*next(part.samples.pieces()), 3).mean(axis=0)
        directions[part.label].append(mean / max(np.linalg.norm(mean), 1e-9))
    return {label: np.mean(found, axis=0) for label, found in directions.items()}
