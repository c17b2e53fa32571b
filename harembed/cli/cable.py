"""What the commands for a board on a serial port share."""

import signal
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Annotated, Any, TypedDict

import typer

from harembed.cli import show
from harembed.cli.show import Reply
from harembed.device.serial.sources import Port, list_ports
from harembed.device.serial.stream import SampleStream
from harembed.keywords import ReadKeywords
from harembed.progress import log

LINE_OPTIONS = [
    "columns",
    "time_unit",
    "recorded_rate",
    "accel_unit",
    "gyro_unit",
    "counts_per_g",
    "counts_per_dps",
    "zero_counts",
    "ios_sign",
    "gravity",
    "encoding",
]

if TYPE_CHECKING:
    LineFlags = dict[str, Any]
else:  # Those options for tables that make sense for a stream.
    LineFlags = TypedDict(
        "LineFlags", {name: ReadKeywords.__annotations__[name] for name in LINE_OPTIONS}
    )

_PORT_HELP = "Such as COM3 or /dev/ttyACM0. Without one, the ports are listed."
PortName = Annotated[str | None, typer.Argument(metavar="[PORT]", help=_PORT_HELP)]
Baud = Annotated[int, typer.Option(help="The speed in the sketch's Serial.begin.", metavar="N")]


@contextmanager
def listening(name: str, baud: int) -> Iterator[Port]:
    """Ctrl-C ends the port's bytes, so that all that came before it is still worked through."""
    stop = threading.Event()
    with closing(Port(name, baud, stop)) as port:
        numbers = (signal.SIGINT, signal.SIGTERM)
        before = {number: signal.signal(number, lambda *_: stop.set()) for number in numbers}
        try:
            log.info(f"Listening to {name} at {baud} baud.")
            yield port
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)


def show_ports() -> Reply:
    def for_people() -> None:
        for name, description in ports.items():
            print(show.printable(f"{name:<28}  {description}".strip()))
        if not ports:
            log.warning("There is no serial port. Plug the board in, with a data cable.")

    ports = list_ports()
    return Reply(lambda: {"ports": ports}, for_people)


def describe(stream: SampleStream) -> str:
    how = ", going by when the lines arrive" if stream.is_timed_by_arrival else ""
    return f"{stream.axes} axes at {stream.rate_hz:.4g} Hz{how}"


def say_trouble(stream: SampleStream, board: Port | None = None) -> None:
    if stream.garbled:
        log.warning(f"Garbled lines that were left out: {stream.garbled:,}.")
    if board and board.lost:
        log.warning(f"{board.name} was disconnected.")
