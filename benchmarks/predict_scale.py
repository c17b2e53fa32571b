"""The time and memory of `predict` on one long recording, beside merely parsing it with Polars.

python -m benchmarks.predict_scale [HOURS ...]     by default 24 and 240
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.markdown import print_table
from harembed.recordings.canonical import HEADER
from harembed.recordings.datasets.simulate import simulate

_RATE_HZ = 50
_MODEL = "phone-activity"
_PARSE = (
    "import sys, time, polars; start = time.perf_counter(); polars.read_csv(sys.argv[1]); "
    "print(time.perf_counter() - start)"
)
# A child's peak memory starts at its parent's, so a small process in between does the measuring.
_MEASURE = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)
_HEADER = (
    "Hours",
    "Columns",
    "CSV, MB",
    "Polars parse, s",
    "`predict`, s",
    "Ratio",
    "Peak memory, MB",
)
_RUNS = 3


def _write(path: Path, hours: float, labelled: bool) -> None:
    """An hour of simulated activities over and over, to six decimals."""
    hour = np.concatenate(
        [recording.values for recording in simulate(12, seconds=60, rate_hz=_RATE_HZ)]
    )
    rows = round(hours * 3600 * _RATE_HZ)
    with path.open("wb") as stream:
        for start in range(0, rows, len(hour)):
            values = hour[: rows - start]
            times = (start + np.arange(len(values))) / _RATE_HZ
            frame = pl.DataFrame(np.column_stack([times, values]), list(HEADER[:7]), orient="row")
            texts = {"label": pl.lit("walking"), "subject": pl.lit("s01")} if labelled else {}
            frame.with_columns(**texts).write_csv(
                stream, include_header=start == 0, float_precision=6
            )
        os.fsync(stream.fileno())


def _python(*arguments: object) -> float:
    """The number that a program prints."""
    command = [sys.executable, "-c", *map(str, arguments)]
    return float(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def _predict(path: Path) -> tuple[float, int]:
    """Seconds from the start of the process to its end, and its peak resident bytes."""
    command = (sys.executable, "-m", "harembed", "predict", _MODEL, path)
    start = time.perf_counter()
    peak = _python(_MEASURE, *command, "-o", path.with_name("labels.csv"))
    return time.perf_counter() - start, int(peak) * (1 if sys.platform == "darwin" else 1024)


def _row(hours: float, labelled: bool) -> tuple[object, ...]:
    """Medians, with the two programs taking turns."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "recording.csv"
        _write(path, hours, labelled)
        runs = [(_python(_PARSE, path), *_predict(path)) for _ in range(_RUNS)]
        size = path.stat().st_size
    parse_s, seconds, peak = np.median(runs, axis=0).tolist()
    figures = f"{parse_s:.1f}", f"{seconds:.1f}", f"{seconds / parse_s:.2f}", round(peak / 10**6)
    return f"{hours:g}", "With labels" if labelled else "Numbers", size // 10**6, *figures


def main() -> None:
    durations = [float(hours) for hours in sys.argv[1:]] or [24, 240]
    cases = [*((hours, False) for hours in durations), (durations[-1], True)]
    print_table(_HEADER, (_row(*case) for case in cases))


if __name__ == "__main__":
    main()
