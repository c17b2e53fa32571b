"""What a framing learns from, and how it is judged."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, Self

from harembed.arrays import Int16s
from harembed.evaluation.crossval import Outcome
from harembed.evaluation.folds import Fold, Split
from harembed.evaluation.over_time import Timeline
from harembed.evaluation.verdicts import Verdicts
from harembed.models.model import Model
from harembed.models.table import FeatureTable
from harembed.recordings.recording import Dataset
from harembed.training.learner import Trained
from harembed.training.search.budget import Budget
from harembed.training.settings import Settings

Learn = Callable[[Sequence[FeatureTable]], Trained]


@dataclass(frozen=True)
class Examples(ABC):
    """They hold no recording that is on disk, so they can go to another process."""

    settings: Settings

    most_folds: ClassVar[int | None] = None
    refused_splits: ClassVar[tuple[Split, ...]] = ()

    @staticmethod
    @abstractmethod
    def prepared(dataset: Dataset, settings: Settings) -> tuple[Dataset, Settings]:
        """With the labels that a model is to learn."""

    @classmethod
    @abstractmethod
    def find(cls, dataset: Dataset, budget: Budget) -> Self:
        """In recordings that were prepared."""

    @staticmethod
    @abstractmethod
    def judge_recordings(model: Model, dataset: Dataset, classes: Sequence[str]) -> Verdicts:
        """What a trained model says of the examples in other recordings."""

    @staticmethod
    def follow_recordings(model: Model, dataset: Dataset, classes: Sequence[str]) -> list[Timeline]:
        """What its tracker shows of them, if it has one."""
        return []

    @abstractmethod
    def outlines(self) -> list[FeatureTable]:
        """For folds to deal out: a row for each example, in each framing that may be chosen."""

    @abstractmethod
    def split(self, fold: Fold) -> tuple[Self, Self]:
        """Those that the fold learns from, and those that it holds out."""

    @abstractmethod
    def tables(self) -> list[FeatureTable]:
        """To learn from, in each framing that may be chosen."""

    def train(self, tables: Sequence[FeatureTable], learn: Learn) -> Trained:
        """With any choices that are the framing's own, before and after `learn`."""
        return learn(tables)

    @abstractmethod
    def table_like(self, learnt: FeatureTable) -> FeatureTable:
        """A row for each example, with the framing and the features of that table."""

    @abstractmethod
    def judge(self, model: Model, classes: Sequence[str]) -> Verdicts: ...

    @abstractmethod
    def judge_turned(self, outcome: Outcome, dataset: Dataset, seed: int) -> Verdicts:
        """Those that the outcome's fold holds out, with the sensor turned at random."""

    @abstractmethod
    def timelines(self, outcome: Outcome, dataset: Dataset) -> Iterator[Timeline]:
        """Of what the outcome's fold holds out."""

    @abstractmethod
    def advice(self, dataset: Dataset) -> list[str]:
        """What the data lacks, whatever the score."""

    @abstractmethod
    def decisions(self, model: Model, outcomes: Sequence[Outcome]) -> list[str]:
        """What a user would not expect of the settings that they left open."""

    def to_draw(self, model: Model, most: int, points: int) -> dict[str, Int16s]:
        """By class: some examples that are worth laying over each other, at one length."""
        return {}
