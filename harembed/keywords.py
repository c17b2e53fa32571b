"""The options that several commands share: as typed keywords in Python, and as flags.

An option that is None, or not given, comes from a recipe or a dataset.toml, or else has its
default. Defaults are stated where they take effect, and the help here quotes them.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import (
    Annotated,
    Any,
    NamedTuple,
    Protocol,
    TypedDict,
    TypeVar,
    get_args,
    get_type_hints,
)

from harembed.classifiers.kind import Voting
from harembed.classifiers.kinds import DEFAULT_KIND, KINDS
from harembed.classifiers.site import Layout
from harembed.device.profile.cross import CORES
from harembed.errors import unknown_name
from harembed.features.candidates import ChannelSet, Orientation
from harembed.features.lower import Kernels
from harembed.framing.phase import PhaseRule
from harembed.framing.spotter import GestureKind
from harembed.output import PathLike
from harembed.pipeline.export_settings import DEFAULT_EXPORT, ExportSettings
from harembed.training.classifier_settings import DEFAULT_FEATURES, MOST_DEFAULT_FEATURES
from harembed.training.defaults import DEFAULT_SECONDS, HUMAN_RATE_HZ
from harembed.training.settings import Settings

Function = TypeVar("Function", bound=Callable[..., Any])

DEMO_FOLDER = "harembed-demo"
SEGMENT_RATE_HZ, SEGMENT_WINDOW = 50, 256
"""The defaults of `decompose`."""


class Estimator(Protocol):
    """One of scikit-learn's."""

    def get_params(self) -> dict[str, Any]: ...


class Flag(NamedTuple):
    """How an option shows in the help. A switch has the names of its two states as `value`."""

    panel: str
    value: str
    text: str
    default: object = None

    @property
    def help(self) -> str:
        return self.text if self.default is None else f"{self.text} Default: {self.default}."


def _size(name: str, text: str) -> Flag:
    defaults = [
        f"{kind.sizes[name]} for {kind.name}" for kind in KINDS.values() if name in kind.sizes
    ]
    return Flag(_MODEL, "N", text, ", ".join(defaults))


DATA, _TABLE, _RECIPE = "Data", "Tables: for what the files do not say", "Recipe"
_SIGNAL, _MODEL, _EVENTS, _EXPORT = "Windows and features", "Model", "Events", "Export"
_GESTURES = "Gestures"
_BUDGET = "Budget: search for the best model that fits"
_USUAL = Settings()
CORE = Flag(_BUDGET, "CORE", f"One of {', '.join(CORES)}.", _USUAL.mcu)


class ReadKeywords(TypedDict, total=False):
    pattern: Annotated[
        str | None, Flag(DATA, "TEXT", "Labels from paths, such as '{subject}/{label}_*.csv'.")
    ]
    intervals: Annotated[
        PathLike | None, Flag(DATA, "FILE", "Labels from start,end,label, or from Label Studio.")
    ]
    same_people: Annotated[
        bool | None,
        Flag(
            DATA, "--same-people/--no-same-people", "Whether a subject is one person in every DATA."
        ),
    ]
    columns: Annotated[
        str | list[str] | Mapping[str, str | int] | None,
        Flag(_TABLE, "NAME,...", "In order, as time,ax,ay,az,-,label; or as ax=NAME,..."),
    ]
    time_unit: Annotated[str | None, Flag(_TABLE, "s|ms|us|ns|days", "Of the time column.")]
    recorded_rate: Annotated[
        float | None, Flag(_TABLE, "HZ", "Rows a second, in place of a time column.")
    ]
    accel_unit: Annotated[str | None, Flag(_TABLE, "g|m/s2|mg", "Of acceleration.")]
    gyro_unit: Annotated[str | None, Flag(_TABLE, "deg/s|rad/s", "Of rotation.")]
    counts_per_g: Annotated[float | None, Flag(_TABLE, "N", "For raw acceleration.")]
    counts_per_dps: Annotated[float | None, Flag(_TABLE, "N", "For raw rotation.")]
    zero_counts: Annotated[
        float | None, Flag(_TABLE, "N", "The raw count at 0 g, where that is not 0.")
    ]
    ios_sign: Annotated[
        bool | None, Flag(_TABLE, "--ios-sign/--no-ios-sign", "Face up at rest, z reads -1 g.")
    ]
    gravity: Annotated[
        bool | None,
        Flag(_TABLE, "--gravity/--no-gravity", "Whether the acceleration includes gravity."),
    ]
    encoding: Annotated[str | None, Flag(_TABLE, "NAME", "Such as cp1252.")]
    strict: Annotated[
        bool | None,
        Flag(DATA, "--strict/--no-strict", "Refuse a damaged row. By default a few are dropped."),
    ]


class SignalKeywords(TypedDict, total=False):
    recipe: Annotated[
        PathLike | None,
        Flag(_RECIPE, "NAME|FILE", "See `harembed recipes`. Other options override it."),
    ]
    variant: Annotated[str | None, Flag(_RECIPE, "NAME", "One of the recipe's variants.")]
    orientation: Annotated[
        Orientation | None,
        Flag(
            _SIGNAL,
            "free|fixed",
            "fixed adds the raw axes, for a sensor always worn alike.",
            f"{_USUAL.orientation}; for gestures, fixed",
        ),
    ]
    channels: Annotated[
        ChannelSet | None,
        Flag(_SIGNAL, "all|smv", "smv keeps to the three magnitudes.", _USUAL.channels),
    ]
    gyro: Annotated[
        bool | None, Flag(_SIGNAL, "--gyro/--no-gyro", "Use the gyroscope if there is one.")
    ]
    rate: Annotated[
        int | None,
        Flag(
            _SIGNAL, "HZ", "Of the model.", f"as recorded; over {HUMAN_RATE_HZ} only for vibration"
        ),
    ]
    window: Annotated[
        int | None,
        Flag(_SIGNAL, "N", "Samples.", f"about {DEFAULT_SECONDS} s, if the recordings allow"),
    ]
    phase: Annotated[
        int | None, Flag(_SIGNAL, "N", "Start each window at the peak among N samples.")
    ]
    hop: Annotated[int | None, Flag(_SIGNAL, "N", "Samples.", "half a window")]
    average: Annotated[
        int | None,
        Flag(_SIGNAL, "N", "Take each feature's mean over N windows, which then do not overlap."),
    ]


class TrainingKeywords(SignalKeywords, total=False):
    model: Annotated[
        str | Estimator | None, Flag(_MODEL, "KIND", f"One of {', '.join(KINDS)}.", DEFAULT_KIND)
    ]
    max_features: Annotated[
        int | None,
        Flag(
            _MODEL,
            "N",
            "Features to keep.",
            f"{DEFAULT_FEATURES}; for {DEFAULT_KIND}, up to {MOST_DEFAULT_FEATURES}",
        ),
    ]
    trees: Annotated[int | None, _size("trees", "Trees in a forest.")]
    leaves: Annotated[int | None, _size("leaves", "Per tree.")]
    hidden: Annotated[int | None, _size("hidden", "Units in a network.")]
    voting: Annotated[
        Voting | None,
        Flag(_MODEL, "soft|hard", "hard gives each tree one vote.", _USUAL.model.voting),
    ]
    flash: Annotated[int | str | None, Flag(_BUDGET, "BYTES", "Such as 16k, which is 16,384.")]
    ram: Annotated[int | str | None, Flag(_BUDGET, "BYTES", "State and stack.")]
    instructions: Annotated[int | str | None, Flag(_BUDGET, "N", "Per window; 60k is 60,000.")]
    latency: Annotated[
        float | str | None,
        Flag(
            _BUDGET, "TIME", "The longest that a change of activity may take to show, such as 3s."
        ),
    ]
    mcu: Annotated[str | None, CORE]
    two_outputs: Annotated[
        bool | None,
        Flag(_MODEL, "--two-outputs", "Labels are pairs, as in walking+sip: learn each part."),
    ]
    unknown: Annotated[
        bool | None,
        Flag(
            _EVENTS,
            "--unknown",
            "Give no label to doubtful or unfamiliar motion. With one class: like it, or not.",
        ),
    ]
    still: Annotated[
        str | None,
        Flag(_BUDGET, "LABEL", "Give this class, for little work, while the device lies still."),
    ]
    gestures: Annotated[
        bool | None, Flag(_GESTURES, "--gestures", "Find single gestures or falls, not activities.")
    ]
    background: Annotated[
        str | Sequence[str] | None, Flag(_GESTURES, "LABEL,...", "The labels that are no gesture.")
    ]
    gesture_kind: Annotated[
        GestureKind | None,
        Flag(_GESTURES, "burst|impact", "What the detector looks for.", "as the examples suggest"),
    ]
    smooth: Annotated[
        int | None, Flag(_EVENTS, "N", "Smooth by a vote of so many windows.", "no vote")
    ]
    hold: Annotated[
        int | None, Flag(_EVENTS, "N", "Votes to win in a row for a change.", "with a vote, 2")
    ]
    seed: Annotated[int | None, Flag(_MODEL, "N", "Of all that is random.", _USUAL.seed)]
    # A recipe's keys that have no flag: see docs/reference/recipes.md.
    features: Sequence[str] | None
    low_pass_hz: float | None
    low_pass_alpha: float | None
    phase_by: PhaseRule | None
    parameter: int | None
    sweep: Sequence[int] | None
    templates: str | None
    quiet_ratio: float | None
    weighted: bool | None
    halves: Mapping[str, str] | bool | None


class ExportKeywords(TypedDict, total=False):
    sensor_rate: Annotated[
        float | None, Flag(_EXPORT, "HZ", "The rate that the feed takes.", "as recorded")
    ]
    name: Annotated[
        str | None, Flag(_EXPORT, "NAME", "Starts every identifier.", DEFAULT_EXPORT.name)
    ]
    package: Annotated[str | None, Flag(_EXPORT, "A.B", "For Java.", "harembed.NAME")]
    layout: Annotated[
        Layout | None,
        Flag(
            _EXPORT,
            "auto|code|table",
            "The classifier's form; auto is the model's own.",
            DEFAULT_EXPORT.layout,
        ),
    ]
    kernels: Annotated[
        Kernels | None,
        Flag(_EXPORT, "small|quick", "quick takes more flash, on a Cortex-M4.", "the model's own"),
    ]
    spare: Annotated[
        int | None,
        Flag(
            _EXPORT, "N", "Samples that may arrive during a classification.", DEFAULT_EXPORT.spare
        ),
    ]
    teachable: Annotated[
        bool | None,
        Flag(_EXPORT, "--teachable/--no-teachable", "Let the wearer teach it, on the device."),
    ]


class BuildKeywords(TrainingKeywords, ExportKeywords, total=False):
    pass


def export_settings(options: Mapping[str, Any]) -> ExportSettings:
    for name in options.keys() - vars(DEFAULT_EXPORT).keys():
        raise unknown_name("export option", name, vars(DEFAULT_EXPORT))
    return ExportSettings(**{name: value for name, value in options.items() if value is not None})


def keywords_of(group: object) -> dict[str, tuple[Any, Flag | None]]:
    """The type and the flag of each."""
    types, whole = get_type_hints(group), get_type_hints(group, include_extras=True)
    return {name: (types[name], getattr(whole[name], "__metadata__", [None])[0]) for name in types}


def spelled_out(function: Function) -> Function:
    """Lists the keywords behind `**options` in the signature and the help, for a running Python."""
    signature = inspect.signature(function)
    *parameters, options = signature.parameters.values()
    lines = [inspect.cleandoc(function.__doc__ or ""), ""]
    for name, (hint, flag) in keywords_of(get_args(options.annotation)[0]).items():
        parameters.append(
            inspect.Parameter(name, options.KEYWORD_ONLY, default=None, annotation=hint)
        )
        lines.append(f"{name}: {flag.help if flag else 'As in a recipe.'}")
    function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    function.__doc__ = "\n".join(lines)
    return function
