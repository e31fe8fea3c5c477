"""Which leads are no EEG, whatever type their file gives them."""

import re
from collections import Counter
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import mne

from .._checks import join_names
from .._messages import warn
from . import _labels as labels

# Each pattern must begin a word of the label. The first type that fits is taken.
_PATTERNS = {
    "ecg": r"e[ck]g",
    "eog": r"[hvlr]?eog|[hv]eo|[lr]oc\b|[lr][hv]e\b|eye|canth|[isl]o[12]\b|"
    r"e[12]\W?[am][12]\b",
    "emg": r"emg|chin|subment|mentalis|leg|[lr]leg|tib|[lr]at\b|[lr]at[-_]|masset",
    "resp": r"resp|(air|n|c)?flow|thor|tho\b|chest|abd|effort|belt|nasal|cannula|"
    r"therm|breath|ribcage",
    "misc": r"photic|pulse|pleth|ppg|bvp|s[ap]o2|osat|oxi|ox\W?stat|(et|tc)?co2|heart|"
    r"h\.?r\b|snor|sound|audio|mic(ro(phone)?)?\b|pos(ition)?\b|body|light|[cbi]?pap\b|"
    r"press|leak|gsr|eda\b|skin|temp(erature)?(?![a-z])|event|marker|trig|sync|count|"
    r"acc(el|[xyz\d_]|\b)|gyro|mag\W?[xyz]\b|quat|batt|packet|sample|time|interpolated|"
    r"(raw_)?[ce]q(?![a-z])|pow\.|quality|imped|aux",
}
# In a numbered series, these begin the names of electrodes, as in LAT 1 to LAT 8.
_ALSO_ELECTRODES = r"([lr](at|oc|he|ve)|[isl]o|acc|e|hr|mic|pos|tho)[ _-]?\d"
_FEWEST_IN_SERIES = 4


def other_type(label: str) -> str | None:
    """Give the type of a lead whose label says that it is no EEG."""
    for kind, pattern in _PATTERNS.items():
        if re.search(rf"(?<![a-z])({pattern})", label.lower()):
            return kind
    return "misc" if labels.joins_ears(label) else None


def _name_series(label: str) -> str:
    """Give what the members of a numbered series, such as E1 to E128, share."""
    return re.sub(r"\d+", "#", label.lower())


@lru_cache(maxsize=64)
def find_other_types(leads: tuple[str, ...]) -> Mapping[str, str]:
    """Give the type of each of these leads that is no EEG."""
    sizes = Counter(map(_name_series, leads))
    types = {}
    for lead in leads:
        is_in_series = sizes[_name_series(lead)] >= _FEWEST_IN_SERIES
        if is_in_series and re.match(_ALSO_ELECTRODES, lead.lower()):
            continue
        if kind := other_type(lead):
            types[lead] = kind
    return types


def list_eeg(info: mne.Info) -> list[str]:
    """Name the channels of the type EEG, good or bad."""
    is_eeg = mne.io.constants.FIFF.FIFFV_EEG_CH
    is_csd = mne.io.constants.FIFF.FIFFV_COIL_EEG_CSD
    return [
        ch["ch_name"]
        for ch in info["chs"]
        if ch["kind"] == is_eeg and ch["coil_type"] != is_csd
    ]


def find_strays(leads: list[str], unplaced: list[str]) -> list[str]:
    """Name the unplaced leads that stand out from the EEG beside them."""
    if 2 * len(unplaced) < len(leads):
        return unplaced
    sizes = Counter(map(_name_series, unplaced))
    unknown = [
        lead
        for lead in unplaced
        if not labels.parse_site(lead)
        and not lead.upper().startswith("EEG")
        and sizes[_name_series(lead)] < _FEWEST_IN_SERIES
    ]
    return unknown if len(unknown) < len(leads) else []


def set_types(inst: Any, types: Mapping[str, str]) -> None:
    """Change the type of leads, and take them out of the projectors over the EEG."""
    info = labels.check_editable(inst)
    former = dict(zip(info.ch_names, info.get_channel_types()))
    changed = {name: kind for name, kind in types.items() if kind != former[name]}
    for projector in info["projs"]:
        vectors = projector["data"]
        kept = [k for k, name in enumerate(vectors["col_names"]) if name not in changed]
        vectors["col_names"] = [vectors["col_names"][k] for k in kept]
        vectors["data"], vectors["ncol"] = vectors["data"][:, kept], len(kept)
    if changed:
        inst.set_channel_types(changed, on_unit_change="ignore")


def check_ch_types(ch_types: Any) -> dict[str, str]:
    if ch_types is None:
        return {}
    if not isinstance(ch_types, dict):
        raise TypeError(f"ch_types must be a dict of name: type, got {ch_types!r}.")
    known = mne.io.get_channel_type_constants()
    for name, kind in ch_types.items():
        if str(kind).lower() not in known:
            raise ValueError(
                f"{kind!r}, given for {name}, is no channel type. Use one of MNE's, "
                "such as eeg, eog, ecg, emg, resp, misc, seeg or ecog."
            )
    return {str(name): kind.lower() for name, kind in ch_types.items()}


def warn_of_false_eeg(info: mne.Info, consequence: str) -> None:
    """Name the good leads whose labels contradict their type of EEG."""
    types = find_other_types(tuple(list_eeg(info)))
    if names := [name for name in types if name not in info["bads"]]:
        warn(
            f"By their labels, {join_names(names, 8)} are not EEG, but they have that "
            f"type, and so {consequence}. If that is wrong, call set_standard_montage "
            "or set_channel_types first."
        )
