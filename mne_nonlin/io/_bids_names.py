"""What a BIDS name says, and which sidecars belong to it."""

import os
from pathlib import Path
from typing import NamedTuple

DATATYPES = ("meg", "eeg", "ieeg")
ENTITIES = {
    "sub": "subject",
    "ses": "session",
    "task": "task",
    "acq": "acquisition",
    "run": "run",
    "proc": "processing",
    "rec": "reconstruction",
    "desc": "description",
}


def parse_name(path: Path) -> tuple[dict[str, str], str]:
    """Give a name's entities and its suffix."""
    *pairs, suffix = path.name.split(".")[0].split("_")
    split = (pair.partition("-") for pair in pairs)
    return {ENTITIES.get(key, key): value for key, _, value in split}, suffix


def applies_to(path: Path, recording: Path) -> bool:
    """Tell whether a file names no entity that the recording's name lacks."""
    entities = parse_name(path)[0]
    for free in ("split", "space"):
        entities.pop(free, None)
    return entities.items() <= parse_name(recording)[0].items()


class BidsFile(NamedTuple):
    """A recording with a BIDS name, and the folders that may hold its sidecars."""

    path: Path
    folders: list[Path]  # from the root down

    @property
    def datatype(self) -> str:
        return parse_name(self.path)[1]

    def list_sidecars(self, ending: str) -> list[Path]:
        """Give the files that the recording inherits from, the most specific last."""
        found: list[Path] = []
        for folder in self.folders:
            paths = [*folder.glob(ending), *sorted(folder.glob(f"[!.]*_{ending}"))]
            paths = [path for path in paths if applies_to(path, self.path)]
            found += sorted(paths, key=lambda path: len(parse_name(path)[0]))
        return found


def find_bids_file(path: Path, root: Path | None = None) -> BidsFile | None:
    """Find the BIDS recording that a file is, lies in, or is a link to."""
    named = Path(os.path.abspath(path))
    candidates = [
        candidate
        for file in (named, named.resolve())
        for candidate in (file, file.parent)  # a 4D recording is a folder
        if candidate.name.startswith("sub-") and parse_name(candidate)[1] in DATATYPES
    ]
    for candidate in candidates:
        subject = candidate.name.partition("_")[0]
        above = list(candidate.parents)
        tops = [folder.parent for folder in above[:3] if folder.name == subject]
        if root is not None and (given := Path(os.path.abspath(root))) in above:
            tops = [given]
        if tops:
            return BidsFile(candidate, above[above.index(tops[0]) :: -1])
    # A recording that was copied out of its dataset has only what lies beside it.
    return BidsFile(candidates[0], [candidates[0].parent]) if candidates else None
