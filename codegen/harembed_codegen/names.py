"""Identifiers and string literals from free text."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

_LONGEST_IDENTIFIER = 48
_PLAIN = re.compile(r"[ !#-)+-.0-9:->A-\[\]-~]")

# Name stems that would shadow a header on the include path or redefine a type as <name>_t.
_TAKEN_IN_C = re.compile(
    r"har(_.*|embed)?|u?int(_.*|\d+|ptr|max)?|std.*|s?size|ptrdiff|wchar|wint|l*div|max_align|fpos"
    r"|alloca|arduino|assert|binary|clock|complex|ctype|endian|errno|features|float|inttypes|limits"
    r"|locale|malloc|math|new|newlib|pthread|sched|setjmp|signal|strings?|time|timer|unistd|wctype"
    r"|dev|id|key|mode|off|pid|register|stack|[gu]id"
)
_JAVA_KEYWORDS = re.compile(
    "abstract|assert|boolean|break|byte|case|catch|char|class|const|continue|default|do|double|else"
    "|enum|extends|false|final|finally|float|for|goto|if|implements|import|instanceof|int|interface"
    "|long|native|new|null|package|private|protected|public|return|short|static|strictfp|super"
    "|switch|synchronized|this|throw|throws|transient|true|try|void|volatile|while"
)


class BadName(ValueError):
    """A name or a package that cannot be used in the generated code."""


def check_name(name: str) -> None:
    if not re.fullmatch(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", name) or len(name) > 32:
        raise BadName(
            f"The name {name!r} cannot start identifiers. Use up to 32 lower-case letters, digits "
            "and single underscores, starting with a letter, as in 'wrist_moves'."
        )
    if _TAKEN_IN_C.fullmatch(name):
        raise BadName(f"The name {name!r} is taken by a C header or type. Try 'my_{name}'.")


def default_package(name: str) -> str:
    return f"harembed.{name}_" if _JAVA_KEYWORDS.fullmatch(name) else f"harembed.{name}"


def check_package(package: str) -> None:
    parts = package.split(".")
    valid = all(re.fullmatch(r"[A-Za-z]\w*", part, re.ASCII) for part in parts)
    if not valid or parts[0] == "java" or any(map(_JAVA_KEYWORDS.fullmatch, parts)):
        raise BadName(
            f"{package!r} is not a usable Java package. Write one like 'com.example.har'."
        )


def constants(prefix: str, texts: Iterable[str]) -> list[str]:
    """Distinct upper-case identifiers. A text with no usable letters, or a taken one, is
    numbered."""
    names: dict[str, None] = {}
    for index, text in enumerate(texts):
        letters = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
        stem = "_".join(re.findall("[A-Z0-9]+", letters.upper()[:_LONGEST_IDENTIFIER]))
        name = f"{prefix}_{stem or index}"
        while name in names:
            name += f"_{index}"
        names[name] = None
    return list(names)


def camel(name: str) -> str:
    first, *rest = name.split("_")
    return first + "".join(map(str.capitalize, rest))


def pascal(name: str) -> str:
    return "".join(map(str.capitalize, name.split("_")))


def c_string(text: str) -> str:
    """UTF-8. Octal escapes leave no quote, trigraph or comment mark."""
    return '"' + "".join(_escaped(byte) for byte in text.encode()) + '"'


def java_string(text: str) -> str:
    encoded = text.encode("utf-16-be")
    return java_units(int.from_bytes(encoded[at : at + 2]) for at in range(0, len(encoded), 2))


def java_units(units: Iterable[int]) -> str:
    """Java resolves a Unicode escape before it parses, so line ends and quotes must be octal."""
    return '"' + "".join(_escaped(unit) if unit < 256 else f"\\u{unit:04x}" for unit in units) + '"'


def _escaped(code: int) -> str:
    return chr(code) if _PLAIN.fullmatch(chr(code)) else f"\\{code:03o}"


def answer_name(answer: str, classes: Sequence[str]) -> str:
    """What an answer that is no class is called. It gives way to a class of its name."""
    while answer in classes:
        answer = f"({answer})"
    return answer
