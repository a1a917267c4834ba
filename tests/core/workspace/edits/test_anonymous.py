import json
import re

from core.files.session_file import decode, encode, load_workspace
from core.workspace.edits.anonymous import without_names
from core.workspace.showing import sessions_of_the_week, shown_session
from tests.support import FIXTURES

FIXED_WORDS = {"shape", "kind", "part", "holidays", "goal", "by", "booking", "wish", "overlap"}
VISIT_TYPES = {"type", "held_type", "does_not_see", "only", "followed_by"}


def marked(value, key=""):
    """Every text that a user or an import could have supplied gets a mark."""
    if isinstance(value, dict):
        return {
            name: marked(part, "type" if (key, name) == ("visit_types", "name") else name)
            for name, part in value.items()
        }
    if isinstance(value, list):
        return [marked(part, key) for part in value]
    is_free_text = isinstance(value, str) and value and not re.fullmatch(r"[\d-]{10}", value)
    return f"SECRET{value}" if is_free_text and key not in FIXED_WORDS | VISIT_TYPES else value


def test_no_free_text_but_visit_types_survives():
    content = json.loads((FIXTURES / "version_3.slotwise").read_bytes())
    workspace = decode(json.dumps(content | {"workspace": marked(content["workspace"])}).encode(), "marked")
    copy = without_names(workspace)
    assert encode(workspace).count(b"SECRET") > 30 and b"SECRET" not in encode(copy)
    assert copy.visit_types == workspace.visit_types
    shapes = [
        [
            (each.date, each.start, each.mix, len(each.bookings))
            for each in (shown_session(one), *sessions_of_the_week(one))
        ]
        for one in (workspace, copy)
    ]
    assert shapes[0] == shapes[1]


def test_the_rules_of_a_draft_keep_their_meaning_without_their_words():
    copy = without_names(load_workspace(FIXTURES / "version_4.slotwise"))
    _, accompanied, duty = copy.draft.availability
    assert set(accompanied.needs.names) < {each.name for each in copy.clinicians} and accompanied.needs.names
    assert duty.duty == "Duty" and copy.draft.site_cover[0].site.startswith("Site ")
