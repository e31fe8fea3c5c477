"""The work on one recording, in whichever process or machine it lands."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any

import mne
from threadpoolctl import ThreadpoolController

from .. import __version__
from .._messages import collect_warnings, describe_error
from ..analyses._table import ANALYSES
from ..io._recording import read_recording
from ..io._table import locate
from ..preprocessing._prepare import Steps, apply_steps
from ..result._access import dataset_of, with_dataset
from ..result._base import Result, read_result
from ..result._uncertainty import INTERNAL
from ..segments._samples import check_recording
from ._fingerprint import digest, digest_recording
from ._screening import Screening, screen

FOLDER = "recordings"


@dataclass(frozen=True)
class Plan:
    """What every recording of a run undergoes."""

    analyses: dict[str, dict[str, Any]]
    folder: Path
    is_bids: bool
    out: Path
    steps: Steps
    montage: mne.channels.DigMontage | None
    preprocess: Callable[[Any], Any] | None
    preprocess_digest: str
    seed: int
    variant: str = ""  # keeps a second result of one analysis apart

    def target(self, file: str, analysis: str) -> Path:
        stem = re.sub(r"[^A-Za-z0-9_-]+", "_", PurePosixPath(file).stem)[:80]
        return (
            self.out
            / FOLDER
            / f"{stem}-{digest(file)[:10]}_{analysis}{self.variant}-nl.h5"
        )


@dataclass
class Outcome:
    """What comes back: means over segments, whose size is not the recording's."""

    file: str
    means: dict[str, Result] = field(default_factory=dict)
    summaries: dict[str, Result] = field(default_factory=dict)
    paths: dict[str, Path] = field(default_factory=dict)
    computed: list[str] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    screening: Screening | None = None


def _read_saved(path: Path, key: str) -> Result | None:
    try:
        result = read_result(path)
    except (OSError, ValueError):
        return None
    return result if dataset_of(result).attrs.get("cohort_key") == key else None


def _first_setting(plan: Plan, name: str, default: Any) -> Any:
    return next(iter(plan.analyses.values())).get(name, default)


def _screen(plan: Plan, inst: Any) -> Screening | None:
    """Look at the channels of the first analysis, unless that is bound to fail."""
    settings = [("picks", None), ("reject_by_annotation", True)]
    try:
        return screen(inst, *(_first_setting(plan, *setting) for setting in settings))
    except (TypeError, ValueError):  # an Evoked from ``preprocess``, or no clean data
        return None


def _prepare(plan: Plan, inst: Any) -> Any:
    if plan.preprocess is not None:
        changed = plan.preprocess(inst)
        inst = inst if changed is None else changed
    if plan.steps.given():
        check_recording(inst)
        apply_steps(inst, plan.steps, _first_setting(plan, "picks", None))
    return inst


def _slim(result: Result, kept: tuple[str, ...] = ()) -> Result:
    """Drop the internal variables, which are large, but for those that are kept."""
    internal = [name for name in kept if name in dataset_of(result)]
    return with_dataset(
        result, dataset_of(result)[result.variables + internal].drop_attrs(deep=False)
    )


def _analyse(plan: Plan, outcome: Outcome) -> None:
    file, prepared = outcome.file, None
    inst = read_recording(
        locate(plan.folder, file),
        montage=plan.montage,
        bids_root=plan.folder if plan.is_bids else None,
    )
    seed = int(digest(plan.seed, file)[:16], 16)
    origin = digest(
        digest_recording(inst), plan.steps.given(), plan.preprocess_digest, seed
    )
    for name, params in plan.analyses.items():
        analysis, path = ANALYSES[name], plan.target(file, name)
        key = digest(origin, name, sorted(params.items()), __version__)
        result = _read_saved(path, key)
        if result is None and prepared is None:
            with collect_warnings() as of_preparing:
                prepared = _prepare(plan, inst)
            screening = json.dumps(_screen(plan, prepared))
        try:
            if result is None:
                with collect_warnings() as own:
                    result = analysis.run(analysis.prepare(prepared), params, seed, 1)
                # Inside the file, so that a result and its key are written as one.
                noted = json.dumps(of_preparing + own)
                dataset_of(result).attrs |= {
                    "cohort_key": key,
                    "cohort_warnings": noted,
                    "cohort_screening": screening,
                }
                result.save(path, overwrite=True)
                outcome.computed.append(name)
            outcome.warnings += json.loads(dataset_of(result).attrs["cohort_warnings"])
            if kept := json.loads(
                dataset_of(result).attrs.get("cohort_screening", "null")
            ):
                outcome.screening = outcome.screening or Screening(*kept)
            mean = result.average()
            outcome.summaries[name] = _slim(analysis.summarise(mean), INTERNAL)
            outcome.means[name], outcome.paths[name] = _slim(mean), path
        except Exception as error:
            outcome.errors[name] = describe_error(error)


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
            _analyse(plan, outcome)
        except Exception as error:  # readers and users' functions raise all sorts
            undone = [name for name in plan.analyses if name not in outcome.means]
            outcome.errors = dict.fromkeys(undone, describe_error(error))
    outcome.warnings = list(dict.fromkeys(outcome.warnings + noted))
    return outcome
