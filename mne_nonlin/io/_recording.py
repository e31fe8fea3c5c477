"""From a file to a recording that is ready for analysis."""

from pathlib import Path
from typing import Any

from .._docs import Verbose, verbose
from .._files import PathLike
from ..preprocessing._dropouts import apply_projectors, mark_dropouts
from ..sensors._channel_types import check_ch_types
from ._averages import as_evoked, choose_condition, holds_averages
from ._leads import sort_out_leads
from ._loading import load
from ._positions import read_montage


@verbose
def read_recording(
    path: PathLike,
    *,
    condition: str | None = None,
    montage: Any = None,
    ch_types: dict[str, str] | None = None,
    bids_root: PathLike | None = None,
    verbose: Verbose = None,
) -> Any:
    """Read any Raw, Epochs or Evoked file as the commands do.

    Beyond MNE's readers, it does these things. Leads whose labels say that they are no
    EEG get their type, and EEG leads without positions get them, both as in
    :func:`set_standard_montage`. Leads that stand out by having no position become
    ``misc``. Positions in other units or axes, such as Curry's, are set right. A file
    of a BIDS dataset gets its sidecars. Inactive projectors are applied, and dropouts
    are annotated. The pauses that a format records become joins, and a faster lead in
    an EDF or BDF file is brought down to the EEG's sampling rate.

    Parameters
    ----------
    path : path-like
        The file, or the folder of a format that has one. Its content decides which
        reader is used. A side file, such as a ``.vmrk``, stands for its recording.
    {condition}
    {montage}
    {ch_types}
    bids_root : path-like | None
        The root of the BIDS dataset, from which sidecars are inherited. None finds it
        from the file's path.
    {verbose}

    Returns
    -------
    inst : mne.io.Raw | mne.Epochs | mne.Evoked
        The loaded recording.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> files = nl.simulation.simulate_eeg(2, rng=0).save("rest_raw.fif")
    >>> nl.read_recording("rest_raw.fif").ch_names[:2]
    ['Fp1', 'Fp2']
    """
    inst = read_for_analysis(path, condition, montage, ch_types, bids_root)
    return as_evoked(inst) if holds_averages(inst) else inst


def read_for_analysis(
    path: PathLike,
    condition: str | None = None,
    montage: Any = None,
    ch_types: dict[str, str] | None = None,
    bids_root: PathLike | None = None,
    keep_all: bool = False,
) -> Any:
    """Read a Raw or Epochs. An average comes as one epoch, which can be prepared."""
    if not isinstance(path, PathLike):
        raise TypeError(f"path must be a file's name, got {type(path).__name__}.")
    path, montage = Path(path).expanduser(), read_montage(montage)
    ch_types = check_ch_types(ch_types)
    if not path.exists():
        is_link = path.is_symlink()
        link = ": it is a link to data that were not fetched" if is_link else ""
        raise FileNotFoundError(f"There is no file {path}{link}.")
    inst = load(path, None if bids_root is None else Path(bids_root).expanduser())
    inst = choose_condition(inst, condition, path, keep_all)
    sort_out_leads(inst, montage, ch_types)
    mark_dropouts(inst)
    apply_projectors(inst)
    return inst
