"""The two rules that make a steady activity of the labels of windows."""

from collections import Counter, deque
from collections.abc import Callable
from typing import Annotated

from pydantic import Discriminator, Field, Strict, Tag

from harembed.classifiers.decision import CERTAIN, UNKNOWN
from harembed.fields import Byte, Frozen

MOST_VOTES = 64

# A window's weight is about its label's odds against the runner-up, in 32nds of a bit.
_EVEN_ODDS, _LEAST_WEIGHT, _MOST_WEIGHT = 96, 16, 128

Rule = Callable[[int, int], tuple[int, int]]
"""From a window's label and confidence to the smoothed label and the activity."""


class Patience(Frozen):
    """Each window adds a weight to its label's score, and the leader is the activity. No label
    falls more than `patience` behind, so a sure label takes over sooner than a doubtful one."""

    patience: Byte

    @property
    def windows_to_change(self) -> int:
        """If each is sure of its label."""
        return self.patience // _MOST_WEIGHT + 1

    def start(self, classes: int) -> Rule:
        behind, activity = [0] * (classes + 1), UNKNOWN  # The last is for unknown.

        def take(label: int, confidence: int) -> tuple[int, int]:
            nonlocal behind, activity
            weight = min(max(confidence - _EVEN_ODDS, _LEAST_WEIGHT), _MOST_WEIGHT)
            lead = (_MOST_WEIGHT if label == UNKNOWN else weight) - behind[label]
            if lead > 0:
                behind, activity = [min(gap + lead, self.patience) for gap in behind], label
            behind[label] = max(-lead, 0)
            return activity, activity

        return take


class Vote(Frozen):
    """The last `votes` windows vote, by confidence if `weighted`. A label becomes the activity
    once it has won `hold` votes in a row."""

    votes: Annotated[int, Strict(), Field(ge=1, le=MOST_VOTES)] = 5
    hold: Annotated[int, Strict(), Field(ge=1, le=255)] = 2
    weighted: Annotated[bool, Strict()] = True

    @property
    def windows_to_change(self) -> int:
        return self.votes // 2 + self.hold

    def start(self, classes: int) -> Rule:
        votes: deque[tuple[int, int]] = deque(maxlen=self.votes)
        winners: deque[int] = deque(maxlen=self.hold)
        activity = UNKNOWN

        def take(label: int, confidence: int) -> tuple[int, int]:
            nonlocal activity
            votes.append((label, confidence if self.weighted and label != UNKNOWN else CERTAIN))
            tally: Counter[int] = Counter({UNKNOWN: 0})
            for voted, weight in votes:
                tally[voted] += weight
            winner = max(sorted(tally), key=tally.__getitem__)
            winners.append(winner)
            if winners.count(winner) == self.hold:
                activity = winner
            return winner, activity

        return take


def _rule_of(given: object) -> str:
    is_patience = isinstance(given, Patience) or (isinstance(given, dict) and "patience" in given)
    return "patience" if is_patience else "vote"


Smoothing = Annotated[
    Annotated[Patience, Tag("patience")] | Annotated[Vote, Tag("vote")], Discriminator(_rule_of)
]
