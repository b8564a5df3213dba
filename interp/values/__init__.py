"""The value model: scalars, simple arrays, lists, dictionaries and tables."""
