"""Files of averaged ERPs go through reading and both commands."""

import mne
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import mne_nonlin as nl
from mne_nonlin._cli import main


def write(path, seed=0, names=("target", "standard")):
    evokeds = []
    for k, name in enumerate(names):
        evokeds.append(nl.simulation.simulate_erp(3, rng=10 * seed + k).average())
        evokeds[-1].comment = name
    mne.write_evokeds(path, evokeds)
    return mne.read_evokeds(path)


def test_an_average_is_read_as_mne_reads_it(tmp_path):
    _, standard = write(path := tmp_path / "a-ave.fif")
    evoked = nl.read_recording(path, condition="standard")
    assert isinstance(evoked, mne.Evoked)
    assert (evoked.comment, evoked.nave) == ("standard", 3)
    assert_allclose(evoked.data, standard.data)
    assert_allclose(evoked.times, standard.times, atol=1e-7)
    with pytest.raises(ValueError, match="target, standard.*condition='target'"):
        nl.read_recording(path)
    with pytest.raises(ValueError, match="no condition 'rare'.*target, standard"):
        nl.read_recording(path, condition="rare")
    write(lone := tmp_path / "b-ave.fif", names=["only"])
    assert nl.read_recording(lone).comment == "only"


@pytest.mark.slow
def test_both_commands_take_averages(tmp_path):
    files = [tmp_path / f"{k}-ave.fif" for k in range(6)]
    evokeds = [write(file, k) for k, file in enumerate(files)]
    expected = [
        [nl.compute_erp_features(one).get_data("AMP") for one in own] for own in evokeds
    ]
    command = ["report", str(files[0]), f"--out={tmp_path}/r.html", "--overwrite"]
    command += ["--analysis=erp_features", "--lowpass=none"]
    assert main(command) == 1  # as it holds two
    assert main([*command, "--condition=standard"]) == 0
    saved = tmp_path / "r_erp_features-nl.h5"
    assert_allclose(nl.read_result(saved).get_data("AMP"), expected[0][1])
    assert main([*command, "--by-condition"]) == 0
    assert_allclose(nl.read_result(saved)["target"].get_data("AMP"), expected[0][0])

    table = pd.DataFrame({"file": files, "group": list("ababab")})
    for k, condition in enumerate(["target", "standard"]):  # in one folder
        options = {"by": "group", "test": "ttest", "condition": condition}
        cohort = nl.run_cohort(table, "erp_features", tmp_path / "out", **options)
        found = cohort.results["erp_features"].get_data("AMP")
        assert_allclose(found, [own[k] for own in expected])
