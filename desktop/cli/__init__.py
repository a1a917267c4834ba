"""The `slotwise` command. Subcommands load no Qt."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from keyword import iskeyword
from pathlib import Path
from typing import Any, NoReturn

from core.errors import InputError
from desktop import VERSION

COMMANDS = (
    "plan",
    "live",
    "interval",
    "capacity",
    "forecast",
    "learn",
    "review",
    "backtest",
    "import",
    "export",
    "offer",
    "book",
    "cancel",
    "draft",
    "archive",
    "shortcut",
)
MODULES = {name: f"{__name__}.{name}{'_' * iskeyword(name)}" for name in COMMANDS}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)  # an abbreviation would break when options are added

    def error(self, message: str) -> NoReturn:
        raise InputError(message)


def main(arguments: Sequence[str] | None = None) -> int:
    if getattr(sys, "frozen", False):  # in a bundle, the backtest's other processes start here too
        import multiprocessing

        multiprocessing.freeze_support()
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        if not arguments or (len(arguments) == 1 and _is_file_name(arguments[0])):
            return _open_window(Path(arguments[0]) if arguments else None)
        options = _parser().parse_args(arguments)
        options.run(options)
    except InputError as error:
        print("slotwise:", " ".join(str(error).split()), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _is_file_name(argument: str) -> bool:
    looks_like_one = "." in argument or Path(argument).is_file()
    return looks_like_one and argument not in COMMANDS and not argument.startswith("-")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="slotwise",
        description="Appointment scheduling for clinics. With no arguments, or a file, the window opens.",
    )
    parser.add_argument("--version", action="version", version=f"Slotwise {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in COMMANDS:
        module = import_module(MODULES[name])  # late, so that the window does not wait for them
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_options(command)
        command.set_defaults(run=module.run)
        command.add_argument("--json", action="store_true", help="print one JSON object instead of a table")
    return parser


def _open_window(path: Path | None) -> int:
    from desktop.shell.system_check import check_qt_can_start

    check_qt_can_start()
    from desktop.shell.app import run

    return run(path)
