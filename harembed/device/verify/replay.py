"""Compiles an export folder with a harness, and streams cases through it on this machine."""

import io
import struct
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import jinja2
import numpy as np

from harembed import tools
from harembed.arrays import Ints
from harembed.device.export import Manifest
from harembed.device.verify.parity import Case
from harembed_codegen.names import pascal

HARNESS = Path(__file__).parents[1] / "harness"

_QUICK_JAVAC = ("-J-XX:TieredStopAtLevel=1", "-J-XX:+UseSerialGC", "-proc:none")
_SECONDS_TO_START = 60
_SECONDS_PER_WINDOW = 0.1


@dataclass(frozen=True)
class Replayed:
    """What the compiled code says of itself, and its rows for each case."""

    row_length: int
    rate_hz: int
    sensor_rate_hz: float
    axes: int
    classes: list[str]
    outputs: list[Ints]


def replay(folder: Path, manifest: Manifest, cases: Sequence[Case], scratch: Path) -> Replayed:
    build = _build_c if manifest.target == "c" else _build_java
    command = build(folder.absolute(), manifest, scratch)
    with (scratch / "input").open("wb") as stream:
        for case in cases:
            # Room for one window too many, so that a surplus shows.
            stream.write(struct.pack("<2i", len(case.samples), len(case.expected) + 1))
            stream.write(case.samples.astype("<i2").tobytes())
    timeout_s = _SECONDS_TO_START + _SECONDS_PER_WINDOW * sum(len(case.expected) for case in cases)
    tools.run([*command, scratch / "input", scratch / "output"], timeout_s)
    try:
        return _parse(io.BytesIO((scratch / "output").read_bytes()), len(cases))
    except (OSError, struct.error, ValueError) as failure:
        raise tools.ToolFailed("the compiled code stopped before the last window") from failure


def harness_sources(folder: Path, name: str, scratch: Path) -> list[str | Path]:
    """Compiler arguments for an export's sources, and for a harness to include it as "export.h"."""
    (scratch / "export.h").write_text(
        f"#include <{name}.h>\n#define API(x) {name}_##x\n#define CONSTANT(x) {name.upper()}_##x\n"
    )
    return ["-iquote", scratch, "-I", folder / "src", *sorted((folder / "src").glob("*.c"))]


def _build_c(folder: Path, manifest: Manifest, scratch: Path) -> list[str | Path]:
    sources = [*harness_sources(folder, manifest.name, scratch), HARNESS / "host.c"]
    sources.append(f"-DHAS_FEED={int(bool(manifest.sensor_rate_hz))}")
    if manifest.readings:
        (scratch / "readings.h").write_text(
            "".join(f"*row++ = (int32_t)API({name})(&recogniser);\n" for name in manifest.readings)
        )
        sources.append(f"-DREADINGS={len(manifest.readings)}")
    library = tools.shared_library(["-O2", *sources], scratch / "export")
    return [sys.executable, HARNESS / "call_library.py", library]


def _build_java(folder: Path, manifest: Manifest, scratch: Path) -> list[str | Path]:
    javac, java = tools.java_tool("javac"), tools.java_tool("java")
    template = jinja2.Template(
        (HARNESS / "Replay.java.j2").read_text(), trim_blocks=True, undefined=jinja2.StrictUndefined
    )
    source = template.render(dict(manifest), Name=pascal(manifest.name))
    (scratch / "Replay.java").write_text(source)
    sources = [*sorted((folder / "src").rglob("*.java")), scratch / "Replay.java"]
    classes = scratch / "classes"
    classes.mkdir()
    tools.run([javac, *_QUICK_JAVAC, "-cp", classes, "-d", classes, *sources])
    return [java, "-cp", classes, "Replay"]


def _parse(stream: io.BytesIO, cases: int) -> Replayed:
    def number() -> int:
        return int(struct.unpack("<i", stream.read(4))[0])

    width, rate_hz, axes, count = (number() for _ in range(4))
    (sensor_rate_hz,) = struct.unpack("<d", stream.read(8))
    classes = [stream.read(number()).decode(errors="replace") for _ in range(count)]
    outputs: list[Ints] = [
        np.frombuffer(stream.read(4 * width * number()), "<i4").reshape(-1, width)
        for _ in range(cases)
    ]
    return Replayed(width, rate_hz, sensor_rate_hz, axes, classes, outputs)
