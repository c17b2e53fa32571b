"""Arguments that several commands share, and flags from the keywords of the Python functions."""

import functools
import inspect
from collections.abc import Callable
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, get_args, is_typeddict

import typer

from harembed.cli.show import Reply
from harembed.guard import guarded
from harembed.keywords import keywords_of
from harembed.parallel import cluster, using_cores

if TYPE_CHECKING:
    Word = Any
else:  # Text that must be one of a few words. The function that takes it names the nearest.
    Word = str

CHECK_FAILED = 1
_PLAIN = (bool | None, int | None, float | None, list[str] | None)


def option(panel: str | None, text: str, *names: str, metavar: str | None = None) -> Any:
    return typer.Option(
        *names, help=text, metavar=metavar, rich_help_panel=panel, show_default=False
    )


DATA_HELP = "Recordings: files, folders or zip archives; or a .toml file that lists them."
Data = Annotated[list[Path], typer.Argument(metavar="DATA...", help=DATA_HELP, show_default=False)]
OptionalData = Annotated[list[Path] | None, typer.Argument(metavar="[DATA...]", help=DATA_HELP)]
_MODEL_HELP = "A model file, an export or build folder, or the name of a shipped model."
ModelName = Annotated[str, typer.Argument(metavar="MODEL", help=_MODEL_HELP, show_default=False)]
OutputFile = Annotated[Path, option(None, "The file to write.", "-o", "--output", metavar="FILE")]
OutputFolder = Annotated[
    Path, option(None, "The folder to write.", "-o", "--output", metavar="DIR")
]
_Json = Annotated[bool | None, option(None, "Print one JSON object.", "--json")]
_Jobs = Annotated[int | None, option(None, "Cores to use. Default: all.", metavar="N")]
_Scheduler = Annotated[str | None, option(None, "Work on this Dask cluster.", metavar="ADDRESS")]
Folds = Annotated[
    int | None,
    option(
        None,
        "Default: one a subject; ten for several sets; five by time or in a search.",
        metavar="N",
    ),
]
_SPLIT_HELP = (
    "subject, recording or time: by default the first that can work. source leaves out a data "
    "set. To compare with papers, crossval also has window and random."
)
SplitBy = Annotated[Word | None, option(None, _SPLIT_HELP, "--split", metavar="HOW")]
Adapt = Annotated[
    float | None,
    option(None, "Also score what a subject gains by teaching so long a class.", metavar="SECONDS"),
]
PredictionsFile = Annotated[
    Path | None, option(None, "List every scored window in this CSV file.", metavar="FILE")
]
Plot = Annotated[Path | None, option(None, "Draw to this .png, .svg or .pdf file.", metavar="FILE")]
Language = Annotated[
    Word | None, option(None, "The language. Default: that of an export folder.", metavar="c|java")
]
Targets = Annotated[
    list[Word] | None, option(None, "Only this language.", "--target", metavar="c|java")
]


def with_flags(command: Callable[..., Reply | None], parallel: bool) -> Callable[..., None]:
    """The command as Typer should see it. Each keyword of a parameter that is a TypedDict is a flag
    of its own; one that gives a Reply has --json; and a parallel one has --jobs and --scheduler."""
    signature, by_name = inspect.signature(command), inspect.Parameter.KEYWORD_ONLY
    hints = {name: parameter.annotation for name, parameter in signature.parameters.items()}
    groups = {name: _flags(hint) for name, hint in hints.items() if is_typeddict(hint)}
    added = {"jobs": _Jobs, "scheduler": _Scheduler} if parallel else {}
    added |= {} if signature.return_annotation is None else {"as_json": _Json}
    added |= {name: hint for flags in groups.values() for name, hint in flags.items()}
    parameters = [parameter.replace(kind=by_name) for parameter in signature.parameters.values()]
    flat = [parameter for parameter in parameters if parameter.name not in groups] + [
        inspect.Parameter(name, by_name, default=None, annotation=added[name]) for name in added
    ]

    @functools.wraps(command)
    def run(
        jobs: int | None = None, scheduler: str = "", as_json: bool = False, **given: Any
    ) -> None:
        for group, flags in groups.items():
            given[group] = {name: given.pop(name) for name in flags}
        with guarded(), using_cores(jobs), cluster(scheduler) if scheduler else nullcontext():
            reply = command(**given)
        if reply:
            reply.show(as_json)
            raise typer.Exit(0 if reply.ok else CHECK_FAILED)

    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return run


def _flags(group: object) -> dict[str, Any]:
    """Typer's annotation for each. What may be of several types is text, which harembed parses."""
    found = {}
    for name, (hint, flag) in keywords_of(group).items():
        if flag:
            plain = get_args(hint)[0] if hint in _PLAIN else str
            names = flag.value if plain is bool else f"--{name.replace('_', '-')}"
            shown = option(
                flag.panel, flag.help, names, metavar=None if plain is bool else flag.value
            )
            found[name] = Annotated[plain | None, shown]
    return found
