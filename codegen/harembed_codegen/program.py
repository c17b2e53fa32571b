"""The integer program that this package can print: tables, functions and sequences of calls.

Names are in snake case, and each printer turns them into its language's style. Class and feature
names are free text.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

ConstantType = Literal["u8", "u16", "i16", "u32", "i32"]


@dataclass(frozen=True)
class Constants:
    name: str
    type: ConstantType
    values: Sequence[int]
    comment: str


@dataclass(frozen=True)
class Struct:
    """Scratch of a runtime type: `har_<type>_t` in C; in Java a class, nested if not the module."""

    name: str
    module: str
    type: str
    sized: bool = False
    """Whether Java's constructor takes the window length."""


@dataclass(frozen=True)
class Array:
    name: str
    type: Literal["i16", "i32"]
    length: int


@dataclass(frozen=True)
class FeatureAt:
    index: int


@dataclass(frozen=True)
class ScoreAt:
    array: Array
    label: int


@dataclass(frozen=True)
class ItemAt:
    array: Array
    index: int


@dataclass(frozen=True)
class TreeFunction:
    """A decision tree in preorder; `left` counts the splits in each split's left branch."""

    name: str
    comment: str
    features: Sequence[int]
    thresholds: Sequence[int]
    left: Sequence[int]
    leaves: Sequence[int]
    confidences: Sequence[int] = ()
    """With them the leaves are labels, and it gives confidence * 256 + label."""
    named: bool = False
    """Whether the leaves are the program's own labels."""


@dataclass(frozen=True)
class SumFunction:
    """The bias plus the weighted sum of some features, or without `features` of all of `inputs`."""

    name: str
    comment: str
    weights: Sequence[int]
    bias: int
    features: Sequence[int] = ()
    inputs: Array | None = None


Function = TreeFunction | SumFunction
Value = int | bool | None | Constants | Struct | Array | FeatureAt | ItemAt | Function
"""A function stands for its result on the features; None is the null pointer."""


@dataclass(frozen=True)
class Call:
    """A call of the runtime: `har_<function>` in har_<module>.h, `Module.function` in Java."""

    module: str
    function: str
    arguments: tuple["Value | Call", ...]


@dataclass(frozen=True)
class Assign:
    target: FeatureAt | ScoreAt | ItemAt
    value: Value | Call


@dataclass(frozen=True)
class Comment:
    """Starts a paragraph. Never users' text."""

    text: str


@dataclass(frozen=True)
class Switch:
    """Runs the steps of the case that equals the value, or else `otherwise`."""

    value: Call
    cases: Mapping[int, Sequence["Step"]]
    otherwise: Sequence["Step"] = ()


Step = Call | Assign | Comment | Switch

ACC = Struct("acc", "vectors", "vectors", sized=True)
"""The window's accelerometer vectors: the input of `Program.measure`."""
DECISION = Struct("decision", "decision", "decision")
"""The output of `Program.decide`."""
LESSON = Struct("lesson", "lesson", "lesson")
"""What a wearer has taught: an input of `Program.decide`, if there is a stage for it."""


def features_array(count: int) -> Array:
    return Array("features", "i16", count)


def scores_array(classes: int) -> Array:
    return Array("scores", "i32", classes)


@dataclass(frozen=True)
class Fragment:
    """A stage's part of a program. templates/stages/<name>.c.j2 and <name>.java.j2 print it: see
    slots.py. Functions and objects are C's, without the export's name before them."""

    name: str
    values: Mapping[str, Any] = field(default_factory=dict)
    """The variables of its templates."""
    tables: Sequence[Constants] = ()
    """Those that C keeps in flash."""
    functions: Sequence[str] = ()
    """The public ones that it adds."""
    objects: Sequence[str] = ()
    """What an application holds for it. Each is an `<object>_t`, and starts with `<object>_init`
    if there is such a function."""
    follows: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The functions that an application calls after each result, with the objects they take."""


@dataclass(frozen=True)
class Golden:
    """Interleaved samples; and for each window its features, scores, label and confidence, or a
    counter's readings.

    The samples are at the model's rate, to be small. With a feed, each is held for as long as it
    lasts, and input n has (37 n) % 64 added."""

    samples: Sequence[int]
    results: Sequence[int]


@dataclass(frozen=True)
class Program:
    summary: str
    """One line about the model, for header comments. Never users' text."""
    model_hash: str
    credit: str | None
    """For the data that the model was trained on, if it is owed."""
    rate_hz: int
    sensor_rate_hz: float
    window: int
    span: int
    """A window starts at the largest acceleration that lets it end within so many samples."""
    spare: int
    """Samples that may arrive after a window before its first is overwritten."""
    axes: int
    stages: Sequence[Fragment]
    """In the order of the pipeline. There is always a feed, and one framing."""
    gravity: bool
    """Whether the acceleration includes gravity."""
    golden: Golden

    readings: Sequence[str] = ()
    """The functions that tell a counter's results. A counter has none of the fields below."""
    classes: Sequence[str] = ()
    features: Sequence[str] = ()
    signal_length: int = 0
    """Values in the buffer of each signal."""
    quick: bool = False
    """Whether C takes the kernels of har_quick.h, where the core can run them."""
    measure: Sequence[Step] = ()
    """From ACC to the features."""
    decide: Sequence[Step] = ()
    """From the features to the scores and DECISION."""

    def stage(self, name: str) -> Fragment | None:
        return next((stage for stage in self.stages if stage.name == name), None)

    @property
    def stage_tables(self) -> list[Constants]:
        return [table for stage in self.stages for table in stage.tables]

    @property
    def functions(self) -> list[str]:
        """C's public ones, apart from those that its header defines."""
        added = [function for stage in self.stages for function in stage.functions]
        results = self.readings or ["classify", "decide", "label_name"]
        return ["init", "push", *results, *added]

    @property
    def objects(self) -> list[str]:
        """What an application holds beside the recogniser and a result."""
        return [name for stage in self.stages for name in stage.objects]
