"""The exhaustive search over a study, cross-validated and tested against chance."""

from collections import Counter
from typing import Any

import numpy as np
import sklearn
import xarray as xr

from .._checks import Rng, check_choice, check_int, check_rng, join_names
from .._docs import Verbose, verbose
from .._messages import warn
from ..analyses.irreversibility._rates import Irreversibility
from ..core._irreversibility import count_p_value
from ..result._access import dataset_of, traits_of
from ..result._base import Result, labelled
from ..result._columns import find_people
from ..result._comparison import warn_of_comparison
from ..result._design import split_in_two
from ..segments._parallel import count_jobs, run_tasks
from ..sensors._geometry import pick_names
from ._estimators import make_svm
from ._outcome import OPTIMISM, FeatureSearch, score_truth_table
from ._sets import FEWER, check_sizes, count_sets, find_best, find_usable, zscore
from ._table import tabulate

_FEWEST_PEOPLE = 3


def _relabel(y: np.ndarray, folds: np.ndarray, n: int, rng: Rng) -> np.ndarray:
    """Give the labels and n shuffles, within people if they vary there."""
    generator = check_rng(rng)
    order = np.argsort(folds, kind="stable")
    by_person = y[np.unique(folds, return_index=True)[1]]
    labellings = np.tile(y, (1 + n, 1))
    for shuffled in labellings[1:]:
        if (by_person[folds] == y).all():
            shuffled[:] = generator.permutation(by_person)[folds]
        else:
            shuffled[order] = y[np.lexsort((generator.random(y.size), folds))]
    return labellings.T


def _validate(
    x: np.ndarray, y: np.ndarray, folds: np.ndarray, candidates: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Give the SVM's held-out guesses and sets, for the first candidate to err least.

    A candidate lists a set for each fold.
    """
    fewest, svm = y.size + 1, make_svm()
    with sklearn.config_context(assume_finite=True, skip_parameter_validation=True):
        for sets in candidates:
            guess = y.copy()
            for fold, columns in enumerate(sets):
                held, chosen = folds == fold, x[:, columns[columns >= 0]]
                guess[held] = svm.fit(chosen[~held], y[~held]).predict(chosen[held])
                if (guess != y).sum() >= fewest:
                    break
            else:
                fewest, best = (guess != y).sum(), (guess, sets)
    return best


def _list_leads(values: np.ndarray, channels: list[str], names: list[str]) -> list:
    usable = find_usable(values.reshape(len(values), -1)).reshape(values.shape[1:])
    if not usable.all():
        dropped = [
            f"{name} at {join_names(np.array(channels)[~kept], 5)}"
            for name, kept in zip(names, usable.T)
            if not kept.all()
        ]
        warn(
            "Features that are constant, or not finite in some recording, are left "
            f"out: {'; '.join(dropped)}."
        )
    return [lead * len(names) + np.flatnonzero(row) for lead, row in enumerate(usable)]


@verbose
def search_features(
    study: Result,
    by: str,
    sizes: Any = (2, 3, 4),
    protocol: str = "nested",
    n_permutations: int = 199,
    rng: Rng = None,
    *,
    variables: Any = None,
    reference: Any = None,
    subject: str | None = None,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> FeatureSearch:
    """Find the lead and features that best tell two groups apart, and test them.

    Features are z-scored over all recordings, without their labels. Sets are ranked
    as in :class:`ExhaustiveSearch`, and the best goes to :func:`make_svm`. Each fold
    leaves out all recordings of one person.

    Parameters
    ----------
    {study}
    by : str
        The column of the two groups, each of three people or more.
    sizes : tuple of int
        The numbers of features in a set, each 6 at most. There may be 2,000,000 sets
        and 1,000 recordings.
    protocol : "nested" | "flat"
        ``"nested"`` selects anew without the person to be classified. ``"flat"``
        selects each lead's set on everyone and reports the lead whose SVM does best,
        which is optimistic.
    n_permutations : int
        How often to shuffle the labels and repeat it all, at most 9999. They are
        shuffled between people or, if a person has both labels, within people.
    {rng}
    variables : str | list of str | None
        The variables to use, with a feature for each band, scale or delay. None takes
        all measures; for irreversibility, ``debiased`` at its time scales.
    {reference}
    {subject}
    {n_jobs}
    {verbose}

    Returns
    -------
    result : FeatureSearch
        The scalars ``accuracy``, ``sensitivity`` (in the group that is not the
        reference), ``specificity``, ``ppv``, ``npv``, ``p_value`` and ``chance`` (the
        mean accuracy with shuffled labels); ``truth_table``; ``channel_accuracy``, by
        the same protocol at each lead alone, whose maximum is optimistic; and
        ``n_chosen``, the folds that chose each set. ``params`` names ``best_channel``
        and ``best_features``, chosen on everyone; :meth:`FeatureSearch.best_sets`
        lists every lead's.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> people = [nl.simulation.simulate_erp(2, rng=k).average() for k in range(10)]
    >>> results = [nl.compute_erp_features(erp, picks="Pz") for erp in people]
    >>> study = nl.concatenate_results(results, {"group": ["control", "patient"] * 5})
    >>> search = nl.decoding.search_features(
    ...     study, "group", sizes=(2,), n_permutations=19, rng=0
    ... )
    >>> sets = search.best_sets()
    """
    codes, groups = split_in_two(study, by, reference)
    # One ID stays in one fold, even if it has both labels.
    subject, folds = find_people(study, subject, by, paired=True)
    check_choice(protocol, "protocol", ("nested", "flat"))
    n_permutations = check_int(n_permutations, "n_permutations", 0, 9999)
    sizes = check_sizes(sizes)
    threads = count_jobs(n_jobs)
    nested = protocol == "nested"
    for code, group in enumerate(groups):
        if (n := len(set(folds[codes == code]))) < _FEWEST_PEOPLE:
            raise ValueError(
                f"The group {group!r} has {n} people, and cross-validation needs "
                f"{_FEWEST_PEOPLE}. Add recordings."
            )
    if variables is None and isinstance(study, Irreversibility):
        study = study.average_scales() if "delay" in dataset_of(study).dims else study
    if variables is None and traits_of(study, study.main_variable).is_debiased:
        variables = study.main_variable
    values, names = tabulate(study, variables, "recording")
    for variable in dict.fromkeys(name.split()[0] for name in names):
        warn_of_comparison(study, variable)
    channels = dataset_of(study)["channel"].values.tolist()
    leads = _list_leads(values, channels, names)
    n_sets = count_sets(leads, sizes)
    if not nested:
        warn(OPTIMISM)
    x = zscore(values.reshape(len(values), -1))
    targets = _relabel(2.0 * codes - 1, folds, n_permutations, rng)
    costs, sets = find_best(
        x, leads, sizes, targets, folds, nested=nested, n_jobs=threads
    )
    best = np.take_along_axis(sets, costs.argmin(axis=0)[None, ..., None], 0)[0]
    held = (1 + np.arange(folds.max() + 1)) * nested
    searched, y = np.isfinite(costs[:, 0, 0]), targets[:, 0]
    ranks = costs[:, 0].argsort(axis=0, kind="stable")[: searched.sum()]
    runs = [
        (labels, best[None, held, k] if nested else sets[ranks[:, k, None], held, k])
        for k, labels in enumerate(targets.T)
    ]
    runs += [(y, of_lead[None, held, 0]) for of_lead in sets[searched]]

    def validate(run: tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        return _validate(x, run[0], folds, run[1])

    guesses, used = zip(*run_tasks(validate, runs, threads, "SVM", FEWER))
    scores = np.array([np.mean(guess == run[0]) for guess, run in zip(guesses, runs)])
    null = scores[1 : 1 + n_permutations]
    by_lead = np.full(len(leads), np.nan)
    by_lead[searched] = scores[1 + n_permutations :]

    def describe(columns: np.ndarray) -> tuple[str, tuple[str, ...]]:
        features = tuple(names[c % len(names)] for c in columns if c >= 0)
        return channels[columns[0] // len(names)], features

    best_sets = [
        ", ".join(describe(of_lead)[1]) if found else ""
        for of_lead, found in zip(sets[:, 0, 0], searched)
    ]
    table = [[np.sum((y == a) & (guesses[0] == b)) for b in (1, -1)] for a in (1, -1)]
    scalars = score_truth_table(table) | {
        "p_value": count_p_value(scores[0], null) if null.size else np.nan,
        "chance": null.mean() if null.size else np.nan,
    }
    choices = dict(Counter(map(describe, used[0])).most_common())
    data = xr.Dataset(
        {name: labelled((), v, name.replace("_", " ")) for name, v in scalars.items()}
        | {
            "truth_table": labelled(("truth", "guess"), table, "Recordings"),
            "channel_accuracy": labelled("channel", by_lead, "Accuracy", "fraction"),
            "n_chosen": labelled("choice", [*choices.values()], "Folds that chose it"),
            "_features": (("case", "channel", "feature"), x.reshape(values.shape)),
            "_targets": ("case", y),
            "_folds": ("case", folds),
        },
        dict.fromkeys(("truth", "guess"), groups[::-1])
        | {"channel": channels, "feature": names}
        | {"best_set": ("channel", best_sets)}
        | {"choice": [f"{lead}: {', '.join(features)}" for lead, features in choices]},
    )
    best_channel, best_features = describe(best[0, 0] if nested else used[0][0])
    params = study.params | {
        "by": by,
        "groups": groups,
        "subject": subject,
        "sizes": sizes,
        "n_sets": n_sets,
        "protocol": protocol,
        "n_permutations": n_permutations,
        "best_channel": best_channel,
        "best_features": best_features,
    }
    return FeatureSearch(pick_names(study.info, channels), data, params)
