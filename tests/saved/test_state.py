"""Today's pickles are plain and whole, and loading them repeats no work."""

import copy
import io
import pickle
import pkgutil
import re
import warnings
from functools import cache, cached_property

import numpy as np
import pandas as pd
import pytest
from dask.callbacks import Callback
from saved import cases, format2_cases
from support import ROOT

import ridgemodels as rm

GROUPS = cases.GROUPS | format2_cases.GROUPS


@cache
def built(group):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", rm.RidgeWarning)
        return GROUPS[group]()


def again(thing):
    return pickle.loads(pickle.dumps(thing))


def documented():
    paths = re.findall(r"::: (\S+)", (ROOT / "docs" / "reference.md").read_text("utf-8"))
    names = [getattr(pkgutil.resolve_name(path), "__all__", []) for path in paths]
    inside = [f"{path}.{name}" for path, own in zip(paths, names, strict=True) for name in own]
    return {*paths, *inside}


class Noting(pickle.Unpickler):
    def find_class(self, module, name):
        self.named.add(f"{module}.{name}")
        return super().find_class(module, name)


@pytest.mark.parametrize("group", GROUPS)
def test_a_pickle_names_only_documented_classes(group):
    unpickler = Noting(io.BytesIO(pickle.dumps(built(group))))
    unpickler.named = set()
    unpickler.load()
    ours = {path for path in unpickler.named if path.startswith("ridgemodels")}
    assert ours
    assert ours - documented() == set()


def assert_whole(old, new, where, seen):
    """Follow every attribute but the caches, so that one missing from the state is noticed."""
    if (id(old), id(new)) in seen:
        return
    seen.add((id(old), id(new)))
    if isinstance(old, pd.DataFrame | pd.Series | pd.Index):
        assert type(old) is type(new), where
        assert old.equals(new), where
    elif isinstance(old, np.ndarray | float):
        np.testing.assert_array_equal(new, old, where)
    elif isinstance(old, dict):
        assert old.keys() == new.keys(), where
        for key in old:
            assert_whole(old[key], new[key], f"{where}[{key}]", seen)
    elif isinstance(old, list | tuple):
        assert len(old) == len(new), where
        for one, other in zip(old, new, strict=True):
            assert_whole(one, other, where, seen)
    elif type(old).__module__.startswith("ridgemodels"):
        assert type(old) is type(new), where
        for name, value in vars(old).items():
            cached = isinstance(getattr(type(old), name, None), cached_property)
            if not cached and (type(old).__name__, name) != ("ComparedFit", "_gaps"):
                assert_whole(value, getattr(new, name), f"{where}.{name}", seen)
    elif isinstance(old, str | int | set | frozenset | None):
        assert old == new, where


@pytest.mark.parametrize("group", GROUPS)
def test_no_attribute_is_lost(group):
    assert_whole(built(group), again(built(group)), group, set())


def test_loading_evaluates_and_chooses_nothing(monkeypatch):
    model = rm.ridge("y ~ damped(a) + b", cases.table(), context={"damped": cases.damped})
    fit = model.fit(k=cases.half_variance)
    pickled = pickle.dumps(fit)
    for name in ("damped", "half_variance"):
        monkeypatch.setattr(cases, name, lambda _: pytest.fail("called while loading"))
    loaded = pickle.loads(pickled)
    assert loaded.k == fit.k
    assert loaded.resid.equals(fit.resid)


def test_loading_computes_no_dask_graph():
    fit = built("with_dask")["fit"]
    with Callback(start=lambda graph: pytest.fail("computed while saving or loading")):
        assert again(fit).params.equals(fit.params)


def test_a_lambda_for_k_is_left_out_and_says_so():
    fit = built("fits")["lambda"]
    loaded = again(again(fit))
    assert (loaded.rule, list(loaded.k)) == ("function", list(fit.k))
    with pytest.raises(rm.RidgeError, match="without its function for k"):
        loaded.bootstrap(3, reselect=True, seed=1)


def test_what_shared_a_model_shares_it_again():
    model = rm.ridge(cases.PLAIN, cases.table())
    model.note = "mine"
    fit = model.fit(k=0.1)
    model, fit, trace, boot = again((model, fit, model.trace(), fit.bootstrap(3, seed=1)))
    assert fit.model is model is trace.model
    assert boot.results is fit
    assert model.note == "mine"


def test_copies():
    boot = built("bootstraps")["pairs"]
    shallow, deep = copy.copy(boot), copy.deepcopy(boot)
    assert shallow.results is boot.results
    assert deep.results.model is not boot.results.model
    assert deep.summary().as_text() == boot.summary().as_text()
