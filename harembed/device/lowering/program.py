"""Lowers a model to the integer program that harembed_codegen prints."""

from collections.abc import Iterator

import numpy as np

from harembed.classifiers.base import Classifier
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
from harembed.stages.episode import Halves
from harembed.stages.lesson import Teaching, block_bytes, heading
from harembed.stages.still import Still
from harembed.stages.tracker import Smoothing
from harembed_codegen.program import Constants, Fragment, Golden, Program, Step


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
        window=model.window,
        span=model.framing.span,
        spare=export.spare,
        axes=model.axes,
        classes=model.classes,
        features=model.features,
        signal_length=signal_length(model.window, spectral, quick),
        quick=quick,
        measure=list(steps.measure()),
        decide=steps.decide(lesson),
        stages=list(_fragments(model, export, steps.vote())),
        gravity=model.gravity,
        golden=_golden(model, ratio),
    )


def _fragments(model: Model, export: ExportSettings, vote: Step) -> Iterator[Fragment]:
    sensor_hz = model.framing.fed_at(export.sensor_rate)
    yield _feed(Ratio.of(sensor_hz, model.rate_hz), sensor_hz)
    if model.low_pass:
        yield _low_pass(model.low_pass)
    yield _gestures(model.gestures) if model.gestures else _windows(model.hop)
    if model.average:
        yield _average(model.average)
    if model.still and model.needs_gyro:
        yield _still(model.still)
    yield _classifier(model.classifier)
    if model.lesson or export.teachable:
        yield _lesson(model, export.teachable)
    if not model.gestures:
        yield _tracker(model.smoothing)
        yield _episode(model.halves, vote)


def _feed(ratio: Ratio, sensor_hz: float) -> Fragment:
    """See har_feed.h. Where the rate is halved, C takes weights for the lags: see har_halving.h."""
    lags = table = None
    if not ratio.is_one:
        meaning = (
            "By the age of a step in the samples: how much of it the feed has yet to pass, in Q14."
        )
        lags = table = Constants("feed_lags", "i16", ratio.lags.tolist(), meaning)
    if ratio.halves:
        meaning = (
            "The feed's weight for each of its last 16 inputs, in Q14: oldest first, and again."
        )
        oldest_first = np.diff(ratio.lags, prepend=0)[::-1]
        table = Constants("feed_weights", "i16", np.resize(oldest_first, 30).tolist(), meaning)
    values = {
        "input_ticks": ratio.input_ticks,
        "output_ticks": ratio.output_ticks,
        "pending": ratio.pending,
        "spacing_bits": ratio.spacing_bits,
        "halves": ratio.halves,
        "lags": lags,
        "first_output_s": ratio.start / sensor_hz,
    }
    tables = [table] if table else []
    return Fragment("feed", values, tables, functions=["feed_init", "feed"], objects=["feed"])


def _low_pass(alpha: int) -> Fragment:
    """`alpha` is in 512ths."""
    return Fragment("low_pass", {"alpha": alpha})


def _windows(hop: int) -> Fragment:
    return Fragment("windows", {"hop": hop})


def _gestures(spotter: Spotter) -> Fragment:
    """The values are the fields of Java's `Spotter.Rule`."""
    values = {"impact": spotter.kind == "impact", "level_axes": 6 if spotter.gyro else 3}
    shared = "lag", "sustain", "trigger", "wait", "shortest", "longest"
    return Fragment("gestures", values | {name: getattr(spotter, name) for name in shared})


def _average(windows: int) -> Fragment:
    return Fragment("average", {"windows": windows})


def _still(still: Still) -> Fragment:
    """Lets the gyroscope sleep. The test itself is among the program's steps."""
    values = {"feature": still.feature, "level": still.level, "waking": still.waking}
    return Fragment("still", values, functions=["gyro_may_sleep"])


def _classifier(classifier: Classifier) -> Fragment:
    """Names the two outputs, if it has them. Its work is among the program's steps."""
    if not isinstance(classifier, Outputs):
        return Fragment("classifier", {"outputs": []})
    outputs = [output.classes for output in classifier.outputs]
    return Fragment("classifier", {"outputs": outputs}, functions=["first_name", "second_name"])


def _lesson(model: Model, teachable: bool) -> Fragment:
    """Its table is the first bytes of a new block: see har_lesson.h."""
    start, meaning = heading(model.digest()), "The heading of a lesson: its version and the hash."
    if model.lesson:
        start = Teaching.of(model.lesson).block(model.digest())
        meaning = "What this model was taught before it was exported: see har_lesson.h."
    values = {
        "taught": bool(model.lesson),
        "teachable": teachable,
        "block_bytes": block_bytes(len(model.features), len(model.classes)),
        "score_bits": model.classifier.fraction_bits(),
    }
    tables = [Constants("lesson_start", "u8", list(start), meaning)]
    if not teachable:
        return Fragment("lesson", values, tables)
    functions = ["classify_taught", "teach", "forget", "restore", "taught_windows"]
    return Fragment("lesson", values, tables, functions, objects=["lesson"])


def _tracker(smoothing: Smoothing) -> Fragment:
    return Fragment(
        "tracker",
        dict(smoothing),
        functions=["tracker_init", "track", "seconds"],
        objects=["tracker", "event"],
        follows={"track": ["tracker", "result", "event"]},
    )


def _episode(halves: Halves | None, vote: Step) -> Fragment:
    """`vote` adds what the array `scores` says, which it may overwrite, to the array `votes`."""
    return Fragment(
        "episode",
        {"halves": dict(halves) if halves else None, "vote": vote},
        functions=["episode_init", "episode_add", "episode_label"],
        objects=["episode"],
        follows={"episode_add": ["episode", "recogniser", "result"]},
    )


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
