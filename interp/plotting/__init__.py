"""Values as charts: the numbers that a plot draws, with no tie to the workspace or to Qt.

`chart_of` takes what `Host.plot` is given. A chart is immutable, so any thread may read it.
"""

from interp.plotting.charts import STYLES, Chart, Series, chart_of, chart_with, restyled
from interp.plotting.data import Scale
from interp.plotting.options import Look, Options, Style
from interp.plotting.pointing import Hit, nearest
from interp.plotting.thinning import line_points

__all__ = [
    "STYLES",
    "Chart",
    "Hit",
    "Look",
    "Options",
    "Scale",
    "Series",
    "Style",
    "chart_of",
    "chart_with",
    "line_points",
    "nearest",
    "restyled",
]
