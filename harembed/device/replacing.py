"""Writes exports over earlier ones, and loses nothing that the user added or changed."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path, PurePosixPath
from typing import Any

from harembed.device.export import MANIFEST, Manifest, digest_of, read_manifest
from harembed.errors import InputError
from harembed.models.file import MODEL_FILE
from harembed.output import check_folder, write_files
from harembed.progress import log

_NOTICES = ("LICENSE", "NOTICE")
# What a build has beside its exports is in no manifest, so it is known by how it begins.
_BUILT = re.compile(
    rb'\s*(\{.*"format":\s*"harembed-model"|<!doctype html>.*<title>harembed report: )', re.DOTALL
)
_BEGINNING = 4096


@dataclass
class _Changes:
    """To one export's folder."""

    written: dict[str, bytes] = field(default_factory=dict)
    removed: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def write_exports(
    folder: Path, exports: Mapping[Any, dict[str, bytes]], others: Mapping[str, bytes] | None = None
) -> None:
    """Replace the exports in these subfolders, and the `others` of a build, in one step. An export
    with no files is removed."""
    if ".." in folder.parts:  # Else `new/..` would look empty until `new` is made.
        folder = folder.resolve()
    files, obsolete, notes = dict(others or {}), [], []
    for name in files:
        check_built(folder / name)
    for subfolder, wanted in exports.items():
        changes, below = _changes(folder / subfolder, wanted), PurePosixPath(subfolder)
        files |= {str(below / path): content for path, content in changes.written.items()}
        obsolete += [str(below / path) for path in changes.removed]
        notes += changes.notes
    write_files(folder, files, obsolete)
    for note in notes:
        log.warning(note)


def check_built(path: Path) -> None:
    """Refuse to replace a model or a report that harembed did not write."""
    if path.is_file() and not _BUILT.match(_content(path, _BEGINNING)):
        raise _in_the_way(path)


def _changes(folder: Path, wanted: Mapping[str, bytes]) -> _Changes:
    check_folder(folder)
    manifest, changes = read_manifest(folder), _Changes()
    earlier = manifest.files if manifest else {}
    renamed = {}
    for path, content in wanted.items():
        if path != MANIFEST:
            place = _place_for(folder, path, content, earlier, changes)
            _make_room(folder, place, content, earlier, changes)
            changes.written[place] = content
            if place != path:
                renamed[path] = place
    if wanted:
        changes.written[MANIFEST] = _with_names(wanted[MANIFEST], renamed)
        if manifest and (settings := _other_settings(manifest, wanted[MANIFEST])):
            changes.notes.append(f"The export in {folder} has other settings now: {settings}.")
    elif manifest:
        changes.removed.append(MANIFEST)
        changes.notes.append(f"Removed the earlier export in {folder}, which this build lacks.")
    for path in sorted(earlier.keys() - wanted.keys() - changes.written.keys()):
        file = folder / path
        if not (file.resolve().is_relative_to(folder.resolve()) and file.is_file()):
            continue
        if _is_changed(file, earlier[path]):
            changes.notes.append(f"Kept {file}, which you edited. The export no longer has it.")
        else:
            changes.removed.append(path)
    return changes


def _other_settings(earlier: Manifest, content: bytes) -> str:
    """Those that firmware relies on. A flag that is forgotten the second time changes them."""
    now, changed = Manifest.model_validate_json(content), []
    rates = now.sensor_rate_hz, earlier.sensor_rate_hz
    if all(rates) and rates[0] != rates[1]:
        changed.append(f"--sensor-rate {rates[0]:g}, not {rates[1]:g}")
    if earlier.teachable and not now.teachable:
        changed.append("no --teachable")
    if now.name != earlier.name:
        changed.append(f"--name {now.name}, not {earlier.name}")
    if earlier.spare is not None and now.spare != earlier.spare:
        changed.append(f"--spare {now.spare}, not {earlier.spare}")
    return "; ".join(changed)


def _place_for(
    folder: Path, path: str, content: bytes, earlier: Mapping[str, str], changes: _Changes
) -> str:
    """A user's notice, and an example or build file that they edited, keep their names."""
    if not _is_changed(folder / path, digest_of(content), earlier.get(path)):
        return path
    if path in _NOTICES:
        return f"{path}.harembed"
    if path not in earlier or path == MODEL_FILE or path.startswith("src/"):
        return path
    changes.notes.append(
        f"Kept {folder / path}, which you edited. The new one is beside it, as "
        f"{PurePosixPath(path).name}.new."
    )
    return f"{path}.new"


def _make_room(
    folder: Path, path: str, content: bytes, earlier: Mapping[str, str], changes: _Changes
) -> None:
    """Generated source must match the model, so an edit of it is kept only as a copy."""
    if not _is_changed(folder / path, digest_of(content), earlier.get(path)):
        return
    if path not in earlier:
        raise _in_the_way(folder / path)
    names = (f"{path}.edited" if number == 1 else f"{path}.edited{number}" for number in count(1))
    copy = next(name for name in names if not (folder / name).exists())
    changes.written[copy] = _content(folder / path)
    changes.notes.append(
        f"Replaced {folder / path}, which is generated. Your edited one is beside it, as "
        f"{PurePosixPath(copy).name}."
    )


def _with_names(content: bytes, renamed: Mapping[str, str]) -> bytes:
    """An edited file stays listed, so that the next export knows it for one."""
    manifest = Manifest.model_validate_json(content)
    for path, place in renamed.items():
        manifest.files[place] = manifest.files[path]
        if path in _NOTICES:
            del manifest.files[path]
    return manifest.to_json()


def _is_changed(file: Path, *digests: str | None) -> bool:
    """Git on Windows changes the ends of lines, which is no edit."""
    if not file.is_file():
        return False
    content = _content(file)
    return {digest_of(content), digest_of(content.replace(b"\r\n", b"\n"))}.isdisjoint(digests)


def _content(file: Path, most: int = -1) -> bytes:
    try:
        with file.open("rb") as stream:
            return stream.read(most)
    except OSError as failure:
        raise _in_the_way(file) from failure


def _in_the_way(file: Path) -> InputError:
    return InputError(
        f"{file} is in the way, and is not from an earlier export or build. "
        "Move it, or choose another folder with -o."
    )
