"""Write only the files that have changed, so that a rebuild redoes as little as it can."""

import hashlib
import shutil
from pathlib import Path


def digest(data: bytes, digits: int = 12) -> str:
    """A short name for this content. Twelve digits make a clash in one site very unlikely."""
    return hashlib.sha256(data).hexdigest()[:digits]


class Folder:
    """A folder that remembers which files are wanted in it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.wanted: set[Path] = set()

    def keep(self, name: str | Path) -> None:
        """Spare this file or folder from `prune`."""
        self.wanted.add(self.path / name)

    def save(self, name: str | Path, content: bytes | str) -> None:
        """Write a file, unless it has this content already. Sphinx goes by files' dates."""
        self.keep(name)
        file = self.path / name
        data = content.encode() if isinstance(content, str) else content
        if not file.exists() or file.read_bytes() != data:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(data)

    def prune(self, pattern: str) -> None:
        """Delete whatever matches the pattern, and was neither saved nor kept."""
        for unwanted in set(self.path.glob(pattern)) - self.wanted:
            if unwanted.is_dir():
                shutil.rmtree(unwanted)
            else:
                unwanted.unlink()
