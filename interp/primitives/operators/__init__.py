"""The operators, which make a function from functions."""
