"""The work on one recording, in whichever process or machine it lands."""

import json
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from pathlib import Path, PurePosixPath
from typing import Any

import mne
from threadpoolctl import ThreadpoolController

from .._files import NoRoom
from .._messages import Notice, collect_warnings, describe_error, warn
from ..analyses._analysis import Analysis
from ..analyses._frame_options import Frame
from ..analyses._surrogates import _analyse_copies
from ..analyses._table import ANALYSES, OURS, find_analysis
from ..io._paths import list_sources, locate, stamp_files
from ..io._recording import read_for_analysis
from ..preprocessing._heartbeat import subtract_heartbeat
from ..preprocessing._prepare import Steps, apply_steps
from ..preprocessing._transients import check_rule, cut_transients
from ..report._figure_files import FigureFiles
from ..result._access import dataset_of, is_empty
from ..result._base import Result, check_result, read_result
from ..result._uncertainty import list_internals
from ..segments._excerpt import Excerpt
from ..segments._picks import unite_picks
from ..segments._samples import check_recording
from ._copies import list_copied
from ._fingerprint import digest, digest_recording
from ._folder import FOLDER, NOTES, take_from_shelf
from ._memory import Reading, recall_reading
from ._screening import Screening, screen

_NO_HEARTBEAT = "-no-heartbeat"


@dataclass(frozen=True)
class Plan:
    """What every recording of a run undergoes."""

    analyses: dict[str, dict[str, Any]]
    folder: Path
    out: Path
    steps: Steps
    montage: mne.channels.DigMontage | None
    ch_types: dict[str, str]
    preprocess: Callable[[Any], Any] | None
    shared_digest: str  # of preprocess, the steps and the frame
    seed: int
    frame: Frame
    functions: dict[str, Callable[..., Result]]  # the analyses that are the user's own
    settings: dict[str, dict[str, str]]  # a digest of each analysis's parameters
    files: FigureFiles | None
    software: list[str]
    variant: str = ""  # keeps a second result of one analysis apart
    spectrum_check: bool = False  # whether copies with the same spectrum are made
    variables: list[str] = field(default_factory=list)  # to compare, if any were named
    condition: str | None = None  # the one to read
    has_groups: bool = False

    def _name(self, file: str) -> str:
        stem = re.sub(r"[^A-Za-z0-9_-]+", "_", PurePosixPath(file).stem)[:80]
        return f"{stem}-{digest(file)[:10]}"

    def target(self, file: str, analysis: str) -> Path:
        return self.out / FOLDER / f"{self._name(file)}_{analysis}{self.variant}-nl.h5"

    def note(self, file: str) -> Path:
        return self.out / NOTES / f"{self._name(file)}.json"

    @cached_property
    def reading_digest(self) -> str:
        """What, besides its files, decides how a recording is read."""
        positions = self.montage and self.montage.get_positions()
        chosen = self.ch_types, self.condition, self.frame.has_conditions
        return digest(str(self.folder), chosen, positions, self.software)

    def recall(self, file: str) -> Reading | None:
        return recall_reading(self.note(file), self.reading_digest)

    def seed_of(self, file: str) -> int:
        return int(digest(self.seed, file)[:16], 16)

    def key(self, file: str, reading: Reading, analysis: str) -> str:
        """Digest everything that a result follows from."""
        # The channels of all analyses are cleaned and screened together.
        picks = sorted({digests.get("picks", "") for digests in self.settings.values()})
        screened = picks, self.screens_bad_spans
        origin = reading.content, self.shared_digest, self.seed_of(file)
        return digest(
            origin, screened, analysis, self.settings[analysis], self.software
        )

    def without_heartbeat(self, names: list[str]) -> "Plan":
        """Give the plan by which these analyses are repeated as a check."""
        return replace(
            self,
            analyses={name: self.analyses[name] for name in names},
            steps=replace(self.steps, remove_heartbeat=True),
            shared_digest=digest(self.shared_digest, "remove_heartbeat"),
            variant=_NO_HEARTBEAT,
            spectrum_check=False,
        )

    @property
    def screens_bad_spans(self) -> bool:
        first = next(iter(self.analyses.values()))
        return first.get("reject_by_annotation") is False


@dataclass
class Outcome:
    """What comes back: means over segments, whose size is not the recording's."""

    file: str
    means: dict[str, Result] = field(default_factory=dict)
    summaries: dict[str, Result] = field(default_factory=dict)
    copies: dict[str, Result | None] = field(default_factory=dict)  # their summaries
    copy_seconds: float = 0.0  # that it took to compute them
    saved: dict[str, tuple[Path, str]] = field(default_factory=dict)  # with their keys
    paths: list[Path] = field(default_factory=list)  # of every result that was used
    computed: list[str] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)
    screening: Screening | None = None
    reading: Reading | None = None
    no_room: str = ""  # the message, if the disk was full
    without_heartbeat: "Outcome | None" = None


@contextmanager
def _collect_or_pass_on() -> Iterator[list[Notice]]:
    """Gather the warnings of a step or, if it fails, give them: they may say why."""
    try:
        with collect_warnings() as noted:
            yield noted
    except Exception:
        for notice in noted:
            warn(notice)
        raise


class _Recording:
    """One recording, which is read and prepared only if a result is missing."""

    def __init__(self, plan: Plan, file: str) -> None:
        self.plan, self.file = plan, file
        self._inst: Any = None
        self._prepared: tuple[Any, list[Notice], str] | None = None
        self.reading = plan.recall(file) or self._read()

    def _read(self) -> Reading:
        plan, started = self.plan, time.time_ns()
        path = locate(plan.folder, self.file)
        with collect_warnings() as noted:
            self._inst = read_for_analysis(
                path,
                plan.condition,
                plan.montage,
                plan.ch_types,
                keep_all=plan.frame.has_conditions,
            )
        sources = list_sources(path, self._inst)
        content = digest_recording(self._inst)
        reading = Reading(
            plan.reading_digest, sources, stamp_files(sources), content, [*noted]
        )
        reading.remember(plan.note(self.file), started)
        return reading

    def _screen(self, inst: Any, cut: float | None) -> Screening | None:
        """Look at the channels that are analysed, unless that is bound to fail."""
        reject = not self.plan.screens_bad_spans
        try:
            return screen(inst, unite_picks(inst, self.plan.analyses), reject, cut)
        except (TypeError, ValueError):  # an Evoked from preprocess, or no clean data
            return None

    def prepare(self) -> tuple[Any, list[Notice], str]:
        """Give the prepared recording, the warnings on the way, and its screening."""
        if self._prepared is None:
            if self._inst is None:
                self.reading = self._read()
            plan, inst, cut = self.plan, self._inst, None
            with _collect_or_pass_on() as noted:
                changed = None if plan.preprocess is None else plan.preprocess(inst)
                inst = inst if changed is None else changed
                if plan.steps.given():
                    check_recording(inst)
                    picks = unite_picks(inst, plan.analyses)
                    apply_steps(inst, replace(plan.steps, reject=None), picks)
                    if rule := check_rule(plan.steps.reject):  # the last step
                        cut = cut_transients(inst, rule, picks)
            screening = None if plan.variant else self._screen(inst, cut)
            self._prepared = inst, noted, json.dumps(screening)
        return self._prepared

    def remove_heartbeat(self, plan: Plan) -> None:
        """Go on under the plan of that check, from the prepared data if they serve."""
        prepared, self._prepared = self._prepared, None
        picks_stay = plan.analyses.keys() == self.plan.analyses.keys()
        self.plan, self._inst = plan, None
        # The transients must be cut after the beats are gone.
        if prepared is not None and picks_stay and plan.steps.reject is None:
            inst, noted, _ = prepared
            subtract_heartbeat(inst.load_data(), unite_picks(inst, plan.analyses))
            self._prepared = inst, noted, json.dumps(None)


def _read_saved(path: Path, key: str) -> Result | None:
    try:
        take_from_shelf(path)
        result = read_result(path)
    except (OSError, ValueError):
        return None
    return result if dataset_of(result).attrs.get("cohort_key") == key else None


def _run(plan: Plan, file: str, name: str, inst: Any) -> Result:
    is_function = name in plan.functions
    analysis = Analysis(name, plan.functions[name]) if is_function else ANALYSES[name]
    if name not in OURS and not isinstance(inst, Excerpt):
        inst = inst.copy()  # it may change what the other analyses need
    return plan.frame.run(analysis, inst, plan.analyses[name], plan.seed_of(file), 1)


def _shrink(result: Result, plan: Plan) -> Result:
    """Keep the draws of a null, which are most of a file, in single precision.

    The check without the heartbeat compares only means, and so needs none.
    """
    data = dataset_of(result)
    if "_draws" not in data:
        return result
    if plan.variant.startswith(_NO_HEARTBEAT):
        data = data.drop_vars("_draws")
    else:
        data = data.assign(_draws=data.variables["_draws"].astype("float32"))
    return type(result)(result.info, data, result.params)


def _compute(recording: _Recording, name: str) -> Result:
    plan, file = recording.plan, recording.file
    inst, of_preparing, screening = recording.prepare()
    with _collect_or_pass_on() as of_computing:
        result = _run(plan, file, name, inst)
    check_result(result, f"What {name} gives")
    if is_empty(result):
        raise ValueError(f"No channel has a value. {' '.join(of_computing)}".strip())
    noted, result = of_preparing + of_computing, _shrink(result, plan)
    # Inside the file, so that a result and its key are written as one.
    dataset_of(result).attrs |= {
        "cohort_key": plan.key(file, recording.reading, name),
        "cohort_warnings": json.dumps([one.to_json() for one in noted]),
        "cohort_screening": screening,
    }
    result.save(plan.target(file, name), overwrite=True)
    return result


def _slim(result: Result, with_spread: bool = False) -> Result:
    """Drop the internal variables, which are large, or all but the deviations."""
    internal = list_internals(dataset_of(result)) if with_spread else []
    data = dataset_of(result)[result.variables + internal]
    data.attrs = {}
    return type(result)(result.info, data, result.params)


def _add(outcome: Outcome, name: str, result: Result, path: Path) -> None:
    attrs, mean = dataset_of(result).attrs, result.average()
    outcome.warnings += map(Notice.from_json, json.loads(attrs["cohort_warnings"]))
    if kept := json.loads(attrs["cohort_screening"]):
        outcome.screening = outcome.screening or Screening(*kept)
    outcome.summaries[name] = _slim(find_analysis(name, mean).summarise(mean), True)
    outcome.means[name], outcome.saved[name] = _slim(mean), (path, attrs["cohort_key"])
    outcome.paths.append(path)


def _add_copy(
    outcome: Outcome, recording: _Recording, name: str, result: Result
) -> None:
    """Analyse one copy with the same spectrum. A failure costs no other result."""
    plan, file = recording.plan, recording.file
    path, key = plan.target(file, f"{name}-copy"), outcome.saved[name][1]
    try:
        if (copy := _read_saved(path, key)) is None:
            inst, started = recording.prepare()[0], time.monotonic()
            run, seeds = partial(_run, plan, file, name), [plan.seed_of(file)]
            (copy,) = _analyse_copies(result, run, inst, seeds, {})
            dataset_of(copy).attrs["cohort_key"] = key
            copy.save(path, overwrite=True)
            outcome.copy_seconds += time.monotonic() - started
        outcome.paths.append(path)
        with collect_warnings():  # those of the data have been given
            mean = copy.average()
            outcome.copies[name] = _slim(find_analysis(name, mean).summarise(mean))
    except NoRoom:
        raise
    except Exception as error:
        outcome.copies[name] = None
        warn(
            f"A copy with the same spectrum failed in {name}, so the spectrum's share "
            f"leaves this recording out. {describe_error(error)}"
        )


def _analyse(recording: _Recording, outcome: Outcome) -> None:
    plan, file = recording.plan, recording.file
    for name in plan.analyses:
        path = plan.target(file, name)
        result = _read_saved(path, plan.key(file, recording.reading, name))
        if result is None:
            recording.prepare()  # what fails here fails every analysis that is left
        try:
            if result is None:
                result = _compute(recording, name)
                outcome.computed.append(name)
            _add(outcome, name, result, path)
            summary = outcome.summaries[name]
            if plan.spectrum_check and list_copied(name, summary, plan.variables):
                _add_copy(outcome, recording, name, result)
        except NoRoom:
            raise
        except Exception as error:
            outcome.errors[name] = describe_error(error)
    outcome.reading = recording.reading


def _list_repeated(plan: Plan, outcome: Outcome) -> list[str]:
    """Name the analyses with a test, if a heartbeat flags a channel."""
    if plan.variant or plan.steps.remove_heartbeat:
        return []
    if not (outcome.screening and outcome.screening.has_heartbeat):
        return []
    summaries = outcome.summaries.items()
    return [
        n for n, one in summaries if plan.has_groups or "p_corrected" in one.variables
    ]


def _analyse_twice(plan: Plan, outcome: Outcome) -> None:
    """Analyse a recording and, while it is at hand, again without its heartbeat."""
    recording = _Recording(plan, outcome.file)
    outcome.warnings += recording.reading.warnings
    _analyse(recording, outcome)
    if names := _list_repeated(plan, outcome):
        second = outcome.without_heartbeat = Outcome(outcome.file)
        try:
            with collect_warnings():  # they are not about what is reported
                recording.remove_heartbeat(plan.without_heartbeat(names))
                _analyse(recording, second)
        except NoRoom:
            raise
        except Exception as error:
            second.errors = dict.fromkeys(names, describe_error(error))
        outcome.paths += second.paths


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def process(plan: Plan, file: str) -> Outcome:
    """Compute what is missing for one recording. Errors are reported, not raised."""
    outcome = Outcome(file)
    # One thread, so that sums come out the same on every back end.
    with (
        collect_warnings() as noted,
        _libraries().limit(limits=1),
        mne.use_log_level("warning"),
    ):
        try:
            _analyse_twice(plan, outcome)
        except NoRoom as error:
            outcome.no_room = str(error)
        except (Exception, SystemExit) as error:  # users' functions raise all sorts
            undone = [name for name in plan.analyses if name not in outcome.means]
            outcome.errors = dict.fromkeys(undone, describe_error(error))
    outcome.warnings = list(dict.fromkeys(outcome.warnings + noted))
    return outcome
