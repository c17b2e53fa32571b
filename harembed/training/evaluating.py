"""Scores a trained model on labelled recordings."""

from dataclasses import replace

from harembed.evaluation import advice
from harembed.evaluation.over_time import score_over_time
from harembed.evaluation.scores import Scores, score
from harembed.models.model import Model
from harembed.recordings.counted_once import without_whole_copies
from harembed.recordings.recording import Dataset
from harembed.training import adapting
from harembed.training.experiment import examples_for
from harembed.training.tables import check_known_labels, check_labelled


def evaluated(model: Model, dataset: Dataset, adapt: float | None) -> Scores:
    if adapt is not None:
        model.lesson_so_far()  # Refuses a kind that cannot adapt.
        adapting.check_seconds(adapt, model.framing)
    check_labelled(dataset)
    dataset = without_whole_copies(_with_the_models_labels(model, dataset))
    # A background may have been made up, and is then no class of the data.
    classes = [
        name for name in model.classes if name != model.background_name or name in dataset.classes
    ]
    rejected = [name for name in dataset.classes if name not in classes]
    examples = examples_for(bool(model.gestures))
    verdicts = examples.judge_recordings(model, dataset, classes + rejected)
    scores = score(verdicts.with_unknown_as(len(classes)) if rejected else verdicts)
    timelines = examples.follow_recordings(model, dataset, classes + rejected)
    scores = replace(scores, over_time=score_over_time(timelines))
    if adapt is not None:
        adaptation = adapting.score_adaptation([(model, model.table(dataset))], adapt)
        scores = replace(scores, adaptation=adaptation)
    sentences = (
        advice.on_confusion(scores),
        advice.on_subjects(scores),
        advice.on_saturation(dataset),
    )
    return replace(scores, advice=[sentence for some in sentences for sentence in some])


def _with_the_models_labels(model: Model, dataset: Dataset) -> Dataset:
    """All that its background stands for gets that name. For a detector of one class, every other
    label becomes one class, which it should reject."""
    background = model.background or []
    dataset = dataset.spelled_as([*model.classes, *background])
    if aliases := [name for name in background[1:] if name in dataset.classes]:
        dataset = dataset.relabel(dict.fromkeys(aliases, background[0]))
    if len(model.classes) > 1:
        check_known_labels(model, dataset)
    foreign = [name for name in dataset.classes if name not in model.classes]
    return dataset.relabel(dict.fromkeys(foreign, f"not {model.classes[0]}"))
