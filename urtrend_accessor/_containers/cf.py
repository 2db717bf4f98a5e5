"""Decode what xarray has left: a fill value is not a measurement."""

from dataclasses import dataclass
from typing import Any

import xarray as xr
from numpy.typing import NDArray

UNWRITTEN = 9.969209968386869e36
"""What NetCDF returns for a float that was never written. xarray masks only declared values."""


def _declared(variable: xr.Variable) -> bool:
    declared = variable.attrs.keys() & {"_FillValue", "missing_value"}
    return variable.dtype.kind in "fiu" and bool(declared)


def _stored_floats(variable: xr.Variable) -> bool:
    return variable.dtype.char in "fd" and "dtype" in variable.encoding


def masked(variable: xr.Variable) -> xr.Variable:
    if _stored_floats(variable):
        variable = variable.copy(data=variable.where(variable != UNWRITTEN).data)
    if not _declared(variable):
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
    if not (_declared(variable) or _stored_floats(variable)):
        return values
    return _Undecoded(variable.copy(data=values))
