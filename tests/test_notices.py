"""The bundle's notices, made from lists like PyInstaller's without building it."""

import json
import shutil
from importlib import metadata
from pathlib import Path

import pytest

from resources.bundle.notices import MissingNotice, notices_for


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Makes an invented package the only one installed, and returns the path of its one module."""

    def install_as(name, declared="License-Expression: MIT", licence="Do as you like.", rust=None):
        info = tmp_path / "invented-1.0.dist-info"
        info.mkdir()
        files = {"module.py": "", f"{info.name}/METADATA": f"Name: {name}\nVersion: 1.0\n{declared}\n"}
        if licence:
            files[f"{info.name}/LICENSE"] = licence
        if rust:
            part = {"name": "gears", "version": "2.0", "licenses": [{"expression": rust}]}
            files[f"{info.name}/parts.cyclonedx.json"] = json.dumps({"components": [part]})
        for path, text in (files | {f"{info.name}/RECORD": "\n".join(files)}).items():
            (tmp_path / path).write_text(text)
        monkeypatch.setattr(metadata, "distributions", lambda: [metadata.Distribution.at(info)])
        return str(tmp_path / "module.py")

    return install_as


def section(text, title):
    return text.split(f"\n{title}\n{'=' * 78}")[1].split("=" * 78)[0]


def test_a_packed_package_has_its_licence_and_its_rust_parts(install):
    module = install("invented", rust="MIT OR LGPL-2.1-or-later")
    notice = section(notices_for([("module", module, "PYMODULE")]), "invented 1.0")
    assert "Do as you like." in notice and "gears 2.0: MIT OR" in notice
    assert "invented 1.0" not in notices_for([])


@pytest.mark.parametrize(
    ("package", "complaint"),
    [
        ({"declared": "License-Expression: LGPL-2.1-only"}, "copyleft"),
        ({"declared": "License: MPL 2.0"}, "copyleft"),
        ({"declared": "Classifier: License :: OSI Approved :: GNU General Public License v3"}, "copyleft"),
        ({"licence": ""}, "no licence text"),
        ({"rust": "MPL-2.0"}, "includes gears"),
    ],
)
def test_a_package_without_its_notice_stops_the_build(install, package, complaint):
    with pytest.raises(MissingNotice, match=complaint):
        notices_for([("module", install("invented", **package), "PYMODULE")])


def test_an_lgpl_package_must_be_replaceable(install):
    module = install("x_wr_timezone", "License: LGPL-3.0-or-later")
    notice = section(notices_for([("x_wr_timezone.py", module, "DATA")]), "x_wr_timezone 1.0")
    for words in ("LGPL-3.0", "github.com/niccokunzmann/x-wr-timezone", "replace", "x_wr_timezone.py"):
        assert words in notice
    with pytest.raises(MissingNotice, match="cannot replace"):
        notices_for([("x_wr_timezone", module, "PYMODULE")])


@pytest.mark.parametrize("name", ["PySide6/Qt/lib/libavcodec.so.61", "PySide6/Qt/lib/libicuuc.so.78"])
def test_a_wheels_licence_does_not_cover_a_library_inside_it(install, name):
    with pytest.raises(MissingNotice, match="have no notice"):
        notices_for([(name, install("invented"), "BINARY")])


@pytest.mark.parametrize("kind", ["BINARY", "EXTENSION", "DATA", "PYMODULE"])
def test_a_file_of_unknown_origin_stops_the_build(kind, install, tmp_path):
    install("invented")
    with pytest.raises(MissingNotice, match="stray"):
        notices_for([("stray", str(tmp_path / "stray"), kind)])


@pytest.mark.parametrize(
    ("name", "title", "text"),
    [
        ("PySide6/Qt/lib/libicuuc.so.73", "ICU 73", "UNICODE, INC. LICENSE AGREEMENT"),
        ("scipy.libs/libquadmath-828275a7.so.0.0.0", "libquadmath", "Version 2.1, February 1999"),
        ("PySide6\\Qt6Core.dll", "Qt", "GNU LESSER GENERAL PUBLIC LICENSE"),
        ("PySide6/Qt/lib/QtCore.framework/Versions/A/QtCore", "Qt", "The FreeType Project"),
    ],
)
def test_a_known_library_is_named_with_its_source_and_licence(install, name, title, text):
    written = notices_for([(name, install("invented"), "BINARY")])
    assert all(each in section(written, title) for each in ("source", "replace", name.replace("\\", "/")))
    assert text in written


@pytest.mark.skipif(not shutil.which("dpkg-query"), reason="only Debian and Ubuntu can say whose it is")
def test_a_system_library_has_its_source_and_the_texts_that_its_notice_points_to(install):
    install("invented")
    library = next(Path("/usr/lib").glob("*-linux-gnu/libuuid.so.1"))
    text = notices_for([(library.name, str(library), "BINARY")])
    assert "apt-get source util-linux=" in text
    assert "Version 2, June 1991" in section(text, "/usr/share/common-licenses/GPL-2")
