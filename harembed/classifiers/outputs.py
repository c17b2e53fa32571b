"""Two outputs, such as body and hand, from one pass over the features."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, StrictStr

from harembed.arrays import Int16s
from harembed.classifiers.base import VoteClassifier
from harembed.classifiers.decision import Decisions, decide_votes
from harembed.classifiers.pool import SingleOrPool
from harembed.classifiers.site import Site
from harembed.errors import InputError
from harembed.fields import Frozen, Inputs, check_inputs, require
from harembed.limits import MAX_CLASSES
from harembed_codegen.program import Array, Call, Step

SEPARATOR = "+"


class Output(Frozen):
    classes: Annotated[list[StrictStr], Field(min_length=2, max_length=MAX_CLASSES)]
    inputs: Inputs
    classifier: SingleOrPool


class Outputs(VoteClassifier):
    """The model's classes are every pair of a first and a second class, the second changing
    fastest. A pair's score is the product of its two probabilities, 0 to 255 each."""

    kind: Literal["outputs"] = "outputs"
    first: Output
    second: Output

    def check(self, features: int, classes: int) -> None:
        require(len(self.classes) == classes, "the classes are not the pairs of the two outputs")
        for output in self.outputs:
            check_inputs(output.inputs, features)
            output.classifier.check(len(output.inputs), len(output.classes))

    @property
    def outputs(self) -> tuple[Output, Output]:
        return self.first, self.second

    @property
    def classes(self) -> list[str]:
        return pairs(self.first.classes, self.second.classes)

    def decide(self, features: Int16s, classes: int) -> Decisions:
        first, second = (
            output.classifier.decide(features[:, output.inputs], len(output.classes)).shares
            for output in self.outputs
        )
        return decide_votes(np.einsum("wa,wb->wab", first, second).reshape(len(features), classes))

    def describe(self) -> str:
        both = "; ".join(output.classifier.describe() for output in self.outputs)
        return f"pair of outputs ({both})"

    def suits_code(self) -> bool:
        return all(output.classifier.suits_code() for output in self.outputs)

    def lower_scores(self, site: Site) -> Iterator[Step]:
        factors: list[Array | int] = []
        for name, output in zip(("first", "second"), self.outputs, strict=True):
            steps, shares = output.classifier.lower_shares(
                site, name, output.inputs, len(output.classes)
            )
            yield from steps
            factors += [shares, shares.length]
        yield Call("pool", "pool_pairs", (site.scores, *factors))


def pairs(first: list[str], second: list[str]) -> list[str]:
    return [SEPARATOR.join(pair) for pair in product(first, second)]


def split_labels(labels: Sequence[str]) -> tuple[list[str], list[str]]:
    """The first and the second part of each label."""
    pairs = [label.split(SEPARATOR) for label in labels]
    for label, names in zip(labels, pairs, strict=True):
        if len(names) != 2 or not all(names):
            raise InputError(
                f"For two outputs, each label is two names joined by {SEPARATOR!r}, as in "
                f"'walking+sip'; {label!r} is not. Rename it with --map."
            )
    first, second = [names[0] for names in pairs], [names[1] for names in pairs]
    if min(len(set(first)), len(set(second))) < 2:
        raise InputError(
            "One of the two outputs has only one class. Add another, or leave out --two-outputs."
        )
    return first, second


def all_pairs(labels: Sequence[str]) -> list[str]:
    """Those that the data never shows too: each output is learnt apart."""
    first, second = split_labels(labels)
    return pairs(sorted(set(first)), sorted(set(second)))
