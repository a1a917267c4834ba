import datetime
import errno
import json
import os
from dataclasses import dataclass, replace

import pytest
from hypothesis import given
from pydantic_core import SchemaValidator

from core import InputError
from core.files import session_file
from core.files.disk import write_atomically
from core.files.session_file import decode, encode, entries, load_workspace
from core.files.session_file.rereading import decode_again
from core.steps.sync import day_sheets
from core.workspace.diary import Diary
from core.workspace.showing import sessions_of_the_week, shown_session, shown_week
from core.workspace.workspace import Workspace
from resources import EXAMPLES
from tests.strategies import workspaces
from tests.support import FIXTURES, on

VERSION_1 = FIXTURES / "version_1.slotwise"


def leaves(value, path=""):
    if isinstance(value, dict | list):
        children = value.items() if isinstance(value, dict) else enumerate(value)
        return {
            key: leaf for name, child in children for key, leaf in leaves(child, f"{path}/{name}").items()
        }
    return {path: value}


def flattened(value):
    """Version 4's JSON with its records opened out again under the older versions' keys."""
    if isinstance(value, list):
        return list(map(flattened, value))
    if not isinstance(value, dict):
        return value
    value = {key: flattened(each) for key, each in value.items()}
    if "lines" in value:
        value["bookings"] = [line.get("place") or line["booking"] for line in value["lines"]]
        value["has_set_places"] = value["mode"] == "template"
    if "bookings" in value:  # an open book lays its places out in the order in which they fit
        value["bookings"].sort(key=lambda line: (not line.get("name"), line["type"]))
    if "exact_places" in value and value["by"] == "target":
        value["by"] = "access"
    if "reason" in value:
        value["reason"] = value["reason"].replace("_", " ").capitalize()
    if "view" in value:
        value |= {"open_date": value["view"]["date"], "open_id": value["view"]["session_id"]}
    if "places_left_over" in value:
        value["unplaced"] += [{"booking": place} for place in value["places_left_over"]]
    if "list_records" in value:
        value["standby"] = [
            each | {"due": (each["patient"]["wait"] or {}).get("date")} for each in value["requests"]
        ]
    for follow_up in value.get("follow_ups", ()) if "backlogs" in value else ():
        (backlog,) = (each for each in value["backlogs"] if each["type"] == follow_up["after"])
        backlog |= {
            "follow_ups": follow_up["visits"],
            "followed_by": follow_up["type"],
            "follow_up_weeks": follow_up["weeks"],
        }
    system = value.get("system") or {}
    where = system.get("exported") or (system.get("passed_on") or {}).get("where")
    return value | (value.get("overrides") or {}) | system | ({"on_record": where} if where else {})


def lost_from(old, new):
    """What `old` says, other than blanks, that `new` does not."""
    kept = leaves(flattened(new))
    return {path: leaf for path, leaf in leaves(flattened(old)).items() if leaf and kept.get(path) != leaf}


def test_a_version_1_file_opens_whole_with_its_times():
    workspace, note = session_file.open_file(VERSION_1)
    old = json.loads(VERSION_1.read_bytes().replace(b'"today"', b'"current"'))["workspace"]
    new = json.loads(encode(workspace))["workspace"]
    week, unplaced, day = old["roster"].pop("week"), old["roster"].pop("unplaced"), old["live"]["day"]
    assert (
        datetime.date.fromisoformat(week) in shown_week(workspace)
        and shown_session(workspace).day == 4
        and "week of Mon 1 Mar 2027" in note
    )
    assert not lost_from(unplaced, [each["booking"] for each in flattened(new["diary"])["unplaced"]])
    assert day.pop("date") == new["live"]["day"]["session"]["date"]
    del day["session"]["day"], old["open_session"]
    for before, after in zip(old.pop("sessions"), sessions_of_the_week(workspace), strict=True):
        assert (before.pop("id"), before.pop("day")) == (after.pattern_id, after.day)
        alone = json.loads(encode(replace(workspace, diary=Diary(sessions=(after,)))))
        assert not lost_from(before, alone["workspace"]["diary"]["sessions"][0])
    assert not lost_from(old, new)
    (sheet,) = day_sheets(workspace, sessions_of_the_week(workspace)[:1])
    assert [(each.name, each.time) for each in sheet.appointments] == [
        ("Zoë", 480),
        ("=Sum", 497),
        ("New 1", 540),
    ]
    (next_week,) = workspace.diary.on(on(8))
    assert not next_week.bookings and next_week.mix == sheet.session.mix


def test_a_version_1_file_without_a_week_goes_to_the_one_that_it_would_have_exported(set_clock):
    set_clock("2027-03-03 09:00")
    data = VERSION_1.read_bytes().replace(b'"week": "2027-03-03"', b'"week": null')
    workspace, note = session_file.open_bytes(data, "old")
    assert [each.date for each in workspace.diary.sessions if each.bookings] == [
        on(8)
    ] and "8 Mar 2027" in note


def test_the_first_save_over_a_version_1_file_keeps_a_copy(tmp_path):
    (path := tmp_path / "week.slotwise").write_bytes(VERSION_1.read_bytes())
    (tmp_path / "week (version 1).slotwise").write_bytes(b"another")
    data = encode(load_workspace(path))
    copy = session_file.save_bytes(path, data)
    assert copy.read_bytes() == VERSION_1.read_bytes() and path.read_bytes() == data
    assert session_file.save_bytes(path, data) is None and len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize("version", [2, 3])
def test_a_file_of_version_2_or_3_opens_whole(version):
    path = FIXTURES / f"version_{version}.slotwise"
    old, new = (json.loads(data)["workspace"] for data in (path.read_bytes(), encode(load_workspace(path))))
    assert not lost_from(old, new)


def test_a_version_2_file_keeps_its_priorities_and_still_drafts_exact_places():
    opened = load_workspace(FIXTURES / "version_2.slotwise")
    assert opened.own_priorities and opened.draft.is_exact


def test_an_attribute_can_be_renamed_without_changing_a_key():
    @dataclass
    class Renamed:
        new_name: str

    entry = entries.record(Renamed, old_name=entries.stored_in("new_name", entries.TEXT))
    assert entry.write(Renamed("x")) == {"old_name": "x"}
    assert SchemaValidator(entry.schema).validate_json('{"old_name": "x"}') == Renamed("x")


def test_the_newest_fixture_holds_every_field():
    """Fails when a field is added: raise VERSION, write a migration and add a fixture."""
    path = FIXTURES / f"version_{session_file.VERSION}.slotwise"
    assert json.loads(encode(load_workspace(path))) == json.loads(path.read_bytes())


def test_a_file_with_only_the_session_tabs_keys_opens():
    content = json.loads(VERSION_1.read_bytes())
    content["workspace"] = {
        key: content["workspace"][key] for key in ("visit_types", "costs", "clinicians", "sessions")
    }
    for session in content["workspace"]["sessions"]:
        del session["extras"]
    opened = decode(json.dumps(content).encode(), "old")
    assert shown_session(opened).lines == sessions_of_the_week(load_workspace(VERSION_1))[0].lines


@pytest.mark.parametrize("path", EXAMPLES.values())
def test_the_examples_are_in_the_current_format(path):
    assert encode(load_workspace(path)) == path.read_bytes()


@given(workspaces())
def test_any_workspace_survives_save_and_load(workspace):
    opened = decode(data := encode(workspace), "file")
    assert opened == workspace and encode(opened) == data  # the bytes hold the ids, which == passes over


@given(workspaces(), workspaces())
def test_reading_again_gives_what_reading_afresh_does(known, other):
    fewer = replace(known, diary=replace(known.diary, sessions=known.diary.sessions[:0:-1]))
    for before, after in ((known, other), (known, fewer), (fewer, known)):
        assert encode(decode_again(encode(after), "file", encode(before), before)) == encode(after)
    again = decode_again(encode(fewer), "file", encode(known), known)
    assert all(each is known.diary.stored[each.id] for each in again.diary.sessions)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_saved_again_by_an_editor_opens(encoding):
    data = VERSION_1.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding)
    assert decode(data, "file") == load_workspace(VERSION_1)


def test_patients_figures_are_saved_only_by_choice():
    workspace = load_workspace(VERSION_1)
    private = replace(workspace, history=replace(workspace.history, save_patients=False))
    assert b"only-in-history" in encode(workspace) and b"only-in-history" not in encode(private)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 5', "newer Slotwise"),
        ('"version": 1', '"version": "1"', "version is missing"),
        ('"format": "slotwise"', '"format": "other"', "not a Slotwise"),
        ('"workspace": {', '"workspace": {{', "garbled near line 4"),
        ('"mean": 12.0', '"mean": -1', "visit_types > 1: The mean"),
        ('"mean": 12.0', '"mean": "12"', "visit_types > 1 > mean"),
        ('"mean": 12.0', '"maen": 12', "maen"),
        ('"name": "Review"', '"name": "Other"', "“Review” is used but not defined"),
    ],
)
def test_bad_files_name_the_cause(old, new, cause):
    with pytest.raises(InputError, match=cause):
        decode(VERSION_1.read_text(encoding="utf-8").replace(old, new, 1).encode(), "file")


def test_an_oversized_file_is_refused(tmp_path):
    with (path := tmp_path / "big.slotwise").open("wb") as file:
        file.truncate(51 * 2**20)
    with pytest.raises(InputError, match="50 MB"):
        load_workspace(path)


@pytest.mark.parametrize(
    ("call", "code", "cause"),
    [
        ("fsync", errno.ENOSPC, "disk is full"),
        ("replace", errno.EACCES, "Excel"),
        ("open", errno.EROFS, "read-only"),
    ],
)
def test_a_failed_save_leaves_the_old_file_and_no_litter(tmp_path, monkeypatch, call, code, cause):
    (path := tmp_path / "week.slotwise").write_bytes(b"old")

    def fail(*_):
        raise OSError(code, os.strerror(code))

    with monkeypatch.context() as patch, pytest.raises(InputError, match=cause):
        patch.setattr(os, call, fail)
        patch.setattr("core.files.disk._REPLACING_SECONDS", 0.1)
        write_atomically(path, encode(Workspace()))
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == b"old"


@pytest.mark.skipif(os.name == "nt", reason="POSIX permissions and links")
def test_saving_respects_permissions_and_links(tmp_path):
    (path := tmp_path / "week.slotwise").write_bytes(b"old")
    (link := tmp_path / "link.slotwise").symlink_to(path)
    path.chmod(0o660)
    write_atomically(link, encode(Workspace()))
    assert link.is_symlink() and path.stat().st_mode & 0o777 == 0o660 and path.stat().st_size > 100
    path.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        write_atomically(path, encode(Workspace()))
