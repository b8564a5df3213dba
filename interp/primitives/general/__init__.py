"""The named functions of Ghandour and Mezei's general arrays, and selective assignment."""

from interp.primitives.general import (
    assigning,
    building,
    choosing,
    finding,
    meshing,
    restructuring,
)

__all__ = ["assigning", "building", "choosing", "finding", "meshing", "restructuring"]
