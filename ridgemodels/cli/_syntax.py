"""An argument parser that is generous about spelling and strict about what it would ignore."""

import argparse
import os
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from ridgemodels._errors import RidgeError, check_choice, listing, suggestion
from ridgemodels.cli import _console

_PATHS = ("data", "output", "plot", "penalty_matrix", "predict")


class Several(argparse.Action):
    """Collects the values of ``--k 0 hkb`` and of ``--k 0 --k hkb`` alike."""

    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        setattr(namespace, self.dest, [*(getattr(namespace, self.dest) or []), value])


class _Once(argparse.Action):
    def __call__(self, parser: Any, namespace: Any, value: Any, flag: str | None = None) -> None:
        if (earlier := getattr(namespace, self.dest)) not in (None, value):
            raise RidgeError(f"{flag} is given twice, as {earlier!r} and {value!r}. Keep one.")
        setattr(namespace, self.dest, value)


class Parser(argparse.ArgumentParser):
    """Raises `RidgeError` where argparse would print its usage and exit."""

    def __init__(self, **options: Any) -> None:
        layout = argparse.RawDescriptionHelpFormatter
        super().__init__(allow_abbrev=False, formatter_class=layout, **options)
        self.register("action", None, _Once)

    def error(self, message: str) -> NoReturn:
        message = message.removeprefix("argument ").replace("invalid int value", "not a count")
        message = message.replace("invalid float value", "not a number")
        raise RidgeError(f"{message[0].upper()}{message[1:]}. See '{self.prog} --help'.")

    def _print_message(self, message: str, file: Any = None) -> None:
        _console.show(message)

    def _check_value(self, action: argparse.Action, value: Any) -> None:
        if action.choices is not None:
            what = f"value of {action.option_strings[0]}" if action.option_strings else "command"
            check_choice(value, list(action.choices), what)


class CommandParser(Parser):
    """The parser of one command, whose options may stand before, between or after its operands."""

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        options, operands = self._sort(args)
        words = [*options, "--", *operands] if operands else options
        parsed, extra = super().parse_known_args(words, namespace)
        if extra := [word for word in extra if word != "--"]:
            self.error(
                f"There are words left over: {listing(extra, 4)}. Put quotes around a formula, "
                'as in "y ~ x1 + x2", and around a pattern of files'
            )
        for name, value in vars(parsed).items():
            if name not in _PATHS:
                setattr(parsed, name, _decoded(value))
        return parsed, []

    def _sort(self, words: Sequence[str]) -> tuple[list[str], list[str]]:
        """Return the options, each joined to its value so that -1e-3 is one, and the operands."""
        # A bare word comes with the flag of several values that it follows, if any.
        items: list[tuple[str, bool, str | None]] = []
        waiting, owner = list(words), None
        while waiting:
            word = waiting.pop(0)
            if word == "--":
                items += [(rest, True, None) for rest in waiting]
                break
            if not _is_flag(word):
                items.append((word, True, owner))
                continue
            flag, joined, value = self._split(word)
            action = self._option_string_actions[flag]
            if not joined and action.nargs != 0 and waiting and not self._ends_value(waiting[0]):
                joined, value = "=", waiting.pop(0)
            items.append((f"{flag}{joined}{value}", False, None))
            owner = flag if isinstance(action, Several) else None

        bare = [at for at, (_, is_bare, _) in enumerate(items) if is_bare]
        operands = [at for at in bare if items[at][2] is None]
        # In `--k 0 hkb longley "y ~ ."` the formula's tilde tells where the values end.
        if len(operands) < 2 and (formulas := [at for at in bare if "~" in items[at][0]]):
            before = [at for at in bare if at < formulas[-1]]
            data = [at for at in operands if at < formulas[-1]] or before[-1:]
            operands = sorted({*operands, *data, formulas[-1]})
        options = [
            word if flag is None else f"{flag}={word}"
            for at, (word, _, flag) in enumerate(items)
            if at not in operands
        ]
        return options, [items[at][0] for at in operands]

    def _split(self, word: str) -> tuple[str, str, str]:
        flag, joined, value = word.partition("=")
        known = self._option_string_actions
        for spelling in (flag, "--" + flag.lstrip("-").lower().replace("_", "-")):
            if spelling in known:
                return spelling, joined, value
        if word[:2] in known and known[word[:2]].nargs != 0:
            return word[:2], "=", word[2:]
        raise RidgeError(
            f"'{self.prog}' has no option {flag}.{suggestion(flag, known)} "
            f"See '{self.prog} --help'."
        )

    def _ends_value(self, word: str) -> bool:
        return word in self._option_string_actions or bool(re.match(r"--\w|--$", word))


def _is_flag(word: str) -> bool:
    return bool(re.match(r"--?[A-Za-z]", word)) and word.lower() not in ("-inf", "-nan")


def _decoded(value: Any) -> Any:
    """Read as UTF-8 the bytes that an ASCII locale could not decode."""
    if isinstance(value, list):
        return [_decoded(item) for item in value]
    if isinstance(value, str) and re.search("[\udc80-\udcff]", value):
        return os.fsencode(value).decode("utf-8", "replace")
    return value
