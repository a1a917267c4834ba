"""Light and dark colours. The plot colours are Okabe and Ito's, which stay apart for colour-blind eyes."""

from dataclasses import asdict, dataclass
from string import Template

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from desktop.widgets.storage import setting, settings
from resources import ICON, STYLE


@dataclass(frozen=True)
class Colours:
    name: str
    window: str
    card: str
    stripe: str
    border: str
    text: str
    muted: str
    accent: str
    on_accent: str
    selection: str
    error: str
    notice: str
    wait: str
    grey: str
    good: str
    late: str
    other: str


LIGHT = Colours(
    name="light",
    window="#f2f4f7", card="#ffffff", stripe="#f7f9fb", border="#d5dae1", text="#1b2430", muted="#566273",
    accent="#0072b2", on_accent="#ffffff", selection="#d6e9f6", error="#b3261e", notice="#fff4dc",
    wait="#e69f00", grey="#7a8594", good="#00805e", late="#d55e00", other="#cc79a7",
)  # fmt: skip
DARK = Colours(
    name="dark",
    window="#171b21", card="#21262e", stripe="#262c35", border="#3b4450", text="#e7ebf0", muted="#a3aebc",
    accent="#56b4e9", on_accent="#0c1a24", selection="#28455a", error="#ff9a90", notice="#40351c",
    wait="#e69f00", grey="#98a3b1", good="#35c79f", late="#f08442", other="#dd95bd",
)  # fmt: skip
CHOICES = ("system", "light", "dark")


class Theme(QObject):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.colours = LIGHT
        self._applied: Colours | None = None

    def start(self) -> None:
        if self._applied is None:
            QApplication.setStyle("Fusion")
            QGuiApplication.styleHints().colorSchemeChanged.connect(self.apply)
        self.apply()

    def choose(self, choice: str) -> None:
        settings().setValue("theme", choice)
        self.apply()

    def apply(self) -> None:
        system = DARK if QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else LIGHT
        self.colours = {"light": LIGHT, "dark": DARK}.get(setting("theme"), system)
        app = QApplication.instance()
        if self.colours != self._applied and isinstance(app, QApplication):
            self._applied = self.colours
            app.setPalette(_palette(self.colours))
            style = Template(STYLE.read_text(encoding="utf-8"))
            app.setStyleSheet(style.substitute(asdict(self.colours), icons=ICON.parent.as_posix()))
            self.changed.emit()

    def colour(self, name: str, opacity: float = 1.0) -> QColor:
        colour = QColor(getattr(self.colours, name))
        colour.setAlphaF(opacity)
        return colour


def _palette(colours: Colours) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(colours.card), QColor(colours.window))
    for roles, colour in (
        ((role.Base, role.Button, role.ToolTipBase), colours.card),
        ((role.AlternateBase,), colours.stripe),
        ((role.Text, role.WindowText, role.ButtonText, role.ToolTipText), colours.text),
        ((role.PlaceholderText,), colours.grey),
        ((role.Highlight, role.Link, role.Accent), colours.accent),
        ((role.HighlightedText,), colours.on_accent),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colours.grey))
    return palette


theme = Theme()
