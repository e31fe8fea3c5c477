"""Numbers, lists and parameters in sentences."""

from collections import Counter
from typing import Any

import numpy as np

LEVEL = 0.05
_KINDS = {"mag": "MEG", "grad": "planar MEG", "dipole": "source", "stim": "trigger"}
_KINDS |= {"misc": "miscellaneous", "ref_meg": "MEG reference"}
_SHOWN_UNITS = {"V": (1e6, "µV"), "T": (1e15, "fT"), "T/m": (1e13, "fT/cm")}
_SHOWN_UNITS |= {"(V)²": (1e12, "µV²"), "(T)²": (1e30, "fT²"), "V/s": (1e6, "µV/s")}
_MOST_LISTED = 6
_SMALLEST_WRITTEN = 1e-7
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def say_number(value: Any, digits: int = 3, signed: bool = False) -> str:
    """Write a number to some significant digits, as people do: with no exponent."""
    value = float(value) + 0.0  # no minus on a zero
    if not np.isfinite(value):
        return {np.inf: "infinity", -np.inf: "-infinity"}.get(value, "unknown")
    if 0 < abs(value) < _SMALLEST_WRITTEN or abs(value) >= 1e15:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        power = str(int(exponent)).translate(_RAISED)
        return f"{say_number(mantissa, digits, signed)} × 10{power}"
    digits = max(digits, len(f"{abs(value):.0f}"))
    return np.format_float_positional(
        value, digits, fractional=False, trim="-", sign=signed and value != 0
    )


def _say_end(end: float, largest: float, digits: int, signed: bool) -> str:
    """Write an interval's end, with no more decimals than the larger end is due."""
    text = say_number(end, digits, signed)
    if not _SMALLEST_WRITTEN <= largest < np.inf:
        return text
    decimals = max(1, digits - 1 - int(np.floor(np.log10(largest))))
    if len(text.partition(".")[2]) <= decimals and "×" not in text:
        return text
    rounded = f"{end:{'+' if signed else '-'}.{decimals}f}"
    # Its sign tells whether the interval includes zero, so it must not round to that.
    return rounded if float(rounded) else say_number(end, 1, signed)


def say_interval(low: Any, high: Any, digits: int = 2, signed: bool = False) -> str:
    """Write a 95 % interval, with more digits if rounding would blur its ends."""
    largest = max(abs(float(low)), abs(float(high)))
    for shown in range(digits, digits + 4):
        ends = [_say_end(float(end), largest, shown, signed) for end in (low, high)]
        last_digit = 10 ** (np.floor(np.log10(largest or 1)) + 1 - shown)
        if ends[0] != ends[1] and not abs(float(high) - float(low)) < last_digit:
            break
    return f"95 % CI {ends[0]} to {ends[1]}"


def say_p(value: Any) -> str:
    """Write a p-value, which rounding never takes across the level."""
    if value < 0.001:
        return "p < 0.001"
    digits = next((n for n in (2, 3) if float(f"{value:.{n}g}") != LEVEL), 4)
    return f"p = {say_number(value, digits)}"


def say_count(n: Any, noun: str, plural: str = "") -> str:
    """Write "1 recording" or "2 recordings"."""
    plural = plural or {"person": "people", "analysis": "analyses"}.get(
        noun, f"{noun}s"
    )
    return f"{int(n)} {noun if n == 1 else plural}"


def say_setting(name: str, value: Any) -> str:
    """Write an argument of an analysis for users of Python and of the commands."""
    return f"{name}={value!r} (--set {name}={value} in a command)"


def say_list(words: Any, conjunction: str = "and") -> str:
    *rest, last = list(words)
    return f"{', '.join(rest)} {conjunction} {last}" if rest else last


def say_ms(seconds: Any) -> str:
    """Write some times in milliseconds, and many as their range."""
    values = [say_number(1e3 * value) for value in np.ravel(seconds)]
    if len(values) > _MOST_LISTED:
        return f"{values[0]} to {values[-1]} ms in {len(values)} steps"
    return f"{say_list(values)} ms"


def say_scale(delays: Any, low: float, high: float) -> str:
    """Write the part of a time scale that the delays cover, if any."""
    low, high = max(low, min(delays)), min(high, max(delays))
    return (
        f"{say_number(1e3 * low)} to {say_number(1e3 * high)} ms" if low <= high else ""
    )


def say_ranges(ranges: dict[str, Any], unit: str) -> str:
    return say_list(
        f"{name} ({a:g} to {b:g} {unit})" for name, (a, b) in ranges.items()
    )


def say_value(value: Any) -> str:
    """Write a parameter without any of Python's brackets."""
    if isinstance(value, dict):
        is_nested = any(isinstance(item, dict | list) for item in value.values())
        colon, comma = (": ", "; ") if is_nested else (" ", ", ")
        said = ((key.replace("_", " "), say_value(item)) for key, item in value.items())
        return comma.join(key + colon + text if text else key for key, text in said)
    if isinstance(value, list | tuple):
        if len(value) > _MOST_LISTED and isinstance(value[0], int | float):
            return f"{len(value)} values from {value[0]:.4g} to {value[-1]:.4g}"
        return ", ".join(map(say_value, value))
    if value is None or isinstance(value, bool):
        return {None: "none", True: "yes", False: "no"}[value]
    return say_number(value, 5) if isinstance(value, float) else str(value)


def say_channels(kinds: list[str]) -> str:
    counts = Counter(kinds).items()
    listed = say_list(f"{n} {_KINDS.get(kind, kind.upper())}" for kind, n in counts)
    return f"{listed} {'channel' if len(kinds) == 1 else 'channels'}"


def display_unit(unit: str) -> tuple[float, str]:
    """Give the factor and unit with which MNE would show values in this unit."""
    return _SHOWN_UNITS.get(unit, (1.0, unit))


def display_unit_of(values: Any) -> tuple[float, str]:
    return display_unit(values.attrs.get("units", ""))


def name_unit(unit: str) -> str:
    """Give the unit that is written after a number, if any."""
    shown = display_unit(unit)[1]
    return "" if shown in ("normalised", "fraction", "r") else shown


def say_amount(value: Any, unit: str, digits: int = 3) -> str:
    """Write a value with its unit."""
    number = say_number(float(value) * display_unit(unit)[0], digits)
    return f"{number} {name_unit(unit)}".strip()
