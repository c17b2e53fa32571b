"""The options that say how to read recordings."""

from pathlib import Path
from typing import Annotated

from harembed.errors import InputError
from harembed.keywords import DATA, Flag, ReadKeywords
from harembed.progress import log, needless
from harembed.recordings.load import read
from harembed.recordings.recording import Dataset


class DataFlags(ReadKeywords):
    map: Annotated[list[str] | None, Flag(DATA, "OLD=NEW", "Rename a label. Repeatable.")]
    only: Annotated[list[str] | None, Flag(DATA, "LABEL,...", "Keep these labels, after --map.")]


def load(paths: list[Path], flags: DataFlags) -> Dataset:
    options = {name: value for name, value in flags.items() if name not in ("map", "only")}
    return read(paths, options, lambda dataset: _with_labels(dataset, flags))


def _with_labels(dataset: Dataset, flags: DataFlags) -> Dataset:
    dataset = dataset.relabel(dict(_rename(pair, dataset.classes) for pair in flags["map"] or ()))
    if flags["only"] is None:
        return dataset
    known = dataset.classes
    return dataset.only(
        label for text in flags["only"] for label in ([text] if text in known else text.split(","))
    )


def load_any(paths: list[Path] | None, flags: DataFlags) -> Dataset | None:
    if paths:
        return load(paths, flags)
    needless(
        (name for name, value in flags.items() if value is not None), "there is no DATA to read"
    )
    return None


def _rename(pair: str, labels: list[str]) -> tuple[str, str]:
    """A label may hold "=" itself, so the longest one that the pair starts with is the old name."""
    starts = [label for label in labels if pair.startswith(f"{label}=")]
    old = max(starts, key=len, default=pair.partition("=")[0])
    new = pair[len(old) + 1 :]
    if not old or not new:
        raise InputError(f"--map {pair!r} is not of the form old=new. Write --map sit=static.")
    if any(f",{label}=" in new for label in labels):
        log.warning(f"--map renames {old!r} to {new!r}. For several labels, give --map for each.")
    return old, new
