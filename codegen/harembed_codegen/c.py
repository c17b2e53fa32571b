"""Prints a program as a C library that stands alone."""

import re
from collections.abc import Iterable, Sequence

from harembed_codegen import names
from harembed_codegen.avr import AvrNeeds
from harembed_codegen.expressions import c_body
from harembed_codegen.printer import Printer, fill, notices, reachable, render, runtime_folder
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
from harembed_codegen.slots import Slots
from harembed_codegen.walk import find, most_order

_TYPES = {"u8": "uint8_t", "u16": "uint16_t", "i16": "int16_t", "u32": "uint32_t", "i32": "int32_t"}
_GIVEN = {ACC.name, DECISION.name, LESSON.name, "features", "scores"}
_MOST_INLINED_TERMS = 8
_INCLUDE = re.compile(r'^#include "(?:harembed/)?(har_\w+\.h)"', re.MULTILINE)


def c_library(program: Program, name: str) -> dict[str, str]:
    """The files of the library, by path."""
    names.check_name(name)
    steps = [*program.measure, *program.decide]
    printer = CPrinter(steps, program.classes, program.features, f"{name.upper()}_")
    avr = AvrNeeds.of(program)
    slots = Slots("c", program, c=printer, name=name, NAME=name.upper(), avr=avr)
    if program.readings:
        sketch = slots.slot("sketch_name")
        templates = {
            f"src/{name}.h": "counter_header.h",
            f"src/{name}.c": "counter_source.c",
            f"src/{name}_self_test.h": "counter_self_test.h",
            f"examples/{sketch}/{sketch}.ino": "counter_sketch.ino",
            "examples/host/count_csv.c": "counter_csv.c",
        }
    else:
        templates = {
            f"src/{name}.h": "header.h",
            f"src/{name}.c": "source.c",
            f"src/{name}_self_test.h": "self_test.h",
            "examples/Recognise/Recognise.ino": "Recognise.ino",
            "examples/host/classify_csv.c": "classify_csv.c",
        }
    templates |= {
        "examples/SelfTest/SelfTest.ino": "SelfTest.ino",
        "examples/host/self_test.c": "self_test.c",
        "zephyr/module.yml": "module.yml",
        **{
            path: path
            for path in ("README.md", "CMakeLists.txt", "library.json", "library.properties")
        },
    }
    files = {path: slots.render(template) for path, template in templates.items()} | slots.files()
    return files | notices(program) | _runtime(files.values(), program.quick)


def c_extractor(
    steps: Sequence[Step], features: Sequence[str], window: int, axes: int, signal_length: int
) -> dict[str, str]:
    """The files of a library that only measures features: see extract.c.j2."""
    printer = CPrinter(steps, (), features)
    sizes = {"window": window, "axes": axes, "signal_length": signal_length}
    source = render("c/extract.c", c=printer, steps=steps, **sizes)
    return {"src/extract.c": source} | _runtime([source])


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
        self.signals = [struct for struct in find(steps, Struct) if struct.type == "signal"]
        self.most_order = most_order(steps)
        self.read_by_words = {
            part.name
            for call in find(steps, Call)
            if call.function == "fast_scores"
            for part in call.arguments
            if isinstance(part, Array | Constants) and part.type == "i16"
        }

    def headers(self, further_modules: Iterable[str] = ()) -> list[str]:
        return sorted(f"har_{module}.h" for module in self.modules.union(further_modules))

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

    def table(self, table: Constants, aligned: bool = False) -> str:
        form = "0x{:08x}" if table.type == "u32" else "{}"
        values = table.values or [0]  # C has no empty arrays.
        head = f"static const {self._array(table, len(values), aligned)} HAR_FLASH = {{"
        return f"{head}\n{fill(map(form.format, values), '    ', 4)}\n}};"

    def numbers(self, values: Iterable[int], indent: int) -> str:
        return fill(map(str, values), " " * indent, indent)

    def declarations(self, steps: Sequence[Step]) -> list[str]:
        structs = [struct for struct in find(steps, Struct) if struct.name not in _GIVEN]
        arrays = [array for array in find(steps, Array) if array.name not in _GIVEN]
        return [f"har_{struct.type}_t {struct.name};" for struct in structs] + [
            f"{self._array(array, array.length)};" for array in arrays
        ]

    def _array(self, part: Array | Constants, length: int, aligned: bool = False) -> str:
        alignment = " HAR_ALIGNED" if aligned or part.name in self.read_by_words else ""
        return f"{_TYPES[part.type]} {part.name}[{length}]{alignment}"


def _runtime(sources: Iterable[str], quick: bool = False) -> dict[str, str]:
    """The headers of the runtime that these include, directly or not."""

    def read(header: str) -> str:
        return (runtime_folder("c_runtime") / header).read_text(encoding="utf-8")

    def included(source: str) -> list[str]:
        headers = _INCLUDE.findall(source)
        return [header for header in headers if quick or not header.startswith("har_quick")]

    headers = reachable(included("\n".join(sources)), lambda header: included(read(header)))
    return {f"src/harembed/{header}": read(header) for header in headers}
