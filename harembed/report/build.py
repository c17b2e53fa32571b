"""The results of a build."""

from dataclasses import dataclass
from pathlib import Path

from harembed.device.profile.measure import Profile
from harembed.device.verify.verification import Verification
from harembed.evaluation.crossval import CrossvalScores
from harembed.evaluation.over_time import Steadiness
from harembed.evaluation.rotation import RotationScores
from harembed.models.model import Model
from harembed.training.learner import Candidate


@dataclass(frozen=True)
class Build:
    """`data` is the layout of the recordings, which says so if they are simulated. `profile` is
    None without the `mcu` extra, and `candidates` is empty without a budget. A gesture model has
    no `steadiness`."""

    folder: Path
    data: str
    model: Model
    scores: CrossvalScores
    verification: Verification
    profile: Profile | None
    rotation: RotationScores
    steadiness: Steadiness | None
    candidates: list[Candidate]

    @property
    def ok(self) -> bool:
        """Whether every language asked for was verified, with no mismatch there or in emulation."""
        return self.verification.ok and not (self.profile and self.profile.mismatches)
