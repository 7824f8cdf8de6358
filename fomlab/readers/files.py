"""What every reader shares: the limits, the refusal, and getting from a path to text."""

import codecs
import os
import re
import shlex
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from fomlab.support.paths import user_path
from fomlab.support.text import printable

MOST_BYTES, MOST_CELLS, MOST_NODES, MOST_PIXELS = 200_000_000, 25_000_000, 5_000_000, 50_000_000
CODE_PAGES = [
    f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950)
]
FilePath = str | os.PathLike[str]


class Refusal(ValueError):
    """What is wrong with a file, and where in it, such as "row 4"."""

    def __init__(self, cause: str, where: str = "") -> None:
        super().__init__(cause)
        self.where = where


@contextmanager
def reading(path: FilePath) -> Iterator[tuple[Path, bytes]]:
    """The file's bytes. Any refusal inside the block is reworded to begin with its name."""
    file = user_path(path)
    try:
        with file.open("rb") as stream:  # a pipe has no size, so the read is limited too
            if (
                file.stat().st_size > MOST_BYTES
                or len(data := stream.read(MOST_BYTES + 1)) > MOST_BYTES
            ):
                raise Refusal("the file is larger than the limit of 200 MB.")
        if not data:
            raise Refusal("the file is empty.")
        yield file, data
    except ValueError as error:
        where = getattr(error, "where", "")
        raise ValueError(printable(f"{file.name}{where and ', '}{where}: {error}")) from None


def option(name: str, value: object = True) -> str:
    """An option as it is written on the command line and in Python."""
    typed = "" if value is True else " " + shlex.quote(str(value))
    return f"--{name.replace('_', '-')}{typed} ({name}={value!r} in Python)"


def letters(column: int) -> str:
    """A column's name in a spreadsheet, counting from 1."""
    return letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""


def listed(labels: Sequence[str], most: int = 5) -> str:
    shown = [*labels[: most - 2], "…", labels[-1]] if len(labels) > most else labels
    return ", ".join(label if len(label) <= 24 else label[:23] + "…" for label in shown)


def notice(file: Path, words: str) -> None:
    warnings.warn(printable(f"{file.name}: {words}"), stacklevel=2)


def decode(file: Path, data: bytes) -> str:
    """The text, with plain line ends. A guessed code page comes with a notice."""
    head = data[:4096]
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    else:
        encoding = "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8-sig":
            raise Refusal(f"the {encoding} text is cut off or damaged.") from None
        encoding = _code_page(data)
        text = data.decode(encoding, errors="replace")
        if "\0" not in text:
            notice(file, f"not UTF-8, so read as {encoding}. Check the labels.")
    if "\0" in text.rstrip("\0"):
        raise Refusal("unknown format: this is not a text file.")
    text = text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\0\x1a").lstrip("\ufeff")
    if not text.strip():
        raise Refusal("the file is empty.")
    return text


def _code_page(data: bytes) -> str:
    """The likeliest Windows code page, judged by the words that are not plain ASCII."""
    with suppress(UnicodeDecodeError):  # kana and the common kanji begin with 0x81 to 0x9f
        text = data.decode("cp932")[:1_000_000]
        common = [0x81 <= c.encode("cp932")[0] <= 0x9F for c in text if not c.isascii()]
        apart = re.search(r"(?<![a-z\x80-\uffff])(?<![A-Z]{2})[\x80-\uffff]++(?![a-z])", text)
        apostrophe = re.search(rb"\b[A-Za-z]\x92[a-z]\b", data[:1_000_000])
        if apart and not apostrophe and sum(common) > 0.7 * len(common):
            return "cp932"
    words = b" ".join(
        word
        for word in re.findall(rb"[A-Za-z\x80-\xff]+", data[:1_000_000])
        if not word.isascii()
    )
    # A few accents among Latin letters are too little to judge by, and are mostly Western.
    if not re.search(
        rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[A-Za-z][\xa3\xb3\xb9\xbf][a-z]", words
    ):
        return "cp1252"
    from charset_normalizer import from_bytes  # here, since it is slow to load

    best = from_bytes(words, cp_isolation=CODE_PAGES).best()
    return best.encoding if best else "cp1252"
