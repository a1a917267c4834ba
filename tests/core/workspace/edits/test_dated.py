from core.steps.draft import spread_list
from core.workspace.edits import dated
from core.workspace.lines import Booking, Place
from core.workspace.list_rows import ListRow
from core.workspace.showing import shown_session
from tests.core.steps.weeks import week
from tests.support import MONDAY


def test_deleting_keeps_named_patients_and_copying_does_not_double_them():
    workspace = spread_list(week([60, 5]), [ListRow(Booking(name="Ada", type="Short"))])
    assert shown_session(workspace).emptied().lines == (Place(type="Short"),)
    rest = dated.delete_dates(workspace.diary, [shown_session(workspace)])
    assert [(each.booking.name, each.date) for each in rest.needing_a_time] == [("Ada", MONDAY)]
