"""What a container says of its variables, so that shared code need not guess."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import mne

from ..sensors._sources import is_source_space

_LEAKAGE = (
    "Source estimates leak: one strong source shows at many others, even far away, so "
    "a finding's extent is not that of its cause."
)


@dataclass(frozen=True, kw_only=True)
class Traits:
    """How plots, means, statistics and pages must treat one variable of a result.

    A container lists them by variable in its class attribute ``traits``. They are not
    saved, and a mean or an asymmetry inherits them from its origin. A subclass changes
    only those that it names.

    Attributes
    ----------
    is_main : bool
        It is drawn and tested where no variable is named, if it has any value.
    is_signed : bool
        Its sign matters, so plots show zero and maps diverge from it.
    is_tested : bool
        ``p_corrected`` says whether it is beyond chance.
    is_test : bool
        It is a test or an interval of one recording, which no mean keeps.
    is_angle : bool
        It cannot be averaged or subtracted.
    is_debiased : bool
        By chance its mean is zero but its median is not, so people are compared by t.
    is_joint : bool
        Each value depends on all channels, so everyone must have the same ones.
    has_interval : bool
        ``NAME_se``, ``NAME_low`` and ``NAME_high`` belong to it.
    has_floor : bool
        Chance alone makes it positive, the more so the shorter the recording.
    follows_length : bool
        It changes with the length of a segment.
    follows_spectrum : bool
        Signals that differ only in their spectrum differ in it.
    follows_rate : bool
        It changes with the sampling rate, even where the filters are the same.
    follows_evoked : bool
        An evoked response alone gives a finding.
    follows_polarity : bool
        Its sign turns with the signal's, so it depends on the reference or the dipole.
    has_own_reference : bool
        The analysis re-references the EEG itself, so a recording's own does not matter.
    follows_background : bool
        It falls as Gaussian background activity rises, which surrogates do not show.
    biased_form : str
        The positive variable of which this is the debiased form. Ratios take that one.
    title : str
        Its name in tables and sentences, if not its ``long_name``.
    definition : str
        The sentence that defines it in a methods paragraph.
    directions : tuple of str
        What a negative and a positive value mean, as in ``("the left is higher", "the
        right is higher")``. A stack then tests its mean against zero.
    caution : str
        What to tell whoever compares it between people.
    caveat : str
        What else can cause a finding, unseen. It stands beside each, and is no warning.

    Examples
    --------
    >>> import mne_nonlin as nl
    >>> class Lead(nl.Result):
    ...     traits = {"lead": nl.Traits(is_main=True, is_signed=True)}
    """

    is_main: bool = False
    is_signed: bool = False
    is_tested: bool = False
    is_test: bool = False
    is_angle: bool = False
    is_debiased: bool = False
    is_joint: bool = False
    has_interval: bool = False
    has_floor: bool = False
    follows_length: bool = False
    follows_spectrum: bool = False
    follows_rate: bool = False
    follows_evoked: bool = False
    follows_polarity: bool = False
    has_own_reference: bool = False
    follows_background: bool = False
    biased_form: str = ""
    title: str = ""
    definition: str = ""
    directions: tuple[str, ...] = ()
    caution: str = ""
    caveat: str = ""

    def __new__(cls, **given: Any) -> Self:
        traits = super().__new__(cls)
        vars(traits)["_given"] = given  # as opposed to the defaults
        return traits


def refine_traits(
    inherited: dict[str, Traits], declared: dict[str, Traits]
) -> dict[str, Traits]:
    """Change only the traits that were named, and keep the inherited rest."""
    refined = inherited | declared
    for name in inherited.keys() & declared.keys():
        given = vars(inherited[name])["_given"] | vars(declared[name])["_given"]
        refined[name] = Traits(**given)
    return refined


PLAIN, SIGNED, TEST = Traits(), Traits(is_signed=True), Traits(is_test=True)
SPECTRAL = Traits(follows_spectrum=True)
# Of a measure that takes a segment sample by sample, as most nonlinear ones do.
SAMPLED = Traits(follows_length=True, follows_spectrum=True, follows_rate=True)


def note_background(traits: Traits) -> str:
    """Give the sentence that belongs beside a difference in this variable, if any."""
    if not traits.follows_background:
        return ""
    return "Background activity alone can cause this, so compare the spectra."


def list_caveats(info: mne.Info, traits: Iterable[Traits]) -> list[str]:
    """Give the sentences that belong beside a finding in these variables."""
    caveats = [*dict.fromkeys(one.caveat for one in traits if one.caveat)]
    return [*caveats, _LEAKAGE] if is_source_space(info) else caveats
