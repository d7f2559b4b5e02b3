"""Another package's fit, under the names that `compare` reads."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core.inference import critical
from ridgemodels.fitting.prepared import Prepared
from ridgemodels.views.compared import Entry


class PackageFit:
    """One column of a comparison. `gaps` gives the reason for each value that it must not show."""

    def __init__(self, gaps: Mapping[str, str] | None = None, **values: Any) -> None:
        vars(self).update(values, _gaps=dict(gaps or {}))

    def __getattr__(self, name: str) -> Any:
        if name in vars(self).get("_gaps", ()):
            raise RidgeError(self._gaps[name])
        raise AttributeError(name)

    def conf_int(self, alpha: float) -> pd.DataFrame:
        half = critical(alpha / 2, self.df_resid) * self.bse
        return pd.concat([self.params - half, self.params + half], axis=1)

    def __compared__(self) -> dict[str, Entry]:
        return {"": Entry(self)}


def design_facts(prepared: Prepared) -> dict[str, Any]:
    """Return the response and the number of rows, where `compare` looks for them."""
    return {"model": SimpleNamespace(endog_names=prepared.design.response), "nobs": prepared.nobs}
