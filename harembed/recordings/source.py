"""A file, a folder or a zip archive, seen as one list of files."""

import gzip
import io
import lzma
import posixpath
import re
import threading
import zipfile
import zlib
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO

from harembed.errors import InputError
from harembed.guard import note_input
from harembed.recordings import limits
from harembed.recordings.findings import Damaged

# zipfile reports encryption and unknown compression methods as RuntimeError.
_READ_FAILURES = (
    OSError,
    EOFError,
    RuntimeError,
    ValueError,
    zipfile.BadZipFile,
    zlib.error,
    lzma.LZMAError,
)
_HELD_BYTES = 2**20
_UTF8_FLAG = 0x800
_GZIP_MARK = b"\x1f\x8b"


@dataclass(frozen=True)
class SourceFile:
    """`name` is the path below what the user gave; `location` includes the folders above it.
    Neither ends in ".gz": such a file stands for what it holds."""

    name: str
    location: str
    stored_bytes: int
    _open: Callable[[], IO[bytes]]
    is_converted: bool = False

    @classmethod
    def holding(cls, name: str, location: str, content: bytes) -> "SourceFile":
        return cls(name, location, len(content), partial(io.BytesIO, content))

    @classmethod
    def at(cls, path: Path, name: str, found: bool = False) -> "SourceFile":
        """It was `found` in a folder, if the user did not name it."""
        location = path.absolute().as_posix()
        note_input(path, found)
        if not path.is_file():  # A pipe can be read only once.
            return cls.holding(name, location, cls(name, location, 0, _opener(path)).read())
        return cls(_without_gz(name), _without_gz(location), path.stat().st_size, _opener(path))

    @property
    def suffix(self) -> str:
        return PurePosixPath(self.name).suffix.lower()

    def standing_for(self, opener: Callable[[], IO[bytes]], part: str = "") -> "SourceFile":
        """The same content in another form, or a part of it, named as if in a folder."""
        below = f"/{part}" if part else ""
        name, location = self.name + below, self.location + below
        return SourceFile(name, location, self.stored_bytes, opener, is_converted=True)

    def chunks(self, size: int) -> Iterator[bytes]:
        try:
            with self._open() as stream:
                first = stream.read(size)
                if not (first.startswith(_GZIP_MARK) and stream.seekable()):
                    yield first
                    yield from iter(partial(stream.read, size), b"")
                    return
                stream.seek(-4, io.SEEK_END)
                # The size that it declares may be false, so a large one is only a reason to look.
                if _limit_passed(self.stored_bytes, int.from_bytes(stream.read(), "little")):
                    deque(self._gunzipped(stream, 2**22), maxlen=0)
                yield from self._gunzipped(stream, size)
        except InputError:
            raise
        except _READ_FAILURES as failure:
            raise Damaged(
                f"Cannot read {self.name}: {failure}. Check its permissions, or copy it again."
            ) from failure

    def head(self) -> bytes:
        return next(self.chunks(4096), b"")

    def read(self) -> bytes:
        content = bytearray()
        for chunk in self.chunks(2**22):
            content += chunk
            if len(content) > limits.MAX_WHOLE_FILE_BYTES:
                raise InputError(
                    f"{self.name} is read whole, and the limit for that is "
                    f"{limits.MAX_WHOLE_FILE_BYTES >> 20} MiB. Split it, or give it as a CSV file."
                )
        return bytes(content)

    def held_if_small(self) -> "SourceFile":
        """So that it is unpacked only once. Damage is left to be met in its place."""
        if self.stored_bytes <= _HELD_BYTES:
            with suppress(InputError):
                return replace(self, _open=partial(io.BytesIO, self.read()))
        return self

    def _gunzipped(self, stream: IO[bytes], size: int) -> Iterator[bytes]:
        stream.seek(0)
        unpacked = 0
        for chunk in iter(partial(gzip.GzipFile(fileobj=stream).read, size), b""):
            unpacked += len(chunk)
            _check_unpacking(self.name, self.stored_bytes, unpacked)
            yield chunk


class _OwnArchive(threading.local):
    """Opened anew by each thread: some versions of zipfile lose their place in a shared file."""

    def __init__(self, path: Path, opened: ExitStack) -> None:
        self.archive = opened.enter_context(_archive(path, str(path)))

    def open(self, item: zipfile.ZipInfo) -> IO[bytes]:
        return self.archive.open(item)


@contextmanager
def open_source(path: Path) -> Iterator[list[SourceFile]]:
    """The visible files of a source, in an order that is the same zipped or unpacked."""
    if not path.exists():
        raise InputError(f"{path} does not exist. Give a CSV file, a folder or a zip archive.")
    with ExitStack() as opened:
        if path.is_dir():
            paths = (file for file in path.rglob("*") if file.is_file())
            files = _visible(
                SourceFile.at(file, file.relative_to(path).as_posix(), found=True) for file in paths
            )
        elif path.suffix.lower() == ".zip":
            archive = _OwnArchive(path, opened)
            files = _members(archive.archive, SourceFile.at(path, path.name), archive.open)
        else:
            files = [SourceFile.at(path, path.name)]
        yield files


def beside(file: SourceFile, name: str, known: Mapping[str, SourceFile]) -> SourceFile | None:
    """The file at a path from this one's folder: on disk, or among those that are `known` by
    their location in lower case."""
    location = posixpath.normpath(posixpath.join(posixpath.dirname(file.location), name))
    if location.lower() not in known and Path(location).is_file():
        return SourceFile.at(Path(location), name)
    return known.get(location.lower())


def members(file: SourceFile) -> Iterator[SourceFile]:
    """Those of a zip archive that is read whole."""
    with _archive(io.BytesIO(file.read()), file.name) as archive:
        inside = _members(archive, file, archive.open)
        items = {_member_name(item): item.filename for item in archive.infolist()}
    for member in inside:
        opener = partial(_open_inner, file, items[member.name])
        yield SourceFile(f"{file.name}/{member.name}", member.location, member.stored_bytes, opener)


def matching(files: list[SourceFile], pattern: str) -> list[tuple[SourceFile, re.Match[str]]]:
    """The files whose location ends with the pattern."""
    ending = re.compile(f"(?:^|/){pattern}$")
    return [(file, match) for file in files if (match := ending.search(file.location))]


def _opener(path: Path) -> Callable[[], IO[bytes]]:
    return lambda: path.open("rb")


def _open_inner(archive: SourceFile, member: str) -> IO[bytes]:
    return zipfile.ZipFile(io.BytesIO(archive.read())).open(member)


def _archive(content: Path | IO[bytes], name: str) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(content)
    except _READ_FAILURES as failure:
        raise Damaged(
            f"Cannot open {name} as a zip archive: {failure}. Copy or download it again."
        ) from failure


def _members(
    archive: zipfile.ZipFile, file: SourceFile, opener: Callable[[zipfile.ZipInfo], IO[bytes]]
) -> list[SourceFile]:
    items = [item for item in archive.infolist() if not item.is_dir()]
    # zipfile never gives more of a member than the size that it declares.
    _check_unpacking(file.name, file.stored_bytes, sum(item.file_size for item in items))
    return _visible(
        SourceFile(name, f"{file.location}/{name}", item.compress_size, partial(opener, item))
        for item in items
        if (name := _member_name(item))
    )


def _member_name(item: zipfile.ZipInfo) -> str:
    name = item.filename
    if not item.flag_bits & _UTF8_FLAG:  # macOS writes UTF-8 without saying so.
        with suppress(UnicodeError):
            name = name.encode("cp437").decode()
    return _without_gz(name.replace("\\", "/"))


def _check_unpacking(name: str, packed: int, unpacked: int) -> None:
    if limit := _limit_passed(packed, unpacked):
        raise InputError(
            f"{name} unpacks to more than the limit of {limit}. If you trust it, unpack it first."
        )


def _limit_passed(packed: int, unpacked: int) -> str | None:
    if unpacked > limits.MAX_UNPACKED_BYTES:
        return f"{limits.MAX_UNPACKED_BYTES >> 30} GiB"
    if unpacked > max(limits.FREELY_UNPACKED_BYTES, packed * limits.MAX_PACKING_RATIO):
        return f"{limits.MAX_PACKING_RATIO} times its packed size"
    return None


def _without_gz(name: str) -> str:
    return re.sub(r"(?i)\.gz$", "", name)


def _visible(files: Iterable[SourceFile]) -> list[SourceFile]:
    def hidden(file: SourceFile) -> bool:
        return any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(file.name).parts)

    return sorted((file for file in files if not hidden(file)), key=lambda file: file.name)
