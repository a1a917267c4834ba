from core.files.session_file import load_workspace
from tests.clinics.lists import exports

LIST = "ID,Type,Priority,Referral date\n1,New,2,20/11/2026\n2,New,2,21/12/2026\n"


def test_the_two_imports_and_the_forecast(slotwise, tmp_path):
    appointments, waiting, truth = exports("ears", tmp_path)
    slotwise("import --set-up", appointments, path := tmp_path / "ears.slotwise")
    counts = slotwise("import --as list --json", waiting, path)
    assert counts["added"] == len(load_workspace(path).requests) and counts["removed"] > 0
    saved = path.read_bytes()
    assert (
        slotwise("import --json", waiting, path)["unchanged"] == counts["added"]
        and path.read_bytes() == saved
    )
    new = slotwise("forecast --weeks 26 --limit 126 --json", path)["types"]["New"]
    assert {len(new[key]) for key in ("waiting", "low", "high", "within_limit", "days")} == {27}
    assert new["waiting"][0] == truth["New"]["waiting"] and new["extra"] is None
    assert new["past"][-1]["monday"] == "2027-02-15" and new["remembered"]["monday"] == "2027-02-22"
    assert "New" in slotwise("forecast", path)


def test_a_refusal_names_its_cause_and_its_option(slotwise, tmp_path):
    (waiting := tmp_path / "list.csv").write_text(LIST)
    path = tmp_path / "new.slotwise"
    assert "--urgency 2=urgent or --urgency 2=routine" in slotwise("import --as list", waiting, path)
    slotwise("import --as list --urgency 2=urgent", waiting, path)
    assert all(each.is_urgent for each in load_workspace(path).requests)
    assert slotwise("forecast --json", path)["types"]["New"]["days"][0] is None  # it has no places
    assert "from 1 to 260" in slotwise("forecast --weeks 0", path) and "--limit" in slotwise(
        "forecast --limit 0", path
    )


def test_a_list_that_is_older_than_the_files_is_asked_about(slotwise, tmp_path):
    (old := tmp_path / "old.csv").write_text("ID,Referral date\n1,20/11/2026\n")
    (new := tmp_path / "new.csv").write_text("ID,Referral date\n2,20/02/2027\n")
    slotwise("import --as list", new, path := tmp_path / "clinic.slotwise")
    assert "Is this an older list? Settle it with --date 2026-11-21" in slotwise("import", old, path)
    slotwise("import --as list --date 2026-11-21", old, path)
    assert slotwise("forecast --json", path)["types"]["Visit"]["known_on"] == "2026-11-21"
