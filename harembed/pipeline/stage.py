"""The interface of a stage: what it excludes, how it runs, how it is exported, what it costs."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import IntEnum, auto
from functools import lru_cache
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

from harembed.arrays import Ints
from harembed.framing.feed import Ratio
from harembed.pipeline.cost import Bill, Form
from harembed.pipeline.rows import Rows
from harembed_codegen.program import Fragment

if TYPE_CHECKING:  # Both hold a framing, which is a stage.
    from harembed.pipeline.plan import Plan
    from harembed.pipeline.shape import Shape

State = TypeVar("State")
Step = Callable[[Any], Any]
"""A stage at work. It takes any number of samples or rows, and a later call goes on from there."""


class Role(IntEnum):
    """What a stage does, in the order of the pipeline."""

    FILTER = auto()
    """From samples to samples. It starts afresh after a gap."""
    FRAME = auto()
    """From samples to rows. So does this."""
    MEASURE = auto()
    """From rows to rows, as are all below. It keeps no state, so it may run on any core."""
    AVERAGE = auto()
    DECIDE = auto()
    TRACK = auto()
    SUM_UP = auto()


class Stage(ABC):
    name: ClassVar[str]
    role: ClassVar[Role]
    excludes: ClassVar[tuple[str, ...]] = ()
    """The stages, or the forms of a stage, that no model may have beside it."""
    verified: ClassVar[tuple[str, ...]] = ()
    """What `verify` compares of it, beyond the features and the decision."""

    @abstractmethod
    def start(self) -> Step: ...

    def for_sensor(self, ratio: Ratio) -> "Stage":
        """As it is for a stream whose rate has this ratio to the model's."""
        return self

    def verified_values(self, rows: Rows) -> list[Ints]:
        return []

    def lower(self, plan: "Plan") -> Fragment | None:
        """Adds its steps to the plan, in which the later stages already have theirs. A fragment
        names its templates, for any state and public calls that it has in C and Java."""
        return None

    @staticmethod
    def cost(shape: "Shape", form: Form) -> Bill:
        """In a model that is not trained yet; nothing, if that has no such stage."""
        return Bill()


def for_each_recording(make: Callable[[], State]) -> Callable[[int], State]:
    """Gives the state for a recording's number: the same as before, until the number changes."""
    return lru_cache(maxsize=1)(lambda _: make())
