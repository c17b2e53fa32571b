"""The score that a wearer sees: what was on show against what was true, moment by moment."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from harembed.arrays import Floats, Ints
from harembed.classifiers.decision import UNKNOWN
from harembed.evaluation.uncertainty import interval, mean_recall_of


class Course(NamedTuple):
    """Labels over time: each holds from its moment until the next one's."""

    from_s: Floats
    labels: Ints

    def at(self, times_s: Floats) -> Ints:
        """Unknown before the first."""
        places = np.searchsorted(self.from_s, times_s, side="right")
        return np.asarray(np.append(UNKNOWN, self.labels)[places])


@dataclass(frozen=True)
class Timeline:
    """Of one recording, or of several that were spliced. Its time leaves out any gaps. Labels index
    `classes`, and the truth is -1 where it has no label."""

    subject: str
    classes: tuple[str, ...]
    seconds: float
    truth: Course
    labels: Course
    activities: Course | None
    """None where the labels are events, which no tracker follows."""
    spliced: bool = False

    def compared(self, shown: Course) -> "Comparison":
        return compare(self.truth, shown, self.seconds, len(self.classes))

    @property
    def strips(self) -> dict[str, Course]:
        if self.activities is None:
            return {"Gestures made": self.truth, "Events": self.labels}
        return {"Truth": self.truth, "Each window": self.labels, "Steady activity": self.activities}


@dataclass(frozen=True)
class ClassSeconds:
    true: float
    shown: float


@dataclass(frozen=True)
class OverTime:
    """Of the steady activity, from each recording's first label on, and only where the truth is
    known. `spliced` says that recordings were joined, since they held no changes."""

    mean_recall: float
    """The mean over the classes of the share of their time that is right."""
    mean_recall_interval: list[float] | None
    """At 95%, over subjects; None for a single one."""
    delay_s: float | None
    """The median from a true change until it shows. One that never does counts its whole length."""
    changes: int
    true_changes: int
    false_changes: int
    """All but the first, within each true activity, that arrives at it."""
    missed: int
    """True changes that never showed."""
    untimed_changes: int
    """True changes that came in time with no label. Their delay counts from the end of it."""
    recall: dict[str, float]
    seconds: dict[str, ClassSeconds]
    spliced: bool

    @property
    def is_delay_understated(self) -> bool:
        return 2 * self.untimed_changes >= self.true_changes > 0

    def in_words(self) -> str:
        if self.delay_s is None:
            return "There is no change of activity in this data, so no delay was measured."
        if self.is_delay_understated:
            return (
                f"An activity typically shows {self.delay_s:.1f} s after its label begins. A "
                f"wearer waits longer: {self.untimed_changes:,} of the {self.true_changes:,} "
                "changes come in time that has no label or was left out, which is not counted."
            )
        late = (
            f"A change of activity typically shows {self.delay_s:.1f} s late, and activities "
            "shorter than that are mostly missed."
        )
        if not self.spliced:
            return late
        return (
            f"{late} Recordings were joined end to end to measure this. Real changes are less "
            "tidy, and a wearer who changes more often than these do will see a lower score."
        )


@dataclass(frozen=True)
class ChangeScores:
    false_changes: int
    missed: int
    delay_s: float | None


@dataclass(frozen=True)
class Steadiness:
    """What the tracker gains and costs: the labels of `windows` beside its `events`."""

    true_changes: int
    windows: ChangeScores
    events: ChangeScores


class Comparison(NamedTuple):
    """Of a course with the truth. `seconds[truth, shown]` has a last column for no label."""

    seconds: Floats
    delays_s: Floats
    missed: int
    changes: int
    false_changes: int
    untimed_changes: int

    @classmethod
    def total(cls, several: Sequence["Comparison"]) -> "Comparison":
        seconds, delays_s, *counts = zip(*several, strict=True)
        return cls(np.sum(seconds, axis=0), np.concatenate(delays_s), *map(sum, counts))

    @property
    def recalls(self) -> Floats:
        """Of the classes that have any time."""
        true = self.seconds.sum(axis=1)
        return np.asarray(np.diag(self.seconds)[true > 0] / true[true > 0])

    @property
    def delay_s(self) -> float | None:
        return float(np.median(self.delays_s)) if len(self.delays_s) else None


def compare(truth: Course, shown: Course, seconds: float, classes: int) -> Comparison:
    """Time with no label is cut out of both."""
    first_s = shown.from_s[0] if len(shown.from_s) else seconds
    moments = np.union1d(truth.from_s, shown.from_s)
    moments = moments[(moments >= first_s) & (moments < seconds)]
    true, said, lengths = truth.at(moments), shown.at(moments), np.diff(moments, append=seconds)
    follows_no_label = np.append(False, true < 0)[:-1]
    columns = true, said, lengths, follows_no_label
    true, said, lengths, follows_no_label = (column[true >= 0] for column in columns)
    cells = true * (classes + 1) + np.where(said < 0, classes, said)
    matrix = np.bincount(cells, lengths, classes * (classes + 1)).reshape(classes, -1).astype(float)
    if not len(true):
        return Comparison(matrix, np.empty(0), 0, 0, 0, 0)

    # Nothing is on show at first, so the first activity to appear is no change.
    changed = (np.diff(said, prepend=said[0]) != 0) & (np.cumsum(said >= 0) - (said >= 0) > 0)
    starts = np.flatnonzero(np.diff(true, prepend=UNKNOWN))
    stops = np.append(starts[1:], len(true))
    right = np.append(np.flatnonzero(said == true), len(true))
    arrivals = np.minimum(right[np.searchsorted(right, starts)], stops)
    elapsed = np.append(0, np.cumsum(lengths))
    arrived = arrivals < stops
    return Comparison(
        seconds=matrix,
        delays_s=(elapsed[arrivals] - elapsed[starts])[1:],
        missed=int(np.sum(~arrived[1:])),
        changes=int(changed.sum()),
        false_changes=int(changed.sum() - changed[arrivals[arrived]].sum()),
        untimed_changes=int(follows_no_label[starts[1:]].sum()),
    )


def score_over_time(timelines: Sequence[Timeline]) -> OverTime | None:
    """None if no tracker followed any time that has a label."""
    by_subject = defaultdict(list)
    for line in timelines:
        if line.activities:
            by_subject[line.subject].append(line.compared(line.activities))
    subjects = [Comparison.total(comparisons) for comparisons in by_subject.values()]
    if not subjects or not (total := Comparison.total(subjects)).seconds.any():
        return None
    classes = timelines[0].classes
    true, shown = total.seconds.sum(axis=1).tolist(), total.seconds.sum(axis=0).tolist()
    present = [name for name, seconds in zip(classes, true, strict=True) if seconds]
    return OverTime(
        mean_recall=float(total.recalls.mean()),
        mean_recall_interval=interval(
            np.array([found.seconds for found in subjects]), mean_recall_of
        ),
        delay_s=total.delay_s,
        changes=total.changes,
        true_changes=len(total.delays_s),
        false_changes=total.false_changes,
        missed=total.missed,
        untimed_changes=total.untimed_changes,
        recall=dict(zip(present, total.recalls.tolist(), strict=True)),
        seconds={name: ClassSeconds(true[at], shown[at]) for at, name in enumerate(classes)},
        spliced=timelines[0].spliced,
    )


def steadiness(timelines: Sequence[Timeline]) -> Steadiness | None:
    steady = [line.compared(line.activities) for line in timelines if line.activities]
    if not steady:
        return None
    windows = Comparison.total([line.compared(line.labels) for line in timelines])
    both = windows, Comparison.total(steady)
    scores = (ChangeScores(found.false_changes, found.missed, found.delay_s) for found in both)
    return Steadiness(len(windows.delays_s), *scores)
