"""Linear models of independent people, whose variances may differ."""

from collections.abc import Iterator
from math import factorial, prod
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from .._checks import Rng, check_choice, check_int, draw_seeds, join_names
from .._docs import Verbose, verbose
from .._messages import warn
from .._words import say_count
from ..result._base import Result
from ..result._columns import get_column
from ..result._design import describe_lone_labels
from ..segments._parallel import count_jobs, run_tasks
from . import _families as families
from ._cells import (
    Cells,
    check_tail,
    find_testable,
    group_cells,
    mean_by_person,
    warn_if_hopeless,
)
from ._compare import check_test
from ._formula import (
    Design,
    has_full_rank,
    list_term_columns,
    read_design,
    split_formula,
    unfold_factors,
)
from ._models import LinearModel
from ._ols import Fit, Term, find_scales
from ._people import keep_design
from ._spread import join_small_kinds


def _draw_shuffles(
    design: np.ndarray, columns: list[int], is_uneven: bool, n: int, seed: int
) -> tuple[np.ndarray, np.ndarray]:
    """Give orders and signs, the data's own first."""
    rng, others = np.random.default_rng(seed), np.delete(design, columns, axis=1)
    orders = np.tile(np.arange(len(design)), (1 + n, 1))
    signs = np.ones(orders.shape)
    is_mean = has_full_rank(np.c_[others, np.ones(len(design))])  # no order changes it
    if is_mean or is_uneven:  # else a quiet stratum's rests would cancel
        signs[1:] = rng.choice([-1.0, 1.0], signs[1:].shape)
    if not is_mean:
        orders[1:] = rng.permuted(orders[1:], axis=1)
    return orders, signs


def _score_shuffles(
    terms: list[Term], n_cells: int, orders: np.ndarray, signs: np.ndarray, n_jobs: int
) -> Iterator[np.ndarray]:
    def score(rows: slice) -> np.ndarray:
        scores = np.zeros((len(orders[rows]), n_cells))
        with np.errstate(invalid="ignore", divide="ignore"):
            for term in terms:
                if term.fit.cells.size == n_cells:
                    return term.score(orders[rows], signs[rows])
                scores[:, term.fit.cells] = term.score(orders[rows], signs[rows])
        return scores

    step = max(families.BATCH_VALUES // 4 // n_cells, 1)
    batches = [slice(first, first + step) for first in range(0, len(orders), step)]
    return run_tasks(score, batches, n_jobs, "Permutations", "lower n_permutations")


def _number_strata(factors: pd.DataFrame) -> np.ndarray:
    """Give each combination of factors a number: its people share a variance."""
    if names := list(factors):
        return factors.groupby(names, observed=True).ngroup().to_numpy()
    return np.zeros(len(factors), int)


def _gather_people(
    cells: Cells, design: Design, subject: str, people: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, pd.DataFrame]:
    """Give each person's values, predictors, stratum and factors."""
    _, first, person = np.unique(people, return_index=True, return_inverse=True)
    varying = ~np.isclose(design.matrix, design.matrix[first][person], 1e-9, 0)
    if varying.any():
        who = get_column(cells.study, subject)[design.rows][varying.any(axis=1)]
        terms = [t for t, own in design.terms.items() if varying[:, own].any()]
        columns = sorted(set().union(*map(list_term_columns, terms)))
        raise ValueError(
            f"{join_names(columns)} changes "
            f"between the recordings of {join_names(np.unique(who), 5)}, which "
            "are not independent. Use mixed_model (in a cohort, paired_by or "
            "--paired-by), or select one recording of each person."
        )
    values = mean_by_person(cells.values[design.rows], people).to_numpy()
    factors = design.factors.iloc[first]
    strata = _number_strata(factors)
    order = families.sort_people(values)
    return values[order], design.matrix[first][order], strata[order], factors


def _make_fits(
    values: np.ndarray,
    kinds: np.ndarray,
    design: np.ndarray,
    strata: np.ndarray,
    factors: pd.DataFrame,
) -> list[Fit]:
    testable = np.flatnonzero(find_testable([values], 3))
    fits = [
        Fit(values, own[cells], design, strata)
        for own in (testable[kinds[testable] == k] for k in np.unique(kinds[testable]))
        for cells in group_cells(np.isfinite(values[:, own]))
    ]
    possible = [fit for fit in fits if fit.is_possible()]
    reason = "it takes more people than terms, and two or more in every group"
    if not possible:
        cure = describe_lone_labels(factors) or "Use fewer terms."
        raise ValueError(f"The model cannot be fitted: {reason}. {cure}")
    if n_lost := testable.size - sum(fit.cells.size for fit in possible):
        warn(f"The model of {n_lost} of {testable.size} values is NaN: {reason}.")
    return possible


def _count_arrangements(design: np.ndarray) -> float:
    """Count the ways in which the people can be dealt to the rows of a design."""
    sizes = np.unique(design, axis=0, return_counts=True)[1]
    if sizes.size == 1:  # only their signs can change
        return 2.0 ** min(len(design) - 1, 30)
    n_ways = factorial(len(design)) // prod(map(factorial, sizes))
    has_twin = sizes.size == 2 and sizes[0] == sizes[1]  # swapping them gives the same
    return min(n_ways, 10**9) / (1 + has_twin)


def _list_tests(design: Design) -> dict[str, list[int]]:
    """Name each coefficient, and then each term that has several."""
    tests = {name: [column] for column, name in enumerate(design.names)}
    for name, columns in design.terms.items():
        # Without an intercept that would ask if all means are 0, not if they differ.
        others = np.delete(design.matrix, columns, axis=1)
        if len(columns) > 1 and not has_full_rank(np.c_[others, np.ones(len(others))]):
            tests[name] = columns
    return tests


@verbose
def linear_model(
    study: Result,
    formula: str,
    variable: str | list[str] | None = None,
    correction: str | None = "fdr",
    *,
    test: str | None = None,
    tail: int = 0,
    reference: Any = None,
    subject: str | None = None,
    n_permutations: int = 1999,
    rng: Rng = None,
    n_jobs: int | None = None,
    verbose: Verbose = None,
) -> LinearModel:
    """Fit groups, covariates and their interactions to every channel, band or delay.

    Use it to compare more than two groups, or to adjust a difference for age. The
    standard errors (HC3) and the degrees of freedom allow each group its own variance.
    A person's recordings are averaged, so no predictor may change between them: for
    that, use :func:`mixed_model`. Whoever lacks a channel is left out there alone, and
    whoever lacks a predictor is left out with a warning.

    Parameters
    ----------
    {study}
    formula : str
        The predictors in statsmodels' notation, from the metadata's columns, as in
        ``"group + age"``. Write ``C(dose)`` for groups that are coded as numbers. It
        may begin with ``"value ~"`` or a variable's name. It is evaluated as Python,
        and sees the columns, ``np`` and ``pd``, but none of your variables.
    variable : str | list of str | None
        The variable to test. None takes the result's ``main_variable``. Several, or
        ``"all"`` that are shaped like the main one, add the dimension ``variable``,
        and are corrected together.
    correction : "fdr" | "holm" | "bonferroni" | "max" | "cluster" | None
        The correction of each term over all values tested. ``"max"`` and
        ``"cluster"`` permute what the other terms leave unexplained.
    test : "ttest" | "permutation" | "cluster" | None
        As in :func:`compare_groups`: the last two ask for ``"max"`` and ``"cluster"``.
    {tail}
    reference : str | int | dict | None
        The level that a factor's others are compared with, or one for each of several
        columns. None takes the first level. Of two levels it takes that of
        :func:`compare_groups`, unless they are in an interaction or ``tail`` is set.
    {subject}
    n_permutations : int
        The number of permutations, at most 100,000.
    {rng}
    {n_jobs}
    {verbose}

    Returns
    -------
    result : LinearModel
        Over ``term`` and the variable's dimensions: ``estimate``, ``standard_error``,
        ``statistic`` (t), ``df``, ``p_value``, ``p_corrected``, and a 95 % interval
        from ``estimate_low`` to ``estimate_high``. ``converged`` tells where the model
        could be fitted, and ``n_people`` to how many.

        A factor of three or more levels has a term for each level but the first, such
        as ``group[T.patient]``, and one under its own name that tests them together.
        That one has no estimate and no tail, and its ``statistic`` is F.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> raws = [nl.simulation.simulate_eeg(2, rng=k) for k in range(8)]
    >>> results = [nl.compute_band_power(raw) for raw in raws]
    >>> people = {"group": ["a", "b"] * 4, "age": [23, 31, 38, 44, 52, 57, 63, 70]}
    >>> study = nl.concatenate_results(results, people)
    >>> model = nl.stats.linear_model(study, "group + age")
    >>> model.sel(term="age").get_data("p_corrected").shape
    (19, 4)
    """
    variable, predictors = split_formula(study, formula, variable)
    check_choice(test, "test", ("ttest", "permutation", "cluster", None))
    _, correction = check_test(test, correction)
    n_permutations = check_int(n_permutations, "n_permutations", 1, 100_000)
    tail = check_tail(tail)
    n_jobs = count_jobs(n_jobs)
    (seed,) = draw_seeds(rng, 1)
    if "|" in predictors:  # patsy would take it for a bitwise or
        raise ValueError("A formula with | has random effects: use mixed_model.")
    study, subject = unfold_factors(study, predictors, subject)
    cells, design = (
        Cells(study, variable),
        read_design(study, predictors, reference, tail),
    )
    subject, people = cells.find_people(subject)
    people = people[design.rows]
    values, matrix, strata, factors = _gather_people(cells, design, subject, people)
    fits, tests = (
        _make_fits(values, cells.kinds, matrix, strata, factors),
        _list_tests(design),
    )
    links = None
    if correction == "cluster":
        links = families.link_cells(study.info, cells.template)
    permuted, n_cells = correction in ("max", "cluster"), values.shape[1]
    if permuted:
        warn_if_hopeless(1 / (1 + n_permutations), 1, None, "more permutations")
        warn_if_hopeless(1 / _count_arrangements(matrix), 1, None, "more people")
    of_cells = cells.kinds if permuted else join_small_kinds(cells.kinds)
    kinds = [of_cells[fit.cells[0]] for fit in fits]
    scales = {  # a group may be the noisier in one variable, and not in the next
        kind: find_scales(
            [f for f, k in zip(fits, kinds) if k == kind], strata.max() + 1
        )
        for kind in set(kinds)
    }
    estimate, error, statistic, df, p, corrected, cluster, mass = np.full(
        (8, len(tests), n_cells), np.nan
    )
    for fit in fits:
        coefficients = slice(matrix.shape[1]), fit.cells
        estimate[coefficients], error[coefficients] = fit.estimate()
    for k, columns in enumerate(tests.values()):
        terms = [Term(fit, columns, scales[kind]) for fit, kind in zip(fits, kinds)]
        with np.errstate(invalid="ignore", divide="ignore"):
            for term in terms:
                at = k, term.fit.cells
                statistic[at], df[at], p[at], corrected[at] = term.observe(tail)
        if not permuted:
            uncorrected = corrected[k] if correction else p[k]
            corrected[k] = cells.correct(uncorrected, correction)
            continue
        is_uneven = any(map(np.ptp, scales.values()))
        orders, signs = _draw_shuffles(matrix, columns, is_uneven, n_permutations, seed)
        ((observed,),) = _score_shuffles(terms, n_cells, orders[:1], signs[:1], 1)
        null = _score_shuffles(terms, n_cells, orders[1:], signs[1:], n_jobs)
        side = tail if len(columns) == 1 else 1
        if links is None:
            found = families.correct_by_maximum(observed, null, side, True)
        else:
            threshold = stats.norm.isf(0.05 if side else 0.025)
            found = families.correct_by_clusters(
                observed, null, side, True, links, threshold
            )
            cluster[k], mass[k] = found.cluster, found.mass
        corrected[k] = np.where(np.isnan(p[k]), np.nan, found.p)
    if n_lost := (np.isnan(p) & np.isfinite(estimate[0])).any(axis=0).sum():
        warn(
            f"Some tests of {say_count(n_lost, 'value')} are NaN: whole groups do not "
            "vary."
        )
    variables = cells.model(estimate, error, statistic, df, p, corrected)
    variables["n_people"] = cells.variable(np.isfinite(values).sum(axis=0), "People")
    if links is not None:
        variables |= cells.clusters(cluster, mass, ("term",))
    joint = [name for name, columns in tests.items() if len(columns) > 1]
    if joint:
        variables["statistic"].attrs["long_name"] = "t, or F for a whole factor"
    params: dict[str, Any] = {
        "formula": predictors,
        "subject": subject,
        "correction": correction,
        "tail": tail,
        "n_permutations": n_permutations if permuted else None,
        "joint_terms": joint,
        "term_columns": tests,
        "contrast": "",
    }
    kept, described = keep_design(cells, design, people, is_averaged=True)
    kept["_strata"] = "person", _number_strata(factors)
    return cells.wrap(
        LinearModel, variables | kept, params | described, {"term": list(tests)}
    )
