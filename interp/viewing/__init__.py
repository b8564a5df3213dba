"""Any value as a grid or a tree, a few cells at a time, for a viewer to show and to edit.

A `Place` names a value; a `Sheet` is that value as a grid, and `branch` gives it as a tree. None of
them holds the value, so looking at a variable never makes its next indexed assignment copy it.
"""

from interp.viewing.cell_text import Cell
from interp.viewing.filters import Filter
from interp.viewing.places import Place, Step
from interp.viewing.sheets import Block, Heading, Outline, Sheet, Sort, merged
from interp.viewing.summaries import Summary, Totals
from interp.viewing.trees import Node, Twig, branch

__all__ = [
    "Block",
    "Cell",
    "Filter",
    "Heading",
    "Node",
    "Outline",
    "Place",
    "Sheet",
    "Sort",
    "Step",
    "Summary",
    "Totals",
    "Twig",
    "branch",
    "merged",
]
