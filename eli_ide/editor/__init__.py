"""The editors of functions and of scripts, each in a window of its own."""
