import numpy as np
import pytest
from support import collinear


@pytest.fixture
def case_data(case, request):
    """The data set that a reference case names."""
    return request.getfixturevalue(case["dataset"])


@pytest.fixture
def messy():
    """A factor, labelled rows, and two rows with a missing value."""
    data = collinear(n=30, p=3).assign(g=np.resize(["a", "b", "c"], 30))
    data.index = [f"row{i}" for i in range(30)]
    data.loc["row3", "x1"] = data.loc["row7", "y"] = np.nan
    return data


@pytest.fixture
def messy_arrays(messy):
    """The complete rows of `messy`: the columns of y ~ . without the intercept, and y."""
    rows = messy.dropna()
    x = np.column_stack([rows[["x1", "x2", "x3"]], rows["g"] == "b", rows["g"] == "c"])
    return x.astype(float), rows["y"].to_numpy()
