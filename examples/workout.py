"""Prints a line such as `squat 10` for each set of a workout.

    harembed train exercises.csv -o exercises.json
    python examples/workout.py exercises.json workout.csv

A classifier finds the sets and names them, and `reps` counts each. The classifier must know your
exercises, and a class `rest` for all that you do between sets.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

import harembed

SHORTEST_REST_S = 8
"""A shorter one is a pause within a set."""
MARGIN_S = SHORTEST_REST_S / 2
"""A classifier is vague about the ends of a set, and `reps` ignores rest: so give it some."""


@dataclass
class ExerciseSet:
    start_s: float
    end_s: float
    votes: Counter[str] = field(default_factory=Counter)


def find_sets(model: harembed.Model, workout: harembed.Recording, rest: str) -> list[ExerciseSet]:
    windows = harembed.predict(model, harembed.Dataset([workout])).to_frame()
    exercises = set(model.classes) - {rest}
    sets: list[ExerciseSet] = []
    for start_s, label in windows.select("start_s", "label").iter_rows():
        if label in exercises:
            if not sets or start_s - sets[-1].end_s >= SHORTEST_REST_S:
                sets.append(ExerciseSet(start_s, start_s))
            sets[-1].end_s = start_s + model.window / model.rate_hz
            sets[-1].votes[label] += 1
    return sets


def count_set(workout: harembed.Recording, found: ExerciseSet) -> int:
    first, last = np.searchsorted(workout.times, [found.start_s - MARGIN_S, found.end_s + MARGIN_S])
    excerpt = replace(workout, times=workout.times[first:last], values=workout.values[first:last])
    return harembed.count("reps", harembed.Dataset([excerpt])).counts[0]


def workouts(dataset: harembed.Dataset) -> Iterator[harembed.Recording]:
    """Each recording whole, and timed from 0. A data set has it in parts if its label changes."""
    by_name: dict[tuple[str, str], list[harembed.Recording]] = {}
    for part in dataset:
        by_name.setdefault((part.subject, part.name), []).append(part)
    for parts in by_name.values():
        times = np.concatenate([part.times for part in parts])
        values = np.concatenate([part.values for part in parts])
        yield replace(parts[0], times=times - times[0], values=values, label="")


def main() -> None:
    parser = argparse.ArgumentParser(description="Name and count the sets of a workout.")
    parser.add_argument("model", help="a classifier of exercises")
    parser.add_argument("workout", help="a recording of the whole workout")
    parser.add_argument("--rest", default="rest", help="the class for the time between sets")
    arguments = parser.parse_args()

    model = harembed.load_model(arguments.model)
    if arguments.rest not in model.classes:
        parser.error(f"the model has no class {arguments.rest!r}: name one with --rest")
    for workout in workouts(harembed.load(arguments.workout)):
        for found in find_sets(model, workout, arguments.rest):
            # Handling may pass for an exercise, but it has no rhythm.
            if count := count_set(workout, found):
                [(exercise, _)] = found.votes.most_common(1)
                print(exercise, count)


if __name__ == "__main__":
    main()
