"""Docstring entries that many functions share."""

import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

import mne

from ._references import REFERENCES

Verbose = bool | str | int | None
_F = TypeVar("_F", bound=Callable[..., Any])

_DOC = {
    "inst": """\
inst : mne.io.Raw | mne.Epochs | mne.SourceEstimate | iterable of SourceEstimate
    The recording, loaded or not. It is left unchanged. One source estimate, of a
    surface or a volume, counts as a Raw, and a list or generator of them as Epochs.""",
    "recording": """\
inst : mne.io.Raw | mne.Epochs
    The recording, loaded or not. It is left unchanged.""",
    "segment_duration": """\
segment_duration : float | None
    Seconds in each unbroken clean segment of a Raw; None takes the longest clean
    stretch. Each epoch is one segment.""",
    "ordinal": """\
dim : int
    The pattern length, 2 to 7.
{delays}
{pooled}""",
    "condition": """\
condition : str | None
    The one condition to read, by the name of an average or of the epochs' event. A
    file of several averages needs it.""",
    "whole_trials": """\
whole_trials : bool
    Whether the blocks of pooled epochs end only where a trial ends, so that each
    holds every latency equally often. That takes 8 trials which do not overlap.
    :func:`over_time` turns it on. Only errors and tests depend on it.""",
    "pooled": """\
segment_duration : float | None
    Seconds in each segment of a Raw; None takes the whole recording. A segment
    adds up its clean stretches, and is left out if it is over half bad.
pool_epochs : bool
    Whether all epochs add up to one segment.""",
    "length": """\
duration : float
    The length, in seconds.
sfreq : float
    The sampling rate, in Hz.""",
    "seed": """\
rng : int | numpy.random.Generator | None
    The seed.""",
    "planted": """\
{length}
scale : "fast" | "slow" | float
    The delay, in seconds, near which the rate peaks: 15 ms if fast, 50 ms if slow.
side : "left" | "right" | "both"
    Where it is planted. The spectrum is the same at every sensor.
gradient : float
    From -1 (at the front) through 0 (even) to 1 (at the back).
strength : float
    From 0 to 1. With 0 the signal is reversible, which makes a control.
{seed}""",
    "rng": """\
rng : int | numpy.random.Generator | None
    The seed. The result does not depend on ``n_jobs``.""",
    "picks": """\
picks : str | list | slice | None
    Channel names, types or indices. None takes the good data channels without
    reference sensors. Bad channels are kept only if given by name or index.""",
    "reject_by_annotation": """\
reject_by_annotation : bool
    Whether to leave out spans annotated ``bad*``. Data are always cut at joins and
    dropouts.""",
    "n_jobs": """\
n_jobs : int | None
    The number of threads; -1 takes every core.""",
    "verbose": """\
verbose : bool | str | int | None
    The logging level, as in :func:`mne.verbose`. Progress shows at ``"info"``.""",
    "variable": """\
variable : str | None
    The variable to use; None takes the first.""",
    "shown": """\
picks : str | list | slice | None
    Channel names, types or indices; None takes all.""",
    "subtract_evoked": """\
subtract_evoked : bool | None
    For Epochs, whether to take each event's or condition's mean out of its trials
    first. An evoked response is itself irreversible and links channels, so it can pass
    for ongoing activity. None keeps it, and warns of it where trials are pooled or
    tested against chance. False keeps it quietly.""",
    "delays": """\
delays : array of float | None
    In seconds, rounded to whole samples. None takes every lag up to 0.1 s,
    thinned evenly to 50 at most.""",
    "n_null": """\
n_null : int
    The number of draws from the null, which reverses random blocks; at most 9999.
    ``n_surrogates`` means the same.""",
    "estimator": """\
estimator : "copula" | "ordinal"
    ``"copula"`` turns each channel's ranks into Gaussian scores. It is fast and needs
    few data, but sees only monotonic dependence. ``"ordinal"`` counts ordinal
    patterns. It sees more, but chance alone gives it a floor.""",
    "pairs": """\
pairs : list of tuple of str | None
    The pairs of channels to analyse, each in both directions; None takes all. Other
    pairs are NaN.""",
    "space": """\
dim : int | "auto"
    The embedding dimension. ``"auto"`` gives each series the one at the knee of its
    false neighbours; see :func:`estimate_embedding`.
delay : float | "auto"
    The embedding delay, in seconds. ``"auto"`` takes the first minimum of the mutual
    information, or where the autocorrelation falls below 1/e if that comes first.
theiler : float | "auto"
    States up to this many seconds apart are not compared, as they are near merely
    because the signal is smooth. ``"auto"`` takes ``dim * delay``, or four times the
    autocorrelation's fall to 1/e if that is longer.""",
    "surrogates": """\
n_surrogates : int
    0 for no test, or 2 to 9999. 19 are the fewest that can give p = 0.05.
surrogate_method : "iaaft" | "phase" | "gaussian"
    See :func:`make_surrogates`. Only ``"iaaft"`` holds for skewed data.""",
    "compared": """\
variable : str | None
    The variable to use; None takes the result's ``main_variable``.""",
    "montage": """\
montage : str | path-like | mne.channels.DigMontage | None
    For EEG leads without positions: one of MNE's montages by name, or a file of
    positions. A table needs the columns name, x, y and z, in m, cm, mm or radii of the
    head. None takes the 10-05 system.""",
    "ch_types": """\
ch_types : dict | None
    The types of channels whose labels do not tell, as in ``{"X1": "ecg"}``. They
    overrule the labels, the file and its sidecars.""",
    "tail": """\
tail : 0 | 1 | -1
    0 tests both ways, 1 only for a positive effect and -1 only for a negative one.
    Choose it before you see the data. Intervals are two-sided either way.""",
    "exact": """\
exact : bool | None
    Whether p-values of ranks are exact, not asymptotic. None makes them so for up to
    50 people, and 200 are the limit.""",
    "by": """\
by : str | list of str | None
    For stacked results, the metadata columns whose groups are drawn apart.""",
    "by_and_order": """\
by : str | list of str | None
    For stacked results, the metadata columns whose groups are drawn apart.
order : list | None
    The groups or conditions to draw first, in this order. None starts with the
    reference (a name such as control or rest), and then follows a Categorical.""",
    "study": """\
study : Result
    Stacked results, from :func:`mne_nonlin.concatenate_results`.""",
    "reference": """\
reference : str | int | None
    The label of the group to compare with. None takes one with a name such as
    control, healthy, rest or baseline, else the first in sorted order.""",
    "subject": """\
subject : str | None
    The column that names the people. None takes one named like ``subject``,
    ``participant_id`` or ``ID``; without, each recording is a person.""",
    "correction": """\
correction : "fdr" | "holm" | "bonferroni" | None
    The correction over all values tested; ``"fdr"`` is Benjamini and Hochberg's.""",
    "axes": """\
axes : matplotlib.axes.Axes | list of Axes | None
    Where to draw, one for each panel; None makes a new figure.
show : bool
    Whether to show the figure.""",
    "figure": """\
Returns
-------
fig : matplotlib.figure.Figure
    The figure.""",
}
_DOC["common"] = "\n".join(
    _DOC[key] for key in ("picks", "reject_by_annotation", "n_jobs", "verbose")
)
_DOC["axes_and_figure"] = "{axes}\n\n{figure}".format_map(_DOC)
_DOC["options_and_figure"] = """\
{axes}
**options
    Passed to :meth:`mne_nonlin.Result.plot`, which then draws the variable.

{figure}""".format_map(_DOC)
_DOC["ordinal"] = _DOC["ordinal"].format_map(_DOC)
_DOC["planted"] = _DOC["planted"].format_map(_DOC)


def fill_doc(function: _F) -> _F:
    """Replace each docstring line of the form ``{name}`` by its shared entry.

    A line such as ``{cite Bandt Zanin}`` becomes those references.
    """
    lines = (function.__doc__ or "").split("\n")
    for index, line in enumerate(lines):
        text = line.strip()
        if text.startswith("{cite "):
            cited = (f"- {REFERENCES[key]}" for key in text[1:-1].split()[1:])
            lines[index] = textwrap.indent("\n".join(cited), line[: line.index("{")])
        elif text.startswith("{") and text[1:-1] in _DOC:
            lines[index] = textwrap.indent(_DOC[text[1:-1]], line[: line.index("{")])
    function.__doc__ = "\n".join(lines)
    return function


def verbose(function: _F) -> _F:
    """Fill the docstring and honour the ``verbose`` argument."""
    # MNE formats the docstring with %, so a percent sign must be doubled for it.
    function.__doc__ = (fill_doc(function).__doc__ or "").replace("%", "%%")
    return mne.verbose(function)
