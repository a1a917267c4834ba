"""Add Slotwise to the applications menu, and make it open .slotwise files."""

import argparse
import contextlib
import os
import plistlib
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from core.errors import InputError
from core.files.disk import write_atomically
from desktop.cli import common
from resources import FOLDER, ICON

_MIME = "application/x-slotwise"
_MIME_XML = f"""<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="{_MIME}">
    <comment>Slotwise session</comment>
    <icon name="slotwise"/>
    <glob pattern="*.slotwise"/>
  </mime-type>
</mime-info>
"""
_WINDOWS_LINK = (
    "$link = (New-Object -ComObject WScript.Shell).CreateShortcut($env:LINK); $link.TargetPath = "
    "$env:TARGET; "
    "$link.Arguments = $env:ARGUMENTS; $link.IconLocation = $env:ICON; $link.Save()"
)


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--remove", action="store_true", help="take the shortcut and the association away")


def run(options: argparse.Namespace) -> None:
    install = {"win32": _windows, "darwin": _macos}.get(sys.platform, _linux)
    try:
        place = install(launch_command(), options.remove)
    except (OSError, subprocess.CalledProcessError) as error:
        raise InputError(f"The shortcut could not be changed: {error}") from error
    if options.json:
        common.print_json({"shortcut": str(place), "removed": options.remove})
    else:
        print(f"{'Removed' if options.remove else 'Added'} {place}")


def launch_command() -> list[str]:
    """What starts this very copy of Slotwise, without a console."""
    if getattr(sys, "frozen", False):
        return [sys.executable]
    windowless = Path(sys.executable).with_name("pythonw.exe")
    python = str(windowless) if windowless.exists() else sys.executable
    launcher = FOLDER.parent / "run.py"
    in_checkout = launcher.exists() and (FOLDER.parent / "uv.lock").exists()
    return [python, str(launcher)] if in_checkout else [python, "-P", "-m", "desktop"]


def _put(files: dict[Path, bytes], remove: bool) -> None:
    for path, data in files.items():
        if remove:
            path.unlink(missing_ok=True)
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, data)


def _linux(command: list[str], remove: bool) -> Path:
    share = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")
    escapes = str.maketrans({"\\": "\\\\\\\\", '"': '\\\\"', "`": "\\\\`", "$": "\\\\$", "%": "%%"})
    line = " ".join(f'"{part.translate(escapes)}"' for part in command)
    entry = (
        "[Desktop Entry]\nType=Application\nName=Slotwise\nComment=Plan a clinic's appointments\n"
        f"Exec={line} %f\nIcon=slotwise\nTerminal=false\nCategories=Office;\nMimeType={_MIME};\n"
    )
    files = {
        (place := share / "applications/slotwise.desktop"): entry.encode(),
        share / "mime/packages/slotwise.xml": _MIME_XML.encode(),
        share / "icons/hicolor/scalable/apps/slotwise.svg": ICON.read_bytes(),
    }
    _put(files, remove)
    for tool, folder in (("update-mime-database", "mime"), ("update-desktop-database", "applications")):
        if shutil.which(tool):
            subprocess.run([tool, share / folder], capture_output=True, check=False)
    return place


def _macos(command: list[str], remove: bool) -> Path:
    """An AppleScript applet, because only a real application is told which file was double-clicked."""
    app = Path.home() / "Applications/Slotwise Launcher.app"
    shutil.rmtree(app, ignore_errors=True)
    if not remove:
        app.parent.mkdir(exist_ok=True)
        line = shlex.join(command).replace("\\", "\\\\").replace('"', '\\"')
        script = (
            f'on run\ndo shell script "{line} >/dev/null 2>&1 &"\nend run\non open chosen\n'
            "set target to quoted form of POSIX path of item 1 of chosen\n"
            f'do shell script "{line} " & target & " >/dev/null 2>&1 &"\n'
            "end open"
        )
        subprocess.run(["osacompile", "-o", app, "-e", script], check=True)
        info = app / "Contents/Info.plist"
        kind = {"CFBundleTypeExtensions": ["slotwise"], "CFBundleTypeRole": "Editor"}
        info.write_bytes(
            plistlib.dumps(plistlib.loads(info.read_bytes()) | {"CFBundleDocumentTypes": [kind]})
        )
        subprocess.run(["codesign", "--force", "--sign", "-", app], check=True)
    return app


def _windows(command: list[str], remove: bool) -> Path:
    link = Path(os.environ["APPDATA"]) / "Microsoft/Windows/Start Menu/Programs/Slotwise.lnk"
    classes, icon = r"HKCU\Software\Classes", str(ICON.with_suffix(".ico"))
    opener = subprocess.list2cmdline(command) + ' "%1"'
    if remove:
        link.unlink(missing_ok=True)
        _drop_association(opener)
        return link
    for key, value in (
        (".slotwise", "Slotwise.Session"),
        ("Slotwise.Session", "Slotwise session"),
        (r"Slotwise.Session\DefaultIcon", icon),
        (r"Slotwise.Session\shell\open\command", opener),
    ):
        subprocess.run(
            ["reg", "add", rf"{classes}\{key}", "/ve", "/d", value, "/f"], capture_output=True, check=True
        )
    parts = {
        "LINK": str(link),
        "TARGET": command[0],
        "ARGUMENTS": subprocess.list2cmdline(command[1:]),
        "ICON": icon,
    }
    subprocess.run(
        ["powershell", "-NoProfile", "-Command", _WINDOWS_LINK], env=os.environ | parts, check=True
    )
    return link


def _drop_association(opener: str) -> None:
    """Only what is still this copy's: another copy may have taken the command, or a program the ending."""
    classes = r"HKCU\Software\Classes"
    taken_by = _class_value(r"Slotwise.Session\shell\open\command")
    if taken_by.replace('"', "").casefold() != opener.replace('"', "").casefold():
        return
    doomed = [[rf"{classes}\Slotwise.Session"]]
    if _class_value(".slotwise") == "Slotwise.Session":
        doomed.append([rf"{classes}\.slotwise", "/ve"])
    for each in doomed:
        subprocess.run(["reg", "delete", *each, "/f"], capture_output=True, check=True)


def _class_value(key: str) -> str:
    if sys.platform == "win32":
        import winreg

        with contextlib.suppress(OSError):
            return winreg.QueryValue(winreg.HKEY_CURRENT_USER, rf"Software\Classes\{key}")
    return ""
