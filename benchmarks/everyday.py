"""`everyday` and `everyday-small` on held-out people of their own sets, and on two sets that taught
nothing. Name tables to run those alone: exam people sources."""

import sys
from collections.abc import Iterator

import numpy as np

import harembed
from benchmarks import data, shipped
from benchmarks.markdown import print_table
from harembed.arrays import Bools
from harembed.columns import joined
from harembed.evaluation.crossval import summarise
from harembed.evaluation.predictions import Predictions

_MODELS = "everyday", "everyday-small"
_ON_FOOT = ("walking", "upstairs", "downstairs")
# WISDM's codes for typing, four kinds of eating, drinking and writing.
_SEATED = tuple("FHIJLKQ")
_CLASSES = ("static", "walking", "running", "upstairs", "downstairs", "other")


def _share(found: Predictions, labels: tuple[str, ...], rows: Bools | slice = slice(None)) -> float:
    return float(np.isin(np.array(found.classes)[found.labels[rows]], labels).mean())


def _exam() -> Iterator[tuple[object, ...]]:
    usc_had = data.usc_had_as_five()
    for name in ("phone-activity-accel", *_MODELS):
        scores, walks = (
            harembed.evaluate(name, usc_had),
            harembed.predict(name, data.merged("brajdic")),
        )
        places = (walks.truth.series().to_numpy() == place for place in ("hand", "pocket", "bag"))
        walking = [_share(walks, ("walking",), rows) for rows in (slice(None), *places)]
        yield f"`{name}`", scores.mean_recall, *walking, _share(walks, _ON_FOOT)


def _people() -> None:
    for name in _MODELS:
        outcomes = shipped.experiment(name).crossval(5)
        rows = (
            (
                source,
                of_source.mean_recall,
                *(of_source.recall.get(label, "") for label in _CLASSES),
            )
            for source, of_source in summarise(outcomes).per_source.items()
        )
        print_table((f"`{name}`", "Mean recall", *_CLASSES), rows)
        found = joined([outcome.predictions for outcome in outcomes])
        seated = [
            recording.startswith("wisdm-watch") and recording.endswith(_SEATED)
            for recording in found.recordings.series()
        ]
        moving = _share(found, (*_ON_FOOT, "running"), np.array(seated))
        print(f"\nEating, drinking, typing and writing called on foot: {moving:.1%}")


def _sources() -> Iterator[tuple[object, ...]]:
    """The score by which their settings are chosen."""
    for name in _MODELS:
        experiment = shipped.experiment(name)
        scores = summarise(experiment.crossval(None, "source"))
        for source, of_source in scores.per_source.items():
            yield f"`{name}`", source, of_source.mean_recall


def main() -> None:
    asked = sys.argv[1:] or ["exam", "people", "sources"]
    if "exam" in asked:
        brajdic = "Brajdic: walking", "In the hand", "In a pocket", "In a bag", "Walking or stairs"
        print_table(("Model", "USC-HAD: mean recall", *brajdic), _exam())
    if "people" in asked:
        _people()
    if "sources" in asked:
        print_table(("Model", "Left out", "Mean recall"), _sources())


if __name__ == "__main__":
    main()
