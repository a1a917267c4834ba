"""Files that ship with the app: icons, the style, the invented examples and the help pages."""

from pathlib import Path

FOLDER = Path(__file__).parent
ICON = FOLDER / "icons" / "slotwise.svg"
STYLE = FOLDER / "style.qss"
HELP = FOLDER / "help"
EXAMPLE_LOG = FOLDER / "examples" / "invented_visit_log.csv"
EXAMPLES = {
    "Family practice": FOLDER / "examples" / "family_practice.slotwise",
    "Specialist with many no-shows": FOLDER / "examples" / "specialist.slotwise",
    "Multi-doctor week": FOLDER / "examples" / "multi_doctor_week.slotwise",
    "Clinic with a backlog": FOLDER / "examples" / "backlog.slotwise",
}
