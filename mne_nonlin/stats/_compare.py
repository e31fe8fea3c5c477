"""Two groups, two conditions, or one group against zero."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._checks import Rng, check_choice, check_int, draw_seeds, join_names
from .._docs import Verbose, verbose
from .._messages import warn
from ..core._inference import CORRECTIONS, half_width
from ..result._base import Result
from ..result._columns import get_column
from ..result._design import is_condition, split_in_two, unfold
from . import _tests as tests
from ._cells import (
    Cells,
    check_tail,
    find_testable,
    map_complete,
    mean_by_person,
    spread,
    warn_if_hopeless,
)
from ._containers import GroupTest
from ._families import Corrected, link_cells
from ._people import keep_people
from ._ranks import is_exact, rank_test, smallest_rank_p
from ._spread import find_scales

TESTS = ("ranksum", "ttest", "permutation", "cluster")

_PERMUTED = {"permutation": "max", "cluster": "cluster"}  # and their corrections


def check_test(
    test: str | None, correction: str | None
) -> tuple[str | None, str | None]:
    """Give the test and the correction. Either can ask for permutations."""
    check_choice(test, "test", (*TESTS, None))
    check_choice(correction, "correction", (*CORRECTIONS, *_PERMUTED.values()))
    for name, implied in _PERMUTED.items():
        if test == name and correction not in ("fdr", None, implied):
            raise ValueError(f"test={test!r} corrects by itself: leave correction out.")
        if correction == implied and test == "ranksum":
            raise ValueError(
                f"correction={implied!r} permutes t, not ranks: leave test out."
            )
        if test == name or (correction == implied and test not in _PERMUTED):
            return name, implied
    return test, correction


def _choose_test(cells: Cells, test: str | None) -> str:
    if test == "ranksum" and cells.debiased:
        warn(
            f"{cells.debiased[0]!r} is skewed: by chance it is zero in its mean, but "
            "not in its median, so a rank test finds too much. Use test='ttest' or "
            "'permutation'."
        )
    return test or ("ttest" if cells.debiased else "ranksum")


def _warn_of_spread(samples: list[np.ndarray], names: list[str]) -> None:
    """Warn where ranks would find a difference in spread and call it one in size."""
    if len(samples) < 2:
        return
    scales, sizes = find_scales(samples), np.array([*map(len, samples)])
    ratio, noisier = scales.max() / scales.min(), scales.argmax()
    by_chance = 2.5 * np.sqrt((2 / (sizes - 1)).sum())  # if all cells were one
    if 2 * np.log(ratio) > max(by_chance, np.log(3)) and sizes[noisier] == sizes.min():
        warn(
            f"The SD of {names[noisier]} is about {ratio:.1f} times the other group's. "
            "A rank test finds that too, and takes it for a higher or lower value. Use "
            "test='ttest' or 'permutation'."
        )


def gather_groups(
    cells: Cells, by: str, reference: Any, subject: str | None, paired: bool
) -> tuple[dict[str, pd.DataFrame], str]:
    """Give each group's people, the reference last, and the column that names them."""
    codes, labels = split_in_two(cells.study, by, reference)
    subject, people = cells.find_people(subject, by, paired)
    groups = {
        labels[k]: mean_by_person(cells.with_copies[codes == k], people[codes == k])
        for k in (1, 0)
    }
    both = np.intersect1d(*(group.index for group in groups.values()))
    if not paired:
        if both.size:
            warn(
                f"{both.size} people are in both groups, but the test takes the groups "
                f"as independent. Pair them by {subject!r} or, if they are different "
                "people, give each their own ID."
            )
        return groups, subject
    if both.size < 2:
        raise ValueError(
            f"{'Only one' if both.size else 'No'} value of {subject!r} occurs in both "
            f"groups of {by!r}, too few to pair. Name the column of people, or do not "
            "pair."
        )
    if (alone := ~np.isin(people, both)).any():
        names = join_names(np.unique(get_column(cells.study, subject)[alone]))
        warn(f"Left out of the paired test, as they are in one group only: {names}.")
    return {label: group.loc[both] for label, group in groups.items()}, subject


@verbose
def compare_groups(
    study: Result,
    by: str | None,
    variable: str | list[str] | None = None,
    test: str | None = None,
    correction: str | None = "fdr",
    paired_by: str | None = None,
    rng: Rng = None,
    *,
    reference: Any = None,
    subject: str | None = None,
    n_permutations: int = 1999,
    exact: bool | None = None,
    tail: int = 0,
    verbose: Verbose = None,
) -> GroupTest:
    """Test every channel, pair, band or delay for a difference between two groups.

    Signs are those of the other group minus the reference.
    A person's recordings in one group are averaged first. Whoever lacks a channel is
    left out there alone. A value that is the same for everyone gives NaN.

    Parameters
    ----------
    {study}
    by : str | None
        The column of the two groups. None tests everyone against zero. For results of
        :func:`mne_nonlin.by_condition`, ``"condition"`` compares the two conditions,
        paired by person.
    variable : str | list of str | None
        The variable to test. None takes the result's ``main_variable``. Several, or
        ``"all"`` that are shaped like the main one, add the dimension ``variable``,
        and are corrected together.
    test : "ranksum" | "ttest" | "permutation" | "cluster" | None
        None takes ``"ttest"`` for debiased values and their asymmetries, which must be
        tested by their mean, and ``"ranksum"`` for anything else.
        ``"ranksum"`` is the Mann-Whitney test or, for pairs and one sample,
        Wilcoxon's signed-rank test. ``"ttest"`` is Welch's, paired or one-sample.
        ``"permutation"`` corrects that t by its maximum, and ``"cluster"`` by clusters
        of neighbouring sensors and times where p < 0.05. These two use no other
        correction.
    correction : "fdr" | "holm" | "bonferroni" | "max" | "cluster" | None
        The correction over all values tested; ``"fdr"`` is Benjamini and Hochberg's.
        ``"max"`` and ``"cluster"`` ask for the two permutation tests.
    paired_by : str | None
        The column that pairs the groups, such as ``"subject"``.
    rng : int | numpy.random.Generator | None
        The seed of the permutations.
    {reference}
    {subject}
    n_permutations : int
        The number of permutations, at most 100,000.
    {exact}
    {tail}
    {verbose}

    Returns
    -------
    result : GroupTest
        ``statistic`` (z for ranks, else t), ``p_value``, ``p_corrected``,
        ``effect_size`` (the rank-biserial correlation, else Cohen's d), the
        ``difference`` of the means with its 95 % interval by t, from
        ``difference_low`` to ``difference_high``, ``normality_p`` (the smaller of the
        groups' Shapiro-Wilk p-values, or that of the paired differences) and
        ``n_people``. A cluster's p-value says that an effect exists, not where it ends.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raws = [nl.simulation.simulate_eeg(2, rng=k) for k in range(8)]
    >>> results = [nl.compute_band_power(raw) for raw in raws]
    >>> people = {"group": ["control"] * 4 + ["patient"] * 4}
    >>> study = nl.concatenate_results(results, people)
    >>> test = nl.stats.compare_groups(study, "group")
    >>> test.get_data("p_corrected").shape  # channels and bands
    (19, 4)
    """
    if is_condition(study, by):
        study, paired_by = unfold(study, ["condition"], paired_by or subject)
    cells = Cells(study, variable)
    test, correction = check_test(test, correction)
    test = _choose_test(cells, test)
    n_permutations = check_int(n_permutations, "n_permutations", 1, 100_000)
    (seed,) = draw_seeds(rng, 1)
    if by is not None:
        paired = paired_by is not None
        groups, subject = gather_groups(
            cells, by, reference, paired_by or subject, paired
        )
    elif paired_by is not None:
        raise ValueError("paired_by needs two groups to pair: give by too.")
    else:
        subject, people = cells.find_people(subject)
        groups = {"all": mean_by_person(cells.with_copies, people)}
    samples = [cells.without_copies(group) for group in groups.values()]
    if paired_by is not None:
        # A difference of rounding alone has a sign, which ranks would take seriously.
        a, b = samples
        samples = [(a - b) * ~np.isclose(a, b, rtol=1e-12, atol=0)]
    ranked, tail = test == "ranksum", check_tail(tail)
    testable = find_testable(samples, 2, signs=ranked and len(samples) == 1)
    n_people = np.isfinite(np.concatenate(samples)).sum(axis=0)
    sizes = [int(np.isfinite(sample).sum(axis=0).max()) for sample in samples]
    exact = ranked and is_exact(exact, sum(sizes))
    samples = [sample[:, testable] for sample in samples]
    kinds = cells.kinds[testable]
    t_test = partial(tests.t_test, tail=tail)
    statistic, p, effect, error, df = map_complete(t_test, samples)
    margin = half_width(error, df)
    if ranked:
        for kind in np.unique(kinds):
            _warn_of_spread([s[:, kinds == kind] for s in samples], list(groups))
        test_ranks = partial(rank_test, tail=tail, exact=exact)
        statistic, p, effect = map_complete(test_ranks, samples)
        smallest = smallest_rank_p(sizes, tail, exact)
        cure = "more people, or test='ttest'"
        warn_if_hopeless(smallest, cells.count_tests(testable), correction, cure)
    if test in _PERMUTED:
        shuffles = tests.Shuffles(samples, kinds, n_permutations, seed)
        cure = "more people, or test='ttest'"
        if shuffles.is_sample:
            cure = "more permutations"
        warn_if_hopeless(shuffles.smallest_p(tail), 1, None, cure)
    if test == "permutation":
        p, corrected = tests.max_statistic(shuffles, tail)
    elif test == "cluster":
        links = link_cells(study.info, cells.template)[testable][:, testable]
        corrected = tests.cluster_test(shuffles, links, tail)
    else:
        guarded = p
        if correction and not ranked:
            guarded = tests.guard_far_tail(samples, kinds, statistic, p, tail)
        of_all_cells = cells.correct(spread(guarded, testable), correction)
        corrected = Corrected(of_all_cells[testable])
    means = [np.nanmean(sample, axis=0) for sample in samples]
    found = [statistic, p, corrected.p, effect, means[0] - sum(means[1:]), margin]
    found.append(map_complete(tests.normality, samples))
    statistic, p, p_corrected, effect, difference, margin, normal = spread(
        np.array(found), testable
    )
    contrast = " − ".join(groups) if by else "against 0"
    shown = pd.concat(groups)
    variables = {
        "statistic": cells.variable(statistic, f"{'z' if ranked else 't'}, {contrast}"),
        **cells.tests(p, p_corrected),
        "effect_size": cells.variable(
            effect, "Rank-biserial r" if ranked else "Cohen's d"
        ),
        "difference": cells.variable(difference, f"Mean, {contrast}", None),
        "normality_p": cells.variable(normal, "Shapiro-Wilk p-value"),
        "n_people": cells.variable(n_people, "People"),
        **cells.interval("difference", f"Mean, {contrast}", difference, margin),
        **keep_people(cells, shown.to_numpy(), shown.index.get_level_values(1)),
        "_groups": ("person", np.array([label for label, _ in shown.index])),
    }
    if test == "cluster":
        variables |= cells.clusters(*spread(np.array(corrected[1:]), testable))
    params = {
        "by": by,
        "groups": list(groups)[::-1],
        "contrast": f"in {next(iter(groups))}" if by else "than 0",
        "test": test,
        "correction": correction,
        "paired_by": paired_by,
        "subject": subject,
        "tail": tail,
        "exact": exact,
        "n_permutations": n_permutations if test in _PERMUTED else None,
    }
    return cells.wrap(GroupTest, variables, params)
