"""The one learner: from a table of examples and settings to a model.

Everything that is learnt is learnt from that table, so a fold only has to leave rows out of it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from pydantic import ValidationError

from harembed.classifiers.base import Classifier
from harembed.classifiers.hierarchy import Hierarchy
from harembed.classifiers.kind import Fit
from harembed.classifiers.kinds import DEFAULT_KIND
from harembed.classifiers.site import Layout
from harembed.classifiers.smoothing import Vote
from harembed.errors import InputError
from harembed.evaluation.time_blocks import separate_parts
from harembed.features.feature import expand
from harembed.models.file import explain
from harembed.models.model import Model, check_classes, oldest_version
from harembed.models.table import FeatureTable
from harembed.stages.episode import Halves
from harembed.stages.quiet import MEANS, SPREADS, Quiet, find_quiet
from harembed.stages.still import UNREST, fit_still
from harembed.stages.unknown import CALIBRATION_FOLDS, VIGOUR, fit_novelty
from harembed.training import composition, detector
from harembed.training.settings import HalvesRule, Settings
from harembed.training.tables import model_classes, offered_features, segment_features


@dataclass(frozen=True)
class Candidate:
    """What a search tried: its score on inner folds, and its estimated cost."""

    description: str
    macro_f1: float
    flash_bytes: int
    ram_bytes: int
    instructions_per_window: int
    chosen: bool = False


@dataclass(frozen=True)
class Trained:
    """`settings` are those that it was fitted with: after a search, the winning proposal."""

    model: Model
    settings: Settings
    fit: Fit
    candidates: Sequence[Candidate] = ()


def learn(table: FeatureTable, settings: Settings) -> Trained:
    level = None
    if settings.quiet_ratio:
        spreads, means = table.columns(SPREADS), table.columns(MEANS)
        quiet, level = find_quiet(spreads, means, table.episodes(), settings.quiet_ratio)
        table = table.take(~quiet)
        check_classes(list(table.labels.names), settings.unknown)
    try:
        fitted = _classifier(table, settings)
        return Trained(_assemble(table, settings, fitted, level), settings, fitted)
    except ValidationError as failure:
        raise InputError(
            f"The model is too large: {explain(failure)}. Ask for fewer features, trees or leaves."
        ) from failure


def _halves(table: FeatureTable, settings: Settings) -> HalvesRule | None:
    """The rule, if the table has both of its classes and another."""
    rule, names = settings.halves, set(table.labels.names)
    return rule if rule and names > {rule.falling, rule.rising} else None


def _classifier(table: FeatureTable, settings: Settings) -> Fit:
    window, classes = table.framing.window, table.labels.names
    offered = table.places(offered_features(settings, window, settings.gyro and table.has_gyro))
    if len(classes) == 1:
        return detector.only_class(detector.described_by(table, settings.model, offered))
    if rule := _halves(table, settings):
        merged = table.relabelled(
            [rule.falling if name == rule.rising else name for name in classes]
        )
        return composition.hierarchy(settings.model, merged, offered, classes, settings.seed)
    if settings.two_outputs:
        return composition.outputs(settings.model, table, offered, settings.seed)
    if settings.templates:
        segment = table.places(expand(segment_features(settings), window))
        return composition.with_templates(settings.model, table, offered, segment, settings.seed)
    return composition.classifier(settings.model, table, offered, settings.seed)


def _assemble(
    table: FeatureTable, settings: Settings, fitted: Fit, quiet_level: int | None
) -> Model:
    classes, rule = model_classes(table, settings), _halves(table, settings)
    extras = [
        *(() if quiet_level is None else SPREADS),
        *([rule.feature] if rule else ()),
        *(settings.side_features if len(classes) > 1 else ()),
    ]
    read = [str(table.features[column]) for column in fitted.columns]
    names = list(dict.fromkeys(read + extras))
    classifier = fitted.classifier
    if len(names) > len(fitted.columns) and not isinstance(classifier, Hierarchy):
        # A single node reads only the classifier's own features.
        inputs, branches = list(range(len(fitted.columns))), list(range(len(classes)))
        classifier = Hierarchy(inputs=inputs, classifier=classifier, branches=[*branches])
    quiet = halves = None
    if quiet_level is not None:
        quiet = Quiet(inputs=[names.index(name) for name in SPREADS], level=quiet_level)
    if rule:
        falling, rising = classes.index(rule.falling), classes.index(rule.rising)
        halves = Halves(feature=names.index(rule.feature), falling=falling, rising=rising)
    parts: dict[str, Any] = dict(
        **table.framing.stored(),
        gravity=table.has_gravity,
        classes=classes,
        features=names,
        smoothing=Vote() if settings.background else settings.smoothing,  # Events are not tracked.
        classifier=classifier,
        quiet=quiet,
        halves=halves,
        background=settings.background or None,
        layout=_layout(settings, classifier),
    )
    values = table.columns(names)
    if settings.still in classes:  # A fold may lack the class.
        label = classes.index(settings.still)
        # A window that ends as the motion starts is still, whatever its label.
        steady = ~table.holds_change
        said = _model(parts).decide(values[steady]).labels == label
        labels = replace(table.labels, codes=table.labels.codes[steady])
        still = fit_still(values[steady], names.index(UNREST), labels, label, said)
        parts["still"] = still
    if not settings.unknown:
        return _model(parts)
    vigour = names.index(VIGOUR) if len(classes) > 1 else None
    # A device has only the features on a window's path, and the vigour.
    measured = values if vigour is None else _model(parts).decide(values).features
    assert measured is not None
    if vigour is not None:
        measured[:, vigour] = values[:, vigour]
    groups = separate_parts(table, CALIBRATION_FOLDS)
    return _model(parts | {"unknown": fit_novelty(measured, table.labels.codes, groups, vigour)})


def _model(parts: dict[str, Any]) -> Model:
    return Model(**parts, version=oldest_version(parts))


def _layout(settings: Settings, classifier: Classifier) -> Layout | None:
    layout = settings.usual_layout(settings.model.kind or DEFAULT_KIND)
    return (
        None if layout == "auto" or (layout == "code" and not classifier.suits_code()) else layout
    )
