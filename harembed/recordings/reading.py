"""Reads many files on every core, with the outcome of reading them in turn."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import TypeVar

from harembed.errors import InputError
from harembed.parallel import on_threads
from harembed.progress import track
from harembed.recordings.devices import edge_impulse
from harembed.recordings.findings import Damaged, Findings
from harembed.recordings.labels.exported import ExportedLabels
from harembed.recordings.labels.intervals import Intervals
from harembed.recordings.labels.labeller import Labeller
from harembed.recordings.labels.pattern import Pattern
from harembed.recordings.labels.uploads import StudioIntervals
from harembed.recordings.sensors.assemble import Assembler
from harembed.recordings.sensors.pairing import Group
from harembed.recordings.store import Store
from harembed.recordings.tables.scales import Precedents, Undecided

Result = TypeVar("Result")
_Outcome = Labeller | InputError

# A larger file keeps the cores busy with its own blocks.
_SMALL_BYTES = 2**24


def read_each(
    read: Callable[..., Result], tasks: Sequence[tuple[object, ...]], findings: Findings
) -> Iterator[Result]:
    """`read(*task, findings)` of each task, for files that do not depend on each other."""

    def apart(*task: object) -> tuple[Result, Findings]:
        of_task = Findings()
        return read(*task, of_task), of_task

    for result, of_task in track(on_threads(apart, tasks), "Reading", len(tasks)):
        findings.absorb(of_task)
        yield result


@dataclass(frozen=True)
class _Attempt:
    """It holds only if the files before it leave the precedents that it `assumed`."""

    assumed: Precedents
    precedents: Precedents
    findings: Findings
    outcome: _Outcome


@dataclass
class Reading:
    """Of tables, whose units may depend on what the files before them showed."""

    pattern: Pattern | None
    intervals: Intervals | None
    findings: Findings
    exported: ExportedLabels
    _store: Store = field(default_factory=Store)
    _precedents: Precedents = field(default_factory=dict)

    def all(self, groups: list[Group]) -> list[Labeller]:
        """A file whose values do not tell its units waits for what the others show."""
        done: dict[int, Labeller | Damaged] = {}
        strict = bool(groups[0].main.options.strict)
        with closing(self._outcomes(groups, may_wait=len(groups) > 1)) as outcomes:
            for at, outcome in enumerate(track(outcomes, "Reading", len(groups))):
                if not isinstance(outcome, Undecided):
                    done[at] = _unless_failed(outcome, strict)
        waiting = [at for at in range(len(groups)) if at not in done]
        with closing(self._outcomes([groups[at] for at in waiting], may_wait=False)) as outcomes:
            for at, outcome in zip(waiting, outcomes, strict=True):
                done[at] = _unless_failed(outcome, strict)
        in_order = [done[at] for at in range(len(groups))]
        damaged = [outcome for outcome in in_order if isinstance(outcome, Damaged)]
        if 2 * len(damaged) > len(groups):  # What most files have is no accident.
            raise damaged[0]
        for damage in damaged:
            self.findings.left_out(damage)
        return [outcome for outcome in in_order if isinstance(outcome, Labeller)]

    def _outcomes(self, groups: list[Group], may_wait: bool) -> Generator[_Outcome, None, None]:
        """The first is read alone, as it usually sets the precedents for all."""
        tasks = ((group, may_wait) for group in groups[1:])
        with closing(on_threads(self._out_of_turn, tasks)) as early:
            for group, attempt in zip(groups, chain([None], early), strict=False):
                if attempt and attempt.assumed == self._precedents:
                    self.findings.absorb(attempt.findings)
                else:
                    attempt = self._attempt(group, may_wait, self.findings)
                self._precedents = attempt.precedents
                yield attempt.outcome

    def _out_of_turn(self, group: Group, may_wait: bool) -> _Attempt | None:
        """Not for converted files, which are decoded whole and so one at a time; nor with Label
        Studio's labels, which go to the first file that claims them."""
        files = [table.file for table in (group.main, *group.sides.values())]
        if isinstance(self.intervals, StudioIntervals) or any(
            file.is_converted or file.stored_bytes > _SMALL_BYTES for file in files
        ):
            return None
        return self._attempt(group, may_wait, Findings())

    def _attempt(self, group: Group, may_wait: bool, findings: Findings) -> _Attempt:
        assumed = self._precedents  # Replaced but never changed, as other threads read it.
        precedents = dict(assumed)
        outcome: _Outcome
        try:
            outcome = self._read(group, may_wait, precedents, findings)
        except InputError as failure:
            outcome = failure.with_traceback(None)  # Its frames hold the file's rows.
        return _Attempt(assumed, precedents, findings, outcome)

    def _read(
        self,
        group: Group,
        may_wait: bool,
        precedents: Precedents,
        findings: Findings,
        keeps_zeros: bool = False,
    ) -> Labeller:
        # A reading that is given up leaves no findings.
        main, of_reading = group.main, Findings()
        main.describe(of_reading)
        from_path = self.pattern.fields(main.file) if self.pattern else None
        spans = self.exported.of(main.file)
        if from_path is None:
            from_path = edge_impulse.label_of(main, of_reading) if spans is None else {}
        assembler = Assembler(group, precedents, of_reading, may_wait, keeps_zeros)
        labeller = Labeller(main, from_path, self.intervals, self._store, of_reading, spans)
        for measured in assembler.measured():
            labeller.add(measured)
        if assembler.lost_its_rest:
            return self._read(group, may_wait, precedents, findings, keeps_zeros=True)
        if assembler.gyro_is_too_short:
            text = "Gyroscope files left out, as they cover less than half of their recording"
            findings.count(text, 1, group.sides["gyro"].file.name)
            for doubt in group.sides["gyro"].columns.doubts:  # One may be the cause.
                findings.warn(doubt)
            others = dict(group.sides)
            del others["gyro"]
            return self._read(replace(group, sides=others), may_wait, precedents, findings)
        findings.absorb(of_reading)
        return labeller


def _unless_failed(outcome: _Outcome, strict: bool) -> Labeller | Damaged:
    if isinstance(outcome, Labeller) or (isinstance(outcome, Damaged) and not strict):
        return outcome
    raise outcome
