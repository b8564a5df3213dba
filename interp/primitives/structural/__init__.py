"""The functions that measure, select, rearrange, join, search and sort items."""
