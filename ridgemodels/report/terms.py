"""The rows of a regression table: lining up several models' terms, and choosing among them."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence

from ridgemodels._errors import RidgeError, listing, suggestion
from ridgemodels.report.markup import as_name

Names = str | Sequence[str]

_OTHER_INTERCEPTS = ("const", "(Intercept)")
_AROUND_OPERATOR = re.compile(r"\s*([-+*/^,:=<>()])\s*")


def repeated(names: Iterable[str]) -> list[str]:
    """Return the names that occur more than once."""
    return [name for name, count in Counter(names).items() if count > 1]


class Terms:
    """The terms of several models under shared names.

    Parameters
    ----------
    models : mapping of str to list of str
        Each model's terms, as it spells them.
    rename : mapping of str to str
        New names for some of them.
    others : collection of str
        Names that `rename` may hold although they are no terms.
    wholes : sequence of mappings of str to list of str
        For each formula, its terms' columns: one name then stands for, say, a range of lags.

    Attributes
    ----------
    by_model : dict of str to list of str
        Each model's terms, in its own order, as the table calls them.
    """

    def __init__(
        self,
        models: Mapping[str, Sequence[str]],
        rename: Mapping[str, str],
        others: Collection[str] = (),
        wholes: Sequence[Mapping[str, Sequence[str]]] = (),
    ) -> None:
        if not isinstance(rename, Mapping):
            raise RidgeError(f"rename must be a dict, such as {{'gnp': 'GNP'}}; got {rename!r}.")
        self._wholes, self._several = wholes, len(models) > 1
        spellings: dict[str, str] = {}
        shared = {label: _shared_names(terms, spellings) for label, terms in models.items()}
        # From every name that a user might type to the name in the table.
        self._known: dict[str, str] = {}
        for label, names in shared.items():
            self._known = dict(zip(models[label], names, strict=True)) | self._known
            self._known |= {name: name for name in names}

        new = {
            self._find(old, "rename"): as_name(name)
            for old, name in rename.items()
            if old in self._known or old not in others
        }
        self._known = {typed: new.get(name, name) for typed, name in self._known.items()}
        self._known |= {name: name for name in new.values()}
        self._intercept = new.get("Intercept", "Intercept")
        self.by_model = {label: [new.get(n, n) for n in names] for label, names in shared.items()}
        for label, names in self.by_model.items():
            if clashes := repeated(names):
                raise RidgeError(
                    f"{label!r} would have more than one row named {listing(clashes)}. "
                    "Give each of its terms a name of its own."
                )

    def choose(self, order: Names | None, keep: Names | None, drop: Names | None) -> list[str]:
        """Return the terms to show: by default the intercept, then the rest as they appear."""
        terms = dict.fromkeys(term for names in self.by_model.values() for term in names)
        kept = sorted(terms, key=lambda term: term != self._intercept)
        if keep is not None:
            kept = self._resolve(keep, "keep")
        shown = set(kept) - set(self._resolve(drop, "drop"))
        ordered = dict.fromkeys([*self._resolve(order, "order"), *kept])
        return [term for term in ordered if term in shown]

    def _resolve(self, names: Names | None, option: str) -> list[str]:
        if names is None:
            return []
        lone = isinstance(names, str) or not isinstance(names, Iterable)
        found = []
        for name in [names] if lone else names:
            found += self._levels(str(name)) or [self._find(name, option)]
        return found

    def _levels(self, name: str) -> list[str]:
        """Return the columns of a whole term, such as ``g[T.b]`` and ``g[T.c]`` for g."""
        if name in self._known:
            return []
        columns = {
            column
            for formula in self._wholes
            for whole, own in formula.items()
            if _spelling(whole) == _spelling(name)
            for column in own
        }
        return [
            term
            for typed, term in self._known.items()
            if typed in columns or is_dummy(typed, [name])
        ]

    def _find(self, name: object, option: str) -> str:
        if str(name) in self._known:
            return self._known[str(name)]
        for typed, term in self._known.items():
            if _spelling(typed) == _spelling(str(name)):
                return term
        whose = "a term of none of the fits" if self._several else "not a term of the fit"
        raise RidgeError(
            f"{option} names {name!r}, which is {whose}."
            f"{suggestion(name, self._known)} "
            f"The terms are {listing(dict.fromkeys(self._known.values()))}."
        )


def is_dummy(column: str, factors: Sequence[str]) -> bool:
    """Say whether a column is a level of a factor, or a cell of several crossed in this order."""
    inner = r"(?:(?!\]:).)*"  # which must not run on into an interaction

    def level(factor: str) -> str:
        stem = re.escape(_spelling(factor))
        coded = rf"(?:C|onehot|relevel)\(`?{stem}`?(?:,{inner})?\)"
        return rf"(?:(?:{stem}|{coded})\[{inner}\]|{stem}::[^:]*)"  # the last is pyfixest's

    return re.fullmatch(":".join(map(level, factors)), _spelling(column)) is not None


def _spelling(name: str) -> str:
    """Remove what formula parsers spell differently: spacing, ^ for **, and factor for C."""
    name = re.sub(r"(?<![\w.])(as\.)?factor\(", "C(", name)
    return _AROUND_OPERATOR.sub(r"\1", name).replace("^", "**")


def _shared_names(terms: Sequence[str], spellings: dict[str, str]) -> list[str]:
    """Name one model's terms as earlier models did, and add its new ones to `spellings`."""
    keys = [_spelling(term) for term in terms]
    alike = set(repeated(keys))  # distinct terms of one model must stay apart
    names = []
    for term, key in zip(terms, keys, strict=True):
        if term in _OTHER_INTERCEPTS and "Intercept" not in terms:
            names.append("Intercept")
        else:
            names.append(term if key in alike else spellings.setdefault(key, term))
    return names
