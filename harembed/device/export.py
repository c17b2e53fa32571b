"""Export folders: their files, and the manifest that says which of them harembed wrote."""

import hashlib
import re
from pathlib import Path
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, Field, ValidationError

from harembed.classifiers.site import Layout
from harembed.device.lowering.program import lower
from harembed.errors import InputError, unknown_name
from harembed.features.lower import Kernels
from harembed.models.file import MODEL_FILE, AnyModel, ModelLike, explain
from harembed.models.stored import StoredModel
from harembed.pipeline.export_settings import ExportSettings
from harembed_codegen.c import c_library
from harembed_codegen.java import java_library

Target = Literal["c", "java"]
TARGETS: tuple[Target, ...] = get_args(Target)
MANIFEST = "harembed-export.json"

_SPARE = re.compile(rb"SPARE_SAMPLES (?:= )?(\d+)")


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
    layout: Layout | None = None
    kernels: Kernels | None = None
    spare: int | None = None
    """None in an export that is too old to list it, the layout or the kernels."""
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
    hashes = {path: digest_of(content) for path, content in sorted(files.items())}
    manifest = Manifest(
        target=target,
        name=options.name,
        package=options.java_package,
        sensor_rate_hz=program.sensor_rate_hz,
        teachable=options.teachable,
        gestures=bool(program.stage("gestures")),
        readings=list(program.readings),
        layout=options.layout,
        kernels=options.kernels,
        spare=options.spare,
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


def manifests_in(folder: Path) -> dict[Path, Manifest]:
    """That of an export folder, or those of a build folder."""
    if manifest := read_manifest(folder):
        return {folder: manifest}
    places = (folder / target for target in TARGETS)
    return {place: manifest for place in places if (manifest := read_manifest(place))}


def kept_options(model: ModelLike, target: Target | None) -> dict[str, Any]:
    """The export options that a folder was written with, if that is what `model` is. Of a build
    folder, those of this target if it has it."""
    if isinstance(model, StoredModel) or not (found := manifests_in(Path(model))):
        return {}
    folder = min(found, key=lambda place: found[place].target != target)
    manifest = found[folder]
    is_usual = manifest.package == ExportSettings(manifest.name).java_package
    options = {
        "name": manifest.name,
        "package": None if is_usual else manifest.package,
        "sensor_rate": manifest.sensor_rate_hz,
        "teachable": manifest.teachable,
    }
    if manifest.spare is None:
        return options | _options_in_sources(folder, manifest)
    return options | manifest.model_dump(include={"layout", "kernels", "spare"})


def _options_in_sources(folder: Path, manifest: Manifest) -> dict[str, Any]:
    """Those that an older manifest does not list."""
    options: dict[str, Any] = {}
    if "src/harembed/har_quick.h" in manifest.files:
        options["kernels"] = "quick"
    for source in (*folder.glob("src/*.h"), *folder.glob("src/**/*.java")):
        is_listed = source.relative_to(folder).as_posix() in manifest.files
        if is_listed and (match := _SPARE.search(source.read_bytes())):
            options["spare"] = int(match[1])
    return options


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
