"""import-linter, as a module for `run.py lint` to run. Its contracts are in pyproject.toml."""

from importlinter.cli import lint_imports_command

lint_imports_command()
