from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from helpers import drawn_links, figure_text, make_study, noise_raw
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats as scipy_stats

import mne_nonlin as nl
from mne_nonlin import stats

GROUPS = ["patient"] * 10 + ["control"] * 10
RATE = [5.4, 6.6, 8.7, 5.8, 8.1, 6.2, 8.0, 4.7, 6.2, 6.3]
RATE += [4.6, 3.9, 4.9, 7.6, 3.9, 7.3, 4.8, 4.1, 5.7, 4.4]
DETERMINISM = [34.7, 45.9, 43.3, 41.9, 46.2, 34.3, 43.5, 33.6, 43.6, 37.9]
DETERMINISM += [34.9, 28, 34.8, 47, 33, 41.2, 37, 24, 39.7, 32.3]


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


def test_the_recurrence_papers_table():
    study = nl.average_channels(
        make_study(np.c_[RATE, DETERMINISM][:, None] / 100, group=GROUPS)
    )
    result = stats.compare_groups(study, "group", exact=False)
    assert_allclose(result.get_data("p_value"), [0.017, 0.089], atol=5e-4)
    assert (result.get_data() > 0).all()
    cut = stats.midpoint_cut(study, "group").sel(band="b0")
    assert_allclose([cut.get_data(v) for v in cut.variables], [0.7, 0.8, 0.0586])
    mirrored = make_study(-np.array(RATE)[:, None], group=GROUPS)
    assert stats.midpoint_cut(mirrored, "group").get_data().item() == 0.7


@pytest.mark.parametrize("design", ["two", "paired", "one"])
@pytest.mark.parametrize("test", ["ranksum", "ttest"])
def test_equals_scipy_with_gaps_ties_and_tiny_units(design, test):
    x = np.round(8 * noise(20, 3, 2) + 2) * 2.0**-90
    x[2, 1], x[15, 2, 0] = np.nan, np.inf
    people = np.r_[0:10, 9:-1:-1] if design == "paired" else np.arange(20)
    result = stats.compare_groups(
        make_study(x, group=GROUPS, subject=people),
        None if design == "one" else "group",
        test=test,
        paired_by="subject" if design == "paired" else None,
        exact=False,
    )
    for cell in np.ndindex(3, 2):
        v = x[:, *cell] * 2.0**90
        samples = {"two": [v[:10], v[10:]], "paired": [v[:10] - v[:9:-1]], "one": [v]}
        a, *b = samples = [s[np.isfinite(s)] for s in samples[design]]
        if test == "ttest" and b:
            expected = scipy_stats.ttest_ind(a, *b, equal_var=False)
            effect = scipy_stats.ttest_ind(a, *b)[0] * np.sqrt(
                1 / a.size + 1 / b[0].size
            )
        elif test == "ttest":
            expected, effect = scipy_stats.ttest_1samp(a, 0), a.mean() / a.std(ddof=1)
        elif b:
            p = scipy_stats.mannwhitneyu(a, *b, method="asymptotic").pvalue
            effect = np.sign(a[:, None] - b[0]).mean()
            expected = np.sign(effect) * scipy_stats.norm.isf(p / 2), p
        else:
            w = scipy_stats.wilcoxon(a, correction=True, method="approx")
            n = np.count_nonzero(a)
            ranks = scipy_stats.rankdata(abs(a[a != 0]))
            effect = ranks @ np.sign(a[a != 0]) / (n * (n + 1) / 2)
            expected = np.sign(effect) * abs(w.zstatistic), w.pvalue
        normal = min(scipy_stats.shapiro(s).pvalue for s in samples)
        names = ("statistic", "p_value", "effect_size", "normality_p", "n_people")
        found = [result.get_data(name)[cell] for name in names]
        assert_allclose(
            found, [*expected, effect, normal, sum(map(len, samples))], atol=1e-7
        )


def test_corrections_count_only_what_was_tested():
    x = (
        noise(20, 6, 1)
        + np.arange(6)[:, None] * np.r_[[0.3] * 10, [0] * 10][:, None, None]
    )
    x[:, 0] = 1.0
    study = make_study(x, group=GROUPS)
    p = stats.compare_groups(study, "group").get_data("p_value")[1:, 0]
    order = np.argsort(p)
    holm = np.maximum.accumulate(p[order] * np.arange(5, 0, -1))[np.argsort(order)]
    fdr = scipy_stats.false_discovery_control(p)
    for name, expected in {
        "bonferroni": 5 * p,
        "holm": holm,
        "fdr": fdr,
        None: p,
    }.items():
        found = stats.compare_groups(study, "group", correction=name).get_data(
            "p_corrected"
        )
        assert_allclose(found[:, 0], np.r_[np.nan, np.minimum(expected, 1)])


@pytest.mark.parametrize("by", ["group", None])
def test_permutation_equals_full_enumeration(by):
    x = noise(9, 4) + 0.7
    if by:
        splits = [np.isin(range(9), c) for c in combinations(range(9), 4)]
        t = [scipy_stats.ttest_ind(x[s], x[~s], equal_var=False)[0] for s in splits]
    else:
        t = [
            scipy_stats.ttest_1samp(x * np.c_[[*s]], 0)[0]
            for s in product([1, -1], repeat=9)
        ]
    t = np.abs(t)
    result = stats.compare_groups(
        make_study(x, group=GROUPS[6:15]), by, test="permutation"
    )
    reached = t[0] - 1e-9
    assert_allclose(result.get_data("p_value")[:, 0], (t >= reached).mean(0))
    assert_allclose(
        result.get_data("p_corrected")[:, 0], (t.max(1)[:, None] >= reached).mean(0)
    )


def test_all_cells_share_their_permutations(monkeypatch):
    monkeypatch.setattr("mne_nonlin.stats._families.BATCH_VALUES", 400)
    study = make_study(np.tile(noise(20, 1), 6), group=GROUPS)
    for by in ("group", None):
        result = stats.compare_groups(study, by, test="permutation", n_permutations=199)
        assert_array_equal(result.get_data("p_value"), result.get_data("p_corrected"))


@pytest.mark.parametrize("test", ["ranksum", "ttest", "permutation", "cluster"])
@pytest.mark.parametrize("paired_by", [None, "pair"])
@pytest.mark.slow
def test_level_on_null_cohorts(test, paired_by):
    info, found = noise_raw(1).info, []
    for seed in range(100):
        x = noise(20, 6, seed=seed) + noise(20, 1, seed=1000 + seed)
        x[seed % 20, 2] = np.nan
        study = make_study(x, info, group=GROUPS, pair=np.arange(20) % 10)
        result = stats.compare_groups(
            study, "group", None, test, "fdr", paired_by, seed, n_permutations=39
        )
        found.append(
            [
                (result.get_data("p_value") <= 0.05).mean(),
                result.get_data("p_corrected").min() <= 0.05,
            ]
        )
    each, family = np.mean(found, axis=0)
    assert 0.02 <= each <= 0.08 and family <= 0.1


def test_clusters_keep_to_a_disc_and_keep_channels_that_some_lack():
    info = nl.make_dual_probe_info()
    planted = np.isin(info.ch_names, [f"{k}R" for k in range(1, 8)])
    x = noise(20, 74) + 2.5 * np.outer(np.arange(20) < 10, planted)
    x[0, info.ch_names.index("1R")] = x[:, 0] = np.nan
    result = stats.compare_groups(
        make_study(x, info, group=GROUPS), "group", test="cluster", rng=0
    )
    p = result.get_data("p_corrected")[:, 0]
    assert np.isnan(p[0]) and (p[1:37] > 0.05).all()
    assert len(set(p[planted])) == 1 and p[planted][0] < 0.01
    fig = result.plot_topomap()
    marked = [
        line
        for ax in fig.axes[:2]
        for line in ax.lines
        if line.get_mfc() == "w" and line.get_marker() == "o"
    ]
    assert [len(line.get_xdata()) for line in marked] == [0, (p <= 0.05).sum()]
    assert "t, patient − control" in figure_text(fig)


def test_people_count_once(tmp_path):
    x = noise(20, 2)
    once = stats.compare_groups(make_study(x, group=GROUPS), "group")
    twice = make_study(
        np.r_[x + 1, x - 1],
        group=GROUPS * 2,
        Subject=np.r_[0:20, 0:20],
        visit=[1] * 20 + [2] * 20,
    )
    stats.compare_groups(twice, "group").save(tmp_path / "a-nl.h5")
    again = nl.read_result(tmp_path / "a-nl.h5")
    assert_allclose(again.get_data("p_value"), once.get_data("p_value"))
    points = [
        line.get_ydata()
        for line in again.pick("F4").plot_boxes().axes[0].lines
        if line.get_marker() == "o"
    ]
    assert_allclose(points, [x[10:, 1], x[:10, 1]])
    with pytest.warns(RuntimeWarning, match="20 people are in both groups"):
        visits = stats.compare_groups(twice, "visit", reference=2)
    assert_allclose(visits.get_data("difference"), 2)
    with pytest.warns(RuntimeWarning, match="one group only: 19"):
        stats.compare_groups(
            make_study(noise(39, 2), visit=np.arange(39) // 20, id=np.arange(39) % 20),
            "visit",
            paired_by="id",
        )


def test_equal_differences_have_ranks_but_rounding_has_none():
    before = np.c_[np.arange(10.0), np.ones(10)]
    study = make_study(
        np.r_[before + [1, 2e-16], before], group=GROUPS, id=np.arange(20) % 10
    )
    p = stats.compare_groups(study, "group", paired_by="id").get_data("p_value")[:, 0]
    assert p[0] < 0.01 and np.isnan(p[1])


def test_refusals():
    study = make_study(
        noise(6, 2),
        group=list("aabbcc"),
        loose=["a", "A ", *"bbaa"],
        two=list("aaabbb"),
        gap=[*"aabb", "", "b"],
    )
    for options, match in [
        ({"by": "group"}, "exactly two"),
        ({"by": "loose"}, "'a' and 'A '"),
        ({"by": "gap"}, "empty for recording 4"),
        ({"by": "absent"}, "no column"),
        ({"by": "two", "paired_by": "recording"}, "too few to pair"),
        ({"by": "two", "test": "cluster", "correction": "holm"}, "by itself"),
    ]:
        with pytest.raises(ValueError, match=match):
            stats.compare_groups(study, **options)
    with pytest.raises(ValueError, match="nothing to test"):
        stats.compare_groups(study.sel(recording=[0, 1, 3]), "two")
    with pytest.raises(ValueError, match="concatenate_results"):
        stats.compare_groups(nl.grand_average(study), "two")


def test_links_are_corrected_once_and_drawn():
    results = []
    for k in range(12):
        raw = noise_raw(10, k)
        raw[1, :] = raw.get_data()[1] + (k < 6) * 3 * np.roll(raw.get_data()[0], 2)
        options = {"dim": 3, "delay": 0.004, "horizons": [0.008]}
        results.append(
            [
                nl.compute_signed_network(raw, bands={"a": (10, 30)}),
                nl.compute_interdependence(raw, **options),
            ]
        )
    networks, errors = (
        nl.concatenate_results(r, {"group": GROUPS[4:16]}) for r in zip(*results)
    )
    links = stats.compare_groups(networks, "group", "wpli", "ttest", "bonferroni")
    assert_allclose(
        links.get_data("p_corrected"), np.minimum(15 * links.get_data("p_value"), 1)
    )
    assert "higher in patient (1)" in figure_text(links.plot_arrows(0.001))
    arrows = stats.compare_groups(errors, "group", test="ttest").plot_arrows(0.001)
    higher, lower = map(drawn_links, arrows.axes)
    assert (higher, lower) == (set(), {("F3", "F4")})
    assert (
        stats.compare_groups(errors, "group", test="cluster", rng=0)
        .sel(source="F3", target="F4")
        .get_data("p_corrected")
        < 0.05
    )


@pytest.mark.parametrize("method", ["pearson", "spearman"])
def test_correlation(method):
    x, score = 1e-26 * noise(12, 2), np.round(2 * noise(12, seed=1))
    score[3] = x[5, 1] = np.nan
    result = stats.correlate(
        make_study(x, score=score), "score", method=method, exact=False
    )
    for k in range(2):
        known = np.isfinite(score + x[:, k])
        expected = getattr(scipy_stats, f"{method}r")(x[known, k], score[known])
        assert_allclose(
            [result.get_data(v)[k, 0] for v in ("statistic", "p_value")], expected
        )
    (points,) = result.pick("F4").plot_scatter().axes[0].lines
    assert f"r = {expected[0]:.2f}" in points.get_label()
    assert_allclose(points.get_data(), [score[known], x[known, 1]])


def two_visits(n_cells, seed=0):
    people = np.tile(np.arange(20), 2)
    x = noise(40, 1, n_cells, seed=seed) + noise(20, 1, n_cells, seed=seed + 1)[people]
    return x, {"subject": people, "group": GROUPS * 2, "visit": np.arange(40) // 20}


def test_a_balanced_mixed_model_equals_t_tests():
    x, columns = two_visits(1)
    result = stats.mixed_model(
        make_study(1e-13 * x, **columns),
        "power ~ group + visit + (1 | subject)",
        "subject",
    )
    first, second = x.reshape(2, 20)
    means = (first + second) / 2
    for term, expected in {
        "group[T.patient]": scipy_stats.ttest_ind(means[:10], means[10:]),
        "visit": scipy_stats.ttest_rel(second, first),
    }.items():
        found = [
            result.sel(term=term).get_data(v).item()
            for v in ("statistic", "p_value", "df")
        ]
        assert_allclose(found, [*expected, expected.df], rtol=1e-3)


def test_mixed_model_with_gaps_equals_statsmodels_and_reports_failures():
    x, columns = two_visits(3)
    x[35:, 0, 0] = np.nan
    x[20:, 0, 1] = x[:20, 0, 1]  # no residual variance
    x[20:, 0, 2] = np.nan
    study = make_study(x, **columns)
    with pytest.warns(
        RuntimeWarning, match="2 of 3 fits did not converge.*F3 b1, F3 b2"
    ):
        result = stats.mixed_model(study, "group + visit", "subject")
    assert result.get_data("converged").tolist() == [[True, False, False]]
    assert np.isnan(result.get_data("p_value")[..., 1:]).all()
    frame = pd.DataFrame(columns | {"y": x[:, 0, 0]}).dropna()
    peer = smf.mixedlm("y ~ group + visit", frame, groups="subject").fit()
    assert_allclose(result.get_data()[:, 0, 0], peer.fe_params, atol=1e-4)
    assert_allclose(result.get_data("standard_error")[:, 0, 0], peer.bse_fe, rtol=0.02)
    for formula, match in {
        "grup": "Cannot read",
        "group + (visit | subject)": "only random effect",
        "visit + I(2 * visit)": "follow from",
        "log(power) ~ visit": "Left of",
    }.items():
        with pytest.raises(ValueError, match=match):
            stats.mixed_model(study, formula, "subject")


@pytest.mark.slow
def test_mixed_model_holds_its_level():
    x, columns = two_visits(120)
    x[20:23] = np.nan
    result = stats.mixed_model(make_study(x, **columns), "group + visit", "subject")
    assert 0.02 <= (result.get_data("p_value") <= 0.05).mean() <= 0.08


@pytest.mark.slow
def test_the_simulated_cohort_shows_its_findings():
    """Against the table of findings of Bernardi et al. (2023)."""
    raws, metadata = nl.simulation.simulate_cohort(rng=0)
    assert metadata.groupby(["group", "visit"]).size().tolist() == [9, 9, 10, 7]
    results = [nl.compute_irreversibility(raw, null=None) for raw in raws]
    curves = nl.concatenate_results(results, metadata)
    assert sum(name.endswith("R") for name in curves.ch_names) == 35
    control, patient = (
        curves.sel(group=group).get_data("debiased").mean((0, 1))
        for group in ("control", "patient")
    )
    ms = 1e3 * curves.delays
    assert 8 < ms[patient.argmax()] < 20 and patient[ms > 30].max() < patient.max() / 3
    assert control[(ms > 10) & (ms < 70)].min() > 0.6 * control.max()
    study = curves.average_scales()
    fast, slow = np.divide(
        *(study.sel(group=g).get_data().mean((0, 1)) for g in ("patient", "control"))
    )
    assert 0.75 < fast < 1.33 and slow < 0.5

    def fit(asymmetry, variable):
        with pytest.warns(RuntimeWarning, match="floor"):
            model = stats.mixed_model(
                asymmetry(study), "group + retest + treated", "subject", variable
            )
        return model.sel(term="group[T.patient]")

    total = fit(nl.interhemispheric_asymmetry, "total")
    beta = fit(nl.intrahemispheric_asymmetry, "beta")
    for found in (total, beta.sel(hemisphere="left", scale="slow")):
        assert np.all(found.get_data("p_value") < 0.05)
        assert np.all((-5 < found.get_data("statistic")) & (found.get_data() < 0))
