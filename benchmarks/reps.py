"""The counter of repetitions: on recorded sets, on long ones, without exercise, and its cost.
Name parts to run those alone."""

import csv
import sys
from collections.abc import Iterable, Iterator

import numpy as np

import harembed
from benchmarks import data, exercise
from benchmarks.markdown import print_table
from harembed.arrays import Floats
from harembed.evaluation.counts import CountScores

ULIFT, CHORES = "counts/ulift-a", "sets/wisdm-watch"
CHORE_LABELS = "sit", "stand", "type", "write", "fold_clothes", "eat_sandwich"
JOINED_SETS = 5
SIMULATED_SETS = 4


def _load(name: str) -> harembed.Dataset:
    return harembed.load(data.FOLDER / f"{name}.csv.gz")


def _truth(name: str) -> dict[str, int]:
    with (data.FOLDER / f"{name}-counts.csv").open() as file:
        return {row["recording"]: int(row["count"]) for row in csv.DictReader(file)}


def _held_out(dataset: harembed.Dataset) -> list[harembed.Recording]:
    """The constants were chosen on the other people of uLift."""
    people = sorted({recording.subject for recording in dataset})[1::2]
    return [recording for recording in dataset if recording.subject in people]


def _counts(recordings: Iterable[harembed.Recording]) -> dict[str, int]:
    counted = harembed.count("reps", harembed.Dataset(recordings))
    return dict(zip(counted.recordings, counted.counts, strict=True))


def _count(values: Floats) -> int:
    return _counts([harembed.Recording("set", np.arange(len(values)) / 25, values)])["set"]


def recorded() -> None:
    ulift, barbell = _load(ULIFT), _load("counts/barbell-reps")
    counts = _counts(ulift) | _counts(barbell)
    truth = _truth(ULIFT) | _truth("counts/barbell-reps")
    held_out = _held_out(ulift)
    groups: dict[str, Iterable[harembed.Recording]] = {
        "uLift, held-out people": held_out,
        "of those, sets not of 10": [each for each in held_out if truth[each.name] != 10],
        "uLift, everyone": ulift,
        "of all, sets not of 10": [each for each in ulift if truth[each.name] != 10],
        "barbell": barbell,
    }
    groups |= {f"uLift, {label}": ulift.only([label]) for label in ulift.classes}
    rows = []
    for name, group in groups.items():
        scores = CountScores.of([(counts[each.name], truth[each.name]) for each in group])
        rows.append((name, scores.recordings, f"{scores.within_one:.1%}", f"{scores.exact:.1%}"))
    print_table(("Data", "Sets", "Within one", "Exact"), rows)


def _joined_errors() -> Iterator[float]:
    """A person's first few sets of an exercise, end to end, with their rest and handling."""
    truth = _truth(ULIFT)
    groups: dict[tuple[str, str], list[harembed.Recording]] = {}
    for recording in _held_out(_load(ULIFT)):
        groups.setdefault((recording.subject, recording.label), []).append(recording)
    for sets in (group[:JOINED_SETS] for group in groups.values() if len(group) >= JOINED_SETS):
        count = _count(np.concatenate([each.values for each in sets]))
        yield abs(count / sum(truth[each.name] for each in sets) - 1)


def _simulated_errors(repetitions: int, period_s: float) -> str:
    errors = []
    for seed in range(SIMULATED_SETS):
        random = np.random.default_rng(seed)
        movement = exercise.movement(seed)
        done = exercise.exercise_set(movement, repetitions, period_s, random, 1.4, 23)
        parts = exercise.handling(5, random), done, exercise.handling(5, random)
        errors.append(f"{_count(np.concatenate(parts)) - repetitions:+}")
    return " ".join(errors)


def long() -> None:
    lengths = 50, 100, 300
    print_table(
        ("Seconds each, at first", *(f"Errors in {length}" for length in lengths)),
        (
            (str(period_s), *(_simulated_errors(length, period_s) for length in lengths))
            for period_s in (0.5, 1, 2.5, 5)
        ),
    )
    errors = list(_joined_errors())
    row = len(errors), f"{np.median(errors):.1%}", f"{np.mean(errors):.1%}"
    print_table(("Joined sets", "Median error", "Mean error"), [row])


def idle() -> None:
    """The constants were chosen on the people with odd numbers."""
    chores = _load(CHORES).only(CHORE_LABELS)
    held_out = [recording for recording in chores if int(recording.subject[1:]) % 2 == 0]
    counts = _counts(held_out)
    rows = []
    for label in CHORE_LABELS:
        found = np.array([counts[each.name] for each in held_out if each.label == label])
        rows.append((label, len(found), f"{np.mean(found == 0):.0%}", f"{found.mean():.1f}"))
    print_table(("80 s of", "Recordings", "That count 0", "Mean count"), rows)


def cost() -> None:
    rows = []
    for sensor_hz in 25, 100, 12.5:
        found = harembed.profile("reps", sensor_rate=sensor_hz)
        sizes = found.flash_bytes, found.ram_bytes, found.stages["feed"], found.stages["count"]
        rows.append((str(sensor_hz), *sizes, found.mismatches))
    print_table(("Sensor, Hz", "Flash", "RAM", "Feeding a hop", "A count", "Mismatches"), rows)


def main() -> None:
    parts = {part.__name__: part for part in (recorded, long, idle, cost)}
    for name in sys.argv[1:] or parts:
        parts[name]()


if __name__ == "__main__":
    main()
