"""Light and dark colours. The plot colours are Okabe and Ito's, which stay apart for colour-blind eyes."""

from dataclasses import asdict, dataclass

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication

from desktop.storage import setting, settings


@dataclass(frozen=True)
class Colours:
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
    today: str
    good: str
    late: str
    other: str


LIGHT = Colours(
    window="#f2f4f7", card="#ffffff", stripe="#f7f9fb", border="#d5dae1", text="#1b2430", muted="#566273",
    accent="#0072b2", on_accent="#ffffff", selection="#d6e9f6", error="#b3261e", notice="#fff4dc",
    wait="#e69f00", today="#7a8594", good="#00805e", late="#d55e00", other="#cc79a7",
)  # fmt: skip
DARK = Colours(
    window="#171b21", card="#21262e", stripe="#262c35", border="#3b4450", text="#e7ebf0", muted="#a3aebc",
    accent="#56b4e9", on_accent="#0c1a24", selection="#28455a", error="#ff9a90", notice="#40351c",
    wait="#e69f00", today="#98a3b1", good="#35c79f", late="#f08442", other="#dd95bd",
)  # fmt: skip
CHOICES = ("system", "light", "dark")

_STYLE = """
QFrame#card {{ background: {card}; border: 1px solid {border}; border-radius: 8px; }}
QFrame#card:focus {{ border-color: {accent}; }}
QLabel#notice {{ background: {notice}; border-radius: 6px; padding: 8px 10px; }}
QLabel#muted {{ color: {muted}; }}
QLabel#error {{ color: {error}; }}
QLineEdit {{ background: {card}; border: 1px solid {border}; border-radius: 4px; padding: 3px 4px; }}
QLineEdit:focus {{ border-color: {accent}; }}
QLineEdit[bad="true"] {{ border-color: {error}; }}
QTableView QLineEdit {{ border-radius: 0; padding: 0 2px; }}
QPushButton {{ background: {card}; border: 1px solid {border}; border-radius: 5px; padding: 4px 10px; }}
QPushButton:hover, QPushButton:pressed {{ background: {selection}; }}
QPushButton:focus {{ border-color: {accent}; outline: none; background: {selection}; }}
QPushButton#primary {{ background: {accent}; border-color: {accent}; color: {on_accent}; }}
QPushButton#primary:focus {{ border-color: {text}; }}
QPushButton:disabled, QPushButton#primary:disabled {{
  background: {window}; border-color: {border}; color: {today};
}}
QToolButton#fold {{ border: 1px solid transparent; border-radius: 4px; background: transparent; }}
QToolButton#fold:focus {{ border-color: {accent}; }}
QTabWidget::pane {{ border: 0; border-top: 1px solid {border}; }}
QTabBar::tab {{ padding: 7px 16px; color: {muted}; border-bottom: 3px solid transparent; }}
QTabBar::tab:selected {{ color: {text}; border-bottom-color: {accent}; }}
QTabBar::tab:hover {{ color: {text}; }}
QTabBar::tab:focus {{ text-decoration: underline; }}
QTabWidget#pages::pane {{ border: 0; }}
QTabWidget#pages > QTabBar::tab {{ padding: 4px 11px; margin: 8px 0 0 4px; border: 0; border-radius: 5px; }}
QTabWidget#pages > QTabBar::tab:selected {{ background: {selection}; }}
QTableView {{ border: 1px solid {border}; border-radius: 4px; }}
QTableView:focus {{ border-color: {accent}; }}
QHeaderView::section {{
  background: {stripe}; color: {muted}; border: 0; border-bottom: 1px solid {border}; padding: 3px 4px;
}}
QProgressBar {{ background: {border}; border: 0; border-radius: 3px; max-height: 6px; }}
QProgressBar::chunk {{ background: {accent}; border-radius: 3px; }}
QScrollBar {{ background: transparent; }}
QScrollBar:vertical {{ width: 11px; }}
QScrollBar:horizontal {{ height: 11px; }}
QScrollBar::handle {{ background: {border}; border-radius: 3px; margin: 2px; }}
QScrollBar::handle:vertical {{ min-height: 24px; }}
QScrollBar::handle:horizontal {{ min-width: 24px; }}
QScrollBar::handle:hover {{ background: {today}; }}
QScrollBar::handle:disabled {{ background: transparent; }}
QScrollBar::add-line, QScrollBar::sub-line {{ width: 0; height: 0; }}
QScrollBar::add-page, QScrollBar::sub-page {{ background: transparent; }}
QAbstractScrollArea::corner {{ background: transparent; }}
QSplitter::handle {{ background: transparent; }}
QToolTip {{ background: {card}; color: {text}; border: 1px solid {border}; padding: 4px; }}
"""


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
            app.setStyleSheet(_STYLE.format(**asdict(self.colours)))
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
        ((role.PlaceholderText,), colours.today),
        ((role.Highlight, role.Link, role.Accent), colours.accent),
        ((role.HighlightedText,), colours.on_accent),
    ):
        for each in roles:
            palette.setColor(each, QColor(colour))
    for each in (role.Text, role.WindowText, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(colours.today))
    return palette


theme = Theme()
