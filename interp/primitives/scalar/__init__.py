"""The functions that work item by item, and their reductions, scans and products."""
