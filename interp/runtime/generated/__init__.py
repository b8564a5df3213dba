"""Python source for the statements that run often, with the commonest cases written inline."""
