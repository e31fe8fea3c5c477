"""Numbers in sentences."""

from typing import Any

from ..sensors._geometry import rows_by_type

LEVEL = 0.05
_TYPES = {"mag": "Magnetometers", "grad": "Gradiometers"}


def with_interval(result: Any, name: str) -> str:
    value, low, high = (
        float(result.get_data(name + ending)) for ending in ("", "_low", "_high")
    )
    units = result.to_xarray()[name].attrs["units"]
    return f"{value:+.2g} {units} (95 % interval {low:+.2g} to {high:+.2g})"


def say_p(value: Any) -> str:
    return "p < 0.001" if value < 0.001 else f"p = {float(value):.2g}"


def split_by_type(result: Any) -> list[tuple[str, Any]]:
    """Give each sensor type's part, with the words that open its sentences."""
    if len(types := rows_by_type(result.info)) == 1:
        return [("", result)]
    return [
        (f"{_TYPES.get(kind, kind.upper())}: ", result.copy().pick(rows))
        for kind, rows in types.items()
    ]
