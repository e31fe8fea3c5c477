import mne
import numpy as np
import xarray as xr
from matplotlib.text import Text
from scipy.signal import lfilter

import mne_nonlin as nl

NAMES = ["F3", "F4", "C3", "C4", "P3", "P4"]


def make_raw(data, sfreq=250.0, names=None, **options):
    data = np.atleast_2d(data)
    info = mne.create_info(names or len(data), sfreq, "eeg")
    raw = mne.io.RawArray(data, info, **options)
    return nl.set_standard_montage(raw) if names else raw


def coloured(shape, seed=0, pole=0.6):
    return lfilter([1], [1, -pole], np.random.default_rng(seed).standard_normal(shape))


def noise_raw(seconds=20, seed=0, sfreq=250.0, **options):
    return make_raw(
        1e-5 * coloured((6, int(seconds * sfreq)), seed), sfreq, NAMES, **options
    )


def map_result(info, values):
    """A result with chosen values, one for each channel."""
    result = nl.compute_band_power(
        mne.io.RawArray(coloured((info["nchan"], 500)), info), bands={"a": (1, 9)}
    )
    result._data["power"][0, :, 0] = values
    return result


def whole_head_info():
    """Triplets of a magnetometer and two planar gradiometers on a symmetric helmet."""
    places = [
        0.11 * np.array([np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)])
        for t in (0.5, 1.0, 1.5)
        for p in (np.arange(8) + 0.5) * np.pi / 4
    ]
    names = [f"MEG{k:02d}{j}" for k in range(len(places)) for j in range(3)]
    info = mne.create_info(names, 250.0, ["mag", "grad", "grad"] * len(places))
    for row, ch in enumerate(info["chs"]):
        ch["loc"][:3] = places[row // 3]
        swapped = places[row // 3][0] > 0  # so that channel order cannot pair them
        ch["loc"][3:6] = np.eye(3)[1 + (row % 3 + swapped) % 2]
    return info


def figure_text(fig):
    fig.canvas.draw()
    return " ".join(t.get_text() for t in fig.findobj(Text))


def make_study(values, info=None, **columns):
    """A stack with chosen values over (recording, channel, band)."""
    values = np.atleast_3d(values)
    info = info or noise_raw(1).pick(NAMES[: values.shape[1]]).info
    coords = {
        "channel": info.ch_names,
        "band": [f"b{k}" for k in range(values.shape[2])],
    }
    coords |= {"recording": np.arange(len(values))}
    coords |= {
        name: ("recording", np.array(column)) for name, column in columns.items()
    }
    power = (
        ("recording", "channel", "band"),
        values,
        {"long_name": "Power", "units": "V"},
    )
    return nl.BandPower(info, xr.Dataset({"power": power}, coords), {})


def reversible(kind, shape, seed=0):
    x = coloured(shape, seed, 0.85)
    if kind == "bursty":
        return x * np.exp(coloured(shape, seed + 1, 0.99) / 8)
    return {"gaussian": x, "quantised": np.round(2 * x), "skewed": np.exp(x / 2)}[kind]
