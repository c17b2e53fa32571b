"""Several classifiers that pool their probabilities, or their votes."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from harembed.arrays import Floats, Int16s, Ints
from harembed.classifiers.base import VoteClassifier, widened
from harembed.classifiers.decision import CERTAIN, Decisions, decide_votes
from harembed.classifiers.kind import Fit, Voting
from harembed.classifiers.single import Single
from harembed.classifiers.site import Site
from harembed.fields import Confidence, Frozen, Inputs, check_inputs
from harembed.limits import MAX_MEMBERS
from harembed_codegen.program import Call, Comment, Step


class Member(Frozen):
    weight: Confidence
    inputs: Inputs
    classifier: Annotated[Single, Field(discriminator="kind")]


class Pool(VoteClassifier):
    """A class's score is the weighted sum of the members' probabilities for it, 0 to 255 each. In a
    hard vote, each member gives all 255 to its label."""

    kind: Literal["pool"] = "pool"
    voting: Voting = "soft"
    members: Annotated[list[Member], Field(min_length=1, max_length=MAX_MEMBERS)]

    def check(self, features: int, classes: int) -> None:
        for member in self.members:
            check_inputs(member.inputs, features)
            member.classifier.check(len(member.inputs), classes)

    def decide(self, features: Int16s, classes: int) -> Decisions:
        votes = np.zeros((len(features), classes), dtype=np.int64)
        for member in self.members:
            decided = member.classifier.decide(features[:, member.inputs], classes)
            hard = CERTAIN * np.eye(classes, dtype=np.int64)[decided.labels]
            votes += member.weight * (hard if self.voting == "hard" else decided.shares)
        return decide_votes(votes)

    def first_weights(self, features: int) -> Ints | None:
        found = (
            widened(member.classifier.first_weights(len(member.inputs)), member.inputs, features)
            for member in self.members
        )
        return next((weights for weights in found if weights is not None), None)

    def describe(self) -> str:
        return "blend of a " + " and a ".join(
            member.classifier.describe() for member in self.members
        )

    def lower_scores(self, site: Site) -> Iterator[Step]:
        scores = replace(site.scores, name=f"{site.prefix}member_scores")
        yield from site.cleared()
        for number, member in enumerate(self.members, start=1):
            inputs = [site.inputs[index] for index in member.inputs]
            member_site = replace(
                site, inputs=inputs, scores=scores, prefix=f"{site.prefix}member{number}_"
            )
            yield Comment(member.classifier.describe())
            yield from member.classifier.lower_scores(member_site)
            if self.voting == "hard":
                yield Call("pool", "pool_best", (site.scores, scores, scores.length, member.weight))
            else:
                yield member.classifier.lower_pooling(member_site, site.scores, member.weight)


SingleOrPool = Annotated[Single | Pool, Field(discriminator="kind")]


def pooled(fits: Sequence[Fit], voting: Voting, weights: Sequence[int]) -> Fit:
    """Votes of classifiers that were fitted on the same table."""
    columns = np.unique(np.concatenate([fit.columns for fit in fits]))
    members = [
        Member(weight=weight, inputs=fit.places_in(columns), classifier=fit.classifier)
        for fit, weight in zip(fits, weights, strict=True)
    ]

    def float_shares(values: Int16s) -> Floats:
        shares = np.array([fit.float_shares(values) for fit in fits])
        votes = np.eye(shares.shape[2])[shares.argmax(axis=2)] if voting == "hard" else shares
        return np.asarray(np.average(votes, axis=0, weights=weights))

    return Fit(Pool(voting=voting, members=members), columns, float_shares)
