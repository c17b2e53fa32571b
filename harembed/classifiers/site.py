"""Where in a generated program a classifier's steps go."""

from collections.abc import Generator, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Literal

from harembed_codegen.program import (
    Array,
    Assign,
    Call,
    Constants,
    ConstantType,
    ItemAt,
    ScoreAt,
    Step,
    scores_array,
)

Layout = Literal["auto", "code", "table"]
"""With "auto", each part of a classifier takes the form that needs the least flash."""


@dataclass(frozen=True)
class Site:
    """A classifier reads `inputs` of the array `features`, and writes one of `scores` per class."""

    features: Array
    inputs: Sequence[int]
    scores: Array
    layout: Layout
    prefix: str = ""
    """Keeps apart the names of several classifiers."""

    def constants(
        self, name: str, kind: ConstantType, values: Sequence[int], comment: str
    ) -> Constants:
        return Constants(self.prefix + name, kind, values, comment)

    def cleared(self) -> Iterator[Step]:
        return (Assign(place(self.scores, at), 0) for at in range(self.scores.length))

    def gathered(self) -> Generator[Step, None, Array]:
        """The classifier's features side by side, after any step that this takes."""
        if list(self.inputs) == list(range(len(self.inputs))):
            return replace(self.features, length=len(self.inputs))
        picked = Array(f"{self.prefix}inputs", "i16", len(self.inputs))
        indices = self.constants("indices", "u16", self.inputs, "The features that it reads.")
        yield Call("pool", "gather", (picked, self.features, indices, picked.length))
        return picked


def are_classes(scores: Array) -> bool:
    """Whether these are the model's own scores, and not those of a part of it."""
    return scores == scores_array(scores.length)


def place(array: Array, index: int) -> ScoreAt | ItemAt:
    """The model's own scores are indexed by class name."""
    return ScoreAt(array, index) if are_classes(array) else ItemAt(array, index)


def flat(rows: Iterable[Sequence[int]]) -> list[int]:
    return list(chain(*rows))
