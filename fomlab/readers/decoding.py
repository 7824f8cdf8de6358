"""From a file's bytes to its text."""

import codecs
import re
from pathlib import Path

from fomlab.readers.files import Refusal, notice

UTF_8 = "utf-8-sig"  # with or without a byte order mark
WESTERN = "cp1252"
JAPANESE = "cp932"
CODE_PAGES = [
    f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 936, 949, 950)
]

# A guess looks only at the start of a file, so that it is quick.
UNICODE_SAMPLE = 4096
CODE_PAGE_SAMPLE = 1_000_000

COMMON_JAPANESE = range(0x81, 0xA0)  # the first bytes of kana and of the common kanji
JAPANESE_SHARE = 0.7  # a rule of thumb: most characters are common, but names use rare ones
# Accents that are misread as Japanese stand within Latin words, and true Japanese stands apart.
WORD_APART = re.compile(r"(?<![a-z\x80-\uffff])(?<![A-Z]{2})[\x80-\uffff]++(?![a-z])")
CURLY_APOSTROPHE = re.compile(rb"\b[A-Za-z]\x92[a-z]\b")  # its byte also begins a kanji
NOT_WESTERN = re.compile(
    rb"[\x80-\xff]{3}"  # a word in another alphabet
    rb"|[\x81\x8d\x8f\x90\x9d]"  # a byte that the Western page does not use
    rb"|[A-Za-z][\xa3\xb3\xb9\xbf][a-z]"  # £, ³, ¹ or ¿ within a word: Polish Ł, ł, ą or ż
)


def decode(file: Path, data: bytes) -> str:
    """The text, with plain line ends. A guessed code page comes with a notice."""
    encoding = _unicode_form(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != UTF_8:
            raise Refusal(f"the {encoding} text is cut off or damaged.") from None
        encoding = _code_page(data)
        text = data.decode(encoding, errors="replace")
        if "\0" not in text:
            notice(file, f"not UTF-8, so read as {encoding}. Check the labels.")
    if "\0" in text.rstrip("\0"):
        raise Refusal("unknown format: this is not a text file.")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\0\x1a")  # padding, and DOS's mark for the end of a file
    text = text.lstrip("\ufeff")  # a second byte order mark
    if not text.strip():
        raise Refusal("the file is empty.")
    return text


def _unicode_form(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # In UTF-16, one of the two bytes of a digit is zero. Ask for half as many zeros as that.
    sample = data[:UNICODE_SAMPLE]
    if sample.count(0) <= len(sample) / 4:
        return UTF_8
    zeros_come_second = sample[1::2].count(0) > sample[::2].count(0)
    return "utf-16-le" if zeros_come_second else "utf-16-be"


def _code_page(data: bytes) -> str:
    """The likeliest Windows code page, judged by the words that are not plain ASCII."""
    if _looks_japanese(data):
        return JAPANESE
    words = re.findall(rb"[A-Za-z\x80-\xff]+", data[:CODE_PAGE_SAMPLE])
    foreign = b" ".join(word for word in words if not word.isascii())
    # A few accents among Latin letters are too little to judge by, and are mostly Western.
    if not NOT_WESTERN.search(foreign):
        return WESTERN
    from charset_normalizer import from_bytes  # here, since it is slow to load

    best = from_bytes(foreign, cp_isolation=CODE_PAGES).best()
    return best.encoding if best else WESTERN


def _looks_japanese(data: bytes) -> bool:
    try:
        text = data.decode(JAPANESE)[:CODE_PAGE_SAMPLE]
    except UnicodeDecodeError:
        return False
    if not WORD_APART.search(text) or CURLY_APOSTROPHE.search(data[:CODE_PAGE_SAMPLE]):
        return False
    first_bytes = [letter.encode(JAPANESE)[0] for letter in text if not letter.isascii()]
    common = [byte for byte in first_bytes if byte in COMMON_JAPANESE]
    return len(common) > JAPANESE_SHARE * len(first_bytes)
