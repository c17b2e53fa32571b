"""Scores proposals on inner folds of the training subjects."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from harembed.arrays import Bools, Ints
from harembed.evaluation.folds import inner_folds
from harembed.evaluation.scores import macro_f1
from harembed.models.table import FeatureTable
from harembed.parallel import run_all
from harembed.pipeline.cost import Cost
from harembed.progress import track
from harembed.training.learner import Candidate, learn
from harembed.training.search.budget import Budget
from harembed.training.search.proposals import Proposer
from harembed.training.settings import Settings
from harembed.training.tuning import thinned

_MOST_TRIAL_WINDOWS, _MOST_HASTY_WINDOWS = 4000, 1500
_STARVED = 6
# Of the errors of a blend.
_CLEAR_LEAD = 0.85
_JUDGES = ("lda", "logistic")
_SLOW_KINDS = ("blend", "network", "forest")


class Choice(NamedTuple):
    """What a proposal is made from in any fold: indices into the tables and the tiers."""

    table: int
    tier: int
    kind: str


class _Fold(NamedTuple):
    table: FeatureTable
    seen: Bools
    held_out: Bools

    def training(self, most: int) -> FeatureTable:
        return self.table.take(thinned(np.flatnonzero(self.seen), self.table.labels.codes, most))


@dataclass(frozen=True)
class _Trial:
    description: str
    estimate: Cost
    truth: Ints
    labels: Ints


Trials = dict[Choice, _Trial]


def all_scores(tables: Sequence[FeatureTable], budget: Budget) -> dict[Choice, Candidate]:
    """One proposal for each framing is enough to choose the framing. Then the quick kinds choose
    the set of features on which the slow ones are tried."""
    several = enumerate(tables) if len(tables) > 1 else ()
    tasks = [(at, fold, budget) for at, table in several for fold in _folds(table)]
    framings = _scores(tables, track(run_all(_try_first, tasks), "Searching windows", len(tasks)))
    best = max(framings, key=lambda one: framings[one].macro_f1).table if framings else 0

    folds = _folds(tables[best])
    tried = run_all(_try_quick_kinds, [(best, fold, budget) for fold in folds])
    trials, untried = zip(*track(tried, "Searching features", len(folds)), strict=True)
    quick = _scores(tables, trials)
    chosen = _worth_trying(_in_most(untried), quick)
    slow = [{one: own[one] for one in chosen if one in own} for own in untried]
    rest = [(fold, own, budget) for fold, own in zip(folds, slow, strict=True) if own]
    results = track(run_all(_try_slow_kinds, rest), "Searching models", len(rest))
    scored = framings | quick | _scores(tables, results)
    return _without_narrow_leads(scored)


def _without_narrow_leads(scored: Mapping[Choice, Candidate]) -> dict[Choice, Candidate]:
    """A trial has fewer people and windows than the final model, which favours a discriminant over
    the blend that holds one. So it only wins by a clear lead."""
    blends = [1 - own.macro_f1 for one, own in scored.items() if one.kind == "blend"]
    error = min(blends, default=0)
    return {
        one: own
        for one, own in scored.items()
        if one.kind != "lda" or not _CLEAR_LEAD * error < 1 - own.macro_f1 <= error
    }


def _worth_trying(slow: Sequence[Choice], quick: Mapping[Choice, Candidate]) -> list[Choice]:
    """Each kind on the best features that it fits beside; on all, where no quick kind has judged
    them. A network seldom beats the blend that holds one, so that is spared."""
    judged: dict[int, float] = defaultdict(float)
    for choice, candidate in quick.items():
        judged[choice.tier] = max(judged[choice.tier], candidate.macro_f1)
    chosen = [one for one in slow if one.tier not in judged]
    for kind in _SLOW_KINDS:
        own = [one for one in slow if one.kind == kind and one.tier in judged]
        chosen += sorted(own, key=lambda one: -judged[one.tier])[:1]
    return [
        one for one in chosen if one.kind != "network" or one._replace(kind="blend") not in slow
    ]


def _folds(table: FeatureTable) -> list[_Fold]:
    """With too little to hold any out, what fits it best is all that can be known."""
    everything = np.ones(len(table), dtype=bool)
    return [_Fold(table, *rows) for rows in inner_folds(table) or [(everything, everything)]]


def _try_first(index: int, fold: _Fold, budget: Budget) -> Trials:
    """The first proposal that fits with a fair part of its features, in a linear kind if it may."""
    # Where instructions are short the framing matters most, and it takes care to judge it.
    most = _MOST_TRIAL_WINDOWS if budget.settings.instructions else _MOST_HASTY_WINDOWS
    train = fold.training(most)
    proposer = Proposer(train, budget, "framing")
    for number, tier in proposer.open_tiers():
        if _STARVED * len(proposer.columns(number)) >= min(tier.count, len(fold.table.features)):
            for kind in sorted(tier.kinds, key=lambda kind: kind not in _JUDGES):
                if proposal := proposer.largest(number, kind):
                    proposed = {Choice(index, number, kind): proposal.settings}
                    return _try(fold, train, proposed, budget)
    return {}


def _try_quick_kinds(
    index: int, fold: _Fold, budget: Budget
) -> tuple[Trials, dict[Choice, Settings]]:
    """Also the proposals of the slow ones."""
    train = fold.training(_MOST_TRIAL_WINDOWS)
    proposer = Proposer(train, budget, "trial")
    proposed = {
        Choice(index, number, kind): proposal.settings
        for number, tier in proposer.open_tiers()
        for kind in tier.kinds
        if (proposal := proposer.largest(number, kind))
    }
    slow = {one: proposed.pop(one) for one in list(proposed) if one.kind in _SLOW_KINDS}
    return _try(fold, train, proposed, budget), slow


def _try_slow_kinds(fold: _Fold, proposed: Mapping[Choice, Settings], budget: Budget) -> Trials:
    return _try(fold, fold.training(_MOST_TRIAL_WINDOWS), proposed, budget)


def _try(
    fold: _Fold, train: FeatureTable, proposed: Mapping[Choice, Settings], budget: Budget
) -> Trials:
    test, trials = fold.table.take(fold.held_out), {}
    for choice, settings in proposed.items():
        # One weak classifier, which the still stage refuses, must not end the search.
        model = learn(train, settings.model_copy(update={"still": None})).model
        # Windows that `unknown` would withhold say nothing of the classifier.
        said = model.classifier.decide(test.columns(model.features), len(model.classes))
        used = len(model.features)
        trials[choice] = _Trial(
            f"{choice.kind} on {used} feature{'s' * (used > 1)}",
            budget.estimate(train, model.parsed_features, settings.model.hyperparameters),
            fold.table.labels.codes[fold.held_out],
            model.labels_among(fold.table.labels.names)[said.labels],
        )
    return trials


def _in_most(folds: Sequence[Mapping[Choice, object]]) -> list[Choice]:
    """The choices that fit in every inner fold; or, if there are none, in the most."""
    counts = Counter(choice for fold in folds for choice in fold)
    return [choice for choice, count in counts.items() if count == max(counts.values())]


def _scores(tables: Sequence[FeatureTable], results: Iterable[Trials]) -> dict[Choice, Candidate]:
    folds = list(results)
    return {
        one: _candidate(tables[one.table], [fold[one] for fold in folds if one in fold])
        for one in _in_most(folds)
    }


def _candidate(table: FeatureTable, trials: list[_Trial]) -> Candidate:
    truth = np.concatenate([trial.truth for trial in trials])
    labels = np.concatenate([trial.labels for trial in trials])
    typical = sorted(trials, key=lambda trial: trial.estimate)[len(trials) // 2]
    framing = f"{table.framing.window} at {table.framing.rate_hz}\N{NO-BREAK SPACE}Hz"
    framing += f", average of {table.framing.average}" * bool(table.framing.average)
    score = macro_f1(truth, labels, len(table.labels.names))
    return Candidate(f"{typical.description}, {framing}", score, *typical.estimate)
