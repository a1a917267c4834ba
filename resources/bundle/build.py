"""Build the double-click app in dist/, with the licences of all that it carries."""

import shutil
import subprocess
import sys
from pathlib import Path

from resources.bundle.installer import NO_NSIS, find_makensis, make_installer
from resources.bundle.notices import NOTICES

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
MOST_MEGABYTES = 270


def strip_symbols(app: Path) -> None:
    """Not of libraries that were patched to find their neighbours: stripping can break those."""
    libraries = [*app.glob("_internal/libpython*"), *app.rglob("*.cpython-*.so")]
    if shutil.which("strip"):
        plain = [each for each in libraries if b"$ORIGIN" not in each.read_bytes()]
        subprocess.run(["strip", "--strip-unneeded", *plain], check=True)


def main() -> int:
    app = ROOT / "dist" / "Slotwise"
    command = [
        sys.executable,
        "-m",
        "PyInstaller",
        "--noconfirm",
        "--log-level=WARN",
        str(HERE / "slotwise.spec"),
    ]
    if status := subprocess.call(command, cwd=ROOT):
        return status
    if sys.platform.startswith("linux"):
        strip_symbols(app)
    shutil.copy(NOTICES, app)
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
