"""Names the pair of movements, of the body and of the hand, whose sum best explains a segment."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import least_squares

from harembed.analysis.movements import Fitted, KnownMovement, power_spectrum
from harembed.arrays import Floats
from harembed.classifiers.templates import Match
from harembed.recordings.units import COUNTS_PER_G

NONE = "none"

_ALTERNATIONS = 2
_REFINED_PAIRS = 3
# Errors of real movements are far from independent: a segment is worth about this many bins.
_EFFECTIVE_BINS = 25
# What a movement must gain, in the same log likelihood, to count as present.
_PRESENCE = 2.0
# Counts of noise that never need explaining.
_NOISE = 20

_Names = tuple[str | None, str | None]


@dataclass(frozen=True)
class Movement:
    """Its template, played `stretch` times as fast from `shift` cycles in, with a deviation of
    `gain_g`."""

    name: str
    stretch: float | None = None
    shift: float | None = None
    gain_g: float | None = None


@dataclass(frozen=True)
class Explanation:
    """`curves` holds each movement's part of the centred segment, in counts."""

    body: Movement
    hand: Movement
    unexplained: float
    curves: tuple[Floats, Floats]


class Decomposer:
    def __init__(
        self, body: Mapping[str, KnownMovement], hand: Mapping[str, KnownMovement]
    ) -> None:
        self._sides = body, hand

    def explain(self, samples: Floats) -> Explanation:
        """`samples` are counts of acceleration, as many as in the segments that were learnt."""
        segment = samples - samples.mean(axis=0)
        rough = sorted(self._pairs(segment), key=lambda pair: _cost(segment, pair[1]))
        refined = [(names, _refined(segment, parts)) for names, parts in rough[:_REFINED_PAIRS]]
        names, parts = min(refined, key=lambda pair: _cost(segment, pair[1]))
        found = iter(parts)
        movements, curves = [], []
        for name in names:
            if name is None:
                movements.append(Movement(NONE))
                curves.append(np.zeros_like(segment))
            else:
                part = next(found)
                stretch, shift, _ = part.match
                movements.append(Movement(name, stretch, shift % 1, part.match.gain / COUNTS_PER_G))
                curves.append(part.curve)
        left = np.sum(_rest(segment, parts) ** 2) / max(np.sum(segment**2), 1)
        return Explanation(movements[0], movements[1], float(left), (curves[0], curves[1]))

    def _pairs(self, segment: Floats) -> Iterator[tuple[_Names, list[Fitted]]]:
        """Each pair's best fit on the grid, by fitting each in turn to what the other leaves."""
        bodies, hands = (
            {name: known.fit(segment) for name, known in side.items()} for side in self._sides
        )
        yield (None, None), []
        yield from (((name, None), [part]) for name, part in bodies.items())
        yield from (((None, name), [part]) for name, part in hands.items())
        for body, hand in product(bodies, hands):
            parts = [bodies[body], hands[hand]]
            weaker = int(parts[1].match.gain < parts[0].match.gain)
            for turn in range(2 * _ALTERNATIONS - 1):
                at = (weaker + turn) % 2
                parts[at] = parts[at].movement.fit(segment - parts[1 - at].curve)
            yield (body, hand), parts


def _rest(segment: Floats, parts: list[Fitted]) -> Floats:
    return np.asarray(segment - sum(part.curve for part in parts))


def _cost(segment: Floats, parts: list[Fitted]) -> float:
    """Minus the log posterior. What is left counts as noise of any level, with the spectrum that
    these movements usually leave (Whittle's likelihood); unusual stretches and gains add to it."""
    left = power_spectrum(_rest(segment, parts)) + _NOISE**2
    noise = np.full_like(left, _NOISE**2)
    usual = sum((part.movement.leftover(part.match) for part in parts), noise)
    # Every octave counts alike: otherwise the many high bins would drown a slow movement.
    weights = 1 / np.arange(1, len(left) + 1)
    weights /= weights.sum()
    error = np.log(usual) @ weights + np.log((left / usual) @ weights)
    priors = sum(_PRESENCE + part.movement.template.surprise(part.match) for part in parts)
    return float(_EFFECTIVE_BINS * error + priors)


def _refined(segment: Floats, parts: list[Fitted]) -> list[Fitted]:
    """Off the grid: least squares over the stretches and shifts, with the gains solved exactly."""
    if not parts:
        return parts

    def solved(parameters: Floats) -> tuple[Floats, Floats]:
        waves = [
            part.movement.template.wave(len(segment), *stretch_and_shift)
            for part, stretch_and_shift in zip(parts, parameters.reshape(-1, 2), strict=True)
        ]
        design = np.column_stack(waves)
        gains = np.linalg.lstsq(design, segment)[0]
        return gains, (segment - design @ gains).ravel()

    start = np.array([value for part in parts for value in part.match[:2]])
    best = least_squares(
        lambda parameters: solved(parameters)[1], start, method="lm", max_nfev=20
    ).x
    found = zip(parts, best.reshape(-1, 2).tolist(), solved(best)[0], strict=True)
    refined = [
        part.movement.placed(Match(abs(stretch), shift, gains))
        for part, (stretch, shift), gains in found
    ]
    return min(refined, parts, key=lambda option: _cost(segment, option))
