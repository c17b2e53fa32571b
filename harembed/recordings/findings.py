"""What reading assumed and what looked wrong, said once however many files share it."""

from collections import Counter
from dataclasses import dataclass, field
from typing import SupportsInt

from harembed.errors import InputError

_ELSEWHERE = " and elsewhere"


class Damaged(InputError):
    """A file that no option would make readable. Among sound files, it is left out."""


@dataclass
class Findings:
    _said: dict[str, bool] = field(default_factory=dict)
    _counts: Counter[str] = field(default_factory=Counter)
    _places: dict[str, str] = field(default_factory=dict)

    def note(self, text: str) -> None:
        self._said.setdefault(text, False)

    def warn(self, text: str) -> None:
        self._said[text] = True

    def count(self, text: str, number: SupportsInt, place: str, warn: bool = True) -> None:
        """Add to a total, which is shown after the text, with the first place that added to it."""
        if int(number):
            self._said[text] = warn
            self._counts[text] += int(number)
            self._add_place(text, place)

    def left_out(self, damage: Damaged) -> None:
        text = "Damaged files that were left out, and that --strict would refuse"
        self.count(text, 1, str(damage).removesuffix("."))

    def absorb(self, other: "Findings") -> None:
        self._said |= other._said
        self._counts += other._counts
        for text, place in other._places.items():
            self._add_place(text, place)

    def taken(self) -> "Findings":
        """All so far, which this one then forgets."""
        found = Findings(self._said, self._counts, self._places)
        self._said, self._counts, self._places = {}, Counter(), {}
        return found

    @property
    def notes(self) -> list[str]:
        return [self._sentence(text) for text, warning in self._said.items() if not warning]

    @property
    def warnings(self) -> list[str]:
        return [self._sentence(text) for text, warning in self._said.items() if warning]

    def _sentence(self, text: str) -> str:
        if text not in self._counts:
            return text
        return f"{text}: {self._counts[text]:,} ({self._places[text]})."

    def _add_place(self, text: str, place: str) -> None:
        first = self._places.setdefault(text, place)
        if first != place and not first.endswith(_ELSEWHERE):
            self._places[text] += _ELSEWHERE
