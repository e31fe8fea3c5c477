"""Array kernels: NumPy arrays in, NumPy arrays out, times in samples."""

import lazy_loader as _lazy

__getattr__, __dir__, __all__ = _lazy.attach_stub(__name__, __file__)
