"""Pictures. matplotlib is an extra, so the modules that draw are imported on first use."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

from ..._base import DATED, Rule, require
from ..view import View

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
    An estimate is drawn with its interval, or as a map.

    Parameters
    ----------
    result
        What a method of this package returned, or a selection from it.
    ax
        Where to draw: matplotlib axes, or cartopy's for a map. A new figure by default.
    variable
        Which variable to draw, if a Dataset of several was tested.
    field
        "break_time" maps the breaks of `zivot_andrews`, in the cells where it rejects.
    weights
        For a map, "area" or a DataArray. The heading then also gives the weighted share.

    Returns
    -------
    matplotlib Axes

    Examples
    --------
    >>> import numpy as np, pandas as pd, urtrend_accessor as ur
    >>> from matplotlib.figure import Figure
    >>> noise = pd.DataFrame(np.random.default_rng(0).standard_normal((200, 3)))
    >>> ur.plot(ur.adf(noise), Figure().subplots()).get_title("left")
    'ADF test of a unit root'
    """
    require("plot()", "matplotlib")
    from matplotlib.axes import Axes

    if ax is not None and not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    if field not in (None, DATED):
        raise ValueError(f"field must be {DATED!r} or None, not {field!r}")
    view = _chosen(View.of(result, "plot", weights), variable)
    if (field is not None or weights is not None) and not view.is_map:
        raise ValueError("field= and weights= apply to a map, which needs a grid of two dimensions")
    return draw(view, ax, field)


def draw(view: View, ax: "Axes | None", field: str | None = None) -> "Axes":
    """Draw one variable of a result: over time if it has windows, and else as a map or as rows."""
    from . import fonts, maps, rolling, rows

    _require_picture(view)
    if view.window_axis is not None:
        ax = rolling.draw(view, ax)
    elif view.is_dataset and view.cells.ndim > 2:
        raise ValueError(
            f"a map has two dimensions, and this result has {list(view.cells.dims)}; "
            f"select first, as in result.isel({{{view.cells.dims[0]!r}: 0}})"
        )
    else:
        ax = maps.draw(view, ax, field) if view.is_map else rows.draw(view, ax)
    fonts.fit([ax])
    return ax


def save_picture(
    views: Sequence[View], file: Any, size: tuple[float, float], **options: Any
) -> None:
    """Stack a picture of `size` inches for each result and variable. `savefig` gets `options`."""
    from matplotlib.figure import Figure

    parts = [part for view in views for part in view.parts]
    figure = Figure(figsize=(size[0], size[1] * len(parts)), layout="constrained")
    for ax, part in zip(figure.subplots(len(parts), squeeze=False), parts, strict=True):
        draw(part, ax[0])
    figure.savefig(file, dpi=150, **options)


def _require_picture(view: View) -> None:
    if view.is_panel:
        raise ValueError(
            "the result of panel() is a short table of verdicts, and has no picture; to draw the "
            "series behind it, use data.urtrend.screen().urtrend.plot()"
        )
    view.require_whole("plot", "critical_value", "reject")
    if (axis := view.attrs.get("axis")) in view.fields:
        raise ValueError(f"plot() needs the series and {axis!r} in the index; use .set_index()")
    if view.is_dataset and view.call_axis is not None and axis not in view.data.coords:
        raise ValueError(f"plot() needs the coordinate {axis!r}, which says what was tested")


def _chosen(view: View, variable: Hashable | None) -> View:
    """Select the variable that the user named, or the only one."""
    known = {part.variable: part for part in view.parts}
    if variable is None and len(known) == 1:
        return view
    if not view.is_dataset:
        raise TypeError("variable= applies to a Dataset; select the rows of a table with .loc")
    if list(known) == [""]:
        raise ValueError("this is the result of a single array; leave out variable=")
    if variable is not None and str(variable) in known:
        return known[str(variable)]
    cause = "this result has several variables" if variable is None else f"no variable {variable!r}"
    raise ValueError(f"{cause}; choose with variable= from {list(known)}")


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

    Returns
    -------
    tuple of three matplotlib Axes

    References
    ----------
    Otto, S. (2021). Unit root testing with slowly varying trends. Journal of Time Series Analysis
    42, 85–106.

    Examples
    --------
    >>> import numpy as np, pandas as pd, urtrend_accessor as ur
    >>> from matplotlib.figure import Figure
    >>> walk = pd.Series(np.random.default_rng(0).standard_normal(200).cumsum())
    >>> [ax.get_title("left") for ax in ur.diagnose(walk, Figure().subplots(3))]
    ['Series', 'Variance profile', 'τ across block lengths']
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
