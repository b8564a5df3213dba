"""The functions on numbers that take an array as a whole."""
