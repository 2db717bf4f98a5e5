"""Write a fitted transformer to a plain file, and read it. docs/results.md gives the format."""

import json
import os
import zipfile
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from .._base.staging import replacing
from .._stats.reversible import TRANSFORMS
from .._time.ruler import Ruler
from .._time.stamps import Clock, Stamps
from .._version import __version__
from .fitted import KEY, TERM, TIME, Fitted

FORMAT = 1


def write(path: Any, settings: dict[str, Any], variables: Mapping[Hashable, Fitted]) -> None:
    """Write the file whole or not at all. Lazy levels are computed."""
    arrays: dict[str, Any] = {}
    described = []
    for i, (name, one) in enumerate(variables.items()):
        stamps, training = one.stamps, one.ruler.stamps
        own = {"levels": one.levels, "keys": one.keys, "coefficients": one.coefficients}
        times = {"ticks": stamps.ticks, "order": stamps.order}
        times |= {"training_ticks": training.ticks, "training_order": training.order}
        arrays |= {f"{i}_{key}": np.asarray(array) for key, array in (own | times).items()}
        labels = [[dim, index.names, index.tolist()] for dim, index in one.labels.items()]
        clock = [stamps.clock.per_day, stamps.clock.year_days, stamps.zoned]
        described.append({"name": name, "labels": labels, "clock": clock, "periods": one.periods})
    header = {"urtrend_transformer_format": FORMAT, "urtrend_version": __version__}
    text = json.dumps(
        header | settings | {"transforms": TRANSFORMS, "variables": described}, default=_plain
    )
    with replacing(path) as new, open(new, "wb") as file:
        np.savez(file, header=np.array(text.encode()), **arrays)


def read(path: Any) -> tuple[dict[str, Any], dict[Hashable, Fitted]]:
    """Give the header and the variables of a file. Nothing in it is run as code."""
    try:
        with open(os.path.expanduser(path), "rb") as file:
            arrays = dict(np.lib.npyio.NpzFile(file, allow_pickle=False))
        header = json.loads(arrays["header"].item())
        version = header["urtrend_transformer_format"]
    except (ValueError, KeyError, zipfile.BadZipFile):
        raise ValueError(f"{path} is not a whole file from StationaryTransformer.save") from None
    if version > FORMAT:
        raise ValueError(f"{path} has the newer format {version}; upgrade urtrend-accessor")
    codes, variables = np.array([TRANSFORMS.index(name) for name in header["transforms"]]), {}
    for i, about in enumerate(header["variables"]):
        own = {key.partition("_")[2]: a for key, a in arrays.items() if key.startswith(f"{i}_")}
        labels = {
            dim: pd.Index(list(map(hashable, values))).set_names(list(map(hashable, names)))
            for dim, names, values in about["labels"]
        }
        clock = Clock(*about["clock"][:2]), about["clock"][2]
        own["keys"][..., 0] = codes[own["keys"][..., 0]]
        variables[hashable(about["name"])] = Fitted(
            labels,
            Ruler(Stamps(own["training_ticks"], own["training_order"], *clock)),
            Stamps(own["ticks"], own["order"], *clock),
            xr.Variable([*labels, TIME], own["levels"]),
            tuple(about["periods"]),
            xr.Variable([*labels, KEY], own["keys"]),
            xr.Variable([*labels, TERM], own["coefficients"]),
        )
    return header, variables


def hashable(label: Any) -> Any:
    """Turn back into a tuple a label that JSON has made a list."""
    return tuple(map(hashable, label)) if isinstance(label, list) else label


def _plain(value: Any) -> Any:
    """Give what JSON can hold of a value: a number, a list or else text."""
    return value.tolist() if hasattr(value, "tolist") else str(value)
