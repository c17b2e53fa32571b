"""Finds the movement that repeats in some points, and counts it, in the integers of a device.

The scan compares each stretch with the next, for every period, and keeps the best few periods. For
each, one stretch of the points themselves is the template, and is scored by how much of the time
its matches cover, and how well. The winner is cut at other places too: one that starts where a
repetition does has one more whole match than the others. If the matches of the best are alike
enough, they are counted. One between two neighbours always counts; the first and last must be
nearly as good as the rest, and one that stands alone must be better still.

Points are at 12.5 Hz, with 48 counts per g. Likenesses and counts are in Q8.

**Never change what it computes**: it is all there is to the model `reps`.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from harembed.arrays import Ints

_SHORTEST_PERIOD, _LONGEST_PERIOD = 5, 104
_DETAIL = 24
_CANDIDATES = 3
_CUTS = 8
_LEAST_REPS = 3

_WORTH_STRETCHING = 77
_LEAST_MATCH = 90
_LEAST_USUAL = 148
_DOUBT = 90
_END_MARGIN = 64
_ALONE_MARGIN = 32


class _Template(NamedTuple):
    start: int
    period: int


class _Match(NamedTuple):
    at: int
    likeness: int
    span: int
    """Until the next match, if that is a neighbour."""
    neighbours: int


@dataclass(frozen=True)
class _Trial:
    template: _Template
    score: int
    matches: list[_Match]


def count_between(points: Ints, first: int, last: int) -> int:
    """The repetitions between two places. One that crosses either counts by its share."""
    return sum(
        (max(min(match.at + match.span, last) - max(match.at, first), 0) << 8) // match.span
        for match in _repetitions(points)
    )


def _repetitions(points: Ints) -> list[_Match]:
    best = _best_trial(points, _candidates(points))
    if best is None:
        return []
    start, period = best.template
    cuts = [_Template(start - period + cut * period // 4, period) for cut in range(_CUTS)]
    best = _best_trial(points, cuts, best)
    assert best is not None
    others = [match.likeness for match in best.matches if match.at != best.template.start]
    usual = sum(others) // len(others)
    if usual < _LEAST_USUAL + _DOUBT // len(others):
        return []
    bars = usual - _ALONE_MARGIN, usual - _END_MARGIN, 0
    kept = [match for match in best.matches if match.likeness > bars[match.neighbours]]
    return kept if len(kept) >= _LEAST_REPS else []


def _candidates(points: Ints) -> list[_Template]:
    """The periods that score more than those beside them, the best first. A period's template is
    the stretch that is most like both its neighbours."""
    templates, scores = [], [0]
    for period in _periods(len(points)):
        stride = (period + 1) // 2
        starts = np.arange(0, len(points) - 2 * period + 1, stride)
        likenesses = _likenesses(points, starts, period, starts + period, period)
        both_sides = likenesses.copy()
        both_sides[2:] += likenesses[:-2]
        templates.append(_Template(int(starts[both_sides.argmax()]), period))
        scores.append(_favour_short(int((likenesses**2 >> 8).sum()) * stride, period))
    scores.append(0)
    peaks = [at for at in range(len(templates)) if scores[at] < scores[at + 1] >= scores[at + 2]]
    peaks.sort(key=lambda at: -scores[at + 1])
    return [templates[at] for at in peaks[:_CANDIDATES]]


def _periods(length: int) -> Iterator[int]:
    period = _SHORTEST_PERIOD
    while period <= min(_LONGEST_PERIOD, length // 2):
        yield period
        period += 1 + period // 16


def _favour_short(score: int, period: int) -> int:
    """Twice a period repeats as well as the period does, so the shorter gets about a tenth more."""
    return score * (period + 16) // (period + 8)


def _best_trial(
    points: Ints, templates: list[_Template], best: _Trial | None = None
) -> _Trial | None:
    for template in templates:
        if 0 <= template.start <= len(points) - template.period:
            trial = _trial(points, template)
            if trial.score > (best.score if best else 0):
                best = trial
    return best


def _trial(points: Ints, template: _Template) -> _Trial:
    matches, score = _matches(points, template), 0
    for match in matches:
        if match.at != template.start:
            covered = min(match.span, template.period + 1)
            score += (match.likeness**2 >> 8) * (2 * covered if match.neighbours else covered)
    return _Trial(template, _favour_short(score, template.period), matches)


def _matches(points: Ints, template: _Template) -> list[_Match]:
    """A match may overhang an end by a quarter, and be a quarter slower or faster."""
    start, period = template
    stride, overhang, eighth = 1 + period // _DETAIL, period // 4, (period + 4) // 8
    first = start - (start + overhang) // stride * stride
    places = np.arange(first, len(points) - period + overhang + 1, stride)
    starts = np.array([start])
    likenesses = _likenesses(points, starts, period, places, period)
    near = likenesses >= _WORTH_STRETCHING
    for extra in eighth, -eighth:
        stretched = _likenesses(points, starts, period, places[near] - extra, period + 2 * extra)
        likenesses[near] = np.maximum(likenesses[near], stretched)
    peaks = _peaks(places, likenesses, period)
    matches, linked_before = [], False
    for number, (at, likeness) in enumerate(peaks, start=1):
        gap = peaks[number][0] - at if number < len(peaks) else 2 * period
        linked = 3 * gap <= 4 * period
        matches.append(_Match(at, likeness, gap if linked else period, linked_before + linked))
        linked_before = linked
    return matches


def _peaks(places: Ints, likenesses: Ints, period: int) -> list[tuple[int, int]]:
    """The places, and their likenesses, that nothing betters within two thirds of a period."""
    peaks: list[tuple[int, int]] = []
    good = likenesses >= _LEAST_MATCH
    for at, likeness in zip(places[good].tolist(), likenesses[good].tolist(), strict=True):
        if not peaks or 3 * (at - peaks[-1][0]) >= 2 * period:
            peaks.append((at, likeness))
        elif likeness > peaks[-1][1]:
            peaks[-1] = at, likeness
    return peaks


def _likenesses(points: Ints, starts: Ints, period: int, places: Ints, span: int) -> Ints:
    """How like the `period` points from each start the `span` points from each place are: twice
    their covariance, over their variances, their difference in posture and a floor for noise."""
    offsets = np.arange(0, period, 1 + period // _DETAIL)
    paced = (offsets * (span * 256 // period) + 128) >> 8
    ours = points.take(offsets[:, None] + starts, axis=0)
    theirs = points.take(paced[:, None] + places, axis=0, mode="clip")
    our_sums, their_sums, taken = ours.sum(axis=0), theirs.sum(axis=0), len(offsets)
    products = (taken * (ours * theirs).sum(axis=0) - our_sums * their_sums).sum(axis=1)
    squares = (taken * (ours**2 + theirs**2).sum(axis=0) - our_sums**2 - their_sums**2).sum(axis=1)
    posture = ((our_sums - their_sums) ** 2).sum(axis=1)
    divisor = squares + posture - (posture >> 2) + 4 * taken**2
    shift = np.where(divisor >> 22, 6, 0)
    return np.asarray((np.maximum(products, 0) >> shift << 9) // (divisor >> shift))
