"""Proves that exported sources compute what the Python reference does."""

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from harembed.device.export import MANIFEST, TARGETS, Manifest, Target, export_files, read_manifest
from harembed.device.verify.lesson_replay import LESSON_WINDOWS
from harembed.device.verify.parity import (
    Case,
    Comparison,
    compare,
    hard_cases,
    recorded_cases,
    simulated_case,
    with_lesson,
)
from harembed.device.verify.replay import Replayed, replay
from harembed.errors import InputError
from harembed.framing.feed import Ratio
from harembed.models.file import AnyModel
from harembed.models.model import Model
from harembed.output import write_files
from harembed.parallel import run_all
from harembed.pipeline.export_settings import ExportSettings
from harembed.progress import log, track
from harembed.recordings.recording import Dataset
from harembed.tools import ToolFailed, ToolMissing

LANGUAGES: dict[Target, str] = {"c": "C", "java": "Java"}


@dataclass(frozen=True)
class Verification:
    """`mismatches` counts windows per language; None means that the language was not verified.
    `problems` says why, or gives the first difference."""

    ok: bool
    windows: int
    recorded_windows: int
    mismatches: dict[Target, int | None]
    problems: dict[Target, str]


def find_exports(folder: Path, targets: Sequence[Target] | None = None) -> dict[Target, Path]:
    """The export in a folder, or those in a build folder; with `targets`, exactly those."""
    if manifest := read_manifest(folder):
        found = {manifest.target: folder}
    else:
        found = {target: folder / target for target in TARGETS if (folder / target).is_dir()}
    wanted = targets or list(found)
    missing = [
        target for target in wanted if target not in found or not read_manifest(found[target])
    ]
    if missing or not found:
        raise InputError(
            f"{folder} holds no {' or '.join(missing or TARGETS)} export with its {MANIFEST}. "
            "Give a folder that `harembed export` or `harembed build` wrote."
        )
    return {target: place for target, place in found.items() if target in wanted}


def verify_model(
    model: AnyModel, dataset: Dataset | None, targets: Sequence[Target], options: ExportSettings
) -> Verification:
    """Export into a temporary folder, and verify that."""
    with tempfile.TemporaryDirectory(prefix="harembed-") as scratch:
        folders = {target: Path(scratch, target) for target in targets}
        for target, folder in folders.items():
            write_files(folder, export_files(model, target, options))
        return verify_folders(model, dataset, folders)


def verify_folders(
    model: AnyModel, dataset: Dataset | None, folders: Mapping[Target, Path]
) -> Verification:
    if not folders:
        return Verification(ok=True, windows=0, recorded_windows=0, mismatches={}, problems={})
    if "c" in folders and (folders["c"] / "src/harembed/har_quick.h").exists():
        log.info(
            "This computer runs the small kernels in place of the quick ones. `harembed profile` "
            "checks those on an emulated Cortex-M4, and the self-test on a board."
        )
    manifests = [manifest for folder in folders.values() if (manifest := read_manifest(folder))]
    rates = [manifest.sensor_rate_hz or model.rate_hz for manifest in manifests]
    ratios = {rate: Ratio.of(rate, model.rate_hz) for rate in rates}
    recorded = {
        rate: list(recorded_cases(model, dataset, ratio)) if dataset else []
        for rate, ratio in ratios.items()
    }
    cases = {
        rate: [*recorded[rate], simulated_case(model, ratio), *hard_cases(model, ratio)]
        for rate, ratio in ratios.items()
    }
    lessons = {rate for rate, manifest in zip(rates, manifests, strict=True) if manifest.teachable}
    taught = {rate: _lessons(model, cases[rate], ratios[rate]) for rate in lessons}
    tasks = [
        (model, (taught if manifest.teachable else cases)[rate], folder, manifest)
        for rate, folder, manifest in zip(rates, folders.values(), manifests, strict=True)
    ]
    results = track(run_all(_check, tasks, "local threads"), "Verifying", len(tasks))
    checks = dict(zip(folders, results, strict=True))
    return Verification(
        ok=all(count == 0 for count, _ in checks.values()),
        windows=sum(len(case.expected) for case in tasks[0][1]),
        recorded_windows=sum(len(case.expected) for case in recorded[rates[0]]),
        mismatches={target: count for target, (count, _) in checks.items()},
        problems={target: problem for target, (_, problem) in checks.items() if problem},
    )


def _lessons(model: AnyModel, cases: Sequence[Case], ratio: Ratio) -> list[Case]:
    if not isinstance(model, Model):
        raise InputError("The export is teachable, and the model counts. Give the export's own.")
    whole = replace(simulated_case(model, ratio, LESSON_WINDOWS), name="built-in lesson")
    return [with_lesson(model, case) for case in (*cases, whole)]


def _check(
    model: AnyModel, cases: Sequence[Case], folder: Path, manifest: Manifest
) -> tuple[int | None, str | None]:
    with tempfile.TemporaryDirectory(prefix="harembed-") as scratch:
        try:
            replayed = replay(folder, manifest, cases, Path(scratch))
        except (ToolMissing, ToolFailed) as failure:
            return None, f"not verified: {failure}"
    language = LANGUAGES[manifest.target]
    sensor_hz = manifest.sensor_rate_hz or model.rate_hz
    result = _compare_interface(model, sensor_hz, cases, replayed, language)
    result = result or compare(model, cases, replayed.outputs, language)
    return result.mismatches, result.first_difference


def _compare_interface(
    model: AnyModel, sensor_hz: float, cases: Sequence[Case], replayed: Replayed, language: str
) -> Comparison | None:
    """A wrong rate or class name spoils every window, though no number differs."""
    for what, ours, theirs in (
        (
            "the list of classes",
            model.classes if isinstance(model, Model) else [],
            replayed.classes,
        ),
        ("the number of values per window", cases[-1].expected.shape[1], replayed.row_length),
        ("the rate", model.rate_hz, replayed.rate_hz),
        ("the sensor's rate", float(sensor_hz), replayed.sensor_rate_hz),
        ("the number of axes", model.axes, replayed.axes),
    ):
        if ours != theirs:
            windows = sum(len(case.expected) for case in cases)
            return Comparison(windows, f"{what} is {ours} in Python and {theirs} in {language}")
    return None
