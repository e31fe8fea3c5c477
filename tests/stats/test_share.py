"""The share of an effect that copies with the same spectrum have too."""

import mne
import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
import xarray as xr
from scipy import signal, stats

import mne_nonlin as nl

SHARES = ["spectrum_share", "spectrum_share_low", "spectrum_share_high"]
CHANNELS = ["F3", "F4", "C3", "C4", "P3", "P4"]
INFO = mne.create_info(CHANNELS, 100.0, "eeg")
for k, channel in enumerate(INFO["chs"]):
    channel["loc"][:3] = 0.1 * (k % 2 - 0.5), 0.05 * (1 - k // 2), 0.06
N = 12


class Spectral(nl.Result):
    traits = dict.fromkeys(["size", "speed"], nl.Traits(follows_spectrum=True))


def make_study(share=0.5, noise=0.3, unit=1.0):
    """Give an effect in alpha alone. Only ``size`` has copies."""
    rng = np.random.default_rng(0)
    size, speed, error = rng.normal(size=(3, 2 * N, 2, len(CHANNELS)))
    for values in (size, speed):
        values[N:, 0] += 2
        values[N:, 1] = rng.permutation(values[:N, 1])
    variables = {"size": size, "speed": speed}
    variables["size_surrogate"] = 1 + share * size + noise * error
    columns = {
        "task": np.repeat(["rest", "sums"], N),
        "pair": np.tile(np.arange(N), 2),
        "score": np.repeat([0, 5], N) + rng.normal(size=2 * N),
        "age": rng.normal(40, 9, 2 * N),
    }
    dims = "recording", "band", "channel"
    data = xr.Dataset(
        {k: (dims, unit * v, {"long_name": k}) for k, v in variables.items()},
        {"recording": np.arange(2 * N), "band": ["alpha", "beta"], "channel": CHANNELS}
        | {name: ("recording", column) for name, column in columns.items()},
    )
    return Spectral(INFO, data, {})


def means_of(study, channels=slice(None)):
    names = "size", "size_surrogate"
    return [study.get_data(name)[:, 0, channels].mean(axis=1) for name in names]


@pytest.mark.parametrize("unit", [1.0, 1e-13])
def test_paired_limits_are_where_the_t_test_just_rejects(unit, tmp_path):
    study = make_study(unit=unit)
    nl.stats.compare_groups(study, "task", paired_by="pair").save(tmp_path / "a-nl.h5")
    test = nl.read_result(tmp_path / "a-nl.h5").pick(CHANNELS[:3])
    y, c = (v[N:] - v[:N] for v in means_of(study, slice(3)))
    share, *limits = found = test.summary()[SHARES].iloc[0]
    assert share == pytest.approx(c.mean() / y.mean())
    assert limits[0] < share < limits[1]
    for limit in limits:
        assert stats.ttest_1samp(c - limit * y, 0).pvalue == pytest.approx(0.05)
    assert test.summary()[SHARES].iloc[1].isna().all()
    np.testing.assert_allclose(test.sel(band="alpha").summary()[SHARES].iloc[0], found)


def test_groups_and_slopes():
    study = make_study()
    y, c = means_of(study)
    _, *limits = nl.stats.compare_groups(study, "task").summary()[SHARES].iloc[0]
    for rest in (c - limit * y for limit in limits):
        p = stats.ttest_ind(rest[:N], rest[N:], equal_var=False).pvalue
        assert p == pytest.approx(0.05, abs=0.002)  # Welch's df move a little
    _, *limits = nl.stats.correlate(study, "score").summary()[SHARES].iloc[0]
    for limit in limits:
        p = stats.linregress(study.to_xarray()["score"], c - limit * y).pvalue
        assert p == pytest.approx(0.05)


def test_each_term_of_a_model():
    study = make_study()
    table = pd.DataFrame({k: study.to_xarray()[k].values for k in ("task", "age")})
    table["y"], table["c"] = means_of(study)
    y, c = (smf.ols(f"{v} ~ task + age", table).fit().params.iloc[1] for v in "yc")
    rows = (
        nl.stats.linear_model(study, "task + age").summary().set_index(["band", "term"])
    )
    assert rows.loc[("alpha", "task[T.sums]"), SHARES[0]] == pytest.approx(c / y)
    assert rows.loc[("alpha", "age"), SHARES].isna().all()


def test_balanced_mixed_model_is_near_the_paired_test():
    study = make_study().sel(band="alpha").pick(["F3"])
    paired = nl.stats.compare_groups(study, "task", paired_by="pair").summary()
    mixed = nl.stats.mixed_model(study, "task", "pair").summary()
    np.testing.assert_allclose(mixed[SHARES].iloc[1], paired[SHARES].iloc[0], atol=0.03)


def test_several_variables():
    study = make_study()
    test = nl.stats.compare_groups(study, "task", variable="all")
    rows = test.summary()
    assert list(rows["variable"].unique()) == ["size", "speed"]
    alone = nl.stats.compare_groups(study, "task", "size").summary()
    np.testing.assert_allclose(rows[SHARES][:2], alone[SHARES])
    assert rows[SHARES][2:].isna().all(axis=None)
    assert "As to speed: This may be only the spectrum" in test.describe()
    assert SHARES[0] not in test.sel(variable="speed").summary()
    assert "with_surrogates" not in test.sel(variable="size").describe()
    assert "spectrum" not in test.sel(band="beta").describe()


@pytest.mark.parametrize(
    ("share", "noise", "words"),
    [
        (1, 0, "100 % of this effect is also in surrogates with the same spectrum"),
        (1, 0.1, "the spectrum accounts for it"),
        (0.9, 0.01, "accounts for most of it"),
        (
            0.5,
            0.1,
            "accounts for a part of it, but artefacts or bursts may cause the rest",
        ),
        (0, 0.1, "little or none of it, but artefacts or bursts may cause the rest"),
        (0.5, 8, "may be only the spectrum"),
        (2, 0.1, "would give more than was found"),
        (-1, 0.1, "pulls the other way"),
    ],
)
def test_words(share, noise, words):
    test = nl.stats.compare_groups(make_study(share, noise), "task")
    assert words in test.describe()


def test_figures_show_the_copies():
    study = make_study()
    test = nl.stats.compare_groups(study, "task", paired_by="pair").sel(band="alpha")
    expected = np.concatenate(means_of(study))
    for fig in (test.plot_study(show=False), test.plot_boxes(show=False)):
        ax = fig.axes[-1]
        dots = [line.get_ydata() for line in ax.lines if line.get_marker() == "o"]
        np.testing.assert_allclose(np.concatenate(dots), expected)
        assert [text.get_text() for text in ax.texts] == ["data", "copies"]


def simulate(kind, is_changed, rng):
    """Give noise with a steeper spectrum, or a sawtooth with its spectrum unchanged."""
    n = 4000
    if kind == "spectrum":
        pole = rng.normal(0.8 if is_changed else 0.5, 0.02)
        return signal.lfilter([1], [1, -pole], rng.normal(size=n))
    wave = signal.sawtooth(np.cumsum(rng.normal(0.3, 0.05, n)))
    wave += 0.05 * rng.normal(size=n)
    turns = np.exp(2j * np.pi * rng.random(n // 2 + 1))
    return wave if is_changed else np.fft.irfft(np.fft.rfft(wave) * turns)


@pytest.mark.parametrize("in_epochs", [False, True])
@pytest.mark.parametrize(("kind", "expected"), [("spectrum", 1), ("waveform", 0)])
def test_simulated_groups(kind, expected, in_epochs):
    rng, info, results = np.random.default_rng(0), mne.create_info(1, 100, "eeg"), []
    groups = np.repeat(["control", "patient"], 6)
    for group in groups:
        x = 1e-5 * simulate(kind, group == "patient", rng)
        inst = mne.io.RawArray(x[None], info)
        if in_epochs:
            inst = mne.EpochsArray(x.reshape(-1, 1, 200), info)
        results.append(
            nl.with_surrogates(
                nl.compute_complexity, inst, 1, rng=rng, measures=["sample_entropy"]
            )
        )
    study = nl.concatenate_results(results, pd.DataFrame({"group": groups}))
    share = nl.stats.compare_groups(study, "group").summary()["spectrum_share"].item()
    assert share == pytest.approx(expected, abs=0.15)


def test_conditions():
    rng, info, results = np.random.default_rng(0), mne.create_info(1, 100, "eeg"), []
    for _ in range(8):
        x = 1e-5 * np.concatenate([simulate("spectrum", k, rng) for k in (0, 1)])
        raw = mne.io.RawArray(x[None], info)
        raw.set_annotations(mne.Annotations([0, 40], 40, ["rest", "task"]))

        def compute(inst):
            return nl.by_condition(
                nl.compute_complexity,
                inst,
                ["rest", "task"],
                measures=["sample_entropy"],
            )

        results.append(nl.with_surrogates(compute, raw, 1, rng=rng))
    test = nl.stats.compare_groups(nl.concatenate_results(results), "condition")
    assert test.summary()["spectrum_share"].item() == pytest.approx(1, abs=0.15)
