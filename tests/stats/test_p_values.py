"""Exact p-values, tails, intervals and clusters, against SciPy and plain loops."""

from itertools import combinations, permutations

import numpy as np
import pytest
from helpers import NAMES, figure_text, make_study
from numpy.testing import assert_allclose
from scipy import ndimage
from scipy import stats as scipy_stats

import mne_nonlin as nl
from mne_nonlin import stats

TAILS = {0: "two-sided", 1: "greater", -1: "less"}


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


@pytest.mark.parametrize("tail", TAILS)
def test_rank_tests_are_exact_and_t_has_its_tails_and_interval(tail):
    x, way = noise(50, 1) + 0.2, {"alternative": TAILS[tail]}
    study = make_study(x, group=np.arange(50) < 20)
    a, b = x[:20, 0], x[20:, 0]
    for by, test, expected in [
        ("group", "ranksum", scipy_stats.mannwhitneyu(a, b, method="exact", **way)),
        (None, "ranksum", scipy_stats.wilcoxon(x[:, 0], method="exact", **way)),
        ("group", "ttest", scipy_stats.ttest_ind(a, b, equal_var=False, **way)),
    ]:
        found = stats.compare_groups(study, by, test=test, tail=tail)
        assert found.get_data("p_value").item() == pytest.approx(expected.pvalue)
    ends = [found.get_data(f"difference_{end}").item() for end in ("low", "high")]
    assert_allclose(
        ends, scipy_stats.ttest_ind(a, b, equal_var=False).confidence_interval()
    )


@pytest.mark.parametrize("tail", TAILS)
def test_exact_p_values_allow_for_ties_and_zeros(tail):
    x, every = np.round(1.5 * noise(11, 3) + 0.7), scipy_stats.PermutationMethod(np.inf)
    options = {"alternative": TAILS[tail], "method": every}
    study = make_study(x, group=np.arange(11) < 5, score=np.arange(11) // 2)
    found = [stats.compare_groups(study, by, tail=tail) for by in ("group", None)]
    for k, v in enumerate(x.T):
        expected = scipy_stats.mannwhitneyu(v[:5], v[5:], **options).pvalue
        assert found[0].get_data("p_value")[k, 0] == pytest.approx(expected)
        expected = scipy_stats.wilcoxon(v[v != 0], **options).pvalue
        assert found[1].get_data("p_value")[k, 0] == pytest.approx(expected)
    seven = study.sel(recording=slice(0, 6))
    found = stats.correlate(seven, "score", method="spearman", tail=tail)
    ranks = [scipy_stats.rankdata(v) for v in (x[:7, 0], np.arange(7) // 2)]
    expected = scipy_stats.pearsonr(*ranks, **options).pvalue
    assert found.get_data("p_value")[0, 0] == pytest.approx(expected)


def test_spearman_holds_its_level_in_five_and_nears_the_t_form_in_forty():
    orders = np.array(list(permutations(range(5))), float).T[:, None]
    found = stats.correlate(
        make_study(orders, score=range(5)), "score", method="spearman"
    )
    assert np.mean(found.get_data("p_value") <= 0.05) == pytest.approx(2 / 120)
    study = make_study(noise(40, 4), score=np.arange(40))
    p = [
        stats.correlate(study, "score", method="spearman", exact=exact).get_data(
            "p_value"
        )
        for exact in (None, False)
    ]
    assert_allclose(*p, atol=0.01)


@pytest.mark.parametrize(
    ("n", "options"),
    [
        (6, {}),
        (10, {"correction": "holm"}),
        (20, {"test": "permutation", "n_permutations": 9}),
    ],
)
def test_a_test_that_can_find_nothing_says_so(n, options):
    study = make_study(noise(n, 6, 2), group=np.arange(n) % 2)
    with pytest.warns(RuntimeWarning, match="No possible p-value"):
        stats.compare_groups(study, "group", **options)


def over_delays(values, **columns):
    study = make_study(values, **columns)
    data = study.to_xarray().rename(band="delay")
    return nl.Result(
        study.info, data.assign_coords(delay=np.arange(data.sizes["delay"]) / 250), {}
    )


@pytest.mark.parametrize("tail", TAILS)
def test_clusters_equal_a_plain_enumeration(tail):
    x = noise(10, 1, 30)
    x[:5, :, 4:9] += 2
    x[:5, :, 20:23] -= 2
    found = stats.compare_groups(
        over_delays(x, group=np.arange(10) < 5), "group", test="cluster", tail=tail
    )

    def list_masses(rows):
        first = np.isin(range(10), rows)
        t = scipy_stats.ttest_ind(x[first, 0], x[~first, 0]).statistic
        for sign in [tail] if tail else [1, -1]:
            runs, _ = ndimage.label(
                sign * t > scipy_stats.t.isf(0.05 if tail else 0.025, 8)
            )
            yield from np.bincount(runs, t)[1:]

    null = [
        max(map(abs, list_masses(c)), default=0) for c in combinations(range(10), 5)
    ]
    masses = sorted(list_masses(range(5)), key=abs, reverse=True)
    table = found.clusters()
    assert_allclose(table["mass"], masses)
    assert_allclose(table["p_value"], [np.mean(null >= abs(m) - 1e-9) for m in masses])
    assert table["sign"].tolist() == np.sign(masses).tolist()


def test_clusters_are_listed_and_outlined(tmp_path):
    x = 0.3 * noise(20, 6, 12)
    x[:10, [1, 3], 4:8] -= 3
    study = over_delays(x, group=["patient"] * 10 + ["control"] * 10)
    stats.compare_groups(study, "group", test="cluster", rng=0).save(
        tmp_path / "a-nl.h5"
    )
    found = nl.read_result(tmp_path / "a-nl.h5")
    best = found.clusters().iloc[0]
    assert (best["sign"], best["channels"], best["n_values"]) == (-1, ["F4", "C4"], 8)
    assert (best["delay_min"], best["delay_max"]) == (0.016, 0.028)
    corners = np.array(found.plot_image().axes[0].collections[1].get_segments())
    assert_allclose([corners.min((0, 1)), corners.max((0, 1))], [[14, 0.5], [30, 3.5]])
    with pytest.raises(ValueError, match="test='cluster'"):
        stats.compare_groups(study, "group").clusters()


@pytest.mark.slow
def test_permutations_hold_their_level_where_the_small_group_is_noisy():
    found = []
    for seed in range(60):
        x = noise(25, 6, 9, seed=seed) * np.repeat([4, 1], [5, 20])[:, None, None]
        study = make_study(x, group=np.arange(25) < 5)
        test = stats.compare_groups(
            study, "group", None, "permutation", n_permutations=99, rng=0
        )
        found.append(test.get_data("p_corrected").min() <= 0.05)
    assert np.mean(found) <= 0.15


def test_people_are_paired_and_averaged_over_what_was_tested():
    x = noise(16, 3)
    x[1:, 2], x[0, 2] = np.nan, 1e6
    study = make_study(x, visit=np.arange(16) // 8, subject=np.r_[0:8, 7:-1:-1])
    test = stats.compare_groups(study, "visit", paired_by="subject")
    lines = [line.get_ydata() for line in test.plot_boxes().axes[0].lines[-8:]]
    assert_allclose(lines, np.c_[x[:8, :2].mean(1), x[:7:-1, :2].mean(1)])


def test_regions():
    study = make_study(x := noise(12, 6, 2), group=np.arange(12) % 2)
    means = nl.average_channels(study, {"front": ["f3", "F4"], "back": NAMES[3:]})
    assert_allclose(means.get_data(), np.stack([x[:, :2].mean(1), x[:, 3:].mean(1)], 1))
    assert "front" in figure_text(stats.compare_groups(means, "group").plot_boxes())
    with pytest.raises(ValueError, match="region 'back'.*Oz"):
        nl.average_channels(study, {"back": ["P3", "Oz"]})


def test_repeated_runs_give_the_paired_test_of_their_means():
    person, condition = np.repeat(np.arange(9), 6), np.tile([0, 0, 0, 1, 1, 1], 9)
    x = noise(54, 1) + noise(18, 1, seed=1)[2 * person + condition]
    study = make_study(
        x, subject=person, condition=condition, run=np.tile([1, 2, 3], 18)
    )
    expected = scipy_stats.ttest_rel(*x.reshape(9, 2, 3).mean(axis=2).T[::-1])
    for formula in ("condition", "condition + run"):
        model = stats.mixed_model(study, formula, "subject").sel(term="condition")
        found = [model.get_data(v).item() for v in ("statistic", "p_value", "df")]
        assert_allclose(found, [*expected, 8])


def test_ranks_warn_of_a_small_noisy_group_and_ties_in_sums_keep_no_order():
    x = noise(26, 6, 9) * np.repeat([4, 1], [6, 20])[:, None, None]
    group = np.arange(26) < 6
    with pytest.warns(RuntimeWarning, match="SD of group True is about [34]"):
        stats.compare_groups(make_study(x, group=group), "group")
    x -= x.mean(axis=(1, 2), keepdims=True)
    found = [
        stats.compare_groups(
            make_study(x[rows], group=group[rows]), "group", test="permutation", rng=0
        )
        for rows in (slice(None), slice(None, None, -1))
    ]
    assert_allclose(*(one.get_data("p_corrected") for one in found))


def test_a_group_beside_a_repeated_condition_gets_the_peoples_error():
    person, condition = np.repeat(np.arange(12), 6), np.tile([0, 0, 0, 1, 1, 1], 12)
    rng = np.random.default_rng(0)
    x = rng.standard_normal(72) + 2 * rng.standard_normal(24)[2 * person + condition]
    columns = {"subject": person, "condition": condition, "group": 1 * (person < 6)}
    study = make_study(x[:, None], **columns)
    model = nl.stats.mixed_model(study, "group * condition").sel(term="group")
    means = x.reshape(2, 6, 2, 3).mean(axis=3)[..., 0]  # at the reference condition
    expected = np.sqrt(means.var(axis=1, ddof=1).sum() / 6)
    assert_allclose(model.get_data("standard_error"), expected, 0.06)
