"""Keep dropouts known while the samples that show them are changed."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import mne
import numpy as np

from .._checks import join_names
from .._messages import Severity, warn
from .._words import say_count
from ..segments._marks import DROPOUT, annotate, read_marks
from ..segments._picks import resolve_picks
from ..segments._samples import Samples
from ..segments._spans import Span, Spans, Stretch, merge
from ..sensors._derivations import ELECTRODE_TYPES, choose_own_reference
from ._filters import open_signals

_MOST_SPREAD = 0.25  # a channel that lacks more is not mixed into the others


def _list_analysed(info: mne.Info) -> set[str]:
    try:
        return {info.ch_names[row] for row in resolve_picks(info, None)}
    except ValueError:  # ICA sources, say
        return set(info.ch_names)


def _warn_of_costly_marks(marks: dict[Span, list[str]], n_times: int) -> None:
    lost: Counter[str] = Counter()
    for (start, stop), names in marks.items():
        lost.update(dict.fromkeys(names, stop - start))
    if costly := [name for name, size in lost.items() if 2 * size > n_times]:
        warn(
            f"Dropouts take over half of {join_names(costly, 8)}, and are annotated. "
            "MNE drops epochs there for all channels: to keep them, drop those "
            "channels first."
        )


def _keep(samples: Samples, spans: Spans) -> None:
    """Annotate dropouts in a Raw. Epochs may overlap in time, so there they are NaN."""
    if not samples.is_raw:
        for (epoch, row), gaps in spans.items():
            for span in gaps:
                samples.write(np.array([row]), Stretch(epoch, *span), np.nan)
        return
    names = samples.info.ch_names
    analysed = _list_analysed(samples.inst.info)
    known = read_marks(samples.inst, names, False)[1]
    new: dict[Span, list[str]] = {}
    for (epoch, row), gaps in spans.items():
        name = names[row or 0]
        # MNE takes one channel's mark for all, so a dead one would leave it nothing.
        is_dead = samples.dropouts.get((epoch, row)) == [(0, samples.n_times)]
        if name in analysed and not is_dead:
            for span in set(gaps) - set(merge(known.get((epoch, row), ()))):
                new.setdefault(span, []).append(name)
    marks = {span: [] if set(hit) == analysed else hit for span, hit in new.items()}
    annotate(samples.inst, marks, DROPOUT)
    _warn_of_costly_marks(marks, samples.n_times)


def _is_dead(samples: Samples, row: int) -> bool:
    whole = [(0, samples.n_times)]
    epochs = range(samples.n_epochs)
    return all(samples.dropouts.get((epoch, row)) == whole for epoch in epochs)


def _find_own_reference(samples: Samples) -> str | None:
    """Name the lead that is zero because the others were measured against it."""
    names, kinds = samples.info.ch_names, samples.info.get_channel_types()
    leads = [row for row, kind in enumerate(kinds) if kind in ELECTRODE_TYPES]
    dead = [row for row in leads if _is_dead(samples, row)]
    if not dead or dead == leads:
        return None
    data = samples.read(samples.rows, samples.whole(0))
    # A file of integers may hold zero as half a step.
    rounding = 0.1 * np.median([np.nan_to_num(data[row]).std() for row in leads])
    peaks = np.fmax.reduce(np.abs(data[dead]), axis=1)  # NaN only if all of it is
    zeros = [names[row] for row, peak in zip(dead, peaks) if peak <= rounding]
    return choose_own_reference(samples.info, zeros)


def _open_leads(inst: Any) -> tuple[Samples, str | None]:
    """Open the signals, and name the recording's own reference, which is no dropout."""
    samples = open_signals(inst)
    if reference := _find_own_reference(samples):
        for epoch in range(samples.n_epochs):
            del samples.dropouts[epoch, samples.info.ch_names.index(reference)]
    return samples, reference


def inspect_leads(inst: Any) -> tuple[str | None, list[str]]:
    """Name the recording's own reference, and what is flat or NaN throughout."""
    samples, reference = _open_leads(inst)
    names = samples.info.ch_names
    return reference, [n for row, n in enumerate(names) if _is_dead(samples, row)]


def mark_dropouts(inst: Any, *, in_epochs_too: bool = False) -> None:
    """Mark the dropouts of a loaded recording in place, before anything hides them."""
    if in_epochs_too or isinstance(inst, mne.io.BaseRaw):
        samples, _ = _open_leads(inst)
        _keep(samples, samples.dropouts)


def _share_lost(samples: Samples, by_epoch: dict[int, list[Span]]) -> float:
    lost = sum(stop - start for spans in by_epoch.values() for start, stop in spans)
    return lost / (samples.n_epochs * samples.n_times)


@contextmanager
def mixing(
    inst: Any, groups: list[tuple[list[str], list[str]]], *, may_drop: bool
) -> Iterator[None]:
    """Guard a step that mixes channels: each group's first list into its second.

    What is bad in a channel that is mixed in becomes bad in all that it reaches. With
    ``may_drop``, a channel that would cost the others too much is marked bad instead.
    """
    samples, reference = _open_leads(inst)
    is_guess = reference and not inst.info["custom_ref_applied"]
    if is_guess and any(reference in {*s} - {*inst.info["bads"]} for s, _ in groups):
        warn(
            f"{reference} is zero throughout, and is taken for the recording's own "
            "reference. If it is a dead lead, mark it as bad."
        )
    row_of = {name: row for row, name in enumerate(samples.info.ch_names)}
    spans = {key: list(gaps) for key, gaps in samples.dropouts.items()}
    for sources, targets in groups:
        sources = [n for n in sources if n in row_of and n not in inst.info["bads"]]
        bad_spans = {
            name: samples.channel_spans.get(row_of[name], {}) for name in sources
        }
        lost = {name: _share_lost(samples, bad_spans[name]) for name in sources}
        least = min(lost.values(), default=0.0)  # what all lack costs nothing more
        dead = [n for n in sources if may_drop and lost[n] > least + _MOST_SPREAD]
        if dead:
            inst.info["bads"] += dead
            warn(
                f"{join_names(dead)}: flat, NaN or annotated for over a quarter of the "
                "time. Marked as bad, so as not to be mixed into the other channels."
            )
        spread: dict[int, list[Span]] = {}
        for name in set(sources) - set(dead):
            for epoch, bad in bad_spans[name].items():
                spread.setdefault(epoch, []).extend(bad)
        for epoch, bad in spread.items():
            for row in (row_of[name] for name in targets if name in row_of):
                spans[epoch, row] = merge([*spans.get((epoch, row), ()), *bad])
    originals = [
        one for one in samples.read_dropouts() if not np.isfinite(one[2]).all()
    ]
    for rows, part, _ in originals:  # NaN would reach every channel
        samples.write(rows, part, 0.0)
    yield
    mixed = open_signals(inst)
    for original in originals:
        mixed.write(*original)
    _keep(mixed, spans)


def _delete_exhausting_projectors(inst: Any) -> None:
    """Delete the inactive projectors that would leave nothing of their channels."""
    projectors, good = inst.info["projs"], {*inst.ch_names} - {*inst.info["bads"]}
    alike: dict[frozenset[str], list[int]] = {}
    for k, proj in enumerate(projectors):
        if names := good.intersection(proj["data"]["col_names"]):
            alike.setdefault(frozenset(names), []).append(k)
    if exhausting := [
        k
        for channels, indices in alike.items()
        if sum(projectors[k]["data"]["nrow"] for k in indices) >= len(channels)
        for k in indices
        if not projectors[k]["active"]
    ]:
        titles = join_names((projectors[k]["desc"] for k in exhausting), 5)
        inst.del_proj(exhausting)
        warn(
            f"Left out the file's {say_count(len(exhausting), 'projector')} "
            f"({titles}): so few of their channels are here that no signal would "
            "remain. Apply them before picking channels."
        )


def apply_projectors(inst: Any) -> None:
    """Apply the inactive projectors of a loaded recording in place, and say so."""

    def list_inactive() -> list[Any]:
        return [proj for proj in inst.info["projs"] if not proj["active"]]

    _delete_exhausting_projectors(inst)
    if mixed := dict.fromkeys(tuple(p["data"]["col_names"]) for p in list_inactive()):
        with mixing(inst, [(list(n), list(n)) for n in mixed], may_drop=True):
            _delete_exhausting_projectors(inst)  # dead channels have just become bad
            inactive = list_inactive()
            inst.apply_proj(verbose="error")
        if inactive:
            names = join_names((proj["desc"] for proj in inactive), 5)
            warn(
                f"Applied the file's {say_count(len(inactive), 'inactive projector')}: "
                f"{names}.",
                Severity.ROUTINE,
            )
