"""A damaged file gives a result or an InputError. Any other exception fails these tests."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import InputError, plan_session
from core.files.imports.day_list import list_of
from core.files.imports.layout import layout_of, parse_export
from core.files.imports.settings import ImportSettings
from core.files.imports.visit_log import interpret
from core.files.session_file import decode, encode
from core.history.learn import learn
from core.people import Clinician
from core.steps.draft import with_availability
from core.steps.learn import Records, set_up_from, with_lessons
from core.steps.roster import workloads
from core.steps.sync import import_listing
from core.workspace.edits.day_list import with_day_list
from core.workspace.showing import shown_session, shown_week
from core.workspace.solver_inputs import solver_session
from core.workspace.workspace import Workspace
from resources import EXAMPLE_LOG
from tests.core.files.imports.test_availability import pasted
from tests.core.files.session_file.test_session_file import VERSION_1, leaves
from tests.core.steps.draft.drafts import TYPES, to_draft
from tests.strategies import damaged
from tests.support import FIXTURES, trials

VERSION_2 = FIXTURES / "version_2.slotwise"
SAVED = [json.loads(each.read_bytes()) for each in (VERSION_1, VERSION_2)]


def laid_out(content, for_list=False):
    return layout_of(parse_export(content, "file", ImportSettings()), ImportSettings(), for_list)


def result_or_clear_error(work):
    try:
        return work()
    except InputError as error:
        assert len(str(error)) > 10
        return None


@settings(max_examples=trials(200))
@given(damaged(VERSION_1.read_bytes()) | damaged(VERSION_2.read_bytes()))
def test_session_files_with_damaged_bytes(data):
    if workspace := result_or_clear_error(lambda: decode(data, "file")):
        assert decode(encode(workspace), "file").diary == workspace.diary


@settings(max_examples=trials(800))
@given(
    st.sampled_from(sorted(leaves(SAVED))),
    st.sampled_from([None, -1, 0, 0.5, 7, 1e9, 1e308, 10**400, math.nan, "", "x", True, [], {}]),
)
def test_session_files_with_a_wrong_value(path, value):
    content = part = json.loads(json.dumps(SAVED))
    *parents, last = (int(key) if key.isdigit() else key for key in path.split("/")[1:])
    for key in parents:
        part = part[key]
    part[last] = value
    if workspace := result_or_clear_error(lambda: decode(json.dumps(content[parents[0]]).encode(), "file")):
        assert len(workloads(workspace, shown_week(workspace))) == len(workspace.clinicians)
        schedule = result_or_clear_error(
            lambda: plan_session(solver_session(workspace, shown_session(workspace)))
        )
        assert schedule is None or math.isfinite(schedule.cost)


@pytest.mark.parametrize("name", ["day_list.csv", "day_list_european_excel.csv"])
@settings(max_examples=trials(200))
@given(data=st.data())
def test_day_lists(name, data):
    content = data.draw(damaged((FIXTURES / name).read_bytes()))
    if listed := result_or_clear_error(lambda: list_of(laid_out(content, for_list=True))):
        assert len(shown_session(with_day_list(Workspace(), listed.patients)).lines) == len(listed.lines) > 0


@pytest.mark.parametrize(
    "path", [*sorted(FIXTURES.glob("log_*.[ctx]*")), EXAMPLE_LOG], ids=lambda path: path.name
)
@settings(max_examples=trials(120))
@given(data=st.data())
def test_logs(path, data):
    content = data.draw(damaged(path.read_bytes()[:6000]))
    if log := result_or_clear_error(lambda: interpret(laid_out(content))):
        lessons = learn(log)
        assert (lessons.visits > 0) == (log.lengths == "measured")
        assert encode(with_lessons(Workspace(), lessons, log.has_status))


@settings(max_examples=trials(600))
@given(st.data(), st.sampled_from(sorted(FIXTURES.glob("exports/*_*"))))
def test_exports_of_other_systems(data, path):
    content = data.draw(damaged(path.read_bytes()))
    if log := result_or_clear_error(lambda: interpret(laid_out(content))):
        result_or_clear_error(lambda: set_up_from(Workspace(), Records(log).clinic))
    listed = result_or_clear_error(lambda: list_of(laid_out(content, for_list=True), "Visit"))
    if listed and (once := result_or_clear_error(lambda: import_listing(Workspace(), listed))):
        assert not import_listing(decode(encode(once.workspace), "file"), listed).changes


@settings(max_examples=trials(200))
@given(damaged((FIXTURES / "availability.csv").read_bytes()))
def test_tables_of_availability(content):
    types, workspace = [each.name for each in TYPES], to_draft((), [Clinician("Doctor")], (9, 3, 1))
    if table := result_or_clear_error(lambda: pasted(content.decode(errors="replace"), types)):
        drafting = result_or_clear_error(
            lambda: with_availability(workspace, table.offered, table.clinicians)
        )
        assert drafting is None or decode(encode(drafting), "file").draft == drafting.draft
