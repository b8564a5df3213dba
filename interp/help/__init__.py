"""The reference, the tasks and the manual, for `)help` and for a window."""
