"""Labels and laziness survive an evaluator."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from sympy import symbols

from symrisk import SymriskError
from symrisk.numeric.fast import Evaluator

a, b = symbols("a b")
RATIO = Evaluator(a / b, (a, b), b > 0)


def test_series_are_matched_by_label():
    result = RATIO(a=pd.Series({"fire": 6, "flood": 8}), b=pd.Series({"flood": 4, "fire": 2}))
    pd.testing.assert_series_equal(result, pd.Series({"fire": 3.0, "flood": 2.0}))
    with pytest.raises(SymriskError, match="labels of b and a differ"):
        RATIO(a=pd.Series({"fire": 6, "flood": 8}), b=pd.Series({"fire": 2, "hail": 4}))


def test_a_series_runs_along_the_columns_of_a_frame():
    frame = pd.DataFrame({"x": [2, 4], "y": [6, 8]}, index=["p", "q"])
    by_column = pd.Series({"y": 2, "x": 1})
    pd.testing.assert_frame_equal(RATIO(a=frame, b=by_column), frame / by_column)


def test_missing_values_stay_missing():
    np.testing.assert_array_equal(RATIO(a=pd.Series([2, None], dtype="Int64"), b=2), [1, np.nan])
    masked = RATIO(a=2, b=np.ma.masked_less([1, -1], 0))
    assert masked.tolist() == [2, None]


def test_xarray_broadcasts_by_name():
    top, bottom = xr.DataArray([2, 4], coords={"year": [1, 2]}), xr.DataArray([1, 2, 4], dims="line")
    xr.testing.assert_equal(RATIO(a=top, b=bottom), top / bottom)
    with pytest.raises(SymriskError, match="coordinates"):
        RATIO(a=top, b=top.assign_coords(year=[2, 3]))


def test_dask_stays_lazy_and_names_the_index_in_the_whole_array():
    da = pytest.importorskip("dask.array")
    grid = RATIO(a=da.arange(6, chunks=4)[:, None], b=np.array([1, 2, 4]))
    assert grid.shape == (6, 3)
    np.testing.assert_array_equal(grid.compute(), np.arange(6)[:, None] / [1, 2, 4])
    labelled = RATIO(a=1, b=xr.DataArray(5 - da.arange(8, chunks=3), dims="scenario"))
    assert isinstance(labelled.data, da.Array)
    with pytest.raises(SymriskError, match="b = 0 at index 5"):
        labelled[:6].compute()


@pytest.mark.slow
def test_on_a_cluster_of_processes():
    da, distributed = pytest.importorskip("dask.array"), pytest.importorskip("distributed")
    import symrisk as sr

    tvar = sr.derive("TVaR", "GPD").compile()
    xi = np.linspace(0.1, 0.9, 40_000)
    options = {"host": "127.0.0.1", "dashboard_address": None, "n_workers": 2, "threads_per_worker": 1}
    with distributed.LocalCluster(**options) as cluster, distributed.Client(cluster):
        values = tvar(alpha=0.99, xi=da.from_array(xi, chunks=10_000), sigma=2, mu=0).compute()
    np.testing.assert_allclose(values, 2 * (100**xi / (1 - xi) - 1) / xi, rtol=1e-12)
