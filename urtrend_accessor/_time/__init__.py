"""From time labels to the order, gaps and seasons of the rows."""

from .axis import Axis
from .batches import Batch, batches, own_batches, spacing_of
from .calendar import Calendar, no_period
from .dimension import Gridded, find_dim, read_axis
from .finding import (
    Key,
    SeveralTimes,
    as_list,
    find_time,
    look_up,
    passed_over,
    refuse_undated,
    runs_across,
)
from .fiscal import read_dates
from .labels import BadLabel, as_times, holds_clock, join, looks_like_years
from .notices import Doubt, stamps_of
from .ragged import Flags, Ragged
from .signs import could_be_measured, counts_time, holds_years, periods_among, spells_dates
from .spacing import Spacing
from .stamps import Stamps, read_stamps
from .text import FREQUENCIES, ISO, AmbiguousDates, frequency_of, parse_dates, parse_iso
from .words import (
    DAY_OF_YEAR,
    as_text,
    could_be_time,
    is_named_time,
    is_numeric,
    month_named,
    month_of,
)
