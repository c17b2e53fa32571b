"""A model's steps, with the branches that spare a device needless features."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from harembed.classifiers.decision import UNKNOWN, Decisions
from harembed.classifiers.hierarchy import ROOT, Hierarchy
from harembed.classifiers.site import Layout, Site
from harembed.features.lower import measure_steps
from harembed.models.model import Model
from harembed.stages.adaptation import lower_adaptation
from harembed.stages.lesson import Lesson
from harembed_codegen.program import (
    DECISION,
    Assign,
    Call,
    Comment,
    ScoreAt,
    Step,
    Switch,
    features_array,
    scores_array,
)


class ModelSteps:
    def __init__(self, model: Model, layout: Layout) -> None:
        self._model = model
        self._features = model.parsed_features
        count, scores = len(model.features), scores_array(len(model.classes))
        layout = (model.layout or layout) if layout == "auto" else layout
        self._site = Site(features_array(count), range(count), scores, layout)

    def measure(self) -> Iterator[Step]:
        """Features off the path are left at 0. Finding the path runs a node's classifier, which
        `decide` then runs again."""
        model, features = self._model, self._site.features
        first = set(model.always_measured)
        if model.quiet or (isinstance(model.classifier, Hierarchy) and model.classifier.inner):
            yield Call("pool", "clear_features", (features, features.length))
        if model.quiet:
            yield from self._measured(first)
            yield Switch(model.quiet.lower(self._site), {0: list(self._measure_rest(first))})
        elif model.still:
            yield from self._measured(first := {model.still.feature})
            typical = [model.still.lower_typical(self._site)]
            yield Switch(model.still.lower_test(), {0: list(self._measure_rest(first)), 1: typical})
        else:
            yield from self._measure_rest(set())

    def decide(self, lesson: Lesson | None) -> list[Step]:
        model, site, classifier = self._model, self._site, self._model.classifier
        unknown = list(model.unknown.lower(site)) if model.unknown else []
        if lesson:
            adapted = lower_adaptation(lesson, site, classifier.fraction_bits())
            verdict = classifier.lower_verdict(site)
            steps = [*self._scores(), Comment("What the wearer has taught")]
            steps += (
                [Switch(adapted, {1: [verdict]}, [verdict, *unknown])]
                if unknown
                else [adapted, verdict]
            )
        elif model.still:
            steps = [*self._scores(), classifier.lower_verdict(site)]
            if unknown:  # Features from elsewhere may be still, yet not the typical ones.
                steps.append(Switch(model.still.lower_test(), {0: unknown}, self._if_withheld()))
        else:
            steps = [*classifier.lower_decision(site), *unknown]
        if model.background_label is not None:
            steps.append(Call("decision", "silence", (DECISION, model.background_label)))
        if not model.quiet:
            return steps
        quiet = [*site.cleared(), Call("decision", "decide_quiet", (DECISION,))]
        return [Switch(model.quiet.lower(site), {1: quiet}, steps)]

    def vote(self) -> Step:
        """Adds the probabilities behind `scores`, which it may overwrite, to an episode's
        `votes`."""
        votes = replace(self._site.scores, name="votes")
        return self._model.classifier.lower_pooling(self._site, votes, 1)

    def _scores(self) -> list[Step]:
        model, site = self._model, self._site
        steps = list(model.classifier.lower_scores(site))
        if not model.still:
            return steps
        scores = self._of_typical().scores[0].tolist()
        known = [Assign(ScoreAt(site.scores, at), one) for at, one in enumerate(scores)]
        return [Switch(model.still.lower_test(), {1: known}, steps)]

    def _of_typical(self) -> Decisions:
        assert self._model.still
        return self._model.first_opinion(np.array([self._model.still.typical], np.int16))

    def _if_withheld(self) -> list[Step]:
        """What the test for unknown does to a still window."""
        first = self._of_typical()
        if self._model.conclude(first, None).labels[0] != UNKNOWN:
            return []
        return [Call("decision", "silence", (DECISION, int(first.labels[0])))]

    def _measure_rest(self, known: set[int]) -> Iterator[Step]:
        classifier = self._model.classifier
        if isinstance(classifier, Hierarchy):
            yield from self._measure_node(classifier, ROOT, known, self._model.always_measured)
        else:
            yield from self._measured(set(range(len(self._features))) - known)

    def _measure_node(
        self, node: Hierarchy, name: str, known: set[int], also: Sequence[int] = ()
    ) -> Iterator[Step]:
        needed = {*node.inputs, *also}
        yield from self._measured(needed - known)
        inner = {
            at: list(self._measure_node(branch, f"{name}_{at}", known | needed))
            for at, branch in node.inner.items()
        }
        if inner:
            steps, _, best = node.lower_choice(self._site, name)
            yield from steps
            yield Switch(best, inner)

    def _measured(self, indices: Iterable[int]) -> list[Step]:
        return measure_steps({at: self._features[at] for at in sorted(indices)}, self._model.window)
