"""The ELI window."""
