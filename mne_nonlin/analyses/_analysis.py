"""The record by which an analysis declares itself to the commands."""

import inspect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

import numpy as np

from .. import simulation
from ..result._access import array_of, key_variables_of
from ..result._base import Result
from ..sensors._geometry import positions
from ..sensors._sources import is_source_space


def list_figures(result: Any, inst: Any = None) -> Iterator[tuple]:
    """Map the key variables in one grid, and plot the first where that is not all."""
    names = key_variables_of(result)
    dims = array_of(result, names[0]).dims
    if "channel" in dims or "source" in dims:
        draw = partial(result.plot_topomap, names if len(names) > 1 else names[0])
        yield "Maps", partial(draw, share_scale=False), "Each has its own scale."
    has_positions = np.isfinite(positions(result.info)).any()
    is_placed = has_positions or is_source_space(result.info)
    if "channel" not in dims or not is_placed:
        title = "Every pair" if "source" in dims else "Values"
        yield title, partial(result.plot, names[0])


def list_curves(result: Any, inst: Any = None) -> list[tuple]:
    return [(array_of(result, None).attrs["long_name"], result.plot)]


def _simulate_probe(rng: int) -> Any:
    return simulation.simulate_dual_probe(60.0, gradient=0.4, rng=rng)


@dataclass(frozen=True)
class Analysis:
    """What the two commands and :func:`run_cohort` need to know of an analysis.

    Another package offers one under the entry-point group ``mne_nonlin.analyses``.
    The entry point's name is then a choice of ``--analysis``.

    Parameters
    ----------
    title : str
        The heading of its section.
    compute : callable
        Takes a Raw or Epochs and gives a :class:`Result`. Users may set its keyword
        arguments, and ``rng`` and ``n_jobs`` are passed if it takes them.
    meaning : str
        What it measures, for a reader who has never met it.
    methods : str | callable
        Its sentences for a paper, or a function of the result that gives them.
    figures : callable
        Takes the result and the recording. Gives a title, a plotting method or a
        DataFrame, and perhaps a caption, for each figure or table.
    prepare : callable
        Turns the recording into what ``compute`` takes.
    summarise : callable
        Reduces the mean over segments to what is compared between people.
    compared : tuple of str
        The variables of that summary to compare, if not its main one.
    derived : tuple of callable
        Each makes another result from the summary, which is compared too.
    list_findings : callable | None
        Gives, for each kind of finding in a result, an array of their signs. A report
        checks that they survive without artefacts. None takes the result's own tests.
    fewest_channels : int
        How many channels it takes.
    simulate : callable
        Takes ``rng``, and gives the data for a report without a file.
    planted : str
        What is planted in those data.

    Examples
    --------
    >>> import scipy.stats, mne_nonlin as nl
    >>> def compute_skew(inst, *, picks=None):
    ...     return nl.compute_measure(inst, scipy.stats.skew, picks=picks)
    >>> nl.Analysis("Skewness", compute_skew).parameters
    {'picks'}
    """

    title: str
    compute: Callable[..., Result]
    _: KW_ONLY
    meaning: str = ""
    methods: str | Callable[[Any], str] = ""
    figures: Callable[[Any, Any], Iterable[tuple]] = list_figures
    prepare: Callable[[Any], Any] = lambda inst: inst
    summarise: Callable[[Any], Result] = lambda mean: mean
    compared: tuple[str, ...] = ()
    derived: tuple[Callable[[Any], Result], ...] = ()
    list_findings: Callable[[Any], dict[str, np.ndarray]] | None = None
    fewest_channels: int = 1
    simulate: Callable[..., Any] = _simulate_probe
    planted: str = (
        "a rhythm is made irreversible on the right side alone, most at the slow time "
        "scale and at the back"
    )

    @property
    def parameters(self) -> set[str]:
        """The names of what users may set."""
        _, *taken = inspect.signature(self.compute).parameters.values()
        named = (p for p in taken if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL))
        return {p.name for p in named} - {"rng", "n_jobs", "verbose"}
