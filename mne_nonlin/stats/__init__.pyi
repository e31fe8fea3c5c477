from ._association import correlate, midpoint_cut
from ._compare import compare_groups
from ._containers import GroupTest, MixedModel
from ._mixed import mixed_model

__all__ = [
    "GroupTest",
    "MixedModel",
    "compare_groups",
    "correlate",
    "midpoint_cut",
    "mixed_model",
]
