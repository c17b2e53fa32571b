"""Measures an export on an emulated core: flash, RAM and instructions."""

import math
import re
import tempfile
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from harembed.arrays import Ints
from harembed.device.lowering.program import lower
from harembed.device.lowering.settings import DEFAULT_EXPORT, ExportSettings
from harembed.device.profile.apart import apart
from harembed.device.profile.cases import is_recorded, measured_cases, still_share
from harembed.device.profile.cost import Cost
from harembed.device.profile.cross import CrossCompiler
from harembed.device.verify.parity import Case, compare, with_lesson
from harembed.device.verify.replay import HARNESS, harness_sources
from harembed.models.model import Model
from harembed.output import write_files
from harembed.progress import track
from harembed.recordings.recording import Dataset
from harembed_codegen.c import c_library
from harembed_codegen.program import Assign, Call, Comment, FeatureAt, Program, Step, Switch

if TYPE_CHECKING:  # The emulator needs the `mcu` extra.
    from harembed.device.profile.emulator import Emulator
    from harembed.device.profile.image import Image

_NAME = "activity"
_API = [f"{_NAME}_{function}" for function in ("init", "push", "classify", "label_name")]
_FEED = [f"{_NAME}_{function}" for function in ("feed_init", "feed")]
_TRACKER = [f"{_NAME}_{function}" for function in ("tracker_init", "track", "seconds")]
_LESSON = [f"{_NAME}_{one}" for one in ("classify_taught", "teach", "forget", "restore")]
_STATE = ("harness_recogniser", "harness_result")
_EXPORTED = re.compile(rf"^(?!static)\w[\w *]*\b({_NAME}_\w+)\(", re.MULTILINE)
_MARK_INSTRUCTIONS = 3
_RESTING_SAMPLES = 400


@dataclass(frozen=True)
class StepCost:
    """`name` is a feature, or a channel's shared work; `function` is the runtime's."""

    stage: str
    name: str
    function: str
    instructions: int


@dataclass(frozen=True)
class Profile:
    """`ram_bytes` is state + static + peak stack. `instructions_per_window` is the worst seen of
    one hop of samples and one classification; `stages` and `steps` break down that window. Where
    the sensor's rate is not the model's, the feed is part of every figure."""

    mcu: str
    compiler: str
    flash_bytes: int
    tracker_flash_bytes: int
    """What the tracker adds, if the application calls it."""
    tracker_ram_bytes: int
    ram_bytes: int
    state_bytes: int
    static_bytes: int
    stack_bytes: int
    instructions_per_window: int
    mean_instructions_per_window: int
    windows: int
    mismatches: int
    first_difference: str | None
    stages: dict[str, int]
    steps: list[StepCost]
    flash_by_symbol: dict[str, int]
    sensor_rate_hz: float
    feed_flash_bytes: int
    feed_ram_bytes: int
    instructions_per_sample: int
    """The mean for one of the sensor's samples: the feed, and any push that follows."""
    instructions_at_rest: int | None = None
    """Of a gesture model: the same while nothing moves."""
    lesson_bytes: int = 0
    """Of a teachable export, whose other figures are those while it learns: the block to store."""
    instructions_per_second: int | None = None
    """The mean on the given recordings, without which there is none."""
    still_instructions_per_second: int | None = None
    """Of a model with the still stage: the mean while the device lies still."""


@dataclass(frozen=True)
class _Window:
    case: Case
    row: Ints
    pushes: int
    samples: float
    classification: int
    stack_bytes: int

    @property
    def instructions(self) -> int:
        return self.pushes + self.classification


def profile_model(
    model: Model, dataset: Dataset | None, compiler: CrossCompiler, options: ExportSettings
) -> Profile:
    program = lower(model, options)
    cases, share = measured_cases(model, dataset, options), dataset and still_share(model, dataset)
    return apart(_profile, model, program, cases, compiler, share or 0)


def _profile(
    model: Model, program: Program, cases: list[Case], compiler: CrossCompiler, share_still: float
) -> Profile:
    emulator = _emulate(program, compiler)
    running = track(cases, f"Emulating {compiler.core.name}", len(cases))
    runs = [list(_stream(emulator, case, program)) for case in running]
    outputs = [np.array([window.row for window in run]) for run in runs]
    cases = [with_lesson(model, case) for case in cases] if program.teachable else cases
    comparison = compare(model, cases, outputs, compiler.core.name)

    windows = [window for run in runs for window in run]
    worst = max(windows, key=lambda window: window.instructions)
    steps = _step_costs(program, compiler, worst)
    stages = Counter({"feed" if program.feed else "push": worst.pushes})
    for step in steps:
        stages[step.stage] += step.instructions
    unfed = _API + _LESSON * program.teachable
    used = unfed + _FEED * bool(program.feed)
    image = link_program(program, compiler, used)
    without_feed = link_program(program, compiler, unfed) if program.feed else image
    with_tracker = image if program.gestures else link_program(program, compiler, used + _TRACKER)
    feed_bytes = image.symbols["harness_feed"].size * bool(program.feed)
    lesson_bytes = image.symbols["harness_lesson"].size if program.teachable else 0
    state_bytes = sum(image.symbols[name].size for name in _STATE) + feed_bytes + lesson_bytes
    stack_bytes = max(window.stack_bytes for window in windows)
    mean, still = _a_second(model, windows, share_still)
    return Profile(
        mcu=compiler.core.name,
        compiler=compiler.describe(),
        flash_bytes=image.flash_bytes,
        tracker_flash_bytes=with_tracker.flash_bytes - image.flash_bytes,
        tracker_ram_bytes=0 if program.gestures else image.symbols["harness_tracker"].size,
        ram_bytes=state_bytes + image.static_bytes + stack_bytes,
        state_bytes=state_bytes,
        static_bytes=image.static_bytes,
        stack_bytes=stack_bytes,
        instructions_per_window=worst.instructions,
        mean_instructions_per_window=round(np.mean([one.instructions for one in windows])),
        windows=len(windows),
        mismatches=comparison.mismatches,
        first_difference=comparison.first_difference,
        stages=dict(stages),
        steps=steps,
        flash_by_symbol=image.flash_by_symbol(),
        sensor_rate_hz=program.sensor_rate_hz,
        feed_flash_bytes=image.flash_bytes - without_feed.flash_bytes,
        feed_ram_bytes=feed_bytes,
        instructions_per_sample=round(np.mean([one.pushes / one.samples for one in windows])),
        instructions_at_rest=_at_rest(emulator, program),
        lesson_bytes=lesson_bytes,
        instructions_per_second=mean,
        still_instructions_per_second=still,
    )


def _a_second(
    model: Model, windows: Sequence[_Window], share_still: float
) -> tuple[int | None, int | None]:
    """On the recordings, and lying still. Only some of their windows were emulated, so the share
    of still ones comes from all."""

    def is_still(window: _Window) -> bool:
        return bool(model.still and window.row[1 + model.still.feature] < model.still.level)

    def mean(some: Sequence[_Window]) -> float:
        return float(np.mean([one.instructions for one in some])) * model.rate_hz / model.hop

    still = mean(list(filter(is_still, windows))) if model.still else 0
    moving = [one for one in windows if not is_still(one)]
    recorded = [one for one in moving if is_recorded(one.case)] or moving
    total = share_still * still + (1 - share_still) * mean(recorded)
    is_known = not model.gestures and any(is_recorded(one.case) for one in windows)
    return round(total) if is_known else None, round(still) or None


def footprint(
    model: Model,
    compiler: CrossCompiler,
    cases: Sequence[Case] = (),
    export: ExportSettings = DEFAULT_EXPORT,
) -> Cost:
    """The three figures that a budget limits, for an application that uses all that is exported."""
    program = lower(model, export)
    return apart(_footprint, program, cases or measured_cases(model, None, export), compiler)


def _footprint(program: Program, cases: Sequence[Case], compiler: CrossCompiler) -> Cost:
    from harembed.device.profile.emulator import Emulator

    image = link_program(
        program, compiler, _EXPORTED.findall(c_library(program, _NAME)[f"src/{_NAME}.h"])
    )
    emulator = Emulator(image, compiler.core)
    instructions = stack_bytes = 0
    followers = () if program.gestures else ("tracker", "episode")
    for case in cases:
        for follower in followers:
            emulator.call(f"{_NAME}_{follower}_init", f"harness_{follower}")
        for window in _stream(emulator, case, program):
            before = emulator.instructions
            if followers:
                emulator.call(
                    f"{_NAME}_track", "harness_tracker", "harness_result", "harness_event"
                )
                emulator.call(f"{_NAME}_episode_add", "harness_episode", *_STATE)
            instructions = max(instructions, window.instructions + emulator.instructions - before)
            stack_bytes = max(stack_bytes, window.stack_bytes, emulator.take_peak_stack())
    state = [*_STATE, "harness_feed"]
    state += ["harness_tracker", "harness_event", "harness_episode"] * bool(followers)
    state += ["harness_lesson"] * program.teachable
    ram = sum(image.symbols[name].size for name in state) + image.static_bytes + stack_bytes
    return Cost(image.flash_bytes, ram, instructions)


def link_program(program: Program, compiler: CrossCompiler, kept: Sequence[str]) -> "Image":
    """Print, compile and link a program with the harness, keeping these functions."""
    from harembed.device.profile.image import Image

    with tempfile.TemporaryDirectory(prefix="harembed-") as folder:
        scratch = Path(folder)
        write_files(
            scratch, {path: text.encode() for path, text in c_library(program, _NAME).items()}
        )
        sources = [*harness_sources(scratch, _NAME, scratch), HARNESS / "firmware.c"]
        compiler.link(sources, kept, scratch / "firmware.elf")
        return Image.read(scratch / "firmware.elf")


def _emulate(program: Program, compiler: CrossCompiler) -> "Emulator":
    from harembed.device.profile.emulator import Emulator

    kept = [*_API, *_FEED, *_LESSON * program.teachable, "harness_write_row"]
    kept += _TRACKER * (not program.gestures)
    return Emulator(link_program(program, compiler, kept), compiler.core)


def _stream(emulator: "Emulator", case: Case, program: Program) -> Iterator[_Window]:
    give = (f"{_NAME}_feed", "harness_feed") if program.feed else (f"{_NAME}_push",)
    hop = (
        (program.span if program.gestures else program.hop)
        * program.sensor_rate_hz
        / program.rate_hz
    )
    samples_a_hop = math.ceil(hop)
    emulator.call(f"{_NAME}_init", "harness_recogniser")
    emulator.call(f"{_NAME}_feed_init", "harness_feed")
    costs: deque[int] = deque(maxlen=samples_a_hop)
    first = True
    for given, sample in enumerate(case.samples.astype("<i2"), start=1):
        emulator.write("harness_sample", sample.tobytes())
        before = emulator.instructions
        complete = emulator.call(*give, "harness_recogniser", "harness_sample")
        costs.append((fed := emulator.instructions) - before)
        if complete:
            if program.teachable:
                _learn(emulator, given // samples_a_hop % len(program.classes))
            else:
                emulator.call(f"{_NAME}_classify", *_STATE)
            measured = (
                sum(costs),
                min(hop, len(costs)),
                emulator.instructions - fed,
                emulator.take_peak_stack(),
            )
            if "harness_write_row" in emulator.image.symbols:
                if program.teachable:  # A row starts with the untaught result.
                    emulator.call(f"{_NAME}_classify", *_STATE)
                emulator.call("harness_write_row", given, first)
                emulator.take_peak_stack()
            first = False
            yield _Window(case, np.frombuffer(emulator.read("harness_row"), "<i4"), *measured)


def _at_rest(emulator: "Emulator", program: Program) -> int | None:
    if not program.gestures:
        return None
    still = np.zeros((2 * _RESTING_SAMPLES, 6), np.int16)
    spent = []
    for count in _RESTING_SAMPLES, 2 * _RESTING_SAMPLES:
        before = emulator.instructions
        list(_stream(emulator, Case("rest", still[:count], np.empty(0, np.int64)), program))
        spent.append(emulator.instructions - before)
    return round((spent[1] - spent[0]) / _RESTING_SAMPLES)


def _learn(emulator: "Emulator", label: int) -> None:
    emulator.call(f"{_NAME}_classify_taught", _STATE[0], "harness_lesson", _STATE[1])
    emulator.call(f"{_NAME}_teach", "harness_lesson", *_STATE, label)


def _step_costs(program: Program, compiler: CrossCompiler, worst: _Window) -> list[StepCost]:
    """Run the worst window again, in a copy that calls a marker before each step."""
    names: list[tuple[str, str, str]] = []
    marked = [*_marked(program, program.measure, names), Call("trace", "mark", (len(names),))]
    decide = program.decide
    if program.average:  # It lies between the two.
        names.append(("average", "average", "average"))
        decide = [Call("trace", "mark", (len(names),)), *decide]
    emulator = _emulate(replace(program, measure=marked, decide=decide), compiler)
    marks: list[tuple[int, int]] = []
    emulator.watches[emulator.address("har_mark") & ~1] = lambda: marks.append(
        (emulator.first_argument(), emulator.instructions)
    )
    upto = replace(worst.case, samples=worst.case.samples[: worst.row[0]])
    *_, window = _stream(emulator, upto, program)
    marks = marks[max(at for at, (step, _) in enumerate(marks) if step == 0) :]
    marks = marks[: 1 + [step for step, _ in marks].index(len(names))]
    costs = [
        StepCost(*names[step], max(after - before - _MARK_INSTRUCTIONS, 0))
        for (step, before), (_, after) in pairwise(marks)
    ]
    rest = window.classification - (marks[-1][1] - marks[0][1])
    return [*costs, StepCost("classifier", "classifier", "decide", rest)]


def _marked(
    program: Program, steps: Sequence[Step], names: list[tuple[str, str, str]]
) -> Iterator[Step]:
    """Each mark's number is the place in `names` of its step's stage, name and function."""
    subject = "window"
    for step in steps:
        match step:
            case Comment(text):
                subject = text.partition(",")[0].partition(":")[0]
                continue
            case Assign(FeatureAt(index), Call(module, function)):
                names.append((module, program.features[index], function))
            case Call(module, function):
                stage = {"vectors": "frame", "signal": "channels"}.get(module, module)
                names.append((stage, f"{subject} ({function})", function))
            case _:
                names.append(("path", f"{subject} (choice)", "choice"))
        yield Call("trace", "mark", (len(names) - 1,))
        if isinstance(step, Switch):
            cases = {at: list(_marked(program, inner, names)) for at, inner in step.cases.items()}
            step = replace(step, cases=cases)
        yield step
