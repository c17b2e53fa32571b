"""The one guard against a run that would write over a file that it read.

Whatever opens a user's file says so with `note_input`, and all output asks `check_not_input`.
Their order does not matter, so an output that is named first is refused before any work.
"""

import os
import re
import weakref
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from stat import S_ISREG

from harembed.errors import InputError

Inputs = Mapping[Path, bool]
"""For each absolute path, whether it was only found in a folder that the user named."""

# An earlier run may have left these among the recordings. No reader takes them for samples.
_PICTURES = (".png", ".svg", ".pdf")
_RESULT = re.compile(rb'\{\s*"format": "harembed-model"|recording,start_s,label,')


@dataclass
class _Run:
    inputs: dict[Path, bool] = field(default_factory=dict)
    outputs: dict[tuple[int, int], Path] = field(default_factory=dict)
    """Those that exist already, by their identity."""


# The outermost first. A run within another also counts for that.
_runs: ContextVar[tuple[_Run, ...]] = ContextVar("runs", default=())
_made_from: dict[int, Inputs] = {}


@contextmanager
def guarded() -> Iterator[Inputs]:
    """One run, as a block or a decorator. It gives the files that are read within it."""
    run = _Run()
    token = _runs.set((*_runs.get(), run))
    try:
        yield run.inputs
    finally:
        _runs.reset(token)


def note_input(path: Path, found: bool = False) -> None:
    runs, location = _runs.get(), path.absolute()
    for run in runs:
        run.inputs[location] = found and run.inputs.get(location, True)
    if runs and runs[0].outputs and (identity := _identity(location)) in runs[0].outputs:
        _refuse(runs[0].outputs[identity], location, found)


def check_not_input(path: Path) -> None:
    """By any name: through a link, or in another case where the file system ignores that."""
    # `new/../a.csv` leads nowhere yet, but it is `a.csv` that would be written.
    runs, identity = _runs.get(), _identity(Path(os.path.realpath(path)))
    if not runs or identity is None or identity in runs[0].outputs:
        return
    runs[0].outputs[identity] = path
    for location, found in runs[0].inputs.items():
        if _identity(location) == identity:
            _refuse(path, location, found)


def remember_inputs(result: object, inputs: Inputs) -> None:
    """For a result that Python code may hand to a later call: see `note_inputs_of`."""
    if inputs and id(result) not in _made_from:
        _made_from[id(result)] = inputs
        weakref.finalize(result, _made_from.pop, id(result))


def note_inputs_of(*results: object) -> None:
    """This run counts as having read the files that these were made from."""
    known = (_made_from[id(result)] for result in results if id(result) in _made_from)
    for inputs in {id(inputs): inputs for inputs in known}.values():
        for location, found in inputs.items():
            note_input(location, found)


def _identity(path: Path) -> tuple[int, int] | None:
    """None for what holds nothing to lose, such as a terminal."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return (status.st_dev, status.st_ino) if S_ISREG(status.st_mode) else None


def _refuse(output: Path, location: Path, found: bool) -> None:
    if not (found and _is_result(location)):
        alias = "" if output.absolute() == location else f" {location}"
        raise InputError(
            f"{output} is also the input{alias}, and would be lost. Give the output another name."
        )


def _is_result(path: Path) -> bool:
    if path.suffix.lower() in _PICTURES:
        return True
    try:
        with path.open("rb") as stream:
            return bool(_RESULT.match(stream.read(64)))
    except OSError:
        return False
