"""A study of two groups that imitates the findings of Bernardi et al. (2023)."""

from typing import Any, NamedTuple

import mne
import numpy as np
from scipy import fft, stats

from .._checks import Rng, check_int, check_positive, check_rng
from .._docs import Verbose, verbose
from ..sensors._geometry import hemispheres
from ..sensors._probe import make_dual_probe_info
from ._irreversible import add_rhythms, measure_depth


class _Rhythm(NamedTuple):
    """How irreversible a rhythm is, and where. The last two run from -1 to 1."""

    strength: float
    lean: float  # to the right
    gradient: float  # to the back


# By the time scale, in seconds, at which a rhythm is most irreversible.
_SIZES = {0.0145: 0.85, 0.033: 1.15, 0.065: 1.5}
_GROUPS = {
    "patient": [_Rhythm(0.78, -0.13, 0), _Rhythm(0.3, 0, 0), _Rhythm(0.3, 0, 0)],
    "control": [
        _Rhythm(0.52, -0.08, 0.1),
        _Rhythm(0.72, 0.08, 0.2),
        _Rhythm(0.65, 0.12, 0.25),
    ],
}
_BETWEEN_PEOPLE = _Rhythm(0.15, 0.11, 0.2)  # SDs; that of the strength is relative
_MISSING = ["12R", "29R"]


def _draw_scores(n: int, n_traits: int, rng: np.random.Generator) -> np.ndarray:
    """Give (person, trait) z-scores of mean zero, so any seed keeps the effects."""
    quantiles = stats.norm.ppf((np.arange(n) + 0.5) / n)
    return np.transpose([rng.permutation(quantiles) for _ in range(n_traits)])


def _plant(info: mne.Info, group: str, scores: np.ndarray) -> dict[float, np.ndarray]:
    """Give one person's strength of each rhythm at each sensor."""
    size, fast_lean, slow_lean, left, right = map(float, scores)
    sides, planted = hemispheres(info), {}
    own_gradient = np.where(sides < 0, left, right) * _BETWEEN_PEOPLE.gradient
    leans = fast_lean, slow_lean, slow_lean
    for scale, rhythm, own_lean in zip(_SIZES, _GROUPS[group], leans):
        strength = rhythm.strength * np.exp(_BETWEEN_PEOPLE.strength * size)
        by_side = 1 + sides * (rhythm.lean + _BETWEEN_PEOPLE.lean * own_lean)
        by_depth = 1 + measure_depth(info) * (rhythm.gradient + own_gradient)
        planted[scale] = np.clip(strength * by_side * by_depth, 0, 1)
    return planted


@verbose
def simulate_cohort(
    n_patients: int = 10,
    n_controls: int = 9,
    *,
    n_dropouts: int = 3,
    duration: float = 60.0,
    rng: Rng = None,
    verbose: Verbose = None,
) -> tuple[list[mne.io.RawArray], Any]:
    """Simulate a dual-probe study with two groups, two visits and drop-outs.

    It imitates the findings of Bernardi et al. (2023), and is no evidence for them.
    Controls are irreversible from 10 to 70 ms, more at the back and, at the slow scale,
    on the right. Patients peak near 15 ms, evenly from front to back, and lean to the
    left there. Both groups have about the same fast rate, and the same spectrum.

    People differ about their group's values, and visits do not. As in that study, two
    right sensors are missing: ``12R`` and ``29R`` are marked as bad.

    Parameters
    ----------
    n_patients, n_controls : int
        The sizes of the groups.
    n_dropouts : int
        How many patients miss the second visit.
    duration : float
        The length of each recording, in seconds. All are held in memory.
    {seed}
    {verbose}

    Returns
    -------
    raws : list of mne.io.Raw
        The recordings.
    metadata : pandas.DataFrame
        A row for each: ``subject``, ``group``, ``visit``, and the 0 or 1 predictors
        ``retest`` (a control's second visit) and ``treated`` (a patient's).

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raws, people = nl.simulation.simulate_cohort(3, 2, duration=2, rng=0)
    >>> len(raws), list(people.columns)
    (7, ['subject', 'group', 'visit', 'retest', 'treated'])
    """
    import pandas as pd

    sizes = {
        "patient": check_int(n_patients, "n_patients", 1),
        "control": check_int(n_controls, "n_controls", 1),
    }
    n_dropouts = check_int(n_dropouts, "n_dropouts", 0, sizes["patient"])
    generator, info = check_rng(rng), make_dual_probe_info()
    info["bads"] = list(_MISSING)
    n_times = round(check_positive(duration, "duration") * info["sfreq"])
    padded = fft.next_fast_len(n_times) / info["sfreq"]  # for the transforms' speed
    people = [
        (group, scores)
        for group, n in sizes.items()
        for scores in _draw_scores(n, 5, generator)
    ]
    raws, rows = [], []
    for person, (group, scores) in enumerate(people):
        planted = _plant(info, group, scores)
        for visit in (1,) if person < n_dropouts else (1, 2):
            raw = add_rhythms(info, padded, planted, generator, _SIZES)
            raws.append(raw.crop(0, raw.times[n_times - 1]))
            again = [int(visit == 2 and group == g) for g in ("control", "patient")]
            rows.append([f"sub-{person + 1:02d}", group, visit, *again])
    columns = ["subject", "group", "visit", "retest", "treated"]
    return raws, pd.DataFrame(rows, columns=columns)
