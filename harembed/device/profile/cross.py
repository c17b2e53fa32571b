"""Cross-compiles C for the cores that can be emulated."""

import importlib.util
import platform
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import dropwhile
from pathlib import Path

from harembed import tools
from harembed.device.verify.replay import HARNESS
from harembed.errors import InputError, unknown_name

INSTALL_MCU = (
    "The emulator, Unicorn, is not made for Windows on ARM: use an x64 Python there, or WSL."
    if tools.WINDOWS and platform.machine() == "ARM64"
    else 'Install harembed with its `mcu` extra: pip install ".[mcu]"'
)

_FLAGS = (
    "-ffreestanding -fomit-frame-pointer -fno-unwind-tables -fno-asynchronous-unwind-tables "
    "-fno-stack-protector -ffunction-sections -fdata-sections -Wl,--gc-sections"
)


@dataclass(frozen=True)
class Core:
    name: str
    gcc_flags: str
    zig_flags: str
    has_dsp: bool = False


_THUMB, _RISCV = "-target thumb-freestanding-eabi", "-target riscv32-freestanding-none"
_CORES = (
    Core("cortex-m0plus", "-mcpu=cortex-m0plus -mthumb", f"{_THUMB} -mcpu=cortex_m0plus"),
    Core("cortex-m4", "-mcpu=cortex-m4 -mthumb", f"{_THUMB} -mcpu=cortex_m4", has_dsp=True),
    Core("rv32imc", "-march=rv32imc -mabi=ilp32", f"{_RISCV} -mcpu=generic_rv32+m+c"),
)
CORES = {core.name: core for core in _CORES}
DEFAULT_CORE = "cortex-m4"


def find_core(name: str) -> Core:
    if name not in CORES:
        raise unknown_name("core", name, CORES)
    return CORES[name]


def has_mcu_extra() -> bool:
    return all(map(importlib.util.find_spec, ("elftools", "unicorn", "ziglang")))


@dataclass(frozen=True)
class CrossCompiler:
    """`cc` is a command in the style of GCC, with any flags of its own; None is Zig's Clang."""

    core: Core
    cc: str | None = None
    optimisation: str = "-Os"

    def __post_init__(self) -> None:
        needed = ["elftools", "unicorn"]
        if self.cc is None:
            needed.append("ziglang")
        if not all(map(importlib.util.find_spec, needed)):
            raise InputError(f"Profiling needs a cross-compiler and an emulator. {INSTALL_MCU}")
        if self.cc is not None and not shutil.which((self._command or [""])[0]):
            raise InputError(
                f"The compiler {self.cc!r} was not found. Give --cc a command such as "
                "arm-none-eabi-gcc, or leave it out to use the one in the `mcu` extra."
            )

    @property
    def _command(self) -> list[str]:
        return list(tools.ZIG_CC) if self.cc is None else tools.split_command(self.cc)

    def describe(self) -> str:
        version = tools.run([*self._command, "--version"]).splitlines()[0].split(" (http")[0]
        return " ".join([version, self.optimisation, *self._own_flags])

    @property
    def _own_flags(self) -> list[str]:
        return list(dropwhile(lambda word: word[:1] != "-", self._command)) if self.cc else []

    def link(self, sources: Sequence[str | Path], kept: Sequence[str], output: Path) -> None:
        """Link what the `kept` symbols need, with no start-up code."""
        script = output.with_suffix(".ld")
        roots = f"ENTRY({kept[0]})\nEXTERN({' '.join(kept)})\n"
        script.write_text(roots + (HARNESS / "firmware.ld").read_text())
        if self.cc is None:  # Without -g, Zig strips the symbols.
            target, libraries = f"{self.core.zig_flags} -g", []
        else:
            target, libraries = f"{self.core.gcc_flags} -nostdlib", ["-lgcc"]
        # The user's flags come again after ours, so that they win.
        flags = [*target.split(), self.optimisation, *_FLAGS.split(), *self._own_flags]
        tools.run([*self._command, *flags, "-T", script, *sources, *libraries, "-o", output])
