"""The entry point: messages, progress and exit status."""

import gc
import io
import logging
import signal
import sys

from harembed.cli.commands import app
from harembed.cli.show import printable
from harembed.errors import InputError
from harembed.progress import log, show_progress

BAD_INPUT = 2


class _Notes(logging.Handler):
    """Prints each note once, however many stages meet its cause."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            print(printable(message), file=sys.stderr)


def run(arguments: list[str]) -> int:
    notes = _Notes()
    log.addHandler(notes)
    log.setLevel(logging.INFO)
    try:
        with show_progress():
            app(arguments, prog_name="harembed")
    except InputError as failure:
        print(printable(f"Error: {failure}"), file=sys.stderr)
        return BAD_INPUT
    except SystemExit as leaving:
        return int(leaving.code or 0)
    finally:
        log.removeHandler(notes)
    return 0


def main() -> None:
    gc.freeze()  # What was imported stays, so no collection need go through it.
    # Leaving by an exception lets half-written output be cleared away.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    sys.exit(run(sys.argv[1:]))
