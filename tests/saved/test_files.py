"""`save` and `load`, with files that are not what they should be."""

import io
import os
import pickle

import pytest
from saved import cases

import ridgemodels as rm


@pytest.fixture(scope="module")
def fit():
    return rm.ridge(cases.PLAIN, cases.table()).fit(k="hkb")


@pytest.fixture(scope="module")
def saved(fit):
    file = io.BytesIO()
    fit.save(file)
    return file.getvalue()


def test_each_kind_saves_and_loads(fit, tmp_path):
    arguments, lrmest = (cases.PLAIN, cases.table()), rm.compat.lrmest
    lmridge = rm.compat.lmridge(*arguments, K=0.1)
    ours = [fit.model, fit, fit.model.trace(), fit.bootstrap(3, seed=1), rm.compare([fit])]
    theirs = [lmridge, lmridge.summary(), lrmest.ols(*arguments), lrmest.checkm(*arguments)]
    path = tmp_path / "saved.pickle"
    for thing in ours + theirs:
        thing.save(str(path))
        assert repr(rm.load(path)) == repr(pickle.loads(path.read_bytes())) == repr(thing)
    assert list(tmp_path.iterdir()) == [path]


def test_several_saves_in_one_open_file(fit, saved):
    file = io.BytesIO(saved + pickle.dumps({"fit": fit}) + saved)
    assert rm.load(file).k == rm.load(file)["fit"].k == rm.load(file).k == fit.k


def test_any_cut_is_refused(fit, saved):
    for whole in (saved, pickle.dumps(fit)):
        for length in [*range(1, 40), len(whole) // 2, len(whole) - 1]:
            with pytest.raises(rm.RidgeError, match="damaged"):
                rm.load(io.BytesIO(whole[:length]))


def test_a_changed_bit_is_refused(saved):
    for at in [*range(19, 31), *range(32, len(saved), 97)]:
        changed = bytearray(saved)
        changed[at] ^= 0x40
        with pytest.raises(rm.RidgeError, match="damaged"):
            rm.load(io.BytesIO(changed))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "it is empty"),
        (b"y,x\n1,2\n", "use rm.read"),
        (b"cost,price\n1,2\n3,4\n", "use rm.read"),
        (b"id,price\n1,2\n3,4\n", "use rm.read"),
        (b"PK\x03\x04", "not a file that ridgemodels saved"),
        (pickle.dumps([1, 2]), "a pickled list"),
    ],
    ids=["empty", "csv", "csv from c", "csv from i", "zip", "list"],
)
def test_foreign_files(content, message):
    with pytest.raises(rm.RidgeError, match=message):
        rm.load(io.BytesIO(content))


def test_a_newer_format(fit, monkeypatch):
    file = io.BytesIO()
    with monkeypatch.context() as patch:
        for module in ("files", "saveable"):
            patch.setattr(f"ridgemodels._saved.{module}.FORMAT", 99)
        fit.save(file)
        bare = pickle.dumps(fit)
    for content in (file.getvalue(), bare):
        for load in (rm.load, pickle.load):
            with pytest.raises(rm.RidgeError, match="newer version of ridgemodels, in format 99"):
                load(io.BytesIO(content))


def test_a_missing_function_is_named(monkeypatch):
    pickled = pickle.dumps(rm.ridge(cases.PLAIN, cases.table()).fit(k=cases.half_variance))
    monkeypatch.delattr(cases, "half_variance")
    with pytest.raises(rm.RidgeError, match=r"needs saved\.cases\.half_variance"):
        rm.load(io.BytesIO(pickled))


def test_a_failed_save_leaves_the_old_file(fit, tmp_path, monkeypatch):
    path = tmp_path / "fit.pickle"
    path.write_bytes(b"old")
    with pytest.raises(rm.RidgeError, match="'f', which cannot be pickled"):
        rm.ridge("y ~ f(a)", cases.table(), context={"f": lambda a: a}).save(path)
    with pytest.raises(rm.RidgeError, match="holds something that cannot be pickled"):
        rm.ridge("y ~ a", cases.table().assign(odd=[lambda: 0] * 36)).save(path)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(rm.RidgeError, match="No space left"):
        fit.save(path)
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_bytes() == b"old"


@pytest.mark.skipif(os.name != "posix", reason="links and modes")
def test_saving_keeps_a_link_and_the_permissions(fit, tmp_path):
    path, link = tmp_path / "fit.pickle", tmp_path / "latest"
    path.touch(0o600)
    link.symlink_to(path)
    fit.save(link)
    assert link.is_symlink()
    assert (path.stat().st_mode & 0o777, rm.load(path).k) == (0o600, fit.k)


@pytest.mark.parametrize("work", ["save", "load"])
def test_bad_places(fit, tmp_path, work):
    places = {
        "No such file": tmp_path / "absent" / "fit.pickle",
        "Cannot (read|write)": tmp_path,
        "binary mode": io.StringIO(),
        "path or an open binary file": 3,
    }
    for message, place in places.items():
        with pytest.raises(rm.RidgeError, match=message):
            (fit.save if work == "save" else rm.load)(place)
