"""One function per command. A docstring is the command's help."""

import sys
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

import harembed
from harembed import keywords
from harembed.cli import options as cli
from harembed.cli import show
from harembed.cli.data_options import DataFlags, load, load_any
from harembed.cli.live import live, predict_pipe
from harembed.cli.options import Data, ModelName, option
from harembed.cli.record import record
from harembed.cli.show import Reply
from harembed.device.profile.cross import DEFAULT_CORE
from harembed.evaluation.streaming import predict_batches, write_batches
from harembed.keywords import BuildKeywords, ExportKeywords, SignalKeywords, TrainingKeywords
from harembed.models.file import load_classifier, load_counter, rescuing
from harembed.output import atomic_file, check_file
from harembed.progress import unlogged
from harembed.recipes import read_recipe

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)


def command(function: Callable[..., Reply | None], parallel: bool = False) -> None:
    app.command()(cli.with_flags(function, parallel))


parallel_command = partial(command, parallel=True)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"harembed {harembed.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Labelled motion recordings in, a bit-exact activity recogniser in C and Java out."""


@parallel_command
def demo(
    training: TrainingKeywords,
    output: cli.OutputFolder = Path(keywords.DEMO_FOLDER),
    target: cli.Targets = None,
) -> Reply:
    """Build, on recordings that need no download."""
    return show.built(harembed.demo(output, targets=target, **training))


@parallel_command
def build(
    data: Data,
    output: cli.OutputFolder,
    reading: DataFlags,
    options: BuildKeywords,
    folds: cli.Folds = None,
    split: cli.SplitBy = None,
    adapt: cli.Adapt = None,
    target: cli.Targets = None,
) -> Reply:
    """Train, cross-validate, export, verify, profile and report."""
    dataset = load(data, reading)
    return show.built(
        harembed.build(
            dataset, output, folds=folds, split=split, adapt=adapt, targets=target, **options
        )
    )


@command
def inspect(data: Data, reading: DataFlags, plot: cli.Plot = None) -> Reply:
    """Show what was read, and what was assumed."""
    with unlogged():  # The summary has the warnings.
        return Reply.of(harembed.inspect(load(data, reading), plot=plot), show.summary)


@command
def convert(data: Data, output: cli.OutputFile, reading: DataFlags) -> Reply:
    """Write the canonical table."""
    check_file(output)
    harembed.convert(load(data, reading), output)
    return show.written(output)


@parallel_command
def features(
    data: Data,
    output: cli.OutputFile,
    reading: DataFlags,
    signal: SignalKeywords,
    of: Annotated[str | None, option(None, "Only this model's features.", metavar="MODEL")] = None,
) -> Reply:
    """Write the feature table, for other tools."""
    check_file(output)
    table = harembed.feature_table(load(data, reading), of=of, **signal)
    with atomic_file(output) as stream:
        table.write_csv(stream)
    return show.written(output, windows=len(table), features=table.names)


@parallel_command
def train(
    data: Data, output: cli.OutputFile, reading: DataFlags, training: TrainingKeywords
) -> Reply:
    """Fit a model on all the recordings."""
    check_file(output)
    model = harembed.train(load(data, reading), **training)
    with rescuing(model):
        model.save(output)
    return show.written(output, model)


@parallel_command
def crossval(
    data: Data,
    reading: DataFlags,
    training: TrainingKeywords,
    folds: cli.Folds = None,
    split: cli.SplitBy = None,
    adapt: cli.Adapt = None,
    predictions: cli.PredictionsFile = None,
) -> Reply:
    """Score training options on subjects that are held out."""
    dataset = load(data, reading)
    result = harembed.crossval(
        dataset, folds=folds, split=split, adapt=adapt, predictions=predictions, **training
    )
    return Reply.of(result, show.advised(show.crossval))


@parallel_command
def adapt(model: ModelName, data: Data, output: cli.OutputFile, reading: DataFlags) -> Reply:
    """Adjust a trained model to one wearer, from about 20 s of each activity."""
    check_file(output)
    adapted = harembed.adapt(load_classifier(model), load(data, reading))
    with rescuing(adapted):
        adapted.save(output)
    return show.written(output, adapted)


@parallel_command
def evaluate(
    model: ModelName,
    data: Data,
    reading: DataFlags,
    adapt: cli.Adapt = None,
    predictions: cli.PredictionsFile = None,
) -> Reply:
    """Score a trained model on other recordings."""
    return Reply.of(
        harembed.evaluate(
            load_classifier(model), load(data, reading), adapt=adapt, predictions=predictions
        ),
        show.advised(show.scores),
    )


@parallel_command
def predict(
    model: ModelName,
    data: Data,
    reading: DataFlags,
    output: Annotated[
        Path | None, option(None, "Write here, not to stdout.", "-o", "--output", metavar="FILE")
    ] = None,
    events: Annotated[
        bool, option(None, "Only the changes of the steady activity.", "--events")
    ] = False,
) -> None:
    """Label every window, as CSV: recording,start_s,label,confidence. A gesture model lists its
    events, with their duration_s; assumed_rest is 1 for one that a device would miss, as it is cut
    off by an end of its recording. With - as DATA, it reads a pipe, and writes each label as soon
    as its window is complete."""
    if output:
        check_file(output)
    loaded = load_classifier(model)
    if data == [Path("-")]:
        return predict_pipe(loaded, reading, events, output)
    batches = predict_batches(loaded, load(data, reading), events)
    with atomic_file(output) if output else nullcontext(sys.stdout.buffer) as stream:
        write_batches(batches, stream)


@command
def count(
    model: ModelName,
    data: Data,
    reading: DataFlags,
    truth: Annotated[
        Path | None, option(None, "Score against this CSV of recording,count.", metavar="FILE")
    ] = None,
    plot: cli.Plot = None,
) -> Reply:
    """Count steps or repetitions, as CSV: recording,count. MODEL is steps or reps. After a gap in
    time the counter starts afresh, and the counts add up."""
    found = harembed.count(load_counter(model), load(data, reading), truth=truth, plot=plot)
    return Reply.of(found, show.counts)


command(record)
command(live)


@command
def export(
    model: ModelName,
    output: cli.OutputFolder,
    exporting: ExportKeywords,
    target: cli.Language = None,
) -> Reply:
    """Write the recogniser as a C or Java library."""
    harembed.export(model, output, target=target, **exporting)
    return show.written(output)


@command
def verify(
    model: ModelName,
    reading: DataFlags,
    exporting: ExportKeywords,
    data: cli.OptionalData = None,
    folder: Annotated[
        Path | None,
        option(None, "Check this folder's files against MODEL.", "--export", metavar="DIR"),
    ] = None,
    target: cli.Targets = None,
) -> Reply:
    """Compile and run the C and Java, and compare every value with Python."""
    dataset = load_any(data, reading)
    result = harembed.verify(model, dataset, folder=folder, targets=target, **exporting)
    return Reply.of(result, show.verification, result.ok)


@command
def profile(
    model: ModelName,
    reading: DataFlags,
    exporting: ExportKeywords,
    data: cli.OptionalData = None,
    mcu: Annotated[str, option(None, keywords.CORE.help, metavar="CORE")] = DEFAULT_CORE,
    cc: Annotated[
        str | None, option(None, "Your own cross-compiler, with any flags.", metavar="COMMAND")
    ] = None,
) -> Reply:
    """Run the C on an emulated core, and measure flash, RAM and instructions."""
    dataset = load_any(data, reading)
    result = harembed.profile(model, dataset, mcu=mcu, cc=cc, **exporting)
    return Reply.of(result, show.profile, not result.mismatches)


@command
def recipes(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]", help="The one to print.")] = None,
) -> Reply:
    """List the published methods, or print one to copy and change."""
    if name:
        text = harembed.recipe_text(name)
        return Reply(lambda: {name: read_recipe(name)}, partial(print, text, end=""))
    found = {recipe: read_recipe(recipe) for recipe in harembed.recipe_names()}
    return Reply(lambda: found, partial(show.recipes, found))


@parallel_command
def sweep(
    data: Data,
    reading: DataFlags,
    training: TrainingKeywords,
    folds: cli.Folds = None,
    split: cli.SplitBy = None,
    plot: cli.Plot = None,
) -> Reply:
    """Cross-validate a recipe at each value of its parameter."""
    points = harembed.sweep(load(data, reading), folds=folds, split=split, plot=plot, **training)
    return Reply(lambda: {"points": list(map(asdict, points))}, partial(show.sweep, points))


@command
def decompose(
    data: Data,
    body: Annotated[Path, option(None, "Labelled movements of the body.", metavar="DATA")],
    hand: Annotated[Path, option(None, "Labelled movements of the hand.", metavar="DATA")],
    reading: DataFlags,
    rate: Annotated[int, typer.Option(metavar="HZ")] = keywords.SEGMENT_RATE_HZ,
    window: Annotated[int, typer.Option(help="Samples.", metavar="N")] = keywords.SEGMENT_WINDOW,
    plot: cli.Plot = None,
) -> Reply:
    """Name the movements of body and hand whose sum best explains each segment."""
    dataset = load(data, reading)
    found = harembed.decompose(dataset, body=body, hand=hand, rate=rate, window=window, plot=plot)
    return Reply(lambda: {"segments": list(map(asdict, found))}, partial(show.segments, found))
