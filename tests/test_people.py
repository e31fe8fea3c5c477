"""Equal IDs in two groups."""

import numpy as np
import pytest
from helpers import make_study
from scipy import stats

import mne_nonlin as nl

VALUES = np.random.default_rng(0).random((24, 1))
COLUMNS = {"subject": np.tile(np.repeat(range(6), 2), 2), "visit": ["pre", "post"] * 12}


def compare(**columns):
    study = make_study(
        VALUES, **COLUMNS, **{k: np.repeat(v, 12) for k, v in columns.items()}
    )
    return nl.stats.compare_groups(study, "visit", test="ttest", paired_by="subject")


@pytest.mark.parametrize(
    "columns",
    [
        {"group": ["control", "patient"]},
        {"site": [1, 2], "age": [30, 50]},
        {"Group": ["a", "b"], "sex": ["f", "m"]},
    ],
)
def test_people_who_are_numbered_within_groups_are_kept_apart(columns):
    with pytest.warns(RuntimeWarning, match="different people, so they are kept apart"):
        test = compare(**columns)
    expected = stats.ttest_rel(VALUES[1::2], VALUES[::2])
    np.testing.assert_allclose(test.get_data("p_value").item(), expected.pvalue)


def test_a_doubt_is_named_and_a_condition_is_none():
    with pytest.warns(RuntimeWarning, match="counts as one person"):
        assert compare(group=["a", "b"], age=[30, 31]).get_data("n_people") == 6
    assert compare(condition=["a", "b"]).get_data("n_people") == 6


def test_groups_that_the_user_pairs_stay_paired():
    study = make_study(VALUES, **COLUMNS, group=np.repeat(["control", "patient"], 12))
    test = nl.stats.compare_groups(study, "group", test="ttest", paired_by="subject")
    assert test.get_data("n_people") == 6


def test_a_diagnosis_that_changes_between_visits_splits_nobody():
    study = make_study(VALUES, **COLUMNS, diagnosis=["healthy", "MCI"] * 12)
    test = nl.stats.compare_groups(study, "visit", test="ttest", paired_by="subject")
    assert test.get_data("n_people") == 6
