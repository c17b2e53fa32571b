"""One label for a whole episode of any length, in bounded memory."""

from dataclasses import dataclass, replace

import numpy as np

from harembed.arrays import Int16s, Ints
from harembed.classifiers.base import Classifier
from harembed.classifiers.decision import UNKNOWN, Decisions
from harembed.fields import Byte, Frozen, Index
from harembed.pipeline.plan import Plan
from harembed.pipeline.rows import Rows
from harembed.pipeline.stage import Role, Stage, Step, for_each_recording
from harembed_codegen.program import Fragment

MOST_WINDOWS = 1 << 20
BUCKETS = 32


class Halves(Frozen):
    """Two classes that differ only in order, as a lift's ride up and down do. Windows of both are
    labelled `falling`. An episode is `rising` if the feature is higher in its second half."""

    feature: Index
    falling: Byte
    rising: Byte


class Episode:
    """Made by `Model.episode`. Public: `add` and `label`."""

    def __init__(self, classes: int, halves: Halves | None) -> None:
        self._halves = halves
        self._votes = np.zeros(classes, dtype=np.int64)
        self._buckets = np.zeros(BUCKETS, dtype=np.int64)
        self._windows = 0

    def add(self, decisions: Decisions, rows: Ints | slice = slice(None)) -> None:
        """Take these rows of the result of `Model.classify`. Windows with no label do not vote."""
        room = slice(MOST_WINDOWS - self._windows)
        labels = decisions.labels[rows][room]
        self._votes += decisions.shares[rows][room][labels >= 0].sum(axis=0)
        if self._halves and decisions.features is not None:
            self._add_to_halves(decisions.features[rows][room, self._halves.feature])
        self._windows += len(labels)

    def label(self) -> int:
        """The class with the highest sum of probabilities so far; -1 if there is none."""
        winner = int(self._votes.argmax()) if self._votes.any() else UNKNOWN
        if self._halves and winner == self._halves.falling and self._rose():
            return self._halves.rising
        return winner

    def _add_to_halves(self, values: Int16s) -> None:
        bits = _bucket_bits(self._windows + len(values))
        merged = np.zeros(BUCKETS, dtype=np.int64)
        np.add.at(merged, np.arange(BUCKETS) >> (bits - _bucket_bits(self._windows)), self._buckets)
        np.add.at(merged, (self._windows + np.arange(len(values))) >> bits, values)
        self._buckets = merged

    def _rose(self) -> bool:
        """A middle bucket is left out. Only the last bucket can be short."""
        bits = _bucket_bits(self._windows)
        used = ((self._windows - 1) >> bits) + 1
        half = used // 2
        first, last = int(self._buckets[:half].sum()), int(self._buckets[used - half : used].sum())
        return last * (half << bits) > first * ((half << bits) - (used << bits) + self._windows)


@dataclass(frozen=True)
class EpisodeStage(Stage):
    """To the runner, each recording is an episode."""

    classifier: Classifier
    classes: int
    halves: Halves | None

    name = "episode"
    role = Role.SUM_UP
    verified = ("the episode's label",)

    def start(self) -> Step:
        of_recording = for_each_recording(lambda: Episode(self.classes, self.halves))

        def sum_up(rows: Rows) -> Rows:
            labels, decisions = np.empty(len(rows), np.int64), rows.decisions
            for at, recording in enumerate(rows.recordings.tolist()):
                episode = of_recording(recording)
                episode.add(decisions, slice(at, at + 1))
                labels[at] = episode.label()
            return replace(rows, episode_labels=labels)

        return sum_up

    def verified_values(self, rows: Rows) -> list[Ints]:
        return [rows.episode_labels]

    def lower(self, plan: Plan) -> Fragment:
        """`vote` adds what the array `scores` says, which it may overwrite, to `votes`."""
        votes = replace(plan.site.scores, name="votes")
        values = {
            "halves": dict(self.halves) if self.halves else None,
            "vote": self.classifier.lower_pooling(plan.site, votes, 1),
        }
        return Fragment(
            self.name,
            values,
            functions=["episode_init", "episode_add", "episode_label"],
            objects=["episode"],
            follows={"episode_add": ["episode", "recogniser", "result"]},
        )


def _bucket_bits(windows: int) -> int:
    """A bucket sums 2^this windows: the least that lets so many windows fit."""
    return (max(windows - 1, 0) // BUCKETS).bit_length()
