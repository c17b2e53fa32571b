"""Export folders: their files, and the manifest that says which of them harembed wrote."""

import hashlib
from collections.abc import Mapping
from pathlib import Path, PurePosixPath
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, Field, ValidationError

from harembed.device.lowering.program import lower
from harembed.errors import InputError, unknown_name
from harembed.models.file import MODEL_FILE, AnyModel, explain
from harembed.output import check_folder, write_files
from harembed.pipeline.export_settings import ExportSettings
from harembed_codegen.c import c_library
from harembed_codegen.java import java_library

Target = Literal["c", "java"]
TARGETS: tuple[Target, ...] = get_args(Target)
MANIFEST = "harembed-export.json"

_NOTICES = ("LICENSE", "NOTICE")


class Manifest(BaseModel):
    target: Target
    name: str
    package: str
    sensor_rate_hz: float | None = None
    """None in an export that has no feed."""
    teachable: bool = False
    gestures: bool = False
    readings: list[Annotated[str, Field(pattern="^[a-z]+$")]] = []
    """Those of a counter. They end up in the code of a harness."""
    files: dict[str, str]
    """The SHA-256 of each file as it was written."""

    def to_json(self) -> bytes:
        unused = None if self.readings else {"readings"}
        return (self.model_dump_json(indent=2, exclude=unused) + "\n").encode()


def check_target(target: Target) -> None:
    if target not in TARGETS:
        raise unknown_name("target", target, TARGETS)


def export_files(model: AnyModel, target: Target, options: ExportSettings) -> dict[str, bytes]:
    """Everything in an export folder, by path."""
    check_target(target)
    program = lower(model, options)
    if target == "c":
        sources = c_library(program, options.name)
    else:
        sources = java_library(program, options.name, options.java_package)
    files = {path: text.encode() for path, text in sources.items()} | {MODEL_FILE: model.to_json()}
    hashes = {path: _hash(content) for path, content in sorted(files.items())}
    manifest = Manifest(
        target=target,
        name=options.name,
        package=options.java_package,
        sensor_rate_hz=program.sensor_rate_hz,
        teachable=options.teachable,
        gestures=bool(program.stage("gestures")),
        readings=list(program.readings),
        files=hashes,
    )
    return files | {MANIFEST: manifest.to_json()}


def read_manifest(folder: Path) -> Manifest | None:
    path = folder / MANIFEST
    if not path.is_file():
        return None
    try:
        manifest = Manifest.model_validate_json(path.read_bytes())
    except ValidationError as failure:
        raise InputError(
            f"{path} is damaged ({explain(failure)}). Export again into a new folder."
        ) from failure
    ExportSettings(manifest.name, manifest.package)  # Both end up in the code of a harness.
    return manifest


def write_exports(
    folder: Path, exports: Mapping[Any, dict[str, bytes]], others: Mapping[str, bytes] | None = None
) -> None:
    """Replace the exports in these subfolders, and write other files, in one step."""
    files = dict(others or {})
    obsolete = []
    for subfolder, wanted in exports.items():
        contents = _beside_users_notices(folder / subfolder, wanted)
        below = PurePosixPath(subfolder)
        obsolete += [str(below / path) for path in check_replaceable(folder / subfolder, contents)]
        files |= {str(below / path): content for path, content in contents.items()}
    write_files(folder, files, obsolete)


def _beside_users_notices(folder: Path, files: dict[str, bytes]) -> dict[str, bytes]:
    """A user's own LICENSE or NOTICE stays, and the export's takes another name."""
    earlier = read_manifest(folder)
    names = {
        name: f"{name}.harembed"
        for name in _NOTICES
        if name in files
        and (folder / name).is_file()
        and _hash((folder / name).read_bytes())
        not in (_hash(files[name]), earlier and earlier.files.get(name))
    }
    if not names:
        return files
    manifest = Manifest.model_validate_json(files[MANIFEST])
    manifest.files = {names.get(path, path): digest for path, digest in manifest.files.items()}
    renamed = {names.get(path, path): content for path, content in files.items()}
    return renamed | {MANIFEST: manifest.to_json()}


def check_replaceable(folder: Path, files: Mapping[str, bytes]) -> list[str]:
    """Refuse to overwrite others' files. Returns the earlier export's files that can go."""
    check_folder(folder)
    manifest = read_manifest(folder)
    earlier = manifest.files if manifest else {}
    for path, content in files.items():
        foreign = path not in earlier and path != MANIFEST and (folder / path).is_file()
        if foreign and (folder / path).read_bytes() != content:
            raise InputError(
                f"{folder / path} is in the way, and is not from an earlier export. "
                "Move it, or choose another folder with -o."
            )
    emptied = [MANIFEST] if manifest and not files else []
    return emptied + [
        path
        for path, digest in earlier.items()
        if path not in files
        and (folder / path).resolve().is_relative_to(folder.resolve())
        and (folder / path).is_file()
        and _hash((folder / path).read_bytes()) == digest
    ]


def _hash(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
