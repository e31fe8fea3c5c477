"""A second pass, without the heartbeat."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .._messages import collect_warnings
from .._stages import announce
from .._words import say_count
from ._common import use_common_channels
from ._fingerprint import digest
from ._worker import Outcome, Plan


def _has_test(summary: Any) -> bool:
    return summary is not None and "p_corrected" in summary.variables


def compute_without_heartbeat(
    plan: Plan,
    outcomes: list[Outcome],
    has_groups: bool,
    work: Callable[[Plan, list[str]], list[Outcome]],
) -> dict[str, Outcome]:
    """Give a second outcome for each recording in which a heartbeat flags a channel."""
    files = [o.file for o in outcomes if o.screening and o.screening.has_heartbeat]
    analyses = {
        name: params
        for name, params in plan.analyses.items()
        if has_groups or any(_has_test(one.summaries.get(name)) for one in outcomes)
    }
    if plan.steps.remove_heartbeat or not (files and analyses):
        return {}
    again = replace(
        plan,
        analyses=analyses,
        steps=replace(plan.steps, remove_heartbeat=True),
        shared_digest=digest(plan.shared_digest, "remove_heartbeat"),
        variant="-no-heartbeat",
        spectrum_check=False,
    )
    announce(f"Analysing {say_count(len(files), 'recording')} without the heartbeat.")
    second = dict(zip(files, work(again, files)))
    with collect_warnings():  # the first pass has given them
        use_common_channels(again, [second.get(o.file, o) for o in outcomes], work)
    return second
