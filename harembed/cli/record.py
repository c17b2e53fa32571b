"""`record`: from a board on a serial port to labelled files."""

import math
from contextlib import closing
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from harembed.cli import show
from harembed.cli.cable import (
    Baud,
    LineFlags,
    PortName,
    describe,
    listening,
    say_trouble,
    show_ports,
)
from harembed.cli.meter import Meter
from harembed.cli.options import option
from harembed.cli.show import Reply
from harembed.device.serial.sources import DEFAULT_BAUD, Port
from harembed.device.serial.stream import SampleStream
from harembed.device.serial.take import Take
from harembed.errors import InputError, unknown_name
from harembed.output import write_files
from harembed.progress import log, needless
from harembed_codegen.record import SENSORS, record_sketch

_NOTABLE_DRIFT = 0.03


def record(
    lines: LineFlags,
    port: PortName = None,
    output: Annotated[
        Path | None, option(None, "The folder to add a file to.", "-o", "--output", metavar="DIR")
    ] = None,
    label: Annotated[str | None, option(None, "What is being done.", metavar="TEXT")] = None,
    subject: Annotated[str, option(None, "Who does it.", metavar="TEXT")] = "",
    seconds: Annotated[
        float | None, option(None, "How long to record. Default: until Ctrl-C.", metavar="N")
    ] = None,
    countdown: Annotated[int, typer.Option(help="Seconds to get ready.", metavar="N")] = 3,
    baud: Baud = DEFAULT_BAUD,
    sketch: Annotated[
        str | None,
        option(None, f"Only write a sketch for one of {', '.join(SENSORS)}.", metavar="SENSOR"),
    ] = None,
) -> Reply:
    """Record labelled samples from a board on a serial port."""
    if sketch:
        given = {"PORT": port, "--label": label, "--seconds": seconds}
        needless((name for name in given if given[name]), "--sketch only writes the sketch")
        return _write_sketch(sketch, (output or Path()) / "Record")
    if port is None:
        return show_ports()
    if output is None or label is None:
        raise InputError("A recording needs a folder and a label. Give -o DIR and --label TEXT.")
    if countdown < 0 or not (seconds is None or seconds > 0):
        raise InputError("Give a --countdown of 0 or more, and --seconds of more than 0.")
    with closing(Take(output, label, subject)) as take, listening(port, baud) as board:
        stream = SampleStream(board, lines)
        _fill(take, stream, label, countdown, seconds or math.inf)
    say_trouble(stream, board)
    if take.path is None:
        log.warning("It ended during the countdown, so nothing was recorded.")
    elif not stream.has_times and abs(stream.measured_hz / stream.rate_hz - 1) > _NOTABLE_DRIFT:
        log.warning(
            f"The file's times are for {stream.rate_hz:.4g} Hz, but in all the lines came at "
            f"{stream.measured_hz:.4g}. Print the time on each line, or give the true "
            "--recorded-rate."
        )
    return _recorded(take, stream, board)


def _fill(take: Take, stream: SampleStream, label: str, countdown: int, seconds: float) -> None:
    """The countdown goes by the samples, so that it waits for a board that pauses."""
    log.info(f"{describe(stream)}.")
    to_skip, wanted = round(countdown * stream.rate_hz), seconds * stream.rate_hz
    with Meter(stream.rate_hz) as meter:
        for batch in stream if countdown else chain(stream.opening, stream):
            skipped = min(to_skip, len(batch.times))
            kept = slice(skipped, skipped + round(min(wanted - take.samples, len(batch.times))))
            if to_skip:
                left_s = min(math.ceil(to_skip / stream.rate_hz), countdown)
                meter.show(f"Ready in {left_s}", batch.values)
            to_skip -= skipped
            if len(times := batch.times[kept]):
                if not take.samples:
                    log.info(f"Recording {label}. Ctrl-C stops.")
                take.add(replace(batch, times=times, values=batch.values[kept]), stream.has_gravity)
                meter.show(f"Recorded {take.seconds:.1f} s", batch.values, plainly=False)
            if take.samples >= wanted - 0.5:
                return


def _recorded(take: Take, stream: SampleStream, board: Port) -> Reply:
    def for_people() -> None:
        if take.path:
            length = (
                f"{take.samples:,} samples, {take.seconds:,.1f} s at {stream.measured_hz:.4g} Hz"
            )
            show.fact("Recorded", f"{length}, with {take.gaps} gaps in time")
            show.fact("Written to", take.path)

    fields = {
        "output": take.path and str(take.path),
        "samples": take.samples,
        "seconds": take.seconds,
        "rate_hz": stream.measured_hz,
        "gaps": take.gaps,
        "garbled_lines": stream.garbled,
        "disconnected": board.lost,
    }
    return Reply(lambda: fields, for_people, bool(take.path) and not board.lost)


def _write_sketch(sensor: str, folder: Path) -> Reply:
    if sensor not in SENSORS:
        raise unknown_name("sensor", sensor, SENSORS)
    path, content = folder / "Record.ino", record_sketch(sensor).encode()
    if path.is_file() and path.read_bytes() not in (
        record_sketch(sensor).encode() for sensor in SENSORS
    ):
        raise InputError(f"{path} has changes of yours. Move it, or choose another place with -o.")
    write_files(folder, {path.name: content})
    return show.written(path)
