"""Names and positions for the leads of an EEG cap."""

from typing import Any

import mne

from .._checks import join_names
from .._messages import warn
from . import _labels as labels
from ._channel_types import list_eeg
from ._derivations import note_references


def _rename(inst: Any, renames: dict[str, str]) -> None:
    inst.rename_channels(renames)
    if isinstance(inst, mne.BaseEpochs) and inst.annotations is not None:
        marked = inst.annotations.ch_names  # MNE renames these for a Raw only
        for k, names in enumerate(marked):
            marked[k] = tuple(renames.get(name, name) for name in names)


def _recognise_cap(leads: list[str]) -> mne.channels.DigMontage | None:
    electrodes = {labels.electrode_of(label) for label in leads}
    for name in labels.NUMBERED_CAPS if {"a32", "d32"} <= electrodes else ():
        cap = mne.channels.make_standard_montage(name)
        if {site.lower() for site in cap.ch_names} <= electrodes:
            warn(
                f"The labels are those of MNE's montage {name!r}, which placed them. "
                "If the cap had another layout, name its montage."
            )
            return cap
    return None


def _match_leads(
    leads: list[str], montage: mne.channels.DigMontage | None
) -> tuple[mne.channels.DigMontage, dict[str, str]]:
    """Give the montage to use, and the name that it has for each lead that it knows."""
    montage = montage or _recognise_cap(leads)
    banked = labels.find_banked(leads) if montage is None else set()
    montage = montage or labels.ten_five_montage()
    spellings = {name.lower(): name for name in montage.ch_names}
    reference = labels.find_common_reference(leads)
    matches = {}
    for lead in leads:
        keys = lead.lower(), labels.electrode_of(lead, reference)
        found = [spellings[key] for key in keys if key in spellings]
        if found and lead not in banked:
            matches[lead] = found[0]
    return montage, matches


def _set_positions(inst: Any, montage: Any, sites: dict[str, str]) -> None:
    """Place the given leads at their sites, and leave every other position alone."""
    info = labels.check_editable(inst)
    kept = {ch["ch_name"]: ch["loc"].copy() for ch in info["chs"]}
    if not info["dig"]:  # the montage brings the head's landmarks, for MNE's plots
        inst.set_montage(montage, on_missing="ignore", verbose="error")
    cap = mne.create_info(sorted(set(sites.values())), 1.0, "eeg")
    cap.set_montage(montage, verbose="error")
    at = {ch["ch_name"]: ch["loc"] for ch in cap["chs"]}
    for ch in info["chs"]:
        name = ch["ch_name"]
        ch["loc"][:] = at[sites[name]] if name in sites else kept[name]


def place_leads(inst: Any, montage: mne.channels.DigMontage | None) -> list[str]:
    """Rename and place the EEG leads in place, and name the unplaced ones."""
    info = labels.check_editable(inst)
    cap, matches = _match_leads(list_eeg(info), montage)
    if montage is not None and not matches:
        raise ValueError(
            f"The montage has none of the leads {join_names(list_eeg(info), 6)}: it "
            f"names {join_names(cap.ch_names, 6)}. Choose another, or rename them."
        )
    renames: dict[str, str] = {}
    for lead, site in matches.items():
        if site not in info.ch_names and site not in renames.values():
            renames[lead] = site
    if renames:
        _rename(inst, renames)
    named = {renames.get(lead, lead) for lead in matches} & set(cap.ch_names)
    if sites := {name: name for name in list_unplaced(info) if name in named}:
        _set_positions(inst, cap, sites)
    references = {renames.get(n, n): labels.second_electrode(n) for n in matches}
    note_references(info, references)
    return list_unplaced(info)


def list_unplaced(info: mne.Info) -> list[str]:
    is_placed = dict(zip(info.ch_names, labels.is_placed(info)))
    return [lead for lead in list_eeg(info) if not is_placed[lead]]
