"""The functions on text."""
