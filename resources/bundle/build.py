"""Build the double-click app in dist/, with the licences of all that it carries."""

import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from importlib import metadata
from pathlib import Path

from resources.bundle.installer import NO_NSIS, find_makensis, make_installer

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
MOST_MEGABYTES = 270
_QT_NOTICE = (
    "Qt and PySide6 are used under the GNU Lesser General Public License, version 3. Their libraries are "
    "separate files in this folder, which you may replace. Their source is at https://download.qt.io. "
    "Qt includes FreeType, HarfBuzz and PCRE2, whose licences are below. Its other third-party parts are "
    "listed at https://doc.qt.io/qt-6/licenses-used-in-qt.html."
)


def carried_packages() -> list[metadata.Distribution]:
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]
    found: dict[str, metadata.Distribution] = {}
    while wanted:
        requirement = wanted.pop()
        try:
            package = metadata.distribution(re.split(r"[^\w.-]", requirement)[0])
        except metadata.PackageNotFoundError:  # needed on another platform only
            continue
        if not re.search(r"extra\s*==", requirement) and package.name not in found:
            found[package.name] = package
            wanted += package.requires or []
    return [found[name] for name in sorted(found, key=str.lower)]


def licences() -> str:
    sections = {"Qt": _QT_NOTICE}
    for package in carried_packages():
        if re.match(r"(?i)pyside6|shiboken6", package.name):  # their own files offer the commercial licence
            sections[f"{package.name} {package.version}"] = "LGPL-3.0-only. See Qt, above."
            continue
        files = [
            each for each in package.files or () if re.match(r"(?i)licen[cs]e|copying|notice", each.name)
        ]
        texts = [Path(each.locate()).read_text("utf-8", "replace") for each in files if each.suffix != ".py"]
        declared = " ".join(
            package.metadata.get_all("License-Expression") or package.metadata.get_all("License") or []
        )
        sections[f"{package.name} {package.version}"] = "\n\n".join(texts) or declared
    python = [Path(sysconfig.get_path("stdlib")) / "LICENSE.txt", Path(sys.base_prefix) / "LICENSE.txt"]
    for path in [*filter(Path.exists, python), *sorted((HERE / "licences").iterdir())]:
        sections["Python" if path in python else path.stem] = path.read_text("utf-8", "replace")
    return "".join(_section(title, text) for title, text in sections.items())


def system_licences(app: Path) -> str:
    """Those of the system libraries that PyInstaller copied in, where dpkg can say whose they are."""
    if not shutil.which("dpkg"):
        return ""
    patterns = [
        f"/usr/lib/*/{each.name}" for each in (app / "_internal").glob("lib*.so*") if not each.is_symlink()
    ]
    patterns += [each.removeprefix("/usr") for each in patterns]
    owners = subprocess.run(["dpkg", "-S", *patterns], capture_output=True, text=True, check=False).stdout
    files = (
        Path("/usr/share/doc", name, "copyright")
        for name in sorted(set(re.findall(r"(?m)^[\w.+-]+(?=:)", owners)))
    )
    return "".join(
        _section(each.parent.name, each.read_text("utf-8", "replace")) for each in files if each.exists()
    )


def _section(title: str, text: str) -> str:
    return f"{'=' * 78}\n{title}\n{'=' * 78}\n\n{text.strip()}\n\n"


def strip_symbols(app: Path) -> None:
    """Not of libraries that were patched to find their neighbours: stripping can break those."""
    libraries = [*app.glob("_internal/libpython*"), *app.rglob("*.cpython-*.so")]
    if shutil.which("strip"):
        plain = [each for each in libraries if b"$ORIGIN" not in each.read_bytes()]
        subprocess.run(["strip", "--strip-unneeded", *plain], check=True)


def main() -> int:
    notices, app = ROOT / "build" / "THIRD-PARTY-LICENCES.txt", ROOT / "dist" / "Slotwise"
    notices.parent.mkdir(exist_ok=True)
    notices.write_text(text := licences(), encoding="utf-8")
    command = [
        sys.executable,
        "-m",
        "PyInstaller",
        "--noconfirm",
        "--log-level=WARN",
        str(HERE / "slotwise.spec"),
    ]
    subprocess.run(command, cwd=ROOT, check=True)
    if sys.platform.startswith("linux"):
        strip_symbols(app)
        text += system_licences(app)
    (app / notices.name).write_text(text, encoding="utf-8")
    if sys.platform == "win32":
        if makensis := find_makensis():
            make_installer(makensis, app)
        else:
            print(NO_NSIS)
    megabytes = sum(each.lstat().st_size for each in app.rglob("*") if not each.is_dir()) / 1e6
    print(f"Built {app}: {megabytes:.0f} MB unpacked; the limit is {MOST_MEGABYTES}.")
    return int(megabytes > MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(main())
