"""Feature extraction by the C runtime, compiled on the spot where that pays. It gives the same bits
as the reference, many times faster, and lets go of the interpreter's lock."""

import platform
import tempfile
import threading
from collections.abc import Callable, Sequence
from functools import lru_cache
from pathlib import Path

import cffi
import numpy as np

from harembed import tools
from harembed.arrays import Int16s
from harembed.features.extract import extract
from harembed.features.feature import Feature
from harembed.features.fft import fft_size
from harembed.features.lower import measure_steps
from harembed.output import write_files
from harembed.progress import log
from harembed_codegen.c import c_extractor

Extract = Callable[[Int16s], Int16s]

# Samples times channels that NumPy gets through in about the time that compiling takes.
_WORTH_COMPILING = 3_000_000
_CHECKED_WINDOWS = 8
_FLAGS = ["-O3", "-fno-math-errno"]
# The library runs only where it is compiled. On x86 the widest vectors are too wide for a window.
_FLAGS += ["-march=native", "-mno-avx512f"] if platform.machine() in ("x86_64", "AMD64") else []
_lock = threading.Lock()


def extract_fast(windows: Int16s, features: Sequence[Feature]) -> Int16s:
    """As `extract`. It compiles once it has been asked for enough of the same features."""
    if not features or not all(feature.runs_on_device for feature in features):
        return extract(windows, features)
    with _lock:
        compiled = _extractor(tuple(features), *windows.shape[1:]).for_work(windows)
    return compiled(windows) if compiled else extract(windows, features)


def compile_extractor(features: Sequence[Feature], window: int, axes: int) -> Extract:
    steps = measure_steps(dict(enumerate(features)), window)
    files = c_extractor(
        steps, [str(feature) for feature in features], window, axes, fft_size(window)
    )
    ffi = cffi.FFI()
    ffi.cdef("void extract(const int16_t *windows, long count, int16_t *features);")
    # Windows cannot remove a library that is loaded.
    with tempfile.TemporaryDirectory(prefix="harembed-", ignore_cleanup_errors=True) as folder:
        write_files(Path(folder), {path: text.encode() for path, text in files.items()})
        target = tools.shared_library(
            [*_FLAGS, Path(folder, "src/extract.c")], Path(folder, "extract")
        )
        library = ffi.dlopen(str(target))

    def run(windows: Int16s) -> Int16s:
        table = np.empty((len(windows), len(features)), dtype=np.int16)
        samples = ffi.from_buffer("int16_t[]", np.ascontiguousarray(windows, dtype=np.int16))
        library.extract(samples, len(windows), ffi.from_buffer("int16_t[]", table))
        return table

    return run


class _Extractor:
    def __init__(self, features: Sequence[Feature], window: int, axes: int) -> None:
        self._arguments = features, window, axes
        self._work_per_window = window * len(
            {name for feature in features for name in feature.channels}
        )
        self._work = 0
        self._compiled: Extract | None = None

    def for_work(self, windows: Int16s) -> Extract | None:
        before, self._work = self._work, self._work + len(windows) * self._work_per_window
        if before < _WORTH_COMPILING <= self._work:
            self._compiled = self._checked(windows[:_CHECKED_WINDOWS])
        return self._compiled

    def _checked(self, sample: Int16s) -> Extract | None:
        try:
            compiled = compile_extractor(*self._arguments)
        except (tools.ToolMissing, tools.ToolFailed, OSError) as failure:
            log.info(f"Features are computed in NumPy, which is slower than C: {failure}")
            return None
        if not np.array_equal(compiled(sample), extract(sample, self._arguments[0])):
            log.warning("The C compiler's features differ from Python's, so NumPy computes them.")
            return None
        return compiled


_extractor = lru_cache(maxsize=16)(_Extractor)
