"""What each lead is measured against."""

import re
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from .._checks import join_names
from . import _labels as labels
from ._axes import usual_places

ELECTRODE_TYPES = ("eeg", "ecog", "seeg", "dbs")
# Where amplifiers have their reference: the midline, the ears, and EGI's vertex.
_USUAL_REFERENCE = r"\w{0,2}z|[am][12]|tp(9|10)|e(33|65|129|257)|.*(ref|nose|mast).*"


def reference_of(ch: dict[str, Any]) -> str | None:
    """Name the electrode that a lead is measured against, if the lead tells."""
    if named := labels.second_electrode(ch["ch_name"]):
        return named
    for name, place in usual_places().items():
        if np.abs(place - ch["loc"][3:6]).max() < 1e-6:
            return name
    return None


def note_references(info: mne.Info, references: dict[str, str | None]) -> None:
    """Keep references that differ, once the labels no longer name them.

    They go where MNE has the position of a lead's reference, so they are saved too.
    """
    if len({*references.values()} - {None}) > 1:
        for ch in info["chs"]:
            if (name := references.get(ch["ch_name"])) in usual_places():
                ch["loc"][3:6] = usual_places()[name]


def check_common_reference(info: mne.Info, leads: list[str]) -> None:
    """Refuse leads for which subtracting one signal gives no new reference."""
    chs = [info["chs"][info.ch_names.index(lead)] for lead in leads]
    by_reference: dict[str, list[str]] = {}
    for ch in chs:
        if reference := reference_of(ch):
            by_reference.setdefault(reference, []).append(ch["ch_name"])
    bipolar = [
        c["ch_name"] for c in chs if c["coil_type"] == FIFF.FIFFV_COIL_EEG_BIPOLAR
    ]
    paired = [ref for ref in by_reference if ref not in labels.EARS]
    n_paired = sum(len(by_reference[reference]) for reference in paired)
    # One electrode that most leads end in is their common reference.
    if paired and (len(by_reference) > 1 or 2 * n_paired < len(leads)):
        bipolar += [lead for reference in paired for lead in by_reference[reference]]
    if bipolar:
        raise ValueError(
            f"The leads {join_names(dict.fromkeys(bipolar), 6)} are bipolar: a "
            "difference of two electrodes is the same under any reference. Leave out "
            "eeg_reference or, to re-reference the other leads, make these 'misc'."
        )
    if len(by_reference) > 1:
        listed = " and ".join(
            f"{reference.upper()} ({join_names(names, 4)})"
            for reference, names in by_reference.items()
        )
        raise ValueError(
            f"The leads have no common reference: they are measured against {listed}. "
            "A new reference would keep the difference between those in the data. "
            "Leave out eeg_reference, or export the leads against one electrode."
        )


def choose_own_reference(info: mne.Info, zeros: list[str]) -> str | None:
    """Tell which of the leads that are zero throughout was the recording's reference.

    A disconnected lead can be zero too, so its label or the Info must agree.
    """
    if len(zeros) == 1 and info["custom_ref_applied"]:
        return zeros[0]
    usual = []
    for lead in zeros:
        reference = labels.second_electrode(lead)
        electrode = labels.electrode_of(lead, reference) or lead.lower()
        if electrode == reference or re.fullmatch(_USUAL_REFERENCE, electrode):
            usual.append(lead)
    return usual[0] if len(usual) == 1 else None


def find_linked(data: np.ndarray) -> list[int]:
    """Give the rows of which one is minus another, as two linked references are."""
    finite = np.where(np.isfinite(data), data, 0.0)
    centred = finite - finite.mean(axis=1, keepdims=True)
    products = centred @ centred.T
    squares = np.add.outer(np.diag(products), np.diag(products))
    of_sum, of_difference = squares + 2 * products, squares - 2 * products
    is_mirrored = of_sum < 1e-4 * of_difference  # which allows for a file's rounding
    return np.flatnonzero(is_mirrored.any(axis=1)).tolist()
