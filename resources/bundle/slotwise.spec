# PyInstaller recipe for Linux, Windows and macOS. `python run.py bundle` runs it.
import re
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

ROOT = Path(SPECPATH).parent.parent
sys.path.insert(0, str(ROOT))

from desktop import VERSION
from desktop.cli import MODULES
from resources.bundle.notices import LGPL_MODULES, NOTICES, notices_for

ICON = str(ROOT / "resources" / "icons" / "slotwise.ico")
TABS = [f"desktop.tabs.{each.parent.name}" for each in (ROOT / "desktop" / "tabs").glob("*/__init__.py")]

analysis = Analysis(
    [str(ROOT / "resources" / "bundle" / "launch.py")],
    pathex=[str(ROOT)],
    datas=[
        *((str(ROOT / "resources" / name), f"resources/{name}") for name in ("examples", "help", "icons")),
        (str(ROOT / "resources" / "style.qss"), "resources"),
        (str(ROOT / "core" / "files" / "imports" / "vocabulary.toml"), "core/files/imports"),
        # Without these, each holiday is named in its country's language, whatever the user's.
        *collect_data_files("holidays", includes=["locale/**/*.mo"]),
    ],
    # These are imported by name.
    hiddenimports=TABS + list(MODULES.values()) + collect_submodules("holidays.countries"),
    # As source files and not inside the executable, so that a user can replace them.
    module_collection_mode=dict.fromkeys(LGPL_MODULES, "py"),
    excludes=[
        *("PIL", "hypothesis", "matplotlib", "mypy", "pytest", "setuptools", "tkinter"),
        *("pyqtgraph.examples", "pyqtgraph.opengl", "PySide6.QtNetwork", "readline"),
        *("_hashlib", "_ssl", "pytz", "ssl"),  # no network, and Python has its own SHA-256
        *(f"scipy.{name}" for name in ("cluster", "integrate", "interpolate", "io", "ndimage", "signal", "stats")),
    ],
)

UNUSED = re.compile(
    # Qt parts that this app never loads.
    r"Qt6?(Quick|Qml|Pdf|VirtualKeyboard|EglFS|EglFs|Network)|opengl32sw|translations"
    r"|plugins.(egldeviceintegrations|generic|tls|networkinformation)|q(gtk3|vnc|linuxfb|eglfs|minimalegl|vkkhr)"
    r"|imageformats.(lib)?q(gif|icns|jpeg|pdf|tga|tiff|wbmp|webp)"
    # Libraries that only Qt's GTK theme needs.
    r"|lib(gtk|gdk|atk|atspi|cairo|pango|epoxy|pixman|harfbuzz|thai|datrie|fribidi|graphite|gio-|mount|blkid"
    r"|selinux|jpeg\.|gbm|Xcomposite|Xdamage|Xinerama)"
    # What every Linux desktop has, and what must match it: fonts, the message bus, graphics and printing.
    r"|^lib(fontconfig|freetype|png16|brotli|dbus|systemd|gcrypt|gpg-error|lz4|cap\.|glib|gobject|gthread|gmodule"
    r"|pcre2|X11\.).*\.so"
    r"|lib(cups|avahi|gnutls|nettle|hogweed|gmp|tasn1|p11-kit|idn2|unistring|gssapi|krb5|k5crypto|keyutils"
    r"|com_err|stdc\+\+)"
)
binaries = [each for each in analysis.binaries if not UNUSED.search(each[0])]
datas = [each for each in analysis.datas if not UNUSED.search(each[0])]

NOTICES.write_text(notices_for([*analysis.scripts, *analysis.pure, *binaries, *datas]), encoding="utf-8")
datas.append((NOTICES.name, str(NOTICES), "DATA"))

executable = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    exclude_binaries=True,
    name="Slotwise",
    console=False,
    icon=ICON if sys.platform == "win32" else None,
)
folder = COLLECT(executable, binaries, datas, name="Slotwise")

if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="Slotwise.app",
        icon=ICON,
        bundle_identifier="app.slotwise.desktop",
        version=VERSION,
        info_plist={
            "NSHighResolutionCapable": True,
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "Slotwise session",
                    "CFBundleTypeExtensions": ["slotwise"],
                    "CFBundleTypeRole": "Editor",
                    "LSHandlerRank": "Owner",
                }
            ],
        },
    )
