"""A real FFT of 256 int16 samples, from harembed and from CMSIS-DSP."""

import subprocess
import sys
import tarfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from benchmarks.contestant import ARM_CORES, Contestant, Measured, measure
from benchmarks.data import CACHE
from harembed.arrays import Ints
from harembed.features.fft import twiddles
from harembed_codegen.printer import runtime_folder

HEADER = (
    "Flags",
    "Code from",
    "M0+ flash",
    "M0+ instructions",
    "M4 flash",
    "M4 instructions",
    "Worst SNR at 8 counts",
    "Worst SNR at full scale",
    "Worst SNR",
)
SIZE = 256

_CMSIS = "cmsisdsp-1.10.3"
_AMPLITUDES = np.rint(np.geomspace(8, 32767, 13))


def signals() -> Ints:
    """Shape (amplitudes, kinds, samples): a tone, two tones, a square wave, noise, a spike."""
    random, time = np.random.default_rng(0), np.arange(SIZE)
    noise = random.normal(size=SIZE)
    shapes = [
        np.sin(0.37 * time),
        0.8 * np.sin(0.21 * time + 1) + 0.2 * np.sin(1.9 * time),
        np.sign(np.sin(0.3 * time + 0.1)),
        random.uniform(-1, 1, SIZE),
        noise / np.abs(noise).max(),
        time == 77,
    ]
    return np.asarray(np.rint(_AMPLITUDES[:, None, None] * np.array(shapes)), dtype=np.int64)


def ours(_core: str) -> Contestant:
    main = f"""#include "har_fft.h"
        static const int16_t twiddles[] = {{{", ".join(map(str, twiddles(SIZE).ravel()))}}};
        int16_t input[{SIZE}];
        int run(void) {{ return har_real_fft(input, {SIZE}, twiddles); }}"""
    return Contestant("harembed", main, arguments=["-I", runtime_folder("c_runtime")])


def cmsis(core: str, scaled: bool = True) -> Contestant:
    """A constant instance, with its tables cut to this size. Its stages halve their values, so a
    quiet input must first be `scaled` to fill 16 bits."""
    root = _cmsis_source()
    scaling = f"""q15_t largest;
        arm_absmax_no_idx_q15(input, {SIZE}, &largest);
        shift = __builtin_clz(largest | 1) - 17;
        arm_shift_q15(input, shift, input, {SIZE});"""
    main = f"""#include "arm_const_structs.h"
        #include "arm_math.h"
        _Alignas(4) static const q15_t a[] = {{{_split_table(-1)}}}, b[] = {{{_split_table(1)}}};
        static const arm_rfft_instance_q15 instance = {{
            .fftLenReal = {SIZE}, .bitReverseFlagR = 1, .twidCoefRModifier = 1,
            .pTwiddleAReal = a, .pTwiddleBReal = b, .pCfft = &arm_cfft_sR_q15_len{SIZE // 2}}};
        _Alignas(4) q15_t input[{SIZE}], output[2 * {SIZE}];
        int run(void) {{
            int shift = 0;
            {scaling * scaled}
            arm_rfft_q15(&instance, input, output);
            return 8 - shift;
        }}"""
    transforms = ("rfft_q15", "cfft_q15", "cfft_radix4_q15", "bitreversal2")
    arguments: list[str | Path] = [
        *(root / f"Source/TransformFunctions/arm_{name}.c" for name in transforms),
        *(
            root / f"Source/CommonTables/arm_{name}.c"
            for name in ("common_tables", "const_structs")
        ),
        root / "Source/BasicMathFunctions/arm_shift_q15.c",
        root / "Source/StatisticsFunctions/arm_absmax_no_idx_q15.c",
        *("-I", root / "Include", "-I", root / "PrivateInclude", "-DARM_MATH_LOOPUNROLL"),
        f"-I{Path(__file__).with_name('shim')}" if core == "cortex-m4" else "-D__GNUC_PYTHON__",
    ]
    name = f"CMSIS-DSP q15, input {'scaled' if scaled else 'as it is'}"
    return Contestant(name, main, arguments=arguments)


def _split_table(sign: int) -> str:
    """What this size reads of realCoefAQ15 (-1) or realCoefBQ15 (1), by their formula."""
    angles = 2 * np.pi * np.arange(SIZE // 2) / SIZE
    pairs = np.column_stack([1 + sign * np.sin(angles), sign * np.cos(angles)])
    return ", ".join(map(str, np.minimum(np.rint(16384 * pairs), 32767).astype(int).ravel()))


def snr_db(inputs: Ints, measured: Measured) -> NDArray[Any]:
    """Against a float FFT of the same integers, over bins 1 to 127."""
    parts = np.array([np.frombuffer(output, "<i2")[:SIZE] for output in measured.outputs])
    bins = (parts[:, 0::2] + 1j * parts[:, 1::2]) * 2.0 ** np.array(measured.returned)[:, None]
    exact = np.fft.rfft(inputs)[:, 1:-1]
    noise = np.maximum((np.abs(bins[:, 1:] - exact) ** 2).sum(axis=1), 1e-9)
    return np.asarray(10 * np.log10((np.abs(exact) ** 2).sum(axis=1) / noise))


def rows() -> Iterator[tuple[object, ...]]:
    inputs = signals().reshape(-1, SIZE)
    for flags in ("-Os", "-O2"):
        for make in (ours, cmsis, partial(cmsis, scaled=False)):
            results = [measure(make(core), core, inputs, flags) for core in ARM_CORES]
            figures = [
                figure for result in results for figure in (result.flash_bytes, result.instructions)
            ]
            ratios = np.min([snr_db(inputs, result) for result in results], axis=0)
            worst = ratios.reshape(len(_AMPLITUDES), -1).min(axis=1)
            decibels = [f"{value:.1f} dB" for value in (worst[0], worst[-1], worst.min())]
            yield flags, make(ARM_CORES[0]).name, *figures, *decibels


def _cmsis_source() -> Path:
    if not (CACHE / _CMSIS).is_dir():
        download = ["download", "--no-deps", "--no-binary", "cmsisdsp", _CMSIS.replace("-", "==")]
        subprocess.run([sys.executable, "-m", "pip", "-q", *download, "-d", CACHE], check=True)
        with tarfile.open(CACHE / f"{_CMSIS}.tar.gz") as archive:
            archive.extractall(CACHE, filter="data")
    return CACHE / _CMSIS
