"""Types, names and positions for the leads of a recording."""

from typing import Any

import mne

from .._checks import join_names
from .._docs import Verbose, verbose
from .._messages import Severity, warn
from ..sensors._axes import check_positions
from ..sensors._channel_types import find_other_types, find_strays, list_eeg, set_types
from ..sensors._labels import check_editable, match_spellings
from ..sensors._montage import list_unplaced, place_leads
from ._positions import read_montage

_OPTION = "ch_types= or --ch-type NAME="


def _warn_of_unplaced(names: list[str], option: str) -> None:
    if names:
        warn(
            f"No position is known for {join_names(names)}. They count as EEG, but "
            "maps leave them out: rename them, or name their montage. Give any that is "
            f"no EEG its type with {option}."
        )


def _set_given_types(inst: Any, ch_types: dict[str, str]) -> set[int]:
    """Set the types that the user gave, and give the rows of those channels."""
    given = dict(zip(match_spellings(list(ch_types), inst.ch_names), ch_types.values()))
    if absent := [name for name in given if name not in inst.ch_names]:
        warn(
            f"A type is given for {join_names(absent)}, but the file has no such "
            f"channel. It has {join_names(inst.ch_names, 40)}."
        )
    set_types(inst, {name: kind for name, kind in given.items() if name not in absent})
    return {row for row, name in enumerate(inst.ch_names) if name in given}


def sort_out_leads(
    inst: Any, montage: mne.channels.DigMontage | None, ch_types: dict[str, str]
) -> None:
    """Type and place the leads of a recording that was just read, in place."""
    settled = _set_given_types(inst, ch_types)

    def is_open(name: str) -> bool:
        return inst.ch_names.index(name) not in settled

    lacks_positions = bool(list_unplaced(inst.info))
    others = find_other_types(tuple(list_eeg(inst.info)))
    set_types(inst, {name: kind for name, kind in others.items() if is_open(name)})
    check_positions(inst)
    if not lacks_positions:
        if montage is not None:
            warn("The montage is not used: no EEG lead lacks a position.")
        return
    unplaced = place_leads(inst, montage)
    if strays := list(filter(is_open, find_strays(list_eeg(inst.info), unplaced))):
        set_types(inst, dict.fromkeys(strays, "misc"))
        warn(
            f"{join_names(strays)}: no position is known, unlike for the other leads, "
            f"so they are left out as 'misc'. If one is EEG, say so with {_OPTION}eeg.",
            Severity.ROUTINE,
        )
    doubtful = [name for name in unplaced if is_open(name) and name not in strays]
    _warn_of_unplaced(doubtful, f"{_OPTION}misc")


@verbose
def set_standard_montage(
    inst: Any, *, montage: Any = None, verbose: Verbose = None
) -> Any:
    """Clean vendor labels, type the non-EEG leads and set 10-20 positions, in place.

    ``EEG Fp1-REF``, ``EEG Fp1-LE``, ``Fp1.`` and ``FP1`` all become ``Fp1``, as does
    ``Fp1-CPz`` if the leads share that reference. T3 to T6 keep their names. ECG, EOG,
    EMG and breathing get their types. Other body sensors, counters, markers and
    ear-to-ear leads become ``misc``.

    A bipolar lead such as ``FP1-F7`` keeps its name and gets no position. Labels that
    number a bank or a depth electrode, such as C1 to C32, are not taken for 10-20
    names, but a whole BioSemi cap gets MNE's montage for it. Positions that are set
    already stay, but are turned if their labels show them to be in other axes than
    MNE's. A warning names what is unplaced, or lies far from where its label says.

    Parameters
    ----------
    inst : mne.io.Raw | mne.Epochs | mne.Evoked | mne.Info
        The recording.
    {montage}
    {verbose}

    Returns
    -------
    inst : mne.io.Raw | mne.Epochs | mne.Evoked | mne.Info
        The same object.

    Examples
    --------
    >>> import mne
    >>> import numpy as np
    >>> import mne_nonlin as nl
    >>> info = mne.create_info(["EEG C3", "EEG C4"], 250.0, "eeg")
    >>> raw = nl.set_standard_montage(mne.io.RawArray(np.zeros((2, 250)), info))
    >>> raw.ch_names
    ['C3', 'C4']
    """
    info, montage = check_editable(inst), read_montage(montage)
    if not list_eeg(info):
        raise ValueError("There are no EEG channels to place: check the channel types.")
    set_types(inst, find_other_types(tuple(list_eeg(info))))
    check_positions(info)
    _warn_of_unplaced(place_leads(inst, montage), "set_channel_types")
    return inst
