"""A fill value that xarray was told not to decode is still not a measurement."""

from dataclasses import dataclass
from typing import Any

import xarray as xr
from numpy.typing import NDArray


def _has_fill_value(variable: xr.Variable) -> bool:
    declared = variable.attrs.keys() & {"_FillValue", "missing_value"}
    return variable.dtype.kind in "fiu" and bool(declared)


def masked(variable: xr.Variable) -> xr.Variable:
    if not _has_fill_value(variable):
        return variable
    bare = xr.Dataset({"values": xr.Variable(variable.dims, variable.data, variable.attrs)})
    return xr.decode_cf(bare, decode_times=False, decode_timedelta=False)["values"].variable


@dataclass(frozen=True)
class _Undecoded:
    variable: xr.Variable

    @property
    def shape(self) -> tuple[int, ...]:
        return self.variable.shape

    def __getitem__(self, where: tuple[slice, ...]) -> "_Undecoded":
        return _Undecoded(self.variable[where])

    def __array__(self, dtype: Any = None, copy: Any = None) -> NDArray[Any]:
        return masked(self.variable).to_numpy()


def masked_by_block(variable: xr.Variable) -> Any:
    """The values in memory, or a stand-in that decodes one block of them at a time."""
    values = variable.to_numpy()
    if not _has_fill_value(variable):
        return values
    return _Undecoded(xr.Variable(variable.dims, values, variable.attrs))
