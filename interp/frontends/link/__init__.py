"""A session on a thread of its own, and the messages between it and a window."""
