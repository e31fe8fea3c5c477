"""What passes for a group difference gets a warning, or a sentence beside it."""

import mne
import numpy as np
import pytest

import mne_nonlin as nl

NAMES = ["F3", "F4", "C3", "C4"]
GROUPS = {"group": ["a"] * 3 + ["b"] * 3}


def make_raw(seed, seconds=10, sfreq=125.0):
    data = np.random.default_rng(seed).standard_normal((4, int(seconds * sfreq)))
    return mne.io.RawArray(1e-5 * data, mne.create_info(NAMES, sfreq, "eeg"))


def stack(compute, change=lambda raw: raw, **second):
    raws = [make_raw(k) if k < 3 else change(make_raw(k, **second)) for k in range(6)]
    return nl.concatenate_results(map(compute, raws), GROUPS)


def compare(study):
    """Warnings are errors here, so a bare call asserts silence."""
    return nl.stats.compare_groups(study, "group", test="ttest")


def entropy(inst, **options):
    return nl.compute_permutation_entropy(inst, delays=0.024, **options)


def spread(raw):
    return nl.compute_measure(raw, np.std)


def high_pass(raw):
    return raw.filter(2, None)


def rereference(raw):
    return raw.set_eeg_reference()


def test_unequal_lengths_warn_unless_the_segments_are_equal():
    with pytest.warns(RuntimeWarning, match="10 to 30 s.*same.*segment_duration"):
        compare(stack(entropy, seconds=30))
    compare(stack(entropy))
    compare(stack(lambda raw: entropy(raw, segment_duration=5), seconds=30))


@pytest.mark.parametrize("frame", [lambda f, x, **kw: f(x, **kw), nl.by_condition])
def test_the_number_of_epochs_counts_only_if_they_are_pooled(frame):
    def make(pool):
        def compute(raw):
            epochs = mne.make_fixed_length_epochs(raw, 2, preload=True)
            return frame(entropy, epochs, pool_epochs=pool, subtract_evoked=False)

        return stack(compute, seconds=30)

    compare(make(False))
    with pytest.warns(RuntimeWarning, match="Pool as many epochs"):
        compare(make(True))


def test_unequal_rates_warn():
    def resample(raw):
        return raw.resample(250)

    with pytest.warns(RuntimeWarning, match="rates run from 125 to 250 Hz"):
        compare(stack(spread, resample))
    compare(stack(entropy, resample))  # its delay is in seconds


@pytest.mark.parametrize(
    "change, words",
    [(high_pass, "high-pass runs from 0 to 2 Hz"), (rereference, "in 3 of 6")],
)
def test_a_stack_remembers_the_setups_without_showing_them(change, words, tmp_path):
    stack(spread, change).save(tmp_path / "study-nl.h5")
    study = nl.read_result(tmp_path / "study-nl.h5")
    for derived in (study, nl.average_channels(study), study.sel(channel=["F3"])):
        with pytest.warns(RuntimeWarning, match=words):
            test = compare(derived)
        tables = derived.metadata, derived.to_data_frame(), derived.to_xarray().coords
        tables += test.to_data_frame(), test.summary()
        assert not [name for table in tables for name in table if name[0] == "_"]
    again = nl.concatenate_results([study.sel(recording=k) for k in range(6)], GROUPS)
    with pytest.warns(RuntimeWarning, match=words):
        compare(again)


def test_a_selection_of_like_recordings_is_silent():
    results = [spread(high_pass(make_raw(k)) if k else make_raw(k)) for k in range(7)]
    study = nl.concatenate_results(results, {"group": ["a", *GROUPS["group"]]})
    compare(study.sel(recording=[1, 2, 3, 4, 5, 6]))


def test_a_slow_high_pass_does_not_bear_on_a_debiased_rate():
    def make(compute, edge):
        return stack(compute, lambda raw: raw.filter(edge, None))

    def rate(raw):
        return nl.compute_irreversibility(raw, delays=0.024, rng=0)

    compare(make(rate, 0.5))
    for compute, edge in (rate, 1), (spread, 0.5):
        with pytest.warns(RuntimeWarning, match=f"high-pass runs from 0 to {edge} Hz"):
            compare(make(compute, edge))


def test_a_band_that_every_filter_passes_is_silent():
    def make(band):
        return stack(
            lambda raw: nl.compute_signed_network(raw, bands={"one": band}), high_pass
        )

    compare(make((8, 13)))
    with pytest.warns(RuntimeWarning, match="high-pass runs from 0 to 2 Hz"):
        compare(make((1, 13)))


@pytest.mark.parametrize(
    "compute, words",
    [
        (nl.compute_transfer_entropy, "EEG reference and the sampling rate"),
        (
            lambda raw: nl.compute_joint_irreversibility(raw, n_components=3, rng=0),
            "slow waves or sensor noise",
        ),
        (
            lambda raw: nl.compute_envelope_dfa(raw, bands={"alpha": (8, 13)}),
            "weaker rhythm",
        ),
    ],
)
def test_what_cannot_be_seen_stands_beside_the_finding(compute, words):
    results = [compute(make_raw(k, 120)) for k in range(6)]
    study = nl.concatenate_results(results, GROUPS)
    for result in (results[0], study, compare(study)):
        assert result.describe().count(words) == 1


def test_leakage_stands_beside_findings_in_sources_only():
    data = make_raw(0).get_data()
    stc = mne.SourceEstimate(data, [np.arange(2), np.arange(2)], 0, 1 / 125, "sample")
    assert "leak" in spread(stc).describe()
    assert "leak" not in spread(make_raw(0)).describe()
