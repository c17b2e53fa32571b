"""A classifier that also reads how well each class's template fits the window. Desktop only."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from harembed.arrays import Int16s
from harembed.classifiers.base import Classifier
from harembed.classifiers.decision import Decisions
from harembed.classifiers.pool import SingleOrPool
from harembed.classifiers.site import Site
from harembed.classifiers.templates import Matcher, Template
from harembed.features.fixed import OCTAVE
from harembed.fields import Inputs, check_inputs
from harembed.limits import MAX_CLASSES
from harembed_codegen.program import Step

_PER_TEMPLATE = 4


class Semor(Classifier):
    """`segment` are the features that hold a channel's samples. The classifier reads `chosen` among
    `inputs` followed by the four numbers of each template's fit."""

    kind: Literal["semor"] = "semor"
    segment: Inputs
    inputs: Inputs
    templates: Annotated[list[Template], Field(min_length=1, max_length=MAX_CLASSES)]
    chosen: Inputs
    classifier: SingleOrPool

    def check(self, features: int, classes: int) -> None:
        check_inputs([*self.segment, *self.inputs], features)
        check_inputs(self.chosen, len(self.inputs) + _PER_TEMPLATE * len(self.templates))
        self.classifier.check(len(self.chosen), classes)

    def decide(self, features: Int16s, classes: int) -> Decisions:
        fits = fit_features(self.templates, features[:, self.segment])
        extended = np.hstack([features[:, self.inputs], fits])
        return self.classifier.decide(extended[:, self.chosen], classes)

    def describe(self) -> str:
        return f"{self.classifier.describe()} with {len(self.templates)} SEMOR templates"

    def lower_scores(self, site: Site) -> Iterator[Step]:
        raise TypeError("SEMOR runs on the desktop only")


def fit_features(templates: Sequence[Template], segments: Int16s) -> Int16s:
    """For each template: the log stretch, the shift, the log gain, and the share left
    unexplained."""
    centred = (segments - segments.mean(axis=1, keepdims=True))[:, :, None]
    table = np.empty((len(segments), len(templates), _PER_TEMPLATE))
    for at, template in enumerate(templates):
        matcher = Matcher(template, segments.shape[1])
        for row, segment in enumerate(centred):
            match = matcher.match(segment)
            left = np.sum((segment - matcher.curve(match)) ** 2) / max(np.sum(segment**2), 1)
            table[row, at] = np.log2(match.stretch), match.shift / 4, np.log2(1 + match.gain), left
    rounded = np.rint(OCTAVE * table).astype(np.int16)
    return rounded.reshape(len(segments), _PER_TEMPLATE * len(templates))
