"""A learner's copies of the lessons: handing them out, and replacing those that are old.

A lesson's `place` is its path within the course, such as papers/NAME.ipynb. Its copy has the
same place within the learner's folder.
"""

import json
import os
import re
from pathlib import Path

EARLIER = "earlier-versions"
# We search a copy's metadata with patterns, and do not parse it, since it may be damaged.
VERSION_MARK = re.compile(rb'"fomlab":\s*\{[^{}]*"version":\s*(\d+)')
NO_SOLUTIONS_MARK = re.compile(rb'"worked":\s*false')


def lessons_folder() -> Path:
    """The course: inside the package when installed from a wheel, beside it in a clone."""
    package = Path(__file__).parents[1]
    if (package / "lessons").is_dir():
        return package / "lessons"
    return package.parent / "lessons"


def _places() -> list[Path]:
    """The place of every notebook of the course."""
    course = lessons_folder()
    places = (lesson.relative_to(course) for lesson in sorted(course.rglob("*.ipynb")))
    return [place for place in places if ".ipynb_checkpoints" not in place.parts]


def version(notebook: bytes) -> int:
    """The version in a notebook's metadata. Version 1 had no mark."""
    mark = VERSION_MARK.search(notebook)
    return int(mark[1]) if mark else 1


def _handout(place: Path, solutions: bool) -> bytes:
    """The content of a new copy, with or without its worked solutions."""
    original = (lessons_folder() / place).read_bytes()
    if solutions:
        return original
    notebook = json.loads(original)
    notebook["cells"] = [
        cell for cell in notebook["cells"] if "solution" not in cell["metadata"].get("tags", ())
    ]
    notebook["metadata"]["fomlab"]["worked"] = False  # so that `update` leaves them out too
    return json.dumps(notebook, indent=1, ensure_ascii=False).encode()


def _create(target: Path, data: bytes) -> None:
    """Write a new file whole, or not at all."""
    target.parent.mkdir(parents=True, exist_ok=True)
    file = target.open("xb")  # "x" refuses a file that appeared since the caller looked
    try:
        with file:
            file.write(data)
    except BaseException:
        target.unlink()  # half a lesson would pass for the learner's own next time
        raise


def copy_lessons(folder: Path, solutions: bool = True) -> list[Path]:
    """Copy in the lessons that `folder` lacks, and return their places.

    Whatever is there already stays as it is, even a broken link.
    """
    missing = [place for place in _places() if not os.path.lexists(folder / place)]
    for place in missing:
        _create(folder / place, _handout(place, solutions))
    return missing


def _is_outdated(copy: Path, original: Path) -> bool:
    if not copy.is_file() or copy.is_symlink() or not os.access(copy, os.R_OK):
        return False
    return version(copy.read_bytes()) < version(original.read_bytes())


def outdated(folder: Path) -> list[Path]:
    """The places of the copies of which the course has a newer version. A link is no copy."""
    course = lessons_folder()
    return [place for place in _places() if _is_outdated(folder / place, course / place)]


def _archive_path(folder: Path, place: Path, old_version: int) -> Path:
    """Where to keep an old copy: under version-1, say, or if that is taken, version-1-2."""
    path = folder / EARLIER / f"version-{old_version}" / place
    attempt = 1
    while os.path.lexists(path):
        attempt += 1
        path = folder / EARLIER / f"version-{old_version}-{attempt}" / place
    return path


def update(folder: Path, solutions: bool = True) -> list[Path]:
    """Move each outdated copy among the earlier versions, and put the new one in its place.

    Return those places. The move is one rename, so whenever this stops, the learner's copy is
    whole in one folder or the other.
    """
    places = outdated(folder)
    for place in places:
        copy = folder / place
        old = copy.read_bytes()
        had_solutions = not NO_SOLUTIONS_MARK.search(old)
        new = _handout(place, solutions and had_solutions)
        archived = _archive_path(folder, place, version(old))
        archived.parent.mkdir(parents=True, exist_ok=True)
        copy.rename(archived)
        _create(copy, new)
    return places
