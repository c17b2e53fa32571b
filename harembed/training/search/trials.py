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
    framings = _framing_scores(tables, budget) if len(tables) > 1 else {}
    best = max(framings, key=lambda choice: framings[choice].macro_f1).table if framings else 0

    folds = _folds(tables[best])
    results = run_all(_try_quick_kinds, [(best, fold, budget) for fold in folds])
    trials, untried = zip(*track(results, "Searching features", len(folds)), strict=True)
    quick = _scores(tables, trials)

    chosen, tasks = _worth_trying(_in_most(untried), quick), []
    for fold, proposed in zip(folds, untried, strict=True):
        if wanted := {choice: proposed[choice] for choice in chosen if choice in proposed}:
            tasks.append((fold, wanted, budget))
    slow = _scores(tables, track(run_all(_try_slow_kinds, tasks), "Searching models", len(tasks)))
    return _without_narrow_leads(framings | quick | slow)


def _framing_scores(tables: Sequence[FeatureTable], budget: Budget) -> dict[Choice, Candidate]:
    tasks = [(at, fold, budget) for at, table in enumerate(tables) for fold in _folds(table)]
    return _scores(tables, track(run_all(_try_first, tasks), "Searching windows", len(tasks)))


def _without_narrow_leads(scored: Mapping[Choice, Candidate]) -> dict[Choice, Candidate]:
    """A trial has fewer people and windows than the final model, which favours a discriminant over
    the blend that holds one. So it only wins by a clear lead."""
    errors = {choice: 1 - candidate.macro_f1 for choice, candidate in scored.items()}
    of_blend = min((errors[choice] for choice in scored if choice.kind == "blend"), default=0)

    def leads_narrowly(choice: Choice) -> bool:
        return choice.kind == "lda" and _CLEAR_LEAD * of_blend < errors[choice] <= of_blend

    return {choice: scored[choice] for choice in scored if not leads_narrowly(choice)}


def _worth_trying(slow: Sequence[Choice], quick: Mapping[Choice, Candidate]) -> list[Choice]:
    """Each kind on the best features that it fits beside; on all, where no quick kind has judged
    them. A network seldom beats the blend that holds one, so that is spared."""
    judged: dict[int, float] = defaultdict(float)
    for choice, candidate in quick.items():
        judged[choice.tier] = max(judged[choice.tier], candidate.macro_f1)
    chosen = [choice for choice in slow if choice.tier not in judged]
    for kind in _SLOW_KINDS:
        if of_kind := [choice for choice in slow if choice.kind == kind and choice.tier in judged]:
            chosen.append(max(of_kind, key=lambda choice: judged[choice.tier]))
    spared = [choice._replace(kind="network") for choice in slow if choice.kind == "blend"]
    return [choice for choice in chosen if choice not in spared]


def _folds(table: FeatureTable) -> list[_Fold]:
    """With too little to hold any out, what fits it best is all that can be known."""
    everything = np.ones(len(table), dtype=bool)
    return [_Fold(table, *rows) for rows in inner_folds(table) or [(everything, everything)]]


def _try_first(index: int, fold: _Fold, budget: Budget) -> Trials:
    """The first proposal that fits, in a linear kind if it may."""
    # Where instructions are short the framing matters most, and it takes care to judge it.
    most = _MOST_TRIAL_WINDOWS if budget.settings.instructions else _MOST_HASTY_WINDOWS
    train = fold.training(most)
    proposer = Proposer(train, budget, "framing")
    for number, tier in proposer.open_tiers():
        for kind in sorted(tier.kinds, key=lambda kind: kind not in _JUDGES):
            if proposal := proposer.largest(number, kind):
                return _try(fold, train, {Choice(index, number, kind): proposal.settings}, budget)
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
    slow = {choice: proposed[choice] for choice in proposed if choice.kind in _SLOW_KINDS}
    quick = {choice: proposed[choice] for choice in proposed if choice not in slow}
    return _try(fold, train, quick, budget), slow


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
        features = "1 feature" if len(model.features) == 1 else f"{len(model.features)} features"
        trials[choice] = _Trial(
            f"{choice.kind} on {features}",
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
        choice: _candidate(tables[choice.table], [fold[choice] for fold in folds if choice in fold])
        for choice in _in_most(folds)
    }


def _candidate(table: FeatureTable, trials: list[_Trial]) -> Candidate:
    truth = np.concatenate([trial.truth for trial in trials])
    labels = np.concatenate([trial.labels for trial in trials])
    typical = sorted(trials, key=lambda trial: trial.estimate)[len(trials) // 2]
    framing = f"{table.framing.window} at {table.framing.rate_hz}\N{NO-BREAK SPACE}Hz"
    if table.framing.average:
        framing += f", average of {table.framing.average}"
    score = macro_f1(truth, labels, len(table.labels.names))
    return Candidate(f"{typical.description}, {framing}", score, *typical.estimate)
