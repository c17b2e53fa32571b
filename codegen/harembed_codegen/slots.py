"""Lets the stages of a program fill the slots of the main templates.

A stage's template fills a slot by defining a macro or a text of that name. It sees what the main
templates see, its fragment's `tables` and `values`, and each of those values by name. In a main
template:

    {% print slot("init") %}                       what the stages put there, in their order
    {% call slot("usage") %} ... {% endcall %}     the same, with a text for when none fills it
    gathered("modules")                            the items of the stages' lists of that name

A stage adds files to an export with `files`, a table of macros: in C by path, and in Java by what
follows the export's name in the name of the class.
"""

from collections.abc import Callable, Iterator
from typing import Any

from harembed_codegen.printer import load, render
from harembed_codegen.program import Program


class Slots:
    def __init__(self, language: str, program: Program, **context: Any) -> None:
        self._language = language
        self._context = context | {"program": program, "slot": self.slot, "gathered": self.gathered}
        self._stages = [
            load(f"stages/{stage.name}.{language}").make_module(
                {**stage.values, "values": stage.values, "tables": stage.tables, **self._context}
            )
            for stage in program.stages
        ]

    def render(self, template: str, **more: Any) -> str:
        return render(f"{self._language}/{template}", **self._context, **more)

    def slot(self, name: str, caller: Callable[[], str] = str) -> str:
        texts = (part() if callable(part) else part for part in self._parts(name))
        return "".join(texts) or caller()

    def gathered(self, name: str) -> list[Any]:
        return [item for items in self._parts(name) for item in items]

    def files(self) -> dict[str, str]:
        return {path: macro() for files in self._parts("files") for path, macro in files.items()}

    def _parts(self, name: str) -> Iterator[Any]:
        return (getattr(stage, name) for stage in self._stages if hasattr(stage, name))
