"""Stepping, breakpoints, edit and continue, explain and profile."""
