"""A tree of classes, with a classifier at each node."""

from collections.abc import Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from harembed.arrays import Bools, Int16s, Ints
from harembed.classifiers.base import Classifier, widened
from harembed.classifiers.decision import Decisions
from harembed.classifiers.pool import SingleOrPool
from harembed.classifiers.site import Site
from harembed.fields import Byte, Inputs, check_inputs, check_limit, require
from harembed.limits import MAX_CLASSES, MAX_LEVELS
from harembed_codegen.program import Array, Assign, Call, ItemAt, ScoreAt, Step, Switch

ROOT = "root"


class Hierarchy(Classifier):
    """`classifier` chooses among the branches by its probabilities: each is a class or a further
    node. The scores are the last node's probabilities for its classes, and 0 for all others."""

    kind: Literal["hierarchy"] = "hierarchy"
    inputs: Inputs
    classifier: SingleOrPool
    branches: Annotated[list["Byte | Hierarchy"], Field(min_length=2, max_length=MAX_CLASSES)]

    @property
    def inner(self) -> dict[int, "Hierarchy"]:
        """The branches that are further nodes, by their place."""
        return {
            at: branch for at, branch in enumerate(self.branches) if not isinstance(branch, int)
        }

    def nodes(self, level: int = 1) -> Iterator[tuple["Hierarchy", int]]:
        yield self, level
        for branch in self.inner.values():
            yield from branch.nodes(level + 1)

    def check(self, features: int, classes: int) -> None:
        named = []
        for node, level in self.nodes():
            check_limit(level, "levels in the hierarchy", MAX_LEVELS)
            check_inputs(node.inputs, features)
            node.classifier.check(len(node.inputs), len(node.branches))
            named += [branch for branch in node.branches if isinstance(branch, int)]
        require(len(set(named)) == len(named), "two branches name one class")
        require(max(named) < classes, "a branch names a class that is not there")

    def decide(self, features: Int16s, classes: int) -> Decisions:
        scores, _ = self.follow(features, classes)
        return Decisions.of(scores, scores)

    def follow(self, features: Int16s, classes: int) -> tuple[Ints, Bools]:
        """The scores, and which features lie on each window's path."""
        shares = self.classifier.decide(features[:, self.inputs], len(self.branches)).shares
        chosen = shares.argmax(axis=1)
        scores = np.zeros((len(features), classes), dtype=np.int64)
        read = np.zeros(features.shape, dtype=bool)
        for at, branch in enumerate(self.branches):
            if isinstance(branch, int):
                scores[:, branch] = shares[:, at]
        for at, branch in self.inner.items():
            rows = chosen == at
            scores[rows], read[rows] = branch.follow(features[rows], classes)
        read[:, self.inputs] = True
        return scores, read

    def first_weights(self, features: int) -> Ints | None:
        """Several nodes each measure other features, so no two windows could be compared."""
        weights = None if self.inner else self.classifier.first_weights(len(self.inputs))
        return widened(weights, self.inputs, features)

    def describe(self) -> str:
        nodes = [node.classifier.describe() for node, _ in self.nodes()]
        return f"hierarchy ({'; '.join(nodes)})" if len(nodes) > 1 else nodes[0]

    def suits_code(self) -> bool:
        return all(node.classifier.suits_code() for node, _ in self.nodes())

    def lower_scores(self, site: Site) -> Iterator[Step]:
        yield from site.cleared()
        yield from self._lower_node(site, ROOT)

    def lower_choice(self, site: Site, name: str) -> tuple[list[Step], Array, Call]:
        """Steps to the probability of each branch; their array; and the index of the best."""
        steps, shares = self.classifier.lower_shares(site, name, self.inputs, len(self.branches))
        return steps, shares, Call("decision", "best", (shares, shares.length))

    def _lower_node(self, site: Site, name: str) -> Iterator[Step]:
        steps, shares, best = self.lower_choice(site, name)
        inner = {
            at: list(node._lower_node(site, f"{name}_{at}")) for at, node in self.inner.items()
        }
        of_leaves = [
            Assign(ScoreAt(site.scores, branch), ItemAt(shares, at))
            for at, branch in enumerate(self.branches)
            if isinstance(branch, int)
        ]
        yield from steps
        yield from [Switch(best, inner, of_leaves)] if inner else of_leaves
