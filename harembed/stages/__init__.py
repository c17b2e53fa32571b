"""The stages of a model, each in a file of its own. In their order:

feed, low_pass                      change the samples
windows or gestures                 make windows of them
features, average                   measure those
quiet, still                        spare some windows the work
classifier, lesson                  give scores and a label
unknown, background                 may withhold the label
tracker, episode                    follow the labels over time

A counter has fewer: feed, then the stage that counts, such as steps, then total.
"""

from collections.abc import Collection, Sequence

from harembed.features.feature import Feature
from harembed.pipeline.framing import Framing
from harembed.pipeline.stage import Stage
from harembed.stages.average import AverageStage
from harembed.stages.background import BackgroundStage
from harembed.stages.classifier import ClassifierStage
from harembed.stages.episode import EpisodeStage
from harembed.stages.features import FeaturesStage
from harembed.stages.feed import FeedStage
from harembed.stages.gestures import Gestures
from harembed.stages.lesson import LessonStage
from harembed.stages.low_pass import LowPassStage
from harembed.stages.quiet import QuietStage
from harembed.stages.still import StillStage
from harembed.stages.tracker import TrackerStage
from harembed.stages.unknown import UnknownStage
from harembed.stages.windows import Windows

STAGES: tuple[type[Stage], ...] = (
    FeedStage,
    LowPassStage,
    Windows,
    Gestures,
    FeaturesStage,
    AverageStage,
    QuietStage,
    StillStage,
    ClassifierStage,
    LessonStage,
    UnknownStage,
    BackgroundStage,
    TrackerStage,
    EpisodeStage,
)


def first_clash(names: Collection[str]) -> tuple[str, str] | None:
    """Two of these that no model may have together. They name stages, or the forms of a stage:
    windows in `phase`, a `hierarchy` of classifiers, and an episode's `halves`."""
    present = (stage for stage in STAGES if stage.name in names)
    clashes = ((stage.name, other) for stage in present for other in stage.excludes)
    return next((clash for clash in clashes if clash[1] in names), None)


def framing_stages(framing: Framing, sensor_hz: float | None = None) -> list[Stage]:
    """Those from a sensor's samples to windows."""
    stages: list[Stage] = [FeedStage(framing.ratio(sensor_hz))]
    if framing.low_pass:
        stages.append(LowPassStage(framing.low_pass))
    return [*stages, framing]


def measuring_stages(framing: Framing, features: Sequence[Feature], compiled: bool) -> list[Stage]:
    """Those from windows to the rows of a feature table."""
    stages: list[Stage] = [FeaturesStage(features, compiled)]
    if framing.average:
        stages.append(AverageStage(framing.average))
    return stages
