"""Labels as they happen: `live` for a board, and `predict` for a pipe."""

import csv
import io
import json
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from harembed.classifiers.decision import CERTAIN, label_names
from harembed.cli import show
from harembed.cli.cable import (
    LINE_OPTIONS,
    Baud,
    LineFlags,
    PortName,
    describe,
    listening,
    say_trouble,
    show_ports,
)
from harembed.cli.options import CHECK_FAILED, ModelName, option
from harembed.device.serial.labelling import label_stream, stream_rows
from harembed.device.serial.sources import DEFAULT_BAUD, Pipe
from harembed.device.serial.stream import OPENING_ROWS, SampleStream
from harembed.errors import InputError
from harembed.models.counter import Counter
from harembed.models.file import load_any_model
from harembed.models.model import Model
from harembed.pipeline.counting import AFTER_A_GAP
from harembed.progress import log
from harembed.recordings.csv_text import guard
from harembed.recordings.options import flag

_BAR = 10


def live(
    model: ModelName,
    lines: LineFlags,
    port: PortName = None,
    baud: Baud = DEFAULT_BAUD,
    json_lines: Annotated[bool, option(None, "Print a JSON object a line.", "--json")] = False,
) -> None:
    """Label or count the motion of a board on a serial port as it happens, until Ctrl-C."""
    loaded = load_any_model(model)
    if port is None:
        return show_ports().show(json_lines)
    with listening(port, baud) as board:
        stream = SampleStream(board, lines)
        log.info(f"{describe(stream)}. Ctrl-C stops.")
        if isinstance(loaded, Counter):
            answers = _count_lines(loaded, stream, json_lines)
        else:
            answers = _label_lines(loaded, stream, json_lines)
        for line in answers:
            print(show.printable(line), flush=True)
    say_trouble(stream, board)
    raise typer.Exit(CHECK_FAILED if board.lost else 0)


def _label_lines(model: Model, stream: SampleStream, json_lines: bool) -> Iterator[str]:
    names = label_names(model.classes)
    width = max(map(len, names))
    for answer in label_stream(model, stream):
        start_s = answer.start_s
        label, activity = names[answer.label], names[answer.activity]
        sure = answer.confidence / CERTAIN
        if json_lines:
            numbers = {"start_s": round(start_s, 3), "confidence": round(sure, 3)}
            numbers |= {"duration_s": answer.duration_s} if answer.duration_s else {}
            line = json.dumps(
                {"label": label, "activity": activity, "changed": answer.changed} | numbers
            )
        else:
            steady = f"{'now' if answer.changed else 'steady'}: {activity}"
            steady = f"took {answer.duration_s:.1f} s" if answer.duration_s else steady
            bar = "#" * round(_BAR * sure)
            line = f"{start_s:8.1f} s  {label:<{width}}  {sure:4.0%} {bar:<{_BAR}}  {steady}"
        yield line


def _count_lines(counter: Counter, stream: SampleStream, json_lines: bool) -> Iterator[str]:
    """The first readings, and then each change."""
    shown = None
    for rows, _, times_s in stream_rows(counter, stream):
        if rows.streams.any():
            log.warning(f"The samples have gaps in time. {AFTER_A_GAP}")
        for time_s, values in zip(times_s.tolist(), rows.readings.tolist(), strict=True):
            readings = dict(zip(counter.framing.readings, values, strict=True))
            if readings == shown:
                continue
            shown = readings
            if json_lines:
                yield json.dumps({"time_s": round(time_s, 3)} | readings)
            else:
                cells = (f"{name} {value}" for name, value in readings.items())
                yield f"{time_s:8.1f} s  {'  '.join(cells)}"


def predict_pipe(model: Model, flags: Mapping[str, Any], events: bool, output: Path | None) -> None:
    """Writes the rows of `predict`, each as soon as its window is complete."""
    if others := [
        flag(name) for name in flags if name not in LINE_OPTIONS and flags[name] is not None
    ]:
        raise InputError(f"{', '.join(others)} cannot apply to a pipe. Give a file in place of -.")
    if output:
        raise InputError("-o is written only when all is done. For a pipe, use > in its place.")
    assert isinstance(sys.stdin.buffer, io.BufferedIOBase)
    options = {name: flags[name] for name in LINE_OPTIONS}
    stream = SampleStream(Pipe(sys.stdin.buffer), options, min(OPENING_ROWS, model.window))
    names, windows = label_names(model.classes), 0
    header, are_events = ["recording", "start_s", "label", "confidence"], model.framing.gives_events
    if are_events:  # No event is no fault.
        _write_row([*header, "duration_s", "assumed_rest"])
    for windows, answer in enumerate(label_stream(model, stream, assume_rest=True), 1):
        if windows == 1 and not are_events:
            _write_row(header)
        if events and not answer.changed:
            continue
        label = answer.activity if events else answer.label
        sure = (answer.activity_confidence if events else answer.confidence) / CERTAIN
        recording, start = guard(answer.recording or "stdin"), f"{answer.start_s:z.3f}"
        cells = [recording, start, guard(names[label]), f"{sure:.3f}"]
        if are_events:
            cells += [f"{answer.duration_s:.3f}", str(int(answer.assumed_rest))]
        _write_row(cells)
    say_trouble(stream)
    if not windows and not are_events:
        raise InputError(
            f"The input had no {model.framing.span / model.rate_hz:.3g} s without a gap, which a "
            "window takes. Give more samples, one recording after another."
        )


def _write_row(cells: Sequence[str]) -> None:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    sys.stdout.buffer.write(text.getvalue().encode())
    sys.stdout.buffer.flush()
