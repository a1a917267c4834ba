"""Make Slotwise-Setup.exe beside the built Windows app. NSIS can do that on any system."""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path, PureWindowsPath

from desktop import VERSION

NO_NSIS = "NSIS (makensis) was not found, so no installer was made."


def find_makensis() -> str | None:
    """On Windows, NSIS does not add itself to the PATH."""
    programs = os.environ.get("PROGRAMFILES(X86)")
    return shutil.which("makensis") or (shutil.which(f"{programs}/NSIS/makensis.exe") if programs else None)


def listing(app: Path) -> str:
    """What an upgrade or the uninstaller removes. A folder ends in a backslash, and follows what it holds."""
    return "".join(
        str(PureWindowsPath(each.relative_to(app))) + "\\" * each.is_dir() + "\r\n"
        for each in sorted(app.rglob("*"), reverse=True)
    )


def make_installer(makensis: str, app: Path, version: str = VERSION) -> Path:
    app = app.resolve()
    out = app.with_name("Slotwise-Setup.exe")
    with tempfile.TemporaryDirectory() as folder:
        (listed := Path(folder, "listing.txt")).write_bytes(listing(app).encode("utf-16-le"))
        values = {
            "APP": app / "*",
            "LISTING": listed,
            "OUT": out,
            "VERSION": version,
            "KILOBYTES": sum(each.stat().st_size for each in app.rglob("*") if each.is_file()) // 1024,
        }
        defines = [f"-D{name}={value}" for name, value in values.items()]
        subprocess.run([makensis, "-V2", "-WX", *defines, Path(__file__).with_suffix(".nsi")], check=True)
    print(f"Built {out}: {out.stat().st_size / 1e6:.0f} MB.")
    return out


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("app", type=Path, help="the folder that holds Slotwise.exe")
    app = parser.parse_args().app
    if not (app / "Slotwise.exe").is_file():
        sys.exit(f"There is no Slotwise.exe in {app}.")
    if not (makensis := find_makensis()):
        sys.exit(NO_NSIS)
    make_installer(makensis, app)


if __name__ == "__main__":
    main()
