"""The query language: text to a query tree, and the tree run on whole columns."""
