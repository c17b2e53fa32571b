"""Scores over time, on recordings in which the activity changes. Name tables to run those alone:
trained exam."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

import harembed
from benchmarks import data
from benchmarks.markdown import print_table
from harembed.evaluation.over_time import OverTime, score_over_time
from harembed.training.prepare import prepare

# For each set, its labels that are scored, and the class of a shipped model that each is.
_CLASSES = {
    "hugadb-thigh": {
        **dict.fromkeys(("sitting", "standing"), "static"),
        "walking": "walking",
        "running": "running",
        "going_up": "upstairs",
        "going_down": "downstairs",
    },
    "sphere-wrist": {
        **dict.fromkeys(("p_stand", "p_sit", "p_lie"), "static"),
        "a_walk": "walking",
        "a_ascend": "upstairs",
        "a_descend": "downstairs",
    },
}
_IN_A_LIFT = {"up_by_elevator": "standing", "down_by_elevator": "standing"}
_FIXED = {"orientation": "fixed"}
_SLOW = "The usual window and hop, and a vote of five"
_TRAINED: list[tuple[str, str, dict[str, Any]]] = [
    ("hugadb-thigh", "Defaults", _FIXED),
    ("hugadb-thigh", "In 8 KB and 2 KB", _FIXED | {"flash": "8k", "ram": "2k"}),
    ("hugadb-thigh", _SLOW, _FIXED | {"window": 128, "hop": 64, "smooth": 5}),
    ("tug-pocket", "Defaults", {}),
    ("tug-pocket", _SLOW, {"window": 32, "hop": 16, "smooth": 5}),
    ("sphere-wrist", "Defaults", {}),
    ("sphere-wrist", _SLOW, {"window": 32, "hop": 16, "smooth": 5}),
]
_SHIPPED = "everyday-2", "everyday"
_SCORES = "Mean recall", "Delay, s", "Changes for each true one"


def _load(name: str) -> harembed.Dataset:
    dataset = harembed.load(data.FOLDER / f"streams/{name}.csv.gz")
    dataset = dataset.relabel(_IN_A_LIFT) if name == "hugadb-thigh" else dataset
    return dataset.only(_CLASSES.get(name, dataset.classes))


def _cells(found: OverTime | None) -> tuple[float, str, str]:
    assert found
    return found.mean_recall, f"{found.delay_s:.1f}", f"{found.changes / found.true_changes:.2f}"


def _trained() -> Iterator[tuple[object, ...]]:
    for name, how, options in _TRAINED:
        experiment = prepare(dataset := _load(name), options)
        outcomes = experiment.crossval(min(len(dataset.subjects), 5) if "tug" in name else None)
        found = score_over_time(experiment.timelines(outcomes))
        assert found
        worst = max(abs(time.shown / time.true - 1) for time in found.seconds.values())
        in_c = (
            harembed.verify(outcome.model, outcome.held_out(dataset), targets=["c"]).mismatches["c"]
            for outcome in outcomes
        )
        yield name, how, *_cells(found), f"{worst:.0%}", sum(count != 0 for count in in_c)


def _exam() -> None:
    sets = {name: _load(name).relabel(classes) for name, classes in _CLASSES.items()}
    sets["USC-HAD, spliced"] = data.usc_had_as_five()
    scores = {
        (model, name): harembed.evaluate(model, dataset)
        for model in _SHIPPED
        for name, dataset in sets.items()
    }
    rows = (
        (f"`{model}`", name, *_cells(found.over_time), found.voted_mean_recall)
        for (model, name), found in scores.items()
    )
    print_table(("Model", "Data", *_SCORES, "Mean recall of smoothed windows"), rows)
    for model in _SHIPPED:
        at_home = scores[model, "sphere-wrist"].over_time
        assert at_home
        true_s, right = at_home.seconds["walking"].true, at_home.recall["walking"]
        print(f"\n{model} finds {right * true_s / 60:.1f} of {true_s / 60:.1f} minutes of walking.")
    _commute()


def _commute() -> None:
    model, dataset = harembed.load_model("everyday-2"), _load("commute-pocket")
    rows = []
    for label in dataset.classes:
        # The score wants one of the model's classes. Only the time on show is read.
        found = harembed.evaluate(model, dataset.only([label]).relabel({label: "other"})).over_time
        assert found
        shown_s = np.array([time.shown for time in found.seconds.values()])
        rows.append((label, *(f"{share:.0%}" for share in shown_s / shown_s.sum())))
    print_table(("On show in a pocket", *model.classes), rows)


def main() -> None:
    asked = sys.argv[1:] or ["trained", "exam"]
    if "trained" in asked:
        others = "Worst error in minutes", "Folds whose C differs"
        print_table(("Data", "Settings", *_SCORES, *others), _trained())
    if "exam" in asked:
        _exam()


if __name__ == "__main__":
    main()
