"""Cells to typed columns, by the same rules for every format and for `cast`."""
