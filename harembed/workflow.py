"""`build`: from recordings to verified sources and their report, in one call."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from harembed.device.export import TARGETS, Target, check_target, export_files
from harembed.device.profile.cross import INSTALL_MCU, CrossCompiler, find_core, has_mcu_extra
from harembed.device.profile.measure import Profile, profile_model
from harembed.device.replacing import check_built, write_exports
from harembed.device.verify.verification import LANGUAGES, Verification, verify_model
from harembed.errors import InputError
from harembed.evaluation.crossval import collected
from harembed.evaluation.folds import Fold, Split
from harembed.evaluation.over_time import steadiness
from harembed.guard import guarded, remember_inputs
from harembed.keywords import (
    DEMO_FOLDER,
    BuildKeywords,
    ExportKeywords,
    export_settings,
    spelled_out,
)
from harembed.models.file import MODEL_FILE, rescuing
from harembed.models.model import Model
from harembed.output import PathLike, check_folder
from harembed.parallel import under_way, using_cores
from harembed.pipeline.export_settings import ExportSettings
from harembed.progress import log
from harembed.recordings.datasets.simulate import simulate
from harembed.recordings.datasets.wrist import EXERCISES, read_wrist, wrist_file
from harembed.recordings.load import DataLike, read
from harembed.recordings.recording import Dataset
from harembed.report.build import Build
from harembed.report.features import feature_rows
from harembed.report.page import MOST_DRAWN, POINTS_DRAWN, REPORT_FILE, render_report
from harembed.tools import ToolFailed, ToolMissing
from harembed.training.assessment import assess, check_adapt
from harembed.training.experiment import Experiment
from harembed.training.prepare import prepare
from harembed.training.settings import Settings


@spelled_out
def build(
    data: DataLike,
    output: PathLike,
    *,
    folds: int | None = None,
    split: Split | None = None,
    adapt: float | None = None,
    targets: Sequence[Target] | None = None,
    jobs: int | None = None,
    **options: Unpack[BuildKeywords],
) -> Build:
    """Train, cross-validate, export, verify, profile and report. Nothing is written until all of it
    is done. `adapt` is as for `crossval`, and makes the exports teachable."""
    exporting = options.keys() & ExportKeywords.__optional_keys__
    export = export_settings({name: value for name, value in options.items() if name in exporting})
    export = export if adapt is None else replace(export, teachable=True)
    training = {name: value for name, value in options.items() if name not in exporting}
    folder, targets = Path(output), targets or TARGETS
    for target in targets:
        check_target(target)
        check_folder(folder / target)
    for name in (MODEL_FILE, REPORT_FILE):
        check_built(folder / name)
    if split in ("window", "random"):
        raise InputError(
            f"A build cannot be split by {split}. Give subject, source, recording or time."
        )
    with guarded() as inputs, using_cores(jobs), ExitStack() as on_failure:
        dataset = read(data)
        experiment = prepare(dataset, training, export)
        check_adapt(adapt, experiment, made := experiment.folds(folds, split))
        built = _build(dataset, experiment, folder, made, split, adapt, targets, on_failure)
    remember_inputs(built.model, inputs)
    return built


def _build(
    dataset: Dataset,
    experiment: Experiment,
    folder: Path,
    folds: Sequence[Fold],
    split: Split | None,
    adapt: float | None,
    targets: Sequence[Target],
    on_failure: ExitStack,
) -> Build:
    settings, export = experiment.settings, experiment.budget.export
    with under_way(experiment.start(folds)) as running:
        with using_cores(1):  # The others have the folds.
            trained = experiment.train()
        model = trained.model
        on_failure.enter_context(rescuing(model))
        if why := model.desktop_only:
            log.warning(f"This model runs on the desktop only, so no C or Java is written. {why}.")
            targets = ()
        verification = verify_model(model, dataset, targets, export)
        profile = _profile(model, dataset, settings, export) if "c" in targets else None
        outcomes = collected(running, folds)
    decisions = experiment.decisions(model, outcomes)
    for decision in decisions[len(experiment.decisions(model)) :]:
        log.warning(decision)
    lines = experiment.timelines(outcomes)
    built = Build(
        folder=folder,
        data=dataset.layout,
        model=model,
        scores=assess(experiment, outcomes, lines, split, adapt),
        verification=verification,
        profile=profile,
        rotation=experiment.rotation(outcomes),
        steadiness=steadiness(lines),
        candidates=list(trained.candidates),
    )
    rows = feature_rows(trained, experiment)
    drawn = experiment.examples.to_draw(model, MOST_DRAWN, POINTS_DRAWN)
    report = render_report(built, settings, decisions, dataset.notes, rows, lines, drawn)
    # A language that is not built must not keep the export of an earlier model.
    exports = {
        target: export_files(model, target, export) if target in targets else {}
        for target in TARGETS
    }
    write_exports(folder, exports, {MODEL_FILE: model.to_json(), REPORT_FILE: report.encode()})
    _say_unverified(built.verification, folder)
    return built


def _say_unverified(verification: Verification, folder: Path) -> None:
    passed = [target for target, count in verification.mismatches.items() if count == 0]
    for target in (other for other, count in verification.mismatches.items() if count is None):
        rest = "".join(
            f" The {LANGUAGES[other]} is finished and verified; --target {other} builds it alone."
            for other in passed
        )
        log.warning(
            f"The {LANGUAGES[target]} was written, but {verification.problems[target]}. "
            f"Then run `harembed verify {folder}`.{rest}"
        )


def _profile(
    model: Model, dataset: Dataset, settings: Settings, options: ExportSettings
) -> Profile | None:
    if not has_mcu_extra():
        log.info(f"Flash, RAM and instructions were not measured. {INSTALL_MCU}")
        return None
    try:
        return profile_model(model, dataset, CrossCompiler(find_core(settings.mcu)), options)
    except (ToolFailed, ToolMissing) as failure:
        log.warning(f"Flash, RAM and instructions were not measured: {failure}")
        return None


def demo_data() -> Dataset:
    """Real wrist exercises if the `demo` extra is installed, otherwise a simulation."""
    if path := wrist_file():
        return read_wrist(path)
    log.warning(
        "These recordings are simulated, so the scores say nothing about real people. "
        "For real ones, install harembed with its `demo` extra."
    )
    return simulate()


@spelled_out
def demo(
    output: PathLike = DEMO_FOLDER,
    *,
    folds: int | None = None,
    targets: Sequence[Target] | None = None,
    jobs: int | None = None,
    **options: Unpack[BuildKeywords],
) -> Build:
    """`build`, on recordings that need no download."""
    data = demo_data()
    data = data.relabel({short: name for short, name in EXERCISES.items() if short in data.classes})
    return build(data, output, folds=folds, targets=targets, jobs=jobs, **options)
