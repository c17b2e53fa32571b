"""Lowers a model to the integer program that harembed_codegen prints."""

import numpy as np

from harembed.classifiers.outputs import Outputs
from harembed.device.lowering.credit import credit_for
from harembed.device.lowering.settings import DEFAULT_EXPORT, ExportSettings
from harembed.device.lowering.steps import ModelSteps
from harembed.device.verify.gesture_signals import simulated_gestures
from harembed.device.verify.parity import make_case, simulated_samples
from harembed.errors import InputError
from harembed.features.lower import check_quick, signal_length
from harembed.framing.feed import Ratio
from harembed.framing.spotting import Spotter
from harembed.framing.stretches import NOTABLE_UPSAMPLING
from harembed.models.model import Model
from harembed.progress import log
from harembed.stages.lesson import Teaching, block_bytes, heading
from harembed_codegen.program import (
    Adaptation,
    Constants,
    Golden,
    Halves,
    Program,
    RateChange,
    Resting,
    Spotting,
    Tracking,
)


def lower(model: Model, export: ExportSettings = DEFAULT_EXPORT) -> Program:
    if reason := model.desktop_only:
        raise InputError(f"This model runs on the desktop only. {reason}.")
    sensor_hz = model.framing.fed_at(export.sensor_rate)
    ratio = Ratio.of(sensor_hz, model.rate_hz)
    if NOTABLE_UPSAMPLING * sensor_hz < (needed := min(model.rate_hz, model.framing.fed_at(None))):
        log.warning(
            f"A sensor at {sensor_hz:g} Hz misses motion that this model was trained on, so its "
            f"labels may be wrong. Run the sensor at {needed:g} Hz or more, or train with "
            f"--rate {round(sensor_hz)}."
        )
    if ratio.burst > min(model.hop, export.spare + 1):
        raise InputError(
            f"At {sensor_hz:g} Hz one sample becomes up to {ratio.burst}, which would overrun a "
            f"window. Give a higher --sensor-rate, or --spare and --hop of at least {ratio.burst}."
        )
    features = model.parsed_features
    spectral = any(feature.spectral for feature in features)
    quick = (export.kernels or model.kernels) == "quick"
    if quick:
        check_quick(model.window)
    steps = ModelSteps(model, export.layout)
    lesson = model.lesson_so_far() if export.teachable else model.lesson
    return Program(
        summary=model.describe(),
        model_hash=model.digest(),
        credit=credit_for(model),
        rate_hz=model.rate_hz,
        sensor_rate_hz=int(sensor_hz) if sensor_hz == int(sensor_hz) else sensor_hz,
        feed=None if ratio.is_one else _rate_change(ratio),
        first_output_s=ratio.start / sensor_hz,
        window=model.window,
        hop=model.hop,
        span=model.framing.span,
        average=model.average,
        gestures=_spotting(model.gestures) if model.gestures else None,
        outputs=[one.classes for one in model.classifier.outputs]
        if isinstance(model.classifier, Outputs)
        else [],
        spare=export.spare,
        axes=model.axes,
        classes=model.classes,
        features=model.features,
        signal_length=signal_length(model.window, spectral, quick),
        quick=quick,
        measure=list(steps.measure()),
        decide=steps.decide(lesson),
        vote=steps.vote(),
        adaptation=_adaptation(model, export.teachable) if lesson else None,
        halves=Halves(**dict(model.halves)) if model.halves else None,
        resting=Resting(model.still.feature, model.still.level, model.still.waking)
        if model.still and model.needs_gyro
        else None,
        low_pass=model.low_pass,
        gravity=model.gravity,
        tracking=Tracking(**dict(model.smoothing)),
        golden=_golden(model, ratio),
    )


def _spotting(spotter: Spotter) -> Spotting:
    own = {name: one for name, one in vars(spotter).items() if name not in ("kind", "gyro")}
    return Spotting(impact=spotter.kind == "impact", level_axes=6 if spotter.gyro else 3, **own)


def _adaptation(model: Model, teachable: bool) -> Adaptation:
    start, meaning = heading(model.digest()), "The heading of a lesson: its version and the hash."
    if model.lesson:
        start = Teaching.of(model.lesson).block(model.digest())
        meaning = "What this model was taught before it was exported: see har_lesson.h."
    return Adaptation(
        start=Constants("lesson_start", "u8", list(start), meaning),
        has_lesson=bool(model.lesson),
        teachable=teachable,
        block_bytes=block_bytes(len(model.features), len(model.classes)),
        score_bits=model.classifier.fraction_bits(),
    )


def _rate_change(ratio: Ratio) -> RateChange:
    meaning = (
        "By the age of a step in the samples: how much of it the feed has yet to pass, in Q14."
    )
    lags = Constants("feed_lags", "i16", ratio.lags.tolist(), meaning)
    ticks, weights = (ratio.input_ticks, ratio.output_ticks), None
    if ratio.halves:
        meaning = (
            "The feed's weight for each of its last 16 inputs, in Q14: oldest first, and again."
        )
        oldest_first = np.diff(ratio.lags, prepend=0)[::-1]
        weights = Constants("feed_weights", "i16", np.resize(oldest_first, 30).tolist(), meaning)
    return RateChange(*ticks, ratio.pending, ratio.spacing_bits, lags, weights)


def _golden(model: Model, ratio: Ratio) -> Golden:
    if model.gestures:
        rests = (ratio.pending, ratio.pending), (0, 0)
        samples = np.pad(simulated_gestures(model.gestures, 2), rests, mode="edge")
    else:
        length = model.framing.reach + 2 * model.hop + ratio.pending
        samples = simulated_samples(model, length)[:length]
    samples = fed = samples[:, : model.axes]
    if not ratio.is_one:
        inputs = np.arange(-(-len(samples) * ratio.output_ticks // ratio.input_ticks))
        held = samples[inputs * ratio.input_ticks // ratio.output_ticks]
        fed = (held + 37 * inputs[:, None] % 64).astype(np.int16)
    rows = make_case(model, "golden", fed, ratio).expected
    results = rows[:, 1 : 1 + len(model.features) + len(model.classes) + 2]
    return Golden(samples.ravel().tolist(), results.ravel().tolist())
