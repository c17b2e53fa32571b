"""Prints a program as a Java source tree in Maven's layout."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import TypeVar

from harembed_codegen import names
from harembed_codegen.expressions import java_body
from harembed_codegen.printer import Printer, fill, notices, reachable, runtime_folder
from harembed_codegen.program import ACC, Array, Call, Constants, Function, Program, Struct
from harembed_codegen.slots import Slots
from harembed_codegen.walk import find

Item = TypeVar("Item")

_RUNTIME_PACKAGE = "harembed.runtime"
# The manual offers these in every export, though no generated code calls them.
_FOR_APPLICATIONS = ("SensorAdapter", "SensorAligner")
_NO_CODE = re.compile(r'"(?:\\.|[^"\\])*"|/\*.*?\*/|//[^\n]*', re.DOTALL)
_ELEMENTS = {"u8": "char", "u16": "char", "i16": "short", "u32": "int", "i32": "int"}
_LONGEST_INITIALISER = 1024
# Keeps a method under the size at which a JVM stops compiling it, and far under 64 KB.
_STEPS_PER_METHOD = 300
_UNITS_PER_LINE = 14
# A string constant holds 65,535 bytes, and a char takes up to three.
_LINES_PER_STRING = 1500


def java_library(program: Program, name: str, package: str) -> dict[str, str]:
    """The files of the library, by path. The runtime goes into `<package>.runtime`."""
    names.check_name(name)
    names.check_package(package)
    printer = JavaPrinter(program)
    slots = Slots(
        "java", program, java=printer, name=name, Name=names.pascal(name), package=package
    )
    if program.readings:
        bodies = {"Recogniser": slots.render("counter_Recogniser.java")}
    else:
        bodies = {part: slots.render(f"{part}.java") for part in ("Recogniser", "Model")}
    bodies |= slots.files()
    runtime = _runtime()
    folder = f"src/main/java/{package.replace('.', '/')}"
    files = {"pom.xml": slots.render("pom.xml")} | notices(program)
    used = set(_FOR_APPLICATIONS)
    for part, body in bodies.items():
        classes = _named_in(body, runtime)
        used.update(classes)
        files[f"{folder}/{names.pascal(name)}{part}.java"] = slots.render(
            "class.java", body=body, imports=classes, is_recogniser=part == "Recogniser"
        )
    for needed in reachable(used, lambda user: _named_in(runtime[user], runtime)):
        text = runtime[needed].replace(_RUNTIME_PACKAGE, f"{package}.runtime")
        files[f"{folder}/runtime/{needed}.java"] = text
    return files


def _runtime() -> dict[str, str]:
    """The source of each class, by name."""
    folder = runtime_folder("java_runtime").joinpath(*_RUNTIME_PACKAGE.split("."))
    return {path.stem: path.read_text(encoding="utf-8") for path in folder.glob("*.java")}


def _named_in(source: str, classes: Iterable[str]) -> list[str]:
    """Those of the classes that the code names, sorted."""
    words = set(re.findall(r"\w+", _NO_CODE.sub(" ", source)))
    return sorted(words.intersection(classes))


class JavaPrinter(Printer):
    null = "null"
    body_indent = 8

    def __init__(self, program: Program) -> None:
        steps = [*program.measure, *program.decide]
        super().__init__(steps, program.classes, program.features, "")
        self.structs = [struct for struct in find(steps, Struct) if struct != ACC]
        self.arrays = [
            array for array in find(steps, Array) if array.name not in ("features", "scores")
        ]
        self.measure_parts = _chunks(program.measure, _STEPS_PER_METHOD)

    def callee(self, call: Call) -> str:
        return f"{names.pascal(call.module)}.{names.camel(call.function)}"

    def reference(self, part: Constants | Struct | Array) -> str:
        return part.name.upper() if isinstance(part, Constants) else names.camel(part.name)

    def function_name(self, name: str) -> str:
        return names.camel(name)

    def body(self, function: Function) -> str:
        return textwrap.indent(java_body(function, self.features, self.labels), "    ")

    def element(self, part: Constants | Array) -> str:
        return _ELEMENTS[part.type]

    def field(self, part: Struct | Array) -> str:
        if isinstance(part, Array):
            element = self.element(part)
            return f"{element}[] {self.reference(part)} = new {element}[{part.length}];"
        kind = ".".join(map(names.pascal, dict.fromkeys((part.module, part.type))))
        return f"{kind} {self.reference(part)} = new {kind}({'WINDOW' if part.sized else ''});"

    def table(self, table: Constants) -> str:
        """An expression for the table: numbers where they are few, otherwise strings."""
        element = self.element(table)
        if len(table.values) <= _LONGEST_INITIALISER:
            form = "0x{:08x}" if table.type == "u32" else "{}"
            numbers = fill(map(form.format, table.values), " " * 12, 12)
            return f"new {element}[] {{\n{numbers}\n        }}"
        units = [
            (value >> shift) & 0xFFFF
            for value in table.values
            for shift in ((16, 0) if element == "int" else (0,))
        ]
        lines = [names.java_units(line) for line in _chunks(units, _UNITS_PER_LINE)]
        strings = ["\n          + ".join(part) for part in _chunks(lines, _LINES_PER_STRING)]
        return f"Tables.{element}s(\n            " + ",\n            ".join(strings) + ")"


def _chunks(items: Sequence[Item], size: int) -> list[Sequence[Item]]:
    return [items[start : start + size] for start in range(0, len(items), size)]
