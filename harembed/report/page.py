"""report.html: one file, with no script and nothing fetched."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from harembed.arrays import Int16s, Ints
from harembed.device.verify.verification import LANGUAGES
from harembed.evaluation.over_time import Timeline
from harembed.report.build import Build
from harembed.report.features import FeatureRow
from harembed.training.learner import Candidate
from harembed.training.settings import Settings
from harembed_codegen.names import answer_name

REPORT_FILE = "report.html"
MOST_DRAWN, POINTS_DRAWN = 12, 48

_COLOURS = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#cc79a7",
    "#56b4e9",
    "#d55e00",
    "#7a5fd0",
    "#b5b000",
    "#8c5a3c",
    "#00b3b3",
    "#f0a3a3",
    "#445f2b",
)
_UNKNOWN_COLOUR = "#999999"
_TIMELINE_STEP_S, _MOST_TIMELINE_STEPS = 0.2, 9000

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters.update(
    score="{:.3f}".format,
    count="{:,}".format,
    percent="{:.1%}".format,
    kilobytes=lambda size: f"{size / 1024:.1f} KB",
)
_TEMPLATES.globals.update(zip=zip)


@dataclass(frozen=True)
class _Band:
    """Of a strip of the timeline, in percent."""

    start: float
    width: float
    label: int


def render_report(
    built: Build,
    settings: Settings,
    decisions: Sequence[str],
    notes: Sequence[str],
    features: Sequence[FeatureRow],
    lines: Sequence[Timeline],
    drawn: Mapping[str, Int16s],
) -> str:
    classes = built.scores.classes
    return _TEMPLATES.get_template("report.html.j2").render(
        **vars(built),
        settings=settings,
        decisions=decisions,
        notes=notes,
        features=features,
        languages=LANGUAGES,
        answer_name=answer_name,
        colours=[*map(_colour, range(len(classes))), _UNKNOWN_COLOUR],
        timeline=_timeline(lines) if lines else None,
        overlays={name: _overlay(windows) for name, windows in drawn.items()},
        axis_colours=_COLOURS[:3],
        scatter=_scatter(built.candidates) if built.candidates else None,
    )


def _colour(label: int) -> str:
    return _COLOURS[label] if label < len(_COLOURS) else f"hsl({label * 137 % 360} 55% 50%)"


def _overlay(windows: Int16s) -> list[list[str]]:
    """For each window, the points of a line for each axis, in a box of 100 by 100."""
    values = windows[:, :, :3].astype(np.float64)
    heights = 98 - 96 * (values - values.min()) / max(np.ptp(values), 1)
    across = np.linspace(0, 100, POINTS_DRAWN)
    return [
        [" ".join(f"{x:.0f},{y:.0f}" for x, y in zip(across, axis, strict=True)) for axis in axes.T]
        for axes in heights
    ]


def _timeline(lines: Sequence[Timeline]) -> dict[str, Any]:
    """Of the subject with the median accuracy: neither the best case nor the worst."""
    by_subject = defaultdict(list)
    for line in lines:
        by_subject[line.subject].append(line)
    subjects = sorted(map(_sampled, by_subject.values()), key=lambda found: found[0])
    _, subject, strips = subjects[len(subjects) // 2]
    return {
        "subject": subject,
        "minutes": len(next(iter(strips.values()))) * _TIMELINE_STEP_S / 60,
        "strips": {name: _bands(labels) for name, labels in strips.items()},
    }


def _sampled(lines: Sequence[Timeline]) -> tuple[float, str, dict[str, Ints]]:
    """The accuracy of one subject's timelines, the subject, and the start of each strip."""
    moments_s = [np.arange(0, line.seconds, _TIMELINE_STEP_S) for line in lines]
    strips = {
        name: np.concatenate(
            [line.strips[name].at(at) for line, at in zip(lines, moments_s, strict=True)]
        )
        for name in lines[0].strips
    }
    truth, labels, *_ = strips.values()
    opening = {name: strip[:_MOST_TIMELINE_STEPS] for name, strip in strips.items()}
    return float(np.mean(truth == labels)), lines[0].subject, opening


def _bands(labels: Ints) -> list[_Band]:
    edges = [0, *(np.flatnonzero(np.diff(labels)) + 1).tolist(), len(labels)]
    unit = 100 / len(labels)
    return [
        _Band(round(start * unit, 3), round((stop - start) * unit, 3), int(labels[start]))
        for start, stop in pairwise(edges)
    ]


def _scatter(candidates: Sequence[Candidate]) -> dict[str, Any]:
    """Places in percent: flash on a scale of doublings, and F1 from the top."""
    sizes = [math.log2(tried.flash_bytes) for tried in candidates]
    left, right = math.floor(min(sizes)), math.floor(max(sizes)) + 1
    lowest = min(math.floor(10 * min(tried.macro_f1 for tried in candidates)), 9)

    def place(candidate: Candidate) -> tuple[float, float, Candidate]:
        x = (math.log2(candidate.flash_bytes) - left) / (right - left)
        y = 10 * (1 - candidate.macro_f1) / (10 - lowest)
        return round(100 * x, 2), round(100 * y, 2), candidate

    by_size = sorted(candidates, key=lambda tried: (tried.flash_bytes, -tried.macro_f1))
    return {
        "points": [place(tried) for tried in sorted(candidates, key=lambda tried: tried.chosen)],
        "x_ticks": [
            (100 * (power - left) / (right - left), f"{2 ** (power - 10):g}")
            for power in range(left, right + 1)
        ],
        "y_ticks": [
            (100 * (10 - tenth) / (10 - lowest), f"{tenth / 10:.1f}") for tenth in range(lowest, 11)
        ],
        "frontier": [
            tried
            for at, tried in enumerate(by_size)
            if tried.chosen or all(tried.macro_f1 > smaller.macro_f1 for smaller in by_size[:at])
        ],
    }
