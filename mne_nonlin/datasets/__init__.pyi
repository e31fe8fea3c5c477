from ._eegmat import fetch_eegmat
from ._example import read_example_eeg

__all__ = ["fetch_eegmat", "read_example_eeg"]
