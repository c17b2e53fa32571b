"""The settings that a search proposes: sets of features, and kinds and sizes of classifier.

A proposal only fills in what the user left open, and the learner fits it as any other settings.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from harembed.arrays import Floats, Ints
from harembed.classifiers.kinds import KINDS
from harembed.classifiers.linear import has_spread
from harembed.features.feature import Feature
from harembed.models.table import FeatureTable
from harembed.pipeline.cost import Cost
from harembed.stages.unknown import VIGOUR
from harembed.training.classifier_settings import DEFAULT_FEATURES, ClassifierSettings
from harembed.training.detector import described_by
from harembed.training.learner import learn
from harembed.training.search.affordable import Care, affordable, on_few_channels
from harembed.training.search.budget import Budget
from harembed.training.selection import importances, most_important, ranking, selected
from harembed.training.settings import Settings
from harembed.training.tables import for_classifier
from harembed.training.tuning import Tuner


class Proposal(NamedTuple):
    settings: Settings
    estimate: Cost


@dataclass(frozen=True)
class Tier:
    """Up to `count` features, chosen to leave room for a classifier of `room`; then each of `kinds`
    on them, as large as fits."""

    count: int
    room: Mapping[str, Any]
    kinds: tuple[str, ...]
    few_channels: bool = False
    wider: bool = False
    """Whether it is only worth trying if the tier before it could afford all its features."""


_FEW_CHANNELS = Tier(80, {"kind": "lda"}, ("lda", "logistic"), few_channels=True)
_TIERS = (
    Tier(56, {"kind": "network", "hidden": 24}, ("blend", "network", "lda", "logistic")),
    Tier(96, {"kind": "network", "hidden": 16}, ("blend", "lda", "logistic"), wider=True),
    Tier(160, {"kind": "network", "hidden": 32}, ("blend", "network", "lda"), wider=True),
    Tier(20, {"kind": "logistic"}, ("logistic", "tree")),
    Tier(1, {"kind": "threshold"}, ("threshold",)),
)


def _tiers(budget: Budget, offered: int) -> list[Tier]:
    """For a choice among so many features."""
    allowed = tuple(option.hyperparameters.kind for option in budget.searched)
    if count := budget.settings.model.fixed_count(offered):
        return [Tier(count, {}, allowed)]
    tiers = (_FEW_CHANNELS, *_TIERS) if budget.settings.instructions else _TIERS
    return [_restricted(tier, allowed) for tier in tiers]


def _restricted(tier: Tier, allowed: tuple[str, ...]) -> Tier:
    """To the allowed kinds; if it has none of them, to the smallest."""
    kinds = tuple(kind for kind in tier.kinds if kind in allowed) or allowed[-1:]
    if len(allowed) > 1 and tier.room["kind"] in allowed:
        return replace(tier, kinds=kinds)
    # Many features deserve more than the smallest classifier.
    ladder = KINDS[kinds[-1]].ladder
    size = ladder[len(ladder) * 2 // 3] if tier.count > DEFAULT_FEATURES else ladder[-1]
    return replace(tier, kinds=kinds, room={"kind": kinds[-1], **size})


def chooses_features(wanted: ClassifierSettings) -> bool:
    """Whether a search may weigh features by their cost. If not, `select` and `keep` decide."""
    return wanted.select == "importance" and not wanted.keep


def cheapest(table: FeatureTable, budget: Budget) -> tuple[Cost, int]:
    """The cost of the smallest classifier on one feature, and that feature's column."""
    how = _smallest(budget).hyperparameters
    costs = [budget.estimate(table, [feature], how) for feature in table.features]
    column = min(range(len(costs)), key=lambda at: budget.strain(costs[at]))
    return costs[column], column


def _smallest(budget: Budget) -> ClassifierSettings:
    last = budget.searched[-1]
    return last.filled(**KINDS[last.hyperparameters.kind].ladder[-1])


class Proposer:
    """Turns a tier and a kind into settings that fit, learning only from its table."""

    def __init__(self, table: FeatureTable, budget: Budget, care: Care = "model") -> None:
        self._whole, self._care = table, care
        self.table = table = for_classifier(table, budget.settings)
        self._budget = budget
        self._wanted, self._seed = budget.settings.model, budget.settings.seed
        self._offered = np.arange(len(table.features))
        self._tuner = Tuner(table, table.labels.codes, self._seed)
        self._columns: dict[int, Ints] = {}
        self._tiers = _tiers(budget, len(self._offered))

    def open_tiers(self) -> Iterator[tuple[int, Tier]]:
        """Those that are worth trying, with their places."""
        filled = False
        for number, tier in enumerate(self._tiers):
            if filled or not tier.wider:
                yield number, tier
                filled = len(self.columns(number)) == tier.count

    def columns(self, tier: int) -> Ints:
        """The features of the tier at this place; none if none fit."""
        if tier not in self._columns:
            self._columns[tier] = self._choose(self._tiers[tier])
        return self._columns[tier]

    def _detector(self) -> Proposal:
        """For one class: the most features that fit, or else one."""
        wanted = self._wanted.model_copy(update={"kind": "logistic"})
        for count in range(wanted.max_features or DEFAULT_FEATURES, 0, -1):
            fewer = wanted.model_copy(update={"max_features": count})
            features = self._features(described_by(self.table, fewer, self._offered))
            estimate = self._budget.estimate(self.table, features, fewer.hyperparameters)
            if not self._budget.excess(estimate):
                break
        return Proposal(self._budget.settings.model_copy(update={"model": fewer}), estimate)

    def largest(self, tier: int, kind: str) -> Proposal | None:
        """The largest classifier of this kind that fits beside the tier's features."""
        if len(self.table.labels.names) == 1:
            detector = self._detector()
            return None if self._budget.excess(detector.estimate) else detector
        if kind == "lda" and not has_spread(self.table.labels.codes):
            return None
        columns = self.columns(tier)
        if not len(columns):
            return None
        for size in KINDS[kind].ladder:
            proposal = self._proposal(self._wanted.filled(kind=kind, **size), columns)
            if not self._budget.excess(proposal.estimate):
                return proposal
        return None

    def smallest(self) -> Proposal:
        """Whether it fits or not."""
        if len(self.table.labels.names) == 1:
            return self._detector()
        wanted = _smallest(self._budget)
        if chooses_features(wanted):
            return self._proposal(wanted, np.array([cheapest(self.table, self._budget)[1]]))
        fewest = wanted.model_copy(update={"max_features": 1})
        return self._proposal(wanted, selected(self._tuner, fewest, self._offered))

    @cached_property
    def _worth(self) -> Floats:
        if chooses_features(self._wanted):
            return importances(
                self.table.values, self.table.labels.codes, self._seed, self._care != "model"
            )
        return ranking(self._tuner, self._wanted, self._offered)

    def _choose(self, tier: Tier) -> Ints:
        if self._wanted.fixed_count(len(self._offered)):
            return selected(self._tuner, self._wanted.filled(kind=tier.kinds[0]), self._offered)
        room = self._wanted.filled(**tier.room).hyperparameters
        count = min(tier.count, self._wanted.max_features or tier.count)

        def excess(features: Sequence[Feature]) -> float:
            return self._budget.excess(self._budget.estimate(self.table, features, room))

        if not chooses_features(self._wanted):
            while count and excess(self._features(most_important(self._worth, count))):
                count -= 1
            return most_important(self._worth, count)
        if tier.few_channels:
            return on_few_channels(self.table, self._worth, count, excess)
        return affordable(self.table, self._worth, count, excess, self._seed, self._care)

    def _features(self, columns: Ints) -> list[Feature]:
        return [self.table.features[column] for column in columns.tolist()]

    def _proposal(self, wanted: ClassifierSettings, columns: Ints) -> Proposal:
        settings = self._budget.settings
        if settings.unknown and chooses_features(wanted) and not wanted.max_features:
            # It is paid for, so the classifier may as well read it.
            columns = np.union1d(columns, self.table.names.index(VIGOUR))
        features = self._features(columns)
        named = wanted.model_copy(update={"features": list(map(str, features)), "select": "none"})
        settings = settings.model_copy(update={"model": named})
        estimate = self._budget.estimate(self.table, features, wanted.hyperparameters)
        if wanted.fixed_count(len(self._offered)) and self._budget.excess(estimate):
            # A tree or a sparse model reads only some of what it is made to keep.
            read = learn(self._whole, settings).model.parsed_features
            estimate = self._budget.estimate(self.table, read, wanted.hyperparameters)
        return Proposal(settings, estimate)
