"""Measures an export on an emulated core: flash, RAM and instructions."""

import math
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
from harembed.device.profile.apart import apart
from harembed.device.profile.cases import is_recorded, measured_cases, still_share
from harembed.device.profile.cross import CrossCompiler
from harembed.device.verify.parity import Case, compare, with_lesson
from harembed.device.verify.replay import HARNESS, harness_sources
from harembed.models.model import Model
from harembed.output import write_files
from harembed.pipeline.cost import Cost
from harembed.pipeline.export_settings import DEFAULT_EXPORT, ExportSettings
from harembed.progress import track
from harembed.recordings.recording import Dataset
from harembed_codegen.c import c_library
from harembed_codegen.program import Assign, Call, Comment, FeatureAt, Program, Step, Switch

if TYPE_CHECKING:  # The emulator needs the `mcu` extra.
    from harembed.device.profile.emulator import Emulator
    from harembed.device.profile.image import Image

_NAME = "activity"
_ESSENTIAL = ["init", "push", "classify", "label_name"]
_LEARNING = ["classify_taught", "teach", "forget", "restore"]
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
    resamples, teachable = _resamples(program), _is_teachable(program)
    emulator = _emulate(program, compiler)
    running = track(cases, f"Emulating {compiler.core.name}", len(cases))
    runs = [list(_stream(emulator, case, program)) for case in running]
    outputs = [np.array([window.row for window in run]) for run in runs]
    cases = [with_lesson(model, case) for case in cases] if teachable else cases
    comparison = compare(model, cases, outputs, compiler.core.name)

    windows = [window for run in runs for window in run]
    worst = max(windows, key=lambda window: window.instructions)
    steps = _step_costs(program, compiler, worst)
    stages = Counter({"feed" if resamples else "push": worst.pushes})
    for step in steps:
        stages[step.stage] += step.instructions
    unfed = _ESSENTIAL + _LEARNING if teachable else _ESSENTIAL
    used = [*unfed, "feed_init", "feed"] if resamples else unfed
    image = _link(program, compiler, used)
    without_feed = _link(program, compiler, unfed) if resamples else image
    tracker = program.stage("tracker")
    with_tracker = _link(program, compiler, [*used, *tracker.functions]) if tracker else image
    feed_bytes = _bytes_of(image, "feed") if resamples else 0
    lesson_bytes = _bytes_of(image, "lesson") if teachable else 0
    state_bytes = _bytes_of(image, "recogniser", "result") + feed_bytes + lesson_bytes
    stack_bytes = max(window.stack_bytes for window in windows)
    mean, still = _a_second(model, windows, share_still)
    return Profile(
        mcu=compiler.core.name,
        compiler=compiler.describe(),
        flash_bytes=image.flash_bytes,
        tracker_flash_bytes=with_tracker.flash_bytes - image.flash_bytes,
        tracker_ram_bytes=_bytes_of(image, "tracker") if tracker else 0,
        ram_bytes=state_bytes + image.static_bytes + stack_bytes,
        state_bytes=state_bytes,
        static_bytes=image.static_bytes,
        stack_bytes=stack_bytes,
        instructions_per_window=worst.instructions,
        mean_instructions_per_window=round(np.mean([window.instructions for window in windows])),
        windows=len(windows),
        mismatches=comparison.mismatches,
        first_difference=comparison.first_difference,
        stages=dict(stages),
        steps=steps,
        flash_by_symbol=image.flash_by_symbol(),
        sensor_rate_hz=program.sensor_rate_hz,
        feed_flash_bytes=image.flash_bytes - without_feed.flash_bytes,
        feed_ram_bytes=feed_bytes,
        instructions_per_sample=round(
            np.mean([window.pushes / window.samples for window in windows])
        ),
        instructions_at_rest=None if _hop(program) else _at_rest(emulator, program),
        lesson_bytes=lesson_bytes,
        instructions_per_second=mean if _hop(program) else None,
        still_instructions_per_second=still,
    )


def _resamples(program: Program) -> bool:
    feed = program.stage("feed")
    return bool(feed and feed.tables)


def _is_teachable(program: Program) -> bool:
    return "teach" in program.functions


def _hop(program: Program) -> int | None:
    """The samples from one result to the next, if they come evenly."""
    return next((stage.values["hop"] for stage in program.stages if "hop" in stage.values), None)


def _bytes_of(image: "Image", *objects: str) -> int:
    return sum(image.symbols[f"harness_{name}"].size for name in objects)


def _call(emulator: "Emulator", function: str, *arguments: str | int) -> int:
    """Call a function of the export. A text among the arguments names an object of the harness."""
    given = [f"harness_{part}" if isinstance(part, str) else part for part in arguments]
    return emulator.call(f"{_NAME}_{function}", *given)


def _a_second(
    model: Model, windows: Sequence[_Window], share_still: float
) -> tuple[int | None, int | None]:
    """On the recordings, and lying still. Only some of their windows were emulated, so the share
    of still ones comes from all."""

    def is_still(window: _Window) -> bool:
        return bool(model.still and window.row[1 + model.still.feature] < model.still.level)

    def mean(some: Sequence[_Window]) -> float:
        instructions = float(np.mean([window.instructions for window in some]))
        return instructions * model.rate_hz / model.hop

    still = mean(list(filter(is_still, windows))) if model.still else 0
    moving = [window for window in windows if not is_still(window)]
    recorded = [window for window in moving if is_recorded(window.case)] or moving
    total = share_still * still + (1 - share_still) * mean(recorded)
    is_known = any(is_recorded(window.case) for window in windows)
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

    image = _link(program, compiler, program.functions)
    emulator = Emulator(image, compiler.core)
    instructions = stack_bytes = 0
    for case in cases:
        for window in _stream(emulator, case, program):
            before = emulator.instructions
            for stage in program.stages:
                for function, objects in stage.follows.items():
                    _call(emulator, function, *objects)
            instructions = max(instructions, window.instructions + emulator.instructions - before)
            stack_bytes = max(stack_bytes, window.stack_bytes, emulator.take_peak_stack())
    state_bytes = _bytes_of(image, "recogniser", "result", *program.objects)
    ram = state_bytes + image.static_bytes + stack_bytes
    return Cost(image.flash_bytes, ram, instructions)


def _link(
    program: Program, compiler: CrossCompiler, functions: Sequence[str], *others: str
) -> "Image":
    return link_program(program, compiler, [*(f"{_NAME}_{name}" for name in functions), *others])


def link_program(program: Program, compiler: CrossCompiler, kept: Sequence[str]) -> "Image":
    """Print, compile and link a program with the harness, keeping these functions."""
    from harembed.device.profile.image import Image

    with tempfile.TemporaryDirectory(prefix="harembed-") as folder:
        scratch = Path(folder)
        write_files(
            scratch, {path: text.encode() for path, text in c_library(program, _NAME).items()}
        )
        objects = [f"HARNESS_DATA API({name}_t) harness_{name};\n" for name in program.objects]
        (scratch / "objects.h").write_text("".join(objects))
        firmware = "counter_firmware.c" if program.readings else "firmware.c"
        sources = [*harness_sources(scratch, _NAME, scratch), HARNESS / firmware]
        compiler.link(sources, kept, scratch / "firmware.elf")
        return Image.read(scratch / "firmware.elf")


def _emulate(program: Program, compiler: CrossCompiler) -> "Emulator":
    from harembed.device.profile.emulator import Emulator

    return Emulator(_link(program, compiler, program.functions, "harness_write_row"), compiler.core)


def _stream(emulator: "Emulator", case: Case, program: Program) -> Iterator[_Window]:
    give = ("feed", "feed") if _resamples(program) else ("push",)
    teachable = _is_teachable(program)
    hop = (_hop(program) or program.span) * program.sensor_rate_hz / program.rate_hz
    samples_a_hop = math.ceil(hop)
    _call(emulator, "init", "recogniser")
    for name in program.objects:
        if f"{name}_init" in program.functions:
            _call(emulator, f"{name}_init", name)
    costs: deque[int] = deque(maxlen=samples_a_hop)
    first = True
    for given, sample in enumerate(case.samples.astype("<i2"), start=1):
        emulator.write("harness_sample", sample.tobytes())
        before = emulator.instructions
        complete = _call(emulator, *give, "recogniser", "sample")
        costs.append((fed := emulator.instructions) - before)
        if complete:
            if teachable:
                _learn(emulator, given // samples_a_hop % len(program.classes))
            else:
                _call(emulator, "classify", "recogniser", "result")
            measured = (
                sum(costs),
                min(hop, len(costs)),
                emulator.instructions - fed,
                emulator.take_peak_stack(),
            )
            if "harness_write_row" in emulator.image.symbols:
                if teachable:  # A row starts with the untaught result.
                    _call(emulator, "classify", "recogniser", "result")
                emulator.call("harness_write_row", given, first)
                emulator.take_peak_stack()
            first = False
            yield _Window(case, np.frombuffer(emulator.read("harness_row"), "<i4"), *measured)


def _at_rest(emulator: "Emulator", program: Program) -> int:
    still = np.zeros((2 * _RESTING_SAMPLES, 6), np.int16)
    spent = []
    for count in _RESTING_SAMPLES, 2 * _RESTING_SAMPLES:
        before = emulator.instructions
        list(_stream(emulator, Case("rest", still[:count], np.empty(0, np.int64)), program))
        spent.append(emulator.instructions - before)
    return round((spent[1] - spent[0]) / _RESTING_SAMPLES)


def _learn(emulator: "Emulator", label: int) -> None:
    _call(emulator, "classify_taught", "recogniser", "lesson", "result")
    _call(emulator, "teach", "lesson", "recogniser", "result", label)


def _step_costs(program: Program, compiler: CrossCompiler, worst: _Window) -> list[StepCost]:
    """Run the worst window again, in a copy that calls a marker before each step."""
    names: list[tuple[str, str, str]] = []
    marked = [*_marked(program, program.measure, names), Call("trace", "mark", (len(names),))]
    decide = program.decide
    if program.stage("average"):  # It lies between the two.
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
