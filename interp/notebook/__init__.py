"""Jupyter: the `eli` kernel, and the `%%eli` cell of a Python notebook."""
