"""Naming the kinds of file that are not tables."""

import io
import re
import zipfile

from core.errors import InputError

_BY_START = {
    rb"%PDF": "a PDF",
    rb"\{\\rtf": "a Rich Text document",
    rb"\x89PNG|\xff\xd8\xff|GIF8|II\*\x00|MM\x00\*": "a picture",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!": "a compressed archive",
    rb"SQLite format|.{4}Standard (Jet|ACE) DB": "a database",
    rb"PAR1\x15": "a Parquet file",
    rb"MSH\|\^|FHS\|\^": "a file of HL7 messages",
    rb"MIME-Version:": "a web archive",
    rb'\s*(\[\s*)?\{\s*"[^"]*"\s*:': "JSON",
    rb"\s*<\?xml": "XML",
}
_BY_PART = {
    "word/": "a Word document",
    "ppt/": "a PowerPoint presentation",
    "Index/": "an Apple Numbers or Pages file",
}


def refuse_if_no_table(data: bytes) -> None:
    start = data[:400].removeprefix(b"\xef\xbb\xbf")
    kind = next((name for pattern, name in _BY_START.items() if re.match(pattern, start, re.DOTALL)), "")
    if start.startswith(b"PK\x03\x04") and zipfile.is_zipfile(io.BytesIO(data)):
        kind = _kind_of_archive(data)
    if kind:
        raise InputError(f"it is {kind}. Export the table as CSV or xlsx instead.")


def _kind_of_archive(data: bytes) -> str:
    """Blank for a workbook, and for what is too damaged to tell."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.namelist()
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return ""
    if b"opendocument.text" in data[:200]:
        return "a text document"
    if any(part.startswith("xl/") or part == "content.xml" for part in parts):
        return ""
    return next(
        (name for start, name in _BY_PART.items() for part in parts if part.startswith(start)),
        "a zip archive",
    )
