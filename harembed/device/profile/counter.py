"""Measures the export of a counter on an emulated core. A window is one hop of samples, and the
call for the count that follows it."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from harembed.device.lowering.program import lower
from harembed.device.profile.apart import apart
from harembed.device.profile.cases import is_recorded, measured_cases
from harembed.device.profile.cross import CrossCompiler
from harembed.device.profile.measure import Profile, link_program
from harembed.device.verify.parity import Case, compare
from harembed.models.counter import Counter
from harembed.pipeline.export_settings import ExportSettings
from harembed.progress import track
from harembed.recordings.recording import Dataset
from harembed_codegen.program import Program

if TYPE_CHECKING:  # The emulator needs the `mcu` extra.
    from harembed.device.profile.emulator import Emulator

_STILL = "built-in signal 'noise of 3 counts'"


class _Hop(NamedTuple):
    row: list[int]
    samples: int
    feeding: int
    counting: int

    @property
    def instructions(self) -> int:
        return self.feeding + self.counting


def profile_counter(
    counter: Counter, dataset: Dataset | None, compiler: CrossCompiler, options: ExportSettings
) -> Profile:
    program = lower(counter, options)
    return apart(_profile, counter, program, measured_cases(counter, dataset, options), compiler)


def _profile(
    counter: Counter, program: Program, cases: list[Case], compiler: CrossCompiler
) -> Profile:
    from harembed.device.profile.emulator import Emulator

    kept = [f"activity_{function}" for function in program.functions]
    image = link_program(program, compiler, kept)
    unfed = link_program(program, compiler, [name for name in kept if "_feed" not in name])
    emulator = Emulator(image, compiler.core)
    running = track(cases, f"Emulating {compiler.core.name}", len(cases))
    runs = [list(_stream(emulator, case, program)) for case in running]
    outputs = [np.array([hop.row for hop in run]) for run in runs]
    comparison = compare(counter, cases, outputs, compiler.core.name)

    hops = [hop for run in runs for hop in run]
    worst = max(hops, key=lambda hop: hop.instructions)
    by_case = list(zip(cases, runs, strict=True))
    # A counter may do less until it has a window's worth of samples.
    filling = program.window // counter.framing.hop
    recorded = [hop for case, run in by_case if is_recorded(case) for hop in run[filling:] or run]
    still = next(run for case, run in by_case if case.name == _STILL)[filling:]
    feed_bytes = image.symbols["harness_feed"].size
    state_bytes = image.symbols["harness_recogniser"].size + feed_bytes
    stack_bytes = emulator.take_peak_stack()
    resamples = program.sensor_rate_hz != program.rate_hz
    return Profile(
        mcu=compiler.core.name,
        compiler=compiler.describe(),
        flash_bytes=image.flash_bytes,
        tracker_flash_bytes=0,
        tracker_ram_bytes=0,
        ram_bytes=state_bytes + image.static_bytes + stack_bytes,
        state_bytes=state_bytes,
        static_bytes=image.static_bytes,
        stack_bytes=stack_bytes,
        instructions_per_window=worst.instructions,
        mean_instructions_per_window=round(np.mean([hop.instructions for hop in hops])),
        windows=len(hops),
        mismatches=comparison.mismatches,
        first_difference=comparison.first_difference,
        stages={"feed": worst.feeding, "count": worst.counting},
        steps=[],
        flash_by_symbol=image.flash_by_symbol(),
        sensor_rate_hz=program.sensor_rate_hz,
        feed_flash_bytes=image.flash_bytes - unfed.flash_bytes if resamples else 0,
        feed_ram_bytes=feed_bytes if resamples else 0,
        instructions_per_sample=round(np.mean([hop.feeding / hop.samples for hop in hops])),
        instructions_per_second=_a_second(recorded, program) if recorded else None,
        still_instructions_per_second=_a_second(still, program),
    )


def _a_second(hops: Sequence[_Hop], program: Program) -> int:
    seconds = sum(hop.samples for hop in hops) / program.sensor_rate_hz
    return round(sum(hop.instructions for hop in hops) / seconds)


def _stream(emulator: "Emulator", case: Case, program: Program) -> Iterator[_Hop]:
    emulator.call("activity_init", "harness_recogniser")
    emulator.call("activity_feed_init", "harness_feed")
    before, earlier = emulator.instructions, 0
    for given, sample in enumerate(case.samples.astype("<i2"), start=1):
        emulator.write("harness_sample", sample.tobytes())
        if emulator.call("activity_feed", "harness_feed", "harness_recogniser", "harness_sample"):
            fed = emulator.instructions
            readings = [
                emulator.call(f"activity_{name}", "harness_recogniser") for name in program.readings
            ]
            yield _Hop(
                [given, *readings], given - earlier, fed - before, emulator.instructions - fed
            )
            before, earlier = emulator.instructions, given
