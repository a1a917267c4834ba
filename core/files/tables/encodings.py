"""Which text encoding a file is in."""

import codecs
import locale
import os
import re
import sys
import unicodedata
from typing import NamedTuple

from core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LATIN_PAGES = ("cp1252", "cp1250", "mac_roman", "cp850")  # likeliest first
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "gb18030", "big5"]
_LANGUAGES = {
    "cp1250": "cs sk pl hu sl hr bs ro sq",
    "cp1251": "ru uk be bg mk sr",
    "cp1253": "el",
    "cp1254": "tr",
    "cp1255": "he",
    "cp1256": "ar fa",
    "cp1257": "lt lv et",
}
_ACCENTS = (
    *("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúü", "áâãàçéêíóôõúü", "àçèéíïòóúüì", "æøåé", "åäöé", "áðéíóúýþæö"),
    *("áčďéěíňóřšťúůýžäôľĺŕ", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ", "çğıi̇öşüâ", "ąčęėįšųūžāēģīķļņõäöü"),
)
_WORD_WITH_HIGH_BYTE = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]*")


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


STRAY_BYTES = "slotwise-stray-bytes"  # an error handler for `decode`
codecs.register_error(STRAY_BYTES, _as_windows_text)


class Detected(NamedTuple):
    encoding: str
    certain: bool


def detect_encoding(data: bytes) -> Detected:
    """Nothing in a file marks an old code page."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return Detected(encoding, True)
    head = data[:4096].rstrip(b"\0")
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 + 4 * min(even, odd):
        return Detected("utf-16-be" if even > odd else "utf-16-le", True)
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", head)) > 2 + len(head) / 1000:
        raise InputError("it is not a text file or a workbook. Save it as CSV or xlsx.")
    try:
        if not data.isascii():
            data.decode("utf-8")
        return Detected("utf-8", True)
    except UnicodeDecodeError as error:
        sample = data[max(error.start - 100, 0) :][:200_000]
    read = data[:400_000].decode("utf-8", "replace")
    if sum(not c.isascii() for c in read) > 2 * read.count("\ufffd"):  # UTF-8, with a few older bytes in it
        return Detected("utf-8", False)
    return Detected(_code_page(sample), False)


def system_code_page() -> str:
    """The one in which old programs save text here. Away from Windows, that of the user's language."""
    if sys.platform == "win32":
        return locale.getencoding()
    language = (os.environ.get("LC_ALL") or os.environ.get("LC_CTYPE") or os.environ.get("LANG") or "")[:2]
    return next((page for page, languages in _LANGUAGES.items() if language in languages.split()), "cp1252")


def _code_page(sample: bytes) -> str:
    """The system's, unless the words read better in another."""
    words, own = set(_WORD_WITH_HIGH_BYTE.findall(sample)), system_code_page()
    letters = b"".join(words)
    if sum(byte > 127 for byte in letters) > 0.7 * len(letters) > 4:  # whole words of them: not Latin script
        if own in _OTHER_PAGES and "\ufffd" not in sample[100:-4].decode(own, "replace"):
            return own
        from charset_normalizer import from_bytes

        if match := from_bytes(sample, cp_isolation=_OTHER_PAGES).best():
            return match.encoding
    # Statistical detectors pick exotic pages for a few accented names, so Latin pages are ranked here.
    pages = [own, *_LATIN_PAGES] if own in ("cp1250", "cp1254", "cp1257") else _LATIN_PAGES
    return min(pages, key=lambda page: sum(_oddness(word.decode(page, "replace")) for word in words))


def _oddness(word: str) -> int:
    """How many characters do not belong in a word: symbols among letters, or capitals after small ones.

    Accents that no one language has together count as one more.
    """
    accented = {letter for letter in word.lower() if letter.isalpha() and not letter.isascii()}
    odd = word.count("\ufffd") + (len(accented) > 1 and not any(accented <= set(each) for each in _ACCENTS))
    for before, letter in zip(" " + word, word, strict=False):
        if not letter.isascii() and len(word) > 1 and letter not in "’\xa0–—“”°":
            is_letter = unicodedata.category(letter) in ("Ll", "Lu") and letter != "ƒ"
            odd += not is_letter or (letter.isupper() and before.islower())
    return odd
