"""What lrmest's functions return."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from ridgemodels._saved import compared
from ridgemodels._saved.plain import State, pick
from ridgemodels._saved.saveable import Saveable
from ridgemodels.compat import _r_text as r
from ridgemodels.compat.lrmest import _text
from ridgemodels.views.compared import Entry
from ridgemodels.views.package_fit import PackageFit
from ridgemodels.views.provenance import Provenance


@dataclass(frozen=True, repr=False, eq=False)
class LrmestResults(Saveable):
    """One of lrmest's estimators at one k and d. Only printing rounds.

    Attributes
    ----------
    table : DataFrame
        By term: `Estimate`, `Standard_error`, `t_statistic`, `p_value`. Under restrictions the
        last two belong to the restrictions, in order, and are NaN in the remaining rows.
    mse : float
    press : float or None
        For `lte1` to `lte3` and `alte1` to `alte3`.
    """

    __module__ = "ridgemodels.compat.lrmest"

    table: pd.DataFrame
    mse: float
    press: float | None
    _notes: list[str]
    _gaps: dict[str, str]
    _facts: dict[str, Any]
    _provenance: Provenance

    def __repr__(self) -> str:
        function = self._facts["estimator"].partition("(")[0]
        return "\n".join([_text.fit(function, self.table, self.mse, self.press), *self._notes])

    def _state(self) -> State:
        return {
            **pick(self, "_notes _gaps"),
            "facts": compared.facts_state(self._facts),
            "provenance": compared.provenance_state(self._provenance),
        }

    def _restore(self, state: State) -> None:
        vars(self).update(
            _notes=state["notes"],
            _gaps=state["gaps"],
            _facts=compared.restore_facts(state["facts"]),
            _provenance=compared.restore_provenance(state["provenance"]),
        )

    def __compared__(self) -> dict[str, Entry]:
        """Offer this fit to `compare`."""
        columns = zip(("params", "bse", "tvalues", "pvalues"), self.table.items(), strict=False)
        values = {name: series.copy() for name, (_, series) in columns if name not in self._gaps}
        fit = PackageFit(self._gaps, mse=self.mse, press=self.press, **values, **self._facts)
        return {"": Entry(fit, self._provenance)}


@dataclass(frozen=True, repr=False, eq=False)
class Collinearity(Saveable):
    """What `checkm` finds.

    Attributes
    ----------
    condition_number : float
    vif : Series
        By column of the design, the first left out.
    """

    __module__ = "ridgemodels.compat.lrmest"

    condition_number: float
    vif: pd.Series
    _notes: list[str] = field(default_factory=list)

    def _state(self) -> State:
        return {"notes": self._notes}

    def _restore(self, state: State) -> None:
        vars(self).update(_notes=state["notes"])

    def __repr__(self) -> str:
        return "\n".join([_text.collinearity(self.condition_number, self.vif), *self._notes])


class LrmestTable(pd.DataFrame):
    """A criterion over several k or d, which ``print`` shows as R does.

    Whatever is derived from it is a plain frame.
    """

    __module__ = "ridgemodels.compat.lrmest"

    def __str__(self) -> str:
        if not r.numeric(self):
            return repr(self)
        return _text.grid(self) if r.numeric(self.index, self.columns) else _text.path(self)


class Optima(dict[str, pd.DataFrame]):
    """The tables of `optimum`: a dict, which ``print`` shows as R does."""

    __module__ = "ridgemodels.compat.lrmest"

    def __str__(self) -> str:
        if all(list(table) == ["value", "k", "d"] and r.numeric(table) for table in self.values()):
            return _text.optima(self)
        return repr(self)
