"""What the user asked of one read, checked, and what was guessed along the way."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ridgemodels._errors import RidgeError, check_choice, check_count, listing
from ridgemodels.io.options import FORMATS, spell

WHITESPACE = " "
_SEPARATORS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";"} | dict.fromkeys(
    ["whitespace", "space", "\\s+"], WHITESPACE
)
_THOUSANDS = {"none": "", "space": " ", "\xa0": " ", "\u202f": " ", "’": "'"}

_CELLS = {"decimal", "thousands", "percent", "row_names", "na", "text", "numeric"}
_LAYOUT = {"header", "skip", "footer"}
_APPLIES = {
    "text": _CELLS | _LAYOUT | {"encoding", "sep"},
    "excel": _CELLS | _LAYOUT | {"sheet"},
    "stata": _CELLS | {"labels"},
    "spss": _CELLS | {"labels", "encoding"},
    "sas": _CELLS | {"encoding"},
    "parquet": _CELLS,
    "r": _CELLS | {"labels", "object", "encoding"},
}


UNUSED = "kept {} as text, being unused and not all numbers"
NUMERIC_HINT = "numeric / --numeric reads numbers"


class Note(NamedTuple):
    """A guess. One about a column has ``{}`` for its name, so that like notes can be joined."""

    text: str
    column: str | None = None
    example: str = ""


@dataclass
class Reading:
    """The keywords of `read` (None: guess), and the notes that make up its one line."""

    file_format: str | None = None
    sheet: str | int | None = None
    object: str | None = None
    encoding: str | None = None
    sep: str | None = None
    decimal: str | None = None
    thousands: str | None = None
    header: int | None = None
    skip: int | None = None
    footer: int | None = None
    row_names: bool | None = None
    na: Any = None
    text: Any = None
    numeric: Any = None
    percent: str | None = None
    labels: bool | None = None
    unused: Callable[[str], bool] | None = None  # Columns whose faults need not stop the read.
    notes: list[Note] = field(default_factory=list)

    def __post_init__(self) -> None:
        if self.file_format is not None:
            check_choice(self.file_format, FORMATS, "file format")
        if self.percent is not None:
            check_choice(self.percent, ("fraction", "points"), "reading of percentages")
        for name in _LAYOUT:
            if getattr(self, name) is not None:
                check_count(getattr(self, name), f"{name} / --{name}", 0)
        for name in ("row_names", "labels"):
            if getattr(self, name) not in (None, True, False):
                raise RidgeError(f"{name} must be True or False; got {getattr(self, name)!r}.")
        self.na, self.text, self.numeric = map(_strings, (self.na, self.text, self.numeric))
        self._check_marks()

    def _check_marks(self) -> None:
        if self.sep is not None:
            self.sep = _SEPARATORS.get(str(self.sep), str(self.sep))
            if len(self.sep) != 1 or self.sep in '"\r\n':
                raise RidgeError(
                    f"Cannot separate columns by {self.sep!r}. Give one character, 'tab' or "
                    f"'whitespace', as in {spell('sep', ';')}."
                )
        if self.decimal is not None:
            check_choice(self.decimal, (".", ","), "decimal mark")
        if self.thousands is not None:
            self.thousands = _THOUSANDS.get(str(self.thousands), self.thousands)
            if self.thousands:
                check_choice(self.thousands, (",", ".", " ", "'", "none"), "thousands separator")
            if self.thousands == self.decimal:
                raise RidgeError(
                    f"{self.decimal!r} cannot be both the decimal mark and the thousands "
                    "separator. Change decimal / --decimal or thousands / --thousands."
                )

    @property
    def given_decimal(self) -> str | None:
        """The decimal mark that the keywords give or imply."""
        return self.decimal or {",": ".", ".": ","}.get(self.thousands or "")

    def check_applies(self, kind: str) -> None:
        """Refuse a keyword that this kind of file would ignore."""
        for name in sorted(set().union(*_APPLIES.values()) - _APPLIES[kind]):
            if (value := getattr(self, name)) is not None:
                raise RidgeError(
                    f"{spell(name, value)} does not apply to a file in the format {kind!r}. "
                    "Leave it out."
                )

    def note(self, text: str, column: str | None = None, example: str = "") -> None:
        """Record a guess."""
        self.notes.append(Note(text, column, example))

    def clauses(self) -> list[str]:
        """Say each guess once, for all its columns, beginning with what was left out."""
        alike: dict[str, list[Note]] = {}
        for note in dict.fromkeys(self.notes):
            alike.setdefault(note.text, []).append(note)
        clauses = []
        for text, notes in alike.items():
            if columns := [note.column for note in notes if note.column is not None]:
                text = text.replace("{}", listing(columns, 4), 1)
            clauses.append(f"{text} ({notes[0].example})" if notes[0].example else text)
        return sorted(clauses, key=lambda clause: not clause.startswith("left out"))


def _strings(values: Any) -> tuple[str, ...]:
    if values is None:
        return ()
    if isinstance(values, str) or not isinstance(values, Iterable):
        values = [values]
    return tuple(str(value).strip() for value in values)


def excerpt(text: str) -> str:
    """Quote the start of a cell or a line."""
    return repr(text if len(text) <= 48 else text[:45] + "...")
