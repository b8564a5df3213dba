"""The session: its log, the line being typed, the history of lines and the tour."""
