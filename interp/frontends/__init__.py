"""The ways to a session: the `eli` command, the terminal, and the link to a window."""
