"""Chains of functions on large arrays, gathered for one pass of a kernel."""
