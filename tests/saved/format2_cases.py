"""Objects that the first release could not make: panels, structured penalties, folds, effects."""

import numpy as np
import pandas as pd
from saved.cases import table

import ridgemodels as rm

KEYS = {"unit": "firm", "time": "year"}


def panel_models():
    data = table()
    matrix = pd.DataFrame([[2.0, -1], [-1, 2]], ["a", "b"], ["a", "b"])
    monthly = data.assign(month=pd.period_range("2020-01", periods=len(data), freq="M"))
    return {
        "effects": rm.ridge("y ~ a + b + x | firm + year", data, weights="w"),
        "crossed": rm.ridge("y ~ a + b | g^h", data, singletons="keep"),
        "keys": rm.ridge("y ~ lag(a, 0:1) + diff(b) + x | firm", data, **KEYS),
        "subset": rm.ridge("y ~ a + lead(b) + x", data, subset="firm > 0", **KEYS),
        "smooth": rm.ridge("y ~ lag(a, 0:3) + x", monthly, time="month", smooth={"lag(a, 0:3)": 2}),
        "matrix": rm.ridge("y ~ a + b + x", data, penalty_matrix=matrix),
        "functions": rm.ridge(
            "y ~ onehot(g) + ns(x, df=2) + cut(w, c(0, 1, 3)) + offset(a) + b", data
        ),
    }


def panel_results():
    model = rm.ridge("y ~ a + b + x | firm", table(), **KEYS)
    clustered = model.fit(k="reml", cluster="firm")
    effect = model.effect(["a", "x"], standardized_bound=1.0, cluster="firm")
    literal = {"Sample": ["All", rm.raw(r"\emph{All}")]}
    return {
        "cluster": clustered,
        "CR3": model.fit(k=0, cluster="firm", cov_type="CR3"),
        "DK": model.fit(k=0, cov_type="DK"),
        "HAC": model.fit(k=0, cov_type="HAC", cov_kwds={"maxlags": 1}),
        "folds": model.fit(k=rm.folds.kfold(3, groups="firm")),
        "bootstrap": clustered.bootstrap(12, seed=3),
        "effect": effect,
        "k-fold": model.cross_validate(4),
        "labels": model.cross_validate(np.arange(36) % 3),
        "blocks": model.cross_validate(rm.folds.blocks(4)),
        "rolling": model.cross_validate(rm.folds.rolling(2)),
        "comparison": rm.compare({"A": clustered, "B": effect}, stats=literal, decimals=2),
    }


GROUPS = {group.__name__: group for group in (panel_models, panel_results)}
