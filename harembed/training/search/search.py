"""Trains the proposal that scored best, and confirms that it fits."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from harembed.errors import InputError
from harembed.models.model import Model
from harembed.models.table import FeatureTable
from harembed.pipeline.cost import Cost
from harembed.training.learner import Candidate, Trained, learn
from harembed.training.search.budget import Budget
from harembed.training.search.proposals import Proposal, Proposer
from harembed.training.search.trials import Choice, all_scores

Measure = Callable[[Model], Cost]

_MOST_CORRECTIONS = 12


def search(
    tables: Sequence[FeatureTable], budget: Budget, measure: Measure | None = None
) -> Trained:
    """With `measure`, the winner is confirmed by a real build; otherwise estimates decide."""
    if len(tables[0].labels.names) == 1:  # No score tells one detector from another.
        scored, ranked = {}, [Choice(at, 0, "") for at in range(len(tables))]
    else:
        scored = all_scores(tables, budget)
        ranked = sorted(scored, key=lambda choice: _best_first(scored[choice]))

    planned = budget
    for _ in range(_MOST_CORRECTIONS):
        if not (best := next(_still_fitting(ranked, tables, planned), None)):
            break
        winner, proposal = best
        table = tables[winner.table]
        trained = planned.laid_out(table, learn(table, proposal.settings))
        measured = measure(trained.model) if measure else proposal.estimate
        if not any(budget.overshoots(measured)):
            candidates = [
                replace(scored[choice], chosen=choice == winner) for choice in ranked if scored
            ]
            return replace(trained, candidates=candidates)
        planned = planned.corrected(proposal.estimate, measured)
    return _smallest(tables, budget, measure)


def _best_first(candidate: Candidate) -> tuple[float, int]:
    """Of those that score alike, the smallest."""
    return -round(candidate.macro_f1, 3), candidate.flash_bytes


def _smallest(tables: Sequence[FeatureTable], budget: Budget, measure: Measure | None) -> Trained:
    """The cheapest model there is. If even that does not fit, the error says what it needs."""
    options = [(Proposer(table, budget).smallest(), table) for table in tables]
    proposal, table = min(options, key=lambda option: budget.strain(option[0].estimate))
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


def _still_fitting(
    ranked: Sequence[Choice], tables: Sequence[FeatureTable], budget: Budget
) -> Iterator[tuple[Choice, Proposal]]:
    """Those that still fit when all the subjects choose their features."""
    proposers = [Proposer(table, budget) for table in tables]
    for choice in ranked:
        if proposal := proposers[choice.table].largest(choice.tier, choice.kind):
            yield choice, proposal
