"""Pictures. matplotlib is an extra, so the modules that draw are imported on first use."""

from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

from ..._result.reading import read
from ..._rules import Rule
from .arranging import arrange, chosen

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(result: Any, /, ax: "Axes | None" = None, *, variable: Hashable | None = None) -> "Axes":
    """Draw the picture that fits a result, and return its axes. A lazy result is computed.

    A table shows its statistics in order against the critical value. A grid shows a map of the
    statistic, with rejections stippled and untested cells blank. `compare` and `sensitivity`
    show their decisions, and `integration_order` its orders. Windows show the statistic over
    time, or for many series the share that is stationary.

    Parameters
    ----------
    ax
        Where to draw: matplotlib axes, or cartopy's for a map. A new figure by default.
    variable
        Which variable to draw, if a Dataset of several was tested.
    """
    _require_matplotlib("plot")
    from matplotlib.axes import Axes

    from . import maps, rolling, rows

    if ax is not None and not isinstance(ax, Axes):
        raise TypeError(f"ax must be one matplotlib Axes, not {type(ax).__name__}")
    if (
        (parts := read(result))
        and "window" in parts[0].attrs
        and (part := chosen(parts, variable)).along
    ):
        return rolling.draw(part, ax)
    found = arrange(result, variable)
    return rows.draw(found, ax) if found.grid is None else maps.draw(found, found.grid, ax)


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
    _require_matplotlib("diagnose")
    from . import diagnosis, examination, screening

    given = None if ax is None else diagnosis.three_axes(ax)
    if Rule(("tau_sb", "screen")).check("test", test) == "screen":
        return screening.draw(screening.examine(series, options), given or diagnosis.new_axes())
    return diagnosis.draw(examination.examine(series, options), given or diagnosis.new_axes())


def _require_matplotlib(caller: str) -> None:
    try:
        import matplotlib  # noqa: F401
    except ImportError as error:
        raise ImportError(
            f'{caller}() needs matplotlib: pip install "urtrend-accessor[plot]"'
        ) from error
