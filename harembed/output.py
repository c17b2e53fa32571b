"""Atomic output: a failed or interrupted run leaves what was there before."""

import os
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from harembed.errors import InputError
from harembed.guard import check_not_input

PathLike = str | os.PathLike[str]


def check_file(path: Path) -> None:
    """Refuse a destination that cannot work, or that the run reads, before any long work for it."""
    _check_writable(path)
    check_not_input(path)


def _check_writable(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give the name of a file to write.")
    check_folder(path.parent)


def check_folder(path: Path) -> None:
    nearest = next(folder for folder in (path, *path.absolute().parents) if os.path.lexists(folder))
    if not nearest.is_dir():
        raise InputError(f"{nearest} is a file, not a folder. Choose another place with -o.")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"Cannot write in {nearest}. Choose another place with -o.")


@contextmanager
def atomic_file(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content replaces the file if the block succeeds."""
    check_file(path)
    if path.exists() and not path.is_file():  # A pipe or a device must not be replaced.
        with _explained(path), path.open("wb") as stream:
            yield stream
        return
    path = path.resolve()
    with _explained(path), _staging(path.parent) as staging:
        with (staging / "new").open("wb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        (staging / "new").replace(path)


def write_files(folder: Path, files: Mapping[str, bytes], obsolete: Iterable[str] = ()) -> None:
    """Write and remove files below a folder: all of them, or on failure none. The caller sees to
    it that each file which is there already is harembed's, which no recording is."""
    for name in files:
        _check_writable(folder / name)
    with _explained(folder), _staging(folder) as staging:
        for index, content in enumerate(files.values()):
            with (staging / f"new{index}").open("wb") as stream:
                stream.write(content)
                os.fsync(stream.fileno())
        removed = [folder / name for name in obsolete]
        with _uninterrupted(), ExitStack() as undo:
            for index, path in enumerate([*(folder / name for name in files), *removed]):
                if os.path.lexists(path):
                    undo.callback(path.replace(staging / f"old{index}").replace, path)
                if index < len(files):
                    path.parent.mkdir(parents=True, exist_ok=True)
                    undo.callback((staging / f"new{index}").replace(path).unlink)
            undo.pop_all()
    for path in removed:
        with suppress(OSError):  # It stops at the first folder that is not empty.
            os.removedirs(path.parent)


@contextmanager
def _staging(folder: Path) -> Iterator[Path]:
    """Scratch inside the folder, since a rename is only atomic within one file system."""
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".harembed-", dir=folder) as staging:
        yield Path(staging)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as failure:
        raise InputError(
            f"Cannot write {path}: {failure.strerror or failure}. Earlier output is unchanged. "
            "Free some space, or choose another place with -o."
        ) from failure


@contextmanager
def _uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and SIGTERM for the moment that the renames take."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    held: list[int] = []
    before = {
        number: signal.signal(number, lambda received, _: held.append(received))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
        for received in held:
            signal.raise_signal(received)
