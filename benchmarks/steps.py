"""The figures of the shipped model `steps`. Run: python -m benchmarks.steps"""

from collections.abc import Callable, Iterator

import numpy as np

import harembed
from benchmarks.data import FOLDER
from benchmarks.steps_data import is_held_out
from harembed.evaluation.true_counts import true_counts
from harembed.recordings.recording import Part

_CHORES = "sit stand type write brush_teeth fold_clothes clap drink eat_chips eat_soup eat_pasta"
_CHORES += " eat_sandwich"
_OXFORD_TEACHERS = "s01", "s02"

Choice = Callable[[Part], bool]


def labelled(labels: str) -> Choice:
    return lambda part: part.label in labels.split()


def errors(name: str, groups: dict[str, Choice]) -> Iterator[tuple[str, str]]:
    """The mean over the recordings of |count - truth| / truth."""
    dataset = harembed.load(FOLDER / f"counts/{name}.csv.gz")
    truth = true_counts(FOLDER / f"counts/{name}-counts.csv")
    found = harembed.count("steps", dataset)
    counts = dict(zip(found.recordings, found.counts, strict=True))
    for group, is_chosen in groups.items():
        names = {part.name for part in dataset.parts if is_chosen(part)}
        shares = np.array([counts[name] / truth[name] - 1 for name in names])
        spread = f"median {np.median(np.abs(shares)):.1%}, bias {shares.mean():+.1%}"
        yield f"`{name}`{group}", f"{np.abs(shares).mean():.2%} of {len(names)} ({spread})"


def false_steps(path: str, groups: dict[str, Choice]) -> Iterator[tuple[str, str]]:
    dataset = harembed.load(FOLDER / f"{path}.csv.gz")
    for group, is_chosen in groups.items():
        chosen = harembed.Dataset(filter(is_chosen, dataset.parts))
        hours = harembed.inspect(chosen).seconds / 3600
        steps = sum(harembed.count("steps", chosen).counts)
        yield f"`{path.partition('/')[2]}`{group}", f"{steps / hours:.0f} an hour in {hours:.1f} h"


def accuracy() -> Iterator[tuple[str, str]]:
    yield from errors("brajdic-steps", {"": lambda _: True})
    yield from errors(
        "oxford-walks",
        {
            ", people who taught nothing": lambda part: part.subject not in _OXFORD_TEACHERS,
            ", all": lambda _: True,
        },
    )
    yield from errors(
        "bangle-steps",
        {
            ", walks": labelled("short_walk long_walk"),
            ", short walks": labelled("short_walk"),
            ", long walks": labelled("long_walk"),
            ", daily life": labelled("daily_life"),
        },
    )
    yield from false_steps("counts/bangle-steps", {", `no_steps`": labelled("no_steps")})
    yield from false_steps(
        "streams/commute-pocket",
        {
            ", all vehicles": labelled("car bus train bicycle"),
            ", motor vehicles": labelled("car bus train"),
        },
    )
    is_chore = labelled(_CHORES)
    yield from false_steps(
        "sets/wisdm-watch",
        {
            ", chores of people who taught nothing": (
                lambda part: is_chore(part) and is_held_out(part.subject)
            )
        },
    )


def costs() -> Iterator[tuple[str, str]]:
    walks = harembed.load(FOLDER / "counts/oxford-walks.csv.gz")
    for sensor_hz in 12.5, 25, 50, 100:
        found = harembed.profile("steps", walks, sensor_rate=sensor_hz)
        assert not found.mismatches
        sizes = f"{found.flash_bytes:,} B of flash, {found.ram_bytes:,} B of RAM"
        walking, still = found.instructions_per_second, found.still_instructions_per_second
        work = f"{walking:,} instructions a second walking, {still:,} still"
        yield f"Emulated Cortex-M4, sensor at {sensor_hz} Hz", f"{sizes}; {work}"


def main() -> None:
    print("| On | Result |\n|---|---|")
    for figures in accuracy, costs:
        for where, result in figures():
            print(f"| {where} | {result} |", flush=True)


if __name__ == "__main__":
    main()
