"""Prints a program as a C library that stands alone."""

import re
from collections.abc import Iterable, Sequence

from harembed_codegen import names
from harembed_codegen.avr import AvrNeeds
from harembed_codegen.expressions import c_body
from harembed_codegen.printer import Printer, fill, notices, render, runtime_folder
from harembed_codegen.program import (
    ACC,
    DECISION,
    LESSON,
    Array,
    Call,
    Constants,
    Function,
    Program,
    Step,
    Struct,
    SumFunction,
)
from harembed_codegen.walk import find

_TYPES = {"u8": "uint8_t", "u16": "uint16_t", "i16": "int16_t", "u32": "uint32_t", "i32": "int32_t"}
_GIVEN = {ACC.name, DECISION.name, LESSON.name, "features", "scores"}
_MOST_INLINED_TERMS = 8
_INCLUDE = re.compile(r'^#include "(har_\w+\.h)"', re.MULTILINE)


def c_library(program: Program, name: str) -> dict[str, str]:
    """The files of the library, by path."""
    names.check_name(name)
    steps = [*program.measure, *program.decide]
    printer = CPrinter(steps, program.classes, program.features, f"{name.upper()}_")
    printer.modules |= {"spotter"} if program.gestures else {"stream", "tracker", "episode"}
    printer.modules |= {"average"} if program.average else set()
    printer.modules |= {"filter"} if program.low_pass else set()
    printer.modules |= {"halving" if program.feed.weights else "feed"} if program.feed else set()
    printer.read_by_words |= (
        {program.feed.c_table.name} if program.feed and program.quick else set()
    )
    context = {"c": printer, "program": program, "name": name, "NAME": name.upper()}
    context["avr"] = AvrNeeds.of(program)
    templates = {
        f"src/{name}.h": "header.h",
        f"src/{name}.c": "source.c",
        f"src/{name}_self_test.h": "self_test.h",
        "examples/Recognise/Recognise.ino": "Recognise.ino",
        "examples/SelfTest/SelfTest.ino": "SelfTest.ino",
        "examples/host/classify_csv.c": "classify_csv.c",
        "examples/host/self_test.c": "self_test.c",
        "zephyr/module.yml": "module.yml",
        **{
            path: path
            for path in ("README.md", "CMakeLists.txt", "library.json", "library.properties")
        },
    }
    if program.teachable:
        templates["examples/Teach/Teach.ino"] = "Teach.ino"
    files = {path: render(f"c/{template}", **context) for path, template in templates.items()}
    return files | notices(program) | _runtime(printer.headers, program.quick)


def c_extractor(
    steps: Sequence[Step], features: Sequence[str], window: int, axes: int, signal_length: int
) -> dict[str, str]:
    """The files of a library that only measures features: see extract.c.j2."""
    printer = CPrinter(steps, (), features)
    sizes = {"window": window, "axes": axes, "signal_length": signal_length}
    source = render("c/extract.c", c=printer, steps=steps, **sizes)
    return {"src/extract.c": source} | _runtime(["har_desktop.h", *printer.headers])


class CPrinter(Printer):
    null = "NULL"
    body_indent = 4

    def __init__(
        self,
        steps: Sequence[Step],
        classes: Sequence[str],
        features: Sequence[str],
        prefix: str = "",
    ) -> None:
        super().__init__(steps, classes, features, prefix)
        self.signals = [one for one in find(steps, Struct) if one.type == "signal"]
        # The matrix of an autoregression is on the stack, so it is no larger than the model needs.
        self.orders = [one.arguments[-1] for one in find(steps, Call) if one.function == "regress"]
        fast = [one.arguments for one in find(steps, Call) if one.function == "fast_scores"]
        self.read_by_words = {
            part.name
            for own in fast
            for part in own
            if isinstance(part, Array | Constants) and part.type == "i16"
        }

    @property
    def headers(self) -> list[str]:
        return sorted(f"har_{module}.h" for module in self.modules)

    def callee(self, call: Call) -> str:
        return f"har_{call.function}"

    def reference(self, part: Constants | Struct | Array) -> str:
        return f"&{part.name}" if isinstance(part, Struct) and part != ACC else part.name

    def function_name(self, name: str) -> str:
        return name

    def linkage(self, function: Function) -> str:
        """A compiler that inlines long sums keeps their common terms on the stack."""
        is_long = isinstance(function, SumFunction) and len(function.weights) > _MOST_INLINED_TERMS
        return "HAR_KERNEL" if is_long else "static"

    def body(self, function: Function) -> str:
        body = c_body(function, self.features, self.labels)
        return body if "features[" in body else f"    (void)features;\n{body}"

    def table(self, table: Constants) -> str:
        form = "0x{:08x}" if table.type == "u32" else "{}"
        values = table.values or [0]  # C has no empty arrays.
        head = f"static const {self._array(table, len(values))} HAR_FLASH = {{"
        return f"{head}\n{fill(map(form.format, values), '    ', 4)}\n}};"

    def numbers(self, values: Iterable[int], indent: int) -> str:
        return fill(map(str, values), " " * indent, indent)

    def declarations(self, steps: Sequence[Step]) -> list[str]:
        structs = [one for one in find(steps, Struct) if one.name not in _GIVEN]
        arrays = [one for one in find(steps, Array) if one.name not in _GIVEN]
        return [f"har_{one.type}_t {one.name};" for one in structs] + [
            f"{self._array(one, one.length)};" for one in arrays
        ]

    def _array(self, part: Array | Constants, length: int) -> str:
        aligned = " HAR_ALIGNED" * (part.name in self.read_by_words)
        return f"{_TYPES[part.type]} {part.name}[{length}]{aligned}"


def _runtime(headers: Iterable[str], quick: bool = False) -> dict[str, str]:
    """These headers of the runtime, and those that they include."""
    sources: dict[str, str] = {}
    pending = list(headers)
    while pending:
        header = pending.pop()
        if header not in sources and (quick or not header.startswith("har_quick")):
            sources[header] = (runtime_folder("c_runtime") / header).read_text(encoding="utf-8")
            pending += _INCLUDE.findall(sources[header])
    return {f"src/harembed/{header}": sources[header] for header in sorted(sources)}
