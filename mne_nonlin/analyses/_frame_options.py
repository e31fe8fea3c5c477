"""The commands' choice between a whole recording, its windows and its conditions."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any

from .._checks import check_positive
from ..result._base import Result
from ..segments._conditions import BY_EVENT
from ._frames import by_condition, over_time


@dataclass(frozen=True)
class Frame:
    """The arguments of ``over_time`` or ``by_condition``. It is false with neither."""

    window: float | None = None
    step: float | None = None
    by_condition: Any = None  # True, or the ``by`` of the function of that name
    subtract_evoked: bool | None = None

    def __post_init__(self) -> None:
        for name in self.given().keys() & {"window", "step"}:
            check_positive(getattr(self, name), name)
        if self.step is not None and self.window is None:
            raise ValueError("A step needs a window: give its length in seconds too.")
        if self.subtract_evoked and not self:
            raise ValueError(
                "Subtracting the evoked response needs windows or conditions."
            )

    def __bool__(self) -> bool:
        return self.window is not None or self.has_conditions

    @property
    def has_conditions(self) -> bool:
        return "by_condition" in self.given()

    def given(self) -> dict[str, Any]:
        items = asdict(self).items()
        return {name: v for name, v in items if v is not None and v is not False}

    def run(self, compute: Callable[..., Result], inst: Any, **params: Any) -> Result:
        by = BY_EVENT if self.by_condition is True else self.given().get("by_condition")
        params["subtract_evoked"] = self.subtract_evoked
        if self.window is None:
            return by_condition(compute, inst, by, **params)
        return over_time(compute, inst, self.window, self.step, by=by, **params)
