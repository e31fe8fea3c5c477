"""A new reference equals MNE's, or is refused with the reason."""

import mne
import numpy as np
import pytest
from helpers import coloured, write_edf
from numpy.testing import assert_allclose

import mne_nonlin as nl

CAP = "F3 F4 C3 Cz C4 P3 P4 M1 M2".split()


def record(names=CAP, kinds="eeg"):
    data = 1e-5 * coloured((len(names), 2000))
    return mne.io.RawArray(data, mne.create_info(names, 250.0, kinds))


def assert_equals_mne(inst, reference, **options):
    found = nl.prepare(inst, eeg_reference=reference)
    expected = inst.copy().set_eeg_reference(reference, **options)
    assert_allclose(found.get_data(), expected.get_data(), atol=1e-14)
    assert not set(found.info["bads"]) - set(inst.info["bads"])


@pytest.mark.parametrize("as_epochs", [False, True])
@pytest.mark.parametrize("own", ["Cz", "M1", "P4"])
@pytest.mark.parametrize("reference", ["average", ["M1", "M2"], ["Cz", "P3", "P4"]])
def test_the_recordings_own_reference_is_no_dead_lead(own, reference, as_epochs):
    inst = record().set_eeg_reference([own])
    if as_epochs:
        inst = mne.make_fixed_length_epochs(inst, 2.0, preload=True)
    assert_equals_mne(inst, reference)


def test_it_is_known_in_a_file_that_does_not_say_so(tmp_path):
    data = record().set_eeg_reference(["Cz"]).get_data()
    path = write_edf(tmp_path / "a.edf", [(n, x, 250) for n, x in zip(CAP, data)])
    with pytest.warns(RuntimeWarning, match="Cz is zero.*own reference"):
        assert_equals_mne(nl.read_recording(path), "average")


@pytest.mark.parametrize("second", ["average", ["M1", "M2"]])
def test_two_references_in_a_row_give_the_second(second):
    first = nl.prepare(record(), eeg_reference="M1")
    found = nl.prepare(first, eeg_reference=second)
    assert first.info["bads"] == ["M1"] and not found.info["bads"]
    expected = record().set_eeg_reference(second).get_data()
    assert_allclose(found.get_data(), expected, atol=1e-14)


def test_it_outlasts_resampling_and_a_projector(tmp_path):
    raw = record().set_eeg_reference(["Cz"])
    epochs = mne.make_fixed_length_epochs(raw, 2.0, preload=True)
    found = nl.prepare(epochs, eeg_reference="average", resample=125)
    assert np.isfinite(found.get_data()).all() and not found.info["bads"]
    raw.set_eeg_reference(projection=True).save(tmp_path / "a_raw.fif", fmt="double")
    with pytest.warns(RuntimeWarning, match="Applied|own reference"):
        found = nl.read_recording(tmp_path / "a_raw.fif")
    assert_allclose(found.get_data(), raw.apply_proj().get_data(), atol=1e-11)


@pytest.mark.parametrize(("lead", "value"), [("P4", 0), ("Cz", 3e-3), ("Cz", np.nan)])
def test_a_dead_lead_is_no_reference(lead, value):
    raw = record()
    raw[lead, :] = value
    with pytest.warns(RuntimeWarning, match=f"{lead}.*Marked as bad"):
        nl.prepare(raw, eeg_reference="average")
    with pytest.raises(ValueError, match=f"{lead} is flat or NaN throughout"):
        nl.prepare(raw, eeg_reference=[lead, "M2"])


@pytest.mark.parametrize("reference", ["average", ["T3", "T4"], ["Cz", "Pz"]])
def test_real_eeg_against_cz_equals_mne(read_rest, reference):
    raw = read_rest(0)
    assert_equals_mne(raw.copy().set_eeg_reference(["Cz"]), reference)
    found = nl.prepare(nl.prepare(raw, eeg_reference="Cz"), eeg_reference=reference)
    assert_allclose(
        found.get_data(), raw.set_eeg_reference(reference)[:][0], atol=1e-14
    )


def test_rest_equals_mnes_recipe():
    raw = nl.simulation.simulate_eeg(4, rng=0)
    sphere = mne.make_sphere_model("auto", "auto", raw.info, verbose="error")
    sources = mne.setup_volume_source_space(sphere=sphere, exclude=30.0, pos=15.0)
    for ch in raw.info["chs"]:
        ch["loc"][3:6] = 0
    raw.set_montage(raw.get_montage())
    forward = mne.make_forward_solution(raw.info, None, sources, sphere)
    found = nl.prepare(raw, eeg_reference="rest").get_data()
    average = raw.copy().set_eeg_reference().get_data()
    expected = raw.set_eeg_reference("REST", forward=forward).get_data()
    assert np.std(found - expected) < 0.02 * np.std(average - expected)
    with pytest.raises(ValueError, match="REST needs.*positions"):
        nl.prepare(record(), eeg_reference="REST")


def test_implanted_contacts_have_an_average_for_each_type():
    names = [f"{shaft}{k}" for shaft in ("G", "LH") for k in (1, 2, 3)]
    raw = record(names, ["ecog"] * 3 + ["seeg"] * 3)
    parts = raw.get_data().reshape(2, 3, -1)
    found = nl.prepare(raw, eeg_reference="average").get_data().reshape(parts.shape)
    assert_allclose(found, parts - parts.mean(axis=1, keepdims=True), atol=1e-14)
    raw.set_channel_types(dict.fromkeys(names[:3], "eeg"))
    with pytest.warns(RuntimeWarning, match="'seeg' leads keep their old reference"):
        assert_equals_mne(raw, "average")


@pytest.mark.parametrize("form", ["{}-{}", "EEG {}:{}", "{}{}", "{}/{}", "{} {}"])
def test_opposite_mastoids_are_remembered_after_renaming_and_saving(tmp_path, form):
    ends = zip("F3 F4 C3 C4".split(), ["M2", "M1"] * 2)
    record([form.format(*pair) for pair in ends]).save(tmp_path / "a_raw.fif")
    nl.read_recording(tmp_path / "a_raw.fif").save(tmp_path / "b_raw.fif")
    for name in ("a_raw.fif", "b_raw.fif"):
        raw = mne.io.read_raw(tmp_path / name, preload=True)
        with pytest.raises(ValueError, match="no common reference.*M2 .*M1 "):
            nl.prepare(raw, eeg_reference="average")
    assert_equals_mne(raw.pick(["F3", "C3"]), "average")


@pytest.mark.parametrize(
    ("names", "kind"),
    [
        (["Fp1-F3", "F3-C3", "Fp2-F4"], "eeg"),
        (["F3", "F4", "Cz", "F7-F8"], "eeg"),
        (["LH1-LH2", "LH2-LH3"], "seeg"),
    ],
)
def test_bipolar_leads_are_refused(names, kind):
    with pytest.raises(ValueError, match=f"{names[-1]} are bipolar"):
        nl.prepare(record(names, kind), eeg_reference="average")


@pytest.mark.parametrize("form", ["{}-CPz", "EEG {}-A1", "{}-REF", "{}_1"])
def test_labels_with_one_reference_are_accepted(form):
    assert_equals_mne(record([form.format(name) for name in CAP[:7]]), "average")


def test_what_has_no_reference_to_change_is_refused():
    raw = nl.simulation.simulate_eeg(4, rng=0)
    for inst, match in [
        (mne.set_bipolar_reference(raw, "F3", "F4", ch_name="across"), "bipolar"),
        (mne.preprocessing.compute_current_source_density(raw), "CSD"),
        (raw.copy().pick("Cz"), "nothing of it"),
    ]:
        with pytest.raises(ValueError, match=match):
            nl.prepare(inst, eeg_reference="average")


def test_a_belt_with_the_type_of_eeg_is_named():
    raw = record([*CAP, "Thorax"])
    with pytest.warns(RuntimeWarning, match="Thorax.*enter the new reference"):
        assert_equals_mne(raw, "average")
    with pytest.warns(RuntimeWarning, match="Thorax.*analysed as EEG"):
        nl.compute_band_power(raw)


@pytest.mark.parametrize(
    ("reference", "pairs"), [(["M1", "M2"], "F4 C4 P4"), ("average", "F4 C4 P4 M2")]
)
def test_linked_references_are_no_pair_whoever_linked_them(reference, pairs):
    raw = record()
    for inst in (
        nl.prepare(raw, eeg_reference=reference),
        raw.set_eeg_reference(reference),
    ):
        power = nl.compute_band_power(inst)
        assert power.ch_names == CAP and not inst.info["bads"]
        for result in (power, nl.concatenate_results([power, power])):
            assert nl.interhemispheric_asymmetry(result).ch_names == pairs.split()
