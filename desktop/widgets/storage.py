"""Where the app keeps its own settings and recovery files. SLOTWISE_DATA names another folder."""

import os
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths


def data_folder() -> Path:
    local = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)
    return Path(os.environ.get("SLOTWISE_DATA") or Path(local) / "Slotwise")


def settings() -> QSettings:
    return QSettings(str(data_folder() / "settings.ini"), QSettings.Format.IniFormat)


def setting(key: str, default: str = "") -> str:
    return str(settings().value(key, default))
