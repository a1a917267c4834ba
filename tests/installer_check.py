"""Runs the Windows installer under Wine, from installing to uninstalling.

SLOTWISE_BUNDLE=FOLDER python run.py test -n0 tests/installer_check.py

It is not part of the usual tests. docs/installing.md says what it needs.
"""

import filecmp
import re
import shutil
import time

import pytest

from desktop import VERSION
from resources import EXAMPLES
from resources.bundle.installer import make_installer
from tests.bundle_desktop import BUNDLE, IS_WINDOWS, desktop_in, tool, wait_for

SETUP = BUNDLE.with_name("Slotwise-Setup.exe")
ENTRY = r"Microsoft\Windows\CurrentVersion\Uninstall\Slotwise"
ENDING, KIND = r"Classes\.slotwise", r"Classes\Slotwise.Session"
COMMAND = rf"{KIND}\shell\open\command"
FAILED, RUNNING, OTHER_COPY = 2, 3, 4


class Computer:
    def __init__(self, desktop):
        self.desktop, self.drive = desktop, desktop.prefix / "drive_c"
        self.user = self.drive / "users" / desktop.run("cmd", "/c", "echo %USERNAME%").decode().strip()
        self.usual_folder = self.user / "AppData/Local/Programs/Slotwise"
        self.data = self.user / "AppData/Local/Slotwise"
        self.link = self.user / "AppData/Roaming/Microsoft/Windows/Start Menu/Programs/Slotwise.lnk"

    def status_of(self, program, option="", folder=None):
        # NSIS wants the folder without quotes, which Wine would put round a word with spaces.
        words = f"{option}{self.desktop.named(folder)}".split(" ") if folder else []
        return self.desktop.start(program, "/S", *words).wait(300)

    def install(self, folder=None, setup=SETUP):
        return self.status_of(setup, "/D=", folder)

    def uninstall(self):
        """As Windows' list of apps does. The uninstaller returns at once, and goes on in a copy of itself."""
        program, option = re.fullmatch(r'"(.+)" (.+)', self.keys()[ENTRY]["QuietUninstallString"]).groups()
        self.desktop.start(program, option)
        wait_for(lambda: ENTRY not in self.keys(), 400)

    def keys(self, hive="HKCU"):
        """The values of each key under Software that has Slotwise in its name. @ is the default value."""
        self.desktop.run("reg", "export", rf"{hive}\Software", path := self.drive / "keys.reg", "/y")
        keys = re.findall(r"(?m)^\[\w+\\Software\\(.+)\]\n((?:.+\n)*)", path.read_text(encoding="utf-16"))
        return {
            key: {
                name: re.sub(r"\\(.)", r"\1", value)
                for name, value in re.findall(r'(?m)^"?(.+?)"?="(.*)"$', values)
            }
            for key, values in keys
            if "slotwise" in key.lower()
        }

    def set_default(self, key, value):
        self.desktop.run("reg", "add", rf"HKCU\Software\{key}", "/ve", "/d", value, "/f")

    def double_click(self, path):
        """Windows' shell reads the user's classes over the machine's. Wine's reads only the machine's."""
        for key in (ENDING, KIND):
            self.desktop.run("reg", "copy", rf"HKCU\Software\{key}", rf"HKLM\Software\{key}", "/s", "/f")
        self.desktop.start("start", path)

    def quit_the_app(self):
        assert self.desktop.running("Slotwise.exe")
        self.desktop.xdotool("key", "ctrl+q")
        wait_for(lambda: not self.desktop.running("Slotwise.exe"))


@pytest.fixture
def computer(tmp_path):
    assert IS_WINDOWS and SETUP.exists(), "SLOTWISE_BUNDLE must be the Windows app, beside its installer"
    with desktop_in(tmp_path) as desktop:
        yield Computer(desktop)


@pytest.fixture(scope="module")
def older(tmp_path_factory):
    """The installer of a small stand-in for an older version, with files that today's lacks."""
    app = tmp_path_factory.mktemp("older") / "Slotwise"
    for name in ("Slotwise.exe", "old.txt", "_internal/python311.dll", "_internal/gone/deep/été $1.pyd"):
        (app / name).parent.mkdir(parents=True, exist_ok=True)
        (app / name).write_text("old")
    return make_installer(tool("makensis"), app, "0.9.0")


def names_in(folder):
    return {each.relative_to(folder).as_posix() for each in folder.rglob("*")}


def contents(folder):
    return {each: each.read_bytes() for each in folder.rglob("*") if each.is_file()}


def assert_holds_the_app(folder, *others):
    assert names_in(folder) == names_in(BUNDLE) | {"Uninstall.exe", "installed-files.txt", *others}
    files = [name for name in names_in(BUNDLE) if (BUNDLE / name).is_file()]
    assert filecmp.cmpfiles(BUNDLE, folder, files, shallow=False)[1:] == ([], [])


def session_at(path):
    path.parent.mkdir(parents=True, exist_ok=True)
    return shutil.copy(EXAMPLES["Clinic with a backlog"], path)


def test_it_installs_for_one_user_and_uninstalls_without_a_trace(computer):
    desktop, folder = computer.desktop, computer.usual_folder
    assert b'requestedExecutionLevel level="asInvoker"' in SETUP.read_bytes()
    assert computer.install() == 0
    assert_holds_the_app(folder)
    entry = computer.keys()[ENTRY]
    assert (entry["DisplayName"], entry["DisplayVersion"]) == ("Slotwise", VERSION)
    assert computer.keys("HKLM") == {}
    assert list(computer.drive.rglob("Slotwise.lnk")) == [computer.link]
    desktop.start("start", computer.link)
    desktop.wait_for_window("Family practice")
    computer.quit_the_app()
    computer.uninstall()
    assert not folder.exists() and not computer.link.exists() and computer.keys() == {}


def test_its_pages_lead_to_the_running_app(computer):
    desktop = computer.desktop
    desktop.start(SETUP)
    desktop.wait_for_window("Slotwise Setup")
    desktop.xdotool("key", "Return")
    wait_for(computer.link.exists, 400)
    time.sleep(3)  # for the last page
    desktop.xdotool("key", "Return")
    desktop.wait_for_window("Family practice")
    assert_holds_the_app(computer.usual_folder)


def test_a_file_opens_through_the_association(computer):
    folder = computer.drive / "Mes applis/Clinique été"
    assert computer.install(folder) == 0
    assert_holds_the_app(folder)
    computer.double_click(session_at(computer.user / "Documents/Équipe de Łódź/Zoë 診療 week 1.slotwise"))
    computer.desktop.wait_for_window("Zoë 診療 week 1")


def test_an_upgrade_leaves_nothing_stale_and_keeps_the_users_files(computer, older):
    folder = computer.drive / "My apps/Clinique été"
    assert computer.install(folder, older) == 0
    assert computer.keys()[ENTRY]["DisplayVersion"] == "0.9.0"
    mine = "mine.slotwise", "_internal/mine.slotwise"
    for name in mine:
        session_at(folder / name)
    assert computer.install() == 0  # it finds the folder by itself
    assert_holds_the_app(folder, *mine)
    assert computer.keys()[ENTRY]["DisplayVersion"] == VERSION


def test_an_upgrade_into_another_folder_clears_the_old_one(computer, older):
    assert computer.install(setup=older) == 0
    session_at(computer.usual_folder / "mine.slotwise")
    folder = computer.drive / "Elsewhere"
    assert computer.install(folder) == 0
    assert names_in(computer.usual_folder) == {"mine.slotwise"}
    assert computer.keys()[COMMAND]["@"] == r'"C:\Elsewhere\Slotwise.exe" "%1"'
    assert_holds_the_app(folder)


def test_nothing_changes_while_the_app_runs(computer):
    desktop, folder = computer.desktop, computer.usual_folder
    assert computer.install() == 0
    app, keys = desktop.start(folder / "Slotwise.exe"), computer.keys()
    desktop.wait_for_window("Family practice")
    assert computer.install() == RUNNING
    assert computer.install(computer.drive / "Elsewhere") == RUNNING
    assert computer.status_of(folder / "Uninstall.exe", "_?=", folder) == RUNNING
    assert_holds_the_app(folder)
    assert app.poll() is None and computer.keys() == keys and computer.link.exists()

    window = desktop.xdotool("getactivewindow")
    computer.link.unlink()  # its return shows that the installer has gone on
    desktop.start(SETUP)
    desktop.wait_for_window("Slotwise Setup")
    first_page = desktop.xdotool("getactivewindow")
    desktop.xdotool("key", "Return")
    wait_for(lambda: desktop.xdotool("getactivewindow") not in ("", first_page))
    question = desktop.xdotool("getactivewindow")
    desktop.xdotool("windowactivate", "--sync", window)
    desktop.wait_for_window("Family practice")
    desktop.xdotool("key", "ctrl+q")
    assert app.wait(30) == 0 and not computer.link.exists()
    desktop.xdotool("windowactivate", "--sync", question)
    desktop.wait_for_window("Slotwise Setup")
    desktop.xdotool("key", "Return")  # Retry
    wait_for(computer.link.exists, 400)
    assert_holds_the_app(folder)


def test_uninstalling_leaves_sessions_settings_and_recovery_files(computer):
    desktop, folder = computer.desktop, computer.usual_folder
    assert computer.install() == 0
    session_at(folder / "mine.slotwise")
    session_at(folder / "_internal/resources/examples/also mine.slotwise")
    app = desktop.start(folder / "Slotwise.exe", session_at(computer.user / "Documents/week.slotwise"))
    desktop.wait_for_window("week")
    (export := desktop.home / "export.csv").write_text(
        "Date,Time,Clinician,Patient,Type\n2037-03-02,09:00,Dr Ash,Ada,New\n"
    )
    desktop.xdotool("key", "ctrl+i")
    desktop.import_("Import patients", export)
    wait_for(lambda: list(computer.data.glob("recovery/*.recovery")))
    app.kill()  # a crash, which leaves the unsaved work to be recovered
    app.wait()
    data, documents = contents(computer.data), contents(computer.user / "Documents")
    assert computer.data / "settings.ini" in data
    computer.uninstall()
    assert (contents(computer.data), contents(computer.user / "Documents")) == (data, documents)
    assert {each.name for each in contents(folder)} == {"mine.slotwise", "also mine.slotwise"}


def test_an_association_that_another_program_took_stays_with_it(computer, older):
    assert computer.install(setup=older) == 0
    computer.set_default(ENDING, "Other.Document")
    assert computer.install() == 0
    computer.uninstall()
    assert computer.keys() == {ENDING: {"@": "Other.Document"}}


def test_an_association_that_another_copy_took_stays_with_it(computer):
    assert computer.install() == 0
    computer.set_default(COMMAND, command := r"C:\Python\pythonw.exe -m desktop %1")
    computer.desktop.run(computer.usual_folder / "Slotwise.exe", "shortcut", "--remove")
    computer.uninstall()
    keys = computer.keys()
    assert (keys[ENDING]["@"], keys[COMMAND]["@"]) == ("Slotwise.Session", command)


def test_the_shortcut_command_takes_away_only_its_own_association(computer):
    remove = BUNDLE / "Slotwise.exe", "shortcut", "--remove"
    for owner, left in (("Slotwise.Session", {}), ("Other.Document", {"@": "Other.Document"})):
        computer.set_default(COMMAND, f'"{computer.desktop.named(remove[0])}" "%1"')
        computer.set_default(ENDING, owner)
        computer.desktop.run(*remove)
        assert computer.keys() == {ENDING: left}


def test_a_folder_that_will_not_do_is_refused_before_any_change(computer, older):
    assert computer.install(setup=older) == 0
    before = contents(computer.usual_folder), computer.keys()
    by_hand = shutil.copytree(older.with_name("Slotwise"), computer.drive / "By hand")
    assert computer.install(by_hand) == OTHER_COPY
    assert computer.install(by_hand / "old.txt/Slotwise") == FAILED
    assert names_in(by_hand) == names_in(older.with_name("Slotwise"))
    assert (contents(computer.usual_folder), computer.keys()) == before
