"""The integer program that this package can print: tables, functions and sequences of calls.

Names are in snake case, and each printer turns them into its language's style. Class and feature
names are free text.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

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
"""What a wearer has taught: an input of `Program.decide`, if there is an `Adaptation`."""


def features_array(count: int) -> Array:
    return Array("features", "i16", count)


def scores_array(classes: int) -> Array:
    return Array("scores", "i32", classes)


@dataclass(frozen=True)
class Tracking:
    votes: int
    hold: int
    weighted: bool


@dataclass(frozen=True)
class Halves:
    """An episode of class `falling` is `rising` if this feature is higher in its second half."""

    feature: int
    falling: int
    rising: int


@dataclass(frozen=True)
class RateChange:
    """The constants of the feed: see har_feed.h."""

    input_ticks: int
    output_ticks: int
    pending: int
    spacing_bits: int
    lags: Constants
    weights: Constants | None
    """Where the rate is halved, C takes these in place of the lags: see har_halving.h."""

    @property
    def c_table(self) -> Constants:
        return self.weights or self.lags


@dataclass(frozen=True)
class Resting:
    """The gyroscope may sleep from a window with this feature under the level, until a sample
    strays by more than `waking`."""

    feature: int
    level: int
    waking: int


@dataclass(frozen=True)
class Spotting:
    """The constants of the gesture detector: see har_spotter.h."""

    impact: bool
    level_axes: int
    lag: int
    sustain: int
    trigger: int
    wait: int
    shortest: int
    longest: int


@dataclass(frozen=True)
class Adaptation:
    """See har_lesson.h and har_adaptation.h."""

    start: Constants
    """The first bytes of a new block: its heading, and the model's own lesson if it has one."""
    has_lesson: bool
    teachable: bool
    block_bytes: int
    score_bits: int


@dataclass(frozen=True)
class Golden:
    """Interleaved samples; and for each window its features, scores, label and confidence.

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
    feed: RateChange | None
    """None where the two rates are equal."""
    first_output_s: float
    window: int
    hop: int
    span: int
    """A window starts at the largest acceleration that lets it end within so many samples."""
    average: int | None
    """The features are then their mean over so many windows."""
    gestures: Spotting | None
    """With it, a window is a gesture that was found, and there is no hop, tracker or episode."""
    outputs: Sequence[Sequence[str]]
    """If the classes are all pairs of two outputs, the classes of each."""
    spare: int
    """Samples that may arrive after a window before its first is overwritten."""
    axes: int
    classes: Sequence[str]
    features: Sequence[str]
    signal_length: int
    """Values in the buffer of each signal."""
    quick: bool
    """Whether C takes the kernels of har_quick.h, where the core can run them."""
    measure: Sequence[Step]
    """From ACC to the features."""
    decide: Sequence[Step]
    """From the features to the scores and DECISION."""
    vote: Step
    """Adds what the array `scores` says, which it may overwrite, to the array `votes`."""
    adaptation: Adaptation | None
    halves: Halves | None
    resting: Resting | None
    low_pass: int | None
    """The alpha of a filter on the samples, in 512ths."""
    gravity: bool
    """Whether the acceleration includes gravity."""
    tracking: Tracking
    golden: Golden

    @property
    def teachable(self) -> bool:
        return bool(self.adaptation and self.adaptation.teachable)
