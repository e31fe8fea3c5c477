"""Labels and positions, checked against each other."""

import mne
import numpy as np
import pytest
from helpers import coloured, map_result
from numpy.testing import assert_allclose, assert_array_equal

import mne_nonlin as nl

CAP = "Fp1 Fp2 F7 F3 Fz F4 F8 T7 C3 Cz C4 T8 P7 P3 Pz P4 P8 O1 O2".split()
HALF_TURN = np.diag([-1, -1, 1])
QUARTER_TURN = np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])


def places(info):
    return np.array([ch["loc"][:3] for ch in info["chs"]])


def place(info, at):
    for ch, own in zip(info["chs"], at):
        ch["loc"][:3] = own
    return info


def cap(names=CAP, axes=((1, 0, 0), (0, 1, 0), (0, 0, 1))):
    info = nl.set_standard_montage(mne.create_info(names, 250.0, "eeg"))
    return place(info, places(info) @ np.transpose(axes))


def measure(info, **options):
    raw = mne.io.RawArray(1e-5 * coloured((info["nchan"], 500)), info)
    before = places(raw.info)
    result = nl.compute_measure(raw, np.std, segment_duration=2, **options)
    assert_array_equal(places(raw.info), before)
    return result


def image(result):
    return result.plot_topomap().axes[0].images[0].get_array()


@pytest.mark.parametrize("axes", [HALF_TURN, QUARTER_TURN, QUARTER_TURN.T])
def test_turned_axes_give_the_same_pairs_slopes_and_maps(axes):
    info = cap(axes=axes)
    before = places(info)
    assert nl.find_homologous_pairs(info) == nl.find_homologous_pairs(cap())
    assert_array_equal(places(info), before)
    true, turned = measure(cap()), measure(info)
    for asymmetry in (nl.interhemispheric_asymmetry, nl.intrahemispheric_asymmetry):
        assert_allclose(asymmetry(turned).get_data(), asymmetry(true).get_data())
    assert_allclose(image(turned), image(true))
    assert_allclose(places(turned.pick(["C4"]).info), places(cap(["C4"])))


def test_a_stack_unites_turned_and_plain_caps():
    results = [measure(cap(CAP[:-2], HALF_TURN)), measure(cap())]
    study = nl.concatenate_results(results)
    assert_allclose(places(study.info), places(cap()))


@pytest.mark.parametrize("names", [CAP, ["C3", "C4", "Cz"], ["C3", "C4"]])
def test_reading_sets_turned_axes_right(names, tmp_path):
    info = cap(names, HALF_TURN)
    mne.io.RawArray(1e-5 * coloured((len(names), 500)), info).save(
        tmp_path / "a_raw.fif"
    )
    with pytest.warns(RuntimeWarning, match="turned by 180"):
        raw = nl.read_recording(tmp_path / "a_raw.fif")
    assert_allclose(places(raw.info), places(cap(names)), atol=1e-7)


def test_one_lead_is_turned_with_the_cap_that_it_was_picked_from():
    result = measure(cap(axes=HALF_TURN), picks=["C4"])
    assert_allclose(places(result.info), places(cap(["C4"])))


def test_numbered_leads_turn_with_the_named_ones():
    info = cap(axes=HALF_TURN)
    info.rename_channels({"P3": "E1", "P4": "E2"})
    assert ("E1", "E2") in nl.find_homologous_pairs(info)


@pytest.mark.parametrize("names", [CAP, ["C3", "C4", "Cz"], ["F3", "F4", "C3", "C4"]])
def test_a_mirror_image_is_named_wherever_a_side_is_used(names):
    result = map_result(cap(names, np.diag([-1, 1, 1])), 1.0 + np.arange(len(names)))
    with pytest.warns(RuntimeWarning, match="mirror image"):
        assert ("C3", "C4") in nl.find_homologous_pairs(result.info)
    for use in (nl.intrahemispheric_asymmetry, type(result).plot_topomap):
        with pytest.warns(RuntimeWarning, match="mirror image"):
            use(result)


@pytest.mark.parametrize("swapped", [("C3", "C4"), ("O1", "O2"), ("F3", "P3")])
@pytest.mark.parametrize("axes", [np.eye(3), HALF_TURN])
def test_two_swapped_leads_are_named(swapped, axes):
    info, rows = cap(axes=axes), [CAP.index(name) for name in swapped]
    at = places(info)
    at[rows] = at[rows[::-1]]
    with pytest.warns(RuntimeWarning, match=f"of {', '.join(swapped)} contradict"):
        pairs = nl.find_homologous_pairs(place(info, at))
    assert pairs == nl.find_homologous_pairs(cap())


@pytest.mark.slow
@pytest.mark.parametrize("name", mne.channels.get_builtin_montages())
def test_standard_montages_raise_no_alarm(name):
    montage = mne.channels.make_standard_montage(name)
    # MNE's prefixed montage has a true fault: its aF3 lies at the place of aF4.
    leads = [lead for lead in montage.ch_names if lead != "aF3"]
    info = mne.create_info(leads, 250.0, "eeg").set_montage(montage)
    x = dict(zip(info.ch_names, places(info)[:, 0]))
    assert all(x[left] < x[right] for left, right in nl.find_homologous_pairs(info))


def test_a_few_leads_of_a_numbered_cap_are_not_taken_for_ten_twenty_names():
    info = mne.create_info(["C3", "C4"], 250.0, "eeg").set_montage("biosemi128")
    with pytest.raises(ValueError, match="no homologous pairs"):
        nl.find_homologous_pairs(info)


@pytest.mark.parametrize(
    ("kind", "names"),
    [("mag", ["MLC11-2908", "MRC11-2908"]), ("dipole", ["insula-lh", "insula-rh"])],
)
def test_twins_that_have_changed_sides_are_named(kind, names):
    info = place(mne.create_info(names, 250.0, kind), [[0.04, 0, 0.1], [-0.04, 0, 0.1]])
    with pytest.warns(RuntimeWarning, match="right of its twin"):
        assert nl.find_homologous_pairs(info) == [tuple(names)]


@pytest.mark.parametrize(
    ("kind", "names", "expected"),
    [
        ("mag", ["MLC11", "MLC12", "MRC12", "MRC13"], [("MLC12", "MRC12")]),
        ("seeg", ["LA1", "LH1", "RA2", "RH1"], [("LH1", "RH1")]),
    ],
)
def test_mirrored_places_do_not_pair_unlike_names(kind, names, expected):
    at = [[x, y, 0.1] for x in (-0.04, 0.04) for y in (0, 0.03)]
    info = place(mne.create_info(names, 250.0, kind), at)
    assert nl.find_homologous_pairs(info) == expected


@pytest.mark.parametrize("form", ["S{0}_D{0} {1}", "optode {0} at {1}"])
def test_optical_pairs_have_one_wavelength(form):
    channels = [(1, 760), (1, 850), (2, 850), (2, 760)]
    info = mne.create_info([form.format(*c) for c in channels], 10.0, "fnirs_od")
    for ch, (number, wavelength) in zip(info["chs"], channels):
        ch["loc"][:10] = [*[0.1 * number - 0.15, 0, 0.08] * 3, wavelength]
    assert nl.find_homologous_pairs(info) == [
        (form.format(1, light), form.format(2, light)) for light in (850, 760)
    ]


def test_curry_and_its_bdf_twin_have_the_same_sides(data_dir):
    pytest.importorskip("curryreader")
    path = data_dir / "vendor" / "curry" / "test_bdf_stim_channel Curry 8.cdt"
    twin = path.with_name("test_bdf_stim_channel.bdf")
    differences = []
    for file in (path, twin):
        raw = mne.io.read_raw(file, verbose="error").pick(["C3", "C4", "Cz"])
        between = nl.interhemispheric_asymmetry(nl.compute_measure(raw, np.std))
        assert between.ch_names == ["C4"]
        differences.append(between.get_data("difference"))
    assert_allclose(*differences, rtol=1e-3)


def test_landmarks_show_the_axes_of_a_numbered_cap():
    true = mne.create_info([f"E{k}" for k in range(1, 33)], 250.0, "eeg")
    info = true.set_montage("GSN-HydroCel-32").copy()
    place(info, places(info) @ HALF_TURN)
    for point in info["dig"]:
        point["r"] = point["r"] @ HALF_TURN
    assert nl.find_homologous_pairs(info) == nl.find_homologous_pairs(true)
    place(info, places(true))  # mended by hand, so the landmarks no longer tell
    assert nl.find_homologous_pairs(info) == nl.find_homologous_pairs(true)


def test_numbered_leads_of_a_curry_file_are_not_trusted(data_dir, tmp_path):
    pytest.importorskip("curryreader")
    for file in (data_dir / "vendor" / "curry").glob("*.cdt*"):
        content = file.read_bytes()
        if file.suffix == ".dpa":
            content = content.replace(b"\nC3", b"\nE1").replace(b"\nC4", b"\nE2")
        (tmp_path / file.name).write_bytes(content)
    with pytest.warns(RuntimeWarning, match="Left and right may be swapped"):
        nl.read_recording(next(tmp_path.glob("*.cdt")))


def test_named_contacts_pair_across_a_wider_gap_and_a_failure_says_how_wide():
    right = np.array([(0.02 + 0.005 * k, 0.0, 0.01) for k in range(4)])
    at = np.r_[right * [-1, 1, 1] + [0, 0.003, 0], right]
    names = [f"{side}H{k}" for side in "LR" for k in range(4)]
    info = place(mne.create_info(names, 500.0, "seeg"), at)
    assert nl.find_homologous_pairs(info) == list(zip(names[:4], names[4:]))
    with pytest.raises(ValueError, match="close to the mirror image"):
        nl.find_homologous_pairs(place(mne.create_info(8, 500.0, "seeg"), at))
