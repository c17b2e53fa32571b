"""Lowers a model to the integer program that harembed_codegen prints."""

from dataclasses import replace

import numpy as np

from harembed.classifiers.site import Site
from harembed.device.lowering.credit import credit_for
from harembed.device.verify.parity import make_case
from harembed.errors import InputError
from harembed.features.lower import check_quick, signal_length
from harembed.framing.feed import Ratio
from harembed.models.counter import Counter
from harembed.models.file import AnyModel
from harembed.models.model import Model
from harembed.pipeline.export_settings import DEFAULT_EXPORT, ExportSettings
from harembed.pipeline.plan import Plan
from harembed.stages.feed import FeedStage
from harembed_codegen.program import Fragment, Golden, Program, features_array, scores_array


def lower(model: AnyModel, export: ExportSettings = DEFAULT_EXPORT) -> Program:
    if isinstance(model, Counter):
        return _lower_counter(model, export)
    if reason := model.desktop_only:
        raise InputError(f"This model runs on the desktop only. {reason}.")
    quick = (export.kernels or model.kernels) == "quick"
    if quick:
        check_quick(model.window)
    plan = _empty_plan(model, export)
    fragments = [stage.lower(plan) for stage in reversed(model.stages(export=export))]
    spectral = any(feature.spectral for feature in plan.features)
    return replace(
        _program(model, export, [fragment for fragment in reversed(fragments) if fragment]),
        classes=model.classes,
        features=model.features,
        signal_length=signal_length(model.window, spectral, quick),
        quick=quick,
        measure=plan.measure,
        decide=plan.decide,
    )


def _lower_counter(counter: Counter, export: ExportSettings) -> Program:
    counting = counter.framing
    if export.teachable:
        raise InputError(f"This is {counter.describe()}, which takes no lesson. Drop --teachable.")
    feed = FeedStage(counting.ratio(export.sensor_rate))
    fragments = [feed.fragment(counting, export), counting.fragment()]
    return replace(_program(counter, export, fragments), readings=counting.readings)


def _program(model: AnyModel, export: ExportSettings, fragments: list[Fragment]) -> Program:
    """With what every model has."""
    framing = model.framing
    sensor_hz = framing.fed_at(export.sensor_rate)
    return Program(
        summary=model.describe(),
        model_hash=model.digest(),
        credit=credit_for(model),
        rate_hz=model.rate_hz,
        sensor_rate_hz=int(sensor_hz) if sensor_hz == int(sensor_hz) else sensor_hz,
        window=framing.window,
        span=framing.span,
        spare=export.spare,
        axes=model.axes,
        stages=fragments,
        gravity=model.gravity,
        golden=_golden(model, framing.ratio(export.sensor_rate)),
    )


def _empty_plan(model: Model, export: ExportSettings) -> Plan:
    count, scores = len(model.features), scores_array(len(model.classes))
    layout = (model.layout or "auto") if export.layout == "auto" else export.layout
    return Plan(
        framing=model.framing,
        features=model.parsed_features,
        export=export,
        site=Site(features_array(count), range(count), scores, layout),
        model_hash=model.digest(),
        first_opinion=model.first_opinion,
        final_opinion=model.decide,
    )


def _golden(model: AnyModel, ratio: Ratio) -> Golden:
    samples = fed = model.framing.self_test_samples(ratio)[:, : model.axes]
    if not ratio.is_one:
        inputs = np.arange(-(-len(samples) * ratio.output_ticks // ratio.input_ticks))
        held = samples[inputs * ratio.input_ticks // ratio.output_ticks]
        fed = (held + 37 * inputs[:, None] % 64).astype(np.int16)
    rows = make_case(model, "golden", fed, ratio).expected
    results = rows[:, 1 : 1 + len(model.output_names)]
    return Golden(samples.ravel().tolist(), results.ravel().tolist())
