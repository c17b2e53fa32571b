"""Results, for people and as JSON. They go to stdout; all else goes to stderr."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import redirect_stdout
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from harembed.device.verify.verification import LANGUAGES

if TYPE_CHECKING:  # Importing these takes seconds, which `predict` cannot spare.
    from harembed.analysis.decompose import Decomposition
    from harembed.analysis.sweep import SweepPoint
    from harembed.device.profile.measure import Profile
    from harembed.device.verify.verification import Verification
    from harembed.evaluation.counts import Counts
    from harembed.evaluation.crossval import CrossvalScores
    from harembed.evaluation.over_time import OverTime
    from harembed.evaluation.scores import Scores
    from harembed.models.model import Model
    from harembed.recordings.summary import Summary
    from harembed.report.build import Build

_WIDEST_TABLE = 200
_MOST_SUSPECTS = 3


class Reply(NamedTuple):
    """What a command found: as the fields of a JSON object, and as printed for people."""

    fields: Callable[[], dict[str, Any]]
    for_people: Callable[[], None]
    ok: bool = True

    @classmethod
    def of(cls, result: Any, for_people: Callable[[Any], None], ok: bool = True) -> Reply:
        return cls(lambda: asdict(result), lambda: for_people(result), ok)

    def show(self, as_json: bool) -> None:
        if as_json:
            print(json.dumps(self.fields()))
        else:
            self.for_people()


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return "".join(
        char if char.isprintable() or char == "\n" else repr(char)[1:-1] for char in text
    )


def fact(name: str, value: object) -> None:
    print(printable(f"{name:<14}{value}"))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for at, name in enumerate(header):
        grid.add_column(Text(printable(name)), justify="right" if at else "left", overflow="fold")
    for row in rows:
        grid.add_row(*(Text(printable(str(cell))) for cell in row))
    console = Console()
    (console if console.is_terminal else Console(width=_WIDEST_TABLE)).print(grid)


def summary(found: Summary) -> None:
    fact("Layout", found.layout)
    fact("Recordings", f"{found.recordings}, with {found.gaps} gaps in time")
    fact("Subjects", found.subjects)
    fact("Length", f"{found.samples:,} samples, {found.seconds:,.1f} s at {found.rate_hz:.4g} Hz")
    fact("Sensors", "accelerometer and gyroscope" if found.has_gyro else "accelerometer")
    fact("Mean |a|", f"{found.mean_accel_g:.3f} g{'' if found.has_gravity else ', no gravity'}")
    for note in found.notes:
        fact("Warning" if note in found.warnings else "Note", note)
    labels = sorted({label for seconds in found.balance.values() for label in seconds})
    rows = (
        [subject or "(none)", *(f"{seconds.get(label, 0):.0f}" for label in labels)]
        for subject, seconds in found.balance.items()
    )
    table(["Seconds by subject", *(label or "(no label)" for label in labels)], rows)


def scores(result: Scores) -> None:
    rows = (
        [name, *counts, f"{found.recall:.3f}", f"{found.f1:.3f}"]
        for name, counts in zip(result.classes, result.confusion, strict=True)
        if (found := result.per_class.get(name))
    )
    table(["Truth \\ predicted", *result.classes, "Recall", "F1"], rows)
    if result.per_source:
        by_set = (
            [
                name,
                found.windows,
                *_decimals(
                    3, found.macro_f1, found.mean_recall, *map(found.recall.get, result.classes)
                ),
            ]
            for name, found in result.per_source.items()
        )
        table(["Data set", "Windows", "F1", "Recall", *result.classes], by_set)
    if result.over_time and not result.over_time.spliced:
        _over_time(result.over_time)
    of_gestures = result.stream_macro_f1 is not None or result.false_alarms_per_hour is not None
    unit = "example" if of_gestures else "window"
    whole = f"{result.recording_macro_f1:.3f} per recording"
    fact("Macro F1", f"{result.macro_f1:.3f} per {unit}, {whole}")
    if span := result.macro_f1_interval:
        subjects = len(result.per_subject)
        fact(
            "Interval",
            f"{span[0]:.3f} to {span[1]:.3f} per {unit}, at 95% over {subjects} subjects",
        )
    if result.at_chance:
        fact("Chance", "this is no better than guessing")
    fact("Accuracy", f"{result.accuracy:.3f} of {result.windows:,} {unit}s")
    fact("Mean recall", f"{result.mean_recall:.3f}")
    for number, accuracy in enumerate(result.output_accuracy, 1):
        fact(f"Output {number}", f"accuracy {accuracy:.3f}")
    voted = f"macro F1 {result.voted_macro_f1:.3f}, mean recall {result.voted_mean_recall:.3f}"
    if not of_gestures:
        fact("Smoothed", voted)
    if result.over_time and result.over_time.spliced:
        _over_time(result.over_time)
    if result.stream_macro_f1 is not None:
        fact("As events", f"macro F1 {result.stream_macro_f1:.3f}, with misses and false alarms")
    if result.false_alarms_per_hour is not None:
        fact("False alarms", f"{result.false_alarms_per_hour:.1f} an hour of background")
    if result.quiet_share:
        fact("Quiet", f"{result.quiet_share:.1%} of the windows, not scored")
    if result.unknown_share:
        fact("Unknown", f"{result.unknown_share:.1%} of the {unit}s")
    if gain := result.adaptation:
        by_class = (
            [name, *_decimals(3, *vars(found).values())] for name, found in gain.per_class.items()
        )
        table(["Recall", "Before", "After"], by_class)
        how = f"when each subject teaches up to {gain.seconds:g} s a class"
        fact("Adapting", f"mean recall {gain.before:.3f} before and {gain.after:.3f} after, {how}")


def _over_time(found: OverTime) -> None:
    if not found.spliced:
        rows = (
            [
                name,
                *_decimals(1, time.true / 60, time.shown / 60),
                *_decimals(3, found.recall.get(name)),
            ]
            for name, time in found.seconds.items()
        )
        table(["Over time", "True minutes", "Minutes shown", "Recall"], rows)
    score = f"mean recall {found.mean_recall:.3f}"
    if span := found.mean_recall_interval:
        score += f" ({span[0]:.3f} to {span[1]:.3f})"
    fact("Over time", f"{score}, {'spliced' if found.spliced else 'which is what a wearer sees'}")
    if found.true_changes:
        counts = f"{found.changes:,} shown for {found.true_changes:,} true"
        fact("Changes", f"{counts}; {found.false_changes:,} false, {found.missed:,} missed")
    fact("Delay", found.in_words())


def crossval(result: CrossvalScores) -> None:
    scores(result)
    caveat = " (optimistic)" if result.optimistic else ""
    fact("Folds", f"{result.folds} by {result.split}{caveat}")
    unheld = ", and with no label withheld" if result.unknown_share else ""
    fact("In floats", f"macro F1 {result.float_macro_f1:.3f} before quantising{unheld}")


def advised(for_people: Callable[[Any], None]) -> Callable[[Scores], None]:
    def with_advice(result: Scores) -> None:
        for_people(result)
        _advice(result)

    return with_advice


def counts(found: Counts) -> None:
    """The scores go to stderr, so that stdout is CSV."""
    sys.stdout.buffer.write(found.to_frame(guarded=True).write_csv().encode())
    sys.stdout.flush()
    if scored := found.scores:
        relative = scored.mean_relative_error
        share = "" if relative is None else f", or {relative:.1%}"
        with redirect_stdout(sys.stderr):
            fact(
                "Counted",
                f"{scored.counted:,} of {scored.true:,} in {scored.recordings} recordings",
            )
            fact("Mean error", f"{scored.mean_absolute_error:.2f}{share}")
            fact("Exact", f"{scored.exact:.1%}; within one, {scored.within_one:.1%}")


def recipes(found: dict[str, Any]) -> None:
    for name, recipe in found.items():
        fact(name, recipe["description"])
        for variant, about in recipe["variants"].items():
            fact("", f"--variant {variant}: {about['description']}")


def sweep(points: Sequence[SweepPoint]) -> None:
    accuracy = "Accuracy (optimistic)" if points[0].optimistic else "Accuracy"
    rows = (
        [point.parameter, *_decimals(3, point.accuracy, point.macro_f1, point.smape)]
        for point in points
    )
    table(["Parameter", accuracy, "Macro F1", "SMAPE"], rows)


def segments(found: Sequence[Decomposition]) -> None:
    def cells(segment: Decomposition) -> Iterable[str]:
        yield from (segment.recording, f"{segment.start_s:.1f}")
        for movement in (segment.body, segment.hand):
            yield movement.name
            yield from _decimals(2, movement.stretch, movement.shift, movement.gain_g)
        yield f"{segment.unexplained:.0%}"

    parameters = ["Stretch", "Shift", "g"]
    header = ["Recording", "From s", "Body", *parameters, "Hand", *parameters, "Unexplained"]
    table(header, (list(cells(segment)) for segment in found))


def verification(result: Verification) -> None:
    windows = f"{result.windows:,} windows ({result.recorded_windows:,} recorded)"
    for target, count in result.mismatches.items():
        problem = result.problems.get(target)
        counted = f"{count} mismatches in {windows}{_first(problem)}"
        fact(LANGUAGES[target], problem if count is None else counted)


def profile(found: Profile) -> None:
    steps = ((step.name, step.stage, f"{step.instructions:,}") for step in found.steps)
    if found.steps:
        table(["Step", "Stage", "Instructions"], steps)
    table(["Stage", "Instructions"], ((name, f"{count:,}") for name, count in found.stages.items()))
    symbols = found.flash_by_symbol.items()
    table(["Symbol", "Flash"], ((name, f"{size:,}") for name, size in symbols))
    fact("Compiler", found.compiler)
    _footprint(found)
    flash, ram = found.tracker_flash_bytes, found.tracker_ram_bytes
    if found.feed_flash_bytes:
        sizes = (
            f"{found.feed_flash_bytes} bytes of that flash and {found.feed_ram_bytes} of that RAM"
        )
        each = f"{found.instructions_per_sample} instructions a sample"
        fact("Feed", f"from {found.sensor_rate_hz:g} Hz: {sizes}; {each}")
    if found.lesson_bytes:
        fact("Lesson", f"{found.lesson_bytes:,} bytes to store; the figures are while it learns")
    if found.instructions_at_rest is not None:
        fact("At rest", f"{found.instructions_at_rest} instructions a sample")
    if found.tracker_flash_bytes:
        fact("Tracker", f"{flash} bytes of flash and {ram} of RAM more, if used")


def written(output: Path, model: Model | None = None, **fields: Any) -> Reply:
    def for_people() -> None:
        if model:
            _model(model)
        print(printable(f"Wrote {output}"), file=sys.stderr)

    fields |= _model_fields(model) if model else {}
    return Reply(lambda: {"output": str(output), **fields}, for_people)


def built(build: Build) -> Reply:
    def for_people() -> None:
        crossval(build.scores)
        fact("Read as", build.data)
        _model(build.model)
        verification(build.verification)
        if build.profile:
            _footprint(build.profile)
        _advice(build.scores)
        fact("Written to", f"{build.folder}; see its report.html")

    fields = {
        "folder": str(build.folder),
        "data": build.data,
        "model": _model_fields(build.model),
        "crossval": asdict(build.scores),
        "verify": asdict(build.verification),
        "profile": build.profile and asdict(build.profile),
        "rotation": asdict(build.rotation),
        "steadiness": build.steadiness and asdict(build.steadiness),
        "candidates": [asdict(candidate) for candidate in build.candidates],
    }
    return Reply(lambda: fields, for_people, build.ok)


def _model_fields(model: Model) -> dict[str, Any]:
    shown = model.model_dump(
        include={"rate_hz", "sensor_rate_hz", "window", "hop", "classes", "features"}
    )
    shown |= {"taught_windows": _taught(model)} if model.lesson else {}
    return shown | {"kind": model.kind, "hash": model.digest()}


def _taught(model: Model) -> dict[str, int]:
    windows = model.lesson.windows if model.lesson else []
    return {name: count for name, count in zip(model.classes, windows, strict=False) if count}


def _model(model: Model) -> None:
    fact("Model", model.describe())
    if taught := _taught(model):
        fact("Taught", ", ".join(f"{name} ({count} windows)" for name, count in taught.items()))
    fact(model.framing.name.capitalize(), model.framing.describe())
    if model.average:
        fact("Average", f"of {model.average} windows, which last {model.framing.latency_s:.3g} s")
    if model.kernels:
        fact("Kernels", "quick, on a Cortex-M4, M7 or M33")
    if model.sensor_rate_hz not in (None, model.rate_hz):
        fact("Sensor", f"recorded at {model.sensor_rate_hz:g} Hz; the feed changes the rate")


def _footprint(found: Profile) -> None:
    compared = f"{found.mismatches} mismatches in {found.windows} windows"
    fact("Emulated", f"{found.mcu}: {compared}{_first(found.first_difference)}")
    fact("Flash", f"{found.flash_bytes:,} bytes")
    parts = f"{found.state_bytes:,} state, {found.static_bytes} static, {found.stack_bytes} stack"
    fact("RAM", f"{found.ram_bytes:,} bytes: {parts}")
    worst, mean = found.instructions_per_window, found.mean_instructions_per_window
    fact("Instructions", f"{worst:,} a window at worst, {mean:,} on average")
    means = {
        "on these recordings": found.instructions_per_second,
        "lying still": found.still_instructions_per_second,
    }
    if known := [f"{count:,} {when}" for when, count in means.items() if count]:
        fact("Each second", f"instructions: {', '.join(known)}")


def _advice(result: Scores) -> None:
    for suspect in result.suspects[:_MOST_SUSPECTS]:
        where = f"{suspect.recording}, {suspect.start_s:.1f} to {suspect.end_s:.1f} s"
        whose = f", subject {suspect.subject}" if suspect.subject else ""
        fact("Wrong label?", f"{where}{whose}, is {suspect.label!r}, but {suspect.reason}")
    if (more := len(result.suspects) - _MOST_SUSPECTS) > 0:
        fact("", f"and {more} more, which --json lists")
    for sentence in result.advice:
        fact("Advice", sentence)


def _first(difference: str | None) -> str:
    return f"; the first: {difference}" if difference else ""


def _decimals(places: int, *numbers: float | None) -> list[str]:
    return ["" if number is None else f"{number:.{places}f}" for number in numbers]
