"""The entry point: messages, progress and exit status."""

import errno
import gc
import io
import logging
import os
import signal
import sys
import tempfile
from contextlib import suppress

from harembed.cli.commands import app
from harembed.cli.options import CHECK_FAILED
from harembed.cli.show import printable
from harembed.errors import InputError
from harembed.progress import log, show_progress
from harembed.tools import ToolFailed, ToolMissing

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
        status = _run_command(arguments)
        sys.stdout.flush()  # Else a failure to write would come only as Python exits.
    except InputError as failure:
        return _fail(str(failure), BAD_INPUT)
    except (ToolFailed, ToolMissing) as failure:
        return _fail(f"Cannot go on: {failure}", CHECK_FAILED)
    except OSError as failure:
        return _fail(_explain(failure), CHECK_FAILED)
    finally:
        log.removeHandler(notes)
    return status


def _run_command(arguments: list[str]) -> int:
    try:
        with show_progress():
            app(arguments, prog_name="harembed")
    except SystemExit as leaving:
        # Typer and Rich leave without a word when a pipe closes.
        if isinstance(leaving.__context__, BrokenPipeError):
            raise leaving.__context__ from None
        return int(leaving.code or 0)
    return 0


def _explain(failure: OSError) -> str:
    if isinstance(failure, BrokenPipeError):
        return "The pipe was closed before the output ended. To keep all of it, send it to a file."
    cause = failure.strerror or str(failure)
    where = f" ({failure.filename})" if failure.filename else ""
    if failure.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return (
            f"{cause}{where}. Free some space where the output goes, and in "
            f"{tempfile.gettempdir()}; or set TMPDIR to another folder."
        )
    return f"{cause}{where}. Check that the place exists and that you may use it."


def _fail(message: str, status: int) -> int:
    with suppress(OSError):
        print(printable(f"Error: {message}"), file=sys.stderr)
    return status


def main() -> None:
    gc.freeze()  # What was imported stays, so no collection need go through it.
    # Leaving by an exception lets half-written output be cleared away.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    status = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:  # It has been said, and Python would try again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(status)
