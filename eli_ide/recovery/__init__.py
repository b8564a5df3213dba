"""Copies of unsaved workspaces, which outlive a crash or a hasty `)clear`."""
