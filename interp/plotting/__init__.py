"""Values as charts: the numbers that a plot draws, with no tie to the workspace or to Qt.

`chart_of` takes what `Host.plot` is given. A chart is immutable, so any thread may read it.
"""

from interp.plotting.charts import STYLES, Chart, Series, Style, chart_of, restyled
from interp.plotting.data import Scale
from interp.plotting.thinning import line_points

__all__ = ["STYLES", "Chart", "Scale", "Series", "Style", "chart_of", "line_points", "restyled"]
