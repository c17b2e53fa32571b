"""Accuracy against instructions on MotionSense, as the search finds it. Draws docs/frontier.png."""

from typing import NamedTuple

from matplotlib.figure import Figure

from benchmarks import data
from benchmarks.markdown import print_table
from harembed.device.profile.cross import CORES, CrossCompiler
from harembed.device.profile.measure import footprint
from harembed.evaluation.crossval import summarise
from harembed.pipeline.cost import Cost
from harembed.training.prepare import prepare

_INSTRUCTIONS = {("8k", "2k"): ("15k", "20k", "30k", "45k"), ("16k", "3k"): ("30k", "60k", "120k")}


class _Point(NamedTuple):
    limit: str
    macro_f1: float
    winner: str
    m4: Cost
    m0_instructions: int


def _search(flash: str, ram: str, limit: str) -> _Point:
    options = {"flash": flash, "ram": ram, "instructions": limit, "rate": 25, "hop": 32}
    experiment = prepare(data.merged("motionsense"), options)
    scores, model = summarise(experiment.crossval(None)), experiment.train().model
    m4, m0 = (footprint(model, CrossCompiler(CORES[mcu])) for mcu in ("cortex-m4", "cortex-m0plus"))
    winner = f"{model.kind}, {len(model.features)} features, window {model.window}"
    if model.average:
        winner += f", average {model.average}"
    if model.kernels:
        winner += ", quick"
    return _Point(limit, scores.macro_f1, winner, m4, m0.instructions)


def _draw(series: dict[str, list[_Point]]) -> None:
    figure = Figure(figsize=(6.4, 3.6), layout="constrained")
    axes = figure.subplots()
    for (name, points), marker in zip(series.items(), "os", strict=True):
        thousands = [point.m4.instructions / 1000 for point in points]
        axes.plot(thousands, [point.macro_f1 for point in points], marker=marker, label=name)
    axes.set(xlabel="Thousands of instructions a window, emulated Cortex-M4", xlim=0)
    axes.set(ylabel="Macro F1 on new people")
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(data.ROOT / "docs/frontier.png", dpi=100, metadata={"Software": None})


def main() -> None:
    series = {
        f"--flash {flash} --ram {ram}": [_search(flash, ram, limit) for limit in limits]
        for (flash, ram), limits in _INSTRUCTIONS.items()
    }
    _draw(series)
    header = "Budget", "`--instructions`", "Macro F1", "Winner", "Flash", "RAM", "M4", "M0+"
    rows = (
        (f"`{name}`", point.limit, point.macro_f1, point.winner, *point.m4, point.m0_instructions)
        for name, points in series.items()
        for point in points
    )
    print_table(header, rows)


if __name__ == "__main__":
    main()
