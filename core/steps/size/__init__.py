"""Size: how long is the waiting list, where is it going, and how many sessions keep it short?

`import_waiting_list` and `with_waits_from` take the list and its past in. `ListQuestion` turns the workspace
into the forecast's question, and every figure comes from that: `outlook_of` gives them all, and `access_of`
those that Draft and What to change show. `cycle_of` gives the published long-run model its cycle.
"""

from core.steps.size.access import OtherPatterns, access_of
from core.steps.size.cycle import (
    cycle_of,
    long_run_requests,
    with_long_run_requests,
    with_rebookings,
)
from core.steps.size.from_a_list import (
    ImportedList,
    import_waiting_list,
    latest_referral,
    without_the_imported_list,
)
from core.steps.size.from_appointments import with_waits_from
from core.steps.size.outlook import (
    ListOutlook,
    Outlook,
    Sessions,
    outlook_of,
    sessions_needed,
    types_on_target,
    weeks_until_due,
)
from core.steps.size.question import A_YEAR, for_the_forecast
from core.steps.size.remembering import with_the_forecast_remembered, with_typed_requests
from core.steps.size.today import WEEKS_OF_WARNING, Waiter, overdue_follow_ups, passing_the_limit
from core.waitlist.forecast import Access, average_days

__all__ = [
    "A_YEAR",
    "WEEKS_OF_WARNING",
    "Access",
    "ImportedList",
    "ListOutlook",
    "OtherPatterns",
    "Outlook",
    "Sessions",
    "Waiter",
    "access_of",
    "average_days",
    "cycle_of",
    "for_the_forecast",
    "import_waiting_list",
    "latest_referral",
    "long_run_requests",
    "outlook_of",
    "overdue_follow_ups",
    "passing_the_limit",
    "sessions_needed",
    "types_on_target",
    "weeks_until_due",
    "with_long_run_requests",
    "with_rebookings",
    "with_the_forecast_remembered",
    "with_typed_requests",
    "with_waits_from",
    "without_the_imported_list",
]
