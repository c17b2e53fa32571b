"""Scores each proposal on inner folds of the training subjects, and trains the best."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from harembed.arrays import Bools, Ints
from harembed.device.profile.cost import Cost
from harembed.errors import InputError
from harembed.evaluation.folds import inner_folds
from harembed.evaluation.scores import macro_f1
from harembed.features.table import FeatureTable
from harembed.models.model import Model
from harembed.parallel import run_all
from harembed.progress import track
from harembed.training.learner import Candidate, Trained, learn
from harembed.training.search.budget import Budget
from harembed.training.search.proposals import Proposal, Proposer
from harembed.training.tuning import thinned

Measure = Callable[[Model], Cost]

_MOST_TRIAL_WINDOWS, _MOST_HASTY_WINDOWS = 4000, 1500
_MOST_CORRECTIONS = 12
_STARVED = 6


class _Choice(NamedTuple):
    """What a proposal is made from in any fold: indices into the tables and the tiers."""

    table: int
    tier: int
    kind: str


@dataclass(frozen=True)
class _Trial:
    description: str
    estimate: Cost
    truth: Ints
    labels: Ints


def search(
    tables: Sequence[FeatureTable], budget: Budget, measure: Measure | None = None
) -> Trained:
    """With `measure`, the winner is confirmed by a real build; otherwise estimates decide."""
    if len(tables[0].labels.names) == 1:  # No score tells one detector from another.
        scored, ranked = {}, [_Choice(at, 0, "") for at in range(len(tables))]
    else:
        scored = _all_scores(tables, budget)
        ranked = sorted(
            scored, key=lambda one: (-round(scored[one].macro_f1, 3), scored[one].flash_bytes)
        )

    planned = budget
    for _ in range(_MOST_CORRECTIONS):
        if not (best := next(_still_fitting(ranked, tables, planned), None)):
            break
        choice, proposal = best
        table = tables[choice.table]
        trained = planned.laid_out(table, learn(table, proposal.settings))
        measured = measure(trained.model) if measure else proposal.estimate
        if not any(budget.overshoots(measured)):
            candidates = [replace(scored[one], chosen=one == choice) for one in ranked if scored]
            return replace(trained, candidates=candidates)
        planned = planned.corrected(proposal.estimate, measured)
    return _smallest(tables, budget, measure)


def _smallest(tables: Sequence[FeatureTable], budget: Budget, measure: Measure | None) -> Trained:
    """The cheapest model there is. If even that does not fit, the error says what it needs."""
    options = [(Proposer(table, budget).smallest(), table) for table in tables]
    proposal, table = min(options, key=lambda one: budget.strain(one[0].estimate))
    trained = budget.laid_out(table, learn(table, proposal.settings))
    needs = budget.needs(proposal.estimate)
    if measure:
        needs = Cost(*map(max, needs, measure(trained.model)))
    if not any(budget.overshoots(needs)):
        return trained
    raise InputError(
        f"No model with these settings fits this budget on {budget.settings.mcu}. The smallest "
        f"budget that would do is {budget.flags(needs)}, for this: {trained.model.describe()}."
    )


def _all_scores(tables: Sequence[FeatureTable], budget: Budget) -> dict[_Choice, Candidate]:
    """One proposal for each framing is enough to choose the framing."""
    scored = _scores(tables, range(len(tables)), budget, thorough=False) if len(tables) > 1 else {}
    best_table = max(scored, key=lambda one: scored[one].macro_f1).table if scored else 0
    return scored | _scores(tables, [best_table], budget, thorough=True)


def _scores(
    tables: Sequence[FeatureTable], indices: Sequence[int], budget: Budget, thorough: bool
) -> dict[_Choice, Candidate]:
    """Of the choices that fit in every inner fold."""
    tasks = [
        (at, tables[at], *rows, budget, thorough) for at in indices for rows in _folds(tables[at])
    ]
    trials: dict[_Choice, list[_Trial]] = defaultdict(list)
    title = "Searching models" if thorough else "Searching windows"
    for tried in track(run_all(_try_proposals, tasks), title, len(tasks)):
        for choice, trial in tried.items():
            trials[choice].append(trial)
    most = max(map(len, trials.values()), default=0)
    return {
        one: _candidate(tables[one.table], own) for one, own in trials.items() if len(own) == most
    }


def _folds(table: FeatureTable) -> list[tuple[Bools, Bools]]:
    """With too little to hold any out, what fits it best is all that can be known."""
    everything = np.ones(len(table), dtype=bool)
    return inner_folds(table) or [(everything, everything)]


def _try_proposals(
    index: int, table: FeatureTable, seen: Bools, held_out: Bools, budget: Budget, thorough: bool
) -> dict[_Choice, _Trial]:
    """Every one; if not `thorough`, only the first that fits with a fair part of its features."""
    # Where instructions are short the framing matters most, and a simple model would misjudge it.
    hasty = not (thorough or budget.settings.instructions)
    most = _MOST_HASTY_WINDOWS if hasty else _MOST_TRIAL_WINDOWS
    train = table.take(thinned(np.flatnonzero(seen), table.labels.codes, most))
    test, proposer = table.take(held_out), Proposer(train, budget, "framing" if hasty else "trial")
    trials = {}
    filled = False
    for number, tier in enumerate(proposer.tiers):
        if tier.wider and not filled:
            continue
        count = len(proposer.columns(number))
        filled = count == tier.count
        if not thorough and _STARVED * count < min(tier.count, len(table.features)):
            continue
        for kind in tier.kinds[::-1] if hasty else tier.kinds:
            # A network takes long to fit, and seldom beats the blend that holds one.
            if kind == "network" and _Choice(index, number, "blend") in trials:
                continue
            if proposal := proposer.largest(number, kind):
                # One weak classifier, which the still stage refuses, must not end the search.
                unstaged = proposal.settings.model_copy(update={"still": None})
                model, how = learn(train, unstaged).model, proposal.settings.model
                used = len(model.features)
                # Windows that `unknown` would withhold say nothing of the classifier.
                said = model.classifier.decide(test.columns(model.features), len(model.classes))
                trials[_Choice(index, number, kind)] = _Trial(
                    f"{kind} on {used} feature{'s' * (used > 1)}",
                    budget.estimate(train, model.parsed_features, how.hyperparameters),
                    table.labels.codes[held_out],
                    model.labels_among(table.labels.names)[said.labels],
                )
                if not thorough:
                    return trials
    return trials


def _candidate(table: FeatureTable, trials: list[_Trial]) -> Candidate:
    truth = np.concatenate([trial.truth for trial in trials])
    labels = np.concatenate([trial.labels for trial in trials])
    typical = sorted(trials, key=lambda trial: trial.estimate)[len(trials) // 2]
    framing = f"{table.framing.window} at {table.framing.rate_hz}\N{NO-BREAK SPACE}Hz"
    framing += f", average of {table.framing.average}" * bool(table.framing.average)
    score = macro_f1(truth, labels, len(table.labels.names))
    return Candidate(f"{typical.description}, {framing}", score, *typical.estimate)


def _still_fitting(
    ranked: Sequence[_Choice], tables: Sequence[FeatureTable], budget: Budget
) -> Iterator[tuple[_Choice, Proposal]]:
    """Those that still fit when all the subjects choose their features."""
    proposers = [Proposer(table, budget) for table in tables]
    for choice in ranked:
        if proposal := proposers[choice.table].largest(choice.tier, choice.kind):
            yield choice, proposal
