"""The primitives on dictionaries, tables and enumerations."""

from interp.primitives.tabular import finding, itemwise, joins, making, selecting
from interp.primitives.tabular.columns import make_table

__all__ = ["finding", "itemwise", "joins", "make_table", "making", "selecting"]
