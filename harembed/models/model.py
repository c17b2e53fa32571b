"""A trained classifier: what its file holds, and the list of stages that is made from that."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, StrictBool, StrictFloat, StrictInt, StrictStr, model_validator

from harembed.arrays import Int16s, Ints
from harembed.classifiers.adaptation import MOST_SCORE_BITS, empty_lesson
from harembed.classifiers.decision import QUIET, UNKNOWN, Decisions
from harembed.classifiers.hierarchy import Hierarchy
from harembed.classifiers.kinds import KINDS
from harembed.classifiers.lesson import Lesson, Teaching
from harembed.classifiers.outputs import Outputs
from harembed.classifiers.pool import Pool
from harembed.classifiers.semor import Semor
from harembed.classifiers.single import Single
from harembed.classifiers.site import Layout
from harembed.classifiers.smoothing import Patience, Smoothing, Vote
from harembed.errors import InputError, listing
from harembed.features.catalogue import KERNELS
from harembed.features.feature import Feature
from harembed.features.lower import Kernels, may_be_quick
from harembed.fields import check_inputs, check_limit, require
from harembed.framing.phase import PhaseRule
from harembed.framing.shapes import as_samples, as_windows
from harembed.framing.spotter import Spotter
from harembed.limits import MAX_CLASSES, MAX_FEATURES, MAX_LABEL_LENGTH
from harembed.models.stored import StoredModel
from harembed.models.table import FeatureTable, build_table
from harembed.pipeline.export_settings import DEFAULT_EXPORT, ExportSettings
from harembed.pipeline.framing import Framing
from harembed.pipeline.rows import Rows
from harembed.pipeline.runner import Block, Runner, all_rows
from harembed.pipeline.stage import Role, Stage
from harembed.recordings.recording import Dataset
from harembed.stages import first_clash, framing_stages, measuring_stages
from harembed.stages.background import BackgroundStage
from harembed.stages.classifier import ClassifierStage
from harembed.stages.episode import Episode, EpisodeStage, Halves
from harembed.stages.gestures import Gestures
from harembed.stages.lesson import UNTEACHABLE, LessonStage
from harembed.stages.quiet import Quiet, QuietStage
from harembed.stages.still import Still, StillStage
from harembed.stages.tracker import Tracker, TrackerStage
from harembed.stages.unknown import Novelty, UnknownStage
from harembed.stages.windows import Windows

AnyClassifier = Annotated[Single | Pool | Hierarchy | Outputs | Semor, Field(discriminator="kind")]


class Model(StoredModel):
    """Public: `classes`, `features`, `rate_hz`, `window`, `hop`, `average`, `needs_gyro`, `feed`,
    `cut`, `classify`, `episode`, `tracker`, `save`."""

    format: Literal["harembed-model"] = "harembed-model"
    version: Literal[1, 2, 3, 4] = 1
    rate_hz: StrictInt
    sensor_rate_hz: StrictInt | StrictFloat | None = None
    """Of the recordings that it was trained on; from version 2."""
    window: StrictInt
    hop: StrictInt
    low_pass: StrictInt | None = None
    phase: StrictInt | None = None
    phase_by: PhaseRule | None = None
    gestures: Spotter | None = None
    """From version 3."""
    average: StrictInt | None = None
    """From version 3."""
    gravity: StrictBool = True
    """Whether the acceleration that it was trained on included gravity."""
    classes: list[StrictStr]
    features: list[StrictStr]
    smoothing: Smoothing = Vote()
    """Patience is from version 4."""
    classifier: AnyClassifier
    unknown: Novelty | None = None
    quiet: Quiet | None = None
    still: Still | None = None
    """From version 3."""
    halves: Halves | None = None
    background: Annotated[list[StrictStr], Field(min_length=1)] | None = None
    """Of a gesture model: the class that is no gesture, and then any labels that it stands for."""
    lesson: Lesson | None = None
    """What a wearer has taught it; from version 3."""
    layout: Literal["code", "table"] | None = None
    """How its classifier is exported unless another layout is asked for. Without one it takes the
    least flash, so that it keeps any budget that it was trained to."""
    kernels: Literal["quick"] | None = None
    """The same for the C that measures its features."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if clash := first_clash(self._parts):
            raise ValueError("no model has both {} and {}".format(*clash))
        _ = self.framing  # Making it checks it.
        require(
            self.version == oldest_version(dict(self)),
            "sensor_rate_hz goes with version 2; a lesson, gestures, still or average with "
            "version 3; and patience with version 4",
        )
        check_classes(self.classes, bool(self.unknown))
        count = len(self.features)
        check_limit(count, "features", MAX_FEATURES)
        require(len(set(self.parsed_features)) == count, "it lists a feature twice")
        self.classifier.check(count, len(self.classes))
        if isinstance(self.classifier, Outputs):
            require(self.classes == self.classifier.classes, "the classes are not the outputs'")
        if self.unknown:
            self.unknown.check(count, len(self.classes))
        check_inputs([0, *self.always_measured], count)
        if self.still:
            self.still.check(count)
        require(
            not self.kernels or may_be_quick(self.window),
            "quick kernels need a window that is a multiple of 8",
        )
        if self.halves:
            pair = self.halves.falling, self.halves.rising
            require(max(pair) < len(self.classes), "the halves name a class that is not there")
        if self.background or self.gestures:
            fitting = self.gestures and self.background_name in self.classes
            require(bool(fitting), "gestures go with a background class")
        if self.lesson:
            require(not self.unteachable, "this kind of model cannot have a lesson")
            self.lesson.check(count, len(self.classes))
        return self

    @property
    def _parts(self) -> set[str]:
        """The names of its optional stages and forms."""
        parts = {name for name, value in self if value}
        if isinstance(self.classifier, Hierarchy) and self.classifier.inner:
            parts.add("hierarchy")
        return parts

    @property
    def framing(self) -> Framing:
        sizes = {field.name: getattr(self, field.name) for field in fields(Framing)}
        if self.gestures:
            return Gestures(**sizes, spotter=self.gestures)
        return Windows(**sizes, phase=self.phase, phase_by=self.phase_by)

    def stages(
        self,
        first: Role = Role.FILTER,
        last: Role = Role.SUM_UP,
        *,
        export: ExportSettings = DEFAULT_EXPORT,
        compiled: bool = False,
    ) -> list[Stage]:
        """Those with these roles, in their order. For `compiled`, see `FeaturesStage`."""
        framing, classes = self.framing, len(self.classes)
        stages = framing_stages(framing, export.sensor_rate)
        stages += measuring_stages(framing, self.parsed_features, compiled)
        if self.quiet:
            stages.append(QuietStage(self.quiet, self.always_measured))
        if self.still:
            stages.append(StillStage(self.still))
        stages.append(ClassifierStage(self.classifier, classes, self.always_measured))
        if self.lesson or export.teachable:
            teaching = Teaching.of(self.lesson_so_far())
            stages.append(LessonStage(self.classifier, teaching, taught=bool(self.lesson)))
        if self.unknown:
            stages.append(UnknownStage(self.unknown))
        if self.background:
            stages.append(BackgroundStage(self.classes.index(self.background[0])))
        else:
            stages.append(TrackerStage(self.smoothing, classes, self.hop, self.rate_hz))
            stages.append(EpisodeStage(self.classifier, classes, self.halves))
        return [stage for stage in stages if first <= stage.role <= last]

    @property
    def parsed_features(self) -> list[Feature]:
        return [Feature.parse(name, self.window) for name in self.features]

    @property
    def output_names(self) -> list[str]:
        features = [f"feature {name}" for name in self.features]
        scores = [f"the score of {name!r}" for name in self.classes]
        return [*features, *scores, "the label", "the confidence"]

    def outputs(self, rows: Rows) -> list[Ints | Int16s]:
        return [rows.features, rows.scores, rows.labels, rows.confidences]

    @property
    def axes(self) -> int:
        return self.framing.axes(self.parsed_features)

    @property
    def background_name(self) -> str | None:
        return self.background[0] if self.background else None

    @property
    def kind(self) -> str:
        """A hierarchy of one node only keeps some features from its classifier."""
        root = self.classifier
        if isinstance(root, Hierarchy) and len(list(root.nodes())) == 1:
            return root.classifier.kind
        return root.kind

    @property
    def always_measured(self) -> list[int]:
        """The features that are read beside the classifier's, whatever path it takes."""
        return [
            *(self.quiet.inputs if self.quiet else ()),
            *([self.still.feature] if self.still else ()),
            *([self.halves.feature] if self.halves else ()),
            *([self.unknown.vigour.feature] if self.unknown and self.unknown.vigour else ()),
        ]

    @property
    def desktop_only(self) -> str | None:
        """Why no device can run this model, and what would do instead; None if one can."""
        for feature in self.parsed_features:
            if alternative := KERNELS[feature.kernel].alternative:
                cause = f"The feature {str(feature)!r} is computed in floats"
                return f"{cause}. Train with the kernel {alternative!r} instead"
        if isinstance(self.classifier, Semor):
            cause = "The SEMOR features are computed in floats"
            return f"{cause}. Train without `templates`, on the kernel 'autoregression'"
        if self.phase and self.phase_by == "period":
            cause = "Phase by principal components is computed in floats"
            return f'{cause}. Train with phase_by = "maximum" instead'
        return None

    @property
    def unteachable(self) -> str | None:
        """What this model is, if that keeps it from taking a lesson."""
        if len(self.classes) == 1:
            return "a detector of one class"
        for part, description in UNTEACHABLE.items():
            if part in self._parts:
                return description
        weighs = self.classifier.first_weights(len(self.features)) is not None
        if weighs and self.classifier.fraction_bits() <= MOST_SCORE_BITS:
            return None
        return f"a model of the kind {self.kind!r}"

    def lesson_so_far(self) -> Lesson:
        """Its own, or an empty one."""
        if what := self.unteachable:
            raise cannot_adapt(what)
        weights = self.classifier.first_weights(len(self.features))
        assert weights is not None
        return self.lesson or empty_lesson(weights, len(self.classes))

    def with_lesson(self, lesson: Lesson | None) -> "Model":
        version = oldest_version({**dict(self), "lesson": lesson})
        return self.model_copy(update={"lesson": lesson, "version": version})

    def with_layout(self, layout: Layout, kernels: Kernels = "small") -> "Model":
        update = {
            "layout": None if layout == "auto" else layout,
            "kernels": None if kernels == "small" else kernels,
        }
        return self.model_copy(update=update)

    def table(self, dataset: Dataset) -> FeatureTable:
        return build_table(dataset, self.framing, self.parsed_features, self.streams(dataset))

    def cut(self, samples: ArrayLike) -> Int16s:
        """The windows that a device makes of a run of counts at `rate_hz`, after any filter.
        Those of a gesture model are the gestures that it finds, stretched."""
        counts = as_samples(samples, self.needs_gyro)
        windows = all_rows(self.stages(last=Role.FRAME), [Block(counts)]).windows
        return windows.reshape(len(windows), self.window, counts.shape[1])

    def classify(self, windows: ArrayLike) -> Decisions:
        """Classify windows of counts, of shape (windows, window, 3 or 6), as a device would.

        The result has `labels` (indices into `classes`; -1 is unknown, -2 quiet), `confidences` (0
        to 255) and `scores`. A model with an `average` takes the windows to follow each other, as
        those of `cut` do.
        """
        checked = as_windows(windows, self.window, self.needs_gyro)
        runner = Runner(self.stages(Role.MEASURE, Role.DECIDE))
        return runner.take(Rows.numbered(len(checked), windows=checked)).decisions

    def decide(self, features: Int16s) -> Decisions:
        runner = Runner(self.stages(Role.DECIDE, Role.DECIDE))
        return runner.take(Rows.numbered(len(features), features=features)).decisions

    def first_opinion(self, features: Int16s) -> Rows:
        """That of the classifier, before the stages that may correct or withhold it."""
        stages = self.stages(Role.DECIDE, Role.DECIDE)
        last = [stage.name for stage in stages].index(ClassifierStage.name)
        return Runner(stages[: last + 1]).take(Rows.numbered(len(features), features=features))

    def labels_among(self, classes: Sequence[str]) -> Ints:
        """Index it with labels to get their places in a longer list. Negative ones stay."""
        return np.array([*map(classes.index, self.classes), QUIET, UNKNOWN])

    def episode(self) -> Episode:
        """Gives one label to a whole episode, such as a recording, as the device does."""
        return Episode(len(self.classes), self.halves)

    def tracker(self) -> Tracker:
        """Turns a run of labels into a steady activity and its totals, as the device does."""
        return Tracker(self.smoothing, len(self.classes), self.hop, self.rate_hz)

    def describe(self) -> str:
        count = len(self.features)
        what = self.classifier.describe() if len(self.classes) > 1 else "detector of one class"
        taught = ", adapted to its wearer" if self.lesson else ""
        return f"{what} on {count} feature{'s' if count > 1 else ''}{taught}"


def oldest_version(parts: Mapping[str, Any]) -> Literal[1, 2, 3, 4]:
    """The oldest that can hold a model with these fields, so that older releases open what they
    can."""
    if isinstance(parts.get("smoothing"), Patience):
        return 4
    if any(parts.get(name) for name in ("lesson", "still", "gestures", "average")):
        return 3
    return 2 if parts.get("sensor_rate_hz") else 1


def cannot_adapt(what: str) -> InputError:
    kinds = [name for name, kind in KINDS.items() if kind.teachable]
    return InputError(
        f"This is {what}, which cannot adapt to a wearer. Train one of the kinds {listing(kinds)}, "
        "on two or more classes."
    )


def check_classes(classes: list[str], detector: bool = False) -> None:
    """A detector, which only says whether motion is familiar, may have one."""
    if len(classes) < (1 if detector else 2):
        found = f"only one class, {classes[0]!r}" if classes else "no labels"
        raise InputError(
            f"There is {found}; a recogniser needs at least two. Add labelled recordings of "
            "another activity, and check --map and --only. To tell only whether motion is like "
            "this or not, give --unknown."
        )
    if len(classes) > MAX_CLASSES:
        raise InputError(
            f"There are {len(classes)} classes, and the limit is {MAX_CLASSES}. "
            "Merge some with --map, or choose some with --only."
        )
    for name in classes:
        unprintable = "\0" in name or any(unicodedata.category(char) == "Cs" for char in name)
        if unprintable or not 0 < len(name) <= MAX_LABEL_LENGTH or classes.count(name) > 1:
            raise InputError(
                f"The label {name[:40]!r} cannot name a class. Labels are distinct, and 1 to "
                f"{MAX_LABEL_LENGTH} characters of Unicode text without NUL. Rename it with --map."
            )
