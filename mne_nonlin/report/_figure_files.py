"""The folder into which a page's figures are also written, for print."""

import hashlib
import json
import re
from dataclasses import dataclass
from pathlib import Path

from .._checks import check_choice, join_names
from .._files import PathLike, atomic_write, check_writable, digest_file
from .._messages import warn

FORMATS = ("svg", "pdf")
_NUMBERED = re.compile(rf"\d{{2,3}}_[a-z0-9_]+\.({'|'.join(FORMATS)})")


@dataclass(frozen=True)
class FigureFiles:
    """Where a page's figures go, and in which format."""

    folder: Path
    format: str

    @classmethod
    def check(cls, folder: PathLike | None, format: str) -> "FigureFiles | None":
        check_choice(format, "The figures' format", FORMATS)
        if folder is None:
            return None
        if (path := Path(folder).expanduser()).is_file():
            raise ValueError(f"{path} is a file: name a folder for the figures.")
        check_writable(path)
        return cls(path, format)

    def _list_numbered(self) -> list[Path]:
        paths = sorted(self.folder.glob("*"))
        return [path for path in paths if _NUMBERED.fullmatch(path.name)]

    def list_existing(self) -> list[Path]:
        """List the files that new figures might replace."""
        return [p for p in self._list_numbered() if p.suffix == f".{self.format}"]

    def write(self, figures: dict[str, bytes], page: Path) -> None:
        """Write a page's figures, and remove its earlier ones if nobody edited them."""
        self.folder.mkdir(parents=True, exist_ok=True)
        page_code = hashlib.sha256(bytes(page.resolve())).hexdigest()[:10]
        record = self.folder / f".mne-nonlin-{page_code}.json"
        try:
            earlier = dict(json.loads(record.read_text("utf-8")))
        except (OSError, TypeError, ValueError):
            earlier = {}
        written = {}
        for name, content in figures.items():
            with atomic_write(path := self.folder / f"{name}.{self.format}") as scratch:
                scratch.write_bytes(content)
            written[path.name] = digest_file(path)
        kept = []
        for path in (p for p in self._list_numbered() if p.name not in written):
            if path.name in earlier and earlier[path.name] == digest_file(path):
                path.unlink()
            else:
                kept.append(path.name)
        with atomic_write(record) as scratch:
            scratch.write_text(json.dumps(written), "utf-8")
        if kept:
            warn(
                f"{self.folder} also holds older figures that are not of this page: "
                f"{join_names(kept, 5)}. They were kept, as they may be yours. Move "
                "them away, so that they are not taken for new ones."
            )
