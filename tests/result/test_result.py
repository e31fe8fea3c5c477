import errno
import subprocess
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
from helpers import NAMES, figure_text, noise_raw
from numpy.testing import assert_allclose, assert_array_equal

import mne_nonlin as nl
from mne_nonlin.result import _file


@pytest.fixture
def result():
    return nl.compute_irreversibility(noise_raw(), dim=3, n_null=19, rng=0)


def test_saving_never_overwrites_or_leaves_half_a_file(result, tmp_path, monkeypatch):
    path = tmp_path / "a-nl.h5"
    result.save(path)
    before = path.read_bytes()
    with pytest.raises(FileExistsError, match="overwrite=True"):
        result.save(path)
    with pytest.raises(ValueError, match="-nl.h5"):
        result.save(tmp_path / "a.h5")

    def fail(self, content):
        self.write_text("half", "utf-8")
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fail)
    with pytest.raises(OSError, match="no room for a-nl.h5"):
        result.save(path, overwrite=True)
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == before


def test_damaged_and_newer_files_are_refused(result, tmp_path, monkeypatch):
    path = tmp_path / "a-nl.h5"
    with monkeypatch.context() as patch:
        patch.setattr(_file, "FORMAT_VERSION", 99)
        result.save(path)
    with pytest.raises(ValueError, match="version 99.*Upgrade"):
        nl.read_result(path)
    path.write_bytes(path.read_bytes()[:5000])
    with pytest.raises(ValueError, match="truncated"):
        nl.read_result(path)


def test_format_1_keeps_opening():
    """The file holds F3 and F4 of ``noise_raw()``, at dim 3 with 19 draws."""
    import naive

    saved = nl.read_result(Path(__file__).parents[1] / "data" / "format1-nl.h5")
    assert isinstance(saved, nl.Irreversibility) and saved.ch_names == ["F3", "F4"]
    assert saved.params["dim"] == 3 and saved.info["chs"][0]["loc"][0] < 0
    expected = naive.rate([noise_raw().get_data()[1]], 3, 2, 250.0)
    assert saved.sel(delay=0.008).get_data()[0, 1] == pytest.approx(expected)
    assert np.isfinite(saved.average_scales().get_data("p_corrected")).all()


def test_selection(result):
    assert_array_equal(result.sel(delay=0.0081).get_data(), result.get_data()[..., 1])
    assert result.sel(channel="C4").ch_names == ["C4"]
    with pytest.raises(ValueError, match="no delay=5"):
        result.sel(delay=5)
    with pytest.raises(ValueError, match="'rate', 'floor'"):
        result.get_data("rates")
    result.get_data()[:] = 0
    assert result.get_data().all()


def test_curves_show_the_floor_in_the_users_axes(result):
    ax = plt.subplots()[1]
    assert result.plot("rate", hemispheres=True, axes=ax) is ax.figure
    lines = {line.get_label(): line for line in ax.lines}
    assert_allclose(lines["right"].get_ydata(), result.get_data()[0, 1::2].mean(0))
    assert lines["right"].get_xdata()[0] == 4
    assert all(
        word in figure_text(ax.figure)
        for word in ("floor", "threshold", "nats/s", "(ms)")
    )


def test_stacking_matches_names_and_refuses_other_parameters(result):
    other = result.copy().pick(NAMES[:0:-1])
    study = nl.concatenate_results([other, result], {"group": ["a", "b"]})
    first, second = study.sel(channel=NAMES).get_data()
    assert np.isnan(first[0]).all()
    assert_array_equal(first[1:], second[1:])
    assert study.sel(group="b").get_data().shape[0] == 1
    alone = result.average_scales().get_data("p_corrected")
    assert_array_equal(
        study.average_scales().sel(channel=NAMES).get_data("p_corrected")[1], alone
    )
    between = nl.interhemispheric_asymmetry(study)
    assert_allclose(
        between.get_data("total")[1],
        nl.interhemispheric_asymmetry(result).get_data("total"),
    )
    assert nl.intrahemispheric_asymmetry(study).get_data().shape == (2, 2, 2)
    assert "p_value" not in nl.grand_average(study).variables
    with pytest.raises(ValueError, match="dim=4.*dim=3"):
        nl.concatenate_results([result, nl.compute_irreversibility(noise_raw())])
    with pytest.raises(ValueError, match="differs from the first in delay"):
        nl.concatenate_results([result.sel(delay=0.004), result.sel(delay=0.008)])
    with pytest.raises(ValueError, match="1 rows for 2"):
        nl.concatenate_results([result, result], {"group": ["a"]})


def test_import_is_lazy():
    heavy = "{'numba', 'xarray', 'pandas', 'matplotlib'}"
    code = f"import sys, mne_nonlin; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b"set()"
