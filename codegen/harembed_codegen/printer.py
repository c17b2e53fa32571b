"""What printing steps has in common between C and Java."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import jinja2

from harembed_codegen import names
from harembed_codegen.program import (
    Array,
    Assign,
    Call,
    Comment,
    Constants,
    FeatureAt,
    Function,
    ItemAt,
    Program,
    ScoreAt,
    Step,
    Struct,
    SumFunction,
    Switch,
    TreeFunction,
    Value,
)
from harembed_codegen.walk import find

LINE_WIDTH = 100

_PACKAGE = Path(__file__).parent
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(_PACKAGE / "templates"),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_TEMPLATES.filters.update(
    c_string=names.c_string, java_string=names.java_string, camel=names.camel, pascal=names.pascal
)
_TEMPLATES.globals.update(zip=zip, constants=names.constants, answer_name=names.answer_name)


def runtime_folder(name: str) -> Path:
    return _carried(name)


def notices(program: Program) -> dict[str, str]:
    """The files that say on what terms an export may be used, by path."""
    files = {"LICENSE": _carried("LICENSE").read_text(encoding="utf-8")}
    return files | ({"NOTICE": program.credit} if program.credit else {})


def _carried(name: str) -> Path:
    """A wheel carries the runtimes and their licence in this package; a checkout, at its top."""
    packaged = _PACKAGE / name
    return packaged if packaged.exists() else _PACKAGE.parents[1] / name


def load(template: str) -> jinja2.Template:
    return _TEMPLATES.get_template(f"{template}.j2")


def render(template: str, **context: Any) -> str:
    return load(template).render(**context)


def reachable(names: Iterable[str], needs: Callable[[str], Iterable[str]]) -> list[str]:
    """These files of a runtime, and all that they need, sorted."""
    found: set[str] = set()
    pending = list(names)
    while pending:
        if (name := pending.pop()) not in found:
            found.add(name)
            pending += needs(name)
    return sorted(found)


def fill(items: Iterable[str], first: str, indent: int, width: int = LINE_WIDTH) -> str:
    """Join with commas after `first`, in lines of limited width; later lines are indented."""
    lines = [first]
    for index, item in enumerate(items):
        if index and len(lines[-1]) + len(item) + 4 > width:
            lines[-1] += ","
            lines.append(" " * indent + item)
        else:
            lines[-1] += f", {item}" if index else item
    return "\n".join(lines)


class Printer(ABC):
    null: str
    body_indent: int

    def __init__(
        self, steps: Sequence[Step], classes: Sequence[str], features: Sequence[str], prefix: str
    ) -> None:
        self.labels = names.constants(f"{prefix}LABEL", classes)
        self.features = names.constants(f"{prefix}FEATURE", features)
        self.tables = find(steps, Constants)
        self.functions: Sequence[Function] = [*find(steps, TreeFunction), *find(steps, SumFunction)]
        self.modules = {call.module for call in find(steps, Call)}

    @abstractmethod
    def callee(self, call: Call) -> str: ...

    @abstractmethod
    def reference(self, part: Constants | Struct | Array) -> str: ...

    @abstractmethod
    def function_name(self, name: str) -> str: ...

    def steps(self, steps: Iterable[Step], indent: int | None = None) -> str:
        return "\n".join(self.step(step, indent or self.body_indent) for step in steps).strip("\n")

    def switch(self, switch: Switch, indent: int) -> str:
        value, start = self.value(switch.value), " " * indent
        blocks = [(f"if ({value} == {case}) ", steps) for case, steps in switch.cases.items()]
        blocks += [("", switch.otherwise)] if switch.otherwise else []
        return start + " else ".join(
            f"{test}{{\n{self.steps(steps, indent + 4)}\n{start}}}" for test, steps in blocks
        )

    def step(self, step: Step, indent: int) -> str:
        start = " " * indent
        if isinstance(step, Switch):
            return self.switch(step, indent)
        if isinstance(step, Comment):
            return f"\n{start}/* {step.text} */"
        if isinstance(step, Assign):
            start += f"{self.place(step.target)} = "
        value = step.value if isinstance(step, Assign) else step
        line = f"{start}{self.value(value)};"
        if len(line) <= LINE_WIDTH or not isinstance(value, Call):
            return line
        opening = f"{start}{self.callee(value)}("
        broken = ""
        if isinstance(step, Assign):
            broken, opening = f"{start.rstrip()}\n", f"{' ' * (indent + 4)}{self.callee(value)}("
        return broken + fill(map(self.value, value.arguments), opening, len(opening)) + ");"

    def place(self, target: FeatureAt | ScoreAt | ItemAt) -> str:
        if isinstance(target, FeatureAt):
            return f"features[{self.features[target.index]}]"
        if isinstance(target, ItemAt):
            return f"{self.reference(target.array)}[{target.index}]"
        return f"{self.reference(target.array)}[{self.labels[target.label]}]"

    def value(self, value: Value | Call) -> str:
        if value is None:
            return self.null
        if isinstance(value, int):
            return str(value).lower()
        if isinstance(value, FeatureAt | ItemAt):
            return self.place(value)
        if isinstance(value, Call):
            return f"{self.callee(value)}({', '.join(map(self.value, value.arguments))})"
        if isinstance(value, Constants | Struct | Array):
            return self.reference(value)
        inputs = value.inputs if isinstance(value, SumFunction) else None
        return (
            f"{self.function_name(value.name)}({self.reference(inputs) if inputs else 'features'})"
        )
