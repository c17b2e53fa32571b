"""Finds what a sequence of steps refers to, so that nothing else is printed."""

from collections.abc import Iterable, Iterator
from itertools import chain
from typing import TypeVar

from harembed_codegen.program import Assign, Call, ItemAt, ScoreAt, Step, Switch

Node = TypeVar("Node")


def find(steps: Iterable[Step], *kinds: type[Node]) -> list[Node]:
    """The named parts of these kinds, each once, in order of first use."""
    found = {
        getattr(part, "name", id(part)): part
        for step in steps
        for part in _parts(step)
        if isinstance(part, kinds)
    }
    return list(found.values())


def most_order(steps: Iterable[Step]) -> int:
    """Of their autoregressions, whose matrix is on the stack; 0 if there are none."""
    orders = (call.arguments[-1] for call in find(steps, Call) if call.function == "regress")
    return max((order for order in orders if isinstance(order, int)), default=0)


def _parts(node: object) -> Iterator[object]:
    yield node
    if isinstance(node, Call):
        for argument in node.arguments:
            yield from _parts(argument)
    elif isinstance(node, Assign):
        yield from _parts(node.target)
        yield from _parts(node.value)
    elif isinstance(node, Switch):
        for inner in chain([node.value], *node.cases.values(), node.otherwise):
            yield from _parts(inner)
    elif isinstance(node, ScoreAt | ItemAt):
        yield node.array
