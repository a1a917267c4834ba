"""What an xlsx sheet shows that its values do not: hidden rows, errors, zeros in front, strikes."""

import html
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from core.progress import checkpoint

_ROW_HIDDEN = re.compile(rb'<row\b(?=[^>]*\bhidden="(?:1|true)")[^>]*\br="(\d+)"')
_ERROR = re.compile(
    rb'<c\b(?=[^>]*\bt="e")[^>]*\br="([A-Z]+)(\d+)"[^>]*(?<!/)>(?:(?!</c>).)*?<v>([^<]*)</v>', re.DOTALL
)
_PIECE = 1 << 22


@dataclass
class Looks:
    """Rows and columns count from 0. `shown` is by row and column: an error's text, or a number's width."""

    hidden: set[int] = field(default_factory=set)
    shown: dict[int, dict[int, str | int]] = field(default_factory=dict)
    has_strikes: bool = False

    def applied_to(self, rows: Iterator[list[Any]], first_column: int) -> Iterator[list[Any]]:
        for number, row in enumerate(rows):
            for column, shown in self.shown.get(number, {}).items():
                if 0 <= (k := column - first_column) < len(row):
                    if isinstance(shown, str):
                        row[k] = shown
                    elif isinstance(row[k], float | int) and row[k] == int(row[k]):
                        row[k] = f"{int(row[k]):0{shown}}"
            yield row


def looks_of(data: bytes, sheet_name: str) -> Looks:
    """Nothing for other kinds of workbook."""
    looks = Looks()
    if not data.startswith(b"PK"):
        return looks
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if not (part := _part_of(archive, sheet_name)):
            return looks
        widths, struck = _padded_styles(archive), _struck_styles(archive)
        strikes = re.compile(rb'<c\b[^>]*\bs="(?:%b)"[^>]*(?<!/)>' % b"|".join(struck))
        padded = re.compile(rb'<c\b(?=[^>]*\bs="(%b)")[^>]*\br="([A-Z]+)(\d+)"' % b"|".join(widths))
        for xml in _whole_rows(archive, part):
            looks.has_strikes |= bool(struck and strikes.search(xml))
            if b"hidden=" in xml:
                looks.hidden.update(int(row) - 1 for row in _ROW_HIDDEN.findall(xml))
            for style, column, row in padded.findall(xml) if widths else ():
                looks.shown.setdefault(int(row) - 1, {})[column_number(column) - 1] = widths[style]
            for column, row, text in _ERROR.findall(xml) if b't="e"' in xml else ():
                looks.shown.setdefault(int(row) - 1, {})[column_number(column) - 1] = text.decode(
                    errors="replace"
                )
    return looks


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**k for k, letter in enumerate(reversed(letters)))


def _whole_rows(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    with archive.open(part) as sheet:
        rest = b""
        while piece := sheet.read(_PIECE):
            checkpoint()
            whole, _, rest = (rest + piece).rpartition(b"</row>")
            yield whole


def _tags(archive: zipfile.ZipFile, part: str, tag: str, within: str = "") -> list[dict[str, str]]:
    """The attributes of each such tag."""
    xml = archive.read(part).decode(errors="replace") if part in archive.namelist() else ""
    if within:
        xml = xml.partition(f"<{within}")[2].partition(f"</{within}>")[0]
    found = re.findall(rf'<{tag}\b((?:[^>"]|"[^"]*")*)>', xml)
    return [
        {key: html.unescape(value) for key, value in re.findall(r'([\w:]+)="([^"]*)"', each)}
        for each in found
    ]


def _part_of(archive: zipfile.ZipFile, sheet_name: str) -> str:
    links = {
        each.get("Id"): each.get("Target", "")
        for each in _tags(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    }
    for sheet in _tags(archive, "xl/workbook.xml", "sheet"):
        if sheet.get("name") == sheet_name:
            part = "xl/" + links.get(sheet.get("r:id"), "").removeprefix("/xl/")
            return part if part in archive.namelist() else ""
    return ""


def _padded_styles(archive: zipfile.ZipFile) -> dict[bytes, int]:
    """By style number: the width of a format such as 000000."""
    formats = {
        each.get("numFmtId"): len(code)
        for each in _tags(archive, "xl/styles.xml", "numFmt")
        if re.fullmatch("00+", code := each.get("formatCode", ""))
    }
    styles = enumerate(_tags(archive, "xl/styles.xml", "xf", within="cellXfs"))
    return {b"%d" % k: formats[each.get("numFmtId")] for k, each in styles if each.get("numFmtId") in formats}


def _struck_styles(archive: zipfile.ZipFile) -> list[bytes]:
    """The numbers of the styles whose font is struck through."""
    xml = archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b""
    fonts = re.split(rb"<font\b", xml.partition(b"</fonts>")[0])[1:]
    struck = {str(k) for k, font in enumerate(fonts) if re.search(rb'<strike(?! val="[0f])', font)}
    styles = _tags(archive, "xl/styles.xml", "xf", "cellXfs")
    return [b"%d" % k for k, style in enumerate(styles) if style.get("fontId") in struck]
