"""What to train. None means "let harembed choose"."""

import math
import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from harembed.classifiers.kinds import DEFAULT_KIND, KINDS
from harembed.classifiers.site import Layout
from harembed.classifiers.smoothing import MOST_VOTES, Patience, Smoothing, Vote
from harembed.device.profile.cross import DEFAULT_CORE, find_core
from harembed.errors import InputError, listing, unknown_name
from harembed.features.candidates import ChannelSet, Orientation, check_choice
from harembed.fields import Frozen, require
from harembed.framing.phase import PhaseRule
from harembed.framing.spotter import GestureKind
from harembed.pipeline.framing import MOST_AVERAGED, Framing
from harembed.progress import needless
from harembed.recipes import overlaid, recipe_settings
from harembed.stages import first_clash
from harembed.stages.lesson import UNTEACHABLE
from harembed.stages.still import UNREST
from harembed.stages.unknown import VIGOUR
from harembed.training.classifier_settings import ClassifierSettings
from harembed.training.estimators import settings_of

_CLASSIFIER_OPTIONS = ("max_features", "trees", "leaves", "hidden", "voting")
# Two sure windows change the activity; or, under a latency, one.
_USUAL_PATIENCE, _PROMPT_PATIENCE = Patience(patience=160), Patience(patience=96)
# The learner cannot fit these together, though the stages could run together.
_UNFITTED = {
    "two_outputs": ("templates", "groups", "halves", "quiet_ratio", "unknown", "still", "gestures"),
    "templates": ("groups", "halves", "quiet_ratio", "unknown", "still", "gestures", "average"),
    "halves": ("still", "average"),
    "quiet_ratio": ("gestures",),
}
# The stage, or the form of one, that a setting asks for, where its name is another.
_STAGE_OF = {
    "low_pass_hz": "low_pass",
    "low_pass_alpha": "low_pass",
    "quiet_ratio": "quiet",
    "groups": "hierarchy",
}


def _amount(kilo: int) -> BeforeValidator:
    def parse(given: object) -> object:
        if not isinstance(given, str):
            return given
        match = re.fullmatch(r"\s*(\d{1,12}(?:\.\d+)?)\s*([km]?)(?:i?b)?\s*", given.lower())
        if not match:
            raise ValueError("Input should be a number such as 3000 or 16k")
        return round(float(match[1]) * kilo ** ["", "k", "m"].index(match[2]))

    return BeforeValidator(parse)


def _seconds(given: object) -> object:
    if not isinstance(given, str):
        return given
    match = re.fullmatch(r"\s*(\d{1,9}(?:\.\d+)?)\s*(m?s)?\s*", given.lower())
    if not match:
        raise ValueError("Input should be a time such as 3s or 500ms")
    return float(match[1]) / (1000 if match[2] == "ms" else 1)


def _names(given: object) -> object:
    return given.split(",") if isinstance(given, str) else given


Bytes = Annotated[int, Field(ge=0), _amount(1024)]
Count = Annotated[int, Field(ge=0), _amount(1000)]


class HalvesRule(Frozen):
    feature: str
    falling: str
    rising: str

    @model_validator(mode="after")
    def _check(self) -> Self:
        require(self.falling != self.rising, "falling and rising name the same class; give two")
        return self


class PricedSettings(Frozen):
    """Those whose effect on a device the cost model knows, so that a search can work with them."""

    model: ClassifierSettings = ClassifierSettings()
    orientation: Orientation = "free"
    channels: ChannelSet = "all"
    gyro: bool = True
    rate: int | None = None
    window: int | None = None
    hop: int | None = None
    average: Annotated[int, Field(ge=1, le=MOST_AVERAGED)] | None = None
    flash: Bytes | None = None
    ram: Bytes | None = None
    instructions: Count | None = None
    latency: Annotated[float, Field(gt=0, lt=1e9), BeforeValidator(_seconds)] | None = None
    mcu: str = DEFAULT_CORE
    unknown: bool = False
    still: str | None = None
    gestures: bool = False
    background: Annotated[list[str], BeforeValidator(_names)] = Field(default=[])
    gesture_kind: GestureKind | None = None
    smooth: Annotated[int, Field(ge=1, le=MOST_VOTES)] | None = None
    hold: Annotated[int, Field(ge=1, le=255)] | None = None
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    weighted: bool | None = None
    parameter: int | None = None
    sweep: list[int] = Field(default=[])


class Settings(PricedSettings):
    features: list[str] = Field(default=[])
    low_pass_hz: Annotated[float, Field(gt=0, lt=1e6)] | None = None
    low_pass_alpha: Annotated[float, Field(gt=0, le=1)] | None = None
    phase: int | None = None
    phase_by: PhaseRule | None = None
    templates: str | None = None
    two_outputs: bool = False
    quiet_ratio: Annotated[float, Field(gt=1, lt=1e9)] | None = None
    halves: Annotated[HalvesRule | None, BeforeValidator(lambda given: given or None)] = None

    @property
    def has_budget(self) -> bool:
        return (self.flash, self.ram, self.instructions) != (None, None, None)

    def usual_layout(self, kind: str) -> Layout:
        """That of a kind of classifier, unless it misses the budget."""
        return KINDS[kind].layout if kind in KINDS and self.flash is None else "auto"

    @property
    def searches(self) -> bool:
        """Otherwise the model is fitted as it is described, and a budget is only checked."""
        return self.has_budget and self.is_priced

    @property
    def is_priced(self) -> bool:
        others = self.model_dump(exclude=set(PricedSettings.model_fields), exclude_defaults=True)
        return self.model.is_priced and not others

    @property
    def unteachable(self) -> str | None:
        """As `Model.unteachable`, as far as can be known before training."""
        kind = self.model.kind
        for setting, description in UNTEACHABLE.items():
            if getattr(self, setting):
                return description
        if kind in KINDS and not KINDS[kind].teachable:
            return f"a model of the kind {kind!r}"
        composed = self.model.groups or self.two_outputs or self.templates
        return "a model of several classifiers or stages" if composed else None

    @property
    def averaged(self) -> int | None:
        """As a framing has it: an average of one window is none."""
        return None if self.average == 1 else self.average

    @property
    def against_averaging(self) -> bool:
        return self._clash(self._in_use() | {"average"}) is not None

    def _in_use(self) -> set[str]:
        names = {name for name, value in self if value} - {"average"}
        others = {"average": self.averaged, "groups": self.model.groups}
        return names | {name for name, value in others.items() if value}

    @staticmethod
    def _clash(in_use: set[str]) -> tuple[str, str] | None:
        settings = {_STAGE_OF.get(name, name): name for name in in_use}
        if clash := first_clash(settings):
            return settings[clash[0]], settings[clash[1]]
        unfitted = ((name, other) for name, others in _UNFITTED.items() for other in others)
        return next((pair for pair in unfitted if in_use.issuperset(pair)), None)

    @property
    def side_features(self) -> list[str]:
        """Those that the stages beside the classifier read."""
        wanted = {VIGOUR: self.unknown, UNREST: self.still is not None}
        return [name for name, is_wanted in wanted.items() if is_wanted]

    @property
    def patterns(self) -> list[str]:
        """`features`, with the parameter in place of `$`."""
        return [pattern.replace("$", str(self.parameter)) for pattern in self.features]

    @property
    def smoothing(self) -> Smoothing:
        """The vote, if anything of it was asked for."""
        vote = {"votes": self.smooth, "hold": self.hold, "weighted": self.weighted}
        if given := {name: value for name, value in vote.items() if value is not None}:
            return Vote.model_validate(given)
        return _PROMPT_PATIENCE if self.latency else _USUAL_PATIENCE

    def is_prompt(self, framing: Framing, smoothing: Smoothing | None = None) -> bool:
        """Whether the steady activity follows a change within the latency."""
        return self._within_latency(framing.steady_delay_s(smoothing or self.smoothing))

    def has_prompt_labels(self, framing: Framing) -> bool:
        return self._within_latency(framing.latency_s)

    def _within_latency(self, seconds: float) -> bool:
        return self.latency is None or seconds <= self.latency + 1e-9

    def check_latency(self, framing: Framing) -> None:
        """A late activity draws only a warning, later: released programs ask for such models."""
        if not self.has_prompt_labels(framing):
            # A window that was left open is already as short as the hop and the phase allow.
            hop = self.hop if self.averaged or self.hop == framing.window else None
            held = {
                "window": self.window,
                "average": self.averaged,
                "hop": hop,
                "phase": self.phase,
            }
            flags = " or ".join(f"--{name}" for name, value in held.items() if value)
            smaller = f", a smaller {flags}," if flags else ""
            remedy = "" if framing.gives_events else f"{smaller} or a higher --rate"
            raise InputError(
                f"A label takes {framing.latency_s:.3g} s at {framing.rate_hz} Hz, which is "
                f"over --latency. Give a longer one{remedy}."
            )

    def low_pass(self, rate_hz: int) -> int | None:
        """The filter's alpha, in 512ths; for a frequency, that at which half the power passes."""
        alpha = self.low_pass_alpha
        if self.low_pass_hz:
            bend = 1 - math.cos(2 * math.pi * min(self.low_pass_hz / rate_hz, 0.5))
            alpha = math.sqrt(bend * (bend + 2)) - bend
        return None if alpha is None else max(round(512 * alpha), 1)

    def _check_combination(self) -> None:
        find_core(self.mcu)
        check_choice(self.orientation, self.channels)
        if self.phase_by and not self.phase:
            raise InputError(f"phase_by = {self.phase_by!r} has no effect alone. Give phase too.")
        if self.low_pass_hz and self.low_pass_alpha:
            raise InputError("low_pass_hz and low_pass_alpha both set the filter. Keep one.")
        if self.parameter is None and any("$" in pattern for pattern in self.features):
            raise InputError(
                "A feature has `$`, which stands for the key parameter. Give that too."
            )
        given = self.model_dump(exclude_defaults=True).keys()
        if not self.gestures and (idle := sorted(given & {"background", "gesture_kind"})):
            raise InputError(f"--{idle[0].replace('_', '-')} is for gestures. Give --gestures too.")
        if clash := self._clash(self._in_use()):
            raise InputError("{} and {} cannot be used together. Leave one out.".format(*clash))

    def _report_needless(self, given: Mapping[str, Any]) -> None:
        if self.gestures:
            needless(sorted(given.keys() & {"hop", "smooth", "hold"}), "each gesture is one event")
        searched = self.model.searched() if self.searches else [self.model]
        for wanted in searched[0].walk():
            kinds = [
                tried.kind or DEFAULT_KIND for tried in (searched if self.searches else [wanted])
            ]
            how = " with select = 'none'" if wanted.select == "none" else ""
            how += " with keep" if wanted.keep else ""
            needless(wanted.without_effect(), f"the kind {listing(kinds)}{how} has no use for it")
        if self.features or (self.model.features and not self.model.groups):
            needless(
                sorted(given.keys() & {"orientation", "channels"}), "the recipe names its features"
            )
        if self.templates and self.model.features:
            needless(["model.features"], "with templates, give them as the recipe's own features")
        if self.sweep and not any("$" in pattern for pattern in self.features):
            needless(["sweep"], "no feature has a $ for it to fill")

    @classmethod
    def from_options(cls, options: Mapping[str, Any], has_gyro: bool = True) -> "Settings":
        """From the flat options of the commands, over those of the `recipe` and its `variant`."""
        given = {name: value for name, value in options.items() if value is not None}
        recipe, variant = given.pop("recipe", None), given.pop("variant", None)
        known = ["recipe", "variant", *cls.model_fields, *_CLASSIFIER_OPTIONS]
        for name in given.keys() - known:
            raise unknown_name("training option", name, known)
        if variant and not recipe:
            raise InputError(f"The variant {variant!r} belongs to a recipe. Give --recipe too.")
        has_gyro = has_gyro and given.get("gyro", True)
        base = recipe_settings(recipe, variant, has_gyro) if recipe else {}
        if isinstance(base.get("model"), str):
            base["model"] = {"kind": base["model"]}
        for name in ("hop", "phase"):  # The recipe's were meant for its own window.
            if isinstance(base.get(name), int) and isinstance(given.get("window"), int):
                base[name] = min(base[name], given["window"])
        if not isinstance(given.get("model", ""), str):
            base["model"], seed = settings_of(given.pop("model"))
            given = ({} if seed is None else {"seed": seed}) | given
        sizes = {name: given.pop(name) for name in _CLASSIFIER_OPTIONS if name in given}
        if sizes or "model" in given:
            theirs = base["model"] if isinstance(base.get("model"), dict) else {}
            kind = given.get("model")
            replaces = kind not in (None, theirs.get("kind") or kind)
            if replaces:
                needless(sorted(theirs.keys() - {"kind"}), f"--model {kind} replaces the recipe's")
            given["model"] = ({} if replaces else theirs) | sizes | ({"kind": kind} if kind else {})
        merged = overlaid(base, given)
        if merged.get("gestures") and merged.get("channels") != "smv":
            merged = {"orientation": "fixed"} | merged  # Left and right differ only so.
        try:
            settings = cls.model_validate(merged)
        except ValidationError as failure:
            raise _refusal(
                failure, f"the recipe {recipe}" if recipe else "the options"
            ) from failure
        settings._check_combination()
        settings._report_needless(given)
        return settings


def _refusal(failure: ValidationError, source: str) -> InputError:
    """Names the key, the value, and the nearest valid one."""
    fault = failure.errors()[0]
    *tables, last = [str(part) for part in fault["loc"] if not isinstance(part, int)]
    key, value = ".".join([*tables, last]), fault["input"]
    if fault["type"] == "extra_forbidden":
        owner: type[Frozen] = (
            HalvesRule if "halves" in tables else ClassifierSettings if tables else Settings
        )
        if last in (Settings if tables else ClassifierSettings).model_fields:
            remedy = f"It belongs {'above the first table' if tables else 'under [model]'}."
        else:
            remedy = str(unknown_name("key", last, owner.model_fields))
        return InputError(f"In {source}, {key} = {value!r}: {remedy}")
    if fault["type"] == "literal_error":
        choices = re.findall(r"'([^']*)'", fault["ctx"]["expected"])
        return InputError(f"In {source}, {key}: {unknown_name('choice', str(value), choices)}")
    shown = "" if isinstance(value, dict) else f" = {value!r}"
    reason = fault["msg"].removeprefix("Value error, ").rstrip(".")
    return InputError(f"In {source}, {key}{shown}: {reason}.")
