"""A new reference, through MNE."""

from typing import Any

import mne
import numpy as np

from .._checks import join_names
from .._messages import warn
from ..sensors._channel_types import find_other_types, warn_of_false_eeg
from ..sensors._derivations import ELECTRODE_TYPES, check_common_reference
from ..sensors._geometry import pick_names
from ..sensors._labels import is_placed, match_spellings
from ._dropouts import inspect_leads, mixing

_SCHEMES = {"average": "the average", "REST": "infinity (REST, in a spherical head)"}


def _list_leads(info: mne.Info, *kinds: str, good: bool = True) -> list[str]:
    return [
        name
        for name, kind in zip(info.ch_names, info.get_channel_types())
        if kind in kinds and not (good and name in info["bads"])
    ]


def _read_reference(info: mne.Info, reference: Any) -> str | list[str]:
    """Give the name of a scheme, or the channels of the new reference."""
    names = [str(name) for name in np.ravel(reference)]
    if len(names) == 1 and names[0] not in info.ch_names:
        for scheme in _SCHEMES:
            if names[0].lower() == scheme.lower():
                return scheme
    good = _list_leads(info, *ELECTRODE_TYPES, "misc")  # an unplaced lead is misc
    names = list(dict.fromkeys(match_spellings(names, good)))
    if (unknown := [name for name in names if name not in good]) or not names:
        raise ValueError(
            f"eeg_reference names {join_names(unknown) or 'nothing'}: give 'average', "
            f"'REST', or good channels from {join_names(good)}. If the file lacks the "
            "recording's own reference, add it with mne.add_reference_channels."
        )
    return names


def _check_reference(info: mne.Info, reference: Any) -> tuple[Any, list[str]]:
    """Give the scheme or the channels of a new reference, and the types that get it."""
    present = [kind for kind in ELECTRODE_TYPES if _list_leads(info, kind)]
    if not present and "csd" in info.get_channel_types():
        raise ValueError(
            "Current source density (CSD) has no reference. Leave out eeg_reference."
        )
    if not present:
        raise ValueError(
            "eeg_reference needs good EEG, ECoG or sEEG channels, and there are none."
        )
    reference = _read_reference(info, reference)
    kinds = ["eeg"] if "eeg" in present else present
    if isinstance(reference, list):
        named = info.get_channel_types(reference)
        kinds = [kind for kind in present if kind in named] or kinds
        kinds = kinds[:1]  # as in MNE
    for kind in kinds:
        leads = _list_leads(info, kind)
        others = find_other_types(tuple(leads)) if kind == "eeg" else {}
        check_common_reference(info, [lead for lead in leads if lead not in others])
        if len(leads) == 1 and reference in (*_SCHEMES, leads):
            raise ValueError(
                f"{leads[0]} is the only good channel of its type, so this reference "
                "would leave nothing of it. Leave out eeg_reference."
            )
    if reference == "REST":
        placed = dict(zip(info.ch_names, is_placed(info)))
        leads = _list_leads(info, "eeg")
        if len(leads) < 4 or not all(placed[lead] for lead in leads):
            raise ValueError(
                "REST needs at least 4 scalp EEG channels, all with positions. Set a "
                "montage, or use 'average'."
            )
    return reference, kinds


def _make_forward(info: mne.Info) -> Any:
    """Give the lead field for REST: a grid of dipoles in a sphere fitted to the cap."""
    leads = _list_leads(info, "eeg")
    places = [ch["loc"][:3] for ch in pick_names(info, leads)["chs"]]
    # A new Info, as a lead field to infinity must not know the old reference's place.
    cap = mne.create_info(leads, info["sfreq"], "eeg")
    cap.set_montage(
        mne.channels.make_dig_montage(dict(zip(leads, places)), coord_frame="head")
    )
    sphere = mne.make_sphere_model("auto", "auto", cap)
    sources = mne.setup_volume_source_space(sphere=sphere, exclude=30.0, pos=15.0)
    return mne.make_forward_solution(cap, trans=None, src=sources, bem=sphere)


def rereference(inst: Any, reference: Any, picks: Any = None) -> str:
    """Re-reference a loaded recording in place, and say to what."""
    info = inst.info
    own, dead = inspect_leads(inst)
    if own in info["bads"] and info["custom_ref_applied"]:  # as we leave it, below
        info["bads"].remove(own)
    reference, kinds = _check_reference(info, reference)
    is_scheme = isinstance(reference, str)
    if dead := [name for name in dead if not is_scheme and name in reference]:
        raise ValueError(
            f"{join_names(dead)} is flat or NaN throughout, so as a reference it would "
            "leave no data. Choose other channels, or 'average'."
        )
    if is_scheme:
        warn_of_false_eeg(info, "enter the new reference")
    for kind in kinds:  # each type has its own average
        leads = _list_leads(info, kind, good=False)
        sources = leads if is_scheme else reference
        with (
            mixing(inst, [(sources, leads)], may_drop=is_scheme),
            mne.use_log_level("error"),
        ):
            forward = _make_forward(info) if reference == "REST" else None
            inst.set_eeg_reference(reference, ch_type=kind, forward=forward)
    if not is_scheme and len(reference) == 1:  # it is now zero throughout
        info["bads"] += reference
    analysed = {*info.get_channel_types("data" if picks is None else picks)}
    if kept := [
        kind for kind in (*ELECTRODE_TYPES, "misc") if kind in analysed - {*kinds}
    ]:
        warn(
            f"The {join_names(map(repr, kept))} leads keep their old reference, unlike "
            f"the {join_names(map(repr, kinds))} leads. To re-reference them, pick "
            "them first."
        )
    if is_scheme:
        return _SCHEMES[reference]
    return f"the mean of {join_names(reference)}"
