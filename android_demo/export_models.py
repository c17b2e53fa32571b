"""Exports the app's models as Java sources. Both builds run it: build_apk.sh and Gradle."""

import argparse
import sys
import tempfile
from pathlib import Path
from string import Template
from typing import Unpack

import harembed
from harembed.keywords import ExportKeywords
from harembed.models.file import ModelLike, load_classifier
from harembed.output import write_files

DEFAULT_MODEL, DEFAULT_RATE_HZ = "everyday-2", 50
MAIN_PACKAGE = "harembed.demo.model"
ACCEL_PACKAGE = "harembed.demo.accel"
STEPS_PACKAGE = "harembed.demo.steps"
# Android gives more only with a further permission.
HIGHEST_RATE_HZ = 200
GLUE = Path(__file__).parent / "glue"
SHARED_GLUE = Path(__file__).parent / "app/src/main/java/harembed/demo/model/ExportedModel.java"


def export_models(output: Path, model: str = "", accel_model: str = "") -> None:
    """Replace the three packages below `output`. An empty name stands for the default model."""
    main = load_classifier(model or DEFAULT_MODEL)
    accel = load_classifier(accel_model or DEFAULT_MODEL)
    if accel.needs_gyro:
        raise harembed.InputError(
            f"{accel_model} reads the gyroscope, so it cannot serve phones that have none. "
            "Train that model with --no-gyro."
        )
    files = _sources(main, MAIN_PACKAGE) | _sources(accel, ACCEL_PACKAGE)
    files |= _copied(SHARED_GLUE, ACCEL_PACKAGE)
    files |= _exported("steps", name="steps", package=STEPS_PACKAGE, sensor_rate=DEFAULT_RATE_HZ)
    earlier = {
        path.relative_to(output).as_posix()
        for package in (MAIN_PACKAGE, ACCEL_PACKAGE, STEPS_PACKAGE)
        for path in (output / _folder(package)).rglob("*.java")
    }
    write_files(output, files, earlier - files.keys())


def sensor_rate(model: harembed.Model) -> int:
    """The rate of its training recordings, as far as a phone can give it. A phone may not filter
    a low rate, so a shipped model's feed does that."""
    is_shipped = model in map(harembed.load_model, (DEFAULT_MODEL, "everyday"))
    recorded = DEFAULT_RATE_HZ if is_shipped else round(model.sensor_rate_hz or model.rate_hz)
    return max(min(recorded, HIGHEST_RATE_HZ), model.rate_hz)


def _sources(model: harembed.Model, package: str) -> dict[str, bytes]:
    teachable = not model.unteachable
    files = _exported(model, package=package, sensor_rate=sensor_rate(model), teachable=teachable)
    return files | _glue(model, package)


def _exported(model: ModelLike, **options: Unpack[ExportKeywords]) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as scratch:
        harembed.export(model, scratch, target="java", **options)
        root = Path(scratch, "src/main/java")
        return {
            path.relative_to(root).as_posix(): path.read_bytes() for path in root.rglob("*.java")
        }


def _glue(model: harembed.Model, package: str) -> dict[str, bytes]:
    if model.gestures:
        impacts = "true" if model.gestures.kind == "impact" else "false"
        source = GLUE / "gestures/AppModel.java"
        background = model.classes.index(str(model.background_name))
        return _copied(source, package, background=background, impacts=impacts)
    source = GLUE / ("unteachable" if model.unteachable else "teachable") / "AppModel.java"
    return _copied(source, package) | _copied(GLUE / "TrackedModel.java", package)


def _copied(source: Path, package: str, **values: object) -> dict[str, bytes]:
    text = source.read_text(encoding="utf-8").replace(MAIN_PACKAGE, package)
    text = Template(text).substitute(values)
    return {f"{_folder(package)}/{source.name}": text.encode()}


def _folder(package: str) -> str:
    return package.replace(".", "/")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="a root folder for generated sources")
    parser.add_argument("--model", default="", help="a model file, or a shipped model's name")
    parser.add_argument("--accel-model", default="", help="the same, for phones with no gyroscope")
    try:
        export_models(**vars(parser.parse_args()))
    except harembed.InputError as failure:
        print(failure, file=sys.stderr)
        sys.exit(2)
