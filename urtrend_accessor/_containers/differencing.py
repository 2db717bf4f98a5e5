"""Difference each series by its own order, leaving rows where they are."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._engine.values import as_floats
from .._time.timeline import Integers
from .columns import array_type, to_array


def difference(values: NDArray[Any], orders: NDArray[Any], previous: Integers) -> NDArray[Any]:
    """`values` has time first; `previous` is the row before each row, or −1.

    `orders` broadcasts against `values`. A series whose order is NaN becomes NaN.
    """
    current = values.astype(np.result_type(values, np.float32))
    result = np.where(orders == 0, current, np.nan)
    for order in range(1, int(np.max(np.nan_to_num(orders), initial=0)) + 1):
        with np.errstate(all="ignore"):
            current = current - current[previous]
        current[previous < 0] = np.nan
        result = np.where(orders == order, current, result)
    return result


def difference_columns(
    frame: pd.DataFrame, positions: NDArray[np.intp], orders: NDArray[Any], previous: Integers
) -> pd.DataFrame:
    """A copy of `frame` with the columns at `positions` differenced."""
    series = frame.iloc[:, positions]
    has_objects = any(array_type(dtype) == np.dtype(object) for dtype in set(series.dtypes))
    values = as_floats(to_array(series, np.dtype(object if has_objects else float)))[0]
    others = np.delete(np.arange(frame.shape[1]), positions)
    changed = pd.DataFrame(difference(values, orders, previous))
    joined = pd.concat(
        [changed, frame.iloc[:, others].reset_index(drop=True)], axis=1, ignore_index=True
    )
    result = joined.iloc[:, np.argsort(np.concatenate([positions, others]))]
    result = result.set_axis(frame.columns, axis=1).set_axis(frame.index)
    result.attrs = dict(frame.attrs)
    return result


def shaped_like(data: Any, frame: pd.DataFrame) -> Any:
    """A Series again, if that is what the user gave."""
    return frame.iloc[:, 0].rename(data.name) if data.ndim == 1 else frame
