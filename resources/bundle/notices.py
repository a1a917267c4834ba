"""Write the notices for the files that PyInstaller packs, and stop the build if one of them has none."""

import json
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
from collections import defaultdict
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
NOTICES = ROOT / "build" / "THIRD-PARTY-LICENCES.txt"
TEXTS = Path(__file__).parent / "licences"
_OURS = [ROOT / name for name in ("build", "core", "desktop", "resources")]

_INTRODUCTION = (
    "Slotwise carries the software below. Files are named from the folder _internal, or on macOS from "
    "Slotwise.app/Contents/Frameworks. Licence texts that several parts share come last."
)
_REPLACING = "You may replace these separate files with your own versions, under the same names."


class LgplPackage(NamedTuple):
    module: str
    source: str


# Each is under version 3 of the LGPL.
LGPL_PACKAGES = {
    "pyside6-essentials": LgplPackage("PySide6", "https://download.qt.io/official_releases/QtForPython/"),
    "shiboken6": LgplPackage("shiboken6", "https://download.qt.io/official_releases/QtForPython/"),
    "recurring-ical-events": LgplPackage(
        "recurring_ical_events", "https://github.com/niccokunzmann/python-recurring-ical-events"
    ),
    "x-wr-timezone": LgplPackage("x_wr_timezone", "https://github.com/niccokunzmann/x-wr-timezone"),
}
LGPL_MODULES = [each.module for each in LGPL_PACKAGES.values()]
# These are under the GPL, but what they put in an app is under Apache 2.0 or an exception that asks nothing.
_BUILD_TOOLS = {"pyinstaller", "pyinstaller-hooks-contrib"}


class Library(NamedTuple):
    title: str
    pattern: str
    notice: str


# Native libraries that come with a wheel or with Python. A wheel's own licence often says nothing of them.
LIBRARIES = [
    Library(
        "Qt",
        r"(^|/)(lib)?(Qt6\w+|(pyside6|shiboken6)\.abi3)\.|/Qt\w+\.framework/|^PySide6/(Qt/)?plugins/",
        "Qt and PySide6 are copyright The Qt Company Ltd. and other contributors. They are used under the "
        "GNU Lesser General Public License, version 3: see LGPL-3.0 and GPL-3.0. Their source is at "
        "https://download.qt.io. Qt includes FreeType, HarfBuzz and PCRE2, whose licences are below. Its "
        "other third-party parts are listed at https://doc.qt.io/qt-6/licenses-used-in-qt.html. "
        + _REPLACING,
    ),
    Library(
        "ICU 73",
        r"(^|/)libicu(data|i18n|uc)\.so\.73$",  # another version needs its own licence text
        "Qt uses the International Components for Unicode: see ICU. Their source is at "
        f"https://github.com/unicode-org/icu. {_REPLACING}",
    ),
    Library(
        "libquadmath",
        r"(^|/)libquadmath[-.]",
        "It is copyright the Free Software Foundation, Inc. It is used under the GNU Lesser General Public "
        "License, version 2.1: see LGPL-2.1. Its source is part of GCC's, at "
        f"https://gcc.gnu.org/git/?p=gcc.git;a=tree;f=libquadmath. {_REPLACING}",
    ),
    Library(
        "GCC's runtime libraries",
        r"(\.libs|\.dylibs)/lib(gfortran|gcc_s)[-.]",
        "They are used under the GNU General Public License, version 3, with the GCC Runtime Library "
        "Exception. Both texts are under scipy. Their source is at https://gcc.gnu.org/git/?p=gcc.git. "
        + _REPLACING,
    ),
    Library(
        "OpenBLAS and LAPACK",
        r"(^|/)libscipy_openblas",
        "Their licences, and those of the parts of GCC that are built into them, are under numpy and scipy. "
        f"Their source is at https://github.com/OpenMathLib/OpenBLAS. {_REPLACING}",
    ),
    Library(
        "Python's libraries",
        r"^(libpython3|python3\d*\.dll$|libffi-\d+\.dll$|Python3?(\.framework/|$))",
        "See Python and Python-parts.",
    ),
    Library(
        "SQLite", r"^sqlite3\.dll$", "SQLite is in the public domain: https://sqlite.org/copyright.html."
    ),
    Library(
        "Microsoft's C and C++ runtime",
        r"(?i)(^|/)(vcruntime|msvcp|concrt|ucrtbase|api-ms-win-)[\w-]*\.dll$",
        "It is copyright Microsoft Corporation. Its conditions as Distributable Code are under Python.",
    ),
]


class MissingNotice(SystemExit):
    """Ends the build with a message and no traceback."""


def notices_for(packed: Iterable[tuple[str, str | None, str]]) -> str:
    """The text of THIRD-PARTY-LICENCES.txt, from PyInstaller's rows of a name, a source and a kind."""
    owners = _package_of_each_file()
    packages: dict[metadata.Distribution, list[tuple[str, str]]] = defaultdict(list)
    libraries: dict[Library, list[str]] = defaultdict(list)
    system: dict[str, list[str]] = defaultdict(list)
    unknown = []
    for name, source, kind in packed:
        if kind == "SYMLINK" or not source or source == "-":  # the last is a namespace package
            continue
        name, path = name.replace("\\", "/"), Path(source).resolve()
        if package := owners.get(path):
            packages[package].append((name, kind))
        if kind != "BINARY":
            if not package and not _is_ours_or_pythons(path):
                unknown.append(source)
        elif library := next((each for each in LIBRARIES if re.search(each.pattern, name)), None):
            libraries[library].append(name)
        elif owner := _debian_package_of(path):
            system[owner].append(name)
        else:
            unknown.append(source)
    if unknown:
        raise MissingNotice(
            "These files have no notice. Leave them out in slotwise.spec, or add them to LIBRARIES in "
            "notices.py. A system library's notice is found only on Debian and Ubuntu.\n" + "\n".join(unknown)
        )
    sections = {"Third-party software": _INTRODUCTION}
    for library, names in sorted(libraries.items()):
        sections[library.title] = f"{library.notice}\n\n{_file_list(names)}"
    for package in sorted(packages, key=_plain_name):
        sections[f"{package.name} {package.version}"] = _package_notice(package, packages[package])
    for owner, names in sorted(system.items()):
        sections[owner] = _debian_notice(owner, names)
    sections[f"Python {platform.python_version()}"] = _python_licence()
    sections |= _shared_texts("\n".join(sections.values()))
    return "".join(f"{'=' * 78}\n{title}\n{'=' * 78}\n\n{text}\n\n" for title, text in sections.items())


def _read(path: Path) -> str:
    return path.read_text("utf-8", "replace")


def _file_list(names: Iterable[str]) -> str:
    return "\n".join(f"    {name}" for name in sorted(set(names)))


def _is_ours_or_pythons(path: Path) -> bool:
    pythons = [Path(sysconfig.get_path("stdlib")), Path(sys.base_prefix, "DLLs")]
    if sysconfig.get_config_var("PYTHONFRAMEWORK"):  # on macOS its Info.plist is packed too
        pythons.append(Path(sys.base_prefix, "Resources"))
    is_inside = any(path.is_relative_to(folder.resolve()) for folder in _OURS + pythons)
    return is_inside and "site-packages" not in path.parts


def _python_licence() -> str:
    for folder in (sysconfig.get_path("stdlib"), sys.base_prefix):
        if (path := Path(folder, "LICENSE.txt")).exists():
            return _read(path)
    raise MissingNotice("This Python has no LICENSE.txt.")


def _shared_texts(notices: str) -> dict[str, str]:
    """Our copies of licences, and those that Debian's notices only point to."""
    texts = {path.stem: _read(path) for path in sorted(TEXTS.iterdir())}
    for name in sorted(set(re.findall(r"/usr/share/common-licenses/[\w.-]*\w", notices))):
        if Path(name).is_file():
            text = _read(Path(name))
            same = next((title for title in texts if texts[title] == text), None)
            texts[name] = f"See {same}." if same else text
    return texts


def _package_of_each_file() -> dict[Path, metadata.Distribution]:
    return {
        Path(each.locate()).resolve(): package
        for package in metadata.distributions()
        for each in package.files or ()
    }


def _plain_name(package: metadata.Distribution) -> str:
    return re.sub(r"[_.]", "-", package.name.lower())


def _is_copyleft(licence: str) -> bool:
    """Whether every choice that the licence offers is copyleft."""
    copyleft = r"GPL|General Public|\b(MPL|EPL|EUPL|CDDL)|(Mozilla|Eclipse) Public"
    return all(re.search(copyleft, choice) for choice in licence.split(" OR "))


def _declared_licences(package: metadata.Distribution) -> list[str]:
    """First lines only, because some packages put the texts of all their parts in the field."""
    fields = ("License-Expression", "License", "Classifier")
    return [each.partition("\n")[0] for field in fields for each in package.metadata.get_all(field) or ()]


def _package_notice(package: metadata.Distribution, packed: list[tuple[str, str]]) -> str:
    name = _plain_name(package)
    files = [
        Path(each.locate())
        for each in package.files or ()
        if re.search(r"(?i)licen[cs]e|copying|notice", str(each)) and each.suffix not in {".py", ".pyc"}
    ]
    # Some releases of PySide6 carry only the text of the commercial licence, which is not the one used.
    texts = list(dict.fromkeys(_read(each) for each in files if "Qt-Commercial" not in each.name))
    if name in LGPL_PACKAGES:
        texts.insert(0, _lgpl_notice(name, packed))
    elif name not in _BUILD_TOOLS and any(map(_is_copyleft, _declared_licences(package))):
        raise MissingNotice(
            f"{name} is under a copyleft licence. Leave it out in slotwise.spec, or if the licence is "
            "version 3 of the LGPL, add it to LGPL_PACKAGES in notices.py."
        )
    elif not texts:
        raise MissingNotice(f"{name} comes with no licence text.")
    return "\n\n".join(texts + _rust_parts(package))


def _lgpl_notice(name: str, packed: list[tuple[str, str]]) -> str:
    if any(kind == "PYMODULE" for _, kind in packed):
        raise MissingNotice(f"Part of {name} is inside the executable, where a user cannot replace it.")
    places = (re.sub(r"/.*", "/", file) for file, _ in packed)
    return (
        "It is used under the GNU Lesser General Public License, version 3: see LGPL-3.0 and GPL-3.0. "
        f"Its source is at {LGPL_PACKAGES[name].source}. {_REPLACING}\n\n{_file_list(places)}"
    )


def _rust_parts(package: metadata.Distribution) -> list[str]:
    """The Rust libraries that are compiled into the package, as its bill of materials lists them."""
    bills = [each for each in package.files or () if each.name.endswith(".cyclonedx.json")]
    lines = []
    for part in (part for bill in bills for part in json.loads(bill.read_text()).get("components", ())):
        if part.get("scope") == "excluded":  # only used in building it
            continue
        licence = " AND ".join(each.get("expression", "") for each in part.get("licenses", ()))
        if not licence or _is_copyleft(licence):
            raise MissingNotice(f"{package.name} includes {part['name']}, which needs a notice of its own.")
        author = f", by {part['author']}" if part.get("author") else ""
        lines.append(f"{part['name']} {part['version']}{author}: {licence}")
    heading = "It includes these Rust libraries, whose source and licence texts are at https://crates.io."
    return [f"{heading}\n\n{_file_list(lines)}"] if lines else []


def _ask_dpkg(*words: str) -> str:
    return subprocess.run(["dpkg-query", *words], capture_output=True, text=True, check=False).stdout


def _debian_package_of(path: Path) -> str:
    if not shutil.which("dpkg-query"):
        return ""
    # /lib is a link to /usr/lib, and dpkg knows each file under only one of the two.
    answer = _ask_dpkg("--search", str(path), str(path).removeprefix("/usr"))
    return found[1] if (found := re.search(r"(?m)^([\w.+:-]+): /", answer)) else ""


def _debian_notice(package: str, names: list[str]) -> str:
    path = Path("/usr/share/doc", package.partition(":")[0], "copyright")
    if not path.exists():
        raise MissingNotice(f"{package} has no notice at {path}.")
    source = _ask_dpkg("--show", "--showformat=${source:Package}=${source:Version}", package)
    system = platform.freedesktop_os_release()["PRETTY_NAME"]
    return (
        f"It comes from {system}, where “apt-get source {source}” fetches its source. {_REPLACING}\n\n"
        f"{_file_list(names)}\n\n{_read(path)}"
    )
