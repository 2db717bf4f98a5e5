"""Pictures. matplotlib is an extra, so the modules that draw are imported on first use."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

from ..._base import DATED, Rule, require
from ..._data.reading import is_panel, read
from .arranging import arrange, chosen

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(
    result: Any, /, ax: "Axes | None" = None, *, variable: Hashable | None = None,
    field: str | None = None, weights: Any = None,
) -> "Axes":  # fmt: skip
    """Draw the picture that fits a result, and return its axes. A lazy result is computed.

    A table shows its statistics in order against the critical value. A grid shows a map of the
    statistic, whose colours break at the critical value, with rejections stippled and untested
    cells blank. `compare` and `sensitivity` show their decisions, and `integration_order` its
    orders. Windows show the statistic over time, or for many series the share that is stationary.

    Parameters
    ----------
    ax
        Where to draw: matplotlib axes, or cartopy's for a map. A new figure by default.
    variable
        Which variable to draw, if a Dataset of several was tested.
    field
        "break_time" maps the breaks of `zivot_andrews`, in the cells where it rejects.
    weights
        For a map, "area" or a DataArray. The heading then also gives the weighted share.
    """
    require("plot()", "matplotlib")
    from matplotlib.axes import Axes

    from . import fonts, maps, rolling, rows

    if ax is not None and not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    if is_panel(result):
        raise ValueError(
            "the result of panel() is a short table of verdicts, and has no picture; to draw the "
            "series behind it, use data.urtrend.screen().urtrend.plot()"
        )
    if field not in (None, DATED):
        raise ValueError(f"field must be {DATED!r} or None, not {field!r}")
    parts = read(result)
    windowed = parts and "window" in parts[0].attrs and chosen(parts, variable).along
    found = None if windowed else arrange(result, variable)
    if found and found.grid is not None:
        ax = maps.draw(found, found.grid, ax, field, weights)
    elif field is not None or weights is not None:
        raise ValueError("field= and weights= apply to a map, which needs a grid of two dimensions")
    else:
        ax = rows.draw(found, ax) if found else rolling.draw(chosen(parts, variable), ax)
    fonts.fit([ax])
    return ax


def diagnose(
    series: Any, /, ax: "Sequence[Axes] | None" = None, *, test: str = "tau_sb", **options: Any
) -> "tuple[Axes, Axes, Axes]":
    """Draw what a test sees in one series, and return the three axes.

    Parameters
    ----------
    series
        A pandas Series or a 1-D DataArray: the data, not a result.
    ax
        Three axes to draw on. A new figure by default.
    test
        "tau_sb" draws the series, its variance profile and τ across block lengths. "screen" draws
        it with its outliers and its trend, then what is left of it, and the size of its steps.
    **options
        As for that test.
    """
    require("diagnose()", "matplotlib")
    from . import diagnosis, examination, fonts, screening

    given = None if ax is None else diagnosis.three_axes(ax)
    if Rule(("tau_sb", "screen")).check("test", test) == "screen":
        axes = screening.draw(screening.examine(series, options), given or diagnosis.new_axes())
    else:
        axes = diagnosis.draw(examination.examine(series, options), given or diagnosis.new_axes())
    fonts.fit(axes)
    return axes
