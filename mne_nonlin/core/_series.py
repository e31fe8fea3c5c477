"""One definition of a measure, for one series or for many."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._checks import check_signal


def over_series(measure: Callable[..., np.ndarray]) -> Callable[..., Any]:
    """Let a measure of sound (series, time) rows take any array with time last.

    One series gives a number. Callers whose rows are known to be finite and contiguous
    skip the check by calling ``measure.__wrapped__``.
    """

    @wraps(measure)
    def checked(x: ArrayLike, *args: Any, **options: Any) -> Any:
        array = check_signal(x, None)
        found = measure(array.reshape(-1, array.shape[-1]), *args, **options)
        return found.reshape(array.shape[:-1] + found.shape[1:])[()]

    return checked
