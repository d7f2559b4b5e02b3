"""Another package's fit, under the names that `compare` reads."""

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

import pandas as pd

from ridgemodels._errors import RidgeError
from ridgemodels.core.inference import critical
from ridgemodels.model import RidgeModel


class Column:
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


def provenance(model: RidgeModel) -> dict[str, Any]:
    """Return what `compare` needs to tell whether fits share their rows and their MSE's scale."""
    fit = model.fit(k=1.0)  # none of this depends on k, and a positive one suits any design
    return {
        "model": SimpleNamespace(endog_names=model.endog_names),
        "nobs": model.nobs,
        "_row_labels": fit._row_labels,
        "_mse_scale": fit._mse_scale,
    }
