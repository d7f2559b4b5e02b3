"""The command line: arguments in, output out."""

from ridgemodels.cli._main import main

__all__ = ["main"]
