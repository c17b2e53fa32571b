"""Labels and subjects from the names of folders and files."""

import re
from dataclasses import dataclass
from itertools import pairwise
from pathlib import PurePosixPath

from harembed.errors import InputError, unknown_name
from harembed.recordings.source import SourceFile
from harembed.recordings.spelling import as_spelled_in, composed

_FIELDS = ("label", "subject")
_MOST_WILDCARDS = 8
_WHOLE = r"(?<=[^\W_])(?!(?<=[^\W\d_])[^\W\d_]|(?<=\d)\d)"
_BEFORE_NUMBER = r"(?:(?<=\d)|(?=[\W_]*\d))"


@dataclass(frozen=True)
class Pattern:
    """Such as `{subject}/{label}_*.csv`. It fits the end of a file's path, or of its folder's."""

    text: str
    _shortest: re.Pattern[str]
    _longest: re.Pattern[str]

    @classmethod
    def parse(cls, text: str, numbered: bool = False) -> "Pattern":
        """With `numbered`, the digits after a subject's name belong to it."""
        plain = re.sub(r"(?i)^(\./|\*\*/)+|\.gz$|/$", "", composed(text).replace("\\", "/"))
        tokens = re.findall(r"\{[^{}]*\}|\*+|.", plain)
        fields = [token[1:-1] for token in tokens if len(token) > 1 and token[0] == "{"]
        for name in fields:
            if name not in _FIELDS:
                raise unknown_name("field for --pattern called", name, _FIELDS)
        wildcards = len(fields) + sum(token[0] == "*" for token in tokens)
        if len(set(fields)) < len(fields) or wildcards > _MOST_WILDCARDS:
            raise InputError(
                f"--pattern {text!r} has a field twice, or more than the limit of "
                f"{_MOST_WILDCARDS} fields and stars. Write one like '{{subject}}/{{label}}_*.csv'."
            )
        return cls(text, _expression(tokens, "?", numbered), _expression(tokens, "", numbered))

    def for_files(self, files: list[SourceFile]) -> "Pattern":
        """In `{subject}*`, A1 and B1 are the subjects A and B, but s1 and s2 are not both s."""
        if "{subject}*" not in self.text:
            return self
        if len({composed(found["subject"]) for file in files if (found := self.fields(file))}) > 1:
            return self
        return self.parse(self.text, numbered=True)

    def fields(self, file: SourceFile) -> dict[str, str] | None:
        """In walking_upstairs_1.csv and in walk_2024_03.csv, `{label}_*` takes the words."""
        path = PurePosixPath(composed(file.location))
        # The folders above what the user gave may be called anything.
        folders = list(path.parents)[: max(file.name.count("/"), 1)]
        for candidate in map(str, (path, *folders)):
            if longest := self._longest.search(candidate):
                shortest = self._shortest.search(candidate)
                wordy = not re.search(r"\d", longest.groupdict().get("label", "0"))
                found = (longest if wordy else shortest or longest).groupdict()
                return {name: as_spelled_in(file.location, text) for name, text in found.items()}
        return None


def _expression(tokens: list[str], label_greed: str, numbered: bool) -> re.Pattern[str]:
    special = {
        "{label}": f"(?P<label>[^/]+{label_greed})",
        "{subject}": "(?P<subject>[^/]+?)",
        "*": "[^/]*?",
        "**": ".*?",
    }
    # Where no text of the pattern ends a field, it must not end inside a word or a number.
    open_ends = {
        "{label}": _WHOLE + ("" if label_greed == "" else _BEFORE_NUMBER),
        "{subject}": r"(?![^\W_])" if numbered else _WHOLE,
    }
    body = ""
    for token, after in pairwise([*tokens, ""]):
        body += special.get(token[:2] if token[0] == "*" else token, re.escape(token))
        if after[:2] in ("*", "**", "{l", "{s"):
            body += open_ends.get(token, "")
    return re.compile(f"(?:^|/){body}$", re.IGNORECASE)
