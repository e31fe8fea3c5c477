"""Nonlinear analysis of MEG and EEG for MNE-Python."""

import lazy_loader as _lazy

__version__ = "0.3.0"

__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
