"""A model means what was typed."""

import mne
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from helpers import make_study, noise_raw
from numpy.testing import assert_allclose

import mne_nonlin as nl

Y = np.random.default_rng(0).standard_normal(12)
LEVELS = ["low", "medium", "high"]
DOSES = pd.Categorical(LEVELS * 4, ["none", *LEVELS], ordered=True)
AGES = np.arange(21, 33)


def stack(**columns):
    one = make_study(Y[:, None])
    results = [one.sel(recording=k) for k in range(12)]
    return nl.concatenate_results(results, columns)


def estimates(study, formula, model=nl.stats.linear_model):
    found = model(study, formula).to_xarray()["estimate"]
    return found.isel(channel=0, band=0).to_series().dropna()


def check(study, formula, **columns):
    peer = smf.ols(f"y ~ {formula}", pd.DataFrame(columns | {"y": Y})).fit().params
    found = estimates(study, formula)
    assert list(found.index) == list(peer.index)
    assert_allclose(found, peer)


@pytest.mark.parametrize("formula", ["dose", "C(dose, Poly)", "I(dose > 'low')"])
def test_a_factor_keeps_its_order_through_a_file(tmp_path, formula):
    stack(dose=DOSES).save(tmp_path / "a-nl.h5")
    study, used = nl.read_result(tmp_path / "a-nl.h5"), DOSES.remove_unused_categories()
    check(study, formula, dose=used)
    assert study.metadata["dose"].cat.categories.tolist() == LEVELS


def test_all_trends_of_a_factor_are_tested_together():
    study = stack(dose=DOSES)
    trends = nl.stats.linear_model(study, "C(dose, Poly)").sel(term="C(dose, Poly)")
    levels = nl.stats.linear_model(study, "dose").sel(term="dose")
    assert_allclose(trends.get_data("p_value"), levels.get_data("p_value"))


def test_the_first_level_is_the_reference_of_two_groups():
    study = stack(dose=pd.Categorical([2, 10, 30] * 4)).sel(dose=[2, 10])
    expected = Y[1::3].mean() - Y[::3].mean()
    for reference, sign in [(None, 1), (10, -1)]:
        found = nl.stats.compare_groups(
            study, "dose", test="ttest", reference=reference
        )
        assert_allclose(found.get_data("difference"), sign * expected)


def test_conditions_keep_the_order_of_their_column():
    results = []
    for seed in range(4):
        epochs = mne.make_fixed_length_epochs(noise_raw(12, seed), 1, preload=True)
        epochs.metadata = pd.DataFrame({"dose": DOSES})
        epochs.apply_function(
            lambda x: x * DOSES.codes[:, None, None], channel_wise=False
        )
        results.append(
            nl.by_condition(nl.compute_measure, epochs, "dose", function=np.std)
        )
    study = nl.concatenate_results(results).pick([0])
    model = nl.stats.mixed_model(study, "C(condition, Poly)")
    low, high = (study.sel(condition=c).get_data().mean() for c in ("low", "high"))
    trend = model.sel(term="C(condition, Poly).Linear").get_data("estimate")
    assert_allclose(trend, (high - low) / np.sqrt(2))


@pytest.mark.parametrize(
    "formula", ["C(g, Treatment('b'))", "C(g, Sum)", "np.log(Q('age now'))", "g == 'a'"]
)
def test_unused_columns_do_no_harm(formula):
    used = {"g": ["a", "b"] * 6, "age now": AGES}
    names = "Treatment Sum C Q np log age now a b".split()
    unused = dict.fromkeys(names, [np.nan] * 4 + [1.0] * 8)
    check(stack(**used, **unused), formula, **used)


@pytest.mark.parametrize("name", ["rows", "frame", "study", "Y", "type"])
def test_a_formula_sees_no_variables(name):
    with pytest.raises(ValueError, match="from the columns .*age"):
        estimates(stack(age=AGES), f"age + {name}")


def test_faults_of_a_formula_are_named():
    study = stack(C=AGES, g=["a."] + ["a", "b"] * 5 + ["b"])
    for formula, cause in {
        "C + C(g)": "C both as a column",
        "np.log(C - 21)": "infinite",
        "g now": r"Q\('its name'\)",
        "g": r"Only one person has g='a\.'",
    }.items():
        with pytest.raises(ValueError, match=cause):
            estimates(study, formula)


@pytest.mark.parametrize("formula", ["I(age^2)", "age + age^2", "age + age**2"])
def test_a_square_that_would_be_none_is_refused(formula):
    with pytest.raises(ValueError, match=r"I\(age\*\*2\)"):
        estimates(stack(age=AGES), formula)


def test_small_integers_do_not_overflow():
    check(stack(age=AGES.astype(np.int8)), "age + I(age**2)", age=AGES)


@pytest.mark.parametrize(
    "formula",
    [
        "C(dose, Treatment(2))",
        "C(dose, levels=[3, 2, 1])",
        "I(dose == 2)",
        "C(dose, Treatment(2)) + C(site, Treatment('1'))",
    ],
)
def test_a_level_that_is_a_number_is_no_position(formula):
    columns = {
        "dose": pd.Categorical([1, 2, 3] * 4),
        "site": pd.Categorical(["1", "2"] * 6),
    }
    check(stack(**columns), formula, **columns)


def test_a_column_may_be_called_pd():
    check(stack(pd=AGES), "I(pd - pd.mean())", pd=AGES)


def test_a_name_that_begins_a_factors_name_is_no_factor():
    columns = {"age": AGES, "age_band": [1, 2, 3] * 4, "site": [1, 2, 3] * 4}
    found, expected = (
        nl.stats.linear_model(stack(**columns), f"age + C({name})").get_data("df")
        for name in ("age_band", "site")
    )
    assert_allclose(found, expected)


def test_numbers_with_a_unit_are_a_slope_or_are_named():
    with pytest.warns(RuntimeWarning, match="'age' is read as numbers"):
        check(stack(age=[f"{age} y" for age in AGES]), "age", age=AGES)
    mixed = ["6 mo", "2 y", "3 y"] * 4
    with pytest.warns(RuntimeWarning, match="'age' is text"):
        check(stack(age=mixed), "age", age=mixed)
    check(stack(age=mixed), "C(age)", age=mixed)


@pytest.fixture
def table(tmp_path):
    files = [tmp_path / f"s{k}_raw.fif" for k in range(12)]
    for seed, path in enumerate(files):
        noise_raw(4, seed).pick([0, 1]).save(path)
    return pd.DataFrame({"file": files})


@pytest.mark.slow
def test_a_cohort_keeps_orders_and_reads_units(table, tmp_path):
    table = table.assign(Dose=DOSES, age=[f"{age} y" for age in AGES])
    with pytest.warns(RuntimeWarning, match="'age' is read as numbers"):
        run = nl.run_cohort(
            table, "band_power", tmp_path / "out", by="dose", covariates="age"
        )
    known = run.results["band_power"].metadata
    assert known["dose"].cat.categories.tolist() == LEVELS
    assert known["age"].tolist() == AGES.tolist()
    assert "high against low: the clearest" in run.report.read_text("utf-8")
