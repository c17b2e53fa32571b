"""What every stored classifier does: decide in Python, and lower itself to steps for a device.

A new one extends the class that says what its scores mean: one leaf, votes, or odds.
"""

from abc import abstractmethod
from collections.abc import Generator, Iterator, Sequence
from dataclasses import replace

import numpy as np

from harembed.arrays import Int16s, Ints
from harembed.classifiers.decision import Decisions, decide_odds, decide_votes
from harembed.classifiers.site import Site
from harembed.fields import Frozen
from harembed_codegen.program import DECISION, Array, Call, Comment, Step, TreeFunction, Value

LeafSteps = Generator[Step, None, TreeFunction | Call]


class Classifier(Frozen):
    """Unless a subclass says otherwise, its scores are probabilities from 0 to 255."""

    kind: str

    @abstractmethod
    def check(self, features: int, classes: int) -> None:
        """Raise ValueError unless a runtime can run this on so many features and classes."""

    @abstractmethod
    def decide(self, features: Int16s, classes: int) -> Decisions: ...

    @abstractmethod
    def describe(self) -> str:
        """Its kind and size in a few words."""

    @abstractmethod
    def lower_scores(self, site: Site) -> Iterator[Step]: ...

    def lower_decision(self, site: Site) -> Iterator[Step]:
        """Steps that set the scores, and the decision too."""
        yield from self.lower_scores(site)
        yield self.lower_verdict(site)

    def lower_verdict(self, site: Site) -> Call:
        """Sets the decision from the scores."""
        return self._call("decision", "decide", DECISION, site)

    def verdict(self, scores: Ints) -> Decisions:
        return Decisions.of(scores, scores)

    def suits_code(self) -> bool:
        """Whether it may be printed as code unasked."""
        return False

    def fraction_bits(self) -> int:
        """Of scores that are log2 odds; 0 for any others."""
        return 0

    def first_weights(self, features: int) -> Ints | None:
        """The weights of the first sums that it makes of the features, a row for each. Only a
        classifier that has some can be taught."""
        return None

    def lower_pooling(self, site: Site, pool: Array, weight: int) -> Call:
        """Adds the probabilities behind the scores, which it may overwrite, to a pool."""
        return self._call("pool", "pool", pool, site, weight)

    def lower_shares(
        self, site: Site, name: str, inputs: Sequence[int], classes: int
    ) -> tuple[list[Step], Array]:
        """As part of a larger classifier: steps to its probabilities, and the array of them."""
        shares, scores = (Array(f"{name}_{role}", "i32", classes) for role in ("shares", "scores"))
        inner_site = replace(site, inputs=inputs, scores=scores, prefix=f"{name}_")
        steps = [
            Comment(f"{name}: {self.describe()}"),
            *self.lower_scores(inner_site),
            *replace(inner_site, scores=shares).cleared(),
            self.lower_pooling(inner_site, shares, 1),
        ]
        return steps, shares

    def _meaning(self) -> tuple[str, tuple[int, ...]]:
        """The end of the names of the runtime's functions for such scores, and what they take."""
        return "shares", ()

    def _call(self, module: str, verb: str, result: Value, site: Site, *last: int) -> Call:
        meaning, constants = self._meaning()
        arguments = result, site.scores, site.scores.length, *constants, *last
        return Call(module, f"{verb}_{meaning}", arguments)


class LeafClassifier(Classifier):
    """Gives one class a confidence, and the others 0."""

    @abstractmethod
    def lower_leaf(self, site: Site) -> LeafSteps:
        """Returns what gives confidence * 256 + label, after any steps that this takes."""

    def lower_scores(self, site: Site) -> Iterator[Step]:
        yield from site.cleared()
        yield Call("decision", "score_leaf", (site.scores, (yield from self.lower_leaf(site))))

    def lower_decision(self, site: Site) -> Iterator[Step]:
        yield from site.cleared()
        leaf = yield from self.lower_leaf(site)
        yield Call("decision", "decide_leaf", (DECISION, site.scores, leaf))


class VoteClassifier(Classifier):
    """A class's probability is its share of the sum of the scores."""

    def _meaning(self) -> tuple[str, tuple[int, ...]]:
        return "votes", ()

    def verdict(self, scores: Ints) -> Decisions:
        return decide_votes(scores)


class OddsClassifier(Classifier):
    """Its scores are log2 odds."""

    @abstractmethod
    def fraction_bits(self) -> int: ...

    def verdict(self, scores: Ints) -> Decisions:
        return decide_odds(scores, self.fraction_bits())

    def _meaning(self) -> tuple[str, tuple[int, ...]]:
        return "odds", (self.fraction_bits(),)


def widened(weights: Ints | None, inputs: Sequence[int], features: int) -> Ints | None:
    """The first weights of a part that reads only some of the features."""
    if weights is None:
        return None
    wide = np.zeros((len(weights), features), dtype=np.int64)
    wide[:, inputs] = weights
    return wide
